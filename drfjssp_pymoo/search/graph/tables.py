"""The part of a disjunctive graph that no move changes: arcs within jobs, modes, changeovers.

Nodes are numbered operations first, then jobs, then machines. A job's node precedes its first
operations and follows its last ones. A machine's node closes its sequence into a ring. So every
operation has a neighbour on each side, and no kernel needs a test for "none".
"""

from collections import defaultdict
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drfjssp_pymoo.kernels.tables import Ints, Records, table, zeros
from drfjssp_pymoo.model.features import ONLY_FORBIDDING, Feature
from drfjssp_pymoo.model.ticked import NO_MACHINE, TickedInstance

SUPPORTED = ONLY_FORBIDDING.union(
    {
        Feature.BRANCHES,
        Feature.JOB_ORDER,
        Feature.MIN_GAP,
        Feature.CHANGEOVERS,
        Feature.NO_MACHINE,
        Feature.CAN_WAIT,  # without workers, nothing waits
    }
)

_MAX_CHANGEOVERS = 10_000_000
_IN, _OUT = ["job_before", "first_in", "end_in"], ["job_after", "first_out", "end_out"]

Index = np.uint32
"""Unsigned, since numba tests every signed index for being negative."""
Indices = NDArray[Index]


class GraphNodeRow(NamedTuple):
    before: Index  # its neighbours on the machine
    after: Index
    job_before: Index  # a predecessor; any others are in `arcs`, so that a chain needs no loop
    first_in: Index
    end_in: Index
    job_after: Index  # likewise for successors
    first_out: Index
    end_out: Index
    first_mode: Index
    end_mode: Index
    mode: Index  # the one chosen, from which the next three are copied
    row: Index
    column: Index
    duration: int
    changeover: int  # between `before` and this node
    gap: int  # the least time from each predecessor's end to its start
    rank: int  # its place in the topological order
    is_marked: bool


class NodeModeRow(NamedTuple):
    machine: Index  # its node
    # The changeover between two modes is at the first one's row plus the second one's column.
    row: Index
    column: Index
    number: int  # the machine's in the instance
    duration: int


class GraphTables(NamedTuple):
    nodes: Records  # with no operation on any machine
    modes: Records
    arcs: Indices
    changeovers: Ints
    ends: Ints  # by node: a job's release, and for a machine the time from which it is free
    depth: Ints  # by operation: above that of each predecessor
    job_of: Ints  # by operation


def is_supported(ticked: TickedInstance) -> bool:
    """Whether longest paths give this instance's times, and its changeovers fit in a table."""
    if not ticked.features <= SUPPORTED:
        return False
    if Feature.CHANGEOVERS in ticked.features:
        # A run of no length would be a link in its machine's sequence, but takes no changeover.
        if not all(op.shortest or op.machines == (NO_MACHINE,) for op in ticked.operations):
            return False
        return sum(len(each) ** 2 for each in _families(ticked).values()) <= _MAX_CHANGEOVERS
    return True


def graph_tables(ticked: TickedInstance) -> GraphTables:
    """Return the tables of an instance that `is_supported`."""
    n_ops, n_jobs = len(ticked.operations), len(ticked.jobs)
    first_machine, n_machines = n_ops + n_jobs, len(ticked.instance.machines)
    n_waits = sum(op.machines == (NO_MACHINE,) for op in ticked.operations)
    nodes = zeros(GraphNodeRow, first_machine + n_machines + n_waits)
    nodes["before"] = nodes["after"] = np.arange(len(nodes))
    changeovers, places, first_rows = _changeovers(ticked)
    nodes["row"][[first_machine + machine for machine in first_rows]] = list(first_rows.values())

    modes = []
    own_machine = count(first_machine + n_machines)  # a plain wait shares nothing
    for operation in ticked.operations:
        for machine, ((_, duration),) in operation.choices():
            node = next(own_machine) if machine == NO_MACHINE else first_machine + machine
            row, column = map(Index, places.get((machine, operation.family), (0, 0)))
            modes.append(NodeModeRow(Index(node), row, column, number=machine, duration=duration))
    edges = np.cumsum([0, *(len(op.machines) for op in ticked.operations)])
    nodes["first_mode"][:n_ops], nodes["end_mode"][:n_ops] = edges[:-1], edges[1:]

    predecessors: list[list[int]] = [[] for _ in ticked.operations]
    successors: list[list[int]] = [[] for _ in ticked.operations]
    depth = np.zeros(n_ops, np.int64)
    for before, op, min_lag, *_ in (arc for arc in ticked.arcs if arc.is_precedence):
        release = [] if ticked.predecessors[op] else [n_ops + ticked.job_of[op]]
        predecessors[op] += [*release, *before]
        nodes["gap"][op], depth[op] = min_lag, max([1, depth[op], *(depth[o] + 1 for o in before)])
    for job, last in enumerate(ticked.last_operations):
        predecessors.append([*last])
        for op in last:
            successors[op].append(n_ops + job)
    for op, own in enumerate(predecessors[:n_ops]):
        for other in (other for other in own if other < n_ops):
            successors[other].append(op)
    arcs: list[int] = []
    for neighbours, fields in ((predecessors, _IN), (successors, _OUT)):
        for node, (first, *others) in enumerate(neighbours):
            nodes[fields][node] = first, len(arcs), len(arcs) + len(others)
            arcs += others

    ends = np.full(len(nodes), ticked.now)
    ends[n_ops:first_machine] = [job.release for job in ticked.jobs]
    modes_table, arcs_table = table(NodeModeRow, modes), np.array(arcs, Index)
    job_of = np.array(ticked.job_of)
    return GraphTables(nodes, modes_table, arcs_table, changeovers, ends, depth, job_of)


def _families(ticked: TickedInstance) -> dict[int, list[int]]:
    """By machine with changeovers, the families that may run on it."""
    families = defaultdict(set)
    for op in set(ticked.operations):
        for machine in op.machines:
            families[machine].add(op.family)
    return {
        machine: sorted(own)
        for machine, own in sorted(families.items())
        if machine != NO_MACHINE and ticked.has_changeovers(machine)
    }


def _changeovers(
    ticked: TickedInstance,
) -> tuple[Ints, dict[tuple[int, int], tuple[int, int]], dict[int, int]]:
    """All matrices in one array; the row and column by machine and family; machines' first rows.

    A matrix's first row is from the machine's first state. Its first column, to the machine's own
    node, is 0. Machines without changeovers share the array's first entry.
    """
    blocks, places, first_rows, size = [np.zeros(1, np.int64)], {}, {}, 1
    for machine, own in _families(ticked).items():
        named, ticks, _ = ticked.changeover_table(machine)
        index = defaultdict(lambda: -1, {family: i for i, family in enumerate(named)})
        rows = np.array([index[family] for family in own])
        matrix = np.zeros((len(own) + 1, len(own) + 1), np.int64)
        matrix[1:, 1:] = np.asarray(ticks)[np.ix_(rows, rows)]
        first = ticked.set_up_for[machine]
        for place, family in enumerate(own, 1):
            matrix[0, place] = ticked.changeover(machine, first, family)[0] if first >= 0 else 0
            matrix[place, place] = ticked.changeover(machine, family, family)[0]
            places[machine, family] = size + place * len(matrix), place
        blocks.append(matrix.ravel())
        first_rows[machine], size = size, size + matrix.size
    return np.concatenate(blocks), places, first_rows
