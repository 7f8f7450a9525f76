"""What a walk minimises for each objective, and between which temperatures."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from drfjssp_pymoo.kernels.objectives import CODES, TOTAL_COMPLETION_TIME
from drfjssp_pymoo.kernels.tables import Ints, Records, Shop
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.cost_function import CEILING_PENALTY, MOVED, CostFunction, by_measure


class SetupParameters(NamedTuple):
    """A walk cools from hot to cold, both in mean durations.

    A slope is the weight of the total completion time beside an objective with wide plateaus,
    on which the walk would otherwise have no direction.
    """

    sum_hot: float = 1.6
    sum_cold: float = 0.15
    tardiness_hot: float = 1.5
    tardiness_cold: float = 0.22
    tardiness_slope: float = 0.05  # also for the number of tardy jobs
    maximum_hot: float = 0.3
    maximum_cold: float = 0.018
    maximum_slope: float = 0.02  # per branch of a job
    maximum_shift_slope: float = 0.3  # replaces that with shifts: nights widen the plateaus
    load_hot: float = 0.1
    load_cold: float = 0.0001
    load_slope: float = 0.02  # per branch of a job
    # Replanning.
    move_price: float = 0.3  # what a move of weight 1 must gain
    anchored_hot: float = 6  # these two are in that price
    anchored_cold: float = 0.3
    first_objective: float = 10  # its weight beside a second one


PARAMETERS = SetupParameters()

_TARDY_JOB_COST = 5  # in mean durations
_TIE_BREAK = 1e-5  # roughly how many ticks earlier ends are worth to the best schedule
# A walk may pass above a ceiling, but its best schedule may not.
_CEILING_COST, _CEILING_TRUE_COST = 10, 1e6


class AnnealingSetup(NamedTuple):
    """What a walk minimises. Costs are scaled to ticks, and so are temperatures."""

    function: CostFunction
    hot: float
    cold: float

    def heated(self, factor: float) -> "AnnealingSetup":
        """The same with its temperatures multiplied; but the last one is never raised."""
        return self._replace(hot=self.hot * factor, cold=self.cold * min(1, factor))


def mean_duration(shop: Shop) -> float:
    """The mean of the operations' shortest durations, in ticks; never 0."""
    return float(shop.op_types["shortest"][shop.ops["op_type"]].mean()) or 1.0


def annealing_setup(shop: Shop, objective: str, p: SetupParameters = PARAMETERS) -> AnnealingSetup:
    """The setup for one built-in objective, chosen by its traits."""
    traits, code, total = TRAITS[objective], CODES[objective], TOTAL_COMPLETION_TIME
    duration, branches = mean_duration(shop), len(shop.jobs)
    cost = {code: tick_rate(shop, objective)}
    if traits.over_jobs == "sum" and traits.counts_from == "due":
        hot, cold, cost[total] = p.tardiness_hot, p.tardiness_cold, p.tardiness_slope
    elif traits.over_jobs == "sum":
        hot, cold = p.sum_hot, p.sum_cold
    elif traits.over_jobs == "max":
        hot, cold = p.maximum_hot, p.maximum_cold
        cost[total] = (p.maximum_shift_slope if shop.week else p.maximum_slope) / branches
    else:
        hot, cold, cost[total] = p.load_hot, p.load_cold, p.load_slope / branches
    true_cost = {total: _TIE_BREAK / (duration * branches * len(shop.ops)), code: cost[code]}
    function = CostFunction(
        cost=by_measure(cost),
        true_cost=by_measure(true_cost),
        ceilings=by_measure({}, math.inf),
        penalties=by_measure({}),
    )
    return AnnealingSetup(function, hot * duration, cold * duration)


def tick_rate(shop: Shop, objective: str) -> float:
    """How many ticks of delay one unit of an objective, as kernels measure it, is worth."""
    traits = TRAITS[objective]
    if traits.unit == "jobs":
        return _TARDY_JOB_COST * mean_duration(shop)
    if traits.is_weighted:
        return 1 / (float(shop.jobs["weight"].mean()) or 1)
    column = {"money": "cost", "energy": "power"}.get(traits.unit)
    return 1 / (float(shop.resources[column].max()) or 1) if column else 1.0


def capped(shop: Shop, setup: AnnealingSetup, ceilings: Mapping[str, float]) -> AnnealingSetup:
    """A setup with ceilings on objectives, given as kernels measure those."""
    own, limits = setup.function, {CODES[name]: ceiling for name, ceiling in ceilings.items()}
    function = own._replace(
        cost=own.cost + by_measure({CEILING_PENALTY: _CEILING_COST}),
        true_cost=own.true_cost + by_measure({CEILING_PENALTY: _CEILING_TRUE_COST}),
        ceilings=by_measure(limits, math.inf),
        penalties=by_measure({CODES[name]: tick_rate(shop, name) for name in ceilings}),
    )
    return setup._replace(function=function)


def anchored(
    shop: Shop,
    n_jobs: int,
    objectives: Sequence[str],
    anchors: Records,
    attendants: Ints,
    helpers: Ints,
    leeway: int,
) -> AnnealingSetup:
    """Objectives beside which each move has a price. Of two, the first counts far more."""
    p, price = PARAMETERS, PARAMETERS.move_price * mean_duration(shop)
    cost = {MOVED: price}
    for rank, name in enumerate(reversed(objectives)):
        # A move is worth the same share of a maximum over the jobs as of a sum.
        jobs = n_jobs if TRAITS[name].over_jobs == "max" else 1
        cost[CODES[name]] = tick_rate(shop, name) * jobs * p.first_objective**rank
    weights, unlimited = by_measure(cost), by_measure({}, math.inf)
    function = CostFunction(
        weights, weights, unlimited, by_measure({}), anchors, attendants, helpers, leeway
    )
    return AnnealingSetup(function, p.anchored_hot * price, p.anchored_cold * price)
