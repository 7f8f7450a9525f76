"""The whole model, with every rule, on OR-Tools' CP-SAT."""

import threading
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from ortools.sat.python import cp_model

from drfjssp_pymoo.errors import InfeasibleError, InputError, warn
from drfjssp_pymoo.exact.conflict import explain
from drfjssp_pymoo.exact.cp_sat_resources import add_resources
from drfjssp_pymoo.exact.cp_sat_search import CpSatParameters, search
from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.objective import add_ceiling, linear_objective, named
from drfjssp_pymoo.exact.outcome import (
    ObjectiveLimit,
    Outcome,
    OutOfTime,
    Placements,
    TimeLimit,
    within,
)
from drfjssp_pymoo.exact.rules import SUPPORTED, add_rules
from drfjssp_pymoo.exact.solutions import SolverReports
from drfjssp_pymoo.exact.time_windows import horizon, trial_horizons
from drfjssp_pymoo.model.features import BASIC, listed_features
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance

MAX_INTERVALS = 300_000
MAX_PAIRS = 300_000
"""Of operations that may share a batch, or follow each other with a changeover."""
_MAX_TIME_SUM = 2**57  # CP-SAT wants all its domains together to fit 63 bits
MAX_OBJECTIVE = 2**53  # it reports values as floats


def solve_cp_sat(
    ticked: TickedInstance,
    objective: str,
    *,
    time_limit: float,
    seed: int,
    threads: int,
    hint: Placements | None = None,
    ceiling: ObjectiveLimit | None = None,
    stop: threading.Event,
    on_solution: Callable[[Placements], object] | None = None,
) -> Outcome:
    """Search until a proof, the time limit or `stop`. Building the model counts as time.

    Args:
        hint: A valid schedule to start from. It is ignored if it exceeds the ceiling.
        ceiling: Only schedules within it count, also for the bound.
        on_solution: Gets each better schedule, in the calling thread.

    Raises:
        InputError: The model is too large to build.
        InfeasibleError: It is proven that no schedule exists. The message names the rules.
    """
    clock, parameters = TimeLimit(time_limit, stop), CpSatParameters(seed=seed, threads=threads)
    require_buildable(ticked)
    build = partial(build_model, ticked, objective, ceiling, clock)
    hint = within(ticked, hint, ceiling)
    try:
        if hint is None and not ticked.features <= BASIC:
            first = _first_schedule(ticked, build, parameters, explains=ceiling is None)
            hint = within(ticked, first, ceiling)
            if hint is None:
                return Outcome(None, None, False)
            if on_solution:
                on_solution(hint)
        return _minimise(build(hint=hint), objective, ceiling, parameters, on_solution)
    except OutOfTime:
        return Outcome(hint, None, False)


def build_model(
    ticked: TickedInstance,
    objective: str,
    ceiling: ObjectiveLimit | None,
    clock: TimeLimit,
    *,
    hint: Placements | None = None,
    last_end: int | None = None,
) -> Formulation:
    """Return the model with all its constraints, but nothing to minimise yet."""
    formulation = Formulation(ticked, named(objective, ceiling), hint, clock, last_end)
    add_rules(formulation)
    add_resources(formulation)
    add_ceiling(formulation, ceiling, MAX_OBJECTIVE)
    return formulation


def _first_schedule(
    ticked: TickedInstance,
    build: Callable[..., Formulation],
    parameters: CpSatParameters,
    *,
    explains: bool,
) -> Placements | None:
    """Find any schedule. The horizon that is sure to hold one is far too long to search well."""
    found: list[Sequence[int]] = []
    for last_end in trial_horizons(ticked):
        formulation = build(last_end=last_end)
        status = search(
            parameters.solver(len(formulation.free), is_sum=True), formulation, found.append
        )
        if found:
            return formulation.placements(found[0])
        if status != cp_model.INFEASIBLE:
            return None
    # Rounding alone may have left no room.
    if explains and ticked.grid.exact and (message := explain(formulation, parameters)):
        raise InfeasibleError(message)
    return None


def _minimise(
    formulation: Formulation,
    objective: str,
    ceiling: ObjectiveLimit | None,
    parameters: CpSatParameters,
    on_solution: Callable[[Placements], object] | None,
) -> Outcome:
    minimised = linear_objective(formulation, objective, MAX_OBJECTIVE)
    formulation.model.minimize(minimised.expression)
    formulation.clock.require_time()
    reports = SolverReports(formulation, minimised, ceiling, on_solution)
    solver = parameters.solver(len(formulation.free), is_sum=TRAITS[objective].over_jobs == "sum")
    solver.best_bound_callback = reports.raise_bound
    status = search(solver, formulation, reports.offer, reports.collect)
    if status == cp_model.INFEASIBLE:
        if formulation.hint:
            message = "CP-SAT denies that a valid schedule exists, so its bound is not used"
            warn(message, RuntimeWarning, level=2)
        return Outcome(formulation.hint, None, False)
    if status != cp_model.UNKNOWN:
        reports.raise_bound(solver.best_objective_bound)
    return reports.outcome()


def require_buildable(ticked: TickedInstance) -> None:
    """Raise InputError if the model has a rule that is unknown here, or would be too large."""
    if unknown := ticked.features - SUPPORTED:
        raise InputError(f"cp-sat does not know {listed_features(unknown)}; use the method auto")
    intervals = sum(
        len(own.machines)
        + sum(map(len, (*own.worker_options, *set(own.helpers)))) * max(1, len(own.attendance))
        for own in ticked.operations
    )
    free = [own for own in ticked.operations if not own.fixed]
    by_key = Counter(own.batch_key for own in free if own.batch_key >= 0)
    by_machine = Counter(machine for own in free for machine in own.machines if machine >= 0)
    pairs = sum(n * (n - 1) // 2 for n in by_key.values())
    pairs += sum(n * n for machine, n in by_machine.items() if ticked.has_changeovers(machine))
    for count, what, limit in (
        (intervals, "intervals", MAX_INTERVALS),
        (pairs, "pairs of operations for batches and changeovers", MAX_PAIRS),
    ):
        if count > limit:
            raise InputError(
                f"cp-sat would need {count:,} {what}, and its limit is {limit:,}; "
                "use the method auto"
            )
    if horizon(ticked) * len(ticked.operations) > _MAX_TIME_SUM:
        raise InputError(
            "the times are too long and too finely divided for cp-sat; round them, "
            "or use the method auto"
        )
