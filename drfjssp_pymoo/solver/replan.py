"""`replan`: keep what has started, solve the rest, then undo the moves that gain too little."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from drfjssp_pymoo.algorithms.auto.annealer import steadying
from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.kernels.tables import Table
from drfjssp_pymoo.kernels.walk import MOVED
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Change, Result
from drfjssp_pymoo.model.schedule import Objective, Schedule
from drfjssp_pymoo.problems.adoption import adopt, start_order
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, code_of, listed
from drfjssp_pymoo.solver.run import Run
from drfjssp_pymoo.solver.solve import Options, limits, result_of, solve
from drfjssp_pymoo.solver.started import Key, Past
from drfjssp_pymoo.solver.walks import walk_together

_SOLVING_SHARE = 0.65
_STEADYING_GENERATIONS = 10  # for methods that end by their own rule


def replan(
    instance: Instance,
    schedule: Iterable[Assignment],
    now: float,
    *,
    objective: Objective = "total_completion_time",
    tolerance: float = 0.01,
    **options: Unpack[Options],
) -> Result:
    """Plan again at the time `now`, after the instance has changed. The options are `solve`'s.

    What has started stays, unless downtime hits it: then it starts again, with a warning. The
    result's `changes` list every difference from the earlier schedule.

    Args:
        schedule: The earlier plan. Its operations are matched by job and position.
        tolerance: The share by which the value may exceed the best found, to move less.
    """
    if len(objectives := listed(objective)) > 1:
        raise InputError("replan takes one objective; leave out the others")
    now, tolerance = fields.time("now", now), number("tolerance", tolerance, 0, 1)
    rows = fields.items("the earlier schedule", schedule, Assignment)
    earlier = {(row.job, row.operation): row for row in rows}
    if len(earlier) < len(rows):
        raise InputError("the earlier schedule lists an operation twice; `check` shows which")
    past = Past(instance, earlier, now)
    method, progress = options.get("method", "auto"), options.get("progress")
    time_limit, generations = limits(method, options.get("time_limit"), options.get("generations"))
    run = Run(time_limit, generations, options.get("seed", 0), rows)

    solving: Options = {**options, "time_limit": time_limit and time_limit * _SOLVING_SHARE}
    if options.get("warm_start") is None and isinstance(method, str) and method != "m-last":
        solving["warm_start"] = rows
    if progress:
        solving["progress"] = lambda at, done, value: progress(at, done * _SOLVING_SHARE, value)
    solved = solve(past.instance(), objective=objectives[0], **solving)

    run.lower_bound, run.convergence = solved.lower_bound, list(solved.convergence)
    run.best = lambda: [solved.schedule]
    problem = DRFJSSP(
        solved.schedule.instance, objectives, waits=True, threads=options.get("threads")
    )
    steady = partial(_steady, problem, run, solved, tolerance)
    plan = run.watch(steady, progress, options.get("stop"))[0]
    result = result_of(plan, objectives[0], solved.method, run)
    return replace(result, changes=tuple(_changes(earlier, plan, past.restarted)))


def _steady(problem: DRFJSSP, run: Run, solved: Result, tolerance: float) -> None:
    """Find the plan that weighs moves against value best, among those within the tolerance."""
    shop, code, rows = problem.shop, code_of(problem.objectives[0]), run.warm_start or ()
    anchors = adopt(problem.ticked, rows)
    known = {(row.job, row.operation): row for row in rows}
    earlier = [known.get((row.job, row.operation)) for row in solved.schedule]
    is_new = np.array([row is None for row in earlier])
    for job in shop.jobs:  # what follows a new operation cannot be placed before it
        is_new[job.first_op : job.end_op] = np.maximum.accumulate(is_new[job.first_op : job.end_op])
    order = start_order(anchors)
    new_ones_last = np.concatenate([order[~is_new[order]], order[is_new[order]]])
    plans = [problem.place(problem.chromosome(anchors, new_ones_last))]
    plans.append(problem.place(problem.encode(solved.schedule)))
    anchors["machine"][is_new] = -1
    anchors["start"] = [problem.ticked.grid.up(row.start) if row else 0 for row in earlier]

    ceiling = solved.value + tolerance * abs(solved.value) + 1e-7
    land = steadying(shop, max(code, 0), anchors, ceiling / problem.scale(code))
    per_move = (
        land.goal.rank[MOVED] / land.goal.rank[code] * problem.scale(code) if code >= 0 else np.inf
    )

    def judged(placed: Table) -> tuple[bool, float, float]:
        value = float(problem.evaluate(problem.chromosome(placed))[0])
        differs = placed[["machine", "worker", "start"]] != anchors[["machine", "worker", "start"]]
        return value > ceiling, np.count_nonzero(differs & ~is_new) + value / per_move, value

    def keep_best() -> None:
        x = problem.chromosome(min(plans, key=judged))
        run.best = lambda: [problem.decode(x)]

    keep_best()
    if code >= 0 and not run.is_over:
        walking = run.part(1 - _SOLVING_SHARE)
        if not (run.time_limit or run.generations):
            walking.generations = _STEADYING_GENERATIONS
        walks = [(land, plan) for plan in plans]
        plans += walk_together(problem, walking, walks, np.random.default_rng(run.seed))
        keep_best()


def _changes(
    earlier: Mapping[Key, Assignment], plan: Schedule, restarted: set[Key]
) -> Iterator[Change]:
    current = {(row.job, row.operation): row for row in plan}
    for key, after in current.items():
        before = earlier.get(key)
        if before is None:
            yield Change(kind="added", before=None, after=after)
        elif key in restarted:
            yield Change(kind="restarted", before=before, after=after)
        elif (before.machine, before.worker) != (after.machine, after.worker) or _apart(
            before.start, after.start
        ):
            yield Change(kind="moved", before=before, after=after)
        elif _apart(before.end, after.end):
            yield Change(kind="resized", before=before, after=after)
    for key, before in earlier.items():
        if key not in current:
            yield Change(kind="cancelled", before=before, after=None)


def _apart(first: float, second: float) -> bool:
    return abs(first - second) > 2 * fields.TOLERANCE
