"""The rules of machines, workers and tools: overlap, capacity, downtime, shifts and changeovers."""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter

from drfjssp_pymoo.model.assignment import row_text
from drfjssp_pymoo.model.checker.shifts import Roster
from drfjssp_pymoo.model.checker.violation import Violation, is_before, slack
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.phrases import at, length_text
from drfjssp_pymoo.model.resources import (
    Machine,
    Resource,
    Tool,
    capacity_of,
    has_shifts,
    kind_name,
    resource_text,
)
from drfjssp_pymoo.model.runs import ScheduledRun, changeovers_of
from drfjssp_pymoo.model.spans import merged

_Use = tuple[float, float, ScheduledRun, bool]
"""From when to when a run holds a resource, and whether for its changeover."""

_Clash = tuple[str, _Use, float, str]
"""The kind of violation, the use at fault, the time, and what the resource is doing then."""


def resource_violations(
    instance: Instance, roster: Roster, runs: Sequence[ScheduledRun]
) -> Iterator[Violation]:
    """Yield what the runs and their changeovers break on the resources."""
    on_machine: dict[str | None, list[_Use]] = defaultdict(list)
    on_worker: dict[str | None, list[_Use]] = defaultdict(list)
    on_tool: dict[str | None, list[_Use]] = defaultdict(list)  # a use for each unit
    for run in runs:
        row = run.row
        for tool in run.operation.tools:
            on_tool[tool].append((row.start, row.end, run, False))
        on_machine[row.machine].append((row.start, row.end, run, False))
        if row.attendants or row.helpers:
            for worker, start, end in dict.fromkeys(run.attendance()):
                on_worker[worker].append((start, end, run, False))
        elif row.worker is not None:
            on_worker[row.worker] += [(start, end, run, False) for start, end in run.spans()]
    for changeover in changeovers_of(instance, runs):
        if changeover.is_past:
            continue
        use = (changeover.start, changeover.end, changeover.run, True)
        on_machine[changeover.machine].append(use)
        on_worker[changeover.worker].append(use)
        earliest = 0 if changeover.run.operation.fixed else instance.now
        if is_before(changeover.start, earliest):
            cause = f"machine {changeover.machine} cannot begin before {at(instance, earliest)}"
            yield _violation(
                instance, "changeover", use, changeover.machine, changeover.start, cause
            )
    by_kind = {"machine": on_machine, "worker": on_worker, "tool": on_tool}
    for resource in (*instance.resources, *instance.tools):
        uses = by_kind[kind_name(resource)].get(resource.name)
        for kind, use, time, doing in _clashes(roster, resource, uses or (), instance.now):
            cause = f"{resource_text(resource)} {doing} at {at(instance, time)}"
            yield _violation(instance, kind, use, resource.name, time, cause)


def _violation(
    instance: Instance, kind: str, use: _Use, resource: str, time: float, cause: str
) -> Violation:
    start, end, run, is_changeover = use
    if is_changeover:
        needs = (
            f"needs a changeover of {length_text(instance, end - start)} from {at(instance, start)}"
        )
        kind, cause = "changeover", f"{needs}, but {cause}"
    return Violation(kind, run.row.job, run.row.operation, resource, time, cause)


def _clashes(
    roster: Roster, resource: Resource | Tool, uses: Sequence[_Use], now: float
) -> Iterator[_Clash]:
    uses = sorted((use for use in uses if is_before(use[0], use[1])), key=itemgetter(0, 1))
    if capacity_of(resource) > 1:
        yield from dict.fromkeys(_over_capacity(capacity_of(resource), uses))
    else:
        # The runs are judged apart, so that a changeover across two of them hides no overlap.
        of_runs = [use for use in uses if not use[3]]
        for holder, use in _overlaps(of_runs):
            is_too_late = use[2].operation.has_begun and not holder[2].operation.has_begun
            at_fault, other = (holder, use) if is_too_late else (use, holder)
            yield "overlap", at_fault, use[0], _busy_with(other)
        for holder, use in _overlaps(uses) if len(of_runs) < len(uses) else ():
            if use[3] or holder[3]:
                changeover, other = (use, holder) if use[3] else (holder, use)
                yield "changeover", changeover, use[0], _busy_with(other)
    if resource.downtime:
        yield from dict.fromkeys(_in_downtime(resource, uses))
    if not isinstance(resource, Tool) and has_shifts(resource):
        for use in uses:
            if use[3] or not use[2].operation.can_pause:
                # A machine that has run has run, whatever its shifts now say.
                is_history = isinstance(resource, Machine) and use[2].operation.fixed
                start = max(use[0], now) if is_history else use[0]
                time = roster.first_time_off(resource, start, use[1])
                if time is not None and is_before(time, use[1]):
                    yield "shift", use, time, "is off shift"


def _busy_with(use: _Use) -> str:
    row, what = use[2].row, "the changeover for " if use[3] else ""
    return f"is busy with {what}{row_text(row)}"


def _overlaps(uses: Sequence[_Use]) -> Iterator[tuple[_Use, _Use]]:
    """Yield each use that starts within an earlier one, after that one."""
    holder: _Use | None = None  # the use that reaches furthest so far
    for use in uses:
        if holder and use[0] < holder[1] and is_before(use[0], holder[1]):
            yield holder, use
        if holder is None or use[1] > holder[1]:
            holder = use


def _over_capacity(capacity: int, uses: Sequence[_Use]) -> Iterator[_Clash]:
    ends: list[float] = []
    for use in uses:
        while ends and not is_before(use[0], ends[0]):
            heapq.heappop(ends)
        if len(ends) >= capacity:
            yield "capacity", use, use[0], f"has capacity {capacity} and is full"
        heapq.heappush(ends, use[1])


def _in_downtime(resource: Resource | Tool, uses: Sequence[_Use]) -> Iterator[_Clash]:
    downtime = merged(resource.downtime)
    for use in uses:
        index = bisect_right(downtime, use[0] + slack(use[0]), key=itemgetter(1))
        if index < len(downtime) and is_before(downtime[index][0], use[1]):
            yield "downtime", use, max(use[0], downtime[index][0]), "has downtime"
