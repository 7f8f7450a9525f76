"""Moves that change who shares a run, or that let two equal operations change places.

Samples that share a run usually share its preparation and its review too. So a move on two
operations is repeated on their aligned pairs: their predecessors and successors, as far as both
have one of the same swap class.
"""

import math

from drfjssp_pymoo.kernels.builder import NONE, Builder, join, leave, remove_to_regroup
from drfjssp_pymoo.kernels.jit import TRUE, ZERO, routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.draws import any_op, weighted_choice
from drfjssp_pymoo.search.ruin_recreate.state import MAX_ALIGNED, WalkTables

TRANSFER, MERGE, SWAP, SPLIT = (ZERO + kind for kind in range(4))
_PARTNERS_SEEN = 48  # of a larger class, half as many are drawn, since each is a cache miss
_MAX_PROPOSALS = 8  # most are hopeless, and drawing one is far cheaper than trying it


@routine
def change_batches(walk: WalkTables) -> int:
    """Move an operation to a run nearby, merge two runs, swap or split; return which it was."""
    p, rng = walk.parameters, walk.rng
    kind, op, partner = _propose(walk)
    for _ in range(_MAX_PROPOSALS * walk.status[0].prunes):
        allowance = -p.batch_delay * walk.status[0].temperature * math.log(1 - uniform(rng))
        if kind == SPLIT or _least_delay(walk.builder, op, partner, kind) <= allowance:
            break
        kind, op, partner = _propose(walk)
    reach = uniform(rng) < p.p_aligned, uniform(rng) < p.p_aligned
    if kind == SPLIT:
        _split(walk, op, reach)
    elif kind == MERGE:
        for index in range(_list_members(walk, walk.builder.runs[op].batch_head)):
            _regroup(walk, walk.members[index], partner, reach, kind)
    else:
        _regroup(walk, op, partner, reach, kind)
    return kind


@routine
def _propose(walk: WalkTables) -> tuple[int, int, int]:
    """Draw a kind of move, an operation and its partner."""
    p, rng, runs, op = walk.parameters, walk.rng, walk.builder.runs, any_op(walk)
    op = op if _may_share(walk, op) else any_op(walk)
    kind = weighted_choice(rng, (1.0, p.merge, p.swap, p.split)) if _may_share(walk, op) else SWAP
    partner = NONE if kind == SPLIT else _partner_nearby(walk, op)
    if partner == NONE:
        return SPLIT, op, op
    if kind != MERGE and uniform(rng) < p.p_by_release:
        goes_later = runs[partner].start > runs[op].start
        op = _by_release(walk, runs[op].batch_head, goes_later)
        partner = _by_release(walk, runs[partner].batch_head, not goes_later)
    return kind, op, partner


@routine
def _least_delay(builder: Builder, op: int, partner: int, kind: int) -> int:
    """By how much jobs would miss their targets in the partner's run, if that starts no sooner."""
    runs, target = builder.runs, builder.runs[partner]
    first = member = runs[op].batch_head if kind == MERGE else op
    end, delay = target.end, 0
    while member != NONE:
        end = max(end, builder.rules.ops[member].release + target.end - target.start)
        member = runs[member].next_member if kind == MERGE else NONE
    for member, is_whole_run in ((first, kind == MERGE), (target.batch_head, TRUE)):
        while member != NONE:
            delay += max(0, end - builder.targets[builder.rules.ops[member].job])
            member = runs[member].next_member if is_whole_run else NONE
    return delay


@routine
def _may_share(walk: WalkTables, op: int) -> bool:
    return walk.classes.of_op[op] < walk.builder.rules.n_batch_keys


@routine
def _partner_nearby(walk: WalkTables, op: int) -> int:
    """An operation of the same class in another run, likelier the closer it is in time."""
    runs, own = walk.builder.runs, walk.classes.ranges[walk.classes.of_op[op]]
    count, partner, nearest = own.end - own.start, NONE, 0.0
    for seen in range(count if count <= _PARTNERS_SEEN else _PARTNERS_SEEN // 2):
        index = seen if count <= _PARTNERS_SEEN else below(walk.rng, count)
        other = walk.classes.ops[own.start + index]
        if runs[other].batch_head != runs[op].batch_head:
            distance = abs(runs[other].start - runs[op].start) + walk.settings.duration
            distance *= uniform(walk.rng) * runs[runs[other].batch_head].n_members
            if partner == NONE or distance < nearest:
                partner, nearest = other, distance
    return partner


@routine
def _list_members(walk: WalkTables, head: int) -> int:
    member, count = head, 0
    while member != NONE:
        walk.members[count] = member
        member, count = walk.builder.runs[member].next_member, count + 1
    return count


@routine
def _urgency(walk: WalkTables, op: int) -> float:
    """Lower for an operation that should go first: by release, then at random."""
    return walk.builder.rules.ops[op].release + uniform(walk.rng)


@routine
def _by_release(walk: WalkTables, head: int, is_latest: bool) -> int:
    member, found, highest = head, head, 0.0
    while member != NONE:
        score = _urgency(walk, member) * (1 if is_latest else -1)
        if member == head or score > highest:
            found, highest = member, score
        member = walk.builder.runs[member].next_member
    return found


@routine
def _split(walk: WalkTables, op: int, reach: tuple[bool, bool]) -> None:
    """Give the operation a run of its own, perhaps with all who were released before or after."""
    count, side = _list_members(walk, walk.builder.runs[op].batch_head), below(walk.rng, 3) - 1
    _regroup(walk, op, op, reach, SPLIT)
    cut = _urgency(walk, op)
    for index in range(count):
        member = walk.members[index]
        if member != op and side * (_urgency(walk, member) - cut) > 0:
            _regroup(walk, member, op, reach, MERGE)


@routine
def _regroup(walk: WalkTables, op: int, partner: int, reach: tuple[bool, bool], kind: int) -> None:
    """Move the operation to its partner's run, and likewise for their aligned pairs."""
    builder, runs = walk.builder, walk.builder.runs
    _align(walk, op, partner, reach)
    for index in range(walk.move[0].n_aligned):
        own, other = walk.aligned[index, 0], walk.aligned[index, 1]
        for member in (own, other):
            remove_to_regroup(builder, member)
        max_batch = builder.rules.op_types[builder.rules.ops[other].op_type].max_batch
        is_full = runs[runs[other].batch_head].n_members >= max_batch or not _may_share(walk, own)
        if kind == SPLIT:
            leave(builder, own)
        elif runs[own].batch_head == runs[other].batch_head or (is_full and kind == MERGE):
            continue
        elif is_full or kind == SWAP:
            _swap(builder, own, other)
        else:
            leave(builder, own)
            join(builder, runs[other].batch_head, own)
            builder.requests[own] = builder.requests[other]
            builder.requests[own].names_attendants = False


@routine
def _swap(builder: Builder, first: int, second: int) -> None:
    """Each takes the other's batch, priority, machine, worker and requested end."""
    one, other = builder.requests[first], builder.requests[second]
    for op, head in ((second, leave(builder, first)), (first, leave(builder, second))):
        if head != NONE:
            join(builder, head, op)
    one.priority, other.priority = other.priority, one.priority
    one.machine, other.machine = other.machine, one.machine
    one.worker, other.worker = other.worker, one.worker
    one.end, other.end = other.end, one.end


@routine
def _align(walk: WalkTables, op: int, partner: int, reach: tuple[bool, bool]) -> None:
    """List the pair and its aligned pairs, among predecessors and successors as `reach` says."""
    ops, visited = walk.builder.rules.ops, 0
    walk.aligned[0, 0], walk.aligned[0, 1], walk.move[0].n_aligned = op, partner, 1
    while visited < walk.move[0].n_aligned:
        own, other = ops[walk.aligned[visited, 0]], ops[walk.aligned[visited, 1]]
        visited += 1
        if reach[0]:
            before = other.first_predecessor, other.end_predecessor
            _align_links(walk, (own.first_predecessor, own.end_predecessor), before)
        if reach[1]:
            after = other.first_successor, other.end_successor
            _align_links(walk, (own.first_successor, own.end_successor), after)


@routine
def _align_links(walk: WalkTables, own: tuple[int, int], other: tuple[int, int]) -> None:
    links, classes, move = walk.builder.rules.links, walk.classes.of_op, walk.move[0]
    for link in range(own[0], own[1]):
        op = links[link]
        is_new = classes[op] != NONE and move.n_aligned < MAX_ALIGNED
        for index in range(move.n_aligned):
            is_new &= walk.aligned[index, 0] != op
        if is_new and (own[1] - own[0] == 1 or uniform(walk.rng) < walk.parameters.p_across_fork):
            for other_link in range(other[0], other[1]):
                if classes[links[other_link]] == classes[op]:
                    walk.aligned[move.n_aligned, 0] = op
                    walk.aligned[move.n_aligned, 1] = links[other_link]
                    move.n_aligned += 1
                    break
