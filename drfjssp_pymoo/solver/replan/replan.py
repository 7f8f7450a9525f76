"""`replan`: keep what has started, solve the rest, then undo the moves that gain too little."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

from drfjssp_pymoo.errors import InfeasibleError, InputError, number, warnings_to
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment, batch_labels
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.dependence import Key, batch_members, key_of
from drfjssp_pymoo.model.identity import MatchedPlan, match_plan
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Change, Result
from drfjssp_pymoo.model.schedule import Objective, Schedule, named_rows
from drfjssp_pymoo.model.set_ups import SetUps
from drfjssp_pymoo.problems.criteria import listed
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.solver.attempt import Attempt, reporter, up_to
from drfjssp_pymoo.solver.outcomes import result_of
from drfjssp_pymoo.solver.replan.frozen import Past
from drfjssp_pymoo.solver.replan.stability import Stabiliser, earlier_plan
from drfjssp_pymoo.solver.solve import Options, limits, solve

_SOLVING_SHARE = 0.65
_RETRY_SHARE = 0.2  # of the time limit, for each search after one that failed


class RecordedRows(list[Assignment]):
    """Rows from a file, with what that file recorded of their set-ups."""

    set_ups: SetUps | None = None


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

    What has started stays, a batch with its members, unless downtime hits it: then it starts
    again. An operation whose successor can no longer keep its `max_gap` is done again. Both give a
    warning, and the result's `changes` list every difference from the earlier schedule.

    Args:
        schedule: The earlier plan. Its operations are matched by job and name. Without names
            their position counts, and a route whose length has changed is refused. A `Schedule`,
            unlike a list of rows, also tells what a cancelled job left a machine set up for.
        tolerance: The share by which the value may exceed the best found, to move less. With
            `then`, it applies to the second objective, and none of the first is given up.
    """
    if len(objectives := listed(objective)) > 1:
        raise InputError("replan takes one objective; leave out the others, or give one as then")
    now, tolerance = fields.time("now", now), number("tolerance", tolerance, 0, 1)
    earlier = _matched(instance, schedule)
    set_ups = schedule.set_ups if isinstance(schedule, RecordedRows) else None
    if isinstance(schedule, Schedule):
        set_ups = SetUps.of(schedule.instance)
    with warnings_to(options.get("on_warning")):
        past, rows = Past(instance, earlier, now, set_ups), earlier.rows
        past.warn()
        method, then = options.get("method", "auto"), options.get("then")
        attempt = Attempt(
            *limits(method, options.get("time_limit"), options.get("generations")), 0, rows
        )
        report = reporter(options.get("progress"), options.get("on_progress"))

        solving: Options = {**options, "progress": None, "on_warning": None}
        solving["on_progress"] = up_to(_SOLVING_SHARE, report)
        if options.get("warm_start") is None and isinstance(method, str) and method != "m-last":
            solving["warm_start"] = rows
        solved = _solve_the_rest(past, attempt, objectives[0], solving)
        past.warn()

        attempt.offer(solved.value, lambda: solved.schedule)
        attempt.seed, attempt.lower_bound = solved.seed, solved.lower_bound
        attempt.fraction = _SOLVING_SHARE
        attempt.convergence = [*solved.convergence]
        ranked, threads = [*objectives, *(listed(then) if then else ())], options.get("threads")
        problem = DRFJSSP(solved.schedule.instance, ranked, waits=True, threads=threads)
        stabiliser = Stabiliser(problem, rows, solved.schedule, tolerance)
        search = partial(stabiliser.search, attempt, 1 - _SOLVING_SHARE)
        plan = _with_earlier_labels(attempt.watch(search, report, options.get("stop"))[0], earlier)
        result = result_of(plan, objectives[0], solved.method, attempt)
    return replace(result, then=solved.then, changes=tuple(_changes(earlier, plan, past.redone)))


def _matched(instance: Instance, schedule: Iterable[Assignment]) -> MatchedPlan:
    """Match the earlier plan, but never by a guess, which could take work that is open as done."""
    plan = match_plan(instance, named_rows("the earlier schedule", schedule))
    if plan.guessed:
        raise InputError(
            f"the earlier schedule, job {plan.guessed[0]}: its route has another length now, and "
            "there are no names to tell which operation is which; name the operations in the "
            "input, and in the schedule's column 'name'"
        )
    if len(set(map(key_of, plan.rows))) < len(plan.rows):
        raise InputError("the earlier schedule lists an operation twice; `check` shows which")
    return plan


def _solve_the_rest(past: Past, attempt: Attempt, objective: Objective, options: Options) -> Result:
    """Solve what is not fixed. While that fails, give up a gap that can no longer be kept."""
    share, stop = _SOLVING_SHARE, options.get("stop")
    while True:
        options["time_limit"] = attempt.time_limit and attempt.time_limit * share
        try:
            return solve(instance := past.instance(), objective=objective, **options)
        except InfeasibleError as error:
            if (stop and stop.is_set()) or not past.can_give_way:
                raise
            broken = error.violations or _broken_by(instance, attempt.warm_start or ())
            if not past.give_way(broken):
                raise
        share = _RETRY_SHARE


def _broken_by(instance: Instance, earlier: Sequence[Assignment]) -> list[Violation]:
    """Return the rules that the earlier plan still breaks once it is made to fit."""
    problem = DRFJSSP(instance, waits=True, threads=1)
    repaired, _ = earlier_plan(problem, earlier)
    return check(instance, problem.ticked.assignments(problem.encoding.rows(repaired)))


def _with_earlier_labels(plan: Schedule, earlier: MatchedPlan) -> Schedule:
    """Let each batch keep its label if most of it stays together, and reuse no other label."""
    old, new = batch_members([*earlier.rows, *earlier.gone]), batch_members(plan)
    was_in = {key_of(row): row.batch for row in earlier.rows if row.batch}
    labels = {row.batch: row.batch for row in plan if row.batch and plan.operation(row).fixed}
    for label, keys in new.items():
        for was in sorted({was_in[key] for key in keys if key in was_in}):
            if 2 * len({*keys} & {*old[was]}) > len(old[was]) and was not in labels.values():
                labels.setdefault(label, was)
    fresh = batch_labels({*old, *labels.values()})
    for label in sorted(new.keys() - labels.keys(), key=lambda label: (len(label), label)):
        labels[label] = next(fresh)
    if all(label == kept for label, kept in labels.items()):
        return plan
    rows = [replace(row, batch=labels[row.batch]) if row.batch else row for row in plan]
    return Schedule(plan.instance, rows)


def _changes(earlier: MatchedPlan, plan: Schedule, redone: Mapping[Key, str]) -> Iterator[Change]:
    known = {key_of(row): row for row in earlier.rows}
    for after in plan:
        before = known.get(key := key_of(after))
        if before is None:
            yield Change(kind="added", before=None, after=after)
        elif key in redone:
            yield Change(kind=redone[key], before=before, after=after)
        elif _has_moved(before, after):
            yield Change(kind="moved", before=before, after=after)
        elif _apart(before.end, after.end):
            yield Change(kind="resized", before=before, after=after)
    for before in earlier.gone:
        yield Change(kind="cancelled", before=before, after=None)


def _has_moved(before: Assignment, after: Assignment) -> bool:
    was, now = ((row.machine, row.worker, row.handed_over) for row in (before, after))
    return was != now or _apart(before.start, after.start)


def _apart(first: float, second: float) -> bool:
    return abs(first - second) > 2 * fields.TOLERANCE
