"""The best schedule and the best lower bound, which the threads of one search share."""

import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.errors import InfeasibleError
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.tables import Ints, Records
from drfjssp_pymoo.model.result import meets


class Ceiling(NamedTuple):
    """A built-in objective that must not rise above a value, in the user's unit."""

    objective: str
    value: float


class Incumbent:
    """Keeps the schedule with the least violation, then the least value, then the earliest ends.

    Args:
        x: The chromosome to start from.
        evaluate: Returns the value and the violation of a chromosome. It alone decides what is
            best, whatever a search believes of its own schedule.
        observe: Is called with each chromosome that is offered, from any thread.

    Attributes:
        infeasibility: Why no schedule exists, once that is proven.
    """

    def __init__(
        self,
        encoding: Encoding,
        x: Ints,
        evaluate: Callable[[Ints], tuple[float, float]],
        observe: Callable[[Ints], object] | None = None,
    ) -> None:
        self.encoding, self._evaluate, self._observe = encoding, evaluate, observe
        self.x, self.placed = x, encoding.place(x)
        self.value, self.violation = evaluate(x)
        self.lower_bound = -math.inf
        self.infeasibility: InfeasibleError | None = None
        self._first_ops = np.array([own.start for own in encoding.ticked.operations_of])
        self._lock = threading.Lock()

    @property
    def is_proven(self) -> bool:
        """Whether the search is over: the schedule meets the lower bound, or none exists."""
        if self.violation:
            return self.infeasibility is not None
        return meets(self.value, self.lower_bound)

    def offer(self, placed: Records) -> float:
        """Keep a schedule if it is the best so far. Return its value; infinity if it is invalid."""
        return self.offer_chromosome(self.encoding.chromosome(placed))

    def offer_chromosome(self, x: Ints) -> float:
        """As `offer`."""
        (value, violation), placed = self._evaluate(x), self.encoding.place(x)
        if self._observe:
            self._observe(x)
        with self._lock:
            best = self.violation, self.value, self._total_completion_time(self.placed)
            if (violation, value, self._total_completion_time(placed)) < best:
                # The violation comes last, so that whoever reads 0 there finds a valid schedule.
                self.x, self.placed, self.value, self.violation = x, placed, value, violation
        return math.inf if violation else value

    def refuses(self, placed: Records) -> bool:
        """Whether a schedule breaks a rule, or keeps it only by putting something off."""
        if not self.encoding.can_violate:
            return False
        x = self.encoding.chromosome(placed)
        (violation,) = self.encoding.evaluate(self.encoding.layers(x[None]), [])[1]
        return bool(violation or (self.encoding.place(x)["end"] > placed["end"]).any())

    def raise_bound(self, bound: float | None) -> None:
        """Keep a lower bound if it is the highest so far."""
        with self._lock:
            self.lower_bound = max(self.lower_bound, -math.inf if bound is None else bound)

    def _total_completion_time(self, placed: Records) -> float:
        return float(np.maximum.reduceat(placed["end"], self._first_ops).sum(dtype=float))
