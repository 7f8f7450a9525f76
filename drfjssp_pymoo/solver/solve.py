"""`solve`: check the request, run the method, and return a checked result."""

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any, TypedDict, Unpack, overload

from pymoo.core.algorithm import Algorithm

from drfjssp_pymoo.errors import InputError, OnWarning, number, one_of, warnings_to, whole_number
from drfjssp_pymoo.kernels.jit import working_clock
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.past import settled
from drfjssp_pymoo.model.result import Front, ProgressEvent, Result
from drfjssp_pymoo.model.schedule import Objective, Schedule, objective_name
from drfjssp_pymoo.problems.criteria import listed
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.solver.advice import warm_rows, warn_of_missing_data
from drfjssp_pymoo.solver.attempt import Attempt, OnProgress, Progress, reporter, up_to
from drfjssp_pymoo.solver.methods import Search, search_for, unsearched
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS
from drfjssp_pymoo.solver.outcomes import front_of, none_found, result_of

DEFAULT_SECONDS = {"cp-sat": 60.0, "milp": 60.0} | dict.fromkeys(FRONT_METHODS, 10.0)
_METHODS_THAT_WAIT = ("cp-sat", "milp", *FRONT_METHODS)
_FIRST_OBJECTIVE_SHARE = 0.6  # of the time; what it leaves unused goes to the second
_ROUNDING = 1e-7  # values are rounded to eight decimals, by sums in different orders


class Options(TypedDict, total=False):
    """The keywords of `solve` but for `objective`."""

    method: Any
    then: Objective | None
    time_limit: float | None
    seed: int | None
    threads: int | None
    generations: int | None
    warm_start: Iterable[Assignment] | None
    waits: bool
    progress: Progress | None
    on_progress: OnProgress | None
    on_warning: OnWarning | None
    stop: threading.Event | None


@overload
def solve(
    instance: Instance, *, objective: Objective = ..., **options: Unpack[Options]
) -> Result: ...
@overload
def solve(
    instance: Instance, *, objective: Sequence[Objective], **options: Unpack[Options]
) -> Result | Front: ...
def solve(
    instance: Instance,
    *,
    method: Any = "auto",
    objective: Objective | Sequence[Objective] = "total_completion_time",
    then: Objective | None = None,
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    generations: int | None = None,
    warm_start: Iterable[Assignment] | None = None,
    waits: bool = False,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
    on_progress: OnProgress | None = None,
    on_warning: OnWarning | None = None,
) -> Result | Front:
    """Schedule an instance. If it has `actuals`, what they tell of stays and the rest follows.

    Args:
        method: A name, or any pymoo Algorithm.
        objective: A name, a function of a `Schedule`, or a list. Two or more give a `Front`.
        then: A second objective, which is improved without giving up any of the first.
        time_limit: In seconds, without compiling. With no limit of either kind, `auto` and fronts
            take 10, exact methods 60, and other methods follow their own stopping rule.
        seed: By default that of the Algorithm given, or else 0.
        threads: By default all cores.
        generations: A limit on work in place of time, which makes an attempt repeatable.
        warm_start: A schedule to start from. It may stem from an earlier version of the instance.
        waits: Give a genetic method the wait layer. `auto`, the exact methods and the named
            methods for fronts always may wait.
        progress: Called with (seconds, share done, best value) several times a second.
        stop: Once this is set, the best result so far is returned.
        on_progress: Called as often with a `ProgressEvent`, which has the schedule and the bound.
        on_warning: Called with each warning as a `Diagnostic`, in place of a Python warning.

    Raises:
        InputError: An argument is wrong, or the method cannot handle this instance.
        InfeasibleError: No schedule exists, or none was found. The message says which.
    """
    with warnings_to(on_warning):
        objectives = listed(objective)
        limits: Options = {"time_limit": time_limit, "generations": generations, "seed": seed}
        name, second, attempt = checked_request(
            objectives, limits | {"method": method, "then": then}
        )
        instance, time_limit = settled(instance), attempt.time_limit
        if len(objectives) == 1:
            search = search_for(method)
        else:  # pymoo's algorithms for fronts take long to import
            search = import_module("drfjssp_pymoo.solver.pareto").search_for(method)
        rows = None if warm_start is None else warm_rows(instance, warm_start)
        attempt = replace(attempt, warm_start=rows, started=working_clock())
        waits = waits or name in _METHODS_THAT_WAIT or rows is not None
        problem = DRFJSSP(instance, objectives, waits=waits, threads=threads)
        attempt.reserve_for(instance.n_operations)
        warn_of_missing_data(instance, [*objectives, *second])

        share = _FIRST_OBJECTIVE_SHARE if second else 1.0
        attempt.time_limit = time_limit and share * time_limit
        report = reporter(progress, on_progress)
        schedules = attempt.watch(partial(search, problem, attempt), up_to(share, report), stop)
        if not schedules and not attempt.has_begun:
            schedules = unsearched(problem, attempt)
        if not schedules:
            raise none_found(name, attempt)
        if len(objectives) > 1:
            return front_of(schedules, objectives, name, attempt)
        if second and not attempt.interrupted:
            attempt.time_limit = time_limit
            best = _break_ties(search, problem, schedules[0], second[0], attempt, report, stop)
            schedules = [best]
        result = result_of(schedules[0], objectives[0], name, attempt)
        return replace(result, then=objective_name(second[0])) if second else result


def checked_request(
    objectives: Sequence[Objective], options: Options
) -> tuple[str, tuple[Objective, ...], Attempt]:
    """Return the method's name, the second objective if there is one, and a new attempt."""
    method, seed = options.get("method", "auto"), options.get("seed")
    name = _method_name(method, len(objectives))
    second = _second_objective(options.get("then"), objectives, name)
    limits = _limits(method, options.get("time_limit"), options.get("generations"))
    seed = getattr(method, "seed", None) if seed is None else seed
    return name, second, Attempt(*limits, 0 if seed is None else whole_number("seed", seed), None)


def _break_ties(
    search: Search,
    problem: DRFJSSP,
    schedule: Schedule,
    second: Objective,
    first_attempt: Attempt,
    report: OnProgress,
    stop: threading.Event | None,
) -> Schedule:
    """Spend what is left of an attempt on a second objective, with the first held at its value."""
    first = problem.objectives[0]
    ceiling = schedule.value(first) + _ROUNDING
    capped = DRFJSSP(
        problem.instance, second, constraints={first: ceiling}, waits=True, threads=problem.threads
    )
    seconds = first_attempt.time_limit and max(first_attempt.remaining, 1e-3)
    attempt = Attempt(seconds, first_attempt.generations, first_attempt.seed, schedule.assignments)
    attempt.offer(schedule.value(second), lambda: schedule)

    def progress(event: ProgressEvent) -> None:
        share = _FIRST_OBJECTIVE_SHARE + event.share * (1 - _FIRST_OBJECTIVE_SHARE)
        report(replace(first_attempt.event(), share=share, _decode=event._decode))

    (improved,) = attempt.watch(partial(search, capped, attempt), progress, stop)
    first_attempt.interrupted = attempt.interrupted
    if improved.value(first) > ceiling:  # on a rounded grid, ticks and true times can disagree
        return schedule
    first_attempt.offer(improved.value(first), lambda: improved)
    return improved


def _second_objective(
    then: Objective | None, objectives: Sequence[Objective], method: str
) -> tuple[Objective, ...]:
    """Return `then`, checked, as a tuple of one objective or none."""
    if then is None:
        return ()
    second = listed(then)
    if len(objectives) > 1 or len(second) > 1:
        raise InputError("then ranks one objective after one other; a front ranks none")
    if second == objectives:
        name = objective_name(second[0])
        raise InputError(f"{name} is the objective already; then takes another")
    if method == "m-last":
        raise InputError("m-last follows one rule and cannot improve a second objective; use auto")
    if method in ("cp-sat", "milp") and callable(second[0]):
        raise InputError("exact methods cannot optimise a Python function; use auto")
    return second


def _limits(
    method: Any, time_limit: float | None, generations: int | None
) -> tuple[float | None, int | None]:
    """Return both limits, checked; if neither is given, the method's default."""
    if generations is not None:
        generations = whole_number("generations", generations, 1)
        if method in ("cp-sat", "milp"):
            raise InputError(f"{method} has no generations; give it a time limit")
    if time_limit is not None:
        return number("time_limit", time_limit, 0.001), generations
    return None if generations else DEFAULT_SECONDS.get(method), generations


def _method_name(method: Any, n_objectives: int) -> str:
    if isinstance(method, Algorithm):
        return type(method).__name__
    if isinstance(method, type):
        raise InputError(f"the method is a class; give an object, such as {method.__name__}()")
    name = one_of("method", method, dict.fromkeys(METHODS + FRONT_METHODS))
    if n_objectives == 1 and name not in METHODS:
        raise InputError(f"{name} needs two or more objectives; for one, use {', '.join(METHODS)}")
    if n_objectives > 1 and name not in FRONT_METHODS:
        raise InputError(f"{name} takes one objective; for more, use {', '.join(FRONT_METHODS)}")
    return name
