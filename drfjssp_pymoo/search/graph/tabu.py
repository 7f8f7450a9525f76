"""Tabu search: each step moves an operation of one longest path to its best place that is allowed.

For a sum, the path is that to one late job, drawn by weight. Looking at the paths to all jobs did
worse: there is then always a harmless move somewhere, and the search never leaves its valley.
"""

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined, kernel
from drfjssp_pymoo.kernels.rng import Rng, below
from drfjssp_pymoo.search.graph.costs import n_columns, weight_of
from drfjssp_pymoo.search.graph.disjunctive_graph import (
    Graph,
    is_operation,
    move,
    ready,
    record,
    start_of,
)
from drfjssp_pymoo.search.graph.memory import ALLOWED, BANNED, Memory, ban_return, forget_moves
from drfjssp_pymoo.search.graph.neighbourhood import try_earlier, try_later, try_other_machines

_SAMPLE = 200  # operations tried per step; on a longer path, trying all takes quadratic time


@kernel
def search(graph: Graph, memory: Memory, steps: int, max_stall: int, rng: Rng) -> bool:
    """Make up to `steps` moves, even for the worse, and keep the best schedule in `memory`.

    Return whether the search is over: after `max_stall` moves without a new best, or at cost 0.
    """
    status = memory.status[0]
    for _ in range(steps):
        cost = _measure(graph, memory)
        if cost < status.best:
            status.best, status.best_step = cost, status.step
            record(graph, memory.best)
        if cost == 0 or status.step - status.best_step >= max_stall:
            return True
        status.step += 1
        forget_moves(memory)
        job = _draw_job(graph, memory, rng)
        op, column = _critical_before(graph, len(graph.order) + job, rng), memory.columns[job]
        expected_length, status.path_length = status.path_length, 0
        while is_operation(graph, op):
            if expected_length <= _SAMPLE or below(rng, expected_length) < _SAMPLE:
                try_later(graph, memory, op, column, rng)
                try_earlier(graph, memory, op, column, rng)
                try_other_machines(graph, memory, op, column, rng)
            op = _critical_before(graph, op, rng)
            status.path_length += 1
        chosen = memory.moves[ALLOWED if memory.moves[ALLOWED].ties else BANNED]
        if chosen.ties:
            ban_return(graph, memory, chosen.op, chosen.mode, chosen.before, rng)
            move(graph, chosen.op, chosen.mode, chosen.before)
    return False


@inlined
def _lateness(graph: Graph, memory: Memory, job: int) -> int:
    node = len(graph.order) + job
    return ready(graph, node) + graph.tails[node, memory.columns[job]]


@inlined
def _measure(graph: Graph, memory: Memory) -> int:
    """Find each column's longest path, and return the cost."""
    longest, cost = memory.longest, 0
    for column in range(n_columns(graph.weights)):
        longest[column] = 0
    for job, column in enumerate(memory.columns):
        longest[column] = max(longest[column], _lateness(graph, memory, job))
    for column in range(n_columns(graph.weights)):
        cost += weight_of(graph.weights, column) * longest[column]
    return cost


@inlined
def _draw_job(graph: Graph, memory: Memory, rng: Rng) -> int:
    """A job whose completion time counts in the cost, drawn in proportion to its weight."""
    total = 0
    for job in range(len(memory.columns)):
        total += _urgency(graph, memory, job)
    left, job = below(rng, total), -1
    while left >= 0:
        job += 1
        left -= _urgency(graph, memory, job)
    return job


@inlined
def _urgency(graph: Graph, memory: Memory, job: int) -> int:
    column = memory.columns[job]
    counts = (_lateness(graph, memory, job) == memory.longest[column]) & (
        memory.longest[column] > 0
    )
    return counts * weight_of(graph.weights, column)


@inlined
def _critical_before(graph: Graph, op: int, rng: Rng) -> int:
    """A random one of the nodes that keep an operation from starting, or a job from ending."""
    node, is_job = graph.nodes[op], not is_operation(graph, op)
    start = ready(graph, op) if is_job else start_of(graph, op)
    chosen, ties = (
        node.before,
        int(not is_job and graph.ends[node.before] + node.changeover == start),
    )
    for arc in range(np.int64(node.first_in), node.end_in + 1):
        other = graph.arcs[arc] if arc < node.end_in else node.job_before
        if graph.ends[other] + node.gap == start:
            ties += 1
            if ties == 1 or below(rng, ties) == 0:
                chosen = other
    return chosen
