"""pymoo's time limits, with the time of compiling left out."""

import time
from typing import Any
from weakref import WeakKeyDictionary

from drfjssp_pymoo.kernels.jit import working_clock

_discounted: WeakKeyDictionary[Any, float] = WeakKeyDictionary()


def discount_compiling(algorithm: Any) -> None:
    """Put a running algorithm's `start_time` off by the compiling since the last call for it.

    Our samplings call this first and every evaluation calls it last, so a time limit sees no
    compiling, whichever operators caused it.
    """
    if getattr(algorithm, "start_time", None) is not None:
        compiled = time.perf_counter() - working_clock()
        algorithm.start_time += compiled - _discounted.get(algorithm, compiled)
        _discounted[algorithm] = compiled


def time_limit(algorithm: Any) -> float | None:
    """The seconds that a running algorithm has in all, if its termination is a time limit."""
    return getattr(getattr(algorithm, "termination", None), "max_time", None)


def is_out_of_time(algorithm: Any) -> bool:
    """Whether its time limit has passed. pymoo itself looks only between generations."""
    seconds = time_limit(algorithm)
    if seconds is None or algorithm.start_time is None:
        return False
    compiled = time.perf_counter() - working_clock()
    undiscounted = compiled - _discounted.get(algorithm, compiled)
    return bool(time.time() - algorithm.start_time - undiscounted >= seconds)
