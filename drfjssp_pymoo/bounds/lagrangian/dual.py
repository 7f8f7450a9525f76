"""The Lagrangian dual: the search for the multipliers that give the highest bound.

The dual function has a kink wherever a job's best choice changes, which stalls gradient methods.
So each minimum is replaced by a soft one, -T log(sum(exp(-cost / T))), with a temperature T
(Nesterov 2005). The ascent runs in rounds, each colder, longer and on finer periods than the last.
Bounds always come from the true minima.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.kernel import dual_value
from drfjssp_pymoo.bounds.lagrangian.nesterov import Ascent, climb
from drfjssp_pymoo.bounds.lagrangian.periods import Periods
from drfjssp_pymoo.bounds.lagrangian.subproblems import Subproblems
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace
from drfjssp_pymoo.bounds.relaxation import SUPPORTED, RelaxedJob, in_unit, relaxed_jobs
from drfjssp_pymoo.kernels.tables import Floats
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance

_FROZEN = 1e-13  # a temperature at which soft minima are hard ones


@dataclass(frozen=True, kw_only=True)
class DualParameters:
    """How the ascent spends its time. Work is counted in table entries: rows times periods.

    Attributes:
        max_rows: With more, too few periods would fit for the bound to be of use.
        first_work, work_growth, max_work: The size of the tables, round by round. Coarse periods
            find the rough shape of the multipliers cheaply.
        certifying_work: The size for the one evaluation that ends a round. Finer periods give a
            higher bound for the same multipliers.
        work_per_yield: Keeps the caller waiting for a few tens of milliseconds at most.
        yields_per_bound: How often the bound is evaluated within a round, which may be cut short.
        first_steps, steps_growth: Gradient steps, round by round. Colder rounds converge slower.
        first_temperature: As a share of the range of a job's cost. It halves each round.
        horizon_percent: How far the periods reach, against the makespan of a good schedule.
        tolerance: The relative gain below which further rounds are not worth their time.
    """

    max_rows: int = 40_000
    first_work: int = 60_000
    work_growth: float = 1.5
    max_work: int = 1_000_000
    certifying_work: int = 4_000_000
    work_per_yield: int = 5_000_000
    yields_per_bound: int = 4
    rounds: int = 12
    first_steps: int = 70
    steps_growth: float = 1.3
    first_temperature: float = 0.01
    horizon_percent: int = 110
    tolerance: float = 2e-4


_DEFAULTS = DualParameters()


class Multipliers(NamedTuple):
    """Two tables with a row per resource, machines first, and a column per period.

    Attributes:
        values: The charge for using the resource throughout the period.
        capacity: How much of the resource there is in the period; 1 is one resource throughout.
    """

    periods: Periods
    values: Floats
    capacity: Floats


def lagrangian_bounds(
    ticked: TickedInstance, objective: str, makespan: int, parameters: DualParameters = _DEFAULTS
) -> Iterator[tuple[float, Multipliers | None]]:
    """Yield the best bound so far, in the user's unit; after each round, its multipliers too.

    `makespan`, in ticks, is that of a good schedule. It sets how far the periods reach, and any
    value gives a valid bound. Nothing is yielded if the objective is not a sum over jobs, if the
    instance has an unsupported feature, or if too many operations differ.
    """
    if TRAITS[objective].over_jobs != "sum" or not ticked.features <= SUPPORTED:
        return
    if _rows(jobs := relaxed_jobs(ticked)) > parameters.max_rows:
        return
    subproblems = Subproblems(ticked, jobs, objective)
    steps = _rounds(subproblems, int(makespan), parameters) if subproblems.jobs else [(0.0, None)]
    last = None
    for bound, multipliers in steps:
        if bound != last:
            last, total = bound, in_unit(ticked, objective, subproblems.settled + max(0.0, bound))
        yield total, multipliers


class _DualPoint:
    """A multiplier for each resource and period. `state` is `Ascent.current`."""

    def __init__(
        self, subproblems: Subproblems, periods: Periods, coarser: "_DualPoint | None" = None
    ) -> None:
        self.subproblems, self.periods = subproblems, periods
        self.tables = subproblems.tables(periods)
        self.workspace = DualWorkspace.fitting(self.tables)
        self.state: Floats = np.zeros((3, *self.tables.capacity.shape))
        if coarser:
            parts = periods.number // coarser.periods.number
            self.state[0] = np.repeat(coarser.state[0] / parts, parts, axis=1)
        # Without capacity a high multiplier costs nothing, and climbing to it would take long.
        self.state[0][self.tables.capacity == 0] = self.tables.end_cost.max()

    def refined(self, work: float) -> "_DualPoint":
        """Return the same multipliers on the finest periods within `work`."""
        origin, width, count = self.periods
        periods = _periods(self.subproblems, origin, width * count, work)
        return _DualPoint(self.subproblems, periods, self) if periods.width < width else self

    def bound(self, temperature: float = _FROZEN) -> float:
        """Return the dual function's value, less what rounding could have added."""
        (multipliers, _, gradient), jobs = self.state, self.tables.jobs
        n_operations = jobs["copies"] @ (jobs["end_node"] - jobs["first_node"])
        noise = 1e-13 * multipliers.sum(axis=1).max() * n_operations
        value = dual_value(self.tables, self.workspace, multipliers, temperature, gradient)
        return float(value - noise)

    def improve(self, temperature: float, steps: int, work_per_yield: int) -> Iterator[None]:
        """Take gradient steps at one temperature, a few at a time."""
        self.state[1] = self.state[0]
        trial = np.empty_like(self.state)
        momentum, curvature = 0.0, 1 / temperature
        at_once = max(1, work_per_yield // _work(self.subproblems, self.periods))
        for done in range(0, steps, at_once):
            ascent = Ascent(self.state, trial, momentum, curvature)
            momentum, curvature = climb(
                self.tables, self.workspace, ascent, temperature, min(at_once, steps - done)
            )
            yield


def _rounds(
    subproblems: Subproblems, makespan: int, parameters: DualParameters
) -> Iterator[tuple[float, Multipliers | None]]:
    """Yield what `lagrangian_bounds` does, in ticks and without the jobs that have no work left."""
    origin = min(node.head for job in subproblems.jobs for node in job.nodes)
    origin -= origin % (grain := subproblems.shift_grain or 1)
    length = max(1, (makespan - origin) * parameters.horizon_percent // 100)
    point = _DualPoint(subproblems, _periods(subproblems, origin, length, parameters.first_work))
    tables = point.tables
    cost_ranges = [
        row[n] - row[0] for row, n in zip(tables.end_cost, tables.jobs["max_delay"], strict=True)
    ]
    scale = float(np.average(cost_ranges, weights=tables.jobs["copies"])) or 1.0
    # A period that a shift covers in part is usable in full, which costs the bound a lot.
    by_shifts = Periods(origin, grain, point.periods.number * point.periods.width // grain)
    work_for_shifts = _work(subproblems, by_shifts) if subproblems.shift_grain else 0
    best, gain = point.bound(), np.inf
    yield best, None
    for number in range(parameters.rounds):
        temperature = parameters.first_temperature * scale / 2**number
        work = parameters.first_work * parameters.work_growth**number
        point = point.refined(min(parameters.max_work, max(work, work_for_shifts if number else 0)))
        steps = int(parameters.first_steps * parameters.steps_growth**number)
        before = best
        for count, _ in enumerate(point.improve(temperature, steps, parameters.work_per_yield), 1):
            if count % parameters.yields_per_bound == 0:
                best = max(best, point.bound())
            yield best, None
        best = max(best, point.refined(parameters.certifying_work).bound())
        last_gain, gain = gain, best - before
        yield best, Multipliers(point.periods, point.state[0].copy(), point.tables.capacity)
        # While smoothing costs much, a round without gain does not mean that none will come.
        smoothing = point.bound() - point.bound(temperature)
        if max(gain, last_gain / 2, smoothing / 10) <= parameters.tolerance * best:
            return


def _rows(jobs: list[RelaxedJob]) -> int:
    """Estimate the rows of the tables before building them. Identical jobs count once."""
    distinct = set(jobs)
    return sum(2 * len(job.free) for job in distinct) + sum(
        3 * len(op_type.machines) + (2 * max(1, len(op_type.attendance)) + 1) * len(op_type.workers)
        for op_type in {own.op_type for job in distinct for own in job.free}
    )


def _work(subproblems: Subproblems, periods: Periods) -> int:
    return periods.number * subproblems.work_per_period(coarse=periods.width > 1)


def _periods(subproblems: Subproblems, origin: int, length: int, work: float) -> Periods:
    """Return the finest periods within `work`. Each width divides the next, so they can split."""
    periods = Periods(origin, 1, length)
    while periods.number > 4 and _work(subproblems, periods) > work:
        to_grain = max(1, subproblems.shift_grain // periods.width)
        factor = next((f for f in (2, 3, 5) if to_grain % f == 0), max(2, to_grain))
        periods = Periods(origin, periods.width * factor, -(-periods.number // factor))
    return periods
