"""The default search as a pymoo Algorithm."""

import math
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from pymoo.termination.max_time import TimeBasedTermination

from drfjssp_pymoo.algorithms.base import ArrayAlgorithm
from drfjssp_pymoo.bounds.quick import quick_bound
from drfjssp_pymoo.errors import InputWarning, number
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.operators.sampling import MLAST
from drfjssp_pymoo.search.incumbent import Steps, Team
from drfjssp_pymoo.search.portfolio import Plan
from drfjssp_pymoo.search.precompile import precompile

GENERATION_SECONDS = 0.1
STEPS_PER_GENERATION = 20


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
        lower_bound: No schedule has a smaller value; None for a user's function.
    """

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
        self._team: Team | None = None
        self._lanes: list[Steps] = []

    def _setup(self, problem: Any, **kwargs: Any) -> None:
        super()._setup(problem, **kwargs)
        self._time_limit: float | None = getattr(self.termination, "max_time", None)
        if not problem.waits:
            message = "AutoSearch loses much without the wait layer; set waits=True (in TOML: true)"
            warnings.warn(message, InputWarning, stacklevel=4)

    def propose(self) -> Ints:
        if not self.is_initialized:
            precompile()
            if isinstance(objective := self.problem.objectives[0], str):
                self.lower_bound = quick_bound(self.problem.ticked, objective)
            first = MLAST()(self.problem, 1, random_state=self.random_state).get("X")
            warm = [] if self.warm_start is None else [self.problem.encode(self.warm_start)]
            return np.array([*warm, *first])
        team = self._team or self._assemble()
        ends = min(self.elapsed() + GENERATION_SECONDS, self._time_limit or math.inf)
        run_together([partial(self._follow, team, lane, ends) for lane in self._lanes])
        if team.lower_bound > -math.inf:
            self.lower_bound = team.lower_bound
        if team.is_proven:
            self.termination.terminate()
        return team.x[None]

    def receive(self, X: Ints, F: Floats) -> None:
        self.X, self.F = self.best_x[None], np.array([[self.best_value]])

    def _assemble(self) -> Team:
        generations = min(getattr(self.termination, "n_max_gen", None) or 100, 10_000)
        seconds = self._time_limit or generations * GENERATION_SECONDS
        team = self._team = Team(self.problem, self.best_x, seconds, self._progress)
        team.raise_bound(self.lower_bound)
        plan = Plan(team, may_use_clock=bool(self._time_limit))
        streams = self.random_state.spawn(self.problem.threads if self._time_limit else 1)
        self._lanes = [plan.lane(number, stream) for number, stream in enumerate(streams)]
        return team

    def _progress(self) -> float:
        return (
            self.elapsed() / self._time_limit if self._time_limit else float(self.termination.perc)
        )

    def _follow(self, team: Team, lane: Steps, ends: float) -> None:
        for _ in islice(lane, None if self._time_limit else STEPS_PER_GENERATION):
            if team.is_proven or (self._time_limit and self.elapsed() >= ends):
                return

    def _finalize(self) -> None:
        self._team, self._lanes = None, []  # closing the lanes stops CP-SAT

    def __getstate__(self) -> dict[str, Any]:
        """Searches under way cannot be copied; a checkpoint starts them anew from its best."""
        return self.__dict__ | {"_team": None, "_lanes": []}
