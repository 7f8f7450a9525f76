"""The best schedule and bound that a running solver has reported."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.objective import LinearObjective
from drfjssp_pymoo.exact.outcome import Outcome, Placements

POLL_SECONDS = 0.02


class SolverReports:
    """The solver's thread calls `offer` and `raise_bound`; the caller's thread the rest."""

    def __init__(
        self,
        formulation: Formulation,
        objective: LinearObjective,
        on_solution: Callable[[Placements], object] | None,
    ) -> None:
        self._formulation = formulation
        self._objective = objective
        self._on_solution = on_solution
        self._offers: deque[Sequence[int]] = deque()
        self._best: Placements | None = formulation.hint
        self._value = formulation.hinted(objective.expression) if formulation.hint else math.inf
        self._bound = -math.inf

    def offer(self, values: Sequence[int]) -> None:
        """Take the value of every variable in a solution."""
        self._offers.append(values)

    def raise_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self._bound = max(self._bound, round(bound))

    def collect(self) -> None:
        """Keep and announce the offers that improve."""
        while self._offers:
            values = self._offers.popleft()
            if (value := self._formulation.value(self._objective.expression, values)) < self._value:
                self._best, self._value = self._formulation.placements(values), value
                if self._on_solution:
                    self._on_solution(self._best)

    def outcome(self) -> Outcome:
        self.collect()
        return self._objective.outcome(self._best, self._value, self._bound)
