"""The dual function and its gradient: each job's subproblem, by dynamic programming."""

import math
from typing import Any, NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import ZERO, kernel, routine
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, record

_NEGLIGIBLE = 18.0  # temperatures above the minimum: such a choice has a share of 1e-8

OPERATION_ROW = record(
    "machines workers lag pause held last_machines first_crew end_crew", "late later"
)
"""An operation of a job. It uses the groups `machines` and `workers` when it starts, and the
next may start `lag` periods on. If it starts after the last period, the job costs `late`.

One that can wait has crews to choose from. Its last part may begin after `pause` periods; it uses
from `held` for each period that it waits longer, and then from `last_machines`. `lag` then counts
from that part, and `later` is `late` for it."""
CREW_ROW = record("workers last_workers")
"""The groups to use at the start, and for the last part."""


class DualTables(NamedTuple):
    """Jobs that use periods of time on resources. Each `first_*` array ends with the total count.

    To use a group is to take one of its options; an empty group is free. Taken in period k, an
    option costs the sum over its terms of `factor` times the resource's total charge of the periods
    before k + `shift`.

    Attributes:
        capacity: Per resource and period, the usable share. Later periods are free.
        end_cost: Per job and period, what the job costs if its last part starts there.
        copies: Per job, how many identical ones it stands for.
    """

    capacity: Floats
    first_option: Ints
    resource: Ints
    first_term: Ints
    shift: Ints
    factor: Floats
    first_operation: Ints
    operations: Records
    crews: Records
    end_cost: Floats
    ready: Ints
    copies: Floats


class DualWorkspace(NamedTuple):
    """Working memory. Each array has a column per period; `totals` and `route` have one more.

    Attributes:
        costs, users: Per group, its charge and how many use it.
        starts: Per operation of one job, the share of those waiting that start.
        picks, finishes: Per crew of one job, its share of the starts, and as `starts`.
    """

    totals: Floats
    options: Floats
    costs: Floats
    users: Floats
    starts: Floats
    picks: Floats
    finishes: Floats
    route: Floats

    @classmethod
    def fitting(cls, tables: DualTables) -> "DualWorkspace":
        n_resources, n_periods = tables.capacity.shape
        n_groups, first_operation = len(tables.first_option) - 1, tables.first_operation
        n_crews = np.diff(tables.operations["end_crew"][first_operation[1:] - 1], prepend=0).max()
        return cls(
            totals=np.empty((n_resources, n_periods + 1)),
            options=np.empty((len(tables.resource), n_periods)),
            costs=np.empty((n_groups, n_periods)),
            users=np.empty((n_groups, n_periods)),
            starts=np.empty((np.diff(first_operation).max(), n_periods)),
            picks=np.empty((n_crews, n_periods)),
            finishes=np.empty((n_crews, n_periods)),
            route=np.empty((3, n_periods + 1)),
        )


@kernel
def dual_value(
    tables: DualTables,
    workspace: DualWorkspace,
    multipliers: Floats,
    temperature: float,
    gradient: Floats,
) -> float:
    """Return what all jobs pay, less the charge of all capacity: a bound for any multipliers >= 0.

    Each minimum is a soft one, which is a little lower and has a gradient. That gradient, the
    demand for each period less its capacity, is written to `gradient`.
    """
    n_resources, n_periods = multipliers.shape
    totals, options, first_option = workspace.totals, workspace.options, tables.first_option
    value = 0.0
    for r in range(n_resources):
        totals[r, 0] = 0.0
        for k in range(n_periods):
            totals[r, k + 1] = totals[r, k] + multipliers[r, k]
            value -= multipliers[r, k] * tables.capacity[r, k]
    _cost_options(tables, totals, options)
    _clear(workspace.costs)
    for group in range(len(workspace.costs)):
        rows = options[first_option[group] : first_option[group + 1]]
        if len(rows):
            _choose(rows, ZERO, temperature, workspace.costs[group], workspace.route[-1])
    _clear(workspace.users)
    for job in range(len(tables.ready)):
        value += tables.copies[job] * _plan(tables, workspace, job, temperature)
        _follow_plan(tables, workspace, job)
    _add_up_demand(tables, options, workspace.users, totals, gradient)
    return value


@routine
def _clear(table: Floats) -> None:
    for i in range(table.shape[0]):
        for k in range(table.shape[1]):
            table[i, k] = 0.0


@routine
def _cost_options(tables: DualTables, totals: Floats, costs: Floats) -> None:
    n_periods = costs.shape[1]
    _clear(costs)
    for option in range(len(costs)):
        cost, total = costs[option], totals[tables.resource[option]]
        for term in range(tables.first_term[option], tables.first_term[option + 1]):
            factor, shifted = tables.factor[term], total[tables.shift[term] :]
            inside = len(shifted) - 1
            for k in range(inside):
                cost[k] += factor * shifted[k]
            for k in range(inside, n_periods):
                cost[k] += factor * total[n_periods]


@routine
def _choose(rows: Floats, first: int, temperature: float, least: Floats, total: Floats) -> None:
    """From the period `first` on, find the rows' soft minimum, and turn their costs into shares."""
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
def _plan(tables: DualTables, workspace: DualWorkspace, job: int, temperature: float) -> float:
    """Return a job's least cost, working back from its end. Its choices go to `workspace`."""
    operations = tables.operations[tables.first_operation[job] : tables.first_operation[job + 1]]
    to_go, ready, n_periods = workspace.route[0], tables.ready[job], workspace.costs.shape[1]
    for position in range(len(operations) - 1, -1, -1):
        operation, is_last = operations[position], position == len(operations) - 1
        for k in range(ready, n_periods):
            to_go[k] = (
                tables.end_cost[job, k] if is_last else to_go[min(k + operation.lag, n_periods)]
            )
        if operation.end_crew > operation.first_crew:
            _plan_wait(tables, workspace, operation, operations[0].first_crew, ready, temperature)
        machines, workers = workspace.costs[operation.machines], workspace.costs[operation.workers]
        for k in range(ready, n_periods):
            to_go[k] += machines[k] + workers[k]
        to_go[n_periods] = operation.late
        _start_or_wait(to_go[ready:], 1 / temperature, workspace.starts[position, ready:])
    return float(to_go[ready])


@routine
def _plan_wait(
    tables: DualTables,
    workspace: DualWorkspace,
    operation: Any,
    base: int,
    ready: int,
    temperature: float,
) -> None:
    """Turn the cost to go after the last part into that after the start, crew included."""
    costs, n_periods = workspace.costs, workspace.costs.shape[1]
    to_go, own, held = workspace.route[0], workspace.route[1], workspace.route[2]
    # A soft minimum is lower for each option that it has, which would reward each period's wait.
    n_machines = tables.first_option[operation.held + 1] - tables.first_option[operation.held]
    held[ready], reward = 0.0, temperature * math.log(max(1, n_machines))
    for k in range(ready, n_periods):
        held[k + 1] = held[k] + costs[operation.held, k] + reward
    for index in range(operation.first_crew, operation.end_crew):
        crew, pick = tables.crews[index], workspace.picks[index - base]
        for k in range(ready, n_periods):
            own[k] = (
                held[k] + costs[operation.last_machines, k] + costs[crew.last_workers, k] + to_go[k]
            )
        own[n_periods] = held[n_periods] + operation.later
        _start_or_wait(own[ready:], 1 / temperature, workspace.finishes[index - base, ready:])
        for k in range(ready, n_periods):
            paused = min(k + operation.pause, n_periods)
            pick[k] = costs[crew.workers, k] + own[paused] - held[paused]
    picks = workspace.picks[operation.first_crew - base : operation.end_crew - base]
    _choose(picks, ready, temperature, to_go, own)


@routine
def _start_or_wait(to_go: Floats, coldness: float, starts_now: Floats) -> None:
    """Turn the cost of starting in each period into that of starting there or later."""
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
def _follow_plan(tables: DualTables, workspace: DualWorkspace, job: int) -> None:
    """Count how many of a job's copies use each group in each period."""
    operations = tables.operations[tables.first_operation[job] : tables.first_operation[job + 1]]
    users, ready, base = workspace.users, tables.ready[job], operations[0].first_crew
    queue, paused, done, n_periods = (
        workspace.route[0],
        workspace.route[1],
        workspace.route[2],
        users.shape[1],
    )
    for k in range(ready, n_periods):
        queue[k] = tables.copies[job] * (k == ready)
    for position in range(len(operations)):
        operation, started = operations[position], workspace.starts[position]
        _serve(queue[ready:n_periods], started[ready:])
        for k in range(ready, n_periods):
            users[operation.machines, k] += started[k]
            users[operation.workers, k] += started[k]
            done[k] = 0.0 if operation.end_crew > operation.first_crew else started[k]
        for index in range(operation.first_crew, operation.end_crew):
            crew = tables.crews[index]
            picked, finished = workspace.picks[index - base], workspace.finishes[index - base]
            for k in range(ready, n_periods):
                picked[k] *= started[k]
                paused[k] = picked[k - operation.pause] if k - operation.pause >= ready else 0.0
            _serve(paused[ready:n_periods], finished[ready:])
            for k in range(ready, n_periods):
                users[crew.workers, k] += picked[k]
                users[operation.held, k] += paused[k]
                users[operation.last_machines, k] += finished[k]
                users[crew.last_workers, k] += finished[k]
                done[k] += finished[k]
        for k in range(ready, n_periods):
            queue[k] = done[k - operation.lag] if k - operation.lag >= ready else 0.0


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
    tables: DualTables, shares: Floats, users: Floats, by_total: Floats, gradient: Floats
) -> None:
    n_resources, n_periods = gradient.shape
    _clear(by_total)
    for group in range(len(tables.first_option) - 1):
        for option in range(tables.first_option[group], tables.first_option[group + 1]):
            taken, own = shares[option], by_total[tables.resource[option]]
            for k in range(n_periods):
                taken[k] *= users[group, k]
            for term in range(tables.first_term[option], tables.first_term[option + 1]):
                factor, shifted = tables.factor[term], own[tables.shift[term] :]
                inside = len(shifted) - 1
                for k in range(inside):
                    shifted[k] += factor * taken[k]
                for k in range(inside, n_periods):
                    own[n_periods] += factor * taken[k]
    for r in range(n_resources):
        demand = 0.0
        for k in range(n_periods - 1, -1, -1):
            demand += by_total[r, k + 1]
            gradient[r, k] = demand - tables.capacity[r, k]
