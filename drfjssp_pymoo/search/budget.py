"""How much time the searches have, and how they are interleaved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

Steps = Iterator[None]
"""Work that pauses every few milliseconds, so that it can be stopped or interleaved."""


@dataclass(frozen=True)
class Budget:
    """The limits of one search.

    Attributes:
        seconds: Roughly how long each thread will have in all. It sizes the pieces of work.
        progress: Returns the share of the budget that is spent.
        threads: How many threads search.
        is_timed: Progress follows the clock. If not, it counts work, and a seed must give the
            same result every time.
    """

    seconds: float
    progress: Callable[[], float]
    threads: int = 1
    is_timed: bool = False

    def until(self, progress: float, steps: Steps) -> Steps:
        """Follow `steps` until they end or this share of the budget is spent."""
        for step in steps if self.progress() < progress else ():
            yield step
            if self.progress() >= progress:
                return
