"""The Lagrangian dual: the search for the multipliers that give the highest bound.

The dual function has a kink wherever a job's best choice changes, which stalls gradient methods.
So each minimum is replaced by a soft one, -T log(sum(exp(-cost / T))), with a temperature T
(Nesterov 2005). The ascent runs in rounds, each colder, longer and on finer periods than the last.
Bounds always come from the true minima. The last rounds add cuts, where a worker is scarce.

Most general instances have far larger tables, and no search that needs the multipliers. They get a
short sweep from warm to cold instead, sized to the time that the caller can spare.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.cuts import CutParameters, Separator
from drfjssp_pymoo.bounds.lagrangian.periods import Periods
from drfjssp_pymoo.bounds.lagrangian.point import DualPoint, finest_periods, work_of
from drfjssp_pymoo.bounds.lagrangian.subproblems import Subproblems
from drfjssp_pymoo.bounds.relaxation import SUPPORTED, RelaxedJob, in_unit, relaxed_jobs
from drfjssp_pymoo.kernels.tables import Floats
from drfjssp_pymoo.model.features import BASIC, ONLY_FORBIDDING
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance


@dataclass(frozen=True, kw_only=True)
class SweepParameters:
    """The single cooling sweep of a general instance.

    Attributes:
        work_per_second: A typical core's speed. It sizes the sweep; the caller's clock ends it.
        max_work: The size of the tables, for the sake of memory.
        max_width: If the time allows only wider periods, the sweep is not worth making.
        min_steps, max_steps: Fewer do not beat the quick bound, and more add under 1%.
        steps_per_temperature: A change of temperature costs one more.
        coarser: As many steps come first on periods this much wider. They cost little, and find
            the high multipliers of an overloaded lab.
        last_temperature: As a share of the first.
    """

    work_per_second: float = 1.1e8
    max_work: int = 12_000_000
    max_width: int = 4
    min_steps: int = 40
    max_steps: int = 400
    steps_per_temperature: int = 8
    coarser: int = 16
    last_temperature: float = 0.01


@dataclass(frozen=True, kw_only=True)
class DualParameters:
    """How the ascent spends its time. Work is counted in table entries: rows times periods.

    Attributes:
        max_rows: With more, too few periods would fit for the bound to be of use.
        first_work, work_growth, max_work: The size of the tables, round by round. Coarse periods
            find the rough shape of the multipliers cheaply.
        certifying_work: The size for the one evaluation that ends a round. Finer periods give a
            higher bound for the same multipliers.
        yields_per_bound: How often the bound is evaluated within a round, which may be cut short.
        first_steps, steps_growth: Gradient steps, round by round. Colder rounds converge slower.
        first_temperature: As a share of the range of a job's cost. It halves each round.
        horizon_percent: How far the periods reach, against the makespan of a good schedule.
        tolerance: The relative gain below which further rounds are not worth their time.
        rounds_before_cuts: By then the bound is within about 0.5% of what it can be without them.
        cut_temperatures: As shares of the first. Cuts are added before each but the last two.
        cut_steps: Gradient steps at each of those.
    """

    max_rows: int = 40_000
    first_work: int = 60_000
    work_growth: float = 1.5
    max_work: int = 1_000_000
    certifying_work: int = 4_000_000
    yields_per_bound: int = 3
    rounds: int = 12
    first_steps: int = 70
    steps_growth: float = 1.3
    first_temperature: float = 0.01
    horizon_percent: int = 110
    tolerance: float = 2e-4
    rounds_before_cuts: int = 6
    cut_temperatures: tuple[float, ...] = (1 / 8, 1 / 8, 1 / 16, 1 / 32, 1 / 64, 1 / 256)
    cut_steps: int = 250
    cuts: CutParameters = field(default_factory=CutParameters)
    sweep: SweepParameters = field(default_factory=SweepParameters)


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


Bounds = Iterator[tuple[float, Multipliers | None]]


def lagrangian_bounds(
    ticked: TickedInstance,
    objective: str,
    makespan: int,
    parameters: DualParameters = _DEFAULTS,
    seconds: float = math.inf,
) -> Bounds:
    """Yield the best bound so far, in the user's unit; after a round without cuts, its multipliers.

    `makespan`, in ticks, is that of a good schedule. It sets how far the periods reach, and any
    value gives a valid bound. `seconds` is about how long a general instance's sweep should take.
    Nothing is yielded if that is too short, if the objective is not a sum over jobs, if the
    instance has an unsupported feature, or if too many operations differ.
    """
    if TRAITS[objective].over_jobs != "sum" or not ticked.features <= SUPPORTED:
        return
    if _rows(jobs := relaxed_jobs(ticked)) > parameters.max_rows:
        return
    subproblems = Subproblems(ticked, jobs, objective)
    if not subproblems.jobs:
        yield in_unit(ticked, objective, subproblems.done_cost), None
        return
    origin = min(node.head for job in subproblems.jobs for node in job.nodes)
    origin -= origin % (subproblems.shift_grain or 1)
    horizon = Periods(origin, 1, max(1, int(makespan - origin) * parameters.horizon_percent // 100))
    if ticked.features <= BASIC | ONLY_FORBIDDING:
        steps = _rounds(subproblems, horizon, parameters)
    else:
        steps = _sweep(subproblems, horizon, parameters, seconds)
    best = -math.inf
    for bound, multipliers in steps:
        if bound > best:
            best, total = bound, in_unit(ticked, objective, subproblems.done_cost + max(0.0, bound))
        yield total, multipliers


def _rounds(subproblems: Subproblems, horizon: Periods, p: DualParameters) -> Bounds:
    """Yield bounds in ticks, without the jobs that have no work left."""
    origin, _, length = horizon
    point = DualPoint(subproblems, finest_periods(subproblems, origin, length, p.first_work))
    warmest = p.first_temperature * point.cost_range()
    # A period that a shift covers in part is usable in full, which costs the bound a lot.
    grain = subproblems.shift_grain or 1
    by_shifts = Periods(origin, grain, point.periods.number * point.periods.width // grain)
    work_for_shifts = work_of(subproblems, by_shifts) if subproblems.shift_grain else 0
    best, gain, may_cut = point.bound(), np.inf, True
    yield best, None
    for number in range(p.rounds):
        temperature, work = warmest / 2**number, p.first_work * p.work_growth**number
        point = point.refined(min(p.max_work, max(work, work_for_shifts if number else 0)))
        before = best
        for bound in _climb(point, [temperature], int(p.first_steps * p.steps_growth**number), p):
            best = max(best, bound)
            yield best, None
        last_gain, gain = gain, best - before
        yield best, Multipliers(point.periods, point.state[0].copy(), point.tables.capacity)
        # While smoothing costs much, a round without gain does not mean that none will come.
        smoothing = point.bound() - point.bound(temperature)
        has_converged = max(gain, last_gain / 2, smoothing / 10) <= p.tolerance * best
        if may_cut and (has_converged or number + 1 == p.rounds_before_cuts):
            may_cut, with_cuts = False, _cut_rounds(point, warmest, p)
            if first := next(with_cuts, None):
                yield from chain([first], with_cuts)
                return
        if has_converged:
            return


def _cut_rounds(point: DualPoint, warmest: float, p: DualParameters) -> Bounds:
    """Go on with more cuts each round. Yield nothing if none is broken to begin with."""
    temperatures = [warmest * share for share in p.cut_temperatures]
    separator = Separator(point, temperatures[-3], p.cuts)
    for number, temperature in enumerate(temperatures):
        if cuts := separator.broken(point) if number < len(temperatures) - 2 else []:
            point = DualPoint(point.subproblems.with_cuts(cuts), point.periods, point)
        elif not number:
            return
        for bound in _climb(point, [temperature], p.cut_steps, p):
            yield bound, None


def _sweep(subproblems: Subproblems, horizon: Periods, p: DualParameters, seconds: float) -> Bounds:
    """Cool once, on the finest periods that the time allows: coarse ones lose short operations."""
    own, work = p.sweep, seconds * p.sweep.work_per_second
    step_work = min(own.max_work, work / own.min_steps)
    periods = finest_periods(subproblems, horizon.origin, horizon.number, step_work)
    if periods.width > own.max_width and step_work < own.max_work:
        return
    steps = int(min(own.max_steps, work / work_of(subproblems, periods)))
    coarse = Periods(periods.origin, periods.width * own.coarser, -(-periods.number // own.coarser))
    point = DualPoint(subproblems, coarse)
    warmest = p.first_temperature * point.cost_range()
    for _ in point.improve([warmest], steps):
        yield 0.0, None
    periods = periods._replace(number=coarse.number * own.coarser)
    point = DualPoint(subproblems, periods, point)
    shares = np.geomspace(1, own.last_temperature, steps // own.steps_per_temperature + 1)
    temperatures = (warmest * shares).tolist()
    for bound in _climb(point, temperatures, own.steps_per_temperature, p):
        yield bound, None


def _climb(
    point: DualPoint, temperatures: list[float], steps: int, p: DualParameters
) -> Iterator[float]:
    """Improve the point, and yield the latest of its bounds that was evaluated."""
    bound = 0.0
    for count, _ in enumerate(point.improve(temperatures, steps), 1):
        if count % p.yields_per_bound == 0:
            bound = point.bound()
        yield bound
    yield point.refined(p.certifying_work).bound()


def _rows(jobs: list[RelaxedJob]) -> int:
    """Estimate the rows of the tables before building them. Identical jobs count once."""
    distinct = set(jobs)
    return sum(2 * len(job.free) for job in distinct) + sum(
        3 * len(op_type.machines) + (2 * max(1, len(op_type.attendance)) + 1) * len(op_type.workers)
        for op_type in {own.op_type for job in distinct for own in job.free}
    )
