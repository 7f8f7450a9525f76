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
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp

_PYMOO_KEYWORDS = (
    *("termination", "output", "display", "callback", "archive"),
    *("save_history", "verbose", "seed", "evaluator"),
)


class ArrayAlgorithm(Algorithm):
    """An Algorithm that proposes and receives plain arrays, and returns the best row ever seen.

    pymoo's Individuals cost more than decoding does, so they are made only when somebody looks:
    through `pop` or `off`, ask and tell, an archive or an evaluator of their own.
    """

    problem: DRFJSSP
    random_state: np.random.Generator

    def __init__(self, **pymoo_keywords: Any) -> None:
        for name in pymoo_keywords:  # pymoo would swallow a misspelt one
            one_of(f"{type(self).__name__} keyword", name, [*self._keywords(), *_PYMOO_KEYWORDS])
        self.X: Ints = np.empty((0, 0), np.int64)
        self.F: Floats = np.empty((0, 1))
        self.best_x: Ints = np.empty(0, np.int64)
        self.best_value = np.inf
        self._offspring = self.X, self.F
        super().__init__(**{"output": SingleObjectiveOutput(), **pymoo_keywords})

    @classmethod
    def _keywords(cls) -> list[str]:
        code = cls.__init__.__code__
        return list(code.co_varnames[1 : code.co_argcount + code.co_kwonlyargcount])

    @abstractmethod
    def propose(self) -> Ints:
        """Return the chromosomes to evaluate next."""

    @abstractmethod
    def receive(self, X: Ints, F: Floats) -> None:
        """Take the evaluated proposals, and set `self.X` and `self.F` to the new population."""

    @property
    def pop(self) -> Population:
        return _population(self.X, self.F)

    @pop.setter
    def pop(self, population: Population | None) -> None:
        if population is not None and len(population):
            self.X, self.F = population.get("X", "F")
            self._remember(self.X, self.F)

    @property
    def off(self) -> Population:
        return _population(*self._offspring)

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
        self._take(X, self.problem.evaluate(X))
        self.advance()

    def _infill(self) -> Population:
        return Population.new(X=self.propose())

    def _advance(self, infills: Population | None = None, **kwargs: Any) -> None:
        if infills is not None:
            self._take(*infills.get("X", "F"))

    _initialize_infill = _infill
    _initialize_advance = _advance

    def _take(self, X: Ints, F: Floats) -> None:
        self._offspring = X, F
        self._remember(X, F)
        self.receive(X, F)
        self._remember(self.X, self.F)

    def _remember(self, X: Ints, F: Floats) -> None:
        best = int(F[:, 0].argmin())
        if F[best, 0] < self.best_value or not len(self.best_x):
            self.best_x, self.best_value = X[best].copy(), float(F[best, 0])

    def _set_optimum(self) -> None:
        self.opt = _population(self.best_x[None], np.array([[self.best_value]]))
        # pymoo's time limits count from `start_time`; moving it leaves compiling out.
        self.seconds, self._clock = self.elapsed(), working_clock()
        self.start_time = time.time() - self.seconds

    def elapsed(self) -> float:
        """Seconds of searching so far, without compiling."""
        return self.seconds + working_clock() - self._clock

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _clock=working_clock())  # a checkpoint's pause does not count


def _population(X: Ints, F: Floats) -> Population:
    population = Population.new(X=X, F=F)
    for individual in population:
        individual.evaluated.update("FGH")
    return population
