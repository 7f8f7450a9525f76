"""The default search as a pymoo Algorithm."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pymoo.termination.max_time import TimeBasedTermination

from drfjssp_pymoo.algorithms.base import ArrayAlgorithm
from drfjssp_pymoo.algorithms.black_box import BlackBoxSearch
from drfjssp_pymoo.bounds.quick import quick_bound
from drfjssp_pymoo.errors import InfeasibleError, number, warn
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.operators.sampling import MLAST
from drfjssp_pymoo.problems.evaluated import Evaluated
from drfjssp_pymoo.search.budget import Budget, Steps, follow
from drfjssp_pymoo.search.incumbent import Incumbent
from drfjssp_pymoo.search.portfolio import Portfolio
from drfjssp_pymoo.search.precompile import precompile

GENERATION_SECONDS = 0.1
STEPS_PER_GENERATION = 20
_USUAL_GENERATIONS, _MAX_GENERATIONS = 100, 10_000  # size the work where there is no time limit


class AutoSearch(ArrayAlgorithm):
    """Beam and local searches, a lower bound and, on small instances, CP-SAT, for one objective.

    Give it a problem with `waits=True`. It spreads its phases over the termination, and stops
    early at a proof. Under a time limit it uses the problem's threads, and a generation is a tenth
    of a second. Under any other termination a generation is a fixed amount of work on one thread,
    without CP-SAT, so that a seed gives the same result every time.

    Args:
        time_limit: In seconds, unless `minimize` gets a termination.
        warm_start: A schedule to start from.

    Attributes:
        lower_bound: No schedule has a smaller value; None for a user's function or a subclass
            that overrides the evaluation.
        infeasibility: If the search has proven that no schedule exists, the error that says why.
    """

    infeasibility: InfeasibleError | None = None
    # `solve` sets these two for fronts. They are not part of the public interface.
    observe: Callable[[Ints], object] | None = None
    needs_bound = True

    def __init__(
        self,
        time_limit: float = 10,
        *,
        warm_start: Iterable[Assignment] | None = None,
        **pymoo_keywords: Any,
    ) -> None:
        termination = TimeBasedTermination(number("time_limit", time_limit, 0.001))
        super().__init__(**{"termination": termination, **pymoo_keywords})
        self.warm_start = None if warm_start is None else tuple(warm_start)
        self.lower_bound: float | None = None
        self._incumbent: Incumbent | None = None
        self._threads: list[Steps] = []

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        self._time_limit: float | None = getattr(self.termination, "max_time", None)
        if not problem.waits:
            message = "AutoSearch loses much without the wait layer; set waits=True (in TOML: true)"
            warn(message, level=4)

    def propose(self) -> Ints:
        if not self.is_initialized:
            precompile(is_basic=self.problem.encoding.is_basic)
            objective = self.problem.objectives[0]
            if isinstance(objective, str) and not self.problem.is_overridden:
                self.lower_bound = quick_bound(self.problem.ticked, objective)
            first = MLAST()(self.problem, 1, random_state=self.random_state).get("X")
            warm = [] if self.warm_start is None else [self.problem.encode(self.warm_start)]
            return np.array([*warm, *first])
        incumbent = self._incumbent or self._start()
        if self._time_limit:
            ends = min(self.elapsed() + GENERATION_SECONDS, self._time_limit)
            follow(self._threads, lambda: incumbent.is_proven or self.elapsed() >= ends)
        else:
            follow(self._threads, lambda: incumbent.is_proven, STEPS_PER_GENERATION)
        if incumbent.lower_bound > -math.inf:
            self.lower_bound = incumbent.lower_bound
        if incumbent.is_proven:
            self.infeasibility = incumbent.infeasibility
            self.termination.terminate()
        return incumbent.x[None]

    def receive(self, offspring: Evaluated) -> None:
        self.members = self.best.copy()

    def _built_in(self) -> str | None:
        """The objective's name, if the compiled searches are true to the problem."""
        problem = self.problem
        return str(problem.objectives[0]) if problem.is_built_in or problem.ceiling else None

    def _start(self) -> Incumbent:
        """Give each thread its share of the portfolio, starting from the best chromosome."""
        generations = getattr(self.termination, "n_max_gen", None) or _USUAL_GENERATIONS
        seconds = self._time_limit or min(generations, _MAX_GENERATIONS) * GENERATION_SECONDS
        threads = self.problem.threads if self._time_limit else 1
        budget = Budget(seconds, self._progress, threads, is_timed=bool(self._time_limit))
        incumbent = Incumbent(self.problem.encoding, self.best_x, self.problem.score, self.observe)
        incumbent.raise_bound(self.lower_bound)
        objective = self._built_in() or BlackBoxSearch(self.problem, budget, self)
        portfolio = Portfolio(incumbent, budget, objective, self.problem.ceiling, self.needs_bound)
        self._incumbent, self._threads = incumbent, portfolio.threads(self.random_state)
        return incumbent

    def _progress(self) -> float:
        return (
            self.elapsed() / self._time_limit if self._time_limit else float(self.termination.perc)
        )

    def _finalize(self) -> None:
        self._incumbent, self._threads = None, []  # closing the steps stops CP-SAT

    def __getstate__(self) -> dict[str, Any]:
        """Searches under way cannot be copied; a checkpoint starts them anew from its best."""
        return super().__getstate__() | {"_incumbent": None, "_threads": []}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state | {"_incumbent": None, "_threads": []})  # older ones lack these
