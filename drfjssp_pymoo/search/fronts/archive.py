"""The non-dominated chromosomes among all that were seen."""

import threading
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.search.fronts.direction import spans

_MAX_POINTS = 200  # each is checked and written in the end, and nobody chooses among more


class Points(NamedTuple):
    """Chromosomes and their objectives, a row for each. The arrays are never changed."""

    X: Ints
    F: Floats


class Archive:
    """Keeps one chromosome for each non-dominated point. Threads may share it.

    Attributes:
        points: Replaced as a whole at each change, so a reader needs no lock.
    """

    def __init__(self, n_genes: int, n_objectives: int, capacity: int = _MAX_POINTS) -> None:
        self.points = Points(np.empty((0, n_genes), np.int64), np.empty((0, n_objectives)))
        self._capacity, self._lock = capacity, threading.Lock()

    def __len__(self) -> int:
        return len(self.points.X)

    def add(self, X: Ints, F: Floats) -> None:
        """Take in feasible chromosomes. One that equals a point replaces it, as a fresh start."""
        with self._lock:
            for x, f in zip(X, F, strict=True):
                old = self.points
                stays = (f > old.F).any(axis=1)
                if not (stays & (f >= old.F).all(axis=1)).any():
                    new = Points(np.vstack([old.X[stays], x]), np.vstack([old.F[stays], f]))
                    self.points = new if len(new.X) <= self._capacity else _thinned(new)


def _thinned(points: Points) -> Points:
    """Drop the point that lies closest to two others, but no end."""
    scaled = points.F / spans(points.F)
    distances = np.sort(abs(scaled[:, None] - scaled).sum(axis=2), axis=1)
    crowding = distances[:, 1:3].sum(axis=1)
    crowding[points.F.argmin(axis=0)] = np.inf
    stays = np.arange(len(scaled)) != crowding.argmin()
    return Points(points.X[stays], points.F[stays])
