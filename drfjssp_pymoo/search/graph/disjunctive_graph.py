"""A schedule as a disjunctive graph (Roy and Sussmann 1964), its longest paths, and moves in it.

An operation follows its predecessors in the job and one operation on its machine. Its *end* is the
longest path up to and including it; its *tail* is the longest path from its start on. `costs`
explains why a tail has several columns.
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel, routine
from drfjssp_pymoo.kernels.tables import Ints, Records
from drfjssp_pymoo.search.graph.costs import JobCosts, Times, n_columns, narrow
from drfjssp_pymoo.search.graph.tables import GraphTables, Index, Indices


class Graph(NamedTuple):
    """One thread's graph. `tables` and `costs` describe the last four arrays, which are shared."""

    nodes: Records
    ends: Ints
    tails: Times  # by node and column
    job_tails: Times  # the same from an operation's end on, through its successors only
    order: Indices  # the operations, each after all that it waits for
    spare: Indices
    modes: Records
    arcs: Indices
    changeovers: Ints
    weights: Times | None


class Solution(NamedTuple):
    """A schedule by operation. The starts give each machine's sequence."""

    modes: Ints
    starts: Ints


def new_solution(n_operations: int) -> Solution:
    return Solution(np.zeros(n_operations, np.int64), np.zeros(n_operations, np.int64))


def new_graph(tables: GraphTables, costs: JobCosts) -> Graph:
    """Return a graph with no operation on any machine, for `load`."""
    order = np.zeros(len(tables.depth), Index)
    return Graph(
        nodes=tables.nodes.copy(),
        ends=tables.ends.copy(),
        tails=costs.tails.copy(),
        job_tails=costs.tails.copy(),
        order=order,
        spare=order.copy(),
        modes=tables.modes,
        arcs=tables.arcs,
        changeovers=tables.changeovers,
        weights=costs.weights,
    )


@kernel
def load(graph: Graph, order: Ints, modes: Ints) -> None:
    """Sequence the operations in a topological order, each on its mode's machine."""
    for node in range(len(order), len(graph.nodes)):
        graph.nodes[node].before = graph.nodes[node].after = node
    for rank, op in enumerate(order):
        graph.order[rank], graph.nodes[op].rank = op, rank
        _insert(graph, op, modes[op], graph.nodes[graph.modes[modes[op]].machine].before)
    _update_paths(graph, ZERO, len(order) - 1)


@inlined
def record(graph: Graph, solution: Solution) -> None:
    """Write the graph's schedule into a solution."""
    for op in range(len(graph.order)):
        solution.modes[op], solution.starts[op] = graph.nodes[op].mode, start_of(graph, op)


@inlined
def is_operation(graph: Graph, node: int) -> bool:
    return node < len(graph.order)


@inlined
def start_of(graph: Graph, op: int) -> int:
    return graph.ends[op] - graph.nodes[op].duration


@inlined
def changeover(graph: Graph, before: int, after: int) -> int:
    """The changeover that these two nodes of one machine would need as neighbours."""
    return graph.changeovers[graph.nodes[before].row + graph.nodes[after].column]


@inlined
def ready(graph: Graph, op: int) -> int:
    """When its predecessors let an operation start. For a job's node, the job's completion time."""
    node = graph.nodes[op]
    latest = graph.ends[node.job_before]
    arc = node.first_in
    while arc < node.end_in:  # a `for` would be unrolled, which costs much for a few arcs
        latest = max(latest, graph.ends[graph.arcs[arc]])
        arc += Index(1)
    return latest + node.gap


@inlined
def may_follow(graph: Graph, op: int, other: int, column: int) -> bool:
    """Whether `op` can surely be put after `other`, since none of its successors leads there."""
    node = graph.nodes[op]
    for arc in range(node.first_out, node.end_out):
        if may_lead(graph, graph.arcs[arc], other, column):
            return False
    return not may_lead(graph, node.job_after, other, column)


@inlined
def may_precede(graph: Graph, op: int, other: int, column: int) -> bool:
    """Whether `op` can surely be put before `other`, which leads to none of its predecessors."""
    node = graph.nodes[op]
    for arc in range(node.first_in, node.end_in):
        if may_lead(graph, other, graph.arcs[arc], column):
            return False
    return not may_lead(graph, other, node.job_before, column)


@inlined
def may_lead(graph: Graph, op: int, other: int, column: int) -> bool:
    """False only if there is no path from `op` to `other`. Any column of the tails will do."""
    if not (is_operation(graph, op) and is_operation(graph, other)):
        return False
    return op == other or (
        graph.nodes[op].rank < graph.nodes[other].rank
        and graph.ends[op] <= start_of(graph, other)
        and graph.tails[op, column] - graph.nodes[op].duration >= graph.tails[other, column]
    )


@inlined
def move(graph: Graph, op: int, mode: int, before: int) -> None:
    """Put an operation behind `before` on the mode's machine. That must not close a cycle."""
    nodes, node = graph.nodes, graph.nodes[op]
    _join(graph, node.before, node.after)
    _insert(graph, op, mode, before)
    first = last = node.rank
    if is_operation(graph, node.after):
        first = min(first, nodes[node.after].rank)
    if is_operation(graph, before):
        last = max(last, nodes[before].rank)
    _reorder(graph, op, first, last)
    _update_paths(graph, first, last)


@routine
def _update_paths(graph: Graph, first: int, last: int) -> None:
    """Bring ends and tails up to date after a change between these ranks."""
    for op in graph.order[first:]:
        node = graph.nodes[op]
        start = max(ready(graph, op), graph.ends[node.before] + node.changeover)
        graph.ends[op] = start + node.duration
    for op in graph.order[last::-1]:
        _update_tail(graph, op)


@inlined
def _update_tail(graph: Graph, op: int) -> None:
    nodes, tails, node = graph.nodes, graph.tails, graph.nodes[op]
    own, by_job, width = tails[op], graph.job_tails[op], n_columns(graph.weights)
    successor, gap = tails[node.job_after], narrow(own, nodes[node.job_after].gap)
    for column in range(width):
        by_job[column] = successor[column] + gap
    arc = node.first_out
    while arc < node.end_out:
        successor, gap = tails[graph.arcs[arc]], nodes[graph.arcs[arc]].gap
        for column in range(width):
            by_job[column] = max(by_job[column], narrow(own, successor[column] + gap))
        arc += Index(1)
    after, between, duration = tails[node.after], nodes[node.after].changeover, node.duration
    for column in range(width):
        own[column] = max(by_job[column], narrow(own, after[column] + between)) + duration


@inlined
def _insert(graph: Graph, op: int, mode: int, before: int) -> None:
    node, row, after = graph.nodes[op], graph.modes[mode], graph.nodes[before].after
    node.mode, node.duration, node.row, node.column = mode, row.duration, row.row, row.column
    _join(graph, before, op)
    _join(graph, op, after)


@inlined
def _join(graph: Graph, before: int, after: int) -> None:
    graph.nodes[before].after, graph.nodes[after].before = after, before
    graph.nodes[after].changeover = changeover(graph, before, after)


@inlined
def _reorder(graph: Graph, op: int, first: int, last: int) -> None:
    """Between two ranks, move `op` and all that waits for it to the back."""
    nodes, order, later, n_later, rank = graph.nodes, graph.order, graph.spare, 1, first
    later[0], nodes[op].is_marked = op, 1
    for other in order[first : last + 1]:
        node = nodes[other]
        waits = nodes[node.job_before].is_marked | nodes[node.before].is_marked
        for arc in range(node.first_in, node.end_in):
            waits |= nodes[graph.arcs[arc]].is_marked
        if waits:
            later[n_later], node.is_marked = other, 1
            n_later += 1
        elif other != op:
            order[rank], node.rank = other, rank
            rank += 1
    for other in later[:n_later]:
        order[rank], nodes[other].rank, nodes[other].is_marked = other, rank, 0
        rank += 1
