"""One ruin-and-recreate walk, cooled geometrically over the time that it is given."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.search.annealing.landscapes import Landscape
from drfjssp_pymoo.search.ruin_recreate.walk import RuinWalk

SUPPORTED = frozenset(Feature)
"""The builder keeps the rules, so a new one needs nothing here."""


@dataclass(frozen=True)
class RuinCoolingParameters:
    """Work is counted in bookings of one operation."""

    work_per_step: int = 6000  # a few milliseconds
    least_steps: int = 20  # so that a short walk still has a range of temperatures
    ample_work: int = 600  # per operation squared; beyond this, restarts pay better than patience
    steps_per_report: int = 8  # a report costs about as much as a step


PARAMETERS = RuinCoolingParameters()


def cool(
    wide: WideTables,
    land: Landscape,
    start: Records,
    passed: Callable[[], float],
    random_state: np.random.Generator,
) -> Iterator[Records | None]:
    """Anneal once. After each step, yield None or a new best schedule.

    The walk ends when `passed`, the share of its time that is gone, reaches 1, or earlier if the
    instance is small.
    """
    p, walk, ample = PARAMETERS, RuinWalk(wide), PARAMETERS.ample_work * len(start) ** 2
    walk.begin(land.function, start, random_state)
    work, steps, share = min(p.work_per_step, ample // p.least_steps), 0, 0.0
    reported = (math.inf, math.inf)
    while share < 1:
        walk.advance(land.ruin_hot ** (1 - share) * land.ruin_cold**share, work)
        steps += 1
        share = max(passed(), steps * work / ample)
        if walk.best_rank < reported and (share >= 1 or steps % p.steps_per_report == 1):
            reported = walk.best_rank
            yield walk.best()
        else:
            yield None
