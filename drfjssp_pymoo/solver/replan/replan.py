"""`replan`: keep what has started, solve the rest, then undo the moves that gain too little."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Unpack

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Change, Result
from drfjssp_pymoo.model.schedule import Objective, Schedule
from drfjssp_pymoo.problems.criteria import listed
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.solver.outcomes import result_of
from drfjssp_pymoo.solver.replan.frozen import Key, Past
from drfjssp_pymoo.solver.replan.stability import steady
from drfjssp_pymoo.solver.run import Run
from drfjssp_pymoo.solver.solve import Options, limits, solve

_SOLVING_SHARE = 0.65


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
    past = Past(instance, rows, now)
    method, progress = options.get("method", "auto"), options.get("progress")
    time_limit, generations = limits(method, options.get("time_limit"), options.get("generations"))
    run = Run(time_limit, generations, options.get("seed") or 0, rows)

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
    search = partial(steady, problem, run, solved, tolerance, 1 - _SOLVING_SHARE)
    plan = run.watch(search, progress, options.get("stop"))[0]
    result = result_of(plan, objectives[0], solved.method, run)
    return replace(result, changes=tuple(_changes(earlier, plan, past.restarted)))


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
        elif _has_moved(before, after):
            yield Change(kind="moved", before=before, after=after)
        elif _apart(before.end, after.end):
            yield Change(kind="resized", before=before, after=after)
    for key, before in earlier.items():
        if key not in current:
            yield Change(kind="cancelled", before=before, after=None)


def _has_moved(before: Assignment, after: Assignment) -> bool:
    has_other_resources = (before.machine, before.worker) != (after.machine, after.worker)
    return has_other_resources or _apart(before.start, after.start)


def _apart(first: float, second: float) -> bool:
    return abs(first - second) > 2 * fields.TOLERANCE
