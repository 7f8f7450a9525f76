"""A point of the dual: multipliers on some periods, the bound that they give, and steps uphill."""

from collections.abc import Iterator, Sequence

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.kernel import dual_value
from drfjssp_pymoo.bounds.lagrangian.nesterov import Ascent, climb
from drfjssp_pymoo.bounds.lagrangian.periods import Periods
from drfjssp_pymoo.bounds.lagrangian.subproblems import Subproblems
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace
from drfjssp_pymoo.kernels.tables import Floats

_FROZEN = 1e-13  # a temperature at which soft minima are hard ones
_WORK_PER_YIELD = 8_000_000  # keeps the caller waiting for a few tens of milliseconds at most
_MIN_STEPS = 4  # per call of the kernel, which spends one more to find where it is


class DualPoint:
    """A multiplier for each resource and period. `state` is `Ascent.current`.

    It takes over those of `earlier`, which may have coarser periods or fewer cuts.
    """

    def __init__(
        self, subproblems: Subproblems, periods: Periods, earlier: "DualPoint | None" = None
    ) -> None:
        self.subproblems, self.periods = subproblems, periods
        self.tables = subproblems.tables(periods)
        self.workspace = DualWorkspace.fitting(self.tables)
        self.state: Floats = np.zeros((3, *self.tables.capacity.shape))
        if earlier:
            parts, given = periods.number // earlier.periods.number, earlier.state[0]
            self.state[0, : len(given)] = np.repeat(given / parts, parts, axis=1)
        # Without capacity a high multiplier costs nothing, and climbing to it would take long.
        real = slice(self.tables.first_cut)
        self.state[0, real][self.tables.capacity[real] == 0] = self.tables.end_cost.max()

    def refined(self, work: float) -> "DualPoint":
        """Return the same multipliers on the finest periods within `work`."""
        origin, width, count = self.periods
        periods = finest_periods(self.subproblems, origin, width * count, work)
        return DualPoint(self.subproblems, periods, self) if periods.width < width else self

    def cost_range(self) -> float:
        """Return by how much a job's cost can vary within the periods, on average."""
        costs, jobs = self.tables.end_cost, self.tables.jobs
        ranges = costs[np.arange(len(jobs)), jobs["max_delay"]] - costs[:, 0]
        return float(np.average(ranges, weights=jobs["copies"])) or 1.0

    def bound(self, temperature: float = _FROZEN) -> float:
        """Return the dual function's value, less what rounding could have added."""
        (multipliers, _, gradient), jobs = self.state, self.tables.jobs
        n_operations = jobs["copies"] @ (jobs["end_node"] - jobs["first_node"])
        noise = 1e-13 * multipliers.sum(axis=1).max() * n_operations
        value = dual_value(self.tables, self.workspace, multipliers, temperature, gradient)
        return float(value - noise)

    def usage(self, temperature: float) -> Floats:
        """Return how much of each resource the subproblems' solutions use in each period."""
        self.bound(temperature)
        return np.asarray(self.state[2] + self.tables.capacity)

    def improve(self, temperatures: Sequence[float], steps: int) -> Iterator[None]:
        """Take so many gradient steps at each temperature, a few at a time."""
        self.state[1] = self.state[0]
        trial = np.empty_like(self.state)
        momentum, curvature, warmer = 0.0, 1 / temperatures[0], temperatures[0]
        at_once = max(_MIN_STEPS, _WORK_PER_YIELD // work_of(self.subproblems, self.periods))
        for temperature in temperatures:
            curvature, warmer = curvature * warmer / temperature, temperature
            for done in range(0, steps, at_once):
                ascent = Ascent(self.state, trial, momentum, curvature)
                momentum, curvature = climb(
                    self.tables, self.workspace, ascent, temperature, min(at_once, steps - done)
                )
                yield


def work_of(subproblems: Subproblems, periods: Periods) -> int:
    """Return the size of the tables, in entries. A gradient step takes time in proportion."""
    return periods.number * subproblems.work_per_period(coarse=periods.width > 1)


def finest_periods(subproblems: Subproblems, origin: int, length: int, work: float) -> Periods:
    """Return the finest periods within `work`. Each width divides the next, so they can split."""
    periods = Periods(origin, 1, length)
    while periods.number > 4 and work_of(subproblems, periods) > work:
        to_grain = max(1, subproblems.shift_grain // periods.width)
        factor = next((f for f in (2, 3, 5) if to_grain % f == 0), max(2, to_grain))
        periods = Periods(origin, periods.width * factor, -(-periods.number // factor))
    return periods
