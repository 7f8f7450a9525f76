"""`solve`: check the request, run the method, and return a checked result."""

import threading
import warnings
from collections.abc import Iterable, Sequence
from functools import partial
from importlib import import_module
from typing import Any, TypedDict, Unpack, overload

from pymoo.core.algorithm import Algorithm

from drfjssp_pymoo.errors import InputError, InputWarning, number, one_of, whole_number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Front, Result, meets
from drfjssp_pymoo.model.schedule import Objective, Schedule, objective_name
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, listed
from drfjssp_pymoo.solver.methods import search_for
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS
from drfjssp_pymoo.solver.run import Progress, Run

_DEFAULT_SECONDS = {"cp-sat": 60.0, "milp": 60.0} | dict.fromkeys(FRONT_METHODS, 10.0)
_METHODS_THAT_WAIT = ("auto", "cp-sat", "milp")


class Options(TypedDict, total=False):
    """The keywords of `solve` but for `objective`."""

    method: Any
    time_limit: float | None
    seed: int | None
    threads: int | None
    generations: int | None
    warm_start: Iterable[Assignment] | None
    waits: bool
    progress: Progress | None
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
    time_limit: float | None = None,
    seed: int | None = None,
    threads: int | None = None,
    generations: int | None = None,
    warm_start: Iterable[Assignment] | None = None,
    waits: bool = False,
    progress: Progress | None = None,
    stop: threading.Event | None = None,
) -> Result | Front:
    """Schedule an instance.

    Args:
        method: A name, or any pymoo Algorithm.
        objective: A name, a function of a `Schedule`, or a list. Two or more give a `Front`.
        time_limit: In seconds, without compiling. With no limit of either kind, `auto` and fronts
            take 10, exact methods 60, and other methods follow their own stopping rule.
        seed: By default that of the Algorithm given, or else 0.
        threads: By default all cores.
        generations: A limit on work in place of time, which makes a run repeatable.
        warm_start: A schedule to start from. It may stem from an earlier version of the instance.
        waits: Give a genetic method the wait layer. `auto` and the exact methods always may wait.
        progress: Called with (seconds, share done, best value) several times a second.
        stop: Once this is set, the best result so far is returned.

    Raises:
        InputError: An argument is wrong, or the method cannot handle this instance.
        InfeasibleError: No schedule exists.
    """
    objectives = listed(objective)
    name = _method_name(method, len(objectives))
    time_limit, generations = limits(method, time_limit, generations)
    if len(objectives) == 1:
        search = search_for(method)
    else:  # pymoo's algorithms for fronts take long to import
        search = import_module("drfjssp_pymoo.solver.pareto").search_for(method)
    rows = None if warm_start is None else fields.items("warm_start", warm_start, Assignment)
    seed = getattr(method, "seed", None) if seed is None else seed
    run = Run(time_limit, generations, 0 if seed is None else whole_number("seed", seed), rows)
    waits = waits or name in _METHODS_THAT_WAIT or rows is not None
    problem = DRFJSSP(instance, objectives, waits=waits, threads=threads)
    run.reserve_for(instance.n_operations)
    _warn_of_missing_data(instance, objectives)
    schedules = run.watch(partial(search, problem, run), progress, stop)
    if len(objectives) == 1:
        return result_of(schedules[0], objectives[0], name, run)
    return _front(schedules, objectives, name, run)


def limits(
    method: Any, time_limit: float | None, generations: int | None
) -> tuple[float | None, int | None]:
    """Return both limits, checked; if neither is given, the method's default."""
    if generations is not None:
        generations = whole_number("generations", generations, 1)
        if method in ("cp-sat", "milp"):
            raise InputError(f"{method} has no generations; give it a time limit")
    if time_limit is not None:
        return number("time_limit", time_limit, 0.001), generations
    return None if generations else _DEFAULT_SECONDS.get(method), generations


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


def _warn_of_missing_data(instance: Instance, objectives: Sequence[Objective]) -> None:
    has_dues = any(job.due is not None for job in instance.jobs)
    needs: dict[Objective, tuple[bool, str]] = {
        "labor_cost": (any(w.cost for w in instance.workers), "the workers a cost"),
        "energy": (any(m.power or m.idle_power for m in instance.machines), "the machines a power"),
    }
    for name in ("total_tardiness", "max_lateness", "tardy_jobs"):
        needs[name] = (has_dues, "the jobs due dates")
    unhurried = [job.name for job in instance.jobs if job.due is None and job.weight > 1]
    if has_dues and unhurried and "total_tardiness" in objectives:
        message = f"job {unhurried[0]} has a weight but no due date, so total_tardiness ignores it"
        warnings.warn(f"{message}; give it one", InputWarning, stacklevel=3)
    for objective in objectives:
        is_given, remedy = needs.get(objective, (True, ""))
        if not is_given:
            message = f"{objective} is 0 for every schedule; give {remedy}"
            warnings.warn(message, InputWarning, stacklevel=3)


def result_of(schedule: Schedule, objective: Objective, method: str, run: Run) -> Result:
    value, bound = schedule.value(objective), run.lower_bound
    is_proven = bound is not None and meets(value, bound)
    return Result(
        schedule=schedule,
        objective=objective_name(objective),
        value=value,
        lower_bound=value if is_proven else bound,
        status="optimal" if is_proven else "feasible",
        method=method,
        seed=run.seed,
        seconds=round(run.elapsed, 4),
        interrupted=run.interrupted,
        convergence=tuple(run.convergence),
    )


def _front(
    schedules: Sequence[Schedule], objectives: Sequence[Objective], method: str, run: Run
) -> Front:
    points = {tuple(map(schedule.value, objectives)): schedule for schedule in schedules}
    return Front(
        schedules=tuple(points[values] for values in sorted(points)),
        objectives=tuple(map(objective_name, objectives)),
        values=tuple(sorted(points)),
        method=method,
        seed=run.seed,
        seconds=round(run.elapsed, 4),
        interrupted=run.interrupted,
    )
