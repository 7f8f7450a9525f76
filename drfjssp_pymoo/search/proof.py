"""CP-SAT as one of the searches. The others do not depend on it, so it may fail or hang."""

import logging
import threading
from importlib import import_module

from drfjssp_pymoo.search.budget import Steps
from drfjssp_pymoo.search.incumbent import Incumbent

_POLL_SECONDS = 0.01


def prove(incumbent: Incumbent, objective: str, seconds: float, seed: int) -> Steps:
    """Lend this thread's core to CP-SAT, which starts from the incumbent and reports to it.

    The steps only wait. Closing them tells the solver to stop, without waiting for it to do so.
    """
    stop = threading.Event()
    solver = threading.Thread(
        target=_solve, args=(incumbent, objective, seconds, seed, stop), name="proof", daemon=True
    )
    solver.start()
    try:
        while solver.is_alive():
            solver.join(_POLL_SECONDS)
            yield
    finally:
        stop.set()


def _solve(
    incumbent: Incumbent, objective: str, seconds: float, seed: int, stop: threading.Event
) -> None:
    encoding = incumbent.encoding
    try:
        cp_sat = import_module("drfjssp_pymoo.exact.cp_sat")  # slow, so only when it is needed
        outcome = cp_sat.solve_cp_sat(
            encoding.ticked,
            objective,
            time_limit=seconds,
            seed=seed,
            threads=1,
            hint=encoding.rows(incumbent.placed),
            stop=stop,
            on_solution=lambda rows: incumbent.offer(encoding.records(rows)),
        )
    except Exception:
        # OR-Tools may not load beside another HiGHS, refuse the model, or reject a valid hint.
        logging.getLogger("drfjssp_pymoo").debug("going on without CP-SAT", exc_info=True)
    else:
        incumbent.raise_bound(outcome.lower_bound)
