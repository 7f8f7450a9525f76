"""What an exact method returns, and the clock that it runs against."""

import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

Placements = Sequence[Sequence[int]]
"""One (machine, worker, start, end) per operation, in ticks."""


class Outcome(NamedTuple):
    """The best schedule known, which may be the hint, and a bound in the user's unit."""

    placements: Placements | None
    lower_bound: float | None
    optimal: bool


class OutOfTime(Exception):
    """Abandons a model that is still being built."""


class TimeLimit:
    """Passes when the time is up or `stop` is set."""

    def __init__(self, seconds: float, stop: threading.Event) -> None:
        self._end = time.monotonic() + seconds
        self._stop = stop

    def seconds_left(self) -> float:
        return 0.0 if self._stop.is_set() else max(0.0, self._end - time.monotonic())

    def require_time(self) -> None:
        if not self.seconds_left():
            raise OutOfTime
