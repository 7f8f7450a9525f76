"""What `AutoSearch` does where kernels cannot compute the problem's values."""

import itertools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.support import varied
from drfjssp_pymoo.operators.vns import VNS
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.incumbent import Incumbent
from drfjssp_pymoo.search.portfolio import Portfolio


@dataclass(frozen=True)
class BlackBoxParameters:
    """A round tries a few moves on each of some copies of the walk, and goes on from the best."""

    relaxation_share: float = 0.3  # of the budget
    copies: int = 4  # they share the cost of a call; few, since a user's function may be slow
    tries: int = 5  # one for each neighbourhood
    max_stall: float = 0.5  # rounds without a gain before a restart, per operation
    max_kicks: int = 4


PARAMETERS = BlackBoxParameters()


class BlackBoxSearch:
    """For a user's function, constraint or subclass: iterated VNS, judged by `problem.evaluate`.

    If the objective has a built-in name, the compiled searches first solve the relaxation that
    knows nothing else, and propose their schedules. Its bound is passed on only where constraints
    are all that was relaxed.
    """

    def __init__(self, problem: DRFJSSP, budget: Budget, algorithm: Any) -> None:
        self._problem, self._budget, self._algorithm = problem, budget, algorithm
        self._threads = itertools.count()

    def __call__(self, incumbent: Incumbent, random_state: np.random.Generator) -> Steps:
        objective = self._problem.objectives[0]
        if isinstance(objective, str) and next(self._threads) == 0:
            relaxing = self._solve_relaxation(objective, incumbent, random_state)
            yield from self._budget.until(PARAMETERS.relaxation_share, relaxing)
        yield from self._iterate(incumbent, random_state)

    def _solve_relaxation(
        self, objective: str, incumbent: Incumbent, random_state: np.random.Generator
    ) -> Steps:
        relaxation, share = self._problem.with_objectives([objective]), PARAMETERS.relaxation_share
        relaxed = Incumbent(
            relaxation.encoding, incumbent.x, relaxation.score, incumbent.offer_chromosome
        )
        budget = replace(
            self._budget,
            seconds=share * self._budget.seconds,
            progress=lambda: self._budget.progress() / share,
            threads=1,
        )
        for _ in Portfolio(relaxed, budget, objective).steps(0, random_state):
            if not self._problem.is_overridden:
                incumbent.raise_bound(relaxed.lower_bound)
            if relaxed.is_proven:
                return
            yield

    def _iterate(self, incumbent: Incumbent, random_state: np.random.Generator) -> Steps:
        p, problem, algorithm = PARAMETERS, self._problem, self._algorithm
        vns, stalled = VNS(budget=p.tries), 0
        walk = problem.evaluated(incumbent.x[None], algorithm)
        while True:
            tried = vns.search(problem, walk[[0] * p.copies], random_state, algorithm)
            stalled = 0 if tried.dominates(walk).any() else stalled + 1
            walk = tried.best()
            if (walk.violation[0], walk.F[0, 0]) < (incumbent.violation, incumbent.value):
                incumbent.offer_chromosome(walk.X[0])
            if stalled > p.max_stall * problem.n_operations:
                walk = problem.evaluated(self._kicked(incumbent.x, random_state), algorithm)
                stalled = 0
            yield

    def _kicked(self, x: Ints, random_state: np.random.Generator) -> Ints:
        genes = self._problem.layers(x[None])
        for _ in range(random_state.integers(1, PARAMETERS.max_kicks + 1)):
            genes = varied(self._problem, genes, random_state)
        return np.reshape(genes, (1, -1))
