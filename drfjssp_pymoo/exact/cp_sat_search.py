"""Running CP-SAT so that it ends on time."""

import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from drfjssp_pymoo.exact.daemons import in_daemon
from drfjssp_pymoo.exact.integer_model import IntegerModel
from drfjssp_pymoo.exact.outcome import POLL_SECONDS

_GRACE_SECONDS = 0.06  # for a stopped solver to return its final bound
_HALTING_SECONDS = 60.0


@dataclass(frozen=True, kw_only=True)
class CpSatParameters:
    """How CP-SAT is set up: for a proof on small models, for quick local changes on large ones.

    Attributes:
        provable_operations: A model with more free operations counts as large.
        lns_difficulty, lns_effort: The share of a large model that its first neighbourhoods free,
            and the deterministic time for each. For sums over jobs, many small ones do best.
    """

    seed: int
    threads: int
    provable_operations: int = 50
    lns_difficulty: float = 0.15
    lns_effort: float = 0.01

    def solver(self, n_operations: int, *, is_sum: bool) -> Any:
        """Return a solver for this many free operations, and a sum over jobs or another aim."""
        solver: Any = cp_model.CpSolver()
        own, is_large = solver.parameters, n_operations > self.provable_operations
        own.random_seed = self.seed % 2**31
        # On macOS several workers are reported to deadlock once pyarrow is loaded.
        may_deadlock = sys.platform == "darwin" and "pyarrow" in sys.modules
        own.num_workers = 1 if may_deadlock else self.threads
        own.catch_sigint_signal = False
        # A lone worker would otherwise never search neighbourhoods.
        own.interleave_search = is_large and own.num_workers == 1
        if is_sum:
            own.linearization_level = 0  # the LP knows nothing of queues, and costs time
        if is_sum and is_large:
            own.lns_initial_difficulty = self.lns_difficulty
            own.lns_initial_deterministic_limit = self.lns_effort
            own.cp_model_probing_level = 0
            own.use_precedences_in_disjunctive_constraint = False
            own.max_size_to_create_precedence_literals_in_disjunctive = 0
        return solver


class _Relay(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Sequence[int]], object]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(list(self.response_proto.solution))


def search(
    solver: Any,
    model: IntegerModel,
    on_solution: Callable[[Sequence[int]], object] | None = None,
    on_poll: Callable[[], object] = lambda: None,
) -> Any:
    """Solve until the model's clock runs out, and return the status.

    The solver gets a thread of its own, which calls `on_solution` with every variable's value: on
    large models it is slow to notice a stop, and it has been seen to hang. This thread calls
    `on_poll` meanwhile. The status is UNKNOWN if the solver had to be left behind.
    """
    solver.parameters.max_time_in_seconds = model.clock.seconds_left()
    relay = _Relay(on_solution) if on_solution else None
    running = in_daemon(lambda: solver.solve(model.model, relay), "cp-sat")

    def halt() -> None:
        # A request that comes before the search has begun is lost, so it is repeated.
        end = time.monotonic() + _HALTING_SECONDS
        while not running.done() and time.monotonic() < end:
            solver.stop_search()
            wait([running], POLL_SECONDS)

    try:
        while not running.done() and model.clock.seconds_left():
            wait([running], POLL_SECONDS)
            on_poll()
    finally:
        if not running.done():
            in_daemon(halt, "cp-sat halt")
    status = running.result() if wait([running], _GRACE_SECONDS).done else cp_model.UNKNOWN
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT rejected the model: {model.model.validate()}")
    return status
