"""The price bound's inner loops: every job's cheapest way through priced time, and the climb."""

import math
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.tables import Floats, Ints

_NEGLIGIBLE = 18.0  # temperatures above the minimum: such a choice has a share of 1e-8


class Market(NamedTuple):
    """Jobs that buy cells of time on resources. Each `first_*` array ends with the total count.

    A job visits stages in order. Stage s takes one option from group 2s, its machines, and one
    from group 2s + 1, its workers; an empty group is free. Started in cell k, an option costs the
    sum over its terms of `factor` times the resource's total price of the cells before k + `shift`.

    Attributes:
        capacity: Per resource and cell, the usable share. Later cells are free.
        lag: Per visit, the cells from its start to the earliest start of the next.
        late_cost: Per visit, what the job costs if the visit starts after the last cell.
        end_cost: Per job and cell, what the job costs if its last visit starts there.
        copies: Per job, how many identical ones it stands for.
    """

    capacity: Floats
    first_option: Ints
    resource: Ints
    first_term: Ints
    shift: Ints
    factor: Floats
    first_visit: Ints
    stage: Ints
    lag: Ints
    late_cost: Floats
    end_cost: Floats
    ready: Ints
    copies: Floats


class Scratch(NamedTuple):
    """Working memory. Each array has a column per cell; `totals` and `route` have one more."""

    totals: Floats
    options: Floats
    costs: Floats
    starts: Floats
    visits: Floats
    route: Floats

    @classmethod
    def fitting(cls, market: Market) -> "Scratch":
        n_resources, n_cells = market.capacity.shape
        n_stages = len(market.first_option) // 2
        return cls(
            totals=np.empty((n_resources, n_cells + 1)),
            options=np.empty((len(market.resource), n_cells)),
            costs=np.empty((n_stages, n_cells)),
            starts=np.empty((n_stages, n_cells)),
            visits=np.empty((np.diff(market.first_visit).max(), n_cells)),
            route=np.empty((2, n_cells + 1)),
        )


@kernel
def dual_value(
    market: Market, scratch: Scratch, prices: Floats, temperature: float, excess: Floats
) -> float:
    """Return what all jobs pay, less the price of all capacity: a bound for any prices >= 0.

    Each minimum is a soft one, which is a little lower and has a gradient. That gradient, the
    demand for each cell less its capacity, is written to `excess`.
    """
    n_resources, n_cells = prices.shape
    totals, options, costs, starts, _, route = scratch
    value = 0.0
    for r in range(n_resources):
        totals[r, 0] = 0.0
        for k in range(n_cells):
            totals[r, k + 1] = totals[r, k] + prices[r, k]
            value -= prices[r, k] * market.capacity[r, k]
    _price_options(market, totals, options)
    _choose_options(market.first_option, temperature, options, costs, route)
    value += _route_jobs(market, scratch, temperature)
    _add_up_demand(market, options, starts, totals, excess)
    return value


@routine
def _clear(table: Floats) -> None:
    for i in range(table.shape[0]):
        for k in range(table.shape[1]):
            table[i, k] = 0.0


@routine
def _price_options(market: Market, totals: Floats, costs: Floats) -> None:
    n_cells = costs.shape[1]
    _clear(costs)
    for option in range(len(costs)):
        cost, total = costs[option], totals[market.resource[option]]
        for term in range(market.first_term[option], market.first_term[option + 1]):
            factor, shifted = market.factor[term], total[market.shift[term] :]
            inside = len(shifted) - 1
            for k in range(inside):
                cost[k] += factor * shifted[k]
            for k in range(inside, n_cells):
                cost[k] += factor * total[n_cells]


@routine
def _choose_options(
    first_option: Ints, temperature: float, options: Floats, costs: Floats, spare: Floats
) -> None:
    """Add each group's soft minimum to its stage, and turn the options' costs into shares."""
    n_cells, coldness = costs.shape[1], 1 / temperature
    least, total = spare[0], spare[1]
    _clear(costs)
    for group in range(len(first_option) - 1):
        rows = options[first_option[group] : first_option[group + 1]]
        if len(rows) == 0:
            continue
        for k in range(n_cells):
            least[k], total[k] = np.inf, 0.0
        for i in range(len(rows)):
            for k in range(n_cells):
                least[k] = min(least[k], rows[i, k])
        for i in range(len(rows)):
            for k in range(n_cells):
                above = (rows[i, k] - least[k]) * coldness
                rows[i, k] = 0.0 if above > _NEGLIGIBLE else math.exp(-above) if above else 1.0
                total[k] += rows[i, k]
        for k in range(n_cells):
            spread = math.log(total[k]) if total[k] > 1 else 0.0
            costs[group // 2, k] += least[k] - temperature * spread
        for i in range(len(rows)):
            for k in range(n_cells):
                rows[i, k] /= total[k]


@routine
def _route_jobs(market: Market, scratch: Scratch, temperature: float) -> float:
    """Return the jobs' least costs, and count how many start each stage in each cell."""
    _, _, costs, starts, starts_now, route = scratch
    n_cells, coldness = costs.shape[1], 1 / temperature
    to_go, arriving = route[0], route[1]
    _clear(starts)
    paid = 0.0
    for job in range(len(market.ready)):
        first, after = market.first_visit[job], market.first_visit[job + 1]
        ready = market.ready[job]
        _clear(starts_now[: after - first])
        for visit in range(after - 1, first - 1, -1):
            cost, lag = costs[market.stage[visit]], market.lag[visit]
            for k in range(ready, n_cells):
                last = visit == after - 1
                rest = market.end_cost[job, k] if last else to_go[min(k + lag, n_cells)]
                to_go[k] = cost[k] + rest
            to_go[n_cells] = market.late_cost[visit]
            _start_or_wait(to_go[ready:], coldness, starts_now[visit - first, ready:])
        paid += market.copies[job] * to_go[ready]
        for k in range(n_cells + 1):
            arriving[k] = market.copies[job] * (k == ready)
        for visit in range(first, after):
            waiting, lag = 0.0, market.lag[visit]
            started = starts_now[visit - first]
            for k in range(ready, n_cells):
                waiting = waiting + arriving[k] if waiting > 1e-12 else arriving[k]
                started[k] *= waiting
                waiting -= started[k]
                starts[market.stage[visit], k] += started[k]
            for k in range(n_cells):
                arriving[k] = started[k - lag] if k >= lag else 0.0
    return paid


@routine
def _start_or_wait(to_go: Floats, coldness: float, starts_now: Floats) -> None:
    """Turn the cost of starting in each cell into that of starting there or later."""
    # The soft minimum so far is `least` - log(`total`) / `coldness`.
    least, total = to_go[len(starts_now)], 1.0
    for k in range(len(starts_now) - 1, -1, -1):
        above = (to_go[k] - least) * coldness
        if above > _NEGLIGIBLE:
            to_go[k] = to_go[k + 1]
            continue
        if above < 0:
            total *= math.exp(above) if above > -2 * _NEGLIGIBLE else 0.0
            least, weight = to_go[k], 1.0
        else:
            weight = math.exp(-above)
        total += weight
        starts_now[k] = weight / total
        to_go[k] = least - math.log(total) / coldness


@routine
def _add_up_demand(
    market: Market, shares: Floats, starts: Floats, by_total: Floats, excess: Floats
) -> None:
    n_resources, n_cells = excess.shape
    _clear(by_total)
    for group in range(len(market.first_option) - 1):
        for option in range(market.first_option[group], market.first_option[group + 1]):
            taken, own = shares[option], by_total[market.resource[option]]
            for k in range(n_cells):
                taken[k] *= starts[group // 2, k]
            for term in range(market.first_term[option], market.first_term[option + 1]):
                factor, shifted = market.factor[term], own[market.shift[term] :]
                inside = len(shifted) - 1
                for k in range(inside):
                    shifted[k] += factor * taken[k]
                for k in range(inside, n_cells):
                    own[n_cells] += factor * taken[k]
    for r in range(n_resources):
        demand = 0.0
        for k in range(n_cells - 1, -1, -1):
            demand += by_total[r, k + 1]
            excess[r, k] = demand - market.capacity[r, k]


class Ascent(NamedTuple):
    """The state of Nesterov's method with restarts.

    `current` stacks the prices, a point ahead of them, and the excess demand at that point.
    `trial` holds the same for the step being tried.
    """

    current: Floats
    trial: Floats
    momentum: float
    curvature: float


@kernel
def climb(
    market: Market, scratch: Scratch, ascent: Ascent, temperature: float, steps: int
) -> tuple[float, float]:
    """Raise the price of what is in excess demand, and lower the rest.

    Updates the arrays of `ascent`, and returns its new momentum and curvature.
    """
    current, trial, momentum, curvature = ascent
    prices, ahead, excess = current[0], current[1], current[2]
    new_prices, new_ahead, new_excess = trial[0], trial[1], trial[2]
    shape = prices.shape
    value = dual_value(market, scratch, ahead, temperature, excess)
    for _ in range(steps):
        progress = 0.0
        for r, k in np.ndindex(shape):
            new_prices[r, k] = max(0.0, ahead[r, k] + excess[r, k] / curvature)
            progress += excess[r, k] * (new_prices[r, k] - prices[r, k])
        if progress < 0:
            momentum = 0.0
        expected, length = value, 0.0
        for r, k in np.ndindex(shape):
            move = new_prices[r, k] - prices[r, k]
            new_ahead[r, k] = new_prices[r, k] + move * momentum / (momentum + 3)
            expected += excess[r, k] * (new_ahead[r, k] - ahead[r, k])
            length += (new_ahead[r, k] - ahead[r, k]) ** 2
        new_value = dual_value(market, scratch, new_ahead, temperature, new_excess)
        if expected - new_value > curvature * length / 2 + 1e-12 * abs(value):
            curvature *= 2
            momentum *= 0.9
            continue
        for r, k in np.ndindex(shape):
            prices[r, k], ahead[r, k] = new_prices[r, k], new_ahead[r, k]
            excess[r, k] = new_excess[r, k]
        value, momentum, curvature = new_value, momentum + 1, curvature * 0.97
    return momentum, curvature
