"""The jobs as buyers of machine and worker time."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.bounds.lagrangian.kernel import CREW_ROW, VISIT_ROW, Market
from drfjssp_pymoo.bounds.lagrangian.periods import Cells, capacity, stencil, stencils
from drfjssp_pymoo.bounds.relaxation import Demand, Route
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import TickedInstance


class Group(NamedTuple):
    """Resources to choose from, each with when it would be held. Workers follow the machines.

    The spans count from any tick of a cell, or if `is_pinned` from its first.
    """

    choices: tuple[tuple[int, tuple[TickSpan, ...]], ...] = ()
    is_pinned: bool = False


class Stage(NamedTuple):
    """An operation. If it can wait after `pause` ticks, it has `crews` in place of `workers`.

    A crew is the workers who have the same shifts, as a group before the wait and one after it.
    """

    machines: Group
    workers: Group
    duration: int
    pause: int = 0
    crews: tuple[tuple[Group, Group], ...] = ()


class Buyer(NamedTuple):
    stages: tuple[int, ...]
    ready: int
    weight: float
    date: int


class Customers:
    """The distinct jobs that have a cost and work left, and their distinct stages.

    Attributes:
        settled: The cost of the jobs that have no work left.
        shift_grain: The most ticks that divide every start and end of a shift; 0 without shifts.
    """

    def __init__(self, ticked: TickedInstance, jobs: list[Route], objective: str) -> None:
        self._ticked, self._objective = ticked, objective
        self.settled = 0.0
        edges = [edge for windows in ticked.shifts for window in windows for edge in window]
        self.shift_grain = math.gcd(ticked.week, *edges) if edges else 0
        self.buyers: Counter[Buyer] = Counter()
        numbers: dict[Stage, int] = {}
        number_of = cache(lambda demand: numbers.setdefault(_stage(demand, ticked), len(numbers)))
        for job in jobs:
            weight, date = terms(objective, job)
            if not job.free:
                self.settled += float(job_cost(objective, weight, date, job.ready))
            elif weight:
                self.buyers[Buyer(tuple(map(number_of, job.free)), job.ready, weight, date)] += 1
        self.stages = list(numbers)

    def work_per_cell(self, coarse: bool) -> int:
        """Estimate the kernel's work and memory for each cell, in table rows."""
        groups = {g for stage in self.stages for g in (*stage[:2], *sum(stage.crews, ()))}
        options = sum(2 * len(spans) + 1 if coarse else 1 for g in groups for _, spans in g.choices)
        visits = sum(1 + len(self.stages[s].crews) for buyer in self.buyers for s in buyer.stages)
        resources = len(self._ticked.machine_blocked) + len(self._ticked.worker_blocked)
        return options + 2 * visits + 4 * resources

    def market(self, cells: Cells) -> Market:
        groups: dict[Group, int] = {}
        edges, width = cells.edges(), cells.width
        visits, end_cost = [], []
        crews: list[tuple[int, ...]] = []

        def numbered(*own: Group) -> tuple[int, ...]:
            return tuple(groups.setdefault(group, len(groups)) for group in own)

        for buyer in self.buyers:
            stages = [self.stages[number] for number in buyer.stages]
            left = length = sum(stage.duration for stage in stages)
            for stage in stages:
                first, held, last, workers = numbered(*_machine_parts(stage, width), stage.workers)
                lags = (stage.duration - stage.pause) // width, stage.pause // width
                own_crews = len(crews), len(crews) + len(stage.crews)
                late = self._cost(buyer, edges[-1] + np.array([left, left - stage.pause]), length)
                visits.append((first, workers, *lags, held, last, *own_crews, *late))
                crews += [numbered(*crew) for crew in stage.crews]
                left -= stage.duration
            end_cost.append(self._cost(buyer, edges[:-1] + stage.duration - stage.pause, length))
        starts = cache(lambda spans: stencils(spans, cells))
        choices = [
            [
                (resource, own)
                for resource, spans in group.choices
                for own in ([stencil(spans, cells)] if group.is_pinned else starts(spans))
            ]
            for group in groups
        ]
        options = [own for group in choices for _, own in group]
        ready = _ints((buyer.ready - cells.origin) // width for buyer in self.buyers)
        return Market(
            capacity=capacity(self._ticked, cells),
            first_option=_firsts(choices),
            resource=_ints(resource for group in choices for resource, _ in group),
            first_term=_firsts(options),
            shift=_ints(shift for option in options for shift, _ in option),
            factor=np.array([factor for option in options for _, factor in option], dtype=float),
            first_visit=_firsts(buyer.stages for buyer in self.buyers),
            visits=np.array(visits, VISIT_ROW),
            crews=np.array(crews, CREW_ROW),
            end_cost=np.array(end_cost, dtype=float),
            ready=np.minimum(ready, cells.number),
            copies=np.array(list(self.buyers.values()), dtype=float),
        )

    def _cost(self, buyer: Buyer, ends: Ints, length: int) -> Floats:
        ends = np.maximum(ends, buyer.ready + length)
        return np.asarray(job_cost(self._objective, buyer.weight, buyer.date, ends))


def _machine_parts(stage: Stage, width: int) -> tuple[Group, Group, Group]:
    """What a stage buys of its machines at its start, for a cell of waiting, and at its last part.

    The machine is held without a gap, so the parts may meet at the edges of cells.
    """
    if not stage.crews or stage.pause < width:
        return stage.machines, Group(), Group()
    ends = [(machine, spans[-1][1]) for machine, spans in stage.machines.choices]
    first = ((m, ((width - 1, stage.pause // width * width),)) for m, _ in ends)
    held = ((m, ((0, width),)) for m, _ in ends)
    last = ((m, ((0, end - stage.pause),)) for m, end in ends)
    return Group(tuple(first), True), Group(tuple(held), True), Group(tuple(last), True)


def _stage(demand: Demand, ticked: TickedInstance) -> Stage:
    def group(spans: Iterable[tuple[int, Iterable[TickSpan]]]) -> Group:
        return Group(tuple((resource, tuple(merged(own))) for resource, own in spans))

    machines = group((m, [(0, time)]) for m, time in demand.machines.items())
    first_worker, attendance = len(ticked.instance.machines), demand.attendance
    if not (demand.can_wait and len(attendance) > 1):
        workers = ((first_worker + w, attendance or [(0, t)]) for w, t in demand.workers.items())
        return Stage(machines, group(workers), demand.duration)
    by_shifts = defaultdict(list)
    for worker in demand.workers:
        by_shifts[tuple(ticked.shifts[worker])].append(first_worker + worker)
    *before, (begin, end) = attendance
    pause = min(begin, demand.duration)
    last = [(begin - pause, end - pause)]
    crews = tuple(
        (group((w, before) for w in crew), group((w, last) for w in crew))
        for crew in by_shifts.values()
    )
    return Stage(machines, Group(), demand.duration, pause, crews)


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _firsts(lists: Iterable[Sequence[object]]) -> Ints:
    return _ints(accumulate(map(len, lists), initial=0))
