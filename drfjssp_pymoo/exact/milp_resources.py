"""The resource constraints of the MILP: the paper's (6) to (9), and calendars in their manner."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from drfjssp_pymoo.exact.formulation import Formulation, Interval, Linear
from drfjssp_pymoo.model.shifts import TickSpan


class _Use(NamedTuple):
    job: int
    interval: Interval
    holders: dict[int, Linear]


def add_resources(formulation: Formulation) -> None:
    """Keep each resource to one thing at a time, outside downtime and within shifts."""
    on_machines, on_workers = [], []
    for job, operations in enumerate(formulation.jobs):
        for variables in operations:
            if not variables.operation.fixed:
                on_machines.append(
                    _Use(job, variables.run, formulation.holders(variables.machines))
                )
                workers = formulation.holders(variables.workers)
                on_workers += [
                    _Use(job, interval, workers) for interval in variables.interventions()
                ]
    _add_pairs(formulation, on_machines, formulation.ticked.machine_blocked)
    _add_pairs(formulation, on_workers, formulation.ticked.worker_blocked)
    for use in on_workers:
        _add_shifts(formulation, use)


def _add_pairs(
    formulation: Formulation, uses: list[_Use], blocked: Sequence[Sequence[TickSpan]]
) -> None:
    by_resource = defaultdict(list)
    for number, use in enumerate(uses):
        for resource in use.holders:
            by_resource[resource].append(number)
    orders: dict[tuple[int, int], Linear] = {}  # one per pair, whichever resource they share
    for resource, numbers in by_resource.items():
        for pair in combinations(numbers, 2):
            formulation.clock.require_time()
            first, second = uses[pair[0]], uses[pair[1]]
            if first.job != second.job:
                if pair not in orders:
                    orders[pair] = _order(formulation, first.interval, second.interval)
                absent = 2 - first.holders[resource] - second.holders[resource]
                _keep_apart(formulation, first.interval, second.interval, orders[pair], absent)
        for number in numbers:
            _, interval, holders = uses[number]
            for start, end in blocked[resource]:
                block = Interval(start, end - start, end)
                before = _order(formulation, interval, block)
                _keep_apart(formulation, interval, block, before, 1 - holders[resource])


def _order(formulation: Formulation, first: Interval, second: Interval) -> Linear:
    return formulation.integer(0, 1, formulation.hinted(first.end - second.start) <= 0)


def _keep_apart(
    formulation: Formulation, first: Interval, second: Interval, before: Linear, absent: Linear
) -> None:
    _at_most_zero(formulation, first.end - second.start, unless=absent + 1 - before)
    _at_most_zero(formulation, second.end - first.start, unless=absent + before)


def _at_most_zero(formulation: Formulation, expression: Linear, unless: Linear) -> None:
    """A big-M row, with the least M that frees it."""
    if (big_m := formulation.range(expression)[1]) > 0:
        formulation.model.add(expression <= big_m * unless)


def _add_shifts(formulation: Formulation, use: _Use) -> None:
    """An intervention picks a week, and one of its worker's windows in that week."""
    week = formulation.ticked.week
    start, _, end = use.interval
    for worker, present in use.holders.items():
        if windows := formulation.ticked.shifts[worker]:
            # Counted from the first opening, no window straddles two weeks.
            first, last = ((time - windows[0][0]) // week for time in formulation.range(start))
            hinted_week = (formulation.hinted(start) - windows[0][0]) // week
            offset = week * formulation.integer(first, last, hinted_week)
            time, attends = formulation.hinted(start - offset), formulation.hinted(present)
            inside = [formulation.integer(0, 1, attends and a <= time < b) for a, b in windows]
            formulation.model.add(sum(inside) == present)
            for (opens, closes), chosen in zip(windows, inside, strict=True):
                _at_most_zero(formulation, offset + opens - start, unless=1 - chosen)
                _at_most_zero(formulation, end - offset - closes, unless=1 - chosen)
