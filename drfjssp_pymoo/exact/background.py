"""CP-SAT beside another search, which must not depend on it."""

import logging
import threading
from collections import deque
from collections.abc import Generator
from concurrent.futures import wait

from drfjssp_pymoo.errors import InfeasibleError
from drfjssp_pymoo.exact.daemons import in_daemon
from drfjssp_pymoo.exact.methods import exact_method
from drfjssp_pymoo.exact.outcome import (
    POLL_SECONDS,
    ObjectiveLimit,
    Outcome,
    Placements,
    TimeLimit,
)
from drfjssp_pymoo.model.ticked import TickedInstance

_REPORT_SECONDS = 0.15  # after its time is up, CP-SAT still has to hand in its bound


def cp_sat_in_background(
    ticked: TickedInstance,
    objective: str,
    *,
    time_limit: float,
    seed: int,
    hint: Placements | None,
    ceiling: ObjectiveLimit | None = None,
) -> Generator[Outcome, None, None]:
    """Run `solve_cp_sat` on one more thread, and yield its news every `POLL_SECONDS`.

    `placements` is None unless there is a better schedule; a bound comes last. The generator ends
    with the time limit even if CP-SAT hangs, and at once if it is missing, refuses the instance
    or fails. Closing it stops the solver.

    Raises:
        InfeasibleError: There is no hint, and CP-SAT has proven that no schedule exists.
    """
    stop = threading.Event()
    clock, report_clock = TimeLimit(time_limit, stop), TimeLimit(time_limit + _REPORT_SECONDS, stop)
    found: deque[Placements] = deque(maxlen=1)

    def search() -> Outcome:
        return exact_method("cp-sat")(
            ticked,
            objective,
            time_limit=clock.seconds_left(),
            seed=seed,
            threads=1,
            hint=hint,
            ceiling=ceiling,
            stop=stop,
            on_solution=found.append,
        )

    future = in_daemon(search, "cp-sat in the background")
    try:
        while not wait([future], POLL_SECONDS).done and report_clock.seconds_left():
            yield Outcome(found.pop() if found else None, None, False)
    finally:
        stop.set()
    last = Outcome(None, None, False)
    if future.done():
        try:
            last = future.result()
        except InfeasibleError:
            if hint is None:
                raise
        except Exception:
            logging.getLogger(__name__).debug("going on without CP-SAT", exc_info=True)
    yield last._replace(placements=found.pop() if found else None)
