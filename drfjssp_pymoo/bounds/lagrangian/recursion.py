"""One job's subproblem, by dynamic programming from its first operations to its root.

Let done[u] be the least cost of an operation and all before it, if it starts with a delay of at
most u. It is the running minimum of the operation's own charges plus its predecessors' done. At
the root the job's own cost is added too, and the last entry is the optimum.
"""

import math
from typing import Any

from drfjssp_pymoo.bounds.lagrangian import soft_minimum
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace, SubproblemTables
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import Floats, Ints

_IMPOSSIBLE = 1e200  # infinity would give differences that are not numbers


@routine
def min_cost(
    tables: SubproblemTables, workspace: DualWorkspace, number: int, temperature: float
) -> float:
    """Return a job's least cost, given the cost of every group. Its shares go to `workspace`."""
    job = tables.jobs[number]
    nodes, last = tables.nodes[job.first_node : job.end_node], job.max_delay
    base, done = nodes[0].first_variant, workspace.spare[0][: last + 1]
    for index in range(len(nodes)):
        _fill(workspace.ready[index][: last + 1], 0.0)
    for index in range(len(nodes)):
        node = nodes[index]
        for own in range(node.first_variant - base, node.end_variant - base):
            variant, cost = tables.variants[base + own], workspace.picks[own][: last + 1]
            for u in range(last + 1):
                cost[u] = workspace.ready[index, u]
            parts = tables.parts[variant.first_part : variant.first_last_part]
            _add_charges(workspace.costs, parts, node.head, cost)
            if variant.held >= 0:
                _add_wait(tables, workspace, variant, node.head, own, temperature, cost)
            if node.successor < 0:
                for u in range(last + 1):
                    cost[u] += tables.end_cost[number, min(u + variant.overrun, last)]
            soft_minimum.up_to_each(cost, temperature, workspace.finishes[own], workspace.spare[2])
            # The longest delay stands for all that are longer, so it stays possible.
            for u in range(last - 1 if variant.overrun else -1, -1, -1):
                cost[u] = cost[u - variant.overrun] if u >= variant.overrun else _IMPOSSIBLE
        picks = workspace.picks[node.first_variant - base : node.end_variant - base]
        soft_minimum.over_rows(picks, temperature, done, workspace.spare[1])
        if node.successor >= 0:
            ready = workspace.ready[node.successor]
            for u in range(last + 1):
                ready[u] += done[min(u + node.slack, last)]
    return float(done[last])


@routine
def _add_wait(
    tables: SubproblemTables,
    workspace: DualWorkspace,
    variant: Any,
    head: int,
    own: int,
    temperature: float,
    cost: Floats,
) -> None:
    """Turn the cost by the delay of the start into that by the delay of the last intervention."""
    held, charges = workspace.spare[1], workspace.costs[variant.held][head + variant.pause :]
    # A soft minimum is lower for each option that it has, which would reward each period's wait.
    n_options = tables.first_option[variant.held + 1] - tables.first_option[variant.held]
    held[0], reward = 0.0, temperature * math.log(max(1, n_options))
    for u in range(1, len(cost)):
        held[u] = held[u - 1] + (charges[u - 1] + reward if u <= len(charges) else 0.0)
        cost[u] -= held[u]
    soft_minimum.up_to_each(cost, temperature, workspace.starts[own], workspace.spare[2])
    for u in range(len(cost)):
        cost[u] += held[u]
    parts = tables.parts[variant.first_last_part : variant.end_part]
    _add_charges(workspace.costs, parts, head + variant.pause, cost)


@routine
def count_users(tables: SubproblemTables, workspace: DualWorkspace, number: int) -> None:
    """After `min_cost`, go back through the job and add its copies to the users of each group."""
    job = tables.jobs[number]
    nodes, last = tables.nodes[job.first_node : job.end_node], job.max_delay
    base = nodes[0].first_variant
    needed, flows = workspace.spare[0][: last + 1], workspace.spare[1][: last + 1]
    for index in range(len(nodes) - 1, -1, -1):
        node = nodes[index]
        _fill(needed, 0.0)  # how many must be done by each delay
        if node.successor < 0:
            needed[last] = job.copies
        else:
            for u in range(last + 1):
                needed[min(u + node.slack, last)] += workspace.ready[node.successor, u]
        _fill(workspace.ready[index][: last + 1], 0.0)
        for own in range(node.first_variant - base, node.end_variant - base):
            variant, picks = tables.variants[base + own], workspace.picks[own]
            for u in range(last):
                by = u + variant.overrun
                flows[u] = needed[by] * picks[by] if by < last else 0.0
            flows[last] = needed[last] * picks[last]
            started = workspace.finishes[own][: last + 1]
            soft_minimum.distribute(flows, started)
            if variant.held >= 0:
                parts = tables.parts[variant.first_last_part : variant.end_part]
                _add_users(workspace.users, parts, node.head + variant.pause, started)
                waiting, started = started, workspace.starts[own][: last + 1]
                soft_minimum.distribute(waiting, started)
                _add(workspace.users[variant.held][node.head + variant.pause :], waiting[1:])
            parts = tables.parts[variant.first_part : variant.first_last_part]
            _add_users(workspace.users, parts, node.head, started)
            _add(workspace.ready[index], started)


@routine
def _add_charges(costs: Floats, groups: Ints, first_period: int, cost: Floats) -> None:
    for group in groups:
        _add(cost, costs[group][first_period:])


@routine
def _add_users(users: Floats, groups: Ints, first_period: int, flows: Floats) -> None:
    for group in groups:
        _add(users[group][first_period:], flows)


@routine
def _add(target: Floats, source: Floats) -> None:
    """Add as far as both reach."""
    for k in range(min(len(target), len(source))):
        target[k] += source[k]


@routine
def _fill(row: Floats, value: float) -> None:
    for k in range(len(row)):
        row[k] = value
