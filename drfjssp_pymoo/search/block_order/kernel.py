"""Placing rigid jobs in an order, each at its first fit, and annealing that order."""

import math
from typing import NamedTuple

from drfjssp_pymoo.kernels.jit import ZERO, kernel, routine
from drfjssp_pymoo.kernels.objectives import measure_completions
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.rng import Rng, below, uniform
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records
from drfjssp_pymoo.search.block_order.clashes import Clashes

_P_FLIP, _P_SWAP = 0.1, 0.2  # the other moves take a stretch of the order elsewhere


class TurnRow(NamedTuple):
    """A position in the order."""

    job: int
    may_overtake: bool  # it may start before those placed earlier; neither way finds every optimum
    start: int
    latest_start: int  # these two are of all jobs up to here
    latest_end: int


class BlockTables(NamedTuple):
    """One thread's tables."""

    clashes: Clashes
    jobs: Records  # of JobRow; a job starts no sooner than it is ready
    lengths: Ints  # by job
    longest: int
    cost: Floats  # by objective
    current: Records  # of TurnRow, and so are the next two
    trial: Records
    best: Records
    ends: Records  # by job
    values: Floats  # by objective
    best_cost: Floats  # one number
    rng: Rng


@kernel
def anneal_order(by_value: BlockTables, temperature: float, moves: int) -> float:
    """Make moves from the order in `trial`, which `current` equals after them.

    Return by how much a worse trial was worse, as a geometric mean.
    """
    tables = by_reference(by_value)
    cost, first, n_worse, log_worse = math.inf, 0, 0, 0.0
    for move in range(moves + 1):
        if move:
            first = _change(tables)
        for turn in range(first, len(tables.trial)):
            _place(tables, turn)
        trial_cost = _cost(tables)
        if trial_cost > cost + 1 / 2:
            n_worse, log_worse = n_worse + 1, log_worse + math.log(trial_cost - cost)
        if trial_cost < tables.best_cost[0]:
            tables.best_cost[0] = trial_cost
            _copy(tables.trial, tables.best, ZERO)
        if trial_cost <= cost - temperature * math.log(1 - uniform(tables.rng)):
            cost = trial_cost
            _copy(tables.trial, tables.current, first)
        else:
            _copy(tables.current, tables.trial, first)
    return math.exp(log_worse / max(1, n_worse))


@routine
def _change(tables: BlockTables) -> int:
    """Make the trial a neighbour of the current order. Return the first turn that differs."""
    trial, current, rng = tables.trial, tables.current, tables.rng
    count, kind = len(trial), uniform(rng)
    if kind < _P_FLIP:
        turn = below(rng, count)
        trial[turn].may_overtake = not trial[turn].may_overtake
        return turn
    first = below(rng, count - 1)
    last = first + 1 + below(rng, count - 1 - first)
    if kind < _P_FLIP + _P_SWAP:
        trial[first], trial[last] = current[last], current[first]
        return first
    size = last + 1 - first
    stretch = int(size ** (uniform(rng) ** 2))
    shift = stretch if below(rng, 2) else size - stretch
    for turn in range(size):
        source = turn + shift
        trial[first + turn] = current[first + (source if source < size else source - size)]
    return first


@routine
def _place(tables: BlockTables, turn: int) -> None:
    """Give a job its earliest start at which it clashes with none of those before it."""
    trial, row = tables.trial, tables.trial[turn]
    latest_start = trial[turn - 1].latest_start if turn else 0
    start = latest_start - (tables.longest if row.may_overtake else 0)
    start, earlier, moved_by = max(start, tables.jobs[row.job].ready), turn - 1, turn
    while earlier >= 0 and trial[earlier].latest_end > start:
        other = trial[earlier]
        if earlier != moved_by:
            span = tables.clashes.first_spans[other.job * len(trial) + row.job]
            while tables.clashes.spans[span].end <= start - other.start:
                span += 1
            if tables.clashes.spans[span].start <= start - other.start:
                start, moved_by = other.start + tables.clashes.spans[span].end, earlier
                earlier = turn
        earlier -= 1
    row.start, row.latest_start = start, max(latest_start, start)
    row.latest_end = max(trial[turn - 1].latest_end if turn else 0, start + tables.lengths[row.job])


@routine
def _cost(tables: BlockTables) -> float:
    for turn in range(len(tables.trial)):
        row = tables.trial[turn]
        tables.ends[row.job].end = row.start + tables.lengths[row.job]
    measure_completions(tables.jobs, tables.ends, True, 0.0, tables.values)
    cost = 0.0
    for objective in range(len(tables.values)):
        cost += tables.cost[objective] * tables.values[objective]
    return cost


@routine
def _copy(source: Records, target: Records, first: int) -> None:
    for turn in range(first, len(source)):
        target[turn] = source[turn]
