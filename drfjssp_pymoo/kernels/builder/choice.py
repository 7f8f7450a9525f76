"""Choosing a run's machine, worker and start: as requested if possible, else the cheapest place."""

from drfjssp_pymoo.kernels.builder.candidates import list_choices, list_modes, set_sampling
from drfjssp_pymoo.kernels.builder.fit import fit
from drfjssp_pymoo.kernels.builder.helpers import first_staffed_start, forget_helpers
from drfjssp_pymoo.kernels.builder.limits import (
    collect_limits,
    may_run_on,
    may_start,
    worker_of_partners,
)
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import role_count, run_length
from drfjssp_pymoo.kernels.builder.state import ANY, BEST, TRIED, Builder
from drfjssp_pymoo.kernels.eligibility import (
    attended_time,
    duration_on,
    find_choice,
    find_mode,
    span_count,
    span_of,
)
from drfjssp_pymoo.kernels.jit import ZERO, inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.kernels.timeline import free_from

_AS_REQUESTED, _ANY_ATTENDANT, _ANY_WORKER, _ANY_MACHINE = range(4)

_Times = tuple[int, int, int]
"""When a run is ready, when it may first start, and when it must end."""


@routine
def choose_place(builder: Builder, head: int, ready: int, keeps_rules: bool) -> bool:
    """Fill `fits[BEST]` with a place from `ready` on; return false if there is none.

    `terms` is left with what was kept of the request. Without `keeps_rules`, the rules on the
    same or another worker and on the same machine are disregarded.
    """
    builder.terms[0] = builder.requests[head]
    terms = builder.terms[0]
    if builder.op_notes[head].postponed_until:  # it has a new reason to start late
        terms.start_delay = terms.finds_delays = 0
    collect_limits(builder, head, keeps_rules)
    forget_helpers(builder)
    if terms.may_switch:
        if terms.keeps_wait and builder.shop.op_types[builder.rules.ops[head].op_type].can_wait:
            terms.finish_delay = _wait_until(builder, head, ready)
        if _cheapest_place(builder, head, ready, terms.end + terms.leeway):
            return True
        if terms.insists:
            return False
        terms.finish_delay = 0
        terms.machine, terms.worker, terms.names_attendants = ANY, ANY, False
    if terms.worker == ANY:
        terms.worker = worker_of_partners(builder, head)
    for freedom in range(_ANY_MACHINE + 1):
        if freedom == _ANY_ATTENDANT:
            terms.finish_delay = terms.names_attendants = 0
        terms.worker = ANY if freedom == _ANY_WORKER else terms.worker
        terms.machine = ANY if freedom == _ANY_MACHINE else terms.machine
        if _cheapest_place(builder, head, ready, ZERO + NEVER):
            if terms.finds_delays:
                _find_delays(builder, head, ready)
            if terms.start_delay > 0:
                _refit(builder, head, builder.fits[BEST].start + terms.start_delay)
            return True
    return False


@routine
def _wait_until(builder: Builder, head: int, start: int) -> int:
    """The finish delay with which a run from `start` on has its requested end."""
    terms, op_type = builder.terms[0], builder.rules.ops[head].op_type
    duration = duration_on(builder.shop, op_type, terms.machine, terms.worker)
    return max(0, terms.end - start - run_length(builder, head, duration)) if duration >= 0 else 0


@routine
def _cheapest_place(builder: Builder, head: int, ready: int, ends_by: int) -> bool:
    """A place costs its end, plus the prices of what it uses. The first of equals wins."""
    best, first = builder.fits[BEST], ready
    best.cost = float(NEVER)
    if builder.terms[0].worker == ANY and role_count(builder, builder.rules.ops[head].op_type):
        first = first_staffed_start(builder, head, ready, ends_by)
    if first == NEVER:
        return False
    for is_sampling in (True, False):  # if the sample has no place, the whole pool may
        set_sampling(builder, is_sampling)
        _try_machines(builder, head, (ready, first, ends_by))
        if best.cost < NEVER or not builder.counters[0].has_skipped:
            break
    return best.cost < NEVER


@routine
def _try_machines(builder: Builder, head: int, times: _Times) -> None:
    shop, op_type, machine = builder.shop, builder.rules.ops[head].op_type, builder.terms[0].machine
    requested = NONE if machine == ANY else find_choice(shop, op_type, machine)
    count = list_choices(builder, op_type) if machine == ANY else int(requested != NONE)
    for index in range(count):
        choice = builder.choices_to_try[index] if machine == ANY else requested
        if may_run_on(builder, shop.choices[choice].machine):
            _try_workers(builder, head, choice, times)


@routine
def _try_workers(builder: Builder, head: int, choice: int, times: _Times) -> None:
    shop, op_type, worker = builder.shop, builder.rules.ops[head].op_type, builder.terms[0].worker
    (ready, first, ends_by), machine = times, shop.choices[choice].machine
    worker = builder.counters[0].required_worker if worker == ANY else worker
    if worker == ANY and machine != NONE:  # no worker need look at the machine's past again
        shortest = run_length(builder, head, shop.op_types[op_type].shortest)
        first = free_from(builder.timelines, machine, first, shortest)
        if first - ready + shortest * (1 + builder.prices[machine]) > builder.fits[BEST].cost:
            return
    requested = NONE if worker == ANY else find_mode(shop, choice, worker)
    for index in range(list_modes(builder, choice) if worker == ANY else int(requested != NONE)):
        mode = builder.modes_to_try[index] if worker == ANY else requested
        _try_mode(builder, head, choice, mode, (ready, first, ends_by))


@inlined
def _try_mode(builder: Builder, head: int, choice: int, mode: int, times: _Times) -> None:
    shop, tried, best = builder.shop, builder.fits[TRIED], builder.fits[BEST]
    (ready, first, ends_by), op_type = times, builder.rules.ops[head].op_type
    machine, by = shop.choices[choice].machine, shop.modes[mode]
    length = run_length(builder, head, by.duration)
    machine_price = 0.0 if machine == NONE else builder.prices[machine]
    worker_price = 0.0 if by.worker == NONE else builder.prices[shop.n_machines + by.worker]
    price = machine_price * length + worker_price * attended_time(shop, op_type, length)
    latest = min(ends_by, ready + int(best.cost - price)) - length
    if latest < first or not may_start(builder, head, machine, by.worker):
        return
    if by.worker != NONE and best.cost < NEVER:  # most fail this quick test
        needed = _opening_length(builder, op_type, length)
        first = free_from(builder.timelines, shop.n_machines + by.worker, first, needed)
        if latest < first:
            return
    tried.choice, tried.worker, tried.duration = choice, by.worker, by.duration
    if fit(builder, head, first, latest) and tried.end <= ends_by:
        price += builder.changeover_price[0] * tried.changeover
        tried.cost = tried.end - ready + price + worker_price * tried.attended_changeover
        if tried.cost < best.cost:
            _keep_tried(builder, op_type)


@inlined
def _opening_length(builder: Builder, op_type: int, length: int) -> int:
    """For how long a run surely needs its worker from its start on."""
    row = builder.shop.op_types[op_type]
    begin, end = span_of(builder.shop, op_type, ZERO, length)
    n_spans = row.end_span - row.first_span
    may_move = n_spans == 1 or (n_spans == 0 and row.can_wait > 0)  # it is also the last
    return 0 if begin or may_move or builder.rules.op_types[op_type].can_pause else end


@routine
def _keep_tried(builder: Builder, op_type: int) -> None:
    builder.fits[BEST] = builder.fits[TRIED]
    for index in range(1, span_count(builder.shop, op_type)):
        builder.fit_attendants[BEST, index] = builder.fit_attendants[TRIED, index]
    for role in range(role_count(builder, op_type)):
        builder.fit_helpers[BEST, role] = builder.fit_helpers[TRIED, role]


@routine
def _find_delays(builder: Builder, head: int, ready: int) -> None:
    """Set the delays that move the best place to the requested start and end."""
    terms, best = builder.terms[0], builder.fits[BEST]
    if builder.shop.op_types[builder.rules.ops[head].op_type].can_wait:
        _refit(builder, head, max(ready, terms.start))
        if best.start != terms.start or best.end != terms.end:
            length = run_length(builder, head, best.duration)
            terms.finish_delay = max(0, terms.end - terms.start - length)
        _refit(builder, head, ready)
    terms.start_delay = max(0, terms.start - best.start)


@routine
def _refit(builder: Builder, head: int, start: int) -> None:
    """Move the best place to the first from `start` on with the same pair, if there is one."""
    builder.fits[TRIED] = builder.fits[BEST]
    if fit(builder, head, start, max(start, NEVER)):
        _keep_tried(builder, builder.rules.ops[head].op_type)
