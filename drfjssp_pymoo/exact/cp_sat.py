"""The whole model on OR-Tools' CP-SAT."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

from ortools.sat.python import cp_model

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.exact.cp_sat_resources import add_resources
from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.objective import linear_objective
from drfjssp_pymoo.exact.outcome import Outcome, OutOfTime, Placements, TimeLimit
from drfjssp_pymoo.exact.solutions import POLL_SECONDS, SolverReports
from drfjssp_pymoo.exact.time_windows import horizon
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance

MAX_INTERVALS = 300_000
_MAX_TIME_SUM = 2**60  # CP-SAT wants all its domains together to fit 63 bits
_MAX_OBJECTIVE = 2**53  # it reports values as floats
_PROVABLE_OPERATIONS = 50
_GRACE_SECONDS = 0.06


def solve_cp_sat(
    ticked: TickedInstance,
    objective: str,
    *,
    time_limit: float,
    seed: int,
    threads: int,
    hint: Placements | None = None,
    stop: threading.Event,
    on_solution: Callable[[Placements], object] | None = None,
) -> Outcome:
    """Search until a proof, the time limit or `stop`. Building the model counts as time.

    `hint` must be feasible. `on_solution` gets each better schedule, in the calling thread.

    Raises:
        InputError: The model is too large to build.
    """
    clock = TimeLimit(time_limit, stop)
    _require_buildable(ticked)
    try:
        formulation = Formulation(ticked, objective, hint, clock)
        add_resources(formulation)
        minimised = linear_objective(formulation, objective, _MAX_OBJECTIVE)
        formulation.model.minimize(minimised.expression)
        clock.require_time()
    except OutOfTime:
        return Outcome(hint, None, False)
    reports = SolverReports(formulation, minimised, on_solution)
    solver = _solver(clock.seconds_left(), seed, threads)
    _tune(solver.parameters, objective, len(formulation.free))
    _search(solver, formulation, reports)
    return reports.outcome()


def _require_buildable(ticked: TickedInstance) -> None:
    intervals = sum(
        len(operation.machines) + sum(map(len, operation.crews)) * max(1, len(operation.attendance))
        for operation in ticked.operations
    )
    if intervals > MAX_INTERVALS:
        raise InputError(
            f"cp-sat would need {intervals:,} intervals, and its limit is {MAX_INTERVALS:,}; "
            "use the method auto"
        )
    if horizon(ticked) * len(ticked.operations) > _MAX_TIME_SUM // 8:
        raise InputError(
            "the times are too long and too finely divided for cp-sat; round them, "
            "or use the method auto"
        )


def _solver(seconds: float, seed: int, threads: int) -> Any:
    solver: Any = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.max_time_in_seconds = seconds
    parameters.random_seed = seed % 2**31
    parameters.num_workers = threads
    parameters.catch_sigint_signal = False
    return solver


def _tune(parameters: Any, objective: str, n_operations: int) -> None:
    """Aim at a proof on small models, and at many quick neighbourhood searches on large ones."""
    is_large = n_operations > _PROVABLE_OPERATIONS
    # A lone worker would otherwise never search neighbourhoods.
    parameters.interleave_search = is_large and parameters.num_workers == 1
    if TRAITS[objective].over_jobs != "sum":
        return
    parameters.linearization_level = 0  # the LP knows nothing of queues, and costs time
    if is_large:
        parameters.lns_initial_difficulty = 0.15
        parameters.lns_initial_deterministic_limit = 0.01
        parameters.cp_model_probing_level = 0
        parameters.use_precedences_in_disjunctive_constraint = False
        parameters.max_size_to_create_precedence_literals_in_disjunctive = 0


class _Relay(cp_model.CpSolverSolutionCallback):
    def __init__(self, reports: SolverReports) -> None:
        super().__init__()
        self._incumbent = reports

    def on_solution_callback(self) -> None:
        self._incumbent.offer(list(self.response_proto.solution))


def _search(solver: Any, formulation: Formulation, reports: SolverReports) -> None:
    """Run the solver in a thread of its own: on large models it is slow to notice a stop."""
    solver.best_bound_callback = reports.raise_bound
    executor = ThreadPoolExecutor(1, "cp-sat")
    search = executor.submit(solver.solve, formulation.model, _Relay(reports))

    def halt() -> None:
        # A request that comes before the search has begun is lost, so it is repeated.
        while not search.done():
            solver.stop_search()
            wait([search], POLL_SECONDS)

    try:
        while not search.done() and formulation.clock.seconds_left():
            wait([search], POLL_SECONDS)
            reports.collect()
    finally:
        executor.shutdown(wait=False)
        if not search.done():
            threading.Thread(minimised=halt, name="cp-sat halt").start()
    if wait([search], _GRACE_SECONDS).done:
        status = search.result()
        if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
            cause = formulation.model.validate() or "no schedule is as good as the hint"
            raise RuntimeError(f"CP-SAT rejected the model: {cause}")
        if status != cp_model.UNKNOWN:
            reports.raise_bound(solver.best_objective_bound)
