"""A schedule as a disjunctive graph: an operation follows one of its job and one on its machine."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import Ints, Records, Shop, record

NOBODY = -1
"""Both ends of every chain. It indexes a last node, whose times are zero."""

NODE_ROW = record("job_before job_after before after machine release duration end tail rank moves")
"""`before` and `after` are on the machine. `end` is the earliest, and `tail` is the longest path
from the start on. `rank` is the place in the order."""


class Graph(NamedTuple):
    nodes: Records  # by operation
    first: Ints  # by machine
    order: Ints  # each operation comes after all that it waits for
    spare: Ints


def new_graph(shop: Shop, placed: Records, order: Ints) -> Graph:
    """Chain the operations in this order, on the machines where they are placed."""
    nodes, first = np.zeros(len(order) + 1, NODE_ROW), np.full(shop.n_machines, NOBODY)
    ops, jobs, machines = nodes[:-1], shop.ops["job"], placed["machine"]
    ops["machine"], ops["duration"] = machines, placed["duration"]
    ops["release"], ops["rank"] = shop.jobs["ready"][jobs], np.argsort(order)
    for owners, before, after in ((jobs, "job_before", "job_after"), (machines, "before", "after")):
        chains = order[np.argsort(owners[order], kind="stable")]
        is_linked = np.diff(owners[chains]) == 0
        ops[before][chains] = np.r_[NOBODY, np.where(is_linked, chains[:-1], NOBODY)]
        ops[after][chains] = np.r_[np.where(is_linked, chains[1:], NOBODY), NOBODY]
    leaders = np.flatnonzero(ops["before"] == NOBODY)
    first[machines[leaders]] = leaders
    return Graph(nodes, first, order.copy(), order.copy())


@inlined
def ready(nodes: Records, op: int) -> int:
    """When the job lets an operation start."""
    return max(nodes[op].release, nodes[nodes[op].job_before].end)


@inlined
def may_lead(nodes: Records, op: int, other: int) -> bool:
    """False only if there is no path from `op` to `other`."""
    one, two = nodes[op], nodes[other]
    if op == NOBODY or other == NOBODY or one.rank > two.rank:
        return False
    has_room = one.end <= two.end - two.duration and one.tail - one.duration >= two.tail
    return op == other or has_room


@routine
def update_paths(graph: Graph, first: int, last: int) -> None:
    """Bring ends and tails up to date after a change between these ranks."""
    nodes, order = graph.nodes, graph.order
    for rank in range(first, len(order)):
        node = nodes[order[rank]]
        node.end = max(ready(nodes, order[rank]), nodes[node.before].end) + node.duration
    for rank in range(last, -1, -1):
        node = nodes[order[rank]]
        node.tail = max(nodes[node.job_after].tail, nodes[node.after].tail) + node.duration


@inlined
def move(graph: Graph, op: int, machine: int, duration: int, before: int) -> None:
    """Put an operation behind `before` on a machine. That must not close a cycle."""
    nodes, node = graph.nodes, graph.nodes[op]
    _join(graph, node.machine, node.before, node.after)
    after = graph.first[machine] if before == NOBODY else nodes[before].after
    _join(graph, machine, before, op)
    _join(graph, machine, op, after)
    node.machine, node.duration = machine, duration
    first = node.rank if after == NOBODY else min(node.rank, nodes[after].rank)
    last = node.rank if before == NOBODY else max(node.rank, nodes[before].rank)
    _reorder(graph, op, first, last)
    update_paths(graph, first, last)


@inlined
def _join(graph: Graph, machine: int, before: int, after: int) -> None:
    graph.nodes[before].after, graph.nodes[after].before = after, before
    if before == NOBODY:
        graph.first[machine] = after


@inlined
def _reorder(graph: Graph, op: int, first: int, last: int) -> None:
    """Between two ranks, move `op` and all that waits for it to the back."""
    nodes, order, later, n_later, rank = graph.nodes, graph.order, graph.spare, 1, first
    later[0], nodes[op].moves = op, 1
    for index in range(first, last + 1):
        other, node = order[index], nodes[order[index]]
        if nodes[node.job_before].moves or nodes[node.before].moves:
            later[n_later], node.moves = other, 1
            n_later += 1
        elif other != op:
            order[rank], node.rank = other, rank
            rank += 1
    for index in range(n_later):
        node = nodes[later[index]]
        order[rank + index], node.rank, node.moves = later[index], rank + index, 0
