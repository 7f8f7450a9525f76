"""One annealing walk, cooled geometrically over the time that it is given."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import Records, Shop
from drfjssp_pymoo.model.features import PLAIN
from drfjssp_pymoo.search.annealing.kernel import anneal
from drfjssp_pymoo.search.annealing.landscapes import Landscape
from drfjssp_pymoo.search.annealing.state import new_walk

SUPPORTED = PLAIN


@dataclass(frozen=True)
class CoolingParameters:
    """Work is counted in placements of one operation."""

    work_per_second: float = 4e6  # a typical core's; it sizes the work, and the clock ends it
    work_per_step: int = 15_000  # a few milliseconds
    least_steps: int = 20  # so that a short walk still has a range of temperatures
    # These two are per operation squared.
    ample_work: int = 1500  # beyond this, restarts pay better than patience
    scant_work: int = 100  # below this, heat destroys more than the time left can rebuild


PARAMETERS = CoolingParameters()


def cool(
    shop: Shop,
    land: Landscape,
    start: Records,
    seconds: float,
    passed: Callable[[], float],
    random_state: np.random.Generator,
) -> Iterator[Records | None]:
    """Anneal once. After each step, yield the walk's best schedule if it is a new one.

    The walk ends when `passed`, the share of its `seconds` that is gone, reaches 1, or earlier if
    the instance is small.
    """
    p, walk, rng, size = PARAMETERS, new_walk(shop), new_rng(random_state), len(shop.ops)
    walk.placed[:], walk.order[:] = start, start_order(start)
    thoroughness = min(1, seconds * p.work_per_second / (p.scant_work * size**2))
    hot, cold = land.hot * thoroughness, land.cold * thoroughness
    step = min(p.work_per_step, p.ample_work * size**2 // p.least_steps)
    work, reported, share = 0, math.inf, 0.0
    while share < 1:
        temperature = hot ** (1 - share) * cold**share
        anneal(shop, land.function, walk, temperature, land.slack, step, rng)
        work += step
        share = max(passed(), work / (p.ample_work * size**2))
        rank = walk.status[0].best_rank
        yield walk.best.copy() if rank < reported else None
        reported = rank
