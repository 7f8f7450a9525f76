"""What our single-objective pymoo Algorithms have in common."""

import time
from abc import abstractmethod
from typing import Any

import numpy as np
from pymoo.core.algorithm import Algorithm
from pymoo.core.evaluator import Evaluator
from pymoo.core.population import Population
from pymoo.util.display.single import SingleObjectiveOutput

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.kernels.jit import working_clock
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp
from drfjssp_pymoo.problems.evaluated import Evaluated

_ROWS = ("members", "offspring", "best")
_PYMOO_KEYWORDS = (
    *("termination", "output", "display", "callback", "archive"),
    *("return_least_infeasible", "save_history", "verbose", "seed", "evaluator"),
)


class ArrayAlgorithm(Algorithm):
    """An Algorithm that proposes and receives plain arrays, and returns the best row ever seen.

    pymoo's Individuals cost more than decoding does, so they are made only when somebody looks:
    through `pop` or `off`, ask and tell, an archive or an evaluator of their own.

    Attributes:
        members: The population.
        offspring: The latest proposals.
        best: One row: the best feasible one so far, or else the one that violates least.
    """

    problem: DRFJSSP
    random_state: np.random.Generator

    def __init__(self, **pymoo_keywords: Any) -> None:
        for name in pymoo_keywords:  # pymoo would swallow a misspelt one
            one_of(f"{type(self).__name__} keyword", name, [*self._keywords(), *_PYMOO_KEYWORDS])
        nobody = Evaluated.unconstrained(np.empty((0, 0), np.int64), np.empty((0, 1)))
        self.members = self.offspring = self.best = nobody
        super().__init__(**{"output": SingleObjectiveOutput(), **pymoo_keywords})

    @classmethod
    def _keywords(cls) -> list[str]:
        code = cls.__init__.__code__
        return list(code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount])

    @abstractmethod
    def propose(self) -> Ints:
        """Return the chromosomes to evaluate next."""

    @abstractmethod
    def receive(self, offspring: Evaluated) -> None:
        """Take the evaluated proposals, and set `self.members` to the new population."""

    @property
    def best_x(self) -> Ints:
        """The best chromosome so far; empty before the first generation."""
        return self.best.X.ravel()

    @property
    def pop(self) -> Population:
        return self.members.population()

    @pop.setter
    def pop(self, population: Population | None) -> None:
        if population is not None and len(population):
            self.members = Evaluated.of(population)
            self._remember(self.members)

    @property
    def off(self) -> Population:
        return self.offspring.population()

    @off.setter
    def off(self, _: Population | None) -> None:
        """`_take` has kept the offspring as arrays."""

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        if as_drfjssp(problem, self).n_obj != 1:
            raise InputError(f"{type(self).__name__} takes one objective; for several, use NSGA2")

    def _initialize(self) -> None:
        super()._initialize()
        self._clock = working_clock()
        self.seconds = 0.0

    def next(self) -> None:
        watched = type(self.evaluator) is not Evaluator or self.evaluator.callback is not None
        if watched or self.archive is not None or not self.is_initialized:
            super().next()
            return
        X = self.propose()
        self.evaluator.n_eval += len(X)
        self._take(self.problem.evaluated(X, self))
        self.advance()

    def _infill(self) -> Population:
        return Population.new(X=self.propose())

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        if infills is not None:
            self._take(Evaluated.of(infills))

    _initialize_infill = _infill
    _initialize_advance = _advance

    def _take(self, offspring: Evaluated) -> None:
        self.offspring = offspring
        self._remember(offspring)
        self.receive(offspring)
        self._remember(self.members)

    def _remember(self, rows: Evaluated) -> None:
        best = rows.best()
        if not len(self.best) or best.dominates(self.best)[0]:
            self.best = best

    def _set_optimum(self) -> None:
        self.opt = self.best.population()
        # pymoo's time limits count from `start_time`. A checkpoint's pause is left out too.
        self.seconds, self._clock = self.elapsed(), working_clock()
        self.start_time = time.time() - self.seconds

    def elapsed(self) -> float:
        """Seconds of searching so far, without compiling."""
        return self.seconds + working_clock() - self._clock

    def __getstate__(self) -> dict[str, Any]:
        """Rows are stored as plain arrays, so that a checkpoint names no private class."""
        return {name: vars(value) if name in _ROWS else value for name, value in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "best_x" in state:
            rows = _rows_of_the_first_release(state)
        else:
            rows = {name: Evaluated(**state[name]) for name in _ROWS}
        self.__dict__.update(state | rows, _clock=working_clock())


def _rows_of_the_first_release(state: dict[str, Any]) -> dict[str, Evaluated]:
    """Take the arrays out of a checkpoint of release 1.0, which knew no constraints."""
    members = Evaluated.unconstrained(state.pop("X"), state.pop("F"))
    x, value = state.pop("best_x"), state.pop("best_value")
    return {
        "members": members,
        "offspring": Evaluated.unconstrained(*state.pop("_offspring")),
        "best": Evaluated.unconstrained(x[None], np.array([[value]])) if len(x) else members,
    }
