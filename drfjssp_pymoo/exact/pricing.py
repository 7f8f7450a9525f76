"""The search for the prices that give the highest bound."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.exact.market import Cells, Shop
from drfjssp_pymoo.exact.relaxed import Route
from drfjssp_pymoo.kernels.prices import Ascent, Scratch, climb, dual_value
from drfjssp_pymoo.kernels.tables import Floats

# Work is counted in table entries: the rows of `Shop.work_per_cell` times the cells.
_MAX_ROWS = 40_000
_FIRST_WORK = 60_000
_MAX_WORK = 1_000_000
_CERTIFYING_WORK = 4_000_000
_WORK_BETWEEN_POLLS = 5_000_000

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

    def __init__(self, shop: Shop, cells: Cells, coarser: "_Prices | None" = None) -> None:
        self.shop, self.cells = shop, cells
        self.market = shop.market(cells)
        self.scratch = Scratch.fitting(self.market)
        self.state: Floats = np.zeros((3, *self.market.capacity.shape))
        if coarser:
            parts = cells.number // coarser.cells.number
            self.state[0] = np.repeat(coarser.state[0] / parts, parts, axis=1)
        # What has no capacity can be priced out for nothing, and climbing there would take long.
        self.state[0][self.market.capacity == 0] = self.market.late_cost.max()

    def refined(self, work: float) -> "_Prices":
        """Return the same prices on the finest cells within `work`."""
        origin, width, count = self.cells
        cells = _cells(self.shop, origin, width * count, work)
        return _Prices(self.shop, cells, self) if cells.width < width else self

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
        batch = max(1, _WORK_BETWEEN_POLLS // _work(self.shop, self.cells))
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


def rising_bounds(shop: Shop, makespan: int) -> Iterator[tuple[float, PriceList | None]]:
    """Yield the best bound so far on the buyers' cost, in ticks; after a round, its prices too.

    Each round climbs at half the temperature of the one before, for longer, and on finer cells.
    """
    origin = min(buyer.ready for buyer in shop.buyers)
    length = max(1, (makespan - origin) * 11 // 10)
    prices = _Prices(shop, _cells(shop, origin, length, _FIRST_WORK))
    market = prices.market
    cost_ranges = market.late_cost[market.first_visit[:-1]] - market.end_cost[:, 0]
    scale = float(np.average(cost_ranges, weights=market.copies)) or 1.0
    best, gain = prices.bound(), np.inf
    yield best, None
    for number in range(_ROUNDS):
        temperature = _FIRST_TEMPERATURE * scale / 2**number
        prices = prices.refined(min(_MAX_WORK, _FIRST_WORK * 1.5**number))
        for _ in prices.improve(temperature, int(70 * 1.3**number)):
            yield best, None
        last_gain, gain = gain, max(0.0, prices.refined(_CERTIFYING_WORK).bound() - best)
        best += gain
        yield best, PriceList(prices.cells, prices.state[0].copy(), prices.market.capacity)
        # While smoothing costs much, a round without gain does not mean that none will come.
        smoothing = prices.bound() - prices.bound(temperature)
        if max(gain, last_gain / 2, smoothing / 10) <= _CONVERGED * best:
            return


def _work(shop: Shop, cells: Cells) -> int:
    return cells.number * shop.work_per_cell(coarse=cells.width > 1)


def _cells(shop: Shop, origin: int, length: int, work: float) -> Cells:
    """Return the finest cells within `work`. Widths are powers of two, so that cells can split."""
    cells = Cells(origin, 1, length)
    while cells.number > 4 and _work(shop, cells) > work:
        cells = Cells(origin, cells.width * 2, (cells.number + 1) // 2)
    return cells
