"""`replan`: take in what has happened, repair the plan, and move the rest only where that pays."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

from drfjssp_pymoo.bounds.quick import quick_bound
from drfjssp_pymoo.errors import InfeasibleError, InputError, number, warn, warnings_to
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.actuals import AS_PLANNED, Actual
from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.dependence import key_of
from drfjssp_pymoo.model.features import BASIC
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.changes import changes, with_earlier_labels
from drfjssp_pymoo.model.past.past import Past
from drfjssp_pymoo.model.past.plan import earlier_plan
from drfjssp_pymoo.model.recorded import with_fixed
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Objective, Schedule, objective_name
from drfjssp_pymoo.problems.criteria import listed
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.precompile import precompile
from drfjssp_pymoo.solver.advice import warm_rows, warn_of_missing_data
from drfjssp_pymoo.solver.attempt import Attempt, reporter, up_to
from drfjssp_pymoo.solver.outcomes import result_of
from drfjssp_pymoo.solver.replan.calm import CalmSearch, calmest, is_near
from drfjssp_pymoo.solver.replan.repair import repairs
from drfjssp_pymoo.solver.solve import Options, checked_request, solve

_SOLVING_SHARE = 0.65  # of the limits, where a calm search follows
_TRIAL_SHARE = 0.2  # for a search that decides what is possible, and for each one after a failure
_TRIAL_SECONDS = 10.0  # the limit of which that is a share, for a method that has none
_USUAL_TOLERANCE = 0.03  # where moves can have no price: for a user's function or another method
_Rows = Sequence[Assignment]


def replan(
    instance: Instance,
    schedule: Iterable[Assignment],
    now: float,
    *,
    objective: Objective = "total_completion_time",
    tolerance: float | None = None,
    actuals: Iterable[Actual] = (),
    unlisted: str = AS_PLANNED,
    freeze_until: float | None = None,
    **options: Unpack[Options],
) -> Result:
    """Plan again at the time `now`. The options are `solve`'s.

    What has begun stays, whatever rule it broke. Work that has failed, that downtime has hit or
    whose result has expired is done again. The result's `changes` list how the plan differs.

    Args:
        schedule: The earlier plan. Its operations are matched by job and name. Without names
            their position counts, and a route whose length has changed is refused. A `Schedule`,
            or what `read_schedule` returns, also hands on its history.
        tolerance: By default the plan is repaired, other work moves only where that clearly pays,
            and with no news nothing does. A number asks for a full search instead, and is the
            share by which the value may exceed its best, to move less. With `then`, it applies
            to the second objective, and none of the first is given up.
        actuals: What really happened, in addition to the instance's own `actuals`.
        unlisted: Whether work that no actual lists went "as-planned" or has "not-started".
        freeze_until: What was to begin before then stays, unless that has become impossible.
    """
    if len(objectives := listed(objective)) > 1:
        raise InputError("replan takes one objective; leave out the others, or give one as then")
    now = fields.time("now", now)
    tolerance = None if tolerance is None else number("tolerance", tolerance, 0, 1)
    frozen_until = 0 if freeze_until is None else fields.time("freeze_until", freeze_until)
    records = fields.items("actuals", actuals, Actual)
    with warnings_to(options.get("on_warning")):
        past = Past(
            instance, earlier_plan(instance, schedule), now, actuals=records, unlisted=unlisted
        )
        replanning = _Replanning(past, objectives[0], tolerance, frozen_until, options)
        past.warn()
        found = replanning.plan()
        past.warn()
        past.warn_of_deviations()
        plan = Schedule(past.instance(), list(with_earlier_labels(found, past.earlier)))
        result = result_of(plan, objectives[0], replanning.method, replanning.attempt)
    then = [objective_name(own) for own in replanning.objectives[1:]]
    differences = tuple(changes(past.earlier, plan, past.redone, past.finished))
    return replace(result, then=then[0] if then else None, changes=differences)


class _Replanning:
    """One call of `replan`, once the past is known."""

    def __init__(
        self,
        past: Past,
        objective: Objective,
        tolerance: float | None,
        frozen_until: float,
        options: Options,
    ) -> None:
        self._past, self._tolerance, self._frozen_until = past, tolerance, frozen_until
        self._options, self._rows = options, past.earlier.rows
        self.method, second, self.attempt = checked_request((objective,), options)
        self.objectives = [objective, *second]
        self._is_built_in = not any(map(callable, self.objectives))
        self._starts_warm = isinstance(options.get("method", ""), str) and self.method != "m-last"
        self._report = reporter(options.get("progress"), options.get("on_progress"))

    def plan(self) -> Schedule:
        """Return the new plan. While none is found, give up what can no longer be kept."""
        is_calm = self._tolerance is None and self.method == "auto" and self._is_built_in
        if self._tolerance is None and self._starts_warm and (same := self._past.unchanged_plan()):
            self._offer_bound(self._problem(same.instance))
            self.attempt.offer(same.value(self.objectives[0]), lambda: same)
            self._report(replace(self.attempt.event(), share=1))
            return same
        if not self._has_compiled():
            is_calm, self._frozen_until = False, 0
        share = 1.0
        while True:
            instance, start = self._frozen()
            try:
                if not is_calm:
                    return self._solved(instance, start, share)
                if plan := self._calm(instance, start):
                    return plan
            except InfeasibleError as error:
                if self._is_stopped or not self._give_way(error, instance):
                    raise
            share = _TRIAL_SHARE

    @property
    def _is_stopped(self) -> bool:
        stop = self._options.get("stop")
        return bool(stop and stop.is_set())

    def _has_compiled(self) -> bool:
        """On first use, compile with progress shown. Return false if that was stopped."""
        if self.method == "auto" or self._frozen_until:
            work = partial(precompile, is_basic=self._past.instance().features <= BASIC)
            Attempt(None, None, 0, None).watch(work, self._report, self._options.get("stop"))
        return not self._is_stopped

    def _give_way(self, error: InfeasibleError, instance: Instance) -> bool:
        if self._has_given_way(lambda: error.violations or self._broken_by_repair()):
            return True
        if instance is self._past.instance():
            return False
        self._thaw()
        return True

    def _has_given_way(self, violations: Callable[[], Sequence[Violation]]) -> bool:
        return self._past.can_give_way and self._past.give_way(violations())

    def _thaw(self) -> None:
        self._frozen_until = 0
        warn("no plan was found that keeps the frozen work in place, so it may move", level=4)

    def _broken_by_repair(self) -> list[Violation]:
        problem = DRFJSSP(self._past.instance(), waits=True, threads=1)
        placed = problem.encoding.rows(repairs(problem, self._rows)[0])
        return check(problem.instance, problem.ticked.assignments(placed))

    def _problem(self, instance: Instance, objectives: list[Objective] | None = None) -> DRFJSSP:
        threads = self._options.get("threads")
        return DRFJSSP(instance, objectives or self.objectives, waits=True, threads=threads)

    def _offer_bound(self, problem: DRFJSSP) -> None:
        if isinstance(objective := self.objectives[0], str):
            self.attempt.lower_bound = quick_bound(problem.ticked, objective)

    def _trial(self, search: CalmSearch) -> None:
        """Search briefly, to learn what is possible. Nothing of it is reported."""
        attempt = self.attempt
        # A share of what is left, so that several trials do not overrun the limit by much.
        seconds = None if attempt.generations else _TRIAL_SECONDS
        if attempt.time_limit:
            seconds = max(attempt.remaining, attempt.time_limit * _TRIAL_SHARE)
        trial = Attempt(seconds, attempt.generations, attempt.seed, None)
        trial.watch(
            partial(search.search, trial, _TRIAL_SHARE),
            lambda _: self._report(attempt.event()),
            self._options.get("stop"),
        )

    def _frozen(self) -> tuple[Instance, _Rows]:
        """Fix the runs that were to begin soon, and still can. Also return a plan to start from."""
        instance = self._past.instance()
        soon = {key_of(r): r for r in self._rows if instance.now <= r.start < self._frozen_until}
        if not soon:
            return instance, self._rows
        problem = self._problem(instance, None if self._is_built_in else ["total_completion_time"])
        search = CalmSearch(problem, self._rows, self._frozen_until)
        self._trial(search)
        if not search.is_valid:
            if not self._has_given_way(search.violations):
                self._thaw()
            return self._frozen()
        plan = Schedule(instance, list(with_earlier_labels(search.schedule(), self._past.earlier)))
        kept = (
            run.members
            for run in plan.runs()
            if run.row.status == PLANNED
            and any(_has_stayed(r, soon.get(key_of(r))) for r in run.members)
        )
        return with_fixed(instance, (row for members in kept for row in members)), list(plan)

    def _calm(self, instance: Instance, start: _Rows) -> Schedule | None:
        """Anneal from the repairs. Return nothing if the past had to give way first."""
        problem = self._problem(instance)
        warn_of_missing_data(instance, self.objectives)
        search = CalmSearch(problem, self._rows)
        if (given := self._options.get("warm_start")) is not None:
            search.add_start(warm_rows(instance, given))
        if start is not self._rows:
            search.add_start(start)
        search.rank_starts(self.attempt)
        if not search.is_valid:
            self._trial(search)
        if not search.is_valid:
            if self._has_given_way(search.violations):
                return None
            search.add_start(list(self._solve(instance, start, _SOLVING_SHARE).schedule))
        self._offer_bound(problem)
        return self._watch(search, 1.0)

    def _solved(self, instance: Instance, start: _Rows, share: float) -> Schedule:
        """Solve what is left. Then, if the method allows it, undo moves that gain too little."""
        anneals = self.method == "auto" and self._is_built_in
        solved = self._solve(instance, start, min(share, _SOLVING_SHARE if anneals else 1))
        attempt, tolerance = self.attempt, self._tolerance
        attempt.offer(solved.value, lambda: solved.schedule)
        attempt.seed, attempt.lower_bound = solved.seed, solved.lower_bound
        attempt.convergence, attempt.interrupted = [*solved.convergence], solved.interrupted
        if not self._starts_warm:
            return solved.schedule
        problem = self._problem(instance)
        tolerance = _USUAL_TOLERANCE if tolerance is None else tolerance
        if anneals and not solved.interrupted:
            attempt.fraction = _SOLVING_SHARE
            search = CalmSearch(problem, self._rows)
            search.stay_near(solved.schedule, tolerance)
            calm = self._watch(search, 1 - _SOLVING_SHARE)
            return calm if is_near(problem, calm, solved.schedule, tolerance) else solved.schedule
        return calmest(problem, self._past.earlier, solved.schedule, tolerance)

    def _solve(self, instance: Instance, start: _Rows, share: float) -> Result:
        limit = self.attempt.time_limit
        options: Options = {**self._options, "progress": None, "on_warning": None}
        options |= {
            "time_limit": limit and limit * share,
            "on_progress": up_to(share, self._report),
        }
        if options.get("warm_start") is None and self._starts_warm and start:
            options["warm_start"] = start
        return solve(instance, objective=self.objectives[0], **options)

    def _watch(self, search: CalmSearch, share: float) -> Schedule:
        attempt, stop = self.attempt, self._options.get("stop")
        search.rank_starts(attempt)
        attempt.watch(partial(search.search, attempt, share), self._report, stop)
        return search.schedule()


def _has_stayed(row: Assignment, before: Assignment | None) -> bool:
    return before is not None and row == replace(before, end=row.end, batch=row.batch)
