"""The resource constraints of the CP-SAT model: capacity, downtime and shifts."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from drfjssp_pymoo.exact.formulation import Formulation, Use
from drfjssp_pymoo.exact.operation_variables import OperationVariables
from drfjssp_pymoo.exact.shifts import restrict_time_of_week
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import Calendar

_MAX_LISTED_WEEKS = 100
_MAX_POOLS = 30


def add_resources(formulation: Formulation) -> None:
    """Keep each resource within its capacity, outside downtime and within its shifts."""
    ticked = formulation.ticked
    # A calendar cannot block part of a machine, so there fixed runs count like any other.
    fixed_runs = [
        formulation.use(own, own.run, own.machine)
        for machine, capacity in enumerate(ticked.capacity)
        if capacity > 1
        for own in _fixed_on(formulation, machine)
    ]
    for uses, fixed, calendars, capacities in (
        (formulation.machine_uses, fixed_runs, ticked.machine_calendars, ticked.capacity),
        (formulation.worker_uses, [], ticked.worker_calendars, [1] * len(ticked.worker_calendars)),
    ):
        _add_capacities(formulation, uses, fixed, calendars, capacities)
        _add_pools(formulation, uses, capacities)


def _fixed_on(formulation: Formulation, machine: int) -> list[OperationVariables]:
    """The past may have overfilled a machine. The runs that end last tell when it has room."""
    runs = [o for o in formulation.operations if o.operation.fixed and machine in o.machine]
    begun = [own for own in runs if own.operation.has_begun and own.hint.batch_head == own.number]
    begun.sort(key=lambda own: own.run.end)
    pinned = [own for own in runs if not own.operation.has_begun]
    return pinned + begun[-formulation.ticked.capacity[machine] :]


def _add_capacities(
    formulation: Formulation,
    uses: list[Use],
    fixed: list[Use],
    calendars: Sequence[Calendar],
    capacities: Sequence[int],
) -> None:
    """Time off shift searches best as blocked time. Only too many weeks are not listed so."""
    first = min((formulation.range(use.interval.start)[0] for use in uses), default=0)
    last = max((formulation.range(use.interval.end)[1] for use in uses), default=0)
    if last - first > _MAX_LISTED_WEEKS * formulation.ticked.week:
        last = first
        for use in uses:
            _restrict(formulation, use, calendars)
    rigid, pausing, done = (
        _intervals(formulation, own)
        for own in ([u for u in uses if not u.may_pause], [u for u in uses if u.may_pause], fixed)
    )
    for resource, (calendar, capacity) in enumerate(zip(calendars, capacities, strict=True)):
        closed = merged([*calendar.blocked, *_off_shift(calendar, first, last)])
        _limit(formulation, rigid[resource], closed, capacity)
        if pausing[resource]:
            _limit(formulation, pausing[resource], calendar.blocked, capacity)
        if pausing[resource] or done[resource]:
            _limit(formulation, rigid[resource] + pausing[resource] + done[resource], [], capacity)


def _intervals(formulation: Formulation, uses: list[Use]) -> dict[int, list[Any]]:
    by_resource = defaultdict(list)
    for use in uses:
        formulation.clock.require_time()
        for resource, holds in use.holders.items():
            interval = formulation.model.new_optional_interval_var(*use.interval, holds, "")
            by_resource[resource].append(interval)
    return by_resource


def _limit(
    formulation: Formulation, intervals: list[Any], closed: Sequence[TickSpan], capacity: int
) -> None:
    """At most `capacity` of the intervals overlap, and none a closed span."""
    if not intervals:
        return
    formulation.clock.require_time()
    model = formulation.model
    blocks = [model.new_fixed_size_interval_var(start, end - start, "") for start, end in closed]
    if capacity == 1:
        model.add_no_overlap(blocks + intervals)
    else:
        demands = [capacity] * len(blocks) + [1] * len(intervals)
        model.add_cumulative(blocks + intervals, demands, capacity)


def _add_pools(formulation: Formulation, uses: list[Use], capacities: Sequence[int]) -> None:
    """State that k resources serve at most k uses at once: it bites before any is assigned."""
    model = formulation.model
    by_pool = defaultdict(list)
    for use in uses:
        formulation.clock.require_time()
        interval = model.new_optional_interval_var(*use.interval, use.present, "")
        by_pool[frozenset(use.holders)].append(interval)
    shared = [pool for pool in by_pool if len(pool) > 1]
    for pool in sorted(shared, key=lambda pool: -len(by_pool[pool]) / len(pool))[:_MAX_POOLS]:
        within = [interval for own in by_pool if own <= pool for interval in by_pool[own]]
        capacity = sum(capacities[resource] for resource in pool)
        if len(within) > capacity:
            _limit(formulation, within, [], capacity)


def _off_shift(calendar: Calendar, start: int, end: int) -> list[TickSpan]:
    shifts = [(start, start), *calendar.shifts_between(start, end), (end, end)]
    return [(closes, opens) for (_, closes), (opens, _) in pairwise(shifts)]


def _restrict(formulation: Formulation, use: Use, calendars: Sequence[Calendar]) -> None:
    by_windows = defaultdict(list)
    for resource, holds in use.holders.items():
        if windows := calendars[resource].windows:
            by_windows[windows].append(holds)
    if by_windows and not use.may_pause:
        choices = {windows: formulation.any_of(own) for windows, own in by_windows.items()}
        restrict_time_of_week(formulation, use.interval, choices)
