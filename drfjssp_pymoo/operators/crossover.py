"""Crossovers (the paper's section 4.5). Their children are feasible."""

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover

from drfjssp_pymoo.kernels import crossing
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.support import Random, job_buffer, probability, shares
from drfjssp_pymoo.problems.drfjssp import as_drfjssp


class MixedCrossover(Crossover):
    """One of the three crossovers per mating, drawn by weight. The defaults are the paper's."""

    def __init__(
        self, single: float = 10, double: float = 5, multi: float = 85, *, prob: float = 1.0
    ) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=probability("prob", prob))
        self.shares = shares({"single": single, "double": double, "multi": multi})

    def _do(self, problem: Any, X: Ints, *, random_state: Random, **kwargs: Any) -> Ints:
        problem = as_drfjssp(problem, self)
        # A copy, since pymoo hands on the parents of the matings that `prob` skips.
        children = problem.checked(np.array(X, order="C").reshape(-1, X.shape[-1]))
        pairs = children.reshape(2, -1, *children.shape[1:])
        styles = np.asarray(random_state.choice(len(self.shares), X.shape[1], p=self.shares))
        genomes = np.empty((2, *children.shape[1:]), np.int64)
        rng = new_rng(random_state)
        crossing.cross(problem.shop, pairs, styles, genomes, job_buffer(problem), rng)
        return np.reshape(pairs, X.shape)


class SinglePointCrossover(MixedCrossover):
    """Exchange the columns after a random point, then replace surplus jobs by missing ones."""

    def __init__(self, *, prob: float = 1.0) -> None:
        super().__init__(single=1, double=0, multi=0, prob=prob)


class DoublePointCrossover(MixedCrossover):
    """Exchange the columns between two random points, then repair likewise."""

    def __init__(self, *, prob: float = 1.0) -> None:
        super().__init__(single=0, double=1, multi=0, prob=prob)


class MultiPointCrossover(MixedCrossover):
    """Keep each parent's order, and exchange the resources of a random half of the operations."""

    def __init__(self, *, prob: float = 1.0) -> None:
        super().__init__(single=0, double=0, multi=1, prob=prob)
