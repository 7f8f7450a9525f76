"""Annealing that notes every non-dominated schedule that it passes through."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel
from drfjssp_pymoo.kernels.objectives import measure_jobs, measure_resources
from drfjssp_pymoo.kernels.rng import Rng
from drfjssp_pymoo.kernels.tables import PLACED_ROW, Floats, Ints, Records, Shop
from drfjssp_pymoo.search.annealing.kernel import anneal
from drfjssp_pymoo.search.annealing.state import CostFunction, Walk

_ONE_TRIAL = ZERO + 1  # any trial costs more work than this
_ROUNDING = 1e-6  # known points come back from the user's unit


class Trail(NamedTuple):
    """Points as kernels measure them: first a row for each of `placed`, then those known before."""

    codes: Ints  # the objectives
    points: Floats  # infinite in a row that is free
    placed: Records  # a schedule a row


def new_trail(shop: Shop, codes: Ints, known: Floats, room: int) -> Trail:
    """Return a trail with room for this many schedules that no `known` point dominates."""
    points = np.vstack([np.full((room, len(codes)), np.inf), known])
    return Trail(codes, points, np.zeros((room, len(shop.ops)), PLACED_ROW))


@kernel
def anneal_with_trail(
    shop: Shop,
    function: CostFunction,
    walk: Walk,
    temperature: float,
    slack: float,
    trials: int,
    rng: Rng,
    trail: Trail,
) -> None:
    """Make this many trials as `anneal` does, and note each schedule that the walk moves to."""
    for _ in range(trials):
        before = walk.status[0].cost
        anneal(shop, function, walk, temperature, slack, _ONE_TRIAL, rng)
        if walk.status[0].cost != before:
            measure_jobs(shop, walk.placed, walk.values)
            measure_resources(shop, walk.placed, walk.workspace.loads, walk.values)
            _note(trail, walk.values, walk.placed)


@inlined
def _note(trail: Trail, values: Floats, placed: Records) -> None:
    """Unless a point is as good, drop those that are worse, and take a free row if there is one."""
    for row in range(len(trail.points)):
        is_as_good = True
        for column in range(len(trail.codes)):
            is_as_good &= trail.points[row, column] <= values[trail.codes[column]] + _ROUNDING
        if is_as_good:
            return
    free = -1
    for row in range(len(trail.placed)):
        is_worse = True
        for column in range(len(trail.codes)):
            is_worse &= trail.points[row, column] >= values[trail.codes[column]]
        if is_worse:
            free = row
            for column in range(len(trail.codes)):
                trail.points[row, column] = np.inf
    if free >= 0:
        for column in range(len(trail.codes)):
            trail.points[free, column] = values[trail.codes[column]]
        for op in range(len(placed)):
            trail.placed[free, op] = placed[op]
