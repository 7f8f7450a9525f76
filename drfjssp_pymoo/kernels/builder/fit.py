"""The earliest place for a run on one machine with one starting worker. Nothing is booked."""

from drfjssp_pymoo.kernels.builder.availability import (
    available_from,
    free_until,
    paused_end,
    shared_shift_from,
    shift_from,
)
from drfjssp_pymoo.kernels.builder.candidates import list_modes
from drfjssp_pymoo.kernels.builder.changeovers import (
    changeover_between,
    has_changeovers,
    has_room,
    run_at,
)
from drfjssp_pymoo.kernels.builder.helpers import choose_helpers, forget_helpers, is_helping
from drfjssp_pymoo.kernels.builder.limits import may_attend
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import intervention_use, offsets, role_count, run_length
from drfjssp_pymoo.kernels.builder.sorted_lists import entry_after
from drfjssp_pymoo.kernels.builder.state import ANY, TRIED, Builder
from drfjssp_pymoo.kernels.builder.tools import tools_from, tools_until
from drfjssp_pymoo.kernels.eligibility import find_mode, span_count
from drfjssp_pymoo.kernels.jit import ONE, ZERO, inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER


@routine
def fit(builder: Builder, head: int, start: int, latest: int) -> bool:
    """Complete `fits[TRIED]`, whose choice, worker and duration are given.

    Return false if the run can start nowhere from `start` to `latest`. Gaps count, but the next
    run on the machine must keep room for its changeover.
    """
    tried, run = builder.fits[TRIED], builder.runs[head]
    machine = builder.shop.choices[tried.choice].machine
    length = run_length(builder, head, tried.duration)
    held = length + builder.terms[0].finish_delay
    tried.changeover = tried.attended_changeover = 0
    if held == 0 or not has_changeovers(builder, machine):
        return _fit_between(builder, head, length, start, latest, ZERO + NEVER)
    run.family_row = builder.rules.family_rows[tried.choice]
    entry = entry_after(builder, machine, start)
    while True:
        before, after = run_at(builder, machine, entry - 1), run_at(builder, machine, entry)
        free = builder.rules.now
        if before != NONE:
            free = max(free, builder.runs[before].end)
        if free > latest:
            return False
        tried.changeover, attended = changeover_between(builder, machine, before, head)
        tried.attended_changeover = 0 if tried.worker == NONE else attended
        first = max(start, free + tried.changeover)
        if after == NONE:
            return _fit_between(builder, head, length, first, latest, ZERO + NEVER)
        end = builder.runs[after].start
        if builder.runs[after].has_changeover and first + held <= end:
            changeover, attended = changeover_between(builder, machine, head, after)
            end = end - changeover if has_room(builder, after, changeover, attended) else 0
        if _fit_between(builder, head, length, first, min(latest, end - held), end):
            return True
        entry += 1


@routine
def _fit_between(
    builder: Builder, head: int, length: int, start: int, latest: int, latest_end: int
) -> bool:
    """`fit` for a known changeover."""
    tried = builder.fits[TRIED]
    pauses = length > 0 and builder.rules.op_types[builder.rules.ops[head].op_type].can_pause
    # Once all work is over the calendars repeat, so what does not fit in a week never will.
    repeats_from = max(start, builder.totals[0].horizon + tried.changeover)
    latest = min(latest, repeats_from + builder.shop.week)
    while start <= latest:
        tried.next_start = NEVER
        if pauses:
            later = _try_with_pauses(builder, head, length, start)
        else:
            later = _try_without_pauses(builder, head, length, start)
        if later == start and tried.end <= latest_end:
            tried.start = start
            return True
        # Only with other helpers can a later start end sooner.
        start = tried.next_start if later == start else min(later, tried.next_start)
    return False


@routine
def _after_changeover(builder: Builder, resource: int, start: int, ticks: int, then: int) -> int:
    """The first start with the resource available for `ticks` before it and `then` after it."""
    if resource == NONE:
        return start
    return available_from(builder, resource, start - ticks, ticks + then) + ticks


@routine
def _try_without_pauses(builder: Builder, head: int, length: int, start: int) -> int:
    """Return `start` and set the end if the run can start then; else the next start to try."""
    shop, tried, delay = builder.shop, builder.fits[TRIED], builder.terms[0].finish_delay
    machine, op_type = shop.choices[tried.choice].machine, builder.rules.ops[head].op_type
    later = _after_changeover(builder, machine, start, tried.changeover, length + delay)
    if builder.rules.ops[head].first_tool_use < builder.rules.ops[head].end_use:
        later = tools_from(builder, head, later, length + delay) if later < NEVER else later
    tried.end = start + length
    if later > start or tried.worker == NONE:
        return later
    if tried.attended_changeover:
        worker = shop.n_machines + tried.worker
        later = _after_changeover(builder, worker, start, tried.changeover, ZERO)
        if later > start:
            return later
    row = shop.op_types[op_type]
    # Blocking a machine for work that is attended throughout gains nothing, so only on request.
    waits = row.can_wait > 0 and (row.end_span > row.first_span or delay > 0)
    if role_count(builder, op_type):
        later = _attend_with_helpers(builder, head, length, start, waits)
    else:
        later = _attend_all(builder, head, length, start, delay, waits)
    if later > start or tried.end == start + length + delay:
        return later
    # A later start ends no sooner, so none is possible before whatever is in the way.
    until = tools_until(builder, head, start)
    if machine != NONE:
        until = min(until, free_until(builder, machine, start, ONE))
        until = min(until, shift_from(builder, machine, start)[1])
    return start if tried.end <= until else until


@inlined
def _attend_all(
    builder: Builder, head: int, length: int, start: int, wait: int, waits: bool
) -> int:
    """`_try_without_pauses` for the interventions. If the last `waits`, it does so for `wait`."""
    tried, op_type = builder.fits[TRIED], builder.rules.ops[head].op_type
    last = span_count(builder.shop, op_type) - 1
    for index in range(last + 1):
        begin, end = offsets(builder, op_type, index, tried.duration, length)
        is_waiting = waits and index == last
        later = _attend(builder, head, index, start + begin + wait * is_waiting, end - begin)
        if later == NEVER:
            return NEVER
        if is_waiting:
            tried.end = later - begin + length
        elif later > start + begin:
            return later - begin
    return start


@routine
def _attend_with_helpers(builder: Builder, head: int, length: int, start: int, waits: bool) -> int:
    """`_attend_all`, and then the helpers, in turn until they agree on the last intervention.

    With hand-over the helpers have the first pick, since they must stay for the whole run.
    """
    tried, wait, agreed = builder.fits[TRIED], builder.terms[0].finish_delay, NONE
    may_hand_over = builder.rules.op_types[builder.rules.ops[head].op_type].handover
    max_wait = max(wait, builder.totals[0].horizon - start) + builder.shop.week
    forget_helpers(builder)
    while wait <= max_wait:
        later = _attend_all(builder, head, length, start, wait, waits)
        wait = tried.end - start - length
        if later > start or wait == agreed:
            return later
        needed = choose_helpers(builder, head, start, wait, waits)
        if needed > wait:
            wait = needed
            forget_helpers(builder)
        elif not may_hand_over:
            return start
        else:
            agreed = wait
    return NEVER


@routine
def _attend(builder: Builder, head: int, index: int, time: int, length: int) -> int:
    """When an intervention can first be done, from `time` on. Note by whom.

    With hand-over it goes to whoever is available first, then to the cheapest, then to the worker
    who starts. If it can wait, a cheaper worker may be worth a delay.
    """
    shop, tried, row = builder.shop, builder.fits[TRIED], builder.rules.ops[head]
    if index == 0 or not builder.rules.op_types[row.op_type].handover:
        return available_from(builder, shop.n_machines + tried.worker, time, length)
    choice = shop.choices[tried.choice]
    named = ANY
    if builder.terms[0].names_attendants:
        named = builder.requested_attendants[intervention_use(builder, head, index)]
    waits = shop.op_types[row.op_type].can_wait and index == span_count(shop, row.op_type) - 1
    best, best_time = (float(NEVER), 0.0, False), NEVER
    requested = NONE if named == ANY else find_mode(shop, tried.choice, named)
    for turn in range(
        list_modes(builder, tried.choice) if named == ANY else int(requested != NONE)
    ):
        worker = shop.modes[builder.modes_to_try[turn] if named == ANY else requested].worker
        price = builder.prices[shop.n_machines + worker] * length
        surcharge = price if waits else 0.0
        if (surcharge, price) > (best[0], best[1]):
            continue
        if may_attend(builder, head, choice.machine, worker) and not is_helping(builder, worker):
            free = available_from(builder, shop.n_machines + worker, time, length)
            cost = (free - time + surcharge, price, worker != tried.worker)
            if free < NEVER and cost < best:
                best, best_time = cost, free
                builder.fit_attendants[TRIED, index] = worker
    return best_time


@routine
def _try_with_pauses(builder: Builder, head: int, length: int, start: int) -> int:
    """`_try_without_pauses` for a run that holds its resources while either is off shift."""
    tried = builder.fits[TRIED]
    machine = builder.shop.choices[tried.choice].machine
    worker = NONE if tried.worker == NONE else builder.shop.n_machines + tried.worker
    later = shared_shift_from(builder, machine, worker, start)[0]
    for resource, changeover in ((machine, tried.changeover), (worker, tried.attended_changeover)):
        later = max(later, _after_changeover(builder, resource, start, changeover, min(length, 1)))
    later = max(later, tools_from(builder, head, start, ONE))
    if later > start:
        return later
    tried.end = paused_end(builder, machine, worker, start, length)
    if tried.end == NEVER:
        return NEVER
    until = tools_until(builder, head, start)
    for resource in (machine, worker):
        if resource != NONE:
            until = min(until, free_until(builder, resource, start, ONE))
    return start if tried.end <= until else until
