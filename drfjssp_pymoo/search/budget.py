"""How much time the searches have, and how they are interleaved."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import islice

from drfjssp_pymoo.kernels.threads import run_together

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


def follow(
    threads: Sequence[Iterator[object]],
    is_enough: Callable[[], object],
    max_steps: int | None = None,
) -> None:
    """Follow each of these on a thread of its own, until it ends or, after a step, `is_enough`."""

    def follow_one(steps: Iterator[object]) -> None:
        for _ in islice(steps, max_steps):
            if is_enough():
                return

    run_together([partial(follow_one, steps) for steps in threads])
