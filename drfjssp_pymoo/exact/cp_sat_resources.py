"""The resource constraints of the CP-SAT model: capacity, downtime and shifts."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise
from typing import Any

from drfjssp_pymoo.exact.formulation import Formulation, Use
from drfjssp_pymoo.exact.integer_model import total
from drfjssp_pymoo.exact.operation_variables import OperationVariables
from drfjssp_pymoo.exact.shifts import restrict_time_of_week
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import Calendar

_MAX_LISTED_WEEKS = 100
_MAX_POOLS = 30

_Demand = tuple[Any, int]
"""An interval, and how much of a capacity it takes."""


def add_resources(formulation: Formulation) -> None:
    """Keep each resource within its capacity, outside downtime and within its shifts."""
    ticked, operations = formulation.ticked, formulation.operations
    fixed = [own for own in operations if own.operation.fixed]
    on_machines = [(own, formulation.use(own, own.run, own.machine)) for own in fixed]
    on_tools = [(own, use) for own in fixed for use in formulation.uses_of_tools(own)]
    people, units = [1] * len(ticked.worker_calendars), [tool.capacity for tool in ticked.tools]
    for uses, held, calendars, capacities in (
        (formulation.machine_uses, on_machines, ticked.machine_calendars, ticked.capacity),
        (formulation.worker_uses + formulation.helper_uses, [], ticked.worker_calendars, people),
        (formulation.tool_uses, on_tools, ticked.tool_calendars, units),
    ):
        _add_capacities(formulation, uses, _fixed_uses(held, capacities), calendars, capacities)
    _add_pools(formulation, formulation.machine_uses, ticked.capacity)
    _add_pools(formulation, formulation.worker_uses + formulation.role_uses, people)


def _fixed_uses(held: list[tuple[OperationVariables, Use]], capacities: Sequence[int]) -> list[Use]:
    """A calendar cannot block part of a resource, so there fixed runs count like any other.

    The past may have overfilled it. The runs that end last tell when it has room.
    """
    uses, left = [], list(capacities)
    for own, use in sorted(held, key=lambda pair: -pair[0].run.end):
        for resource in (resource for resource in use.holders if capacities[resource] > 1):
            units = use.units
            if own.operation.has_begun:
                units = min(units, left[resource]) * (own.hint.batch_head == own.number)
                left[resource] -= units
            uses += [use._replace(units=units)] * (units > 0)
    return uses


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


def _intervals(formulation: Formulation, uses: list[Use]) -> dict[int, list[_Demand]]:
    by_resource = defaultdict(list)
    for use in uses:
        formulation.clock.require_time()
        for resource, holds in use.holders.items():
            interval = formulation.model.new_optional_interval_var(*use.interval, holds, "")
            by_resource[resource].append((interval, use.units))
    return by_resource


def _limit(
    formulation: Formulation, demands: list[_Demand], closed: Sequence[TickSpan], capacity: int
) -> None:
    """Demands that overlap take at most `capacity`, and none overlaps a closed span."""
    if not demands:
        return
    formulation.clock.require_time()
    model = formulation.model
    blocks = [model.new_fixed_size_interval_var(start, end - start, "") for start, end in closed]
    intervals, units = map(list, zip(*demands, strict=True))
    if capacity == 1:
        model.add_no_overlap(blocks + intervals)
    else:
        model.add_cumulative(blocks + intervals, [capacity] * len(blocks) + units, capacity)


def _add_pools(formulation: Formulation, uses: list[Use], capacities: Sequence[int]) -> None:
    """State that k resources serve at most k uses at once: it bites before any is assigned."""
    model = formulation.model
    by_pool = defaultdict(list)
    for use in uses:
        formulation.clock.require_time()
        interval = model.new_optional_interval_var(*use.interval, use.present, "")
        by_pool[frozenset(use.holders)].append((interval, use.n_holders))
    shared = [pool for pool in by_pool if len(pool) > 1]
    shared = sorted(shared, key=lambda pool: -len(by_pool[pool]) / len(pool))[:_MAX_POOLS]
    if formulation.role_uses:  # those who have several skills bind the roles together
        pairs = (first | second for first, second in combinations(shared, 2))
        shared = list(dict.fromkeys([*shared, frozenset().union(*shared), *pairs]))[:_MAX_POOLS]
    for pool in shared:
        within = [demand for own in by_pool if own <= pool for demand in by_pool[own]]
        capacity = sum(capacities[resource] for resource in pool)
        if sum(count for _, count in within) > capacity:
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
        choices = {
            windows: formulation.any_of(own)
            if use.n_holders == 1
            else formulation.is_positive(total(own))
            for windows, own in by_windows.items()
        }
        restrict_time_of_week(formulation, use.interval, choices)
