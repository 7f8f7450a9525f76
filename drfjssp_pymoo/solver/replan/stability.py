"""Undoing the moves of a new plan that gain too little."""

import math
from collections.abc import Sequence

import numpy as np

from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, code_of
from drfjssp_pymoo.search.annealing.landscapes import anchored
from drfjssp_pymoo.search.annealing.state import MOVED
from drfjssp_pymoo.solver.run import Run
from drfjssp_pymoo.solver.walks import walk_together

_GENERATIONS = 10  # after a method that ends by its own rule
_PLACE = ["machine", "worker", "start"]


def steady(problem: DRFJSSP, run: Run, solved: Result, tolerance: float, share: float) -> None:
    """Find the plan that weighs moves against value best, among those within the tolerance.

    The run's warm start is the earlier plan. The search takes this `share` of the run's limits.
    """
    code = code_of(problem.objectives[0])
    repaired, anchors = _earlier_plan(problem, run.warm_start or (), solved)
    plans = [repaired, problem.place(problem.encode(solved.schedule))]
    ceiling = solved.value + tolerance * abs(solved.value) + 1e-7
    name = list(TRAITS)[max(code, 0)]
    land = anchored(problem.shop, name, anchors, ceiling / problem.scale(code))
    # A user's function has no scale on which a move could be priced, so moves alone count.
    rank = land.function.rank
    per_move = rank[MOVED] / rank[code] * problem.scale(code) if code >= 0 else math.inf

    def judged(placed: Records) -> tuple[bool, float, float]:
        value = float(problem.evaluate(problem.chromosome(placed))[0])
        moves = np.count_nonzero((placed[_PLACE] != anchors[_PLACE]) & (anchors["machine"] >= 0))
        return value > ceiling, moves + value / per_move, value

    def keep_best() -> None:
        x = problem.chromosome(min(plans, key=judged))
        run.best = lambda: [problem.decode(x)]

    keep_best()
    if code >= 0 and not run.is_over:
        walking = run.part(share)
        if not (run.time_limit or run.generations):
            walking.generations = _GENERATIONS
        walks = [(land, plan) for plan in plans]
        plans += walk_together(problem, walking, walks, np.random.default_rng(run.seed))
        keep_best()


def _earlier_plan(
    problem: DRFJSSP, rows: Sequence[Assignment], solved: Result
) -> tuple[Records, Records]:
    """Return the earlier plan made feasible, with new work in its gaps, and where it had things."""
    known = {(row.job, row.operation): row for row in rows}
    earlier = [known.get((row.job, row.operation)) for row in solved.schedule]
    is_new = np.array([row is None for row in earlier])
    for job in problem.shop.jobs:  # what follows a new operation cannot be placed before it
        own = slice(job.first_op, job.end_op)
        is_new[own] = np.maximum.accumulate(is_new[own])
    anchors = problem.encoding.adopt(rows)
    order = start_order(anchors)
    new_ones_last = np.concatenate([order[~is_new[order]], order[is_new[order]]])
    repaired = problem.place(problem.chromosome(anchors, new_ones_last))
    anchors["machine"][is_new] = -1
    anchors["start"] = [problem.ticked.grid.up(row.start) if row else 0 for row in earlier]
    return repaired, anchors
