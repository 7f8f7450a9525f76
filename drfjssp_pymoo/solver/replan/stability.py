"""Undoing the moves of a new plan that gain too little."""

import math
from collections.abc import Sequence

import numpy as np

from drfjssp_pymoo.kernels.objectives import CODES
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.dependence import Precedence, key_of, reachable
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.annealing.landscapes import Landscape, anchored, landscape, mean_duration
from drfjssp_pymoo.solver.run import Run
from drfjssp_pymoo.solver.walks import walk_together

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

    def search(self, run: Run, share: float) -> None:
        """Keep the best plan in `run`. The search takes this `share` of the run's limits."""
        problem, encoding = self._problem, self._problem.encoding
        repaired, anchors = earlier_plan(problem, self._earlier)
        plans = [repaired, encoding.place(problem.encode(self._solved))]
        self._keep_best(run, plans, anchors)
        if not problem.is_built_in or run.is_over:
            return
        part = run.part(share)
        if not (run.time_limit or run.generations):
            part.generations = _GENERATIONS
        walks = [(self._landscape(anchors), plan) for plan in plans]
        plans += walk_together(problem, part, walks, np.random.default_rng(run.seed))
        self._keep_best(run, plans, anchors)

    def _landscape(self, anchors: Records) -> Landscape:
        encoding, names = self._problem.encoding, list(map(str, self._problem.objectives))
        scaled = self._ceilings / [encoding.scale(name) for name in names]
        land = anchored(encoding.shop, names[-1], anchors, scaled[-1])
        if len(names) == 1:
            return land
        function, held = land.function, CODES[names[0]]
        function.ceilings[held] = scaled[0]
        function.penalties[held] = self._in_ticks(names[0]) / self._in_ticks(names[1])
        needs_loads = function.needs_loads or TRAITS[names[0]].needs_loads
        return land._replace(function=function._replace(needs_loads=needs_loads))

    def _in_ticks(self, objective: str) -> float:
        """How many ticks of delay one unit of an objective, as kernels measure it, is worth."""
        return float(landscape(self._problem.shop, objective).function.cost[CODES[objective]])

    def _price_of_a_move(self) -> float:
        """What a move must gain: about the length of an average operation."""
        objective, encoding = self._problem.objectives[-1], self._problem.encoding
        if not isinstance(objective, str):
            return math.inf  # a user's function has no scale, so moves alone count
        return mean_duration(encoding.shop) / self._in_ticks(objective) * encoding.scale(objective)

    def _keep_best(self, run: Run, plans: Sequence[Records], anchors: Records) -> None:
        problem, price = self._problem, self._price_of_a_move()
        X = np.array([problem.chromosome(placed) for placed in plans])
        rows, ranks = problem.evaluated(X), []
        for index in np.flatnonzero((rows.violation == 0) & (self._ceilings >= rows.F).all(axis=1)):
            has_moved = problem.place(X[index])[_PLACE] != anchors[_PLACE]
            moves = np.count_nonzero(has_moved & (anchors["start"] != _NO_ANCHOR))
            ranks.append((moves + rows.F[index, -1] / price, rows.F[index, -1], index))
        if ranks:
            run.best = lambda: [problem.decode(X[min(ranks)[2]])]


def earlier_plan(problem: DRFJSSP, earlier: Sequence[Assignment]) -> tuple[Records, Records]:
    """Return the earlier plan made to fit, with new work in its gaps, and where it had things."""
    known, precedence = {key_of(row): row for row in earlier}, Precedence(problem.instance)
    keys = list(precedence.before)
    # What follows a new operation cannot be placed before it.
    new = reachable((key for key in keys if key not in known), precedence.after)
    is_new = np.array([key in new for key in keys])
    anchors = problem.encoding.adopt(earlier)
    if problem.encoding.is_plain:  # where `encode` would let new work push the rest along
        x = problem.chromosome(anchors, np.lexsort((anchors["start"], is_new)))
    else:
        x = problem.encode(earlier)
    repaired = problem.place(x)
    grid = problem.ticked.grid
    anchors["start"] = [grid.up(known[key].start) if key in known else 0 for key in keys]
    anchors["start"][is_new] = _NO_ANCHOR
    return repaired, anchors
