"""Moves that change who shares a batch.

Samples that share a run usually share its preparation and its review too. So a move on two
operations is repeated on their aligned pairs: their predecessors and successors, as far as both
have one with the same batch key.
"""

from drfjssp_pymoo.kernels.builder.booking import evict
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import join, leave
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.state import MOST_ALIGNED, RuinTables

TRANSFER, SWAP, MERGE, SPLIT = range(4)
_PARTNERS_SEEN = 48  # of a batch key; more would cost more than the move
_ACROSS_A_FORK = 0.3  # how often alignment goes on where branches part or meet


@routine
def change_batches(walk: RuinTables) -> int:
    """Move one operation to a batch nearby, swap two, merge two batches, or split one."""
    builder, rng = walk.trial, walk.rng
    op, kind = walk.batchable[below(rng, len(walk.batchable))], below(rng, SPLIT + 1)
    partner = _partner_nearby(walk, op)
    reach = uniform(rng) < walk.parameters.aligned, uniform(rng) < walk.parameters.aligned
    leader = builder.placed[op].leader
    if kind == SPLIT or partner == NONE:
        _split(walk, op, reach)
        return SPLIT
    if kind == MERGE:
        for index in range(_list_members(walk, leader)):
            _regroup(walk, walk.mates[index], partner, reach, kind)
    else:
        goes_later = builder.placed[partner].start > builder.placed[op].start
        if below(rng, 2):  # the latest to arrive has most to gain from a later batch
            op = _most_extreme(walk, leader, goes_later)
            partner = _most_extreme(walk, builder.placed[partner].leader, not goes_later)
        _regroup(walk, op, partner, reach, kind)
    return kind


@routine
def _key(builder: Builder, op: int) -> int:
    return builder.rules.op_types[builder.rules.ops[op].op_type].batch_key


@routine
def _partner_nearby(walk: RuinTables, op: int) -> int:
    """An operation with the same key in another run, likelier the closer it is in time."""
    placed, own = walk.trial.placed, walk.key_ranges[_key(walk.trial, op)]
    count, partner, nearest = own.end - own.start, NONE, 0.0
    for seen in range(min(count, _PARTNERS_SEEN)):
        other = walk.batchable[
            own.start + (seen if count <= _PARTNERS_SEEN else below(walk.rng, count))
        ]
        if placed[other].leader != placed[op].leader:
            distance = abs(placed[other].start - placed[op].start) + walk.scales.duration
            distance *= uniform(walk.rng) * placed[placed[other].leader].size
            if partner == NONE or distance < nearest:
                partner, nearest = other, distance
    return partner


@routine
def _list_members(walk: RuinTables, leader: int) -> int:
    member, count = leader, 0
    while member != NONE:
        walk.mates[count], member, count = member, walk.trial.placed[member].next_member, count + 1
    return count


@routine
def _urgency(walk: RuinTables, op: int) -> float:
    """Lower for an operation that should go first: by release, then at random."""
    return walk.trial.rules.ops[op].release + uniform(walk.rng)


@routine
def _most_extreme(walk: RuinTables, leader: int, is_latest: bool) -> int:
    member, found, most = leader, leader, 0.0
    while member != NONE:
        score = _urgency(walk, member) * (1 if is_latest else -1)
        if member == leader or score > most:
            found, most = member, score
        member = walk.trial.placed[member].next_member
    return found


@routine
def _split(walk: RuinTables, op: int, reach: tuple[bool, bool]) -> None:
    """Give the operation a run of its own, perhaps with all who were released before or after."""
    count, side = _list_members(walk, walk.trial.placed[op].leader), below(walk.rng, 3) - 1
    _regroup(walk, op, op, reach, below(walk.rng, 1) + SPLIT)
    cut = _urgency(walk, op)
    for index in range(count):
        mate = walk.mates[index]
        if mate != op and side * (_urgency(walk, mate) - cut) > 0:
            _regroup(walk, mate, op, reach, below(walk.rng, 1) + MERGE)


@routine
def _regroup(walk: RuinTables, op: int, partner: int, reach: tuple[bool, bool], kind: int) -> None:
    """Move the operation to its partner's run, and likewise for their aligned pairs."""
    builder, placed = walk.trial, walk.trial.placed
    _align(walk, op, partner, reach)
    for index in range(walk.move[0].n_aligned):
        own, other = walk.aligned[index, 0], walk.aligned[index, 1]
        evict(builder, own)
        evict(builder, other)
        max_batch = builder.rules.op_types[builder.rules.ops[other].op_type].max_batch
        is_full = placed[placed[other].leader].size >= max_batch
        if kind == SPLIT:
            leave(builder, own)
        elif placed[own].leader == placed[other].leader or (is_full and kind == MERGE):
            continue
        elif is_full or kind == SWAP:
            _swap(builder, own, other)
        else:
            leave(builder, own)
            join(builder, placed[other].leader, own)
            placed[own].start, placed[own].end = placed[other].start, placed[other].end
            placed[own].machine, placed[own].worker = placed[other].machine, placed[other].worker


@routine
def _swap(builder: Builder, first: int, second: int) -> None:
    """Each takes the other's run, with the place that it had."""
    one, other = builder.placed[first], builder.placed[second]
    for op, leader in ((second, leave(builder, first)), (first, leave(builder, second))):
        if leader != NONE:
            join(builder, leader, op)
    one.start, one.end, other.start, other.end = other.start, other.end, one.start, one.end
    one.machine, other.machine = other.machine, one.machine
    one.worker, other.worker = other.worker, one.worker


@routine
def _align(walk: RuinTables, op: int, partner: int, reach: tuple[bool, bool]) -> None:
    """List the pair and its aligned pairs, among predecessors and successors as `reach` says."""
    ops, visited = walk.trial.rules.ops, 0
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
def _align_links(walk: RuinTables, own: tuple[int, int], other: tuple[int, int]) -> None:
    builder, links, move = walk.trial, walk.trial.rules.links, walk.move[0]
    for link in range(own[0], own[1]):
        op = links[link]
        is_new = _key(builder, op) != NONE and move.n_aligned < MOST_ALIGNED
        for index in range(move.n_aligned):
            is_new &= walk.aligned[index, 0] != op
        if is_new and (own[1] - own[0] == 1 or uniform(walk.rng) < _ACROSS_A_FORK):
            for other_link in range(other[0], other[1]):
                if _key(builder, links[other_link]) == _key(builder, op):
                    walk.aligned[move.n_aligned, 0] = op
                    walk.aligned[move.n_aligned, 1] = links[other_link]
                    move.n_aligned += 1
                    break
