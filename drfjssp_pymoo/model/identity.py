"""Which operation a row of a plan stands for, once the instance may have been edited."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from drfjssp_pymoo.model import checker
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker.violation import Violation, violation
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.recorded import with_begun

_Step = tuple[int, str]
"""A position in a route, and the name there."""


class MatchedPlan(NamedTuple):
    """The rows of a plan, sorted by whether an instance has their operations.

    Attributes:
        rows: Those that it has, each with its operation's present position and name.
        gone: The others, as they were given.
        guessed: The jobs whose rows are placed by position although their route has changed.
    """

    rows: list[Assignment]
    gone: list[Assignment]
    guessed: list[str]

    def violations(self, instance: Instance) -> list[Violation]:
        """Return every rule of the instance that the plan breaks."""
        unknown = []
        for row in self.gone:
            named = f" ({row.name!r})" if row.name else ""
            unknown.append(violation("unknown", row, f"the instance has no such operation{named}"))
        return unknown + checker.check(with_begun(instance, self.rows), self.rows)


def step_reference(route: Sequence[str], position: int) -> str:
    """Return what tells an operation from the others of its route: "Assay", "Rinse #2" or "3"."""
    name = route[position - 1]
    if not name or route.count(name) == 1:
        return name or str(position)
    return f"{name} #{route[:position].count(name)}"


def match_plan(instance: Instance, rows: Iterable[Assignment]) -> MatchedPlan:
    """Find each row's operation by its job and name, and by position where there are no names."""
    routes = {job.name: [op.name for op in job.operations] for job in instance.jobs}
    given, plan = list(rows), MatchedPlan([], [], [])
    steps: dict[str, set[_Step]] = defaultdict(set)
    for row in given:
        steps[row.job].add((row.operation, row.name))
    positions = {}
    for job in filter(routes.__contains__, steps):
        positions[job], is_sure = _positions(sorted(steps[job]), routes[job])
        if not is_sure:
            plan.guessed.append(job)
    for row in given:
        if position := positions.get(row.job, {}).get((row.operation, row.name)):
            name = routes[row.job][position - 1]
            is_same = position == row.operation and name == row.name
            plan.rows.append(row if is_same else replace(row, operation=position, name=name))
        else:
            plan.gone.append(row)
    return plan


def _positions(steps: Sequence[_Step], route: Sequence[str]) -> tuple[dict[_Step, int], bool]:
    """Return where the steps of one job are in its route now, and whether that is certain."""
    unmoved = {step: step[0] for step in steps if step[0] <= len(route)}
    is_as_long = steps[-1][0] == len(route)
    names = [name for _, name in steps]
    # Names that only repeat the positions say nothing, since people renumber after an edit.
    is_numbered = all(name == str(position) for position, name in [*steps, *enumerate(route, 1)])
    if is_numbered or not (any(names) and any(route)):
        return unmoved, is_as_long
    is_sure = names.count("") in (0, route.count(""))
    # Counting the rows of a name would go wrong here if one of them is missing or left blank.
    if all(name in route[at - 1 : at] or (is_as_long and not name) for at, name in steps):
        return unmoved, is_sure or is_as_long
    free: dict[str, list[int]] = defaultdict(list)
    for position in range(len(route), 0, -1):
        free[route[position - 1]].append(position)
    return {step: free[step[1]].pop() for step in steps if free[step[1]]}, is_sure
