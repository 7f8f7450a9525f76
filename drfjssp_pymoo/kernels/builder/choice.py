"""Choosing a run's machine, worker and start: as wished if possible, else the cheapest place."""

from drfjssp_pymoo.kernels.builder.fit import fit
from drfjssp_pymoo.kernels.builder.people import collect_limits, may_start, worker_of_partners
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import run_length
from drfjssp_pymoo.kernels.builder.state import ANY, BEST, TRIED, Builder
from drfjssp_pymoo.kernels.eligibility import attended_time, span_count
from drfjssp_pymoo.kernels.jit import ZERO, routine
from drfjssp_pymoo.kernels.tables import NEVER

_AS_WISHED, _ANY_ATTENDANT, _ANY_WORKER, _ANY_MACHINE = range(4)


@routine
def choose_place(builder: Builder, leader: int, ready: int, keeps_rules: bool) -> bool:
    """Fill `fits[BEST]` with a place from `ready` on; return false if there is none.

    Wishes that cannot be met are given up in turn: the hold and attendants, the worker, the
    machine. Without `keeps_rules`, same worker and other worker are disregarded.
    """
    wish = builder.wishes[leader]
    collect_limits(builder, leader, keeps_rules)
    machine, worker = wish.machine, wish.worker
    if wish.ends_by < NEVER:
        if _cheapest_place(builder, leader, ready, (machine, worker), wish.ends_by):
            return True
        machine = worker = ANY
        free_attendants(builder, leader)
    worker = worker_of_partners(builder, leader) if worker == ANY else worker
    for freedom in range(_ANY_MACHINE + 1):
        if freedom == _ANY_ATTENDANT:
            wish.hold = 0
            free_attendants(builder, leader)
        machine = ANY if freedom == _ANY_MACHINE else machine
        worker = ANY if freedom == _ANY_WORKER else worker
        if _cheapest_place(builder, leader, ready, (machine, worker), ZERO + NEVER):
            _put_off(builder, leader, ready)
            return True
    return False


@routine
def free_attendants(builder: Builder, op: int) -> None:
    """Wish for nobody in particular to take over the operation."""
    row = builder.rules.ops[op]
    if builder.rules.op_types[row.op_type].handover:
        for index in range(span_count(builder.shop, row.op_type)):
            builder.wished_attendants[row.first_attendant + index] = ANY


@routine
def _cheapest_place(
    builder: Builder, leader: int, ready: int, pair: tuple[int, int], ends_by: int
) -> bool:
    """A place costs its end, plus the prices of what it uses. The first of equals wins."""
    shop, tried, best = builder.shop, builder.fits[TRIED], builder.fits[BEST]
    (machine, worker), op_type = pair, builder.rules.ops[leader].op_type
    best.cost = float(NEVER)
    for choice in range(shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice):
        on = shop.choices[choice]
        if machine != ANY and machine != on.machine:
            continue
        machine_price = 0.0 if on.machine == NONE else builder.prices[on.machine]
        for mode in range(on.first_mode, on.end_mode):
            by = shop.modes[mode]
            if worker != ANY and worker != by.worker:
                continue
            length = run_length(builder, leader, by.duration)
            worker_price = 0.0 if by.worker == NONE else builder.prices[shop.n_machines + by.worker]
            price = machine_price * length + worker_price * attended_time(shop, op_type, length)
            latest = min(ends_by, ready + int(best.cost - price)) - length
            if latest < ready or not may_start(builder, leader, on.machine, by.worker):
                continue
            tried.choice, tried.worker, tried.duration = choice, by.worker, by.duration
            if fit(builder, leader, ready, latest) and tried.end <= ends_by:
                price += builder.counters[0].changeover_price * tried.changeover
                tried.cost = tried.end - ready + price + worker_price * tried.attended_changeover
                if tried.cost < best.cost:
                    _keep_tried(builder, op_type)
    return best.cost < NEVER


@routine
def _keep_tried(builder: Builder, op_type: int) -> None:
    builder.fits[BEST] = builder.fits[TRIED]
    for index in range(1, span_count(builder.shop, op_type)):
        builder.fit_attendants[BEST, index] = builder.fit_attendants[TRIED, index]


@routine
def _put_off(builder: Builder, leader: int, ready: int) -> None:
    """Move the best place by the wished wait, which is first worked out if a span is wished."""
    wish, best = builder.wishes[leader], builder.fits[BEST]
    if wish.start != NONE:
        if builder.shop.op_types[builder.rules.ops[leader].op_type].can_wait:
            _refit(builder, leader, max(ready, wish.start))
            if best.start != wish.start or best.end != wish.end:
                length = run_length(builder, leader, best.duration)
                wish.hold = max(0, wish.end - wish.start - length)
            _refit(builder, leader, ready)
        wish.wait = max(0, wish.start - best.start)
    if wish.wait > 0:
        _refit(builder, leader, best.start + wish.wait)


@routine
def _refit(builder: Builder, leader: int, start: int) -> None:
    """Move the best place to the first from `start` on with the same pair, if there is one."""
    builder.fits[TRIED] = builder.fits[BEST]
    if fit(builder, leader, start, max(start, NEVER)):
        _keep_tried(builder, builder.rules.ops[leader].op_type)
