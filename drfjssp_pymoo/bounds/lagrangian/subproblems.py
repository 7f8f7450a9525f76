"""The subproblems, one for each distinct job, and their tables for the kernel."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.bounds.lagrangian.kernel import CREW_ROW, OPERATION_ROW, DualTables
from drfjssp_pymoo.bounds.lagrangian.periods import Periods, capacity, stencil, stencils
from drfjssp_pymoo.bounds.relaxation import RelaxedJob, RelaxedOperation
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import TickedInstance


class Group(NamedTuple):
    """Resources to choose from, each with when it would be held. Workers follow the machines.

    The spans count from any tick of a period, or if `is_pinned` from its first.
    """

    choices: tuple[tuple[int, tuple[TickSpan, ...]], ...] = ()
    is_pinned: bool = False


class Usage(NamedTuple):
    """An operation. If it can wait after `pause` ticks, it has `crews` in place of `workers`.

    A crew is the workers who have the same shifts, as a group before the wait and one after it.
    """

    machines: Group
    workers: Group
    duration: int
    pause: int = 0
    crews: tuple[tuple[Group, Group], ...] = ()


class Subproblem(NamedTuple):
    usages: tuple[int, ...]
    ready: int
    weight: float
    date: int


class Subproblems:
    """The distinct jobs that have a cost and work left, and their distinct usages.

    Attributes:
        settled: The cost of the jobs that have no work left.
        shift_grain: The most ticks that divide every start and end of a shift; 0 without shifts.
    """

    def __init__(self, ticked: TickedInstance, jobs: list[RelaxedJob], objective: str) -> None:
        self._ticked, self._objective = ticked, objective
        self.settled = 0.0
        edges = [edge for windows in ticked.shifts for window in windows for edge in window]
        self.shift_grain = math.gcd(ticked.week, *edges) if edges else 0
        self.jobs: Counter[Subproblem] = Counter()
        numbers: dict[Usage, int] = {}
        number_of = cache(
            lambda operation: numbers.setdefault(_usage(operation, ticked), len(numbers))
        )
        for job in jobs:
            weight, date = terms(objective, job)
            if not job.free:
                self.settled += float(job_cost(objective, weight, date, job.ready))
            elif weight:
                self.jobs[Subproblem(tuple(map(number_of, job.free)), job.ready, weight, date)] += 1
        self.usages = list(numbers)

    def work_per_period(self, coarse: bool) -> int:
        """Estimate the kernel's work and memory for each period, in table rows."""
        groups = {g for usage in self.usages for g in (*usage[:2], *sum(usage.crews, ()))}
        options = sum(2 * len(spans) + 1 if coarse else 1 for g in groups for _, spans in g.choices)
        operations = sum(1 + len(self.usages[s].crews) for job in self.jobs for s in job.usages)
        resources = len(self._ticked.machine_blocked) + len(self._ticked.worker_blocked)
        return options + 2 * operations + 4 * resources

    def tables(self, periods: Periods) -> DualTables:
        groups: dict[Group, int] = {}
        edges, width = periods.edges(), periods.width
        operations, end_cost = [], []
        crews: list[tuple[int, ...]] = []

        def numbered(*own: Group) -> tuple[int, ...]:
            return tuple(groups.setdefault(group, len(groups)) for group in own)

        for job in self.jobs:
            usages = [self.usages[number] for number in job.usages]
            left = length = sum(usage.duration for usage in usages)
            for usage in usages:
                first, held, last, workers = numbered(*_machine_parts(usage, width), usage.workers)
                lags = (usage.duration - usage.pause) // width, usage.pause // width
                own_crews = len(crews), len(crews) + len(usage.crews)
                late = self._cost(job, edges[-1] + np.array([left, left - usage.pause]), length)
                operations.append((first, workers, *lags, held, last, *own_crews, *late))
                crews += [numbered(*crew) for crew in usage.crews]
                left -= usage.duration
            end_cost.append(self._cost(job, edges[:-1] + usage.duration - usage.pause, length))
        starts = cache(lambda spans: stencils(spans, periods))
        choices = [
            [
                (resource, own)
                for resource, spans in group.choices
                for own in ([stencil(spans, periods)] if group.is_pinned else starts(spans))
            ]
            for group in groups
        ]
        options = [own for group in choices for _, own in group]
        ready = _ints((job.ready - periods.origin) // width for job in self.jobs)
        return DualTables(
            capacity=capacity(self._ticked, periods),
            first_option=_firsts(choices),
            resource=_ints(resource for group in choices for resource, _ in group),
            first_term=_firsts(options),
            shift=_ints(shift for option in options for shift, _ in option),
            factor=np.array([factor for option in options for _, factor in option], dtype=float),
            first_operation=_firsts(job.usages for job in self.jobs),
            operations=np.array(operations, OPERATION_ROW),
            crews=np.array(crews, CREW_ROW),
            end_cost=np.array(end_cost, dtype=float),
            ready=np.minimum(ready, periods.number),
            copies=np.array(list(self.jobs.values()), dtype=float),
        )

    def _cost(self, job: Subproblem, ends: Ints, length: int) -> Floats:
        ends = np.maximum(ends, job.ready + length)
        return np.asarray(job_cost(self._objective, job.weight, job.date, ends))


def _machine_parts(usage: Usage, width: int) -> tuple[Group, Group, Group]:
    """The use of machines at the start, for a period of waiting, and at the last part.

    The machine is held without a gap, so the parts may meet at the edges of periods.
    """
    if not usage.crews or usage.pause < width:
        return usage.machines, Group(), Group()
    ends = [(machine, spans[-1][1]) for machine, spans in usage.machines.choices]
    first = ((m, ((width - 1, usage.pause // width * width),)) for m, _ in ends)
    held = ((m, ((0, width),)) for m, _ in ends)
    last = ((m, ((0, end - usage.pause),)) for m, end in ends)
    return Group(tuple(first), True), Group(tuple(held), True), Group(tuple(last), True)


def _usage(operation: RelaxedOperation, ticked: TickedInstance) -> Usage:
    def group(spans: Iterable[tuple[int, Iterable[TickSpan]]]) -> Group:
        return Group(tuple((resource, tuple(merged(own))) for resource, own in spans))

    machines = group((m, [(0, time)]) for m, time in operation.machines.items())
    first_worker, attendance = len(ticked.instance.machines), operation.attendance
    if not (operation.can_wait and len(attendance) > 1):
        workers = ((first_worker + w, attendance or [(0, t)]) for w, t in operation.workers.items())
        return Usage(machines, group(workers), operation.duration)
    by_shifts = defaultdict(list)
    for worker in operation.workers:
        by_shifts[tuple(ticked.shifts[worker])].append(first_worker + worker)
    *before, (begin, end) = attendance
    pause = min(begin, operation.duration)
    last = [(begin - pause, end - pause)]
    crews = tuple(
        (group((w, before) for w in crew), group((w, last) for w in crew))
        for crew in by_shifts.values()
    )
    return Usage(machines, Group(), operation.duration, pause, crews)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _firsts(lists: Iterable[Sequence[object]]) -> Ints:
    return _ints(accumulate(map(len, lists), initial=0))
