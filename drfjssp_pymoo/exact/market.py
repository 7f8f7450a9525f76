"""Cut time into cells, and describe the jobs as buyers of them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.exact.costs import job_cost, terms
from drfjssp_pymoo.exact.relaxed import Demand, Route
from drfjssp_pymoo.kernels.prices import Market
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import TickedInstance

_Group = tuple[tuple[int, tuple[TickSpan, ...]], ...]
"""Resources to choose from, each with when it would be held. Workers follow the machines."""


class Stage(NamedTuple):
    """An operation, or its part before or after a wait. The wait itself goes unpriced."""

    machines: _Group
    workers: _Group
    duration: int


class Buyer(NamedTuple):
    stages: tuple[int, ...]
    ready: int
    weight: float
    date: int


class Cells(NamedTuple):
    """`number` cells of `width` ticks each, from `origin` on."""

    origin: int
    width: int
    number: int

    def edges(self) -> Ints:
        return self.origin + self.width * np.arange(self.number + 1)


class Shop:
    """The distinct jobs that have a cost and work left, and their distinct stages.

    Attributes:
        settled: The cost of the jobs that have no work left.
    """

    def __init__(self, ticked: TickedInstance, jobs: list[Route], objective: str) -> None:
        self._ticked, self._objective = ticked, objective
        self.settled = 0.0
        self.buyers: Counter[Buyer] = Counter()
        numbers: dict[Stage, int] = {}
        known: dict[Demand, list[int]] = {}
        for job in jobs:
            weight, date = terms(objective, job)
            if not job.free:
                self.settled += float(job_cost(objective, weight, date, job.ready))
            elif weight:
                for demand in job.free:
                    if demand not in known:
                        parts = _stages(demand, len(ticked.instance.machines))
                        known[demand] = [numbers.setdefault(part, len(numbers)) for part in parts]
                stages = tuple(number for demand in job.free for number in known[demand])
                self.buyers[Buyer(stages, job.ready, weight, date)] += 1
        self.stages = list(numbers)
        self._groups = [group for stage in self.stages for group in stage[:2]]

    def work_per_cell(self, coarse: bool) -> int:
        """Estimate the kernel's work and memory for each cell, in table rows."""
        options = sum(
            2 * len(spans) + 1 if coarse else 1 for group in self._groups for _, spans in group
        )
        resources = len(self._ticked.machine_blocked) + len(self._ticked.worker_blocked)
        return options + 2 * sum(len(buyer.stages) for buyer in self.buyers) + 4 * resources

    def market(self, cells: Cells) -> Market:
        stencils = {
            spans: _stencils(spans, cells)
            for spans in {spans for group in self._groups for _, spans in group}
        }
        groups = [[(r, s) for r, spans in group for s in stencils[spans]] for group in self._groups]
        options = [stencil for group in groups for _, stencil in group]
        lengths = [[self.stages[s].duration for s in buyer.stages] for buyer in self.buyers]
        edges = cells.edges()
        late_cost, end_cost = [], []
        for buyer, own in zip(self.buyers, lengths, strict=True):
            remaining = np.cumsum(own[::-1])[::-1]
            late_cost.append(self._cost(buyer, edges[-1] + remaining, sum(own)))
            end_cost.append(self._cost(buyer, edges[:-1] + own[-1], sum(own)))
        ready = _ints((buyer.ready - cells.origin) // cells.width for buyer in self.buyers)
        return Market(
            capacity=_capacity(self._ticked, cells),
            first_option=_firsts(groups),
            resource=_ints(resource for group in groups for resource, _ in group),
            first_term=_firsts(options),
            shift=_ints(shift for option in options for shift, _ in option),
            factor=np.array([factor for option in options for _, factor in option], dtype=float),
            first_visit=_firsts(lengths),
            stage=_ints(stage for buyer in self.buyers for stage in buyer.stages),
            lag=_ints(length // cells.width for own in lengths for length in own),
            late_cost=np.concatenate(late_cost, dtype=float),
            end_cost=np.array(end_cost, dtype=float),
            ready=np.minimum(ready, cells.number),
            copies=np.array(list(self.buyers.values()), dtype=float),
        )

    def _cost(self, buyer: Buyer, ends: Ints, length: int) -> Floats:
        ends = np.maximum(ends, buyer.ready + length)
        return np.asarray(job_cost(self._objective, buyer.weight, buyer.date, ends))


def _ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, dtype=np.int64)


def _firsts(lists: Iterable[Sequence[object]]) -> Ints:
    return _ints(accumulate(map(len, lists), initial=0))


def _stages(demand: Demand, n_machines: int) -> Iterator[Stage]:
    def stage(begin: int, end: int | None, attendance: tuple[TickSpan, ...]) -> Stage:
        def held(spans: Iterable[TickSpan]) -> tuple[TickSpan, ...]:
            return tuple(merged((a - begin, b - begin) for a, b in spans))

        def until(duration: int) -> int:
            return max(begin, duration) if end is None else end

        return Stage(
            tuple((m, held([(begin, until(time))])) for m, time in demand.machines.items()),
            tuple(
                (n_machines + worker, held(attendance or [(0, time)]))
                for worker, time in demand.workers.items()
            ),
            until(demand.duration) - begin,
        )

    if demand.can_wait and len(demand.attendance) > 1:
        pause = demand.attendance[-1][0]
        yield stage(0, pause, demand.attendance[:-1])
        yield stage(pause, None, demand.attendance[-1:])
    else:
        yield stage(0, None, demand.attendance)


def _stencils(spans: tuple[TickSpan, ...], cells: Cells) -> list[list[tuple[int, float]]]:
    """Return the (shift, factor) terms of each start within a cell that could be its cheapest.

    The cost is linear in the start until the edge of a span crosses the edge of a cell. Trying
    those starts and the cell's own ends is therefore as good as trying every tick.
    """
    width = cells.width
    stencils = []
    for offset in sorted({0, width - 1, *(-edge % width for span in spans for edge in span)}):
        factors: dict[int, float] = defaultdict(float)
        for span in spans:
            for sign, edge in zip((-1, 1), span, strict=True):
                shift, rest = divmod(offset + edge, width)
                factors[min(shift, cells.number)] += sign * (1 - rest / width)
                factors[min(shift + 1, cells.number)] += sign * rest / width
        stencils.append([(shift, factor) for shift, factor in factors.items() if factor])
    return stencils


def _capacity(ticked: TickedInstance, cells: Cells) -> Floats:
    edges = cells.edges()
    shifts = [()] * len(ticked.machine_blocked) + ticked.shifts
    rows = []
    for blocked, windows in zip(
        ticked.machine_blocked + ticked.worker_blocked, shifts, strict=True
    ):
        # The usable time before t is the time on shift before t, less that within blocked spans.
        spans = np.array([(0, 0), *blocked]).clip(0)
        on_shift = _on_shift(windows, ticked.week, spans.ravel()).reshape(-1, 2)
        rows.append(np.diff(_outside(on_shift, _on_shift(windows, ticked.week, edges))))
        if not ticked.grid.exact:  # each edge of a span or a shift may have been rounded inward
            n_edges = 2 * (len(blocked) + len(windows) * (cells.width // max(1, ticked.week) + 2))
            rows[-1] = np.minimum(rows[-1] + n_edges, cells.width)
    return np.asarray(np.array(rows) / cells.width)


def _on_shift(windows: Sequence[TickSpan], week: int, times: Ints) -> Ints:
    """Return how much of the time from 0 to each of `times` is on shift."""
    if not windows:
        return times
    spans = np.array([(a - k * week, b - k * week) for k in (1, 0) for a, b in windows])
    spans = spans.clip(0, week)
    weeks, rest = np.divmod(times, week)
    return np.asarray(weeks * np.diff(spans).sum() + rest - _outside(spans, rest))


def _outside(spans: Ints, times: Ints) -> Ints:
    """Return how much of the time from 0 to each of `times` lies outside the sorted `spans`."""
    index = np.searchsorted(spans[:, 0], times, side="right") - 1
    covered = np.diff(spans).cumsum()[index] - np.maximum(spans[index, 1] - times, 0)
    return np.asarray(times - covered)
