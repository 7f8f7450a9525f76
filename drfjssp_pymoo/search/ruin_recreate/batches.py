"""Moves that change who shares a run, or that let two equal operations change places.

Samples that share a run usually share its preparation and its review too. So a move on two
operations is repeated on their aligned pairs: their predecessors and successors, as far as both
have one with the same role.
"""

from drfjssp_pymoo.kernels.builder.booking import evict, unbook
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import join, leave
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import ZERO, routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.draws import any_op, weighted_choice
from drfjssp_pymoo.search.ruin_recreate.state import MOST_ALIGNED, RuinTables

TRANSFER, MERGE, SWAP, SPLIT = (ZERO + kind for kind in range(4))
_PARTNERS_SEEN = 48  # of one role; more would cost more than the move
_MOST_DRAWS = 8


@routine
def change_batches(walk: RuinTables) -> int:
    """Move an operation to a run nearby, merge two runs, swap or split; return which it was."""
    p, rng, placed = walk.parameters, walk.rng, walk.trial.placed
    op, kind = any_op(walk), weighted_choice(rng, (p.transfer, p.merge, p.swap, p.split))
    for _ in range(_MOST_DRAWS):
        if _may_share(walk, op) or uniform(rng) < p.lone_operation:
            break
        op = any_op(walk)
    kind = kind if _may_share(walk, op) else SWAP
    partner = _partner_nearby(walk, op)
    reach = uniform(rng) < p.aligned, uniform(rng) < p.aligned
    walk.move[0].across_fork = 1.0 if uniform(rng) < p.whole_job else p.across_fork
    if kind == SPLIT or partner == NONE:
        _split(walk, op, reach)
        return SPLIT
    if kind == MERGE:
        for index in range(_list_members(walk, placed[op].leader)):
            _regroup(walk, walk.mates[index], partner, reach, kind)
        return kind
    if uniform(rng) < p.by_release:
        goes_later = placed[partner].start > placed[op].start
        op = _most_extreme(walk, placed[op].leader, goes_later)
        partner = _most_extreme(walk, placed[partner].leader, not goes_later)
    _regroup(walk, op, partner, reach, kind)
    return kind


@routine
def _may_share(walk: RuinTables, op: int) -> bool:
    return walk.roles.of_op[op] < walk.trial.rules.n_batch_keys


@routine
def _partner_nearby(walk: RuinTables, op: int) -> int:
    """An operation of the same role in another run, likelier the closer it is in time."""
    placed, own = walk.trial.placed, walk.roles.ranges[walk.roles.of_op[op]]
    count, partner, nearest = own.end - own.start, NONE, 0.0
    for seen in range(min(count, _PARTNERS_SEEN)):
        index = seen if count <= _PARTNERS_SEEN else below(walk.rng, count)
        other = walk.roles.ops[own.start + index]
        if placed[other].leader != placed[op].leader:
            distance = abs(placed[other].start - placed[op].start) + walk.scales.duration
            distance *= uniform(walk.rng) * placed[placed[other].leader].n_members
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
    _regroup(walk, op, op, reach, SPLIT)
    cut = _urgency(walk, op)
    for index in range(count):
        mate = walk.mates[index]
        if mate != op and side * (_urgency(walk, mate) - cut) > 0:
            _regroup(walk, mate, op, reach, MERGE)


@routine
def _regroup(walk: RuinTables, op: int, partner: int, reach: tuple[bool, bool], kind: int) -> None:
    """Move the operation to its partner's run, and likewise for their aligned pairs."""
    builder, placed = walk.trial, walk.trial.placed
    _align(walk, op, partner, reach)
    for index in range(walk.move[0].n_aligned):
        own, other = walk.aligned[index, 0], walk.aligned[index, 1]
        for member in (own, other):
            if walk.roles.may_deadlock:  # the builder finds a cycle only among unbooked runs
                evict(builder, member)
            else:
                unbook(builder, placed[member].leader)
        max_batch = builder.rules.op_types[builder.rules.ops[other].op_type].max_batch
        is_full = placed[placed[other].leader].n_members >= max_batch or not _may_share(walk, own)
        if kind == SPLIT:
            leave(builder, own)
        elif placed[own].leader == placed[other].leader or (is_full and kind == MERGE):
            continue
        elif is_full or kind == SWAP:
            _swap(builder, own, other)
        else:
            leave(builder, own)
            join(builder, placed[other].leader, own)
            placed[own].start, builder.wishes[own] = placed[other].start, builder.wishes[other]


@routine
def _swap(builder: Builder, first: int, second: int) -> None:
    """Each takes the other's run, with the start and the resources that it had."""
    placed, one, other = builder.placed, builder.wishes[first], builder.wishes[second]
    for op, leader in ((second, leave(builder, first)), (first, leave(builder, second))):
        if leader != NONE:
            join(builder, leader, op)
    placed[first].start, placed[second].start = placed[second].start, placed[first].start
    one.machine, other.machine = other.machine, one.machine
    one.worker, other.worker = other.worker, one.worker
    one.ends_by, other.ends_by = other.ends_by, one.ends_by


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
    links, roles, move = walk.trial.rules.links, walk.roles.of_op, walk.move[0]
    for link in range(own[0], own[1]):
        op = links[link]
        is_new = roles[op] != NONE and move.n_aligned < MOST_ALIGNED
        for index in range(move.n_aligned):
            is_new &= walk.aligned[index, 0] != op
        if is_new and (own[1] - own[0] == 1 or uniform(walk.rng) < move.across_fork):
            for other_link in range(other[0], other[1]):
                if roles[links[other_link]] == roles[op]:
                    walk.aligned[move.n_aligned, 0] = op
                    walk.aligned[move.n_aligned, 1] = links[other_link]
                    move.n_aligned += 1
                    break
