"""What the threads of one search share."""

import math
import threading
from collections.abc import Callable, Iterator

from drfjssp_pymoo.kernels.tables import Ints, Records
from drfjssp_pymoo.model.result import meets
from drfjssp_pymoo.problems.drfjssp import DRFJSSP

Steps = Iterator[None]
"""Work that pauses every few milliseconds, so that it can be stopped or interleaved."""


class Team:
    """The best schedule so far, the best bound, and how far the search has come.

    Attributes:
        seconds: Roughly how long each thread will have in all. It sizes the pieces of work.
        progress: Returns the share of that which has passed.
    """

    def __init__(
        self, problem: DRFJSSP, x: Ints, seconds: float, progress: Callable[[], float]
    ) -> None:
        self.problem, self.seconds, self.progress = problem, seconds, progress
        self.x, self.placed = x, problem.place(x)
        self.value = float(problem.evaluate(x)[0])
        self.lower_bound = -math.inf
        self._last_ops = problem.shop.jobs["end_op"] - 1
        self._lock = threading.Lock()

    @property
    def is_proven(self) -> bool:
        return meets(self.value, self.lower_bound)

    def offer(self, placed: Records) -> float:
        """Keep a schedule if it is better, or as good with earlier ends. Return its value."""
        x = self.problem.chromosome(placed)
        value, placed = float(self.problem.evaluate(x)[0]), self.problem.place(x)
        with self._lock:
            if (value, self._ends(placed)) < (self.value, self._ends(self.placed)):
                self.x, self.placed, self.value = x, placed, value
        return value

    def raise_bound(self, bound: float | None) -> None:
        with self._lock:
            self.lower_bound = max(self.lower_bound, -math.inf if bound is None else bound)

    def until(self, progress: float, steps: Steps) -> Steps:
        """Follow `steps` until they end or the search has come this far."""
        for step in steps if self.progress() < progress else ():
            yield step
            if self.progress() >= progress:
                return

    def _ends(self, placed: Records) -> float:
        return float(placed["end"][self._last_ops].sum(dtype=float))
