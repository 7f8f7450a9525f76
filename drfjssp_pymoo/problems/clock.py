"""Keeping the time of compiling out of pymoo's time limits."""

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
