"""The earliest place for a run on one machine with one starting worker. Nothing is booked."""

from drfjssp_pymoo.kernels.builder.availability import (
    available_from,
    free_until,
    paused_end,
    shared_shift_from,
    shift_from,
)
from drfjssp_pymoo.kernels.builder.changeovers import (
    changeover_between,
    has_changeovers,
    has_room,
    run_at,
)
from drfjssp_pymoo.kernels.builder.people import may_attend
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import intervention_use, offsets, run_length
from drfjssp_pymoo.kernels.builder.sorted_lists import entry_after
from drfjssp_pymoo.kernels.builder.state import ANY, TRIED, Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, routine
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
        if pauses:
            later = _try_with_pauses(builder, length, start)
        else:
            later = _try_without_pauses(builder, head, length, start)
        if later == start:
            tried.start = start
            return tried.end <= latest_end
        start = later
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
    tried.end = start + length
    if later > start or tried.worker == NONE:
        return later
    if tried.attended_changeover:
        worker = shop.n_machines + tried.worker
        later = _after_changeover(builder, worker, start, tried.changeover, ZERO)
        if later > start:
            return later
    row, last = shop.op_types[op_type], span_count(shop, op_type) - 1
    # Blocking a machine for work that is attended throughout gains nothing, so only on request.
    waits = row.can_wait and (row.end_span > row.first_span or delay > 0)
    for index in range(last + 1):
        begin, end = offsets(builder, op_type, index, tried.duration, length)
        if waits and index == last:
            later = _attend(builder, head, index, start + begin + delay, end - begin)
            if later == NEVER:
                return NEVER
            tried.end = later - begin + length
        else:
            later = _attend(builder, head, index, start + begin, end - begin)
            if later > start + begin:
                return later - begin
    if machine == NONE or tried.end == start + length + delay:
        return start
    # A later start ends no sooner, so none is possible before whatever is in the way.
    until = min(free_until(builder, machine, start), shift_from(builder, machine, start)[1])
    return start if tried.end <= until else until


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
    for mode in range(choice.first_mode, choice.end_mode):
        worker = shop.modes[mode].worker
        price = builder.prices[shop.n_machines + worker] * length
        surcharge = price if waits else 0.0
        if (named != ANY and named != worker) or surcharge > best[0]:
            continue
        if may_attend(builder, head, choice.machine, worker):
            free = available_from(builder, shop.n_machines + worker, time, length)
            cost = (free - time + surcharge, price, worker != tried.worker)
            if free < NEVER and cost < best:
                best, best_time = cost, free
                builder.fit_attendants[TRIED, index] = worker
    return best_time


@routine
def _try_with_pauses(builder: Builder, length: int, start: int) -> int:
    """`_try_without_pauses` for a run that holds its resources while either is off shift."""
    tried = builder.fits[TRIED]
    machine = builder.shop.choices[tried.choice].machine
    worker = NONE if tried.worker == NONE else builder.shop.n_machines + tried.worker
    later = shared_shift_from(builder, machine, worker, start)[0]
    for resource, changeover in ((machine, tried.changeover), (worker, tried.attended_changeover)):
        later = max(later, _after_changeover(builder, resource, start, changeover, min(length, 1)))
    if later > start:
        return later
    tried.end = paused_end(builder, machine, worker, start, length)
    if tried.end == NEVER:
        return NEVER
    for resource in (machine, worker):
        if resource != NONE and free_until(builder, resource, start) < tried.end:
            return free_until(builder, resource, start)
    return start
