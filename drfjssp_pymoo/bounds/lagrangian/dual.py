"""The search for the prices that give the highest bound."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.kernel import Scratch, dual_value
from drfjssp_pymoo.bounds.lagrangian.nesterov import Ascent, climb
from drfjssp_pymoo.bounds.lagrangian.periods import Cells
from drfjssp_pymoo.bounds.lagrangian.subproblems import Customers
from drfjssp_pymoo.bounds.relaxation import Route
from drfjssp_pymoo.kernels.tables import Floats

# Work is counted in table entries: the rows of `Customers.work_per_cell` times the cells.
_MAX_ROWS = 40_000
_FIRST_WORK = 60_000
_MAX_WORK = 1_000_000
_CERTIFYING_WORK = 4_000_000
_WORK_BETWEEN_POLLS = 5_000_000
_BATCHES_PER_BOUND = 4

_ROUNDS = 12
_FIRST_TEMPERATURE = 0.01  # as a share of the range of a job's cost
_FROZEN = 1e-13  # a temperature at which soft minima are hard ones
_CONVERGED = 2e-4


class PriceList(NamedTuple):
    """Per resource, machines first, and per cell: the whole cell's price, and its usable share."""

    cells: Cells
    amounts: Floats
    capacity: Floats


class _Prices:
    """A price for each resource and cell. The arrays are reused from step to step."""

    def __init__(
        self, customers: Customers, cells: Cells, coarser: "_Prices | None" = None
    ) -> None:
        self.customers, self.cells = customers, cells
        self.market = customers.market(cells)
        self.scratch = Scratch.fitting(self.market)
        self.state: Floats = np.zeros((3, *self.market.capacity.shape))
        if coarser:
            parts = cells.number // coarser.cells.number
            self.state[0] = np.repeat(coarser.state[0] / parts, parts, axis=1)
        # What has no capacity can be priced out for nothing, and climbing there would take long.
        self.state[0][self.market.capacity == 0] = self.market.visits["late"].max()

    def refined(self, work: float) -> "_Prices":
        """Return the same prices on the finest cells within `work`."""
        origin, width, count = self.cells
        cells = _cells(self.customers, origin, width * count, work)
        return _Prices(self.customers, cells, self) if cells.width < width else self

    def bound(self, temperature: float = _FROZEN) -> float:
        """Return the bound that the prices give, less what rounding could have added."""
        prices, market = self.state[0], self.market
        noise = 1e-13 * prices.sum(axis=1).max() * (market.copies @ np.diff(market.first_visit))
        return float(dual_value(market, self.scratch, prices, temperature, self.state[2]) - noise)

    def improve(self, temperature: float, steps: int) -> Iterator[None]:
        """Climb at one temperature, pausing after each batch of steps."""
        self.state[1] = self.state[0]
        trial = np.empty_like(self.state)
        momentum, curvature = 0.0, 1 / temperature
        batch = max(1, _WORK_BETWEEN_POLLS // _work(self.customers, self.cells))
        for done in range(0, steps, batch):
            ascent = Ascent(self.state, trial, momentum, curvature)
            momentum, curvature = climb(
                self.market, self.scratch, ascent, temperature, min(batch, steps - done)
            )
            yield


def is_too_varied(jobs: list[Route]) -> bool:
    """Whether the tables would leave room for too few cells. Identical jobs count once."""
    distinct = set(jobs)
    rows = sum(2 * len(job.free) for job in distinct) + sum(
        3 * len(demand.machines) + (2 * max(1, len(demand.attendance)) + 1) * len(demand.workers)
        for demand in {demand for job in distinct for demand in job.free}
    )
    return rows > _MAX_ROWS


def rising_bounds(customers: Customers, makespan: int) -> Iterator[tuple[float, PriceList | None]]:
    """Yield the best bound so far on the buyers' cost, in ticks; after a round, its prices too.

    Each round climbs at half the temperature of the one before, for longer, and on finer cells.
    """
    origin = min(buyer.ready for buyer in customers.buyers)
    origin -= origin % (grain := customers.shift_grain or 1)
    length = max(1, (makespan - origin) * 11 // 10)
    prices = _Prices(customers, _cells(customers, origin, length, _FIRST_WORK))
    market = prices.market
    cost_ranges = market.visits["late"][market.first_visit[:-1]] - market.end_cost[:, 0]
    scale = float(np.average(cost_ranges, weights=market.copies)) or 1.0
    # A cell that a shift covers in part is usable in full, which costs the bound a lot.
    by_shifts = Cells(origin, grain, prices.cells.number * prices.cells.width // grain)
    work_for_shifts = _work(customers, by_shifts) if customers.shift_grain else 0
    best, gain = prices.bound(), np.inf
    yield best, None
    for number in range(_ROUNDS):
        temperature = _FIRST_TEMPERATURE * scale / 2**number
        work = max(_FIRST_WORK * 1.5**number, work_for_shifts if number else 0)
        prices = prices.refined(min(_MAX_WORK, work))
        before = best
        for batch, _ in enumerate(prices.improve(temperature, int(70 * 1.3**number)), 1):
            if batch % _BATCHES_PER_BOUND == 0:  # the time may run out within a round
                best = max(best, prices.bound())
            yield best, None
        best = max(best, prices.refined(_CERTIFYING_WORK).bound())
        last_gain, gain = gain, best - before
        yield best, PriceList(prices.cells, prices.state[0].copy(), prices.market.capacity)
        # While smoothing costs much, a round without gain does not mean that none will come.
        smoothing = prices.bound() - prices.bound(temperature)
        if max(gain, last_gain / 2, smoothing / 10) <= _CONVERGED * best:
            return


def _work(customers: Customers, cells: Cells) -> int:
    return cells.number * customers.work_per_cell(coarse=cells.width > 1)


def _cells(customers: Customers, origin: int, length: int, work: float) -> Cells:
    """Return the finest cells within `work`. Each width divides the next, so cells can split."""
    cells = Cells(origin, 1, length)
    while cells.number > 4 and _work(customers, cells) > work:
        to_grain = max(1, customers.shift_grain // cells.width)
        factor = next((f for f in (2, 3, 5) if to_grain % f == 0), max(2, to_grain))
        cells = Cells(origin, cells.width * factor, -(-cells.number // factor))
    return cells
