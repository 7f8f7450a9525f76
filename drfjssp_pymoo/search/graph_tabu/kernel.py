"""Tabu search for the makespan: move an operation of a longest path to its best other place.

Moves are judged by the longest path through what they displace, from the ends and tails before
the move, after Balas and Vazacopoulos (1998) and Mastrolilli and Gambardella (2000).
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel
from drfjssp_pymoo.kernels.rng import Rng, below
from drfjssp_pymoo.kernels.tables import NEVER, PLACED_ROW, Ints, Records, Shop, record
from drfjssp_pymoo.search.graph_tabu.disjunctive_graph import (
    NOBODY,
    Graph,
    may_lead,
    move,
    ready,
    update_paths,
)

_MOVE_ROW = record("op machine duration before estimate ties")
_STATUS_ROW = record("step best_step makespan best path_length")
_BANS = 2**16
_TENURE = 6  # a ban lasts between this many steps and twice as many
_SAMPLE = 200  # operations tried per move; on a longer path, trying all takes quadratic time
_ALLOWED, _BANNED = range(2)


class Memory(NamedTuple):
    bans: Ints  # hashed; until which step an operation may not precede another, or change machine
    moves: Records  # this step's best allowed one, and a banned one in case there is none
    status: Records
    best: Records  # the schedule with the least makespan so far


def new_memory(shop: Shop) -> Memory:
    status, best = np.zeros(1, _STATUS_ROW), np.zeros(len(shop.ops), PLACED_ROW)
    status["best"], status["path_length"], best["worker"] = NEVER, len(best), -1
    return Memory(np.zeros(_BANS, np.int64), np.zeros(2, _MOVE_ROW), status, best)


@kernel
def search(shop: Shop, graph: Graph, memory: Memory, steps: int, rng: Rng) -> None:
    """Make this many moves, each the best that is not banned, even if it is for the worse."""
    status, nodes = memory.status[0], graph.nodes
    update_paths(graph, ZERO, len(graph.order) - 1)
    for _ in range(steps):
        op = _last_to_end(shop, nodes, rng)
        status.step, status.makespan = status.step + 1, nodes[op].end
        if status.makespan < status.best:
            _record(nodes, memory)
        for candidate in memory.moves:
            candidate.estimate, candidate.ties = NEVER, 0
        expected_length, status.path_length = status.path_length, 0
        while op != NOBODY:
            if below(rng, expected_length) < _SAMPLE:
                _try_later(nodes, memory, op, rng)
                _try_earlier(nodes, memory, op, rng)
                _try_other_machines(shop, graph, memory, op, rng)
            op = _critical_before(nodes, op, rng)
            status.path_length += 1
        chosen = memory.moves[_ALLOWED if memory.moves[_ALLOWED].ties else _BANNED]
        if chosen.ties:
            _ban_return(nodes, memory, chosen.op, chosen.machine, chosen.before, rng)
            move(graph, chosen.op, chosen.machine, chosen.duration, chosen.before)


@inlined
def _last_to_end(shop: Shop, nodes: Records, rng: Rng) -> int:
    last, latest, ties = 0, -1, 0
    for job in shop.jobs:
        end = nodes[job.end_op - 1].end
        if end >= latest:
            latest, ties = end, ties + 1 if end == latest else 1
            if below(rng, ties) == 0:
                last = job.end_op - 1
    return last


@inlined
def _critical_before(nodes: Records, op: int, rng: Rng) -> int:
    """An operation that ends just as this one starts."""
    node = nodes[op]
    start = node.end - node.duration
    by_job, by_machine = nodes[node.job_before].end == start, nodes[node.before].end == start
    if by_job and not (by_machine and below(rng, 2)):
        return int(node.job_before)
    return int(node.before) if by_machine else NOBODY


@inlined
def _record(nodes: Records, memory: Memory) -> None:
    status = memory.status[0]
    status.best, status.best_step = status.makespan, status.step
    for op in range(len(memory.best)):
        node, row = nodes[op], memory.best[op]
        row.machine, row.duration = node.machine, node.duration
        row.start, row.end = node.end - node.duration, node.end


@inlined
def _in_block(nodes: Records, memory: Memory, before: int, after: int) -> bool:
    """Whether a longest path runs through these neighbours on a machine."""
    is_longest = nodes[before].end + nodes[after].tail == memory.status[0].makespan
    return before != NOBODY and after != NOBODY and is_longest


@inlined
def _try_later(nodes: Records, memory: Memory, op: int, rng: Rng) -> None:
    """Pass the rest of the block. From its inside to its inside, nothing can be gained."""
    node, passed = nodes[op], op
    is_inside = _in_block(nodes, memory, node.before, op)
    end, longest, is_banned = nodes[node.before].end, 0, False
    while _in_block(nodes, memory, passed, nodes[passed].after):
        passed = nodes[passed].after
        if may_lead(nodes, node.job_after, passed):
            return
        other = nodes[passed]
        end = max(end, ready(nodes, passed)) + other.duration
        longest = max(longest, end + nodes[other.job_after].tail)
        is_banned |= _is_banned(memory, passed, op)
        if not (is_inside and _in_block(nodes, memory, passed, other.after)):
            tail = node.duration + max(nodes[node.job_after].tail, nodes[other.after].tail)
            estimate = max(longest, max(end, ready(nodes, op)) + tail)
            _consider(memory, (op, node.machine, node.duration, passed), estimate, is_banned, rng)


@inlined
def _try_earlier(nodes: Records, memory: Memory, op: int, rng: Rng) -> None:
    """The mirror image of `_try_later`."""
    node, passed = nodes[op], op
    is_inside = _in_block(nodes, memory, op, node.after)
    tail, longest, is_banned = nodes[node.after].tail, 0, False
    while _in_block(nodes, memory, nodes[passed].before, passed):
        passed = nodes[passed].before
        if may_lead(nodes, passed, node.job_before):
            return
        other = nodes[passed]
        tail = max(tail, nodes[other.job_after].tail) + other.duration
        longest = max(longest, ready(nodes, passed) + tail)
        is_banned |= _is_banned(memory, op, passed)
        if not (is_inside and _in_block(nodes, memory, other.before, passed)):
            end = max(ready(nodes, op), nodes[other.before].end) + node.duration
            estimate = max(longest, end + max(tail, nodes[node.job_after].tail))
            place = op, node.machine, node.duration, other.before
            _consider(memory, place, estimate, is_banned, rng)


@inlined
def _try_other_machines(shop: Shop, graph: Graph, memory: Memory, op: int, rng: Rng) -> None:
    nodes, node, op_type = graph.nodes, graph.nodes[op], shop.op_types[shop.ops[op].op_type]
    job_ready, job_tail = ready(nodes, op), nodes[node.job_after].tail
    left_behind = nodes[node.before].end + nodes[node.after].tail
    is_banned, best = _is_banned(memory, op, op), memory.moves[_ALLOWED]
    for choice in shop.choices[op_type.first_choice : op_type.end_choice]:
        if choice.machine == node.machine:
            continue
        duration = shop.modes[choice.first_mode].duration
        before, after = NOBODY, graph.first[choice.machine]
        while True:
            end = max(job_ready, nodes[before].end) + duration
            if end + job_tail > best.estimate:
                break
            estimate = max(left_behind, end + max(job_tail, nodes[after].tail))
            if estimate <= best.estimate and not may_lead(nodes, after, node.job_before):
                _consider(memory, (op, choice.machine, duration, before), estimate, is_banned, rng)
            if after == NOBODY or may_lead(nodes, node.job_after, after):
                break
            before, after = after, nodes[after].after


@inlined
def _consider(
    memory: Memory, place: tuple[int, int, int, int], estimate: int, is_banned: bool, rng: Rng
) -> None:
    """Keep the best move, and a random one among equals. A ban yields to a new record."""
    is_banned &= estimate >= memory.status[0].best
    kept, estimate = memory.moves[_BANNED if is_banned else _ALLOWED], 0 if is_banned else estimate
    if estimate <= kept.estimate:
        kept.estimate, kept.ties = estimate, kept.ties + 1 if estimate == kept.estimate else 1
        if below(rng, kept.ties) == 0:
            kept.op, kept.machine, kept.duration, kept.before = place


@inlined
def _slot(op: int, other: int) -> int:
    return (op * 40503 + other) & (_BANS - 1)


@inlined
def _is_banned(memory: Memory, op: int, other: int) -> bool:
    return bool(memory.bans[_slot(op, other)] > memory.status[0].step)


@inlined
def _ban_return(
    nodes: Records, memory: Memory, op: int, machine: int, before: int, rng: Rng
) -> None:
    node, until = nodes[op], memory.status[0].step + _TENURE + below(rng, _TENURE)
    if machine != node.machine:
        memory.bans[_slot(op, op)] = until
    elif before != NOBODY and nodes[before].rank > node.rank:
        while before != op:
            memory.bans[_slot(op, before)], before = until, nodes[before].before
    else:
        passed = node.before
        while passed != before:
            memory.bans[_slot(passed, op)], passed = until, nodes[passed].before
