"""Crossovers that keep some columns of one parent, and take the rest in the other's order.

A column moves whole, so an operation keeps the machine, worker and waits that it had in the parent
that it comes from. The children are feasible.
"""

from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.crossover import Crossover

from drfjssp_pymoo.kernels.tables import JOB, Ints
from drfjssp_pymoo.operators.support import Random, column_operations, probability
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp

Mask = NDArray[np.bool_]


class _PairCrossover(Crossover):
    """Two children of two parents."""

    def __init__(self, *, prob: float = 1.0) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=probability("prob", prob))

    @abstractmethod
    def _cross(self, problem: DRFJSSP, pairs: Ints, random_state: Random) -> Ints:
        """Return the children of parents shaped (2, matings, layers, operations), shaped alike."""

    def _do(self, problem: Any, X: Ints, *, random_state: Random, **kwargs: Any) -> Ints:
        problem = as_drfjssp(problem, self)
        genes = problem.checked(X.reshape(-1, X.shape[-1]))
        pairs = genes.reshape(2, -1, *genes.shape[1:])
        return self._cross(problem, pairs, random_state).reshape(X.shape)


class TimeCutCrossover(_PairCrossover):
    """One parent's schedule up to a random time, then the other operations in the other's order.

    The early part decodes as it did, so what fitted well there still fits.
    """

    def _cross(self, problem: DRFJSSP, pairs: Ints, random_state: Random) -> Ints:
        _, matings, _, size = pairs.shape
        starts = problem.arrays(pairs.reshape(2 * matings, -1)).start.reshape(2, matings, size)
        cuts = starts[0, np.arange(matings), random_state.integers(size, size=matings)]
        is_early = starts < cuts[:, None]
        operations = column_operations(pairs)
        own = np.take_along_axis(is_early, operations, axis=-1)
        others = ~np.take_along_axis(is_early, operations[::-1], axis=-1)
        is_in_front = np.arange(size) < own.sum(axis=-1, keepdims=True)
        return _merged(pairs, own, others, is_in_front)


class POX(_PairCrossover):
    """Precedence operation crossover: a random set of jobs keeps its columns in each parent.

    The other jobs fill the remaining columns in the order that they have in the other parent.
    """

    def _cross(self, problem: DRFJSSP, pairs: Ints, random_state: Random) -> Ints:
        kept = self._kept_jobs(random_state.random((pairs.shape[1], len(problem.shop.jobs))) < 0.5)
        own = np.take_along_axis(kept, pairs[:, :, JOB], axis=-1)
        others = ~np.take_along_axis(kept, pairs[::-1, :, JOB], axis=-1)
        return _merged(pairs, own, others, own)

    def _kept_jobs(self, chosen: Mask) -> Mask:
        return np.array([chosen, chosen])


class JOX(POX):
    """Job-based order crossover: as `POX`, but the second child keeps the other set of jobs."""

    def _kept_jobs(self, chosen: Mask) -> Mask:
        return np.array([chosen, ~chosen])


def _merged(pairs: Ints, own: Mask, others: Mask, places: Mask) -> Ints:
    """Put a parent's `own` columns at `places`, and its mate's `others` everywhere else."""
    columns = pairs.swapaxes(-1, -2)
    children = np.empty_like(columns)
    children[places], children[~places] = columns[own], columns[::-1][others]
    return np.ascontiguousarray(children.swapaxes(-1, -2))
