"""The best results of tabu searches, kept apart by a distance that shrinks as time runs out.

That spends any time limit first on exploring and then on the best region, as in Constantino and
Segura (2022).
"""

import threading
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.search.graph.disjunctive_graph import Solution


class Member(NamedTuple):
    cost: int
    solution: Solution


class Population:
    """Up to `size` members, best first. Any thread may add to it.

    Args:
        duration: The difference in an operation's start that counts as much as another machine.
    """

    def __init__(self, size: int, duration: float) -> None:
        self.size, self._duration = size, duration
        self.members: list[Member] = []
        self._founding_distances: list[float] = []
        self._lock = threading.Lock()

    def found(self, new: Member) -> None:
        """Add the result of a search from a fresh start. Their distances set the scale."""
        with self._lock:
            self._founding_distances += self._distances(new)
            self._keep([new, *self.members])

    def add(self, new: Member, spacing: float) -> None:
        """Add a member in place of those near it, unless one of them is better.

        `spacing` says what is near, as a share of the mean distance between the founders.
        """
        with self._lock:
            least = spacing * np.mean(self._founding_distances or 0)
            pairs = list(zip(self.members, self._distances(new), strict=True))
            if all(new.cost <= old.cost for old, distance in pairs if distance <= least):
                self._keep([new, *(old for old, distance in pairs if distance > least)])

    def _keep(self, members: list[Member]) -> None:
        self.members = sorted(members, key=lambda member: member.cost)[: self.size]

    def _distances(self, new: Member) -> list[float]:
        if not self.members:
            return []
        modes, starts = np.array([member.solution for member in self.members]).swapaxes(0, 1)
        apart = abs(starts - new.solution.starts) / self._duration + (modes != new.solution.modes)
        return list(apart.mean(axis=1))
