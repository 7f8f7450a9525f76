"""What one tabu search remembers: its bans, this step's best moves, and its best schedule."""

import math
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.rng import Rng, below
from drfjssp_pymoo.kernels.tables import NEVER, Ints, Records, table, zeros
from drfjssp_pymoo.search.graph.costs import JobCosts, Times
from drfjssp_pymoo.search.graph.disjunctive_graph import Graph, Solution, is_operation, new_solution

ALLOWED, BANNED = range(2)
_BANS = 2**13  # a hash table that stays in the fastest cache; a clash only bans a move in vain


class TabuSettings(NamedTuple):
    tenure: int  # a ban lasts between this many steps and twice as many
    reach: int  # how many places a move may pass and still begin and end inside its block
    work_price: float  # what a tick of processing or changeover adds to a move's score


class TabuStatus(NamedTuple):
    step: int
    best_step: int
    best: int  # the least cost so far
    path_length: int  # in operations, at the last step


class MoveRow(NamedTuple):
    op: int
    mode: int
    before: int  # the node that it is put behind
    ties: int  # how many moves had this score; 0 if there is none yet
    score: float


class Memory(NamedTuple):
    settings: Records
    status: Records
    bans: Ints  # hashed; until which step an operation may not precede another, or change machine
    moves: Records  # this step's best allowed one, and a banned one in case there is none
    best: Solution
    columns: Ints  # by job
    # The rest are by column.
    longest: Times  # the longest path now; at least 0
    displaced: Times
    tail: Times


def new_memory(graph: Graph, costs: JobCosts, settings: TabuSettings) -> Memory:
    size, by_column = len(graph.order), np.zeros_like(costs.tails[0])
    return Memory(
        settings=table(TabuSettings, [settings]),
        status=table(TabuStatus, [TabuStatus(step=0, best_step=0, best=NEVER, path_length=size)]),
        bans=np.zeros(_BANS, np.int64),
        moves=zeros(MoveRow, 2),
        best=new_solution(size),
        columns=costs.columns,
        longest=by_column,
        displaced=by_column.copy(),
        tail=by_column.copy(),
    )


@inlined
def forget_moves(memory: Memory) -> None:
    for kept in memory.moves:
        kept.score, kept.ties = math.inf, 0


@inlined
def consider(
    memory: Memory, place: tuple[int, int, int], cost: int, work: int, banned: bool, rng: Rng
) -> None:
    """Keep the best move, and a random one among equals. A ban yields to a new best cost.

    `place` is an operation, its mode and the node before it; `work` is what the move adds to the
    machines' loads.
    """
    banned &= cost >= memory.status[0].best
    kept = memory.moves[BANNED if banned else ALLOWED]
    score = 0.0 if banned else cost + memory.settings[0].work_price * work
    if score <= kept.score:
        kept.score, kept.ties = score, kept.ties + 1 if score == kept.score else 1
        if kept.ties == 1 or below(rng, kept.ties) == 0:
            kept.op, kept.mode, kept.before = place


@inlined
def is_banned(memory: Memory, op: int, other: int) -> bool:
    """Whether `op` may not be put before `other`; for the same one twice, on another machine."""
    return bool(memory.bans[_slot(op, other)] > memory.status[0].step)


@inlined
def ban_return(graph: Graph, memory: Memory, op: int, mode: int, before: int, rng: Rng) -> None:
    """Ban the moves that would undo any part of one that is about to be made."""
    nodes, tenure = graph.nodes, memory.settings[0].tenure
    until = memory.status[0].step + tenure + below(rng, tenure)
    if mode != nodes[op].mode:
        memory.bans[_slot(op, op)] = until
    elif is_operation(graph, before) and nodes[before].rank > nodes[op].rank:
        while before != op:
            memory.bans[_slot(op, before)], before = until, nodes[before].before
    else:
        passed = nodes[op].before
        while passed != before:
            memory.bans[_slot(passed, op)], passed = until, nodes[passed].before


@inlined
def _slot(op: int, other: int) -> int:
    return (np.int64(op) * 40503 + np.int64(other)) & (_BANS - 1)  # type: ignore[return-value]
