"""The gaps that have begun to count, and which of them can no longer be kept."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from drfjssp_pymoo.model.dependence import Key
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import AT_RELEASE
from drfjssp_pymoo.model.precedence import topological_order
from drfjssp_pymoo.model.ticked import NO_MACHINE, UNATTENDED, Calendar, TickedInstance, TickedJob


class OpenGap(NamedTuple):
    """The `max_gap` of a free operation, which counts from something that has happened.

    Attributes:
        predecessor: What it counts from; None if that is the release, or when the job is ready.
        latest: The latest start that keeps it.
        is_lost: Calendars and fixed work alone rule out every start until then.
    """

    key: Key
    predecessor: Key | None
    latest: float
    is_lost: bool


def open_gaps(instance: Instance) -> list[OpenGap]:
    """Return the gaps that have begun to count, the most urgent first."""
    operations = (operation for job in instance.jobs for operation in job.operations)
    if all(operation.max_gap is None or operation.fixed for operation in operations):
        return []
    return sorted(_open_gaps(TickedInstance(instance)), key=lambda gap: gap.latest)


def _open_gaps(ticked: TickedInstance) -> Iterator[OpenGap]:
    first = 0
    for job, own in zip(ticked.instance.jobs, ticked.jobs, strict=True):
        awaited = [op.fixed for number in own.after_jobs for op in ticked.jobs[number].operations]
        for index, operation in enumerate(own.operations):
            if operation.max_gap is None or operation.fixed:
                continue
            before = {(job.name, i + 1): own.operations[i].fixed for i in own.predecessors[index]}
            ends: dict[Key | None, int] = {key: fixed.end for key, fixed in before.items() if fixed}
            if not before and all(awaited):
                ends[None] = max([own.release, *(fixed.end for fixed in awaited if fixed)])
            earliest = max([own.ready, *(end + operation.min_gap for end in ends.values())])
            if origins := job.links["max_gap_from"][index]:
                ends = {None: own.release} if AT_RELEASE in origins else {}
                places = ((i, own.operations[i].fixed) for i in origins if i != AT_RELEASE)
                ends |= {(job.name, i + 1): fixed.end for i, fixed in places if fixed}
                earliest = max(earliest, _earliest_start(own, index))
            for predecessor, end in ends.items():
                latest = end + operation.max_gap
                is_lost = not _may_start(ticked, first + index, earliest, latest)
                yield OpenGap((job.name, index + 1), predecessor, ticked.grid.time(latest), is_lost)
        first += len(own.operations)


def _earliest_start(job: TickedJob, index: int) -> int:
    """When an operation could start if the steps that are left before it waited for nothing."""
    starts: dict[int, int] = {}
    ends: dict[int, int] = {}
    for position in topological_order(job.predecessors):
        own = job.operations[position]
        lagged = (ends[earlier] + own.min_gap for earlier in job.predecessors[position])
        starts[position] = max([job.ready, *lagged])
        ends[position] = own.fixed.end if own.fixed else starts[position] + own.shortest
    return starts[index]


_Need = tuple[Calendar, int, int]
"""A calendar, and from when to when after the start an operation needs it."""


def _may_start(ticked: TickedInstance, number: int, earliest: int, latest: int) -> bool:
    """Whether a mode may start in [earliest, latest]. What batches could move is left out."""
    operation = ticked.operations[number]
    partners = (ticked.operations[other].fixed for other in ticked.same_worker[number])
    starters = {fixed.worker for fixed in partners if fixed}
    for machine, options in operation.choices():
        for worker, duration in options:
            if starters - {worker}:
                continue
            needs: list[_Need] = []
            length = min(duration, 1) if operation.can_pause else duration
            needs += [(ticked.tool_calendars[tool], 0, length) for tool, _ in operation.tools]
            if machine != NO_MACHINE:
                needs.append((ticked.machine_calendars[machine], 0, length))
            if worker != UNATTENDED:
                spans = operation.spans(length)
                may_move = operation.can_wait or (operation.attendance and operation.extra_time)
                spans = spans[:-1] if may_move else spans
                calendar = ticked.worker_calendars[worker]
                needs += [(calendar, a, b) for a, b in (spans[:1] if operation.handover else spans)]
            if _has_room(needs, earliest, latest):
                return True
    return False


def _has_room(needs: Sequence[_Need], start: int, latest: int) -> bool:
    while start <= latest:
        tried = start
        for calendar, a, b in needs:
            if b == a:
                continue
            begin = calendar.on_shift_from(start + a, b - a)
            if begin is None:
                return False
            index = bisect_right(calendar.blocked, begin, key=itemgetter(1))
            if index < len(calendar.blocked) and calendar.blocked[index][0] < begin + b - a:
                begin = calendar.blocked[index][1]
            start = begin - a
        if start == tried:
            return True
    return False
