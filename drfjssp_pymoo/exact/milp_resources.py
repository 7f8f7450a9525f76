"""The resource constraints of the MILP: the paper's (6) to (9), and calendars in their manner."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from drfjssp_pymoo.exact.formulation import Formulation, Use
from drfjssp_pymoo.exact.integer_model import Interval, Linear, Literal
from drfjssp_pymoo.exact.shifts import choose_window
from drfjssp_pymoo.model.ticked import Calendar


def add_resources(formulation: Formulation) -> None:
    """Keep each resource to one thing at a time, outside downtime and within shifts."""
    ticked = formulation.ticked
    _add_pairs(formulation, formulation.machine_uses, ticked.machine_calendars)
    _add_pairs(formulation, formulation.worker_uses, ticked.worker_calendars)
    for use in formulation.worker_uses:
        for worker, holds in use.holders.items():
            if windows := ticked.worker_calendars[worker].windows:
                choose_window(formulation, use.interval.start, use.interval.end, windows, holds)


def _add_pairs(formulation: Formulation, uses: list[Use], calendars: Sequence[Calendar]) -> None:
    by_resource = defaultdict(list)
    for number, use in enumerate(uses):
        for resource in use.holders:
            by_resource[resource].append(number)
    orders: dict[tuple[int, int], Literal] = {}  # one per pair, whichever resource they share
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
            interval, absent = uses[number].interval, 1 - uses[number].holders[resource]
            for start, end in calendars[resource].blocked:
                block = Interval(start, end - start, end)
                before = _order(formulation, interval, block)
                _keep_apart(formulation, interval, block, before, absent)


def _order(formulation: Formulation, first: Interval, second: Interval) -> Literal:
    return formulation.integer(0, 1, formulation.hinted(first.end - second.start) <= 0)


def _keep_apart(
    formulation: Formulation, first: Interval, second: Interval, before: Literal, absent: Linear
) -> None:
    formulation.at_most_zero(first.end - second.start, unless=absent + 1 - before)
    formulation.at_most_zero(second.end - first.start, unless=absent + before)
