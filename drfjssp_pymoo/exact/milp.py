"""The paper's mixed-integer program (its section 3.1), extended to the whole model, on HiGHS."""

import json
import subprocess
import tempfile
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import wait
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from drfjssp_pymoo.child_process import end_child, send, start_child
from drfjssp_pymoo.errors import DrfjsspError, InputError
from drfjssp_pymoo.exact.daemons import in_daemon
from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.integer_model import flat
from drfjssp_pymoo.exact.milp_resources import add_resources
from drfjssp_pymoo.exact.objective import LinearObjective, add_ceiling, linear_objective, named
from drfjssp_pymoo.exact.outcome import (
    POLL_SECONDS,
    ObjectiveLimit,
    Outcome,
    OutOfTime,
    Placements,
    TimeLimit,
    within,
)
from drfjssp_pymoo.exact.solutions import SolverReports
from drfjssp_pymoo.exact.time_windows import horizon
from drfjssp_pymoo.model.features import BASIC, listed_features
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance

SUPPORTED = BASIC
MAX_ROWS = 2_000_000
MAX_HORIZON = 10**8
"""In ticks. Beyond it, a big M times HiGHS's finest tolerance is no longer far below a tick."""
_MAX_OBJECTIVE = 2**40


def solve_milp(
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
    """Search until a proof, the time limit or `stop`. The arguments are those of `solve_cp_sat`.

    Raises:
        InputError: The instance is not basic, is too large, or has too finely divided times.
    """
    clock = TimeLimit(time_limit, stop)
    _require_buildable(ticked)
    hint = within(ticked, hint, ceiling)
    try:
        formulation = Formulation(ticked, named(objective, ceiling), hint, clock)
        add_resources(formulation)
        add_ceiling(formulation, ceiling, _MAX_OBJECTIVE)
        minimised = linear_objective(formulation, objective, _MAX_OBJECTIVE)
        program = _program(formulation, minimised)
    except OutOfTime:
        return Outcome(hint, None, False)
    program["options"] = {
        "random_seed": seed % 2**31,
        "threads": threads,
        "mip_feasibility_tolerance": min(1e-6, 0.1 / max(1, horizon(ticked))),
    }
    reports = SolverReports(formulation, minimised, ceiling, on_solution)
    _search(program, reports, clock)
    return reports.outcome()


def _require_buildable(ticked: TickedInstance) -> None:
    if unknown := ticked.features - SUPPORTED:
        raise InputError(
            f"milp is the paper's model, and does not know {listed_features(unknown)}; "
            "use the method cp-sat or auto"
        )
    if horizon(ticked) > MAX_HORIZON:
        raise InputError(
            f"the times are too finely divided for milp (steps of {float(ticked.grid.tick):g}); "
            "round them, or use the method cp-sat or auto"
        )
    on_machine = Counter(
        machine for operation in ticked.operations for machine in operation.machines
    )
    on_worker: Counter[int] = Counter()
    for operation in ticked.operations:
        for worker in operation.workers - {UNATTENDED}:
            on_worker[worker] += max(1, len(operation.attendance))
    rows = sum(
        n * (n + 2 * len(ticked.machine_calendars[m].blocked)) for m, n in on_machine.items()
    )
    rows += sum(
        n
        * (
            n
            + 2 * len(ticked.worker_calendars[w].blocked)
            + 2 * len(ticked.worker_calendars[w].windows)
        )
        for w, n in on_worker.items()
    )
    if rows > MAX_ROWS:
        raise InputError(
            f"milp would need about {rows:,} constraints, and its limit is {MAX_ROWS:,}; "
            "use the method cp-sat or auto"
        )


def _program(formulation: Formulation, minimised: LinearObjective) -> dict[str, Any]:
    """Return the model, which holds linear constraints only, as a sparse matrix."""
    starts, columns, factors, limits = [], list[int](), list[int](), list[int]()
    for constraint in formulation.model.proto.constraints:
        formulation.clock.require_time()
        row = constraint.linear
        starts.append(len(columns))
        columns += row.vars
        factors += row.coeffs
        limits += row.domain
    row_limits = np.array(limits, dtype=float)
    row_limits[np.abs(row_limits) > 2**62] *= np.inf
    low, high = np.array(formulation.ranges, dtype=float).T
    costs = np.zeros(len(low))
    offset, products = flat(minimised.expression)
    for index, factor in products:
        costs[index] = factor
    return {
        "low": low,
        "high": high,
        "costs": costs,
        "offset": offset,
        "starts": np.array(starts),
        "columns": np.array(columns),
        "factors": np.array(factors),
        "row_low": row_limits[::2],
        "row_high": row_limits[1::2],
        "hint": np.array(formulation.hints if formulation.hint else [], dtype=float),
    }


def _search(program: dict[str, Any], reports: SolverReports, clock: TimeLimit) -> None:
    with tempfile.TemporaryFile() as errors:
        child = start_child("drfjssp_pymoo.exact.highs_process", stderr=errors)
        relay = in_daemon(partial(_relay, child, program, reports), "milp")
        try:
            while not relay.done() and clock.seconds_left():
                wait([relay], POLL_SECONDS)
                reports.collect()
            is_cut_short = not clock.seconds_left()
        finally:
            with suppress(OSError):
                child.kill()
            wait([relay])  # it passes on what is still in the pipe
            end_child(child)
        if not relay.result() and not is_cut_short:
            errors.seek(0)
            *_, cause = ["it was killed", *errors.read().decode(errors="replace").splitlines()]
            raise DrfjsspError(f"HiGHS failed: {cause}; use the method cp-sat or auto")


def _relay(child: "subprocess.Popen[bytes]", program: object, reports: SolverReports) -> bool:
    """Send the program and pass on what comes back. Return whether HiGHS came to its end."""
    assert child.stdout is not None
    for line in child.stdout if send(child, program) else ():
        if not line.endswith(b"\n"):  # the child was ended while writing it
            break
        message = json.loads(line)
        if "solution" in message:
            reports.offer(message["solution"])
        elif "bound" in message:
            reports.raise_bound(message["bound"])
        else:
            return True
    return False
