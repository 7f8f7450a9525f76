"""Annealing runs: what each objective looks like to the walk, and how it cools."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels import objectives as codes
from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import PLACED_ROW, Floats, Records, Shop
from drfjssp_pymoo.search.annealing.kernel import anneal
from drfjssp_pymoo.search.annealing.state import EXCESS, MOVED, N_MEASURES, WORK, Goal, new_walk

PLACEMENTS_PER_SECOND = 4e6
"""A typical core's pace. It only sizes the work; limits are kept by the clock."""
_PLACEMENTS_PER_STEP = 15_000
_AMPLE_WORK = 1500  # times operations squared: beyond this, restarts pay better than patience
_SCANT_WORK = 100  # below this, heat destroys more than the time left can rebuild


class Landscape(NamedTuple):
    """What a walk minimises. Costs are scaled to ticks, and so are temperatures."""

    goal: Goal
    hot: float
    cold: float
    slack: float


def mean_duration(shop: Shop) -> float:
    return float(shop.op_types["shortest"][shop.ops["op_type"]].mean()) or 1.0


def weights(by_measure: Mapping[int, float]) -> Floats:
    vector = np.zeros(N_MEASURES)
    vector[list(by_measure)] = list(by_measure.values())
    return vector


def landscape(shop: Shop, code: int) -> Landscape:
    """Objectives with wide plateaus get a slope from measures that tend to go with them."""
    duration, jobs = mean_duration(shop), len(shop.jobs)
    per_weight = 1 / (float(shop.jobs["weight"].mean()) or 1)
    total = codes.TOTAL_COMPLETION_TIME
    queue_heat, slack = 0.25 * math.sqrt(jobs), 0.4 * math.sqrt(jobs) * duration
    # With shifts, a small change can cost a night, so the walk must climb higher and look further.
    warmth, slack = (2.5, 4 * slack) if shop.week else (1, slack)
    match code:
        case codes.TOTAL_COMPLETION_TIME:
            cost, heat = {code: 1.0}, (queue_heat, queue_heat / 12)
        case codes.WEIGHTED_COMPLETION_TIME:
            cost, heat = {code: per_weight}, (queue_heat, queue_heat / 12)
        case codes.TOTAL_TARDINESS:
            cost, heat = {code: per_weight, total: 0.05}, (queue_heat, queue_heat / 50)
        case codes.TARDY_JOBS:
            cost, heat = {code: 5 * duration, total: 0.03}, (1.5, 0.03)
        case codes.MAKESPAN | codes.MAX_LATENESS:
            cost = {code: 1, total: 0.1 / jobs, WORK: 0.7 / shop.n_machines}
            heat, slack = (0.15, 0.01), 30 * duration
        case _:
            rates = {codes.LABOR_COST: "cost", codes.ENERGY: "power"}
            rate = shop.resources[rates[code]].max() if code in rates else 1
            cost = {code: 1 / (float(rate) or 1), total: 0.02 / jobs}
            heat, slack = (0.1, 0.0001), math.inf
    rank = weights({total: 1e-5 / (duration * jobs * len(shop.ops))})  # only breaks ties
    rank[code] = cost[code]
    goal = Goal(
        weights(cost), rank, np.zeros(0, PLACED_ROW), code >= codes.WORKER_IMBALANCE, code, math.inf
    )
    return Landscape(goal, warmth * heat[0] * duration, heat[1] * duration, slack)


def cool(
    shop: Shop,
    land: Landscape,
    start: Records,
    seconds: float,
    passed: Callable[[], float],
    random_state: np.random.Generator,
) -> Iterator[Records | None]:
    """Anneal once. After each step, yield the walk's best schedule if it is a new one.

    The run ends when `passed`, the share of its `seconds` that is gone, reaches 1, or earlier if
    the instance is small.
    """
    walk, rng, size = new_walk(shop), new_rng(random_state), len(shop.ops)
    walk.placed[:], walk.order[:] = start, start_order(start)
    walk.status[0] = (size, math.inf, math.inf)
    thoroughness = min(1, seconds * PLACEMENTS_PER_SECOND / (_SCANT_WORK * size**2))
    hot, cold = land.hot * thoroughness, land.cold * thoroughness
    step = min(_PLACEMENTS_PER_STEP, _AMPLE_WORK * size**2 // 20)
    work, reported, share = 0, math.inf, 0.0
    while share < 1:
        temperature = hot ** (1 - share) * cold**share
        anneal(shop, land.goal, walk, temperature, land.slack, step, rng)
        work += step
        share = max(passed(), work / (_AMPLE_WORK * size**2))
        rank = walk.status[0].best_rank
        yield walk.best.copy() if rank < reported else None
        reported = rank


def compromise(shop: Shop, objectives: Sequence[int], importance: Floats) -> Landscape:
    """A weighted sum of objectives, for short, cool walks from a good schedule."""
    lands = [landscape(shop, code) for code in objectives]
    in_ticks = [land.goal.cost[code] for land, code in zip(lands, objectives, strict=True)]
    # The objective that weighs least keeps its own scale, so that none is too hot.
    scaled = importance / max(1e-12, (importance / in_ticks).min())
    cost = weights(dict(zip(objectives, scaled, strict=True)))
    goal = lands[0].goal._replace(
        cost=cost, rank=cost, needs_loads=max(objectives) >= codes.WORKER_IMBALANCE
    )
    hot = 2 * max(land.cold for land in lands)
    return Landscape(goal, hot, hot / 4, 10 * mean_duration(shop))


def steadying(shop: Shop, code: int, anchors: Records, ceiling: float) -> Landscape:
    """An objective with a ceiling; each operation off its anchor costs a mean duration."""
    land, per_move = landscape(shop, code), mean_duration(shop)
    own = land.goal.cost[code]
    goal = land.goal._replace(
        cost=weights({code: own, MOVED: per_move, EXCESS: 10 * own}),
        rank=weights({code: own, MOVED: per_move, EXCESS: 1e6 * own}),
        anchors=anchors,
        capped=code,
        ceiling=ceiling,
    )
    return Landscape(goal, 0.6 * per_move, 0.1 * per_move, 30 * per_move)
