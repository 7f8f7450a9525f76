"""What an annealing walk minimises for each objective, and between which temperatures."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.objectives import CODES, TOTAL_COMPLETION_TIME
from drfjssp_pymoo.kernels.tables import PLACED_ROW, Floats, Records, Shop
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.annealing.state import EXCESS, MOVED, N_MEASURES, WORK, CostFunction


@dataclass(frozen=True)
class LandscapeParameters:
    """Temperatures and slacks are in mean durations; a pair of temperatures is (hot, cold).

    A slope is the weight of the total completion time beside an objective with wide plateaus,
    on which the walk would otherwise have no direction.
    """

    # Sums over jobs. A move delays a queue, so both figures are per root of the number of jobs.
    sum_heat: float = 0.25
    sum_slack: float = 0.4
    sum_cooling: float = 12  # hot over cold
    ruin_heat: tuple[float, float] = (2, 0.15)  # for ruin and recreate, if jobs wait little
    tardiness_cooling: float = 50  # few jobs are late in the end, so differences are small
    ruin_tardiness_heat: tuple[float, float] = (0.9, 0.17)
    tardiness_slope: float = 0.05
    # The number of tardy jobs.
    tardy_job_cost: float = 5
    tardy_jobs_heat: tuple[float, float] = (1.5, 0.03)
    tardy_jobs_slope: float = 0.03
    # Maxima over jobs. The slope is per job, and the weight of the work per machine.
    maximum_heat: tuple[float, float] = (0.15, 0.01)
    maximum_slack: float = 30
    maximum_slope: float = 0.1
    maximum_work: float = 0.7
    # Loads. A delay costs next to nothing, so no trial is given up early. The slope is per job.
    load_heat: tuple[float, float] = (0.1, 0.0001)
    load_slope: float = 0.02
    # With shifts, a small change can cost a night, so the walk must climb higher and look further.
    shift_heat: float = 2.5
    shift_slack: float = 4
    least_cooling: float = 4  # hot over cold, for walks that start cool
    tie_break: float = 1e-5  # the most ticks that earlier ends can be worth to the best schedule
    # Anchored walks. They may pass above the ceiling, but their best schedule may not.
    anchored_heat: tuple[float, float] = (0.6, 0.1)
    anchored_slack: float = 30
    excess_cost: float = 10
    excess_rank: float = 1e6


PARAMETERS = LandscapeParameters()


class Landscape(NamedTuple):
    """What a walk minimises. Costs are scaled to ticks, and so are temperatures."""

    function: CostFunction
    hot: float
    cold: float
    slack: float  # a trial is given up once it delays the jobs by about this much too much
    ruin_hot: float  # ruin and recreate changes only a few jobs at once, so it has its own
    ruin_cold: float

    def heated(self, factor: float) -> "Landscape":
        """The same with its first temperature multiplied, and its last one still well below."""
        hot, ruin_hot, ratio = self.hot * factor, self.ruin_hot * factor, PARAMETERS.least_cooling
        cold, ruin_cold = min(self.cold, hot / ratio), min(self.ruin_cold, ruin_hot / ratio)
        return self._replace(hot=hot, cold=cold, ruin_hot=ruin_hot, ruin_cold=ruin_cold)


def mean_duration(shop: Shop) -> float:
    """The mean of the operations' shortest durations, in ticks; never 0."""
    return float(shop.op_types["shortest"][shop.ops["op_type"]].mean()) or 1.0


def weights(by_measure: Mapping[int, float]) -> Floats:
    """A vector with a weight for each measure; 0 for those not given."""
    vector = np.zeros(N_MEASURES)
    vector[list(by_measure)] = list(by_measure.values())
    return vector


def ceilings(by_measure: Mapping[int, float]) -> Floats:
    """A vector with a ceiling for each measure; infinite for those not given."""
    vector = np.full(N_MEASURES, np.inf)
    vector[list(by_measure)] = list(by_measure.values())
    return vector


def landscape(shop: Shop, objective: str) -> Landscape:
    """The landscape of one built-in objective, chosen by its traits."""
    p, traits, code, total = PARAMETERS, TRAITS[objective], CODES[objective], TOTAL_COMPLETION_TIME
    duration, jobs = mean_duration(shop), len(shop.jobs)
    slack = p.sum_slack * math.sqrt(jobs) * duration * (p.shift_slack if shop.week else 1)
    if traits.unit == "jobs":
        cost = {code: p.tardy_job_cost * duration, total: p.tardy_jobs_slope}
        hot, cold = p.tardy_jobs_heat
    elif traits.over_jobs == "sum":
        cost = {code: 1 / (float(shop.jobs["weight"].mean()) or 1) if traits.is_weighted else 1.0}
        hot = p.sum_heat * math.sqrt(jobs)
        cold = hot / p.sum_cooling
        if traits.counts_from == "due":
            cost[total], cold = p.tardiness_slope, hot / p.tardiness_cooling
    elif traits.over_jobs == "max":
        cost = {code: 1, total: p.maximum_slope / jobs, WORK: p.maximum_work / shop.n_machines}
        (hot, cold), slack = p.maximum_heat, p.maximum_slack * duration
    else:
        column = {"money": "cost", "energy": "power"}.get(traits.unit)
        rate = float(shop.resources[column].max()) if column else 1
        cost = {code: 1 / (rate or 1), total: p.load_slope / jobs}
        (hot, cold), slack = p.load_heat, math.inf
    rank = weights({total: p.tie_break / (duration * jobs * len(shop.ops))})
    rank[code] = cost[code]
    no_anchors = np.zeros(0, PLACED_ROW)
    function = CostFunction(
        weights(cost), rank, no_anchors, traits.needs_loads, ceilings({}), weights({})
    )
    hot *= p.shift_heat if shop.week else 1
    ruin = (hot, cold)
    if traits.over_jobs == "sum":
        ruin = p.ruin_tardiness_heat if traits.counts_from == "due" else p.ruin_heat
    return Landscape(
        function, hot * duration, cold * duration, slack, *(t * duration for t in ruin)
    )


def capped(shop: Shop, objective: str, other: str, ceiling: float) -> Landscape:
    """One objective, with a ceiling on another, given as kernels measure that one."""
    land, code = landscape(shop, objective), CODES[other]
    own, limited = land.function, landscape(shop, other).function
    function = own._replace(
        cost=own.cost + weights({EXCESS: PARAMETERS.excess_cost}),
        rank=own.rank + weights({EXCESS: PARAMETERS.excess_rank}),
        needs_loads=own.needs_loads or limited.needs_loads,
        ceilings=ceilings({code: ceiling}),
        penalties=weights({code: limited.cost[code]}),
    )
    return land._replace(function=function)


def anchored(shop: Shop, objective: str, anchors: Records, ceiling: float) -> Landscape:
    """An objective with a ceiling; each operation off its anchor costs a mean duration."""
    p, code, per_move = PARAMETERS, CODES[objective], mean_duration(shop)
    function = landscape(shop, objective).function
    own = function.cost[code]
    function = function._replace(
        cost=weights({code: own, MOVED: per_move, EXCESS: p.excess_cost * own}),
        rank=weights({code: own, MOVED: per_move, EXCESS: p.excess_rank * own}),
        anchors=anchors,
        ceilings=ceilings({code: ceiling}),
        penalties=weights({code: 1}),
    )
    hot, cold = (heat * per_move for heat in p.anchored_heat)
    return Landscape(function, hot, cold, p.anchored_slack * per_move, hot, cold)
