"""From what a search found to what its caller gets: a `Result`, a `Front` or an error."""

from collections.abc import Sequence

from drfjssp_pymoo.errors import InfeasibleError, warn
from drfjssp_pymoo.model.checker import Violation
from drfjssp_pymoo.model.result import Front, Result, meets
from drfjssp_pymoo.model.schedule import Objective, Schedule, objective_name
from drfjssp_pymoo.solver.attempt import Attempt

_BROKEN_RULES_SHOWN = 5


def result_of(schedule: Schedule, objective: Objective, method: str, attempt: Attempt) -> Result:
    """Return the result of an attempt. It is optimal only if its bound meets its value."""
    value, bound = schedule.value(objective), attempt.lower_bound
    is_proven = bound is not None and meets(value, bound)
    if bound is not None and bound > value and not is_proven:
        warn(
            f"{method} gave the lower bound {bound:.10g}, above the value {value:.10g} of a valid "
            "schedule. The schedule stands and the bound is dropped; please report this defect",
            RuntimeWarning,
            level=3,
        )
        bound = None
    return Result(
        schedule=schedule,
        objective=objective_name(objective),
        value=value,
        lower_bound=value if is_proven else bound,
        status="optimal" if is_proven else "feasible",
        method=method,
        seed=attempt.seed,
        seconds=round(attempt.elapsed, 4),
        interrupted=attempt.interrupted,
        convergence=tuple(attempt.convergence),
    )


def front_of(
    schedules: Sequence[Schedule], objectives: Sequence[Objective], method: str, attempt: Attempt
) -> Front:
    """Return the front of an attempt, with one schedule a point."""
    points = {tuple(map(schedule.value, objectives)): schedule for schedule in schedules}
    return Front(
        schedules=tuple(points[values] for values in sorted(points)),
        objectives=tuple(map(objective_name, objectives)),
        values=tuple(sorted(points)),
        method=method,
        seed=attempt.seed,
        seconds=round(attempt.elapsed, 4),
        interrupted=attempt.interrupted,
    )


def none_found(method: str, attempt: Attempt) -> InfeasibleError:
    """The error of an attempt that has no valid schedule, and no proof that none exists."""
    when = "before it was stopped" if attempt.interrupted else f"in {attempt.elapsed:.1f} s"
    lines = [f"none found: {method} found no valid schedule {when}, but one may exist."]
    if broken := _broken_rules(attempt):
        lines += ["The closest breaks these rules:", *map(str, broken[:_BROKEN_RULES_SHOWN])]
    if len(broken) > _BROKEN_RULES_SHOWN:
        lines.append(f"and {len(broken) - _BROKEN_RULES_SHOWN} more")
    proof = "" if method == "cp-sat" else ", or use the method cp-sat, which can settle it"
    lines.append(f"Relax these rules, add shifts or workers, allow more time{proof}.")
    return InfeasibleError("\n".join(lines), violations=broken)


def _broken_rules(attempt: Attempt) -> Sequence[Violation]:
    try:
        if attempt.closest:
            attempt.closest[1]()
    except InfeasibleError as error:
        return error.violations
    return []
