"""Spending a front's time where it has gaps.

A gap is a box in which a new point could lie: all values below one of the front's local upper
bounds. With two objectives, those are the corners between neighbours, and the two open ends. A
gap that is known to be empty gets no time.
"""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.fronts.archive import Archive
from drfjssp_pymoo.search.fronts.direction import Direction, log_uniform, spans
from drfjssp_pymoo.search.fronts.region import Region
from drfjssp_pymoo.search.fronts.search import DirectedSearch


@dataclass(frozen=True)
class GapParameters:
    """Sizes are shares of the front's range in each objective."""

    candidates: int = 6  # gaps drawn for each walk; the largest and least tried is taken
    max_draws: int = 60  # to find that many that are not known to be empty
    open_side: float = 0.2  # the size of a side that no point bounds
    min_size: float = 0.1  # added to every size: a new point may also replace its neighbours
    min_gain: float = 0.02  # how far below the corner a walk aims; at least one tick
    concentration: float = 3  # of the Dirichlet weights; higher is more even
    penalty: tuple[float, float] = (3, 30)  # a low one lets the walk cut across a ceiling
    # A walk's length is drawn between these numbers of sweeps, and its heat follows its length.
    sweeps: tuple[float, float] = (4, 150)
    heat: tuple[float, float] = (0.7, 7)
    sweeps_for_full_heat: float = 15
    longest_walk: float = 0.04  # a share of one thread's time


PARAMETERS = GapParameters()


def gap_beside(F: Floats, point: int, better: int, order: Ints) -> Floats:
    """Return the upper corner of a gap that holds values just below a point in one objective.

    The box is widened in the other objectives, in this order, until it would take in a point.
    """
    corner: Floats = np.nextafter(F[point], np.inf)
    corner[better] = F[point, better]
    for column in order[order != better]:
        corner[column] = np.inf
        corner[column] = F[(corner > F).all(axis=1), column].min(initial=np.inf)
    return corner


class GapSearch:
    """Walks from an archive's points into its gaps. Threads may share it.

    Args:
        offer: Is given the chromosomes that a walk found, and adds them to the archive.
        seconds: Roughly how long each thread has.
    """

    def __init__(
        self,
        encoding: Encoding,
        objectives: Sequence[str],
        archive: Archive,
        offer: Callable[[Ints], object],
        seconds: float,
        region: Region,
    ) -> None:
        self._region = region
        self._objectives, self._archive, self._offer = objectives, archive, offer
        self._search = DirectedSearch(encoding, objectives)
        self._longest = max(PARAMETERS.longest_walk * seconds, self._search.seconds_per_sweep)
        is_integral = [TRAITS[name].unit in ("time", "jobs") for name in objectives]
        self._ticks = np.where(is_integral, [encoding.scale(name) for name in objectives], 0)
        self._tries, self._lock = Counter[bytes](), threading.Lock()

    def walk(self, random_state: np.random.Generator, is_over: Callable[[], bool]) -> float:
        """Make one walk, and return how many seconds a typical core needs for it."""
        p, names, search = PARAMETERS, self._objectives, self._search
        X, F = self._archive.points
        point, corner = self._choose(F, random_state)
        weights = random_state.dirichlet(np.full(len(names), p.concentration)) / spans(F)
        # A ceiling at the corner itself would be met by the points that bound the gap.
        limits = corner - np.maximum(self._ticks, p.min_gain * spans(F))
        direction = Direction(
            dict(zip(names, weights, strict=True)),
            main_objective=names[int(random_state.integers(len(names)))],
            ceilings=dict(zip(names, limits, strict=True)),
            penalty=log_uniform(p.penalty, random_state),
        )
        sweeps = min(log_uniform(p.sweeps, random_state), self._longest / search.seconds_per_sweep)
        heat = log_uniform(p.heat, random_state) * min(1, sweeps / p.sweeps_for_full_heat)
        seconds = sweeps * search.seconds_per_sweep
        self._offer(search.improve(X[point], direction, seconds, heat, random_state, is_over, F))
        return seconds

    def _choose(self, F: Floats, random_state: np.random.Generator) -> tuple[int, Floats]:
        """Return a point to start from, and the corner of a gap beside it."""
        p, ranges, gaps = PARAMETERS, spans(F), []
        for _ in range(p.max_draws):
            point, better = (int(random_state.integers(n)) for n in F.shape)
            corner = gap_beside(F, point, better, random_state.permutation(F.shape[1]))
            sides = np.where(np.isinf(corner), p.open_side, (corner - F[point]) / ranges)
            promise = (p.min_size + sides.sum()) / (1 + self._tries[corner.tobytes()]) ** 2
            gaps.append((0 if self._region.is_empty(corner) else promise, point, corner))
            if sum(gap[0] > 0 for gap in gaps) == p.candidates:
                break
        _, point, corner = max(gaps, key=lambda gap: gap[0])
        with self._lock:
            self._tries[corner.tobytes()] += 1
        return point, corner
