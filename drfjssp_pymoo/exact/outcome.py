"""What an exact method takes and returns, and the clock that it runs against."""

import threading
import time
from collections.abc import Sequence
from typing import Any, NamedTuple

from drfjssp_pymoo.model.ticked import TickedInstance

POLL_SECONDS = 0.01

Placements = Sequence[Sequence[Any]]
"""Per operation a `Placement`, or a plain tuple of its fields."""
ObjectiveLimit = tuple[str, float]
"""A built-in objective, and a value in the user's unit that it must not exceed."""


class Outcome(NamedTuple):
    """The best schedule known, which may be the hint, and a bound in the user's unit."""

    placements: Placements | None
    lower_bound: float | None
    optimal: bool


class OutOfTime(Exception):
    """Abandons a model that is still being built."""


class TimeLimit:
    """Runs out when the time is up or `stop` is set."""

    def __init__(self, seconds: float, stop: threading.Event) -> None:
        self._end = time.monotonic() + seconds
        self._stop = stop

    def seconds_left(self) -> float:
        return 0.0 if self._stop.is_set() else max(0.0, self._end - time.monotonic())

    def require_time(self) -> None:
        if not self.seconds_left():
            raise OutOfTime


def within(
    ticked: TickedInstance, placements: Placements | None, ceiling: ObjectiveLimit | None
) -> Placements | None:
    """Return the schedule, unless it exceeds the ceiling."""
    if placements is None or ceiling is None:
        return placements
    objective, limit = ceiling
    return placements if ticked.schedule(placements).value(objective) <= with_slack(limit) else None


def with_slack(limit: float) -> float:
    """Values are reported to eight decimals, so a true one may lie just above its own report."""
    return limit + 1e-8 + 1e-14 * abs(limit)
