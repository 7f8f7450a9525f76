"""A first population from the searches that make `auto` good."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from drfjssp_pymoo.errors import number
from drfjssp_pymoo.kernels.jit import working_clock
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.sampling import MLAST, DistinctSampling, MixedSampling
from drfjssp_pymoo.operators.support import Random, probability
from drfjssp_pymoo.problems.clock import time_limit
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.budget import Budget, follow
from drfjssp_pymoo.search.fronts.direction import efforts
from drfjssp_pymoo.search.incumbent import Incumbent
from drfjssp_pymoo.search.portfolio import Portfolio
from drfjssp_pymoo.search.precompile import precompile


@dataclass(frozen=True)
class SamplingParameters:
    """How long the searches take unless the user says."""

    share_of_time_limit: float = 0.5
    share_on_a_lab: float = 0.7  # batches need a long, hot walk, which no mutation can afford
    seconds_without_limit: float = 1
    seconds_per_operation_squared: float = 3e-4  # a small instance needs less than either
    steps_per_second: int = 200  # stands in for the clock where a run must be repeatable


PARAMETERS = SamplingParameters()


class PortfolioSampling(DistinctSampling):
    """The best schedules of a brief run of the default search, and varied ones beside them.

    Each built-in objective is searched alone, by the beam, annealing or whatever suits it and the
    instance. The other rows come from M-LAST's variants and from the paper's two samplings.

    Args:
        seconds: For all those searches. By default half of the algorithm's time limit (70% with
            the rules of a lab), or 1 without one; less on a small instance. Without a time limit
            they are counted in work on one thread, so that a seed gives the same rows every time.
        share: The most rows that the searches give, as a share of all.
    """

    def __init__(self, seconds: float | None = None, share: float = 0.5) -> None:
        super().__init__()
        self.seconds = None if seconds is None else number("seconds", seconds, 0.001)
        self.share = probability("share", share)

    def fill(self, problem: DRFJSSP, genes: Ints, random_state: Random) -> None:
        self._fill_for(None, problem, genes, random_state)

    def _fill_for(
        self, algorithm: Any, problem: DRFJSSP, genes: Ints, random_state: Random
    ) -> None:
        precompile(is_basic=problem.encoding.is_basic)
        # Short schedules serve most of what a user's function may measure.
        names = [o for o in problem.objectives if isinstance(o, str)] or ["total_completion_time"]
        limit = time_limit(algorithm)
        seconds = self.seconds or _usual_seconds(problem, limit)
        each = math.ceil(self.share * len(genes) / len(names))
        found = [
            _search(problem.with_objectives([name]), part, limit is not None, each, random_state)
            for name, part in zip(names, seconds * efforts(names), strict=True)
            if each
        ]
        in_turn = [rows[rank] for rank in range(each) for rows in found if rank < len(rows)]
        good = np.array(in_turn[: len(genes)], np.int64).reshape(-1, *genes.shape[1:])
        genes[: len(good)] = good
        MixedSampling(ijpr=1, iijwr=1, mlast=2).fill(problem, genes[len(good) :], random_state)


def _usual_seconds(problem: DRFJSSP, limit: float | None) -> float:
    p = PARAMETERS
    share = p.share_of_time_limit if problem.encoding.is_basic else p.share_on_a_lab
    affordable = p.seconds_without_limit if limit is None else share * limit
    return min(affordable, p.seconds_per_operation_squared * problem.n_operations**2)


def _search(
    problem: DRFJSSP, seconds: float, is_timed: bool, count: int, random_state: Random
) -> list[Ints]:
    """Run the portfolio. Return its best chromosomes of different value, up to `count`."""
    by_score: dict[tuple[float, float], Ints] = {}

    def score(x: Ints) -> tuple[float, float]:
        value, violation = problem.score(x)
        by_score[violation, value] = x
        return value, violation

    began, steps_made = working_clock(), 0

    def progress() -> float:
        spent = working_clock() - began if is_timed else steps_made / PARAMETERS.steps_per_second
        return spent / seconds

    def is_enough() -> bool:
        nonlocal steps_made
        steps_made += 1
        return incumbent.is_proven or progress() >= 1

    first = MLAST()(problem, 1, random_state=random_state)[0].X
    incumbent = Incumbent(problem.encoding, first, score)
    budget = Budget(seconds, progress, problem.threads if is_timed else 1)
    portfolio = Portfolio(incumbent, budget, str(problem.objectives[0]), needs_bound=False)
    follow(portfolio.threads(random_state), is_enough)
    by_score[incumbent.violation, incumbent.value] = incumbent.x
    return [by_score[key] for key in sorted(by_score)[:count]]
