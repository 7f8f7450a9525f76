"""The price bound's inner loops: every job's cheapest way through priced time."""

import math
from typing import Any, NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import ZERO, kernel, routine
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, record

_NEGLIGIBLE = 18.0  # temperatures above the minimum: such a choice has a share of 1e-8

VISIT_ROW = record(
    "machines workers lag pause held last_machines first_crew end_crew", "late later"
)
"""An operation of a job. It buys from the groups `machines` and `workers` when it starts, and the
next may start `lag` cells on. If it starts after the last cell, the job costs `late`.

One that can wait has crews to choose from. Its last part may begin after `pause` cells; it buys
from `held` for each cell that it waits longer, and then from `last_machines`. `lag` then counts
from that part, and `later` is `late` for it."""
CREW_ROW = record("workers last_workers")
"""The groups to buy from at the start, and for the last part."""


class Market(NamedTuple):
    """Jobs that buy cells of time on resources. Each `first_*` array ends with the total count.

    To buy from a group is to take one of its options; an empty group is free. Taken in cell k, an
    option costs the sum over its terms of `factor` times the resource's total price of the cells
    before k + `shift`.

    Attributes:
        capacity: Per resource and cell, the usable share. Later cells are free.
        end_cost: Per job and cell, what the job costs if its last part starts there.
        copies: Per job, how many identical ones it stands for.
    """

    capacity: Floats
    first_option: Ints
    resource: Ints
    first_term: Ints
    shift: Ints
    factor: Floats
    first_visit: Ints
    visits: Records
    crews: Records
    end_cost: Floats
    ready: Ints
    copies: Floats


class Scratch(NamedTuple):
    """Working memory. Each array has a column per cell; `totals` and `route` have one more.

    Attributes:
        costs, takers: Per group, its price and how many buy from it.
        starts: Per visit of one job, the share of those waiting that start.
        picks, finishes: Per crew of one job, its share of the starts, and as `starts`.
    """

    totals: Floats
    options: Floats
    costs: Floats
    takers: Floats
    starts: Floats
    picks: Floats
    finishes: Floats
    route: Floats

    @classmethod
    def fitting(cls, market: Market) -> "Scratch":
        n_resources, n_cells = market.capacity.shape
        n_groups, first_visit = len(market.first_option) - 1, market.first_visit
        n_crews = np.diff(market.visits["end_crew"][first_visit[1:] - 1], prepend=0).max()
        return cls(
            totals=np.empty((n_resources, n_cells + 1)),
            options=np.empty((len(market.resource), n_cells)),
            costs=np.empty((n_groups, n_cells)),
            takers=np.empty((n_groups, n_cells)),
            starts=np.empty((np.diff(first_visit).max(), n_cells)),
            picks=np.empty((n_crews, n_cells)),
            finishes=np.empty((n_crews, n_cells)),
            route=np.empty((3, n_cells + 1)),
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
    totals, options, first_option = scratch.totals, scratch.options, market.first_option
    value = 0.0
    for r in range(n_resources):
        totals[r, 0] = 0.0
        for k in range(n_cells):
            totals[r, k + 1] = totals[r, k] + prices[r, k]
            value -= prices[r, k] * market.capacity[r, k]
    _price_options(market, totals, options)
    _clear(scratch.costs)
    for group in range(len(scratch.costs)):
        rows = options[first_option[group] : first_option[group + 1]]
        if len(rows):
            _choose(rows, ZERO, temperature, scratch.costs[group], scratch.route[-1])
    _clear(scratch.takers)
    for job in range(len(market.ready)):
        value += market.copies[job] * _plan(market, scratch, job, temperature)
        _follow_plan(market, scratch, job)
    _add_up_demand(market, options, scratch.takers, totals, excess)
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
def _choose(rows: Floats, first: int, temperature: float, least: Floats, total: Floats) -> None:
    """From the cell `first` on, find the rows' soft minimum, and turn their costs into shares."""
    coldness, least, total = 1 / temperature, least[first : rows.shape[1]], total[first:]
    for k in range(len(least)):
        least[k], total[k] = np.inf, 0.0
    for i in range(len(rows)):
        row = rows[i, first:]
        for k in range(len(least)):
            least[k] = min(least[k], row[k])
    for i in range(len(rows)):
        row = rows[i, first:]
        for k in range(len(least)):
            above = (row[k] - least[k]) * coldness
            row[k] = 0.0 if above > _NEGLIGIBLE else math.exp(-above) if above else 1.0
            total[k] += row[k]
    for k in range(len(least)):
        if total[k] > 1:
            least[k] -= temperature * math.log(total[k])
    for i in range(len(rows)):
        row = rows[i, first:]
        for k in range(len(least)):
            row[k] /= total[k]


@routine
def _plan(market: Market, scratch: Scratch, job: int, temperature: float) -> float:
    """Return a job's least cost, working back from its end. Its choices go to `scratch`."""
    visits = market.visits[market.first_visit[job] : market.first_visit[job + 1]]
    to_go, ready, n_cells = scratch.route[0], market.ready[job], scratch.costs.shape[1]
    for position in range(len(visits) - 1, -1, -1):
        visit, is_last = visits[position], position == len(visits) - 1
        for k in range(ready, n_cells):
            to_go[k] = market.end_cost[job, k] if is_last else to_go[min(k + visit.lag, n_cells)]
        if visit.end_crew > visit.first_crew:
            _plan_wait(market, scratch, visit, visits[0].first_crew, ready, temperature)
        machines, workers = scratch.costs[visit.machines], scratch.costs[visit.workers]
        for k in range(ready, n_cells):
            to_go[k] += machines[k] + workers[k]
        to_go[n_cells] = visit.late
        _start_or_wait(to_go[ready:], 1 / temperature, scratch.starts[position, ready:])
    return float(to_go[ready])


@routine
def _plan_wait(
    market: Market, scratch: Scratch, visit: Any, base: int, ready: int, temperature: float
) -> None:
    """Turn the cost to go after a visit's last part into that after its start, crew included."""
    costs, n_cells = scratch.costs, scratch.costs.shape[1]
    to_go, own, held = scratch.route[0], scratch.route[1], scratch.route[2]
    # A soft minimum is lower for each option that it has, which would reward waiting cell by cell.
    n_machines = market.first_option[visit.held + 1] - market.first_option[visit.held]
    held[ready], reward = 0.0, temperature * math.log(max(1, n_machines))
    for k in range(ready, n_cells):
        held[k + 1] = held[k] + costs[visit.held, k] + reward
    for index in range(visit.first_crew, visit.end_crew):
        crew, pick = market.crews[index], scratch.picks[index - base]
        for k in range(ready, n_cells):
            own[k] = (
                held[k] + costs[visit.last_machines, k] + costs[crew.last_workers, k] + to_go[k]
            )
        own[n_cells] = held[n_cells] + visit.later
        _start_or_wait(own[ready:], 1 / temperature, scratch.finishes[index - base, ready:])
        for k in range(ready, n_cells):
            paused = min(k + visit.pause, n_cells)
            pick[k] = costs[crew.workers, k] + own[paused] - held[paused]
    picks = scratch.picks[visit.first_crew - base : visit.end_crew - base]
    _choose(picks, ready, temperature, to_go, own)


@routine
def _start_or_wait(to_go: Floats, coldness: float, starts_now: Floats) -> None:
    """Turn the cost of starting in each cell into that of starting there or later."""
    # The soft minimum so far is `least` - log(`total`) / `coldness`.
    least, total = to_go[len(starts_now)], 1.0
    for k in range(len(starts_now) - 1, -1, -1):
        above = (to_go[k] - least) * coldness
        if above > _NEGLIGIBLE:
            to_go[k], starts_now[k] = to_go[k + 1], 0.0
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
def _follow_plan(market: Market, scratch: Scratch, job: int) -> None:
    """Count how many of a job's copies buy from each group in each cell."""
    visits = market.visits[market.first_visit[job] : market.first_visit[job + 1]]
    takers, ready, base = scratch.takers, market.ready[job], visits[0].first_crew
    queue, paused, done, n_cells = (
        scratch.route[0],
        scratch.route[1],
        scratch.route[2],
        takers.shape[1],
    )
    for k in range(ready, n_cells):
        queue[k] = market.copies[job] * (k == ready)
    for position in range(len(visits)):
        visit, started = visits[position], scratch.starts[position]
        _serve(queue[ready:n_cells], started[ready:])
        for k in range(ready, n_cells):
            takers[visit.machines, k] += started[k]
            takers[visit.workers, k] += started[k]
            done[k] = 0.0 if visit.end_crew > visit.first_crew else started[k]
        for index in range(visit.first_crew, visit.end_crew):
            crew = market.crews[index]
            picked, finished = scratch.picks[index - base], scratch.finishes[index - base]
            for k in range(ready, n_cells):
                picked[k] *= started[k]
                paused[k] = picked[k - visit.pause] if k - visit.pause >= ready else 0.0
            _serve(paused[ready:n_cells], finished[ready:])
            for k in range(ready, n_cells):
                takers[crew.workers, k] += picked[k]
                takers[visit.held, k] += paused[k]
                takers[visit.last_machines, k] += finished[k]
                takers[crew.last_workers, k] += finished[k]
                done[k] += finished[k]
        for k in range(ready, n_cells):
            queue[k] = done[k - visit.lag] if k - visit.lag >= ready else 0.0


@routine
def _serve(queue: Floats, starts_now: Floats) -> None:
    """Turn arrivals into how many go on waiting, and the shares that start into how many do."""
    waiting = 0.0
    for k in range(len(queue)):
        waiting = waiting + queue[k] if waiting > 1e-12 else queue[k]
        starts_now[k] *= waiting
        waiting -= starts_now[k]
        queue[k] = waiting


@routine
def _add_up_demand(
    market: Market, shares: Floats, takers: Floats, by_total: Floats, excess: Floats
) -> None:
    n_resources, n_cells = excess.shape
    _clear(by_total)
    for group in range(len(market.first_option) - 1):
        for option in range(market.first_option[group], market.first_option[group + 1]):
            taken, own = shares[option], by_total[market.resource[option]]
            for k in range(n_cells):
                taken[k] *= takers[group, k]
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
