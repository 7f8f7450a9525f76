"""The best schedule and bound that a running solver has reported."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.objective import LinearObjective
from drfjssp_pymoo.exact.outcome import ObjectiveLimit, Outcome, Placements, within


class SolverReports:
    """The solver's thread calls `offer` and `raise_bound`; the caller's thread the rest."""

    def __init__(
        self,
        formulation: Formulation,
        objective: LinearObjective,
        ceiling: ObjectiveLimit | None,
        on_solution: Callable[[Placements], object] | None,
    ) -> None:
        self._formulation = formulation
        self._objective = objective
        self._ceiling_to_check = None if formulation.is_faithful else ceiling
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
        formulation = self._formulation
        while self._offers:
            values = self._offers.popleft()
            value = formulation.value(self._objective.expression, values)
            if value < self._value and (
                found := within(
                    formulation.ticked, formulation.placements(values), self._ceiling_to_check
                )
            ):
                self._best, self._value = found, value
                if self._on_solution:
                    self._on_solution(found)

    def outcome(self) -> Outcome:
        """Return the best schedule and the bound. One above the value is a fault, not a proof."""
        self.collect()
        if not self._formulation.is_faithful or not -math.inf < self._bound <= self._value:
            return Outcome(self._best, None, False)
        in_unit = float(int(self._bound) * self._objective.unit)
        return Outcome(self._best, round(in_unit, 8), self._bound == self._value)
