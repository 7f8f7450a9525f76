"""Undoing the moves of a new plan that gain too little."""

import math
from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from drfjssp_pymoo.algorithms.auto_search import GENERATION_SECONDS, STEPS_PER_GENERATION
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.dependence import Precedence, key_of, reachable
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.annealing_setup import (
    AnnealingSetup,
    anchored,
    capped,
    mean_duration,
    tick_rate,
)
from drfjssp_pymoo.search.budget import Steps, follow
from drfjssp_pymoo.search.ruin_recreate.annealing import anneal_once
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from drfjssp_pymoo.solver.attempt import Attempt

_GENERATIONS = 10  # after a method that ends by its own rule
_ROUNDING = 1e-7  # values are rounded to eight decimals, by sums in different orders
_PLACE = ["machine", "worker", "start"]
_NO_ANCHOR = -1  # as a start


class Stabiliser:
    """Finds the plan that weighs moves against value best, among those within the tolerance.

    Args:
        problem: Has one objective, or two. The tolerance is for the last; the first of two is held.
        earlier: The earlier plan, whose places are the anchors.
        solved: The best plan that was found without regard to moves.
    """

    def __init__(
        self, problem: DRFJSSP, earlier: Sequence[Assignment], solved: Schedule, tolerance: float
    ) -> None:
        self._problem, self._earlier, self._solved = problem, earlier, solved
        self._ceilings = np.array([solved.value(each) for each in problem.objectives]) + _ROUNDING
        self._ceilings[-1] += tolerance * abs(solved.value(problem.objectives[-1]))

    def search(self, attempt: Attempt, share: float) -> None:
        """Keep the best plan in `attempt`. The search takes this `share` of its limits."""
        problem, encoding = self._problem, self._problem.encoding
        repaired, anchors = earlier_plan(problem, self._earlier)
        plans = [repaired, encoding.place(problem.encode(self._solved))]
        self._keep_best(attempt, plans, anchors)
        if not problem.is_built_in or attempt.is_over:
            return
        part = attempt.part(share)
        if not (attempt.time_limit or attempt.generations):
            part.generations = _GENERATIONS
        plans += _anneal_each(problem, part, self._setup(anchors), plans)
        self._keep_best(attempt, plans, anchors)

    def _setup(self, anchors: Records) -> AnnealingSetup:
        encoding, names = self._problem.encoding, list(map(str, self._problem.objectives))
        ceilings = {n: c / encoding.scale(n) for n, c in zip(names, self._ceilings, strict=True)}
        return capped(encoding.shop, anchored(encoding.shop, names[-1], anchors), ceilings)

    def _price_of_a_move(self) -> float:
        """What a move must gain: about the length of an average operation."""
        objective, encoding = self._problem.objectives[-1], self._problem.encoding
        if not isinstance(objective, str):
            return math.inf  # a user's function has no scale, so moves alone count
        rate = tick_rate(encoding.shop, objective)
        return mean_duration(encoding.shop) / rate * encoding.scale(objective)

    def _keep_best(self, attempt: Attempt, plans: Sequence[Records], anchors: Records) -> None:
        problem, price = self._problem, self._price_of_a_move()
        X = np.array([problem.chromosome(placed) for placed in plans])
        rows, ranks = problem.evaluated(X), []
        for index in np.flatnonzero((rows.violation == 0) & (self._ceilings >= rows.F).all(axis=1)):
            has_moved = problem.place(X[index])[_PLACE] != anchors[_PLACE]
            moves = np.count_nonzero(has_moved & (anchors["start"] != _NO_ANCHOR))
            ranks.append((moves + rows.F[index, -1] / price, rows.F[index, -1], index))
        if ranks:
            attempt.best = lambda: [problem.decode(X[min(ranks)[2]])]


def _anneal_each(
    problem: DRFJSSP, attempt: Attempt, setup: AnnealingSetup, starts: Sequence[Records]
) -> list[Records]:
    """Walk from each start within the attempt's limits, and return the best of each walk."""
    bests = list(starts)
    seconds = attempt.generations * GENERATION_SECONDS if attempt.generations else attempt.remaining

    def anneal(number: int, random_state: np.random.Generator) -> Steps:
        steps = 0

        def passed() -> float:
            if attempt.generations and not attempt.is_over:
                return steps / (attempt.generations * STEPS_PER_GENERATION)
            return 1.0 if attempt.is_over else attempt.elapsed / (attempt.time_limit or math.inf)

        walk = Walk(problem.encoding.tables)
        for found in anneal_once(walk, setup, starts[number], seconds, passed, random_state):
            steps += 1
            bests[number] = bests[number] if found is None else found
            yield

    streams = np.random.default_rng(attempt.seed).spawn(len(starts))
    walks = [anneal(*each) for each in enumerate(streams)]
    follow(walks if problem.threads > 1 else [zip_longest(*walks)], lambda: False)
    return bests


def earlier_plan(problem: DRFJSSP, earlier: Sequence[Assignment]) -> tuple[Records, Records]:
    """Return the earlier plan made to fit, with new work in its gaps, and where it had things."""
    known, precedence = {key_of(row): row for row in earlier}, Precedence(problem.instance)
    keys = list(precedence.before)
    # What follows a new operation cannot be placed before it.
    new = reachable((key for key in keys if key not in known), precedence.after)
    is_new = np.array([key in new for key in keys])
    anchors = problem.encoding.adopt(earlier)
    if problem.encoding.is_basic:  # where `encode` would let new work push the rest along
        x = problem.chromosome(anchors, np.lexsort((anchors["start"], is_new)))
    else:
        x = problem.encode(earlier)
    repaired = problem.place(x)
    grid = problem.ticked.grid
    anchors["start"] = [grid.up(known[key].start) if key in known else 0 for key in keys]
    anchors["start"][is_new] = _NO_ANCHOR
    return repaired, anchors
