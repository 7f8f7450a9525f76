"""The price kernel and its tables against a twin that tries every tick."""

import functools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo.exact.market import Cells, Shop
from drfjssp_pymoo.exact.relaxed import routes
from drfjssp_pymoo.kernels.prices import Scratch, dual_value
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.strategies import instances, seeds

cell_sizes = st.builds(Cells, st.just(0), st.integers(1, 5), st.integers(1, 30))


def priced_market(instance, cells, seed):
    ticked = TickedInstance(instance)
    shop = Shop(ticked, routes(ticked), "weighted_completion_time")
    assume(shop.buyers)
    market = shop.market(cells)
    return ticked, shop, market, 4 * np.random.default_rng(seed).random(market.capacity.shape)


def evaluated(market, prices, temperature):
    excess = np.empty_like(prices)
    return dual_value(market, Scratch.fitting(market), prices, temperature, excess), excess


def naive_payments(shop, cells, prices):
    _, width, count = cells

    def cheapest(group, cell):
        costs = (
            sum(
                prices[resource, tick // width] / width
                for begin, end in spans
                for tick in range(start + begin, min(start + end, width * count))
            )
            for resource, spans in group
            for start in range(cell * width, (cell + 1) * width)
        )
        return min(costs, default=0)

    @functools.cache
    def to_go(buyer, position, cell):
        stage, *later = (shop.stages[number] for number in buyer.stages[position:])
        earliest = buyer.ready + sum(shop.stages[number].duration for number in buyer.stages)
        end = cell * width + sum(own.duration for own in (stage, *later))
        rest = buyer.weight * max(end, earliest)
        if cell == count:
            return rest
        if later:
            rest = to_go(buyer, position + 1, min(count, cell + stage.duration // width))
        now = cheapest(stage.machines, cell) + cheapest(stage.workers, cell) + rest
        return min(now, to_go(buyer, position, cell + 1))

    return sum(n * to_go(b, 0, min(count, b.ready // width)) for b, n in shop.buyers.items())


@given(instances(), cell_sizes, seeds)
def test_the_kernel_equals_its_naive_twin(instance, cells, seed):
    _, shop, market, prices = priced_market(instance, cells, seed)
    expected = naive_payments(shop, cells, prices) - (prices * market.capacity).sum()
    assert evaluated(market, prices, 1e-13)[0] == pytest.approx(expected)
    assert evaluated(market, prices, 0.5)[0] <= expected + 1e-9


@given(instances(), cell_sizes, seeds)
def test_excess_demand_is_the_gradient(instance, cells, seed):
    _, _, market, prices = priced_market(instance, cells, seed)
    nudge = 1e-3 * np.random.default_rng(seed + 1).normal(size=prices.shape)
    above, below = (evaluated(market, prices + sign * nudge, 2.0)[0] for sign in (1, -1))
    slope = (evaluated(market, prices, 2.0)[1] * nudge).sum()
    assert (above - below) / 2 == pytest.approx(slope, abs=1e-6)


@given(instances(), st.integers(1, 40))
def test_capacity_is_the_share_of_usable_ticks(instance, width):
    ticked, _, market, _ = priced_market(instance, Cells(0, width, 30), 0)
    shifts = [()] * len(instance.machines) + ticked.shifts
    blocks = ticked.machine_blocked + ticked.worker_blocked
    for capacity, blocked, windows in zip(market.capacity, blocks, shifts, strict=True):
        usable = [
            not any(a <= tick < b for a, b in blocked)
            and (not windows or any((tick - a) % ticked.week < b - a for a, b in windows))
            for tick in range(30 * width)
        ]
        assert capacity == pytest.approx(np.reshape(usable, (30, width)).mean(axis=1))
