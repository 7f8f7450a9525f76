"""The paper's mixed-integer program (its section 3.1), extended to the whole model, on HiGHS."""

import json
import pickle
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from drfjssp_pymoo.errors import DrfjsspError, InputError
from drfjssp_pymoo.exact.formulation import Formulation, flat
from drfjssp_pymoo.exact.milp_resources import add_resources
from drfjssp_pymoo.exact.objective import LinearObjective, linear_objective
from drfjssp_pymoo.exact.outcome import Outcome, OutOfTime, Placements, TimeLimit
from drfjssp_pymoo.exact.solutions import POLL_SECONDS, SolverReports
from drfjssp_pymoo.exact.time_windows import horizon
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance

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
    stop: threading.Event,
    on_solution: Callable[[Placements], object] | None = None,
) -> Outcome:
    """Search until a proof, the time limit or `stop`. The arguments are those of `solve_cp_sat`.

    Raises:
        InputError: The model is too large, or its times are too finely divided.
    """
    clock = TimeLimit(time_limit, stop)
    _require_buildable(ticked)
    try:
        formulation = Formulation(ticked, objective, hint, clock)
        add_resources(formulation)
        minimised = linear_objective(formulation, objective, _MAX_OBJECTIVE)
        program = _program(formulation, minimised)
    except OutOfTime:
        return Outcome(hint, None, False)
    program["options"] = {
        "random_seed": seed % 2**31,
        "threads": threads,
        "mip_feasibility_tolerance": min(1e-6, 0.1 / max(1, horizon(ticked))),
    }
    reports = SolverReports(formulation, minimised, on_solution)
    _search(program, reports, clock)
    return reports.outcome()


def _require_buildable(ticked: TickedInstance) -> None:
    if find_spec("highspy") is None:
        raise InputError("the method milp needs HiGHS; run: pip install highspy")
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
        for worker in {worker for crew in operation.crews for worker, _ in crew} - {UNATTENDED}:
            on_worker[worker] += max(1, len(operation.attendance))
    rows = sum(n * (n + 2 * len(ticked.machine_blocked[m])) for m, n in on_machine.items())
    rows += sum(
        n * (n + 2 * len(ticked.worker_blocked[w]) + 2 * len(ticked.shifts[w]))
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
    command = [sys.executable, "-P", str(Path(__file__).with_name("highs_process.py"))]
    with tempfile.TemporaryFile() as errors, ThreadPoolExecutor(1, "milp") as executor:
        # Its own session keeps Ctrl-C from it; it ends by itself if this process does.
        process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            start_new_session=True,
        )
        relay = executor.submit(_relay, process, program, reports)
        try:
            while not (ended := relay.done()) and clock.seconds_left():
                wait([relay], POLL_SECONDS)
                reports.collect()
        finally:
            process.kill()
        if relay.result() and ended:
            errors.seek(0)
            *_, cause = ["it was killed", *errors.read().decode(errors="replace").splitlines()]
            raise DrfjsspError(f"HiGHS failed: {cause}; use the method cp-sat or auto")


def _relay(process: "subprocess.Popen[bytes]", program: object, reports: SolverReports) -> int:
    """Send the program, pass on what comes back, and return the exit status."""
    assert process.stdin and process.stdout  # noqa: PT018
    with suppress(BrokenPipeError), process:
        pickle.dump(program, process.stdin)
        process.stdin.flush()
        for line in process.stdout:
            if line.startswith(b"{") and line.endswith(b"\n"):
                message = json.loads(line)
                if "solution" in message:
                    reports.offer(message["solution"])
                else:
                    reports.raise_bound(message["bound"])
    return process.wait()
