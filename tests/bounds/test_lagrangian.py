"""The price kernel and its tables against a twin that tries every tick."""

import functools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo.bounds.lagrangian.kernel import Scratch, dual_value
from drfjssp_pymoo.bounds.lagrangian.periods import Cells
from drfjssp_pymoo.bounds.lagrangian.subproblems import Customers
from drfjssp_pymoo.bounds.relaxation import routes
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.strategies import instances, seeds

cell_sizes = st.builds(Cells, st.just(0), st.integers(1, 5), st.integers(1, 30))


def priced_market(instance, cells, seed):
    ticked = TickedInstance(instance)
    customers = Customers(ticked, routes(ticked), "weighted_completion_time")
    assume(customers.buyers)
    market = customers.market(cells)
    return ticked, customers, market, 4 * np.random.default_rng(seed).random(market.capacity.shape)


def evaluated(market, prices, temperature):
    excess = np.empty_like(prices)
    return dual_value(market, Scratch.fitting(market), prices, temperature, excess), excess


def naive_payments(customers, cells, prices):
    _, width, count = cells

    def price(resource, begin, end):
        ticks = range(begin, min(end, width * count))
        return sum(prices[resource, tick // width] / width for tick in ticks)

    @functools.cache
    def cheapest(group, cell):
        costs = (
            sum(price(resource, start + begin, start + end) for begin, end in spans)
            for resource, spans in group.choices
            for start in range(cell * width, (cell + 1) * width)
        )
        return min(costs, default=0)

    def machine_cost(stage, cell, resumed):
        """From the last tick of its first cell, with a free choice of machine while it waits."""
        if stage.pause < width:
            return cheapest(stage.machines, cell)
        ends = {machine: spans[-1][1] for machine, spans in stage.machines.choices}
        paused, at = min(count, cell + stage.pause // width), resumed * width
        return (
            min(price(m, (cell + 1) * width - 1, paused * width) for m in ends)
            + sum(min(prices[m, k] for m in ends) for k in range(paused, resumed))
            + min(price(m, at, at + end - stage.pause) for m, end in ends.items())
        )

    @functools.cache
    def to_go(buyer, position, cell):
        stage, *later = (customers.stages[number] for number in buyer.stages[position:])
        earliest = buyer.ready + sum(customers.stages[number].duration for number in buyer.stages)

        def onward(resumed, left):
            if later and resumed < count:
                return to_go(buyer, position + 1, min(count, resumed + left // width))
            end = resumed * width + left + sum(own.duration for own in later)
            return buyer.weight * max(end, earliest)

        if cell == count:
            return onward(cell, stage.duration)
        waiting = (
            machine_cost(stage, cell, resumed)
            + cheapest(before, cell)
            + cheapest(after, resumed)
            + onward(resumed, stage.duration - stage.pause)
            for before, after in stage.crews
            for resumed in range(min(count, cell + stage.pause // width), count + 1)
        )
        rigid = cheapest(stage.machines, cell) + cheapest(stage.workers, cell)
        now = min(waiting, default=rigid + onward(cell, stage.duration))
        return min(now, to_go(buyer, position, cell + 1))

    return sum(n * to_go(b, 0, min(count, b.ready // width)) for b, n in customers.buyers.items())


@given(instances(), cell_sizes, seeds)
def test_the_kernel_equals_its_naive_twin(instance, cells, seed):
    _, customers, market, prices = priced_market(instance, cells, seed)
    expected = naive_payments(customers, cells, prices) - (prices * market.capacity).sum()
    assert evaluated(market, prices, 1e-13)[0] == pytest.approx(expected)
    assert len(market.crews) or evaluated(market, prices, 0.5)[0] <= expected + 1e-9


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
