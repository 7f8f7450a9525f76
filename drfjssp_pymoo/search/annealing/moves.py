"""The annealing's moves. Each concerns the operation at the cursor, and edits only what follows."""

from typing import NamedTuple

from drfjssp_pymoo.kernels.eligibility import duration_on
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.moves import exchange, random_pair, random_wait, relocate
from drfjssp_pymoo.kernels.rng import Rng, below, uniform
from drfjssp_pymoo.kernels.tables import Ints, Shop
from drfjssp_pymoo.search.annealing.state import ANY_PAIR, ANY_WORKER, KEEP, CostFunction, Walk


class MoveShares(NamedTuple):
    """How often each move is drawn. What the first four leave goes to moving whole jobs."""

    wait: float = 0.05
    reassign: float = 0.2
    trade: float = 0.1
    reorder: float = 0.45
    anchor: float = 0.2  # drawn before all others: an operation goes back to its anchor
    rival: float = 0.6  # of taking each next user of the same resource as the partner
    reassign_too: float = 0.25  # a reordered operation often suits other resources


_SHARES = MoveShares()


@routine
def propose(shop: Shop, function: CostFunction, walk: Walk, rng: Rng) -> None:
    """Describe a random move in `walk.edit` and `walk.sequence`."""
    edit, here = walk.edit[0], walk.status[0].cursor
    op = walk.order[here]
    edit.last, edit.op, edit.other, edit.job, edit.start = here, -1, -1, -1, -1
    edit.freedom = (KEEP, ANY_WORKER, ANY_PAIR, ANY_PAIR)[below(rng, 4)]
    if len(function.anchors) and function.anchors[op].start >= 0 and uniform(rng) < _SHARES.anchor:
        edit.op, edit.start = op, function.anchors[op].start
        edit.machine, edit.worker = function.anchors[op].machine, function.anchors[op].worker
        return
    draw = uniform(rng)
    if draw < _SHARES.wait:
        _change_wait(shop, walk, op, rng)
    elif draw < _SHARES.wait + _SHARES.reassign or here + 1 == len(walk.order):
        _reassign(shop, walk, op, rng)
    elif draw < _SHARES.wait + _SHARES.reassign + _SHARES.trade:
        edit.last = _somewhere_later(walk, rng)
        _trade(shop, walk, op, walk.order[edit.last], rng)
    elif draw < _SHARES.wait + _SHARES.reassign + _SHARES.trade + _SHARES.reorder:
        _reorder(shop, walk, rng)
    else:
        _reorder_jobs(shop, walk, rng)


@inlined
def _somewhere_later(walk: Walk, rng: Rng) -> int:
    """A position after the cursor: mostly near it, sometimes anywhere."""
    here = walk.status[0].cursor
    room = len(walk.order) - here - 1
    return int(here + min(room, (room + 1.0) ** uniform(rng)))


@inlined
def _next_rival(walk: Walk, rng: Rng) -> int:
    """The position of one of the next operations that share a resource with that at the cursor."""
    here = walk.status[0].cursor
    own = walk.placed[walk.order[here]]
    for position in range(here + 1, len(walk.order)):
        other = walk.placed[walk.order[position]]
        shares = other.machine == own.machine or other.worker == own.worker >= 0
        if shares and uniform(rng) < _SHARES.rival:
            return position
    return _somewhere_later(walk, rng)


@inlined
def _reassign(shop: Shop, walk: Walk, op: int, rng: Rng) -> None:
    """Give an operation the quickest of one to three random modes."""
    edit, op_type = walk.edit[0], shop.ops[op].op_type
    edit.op = op
    edit.machine, edit.worker = random_pair(shop, op_type, rng)
    for _ in range(below(rng, 3)):  # quick pairs are likelier to help
        machine, worker = random_pair(shop, op_type, rng)
        if duration_on(shop, op_type, machine, worker) < duration_on(
            shop, op_type, edit.machine, edit.worker
        ):
            edit.machine, edit.worker = machine, worker


@inlined
def _change_wait(shop: Shop, walk: Walk, op: int, rng: Rng) -> None:
    """Draw a new wait for an operation, or drop the one that it has."""
    edit, placed = walk.edit[0], walk.placed[op]
    edit.op, edit.machine, edit.worker = op, placed.machine, placed.worker
    if walk.waits[op] == 0 or below(rng, 2):
        edit.start = placed.start - walk.waits[op] + random_wait(shop, shop.ops[op].op_type, rng)


@inlined
def _trade(shop: Shop, walk: Walk, op: int, other: int, rng: Rng) -> None:
    """Give two operations each other's machine, worker or both, where they are eligible."""
    edit, first, second = walk.edit[0], walk.placed[op], walk.placed[other]
    what = below(rng, 3)
    edit.machine, edit.other_machine = first.machine, second.machine
    edit.worker, edit.other_worker = first.worker, second.worker
    if what != 0:
        edit.machine, edit.other_machine = second.machine, first.machine
    if what != 1:
        edit.worker, edit.other_worker = second.worker, first.worker
    if duration_on(shop, shop.ops[op].op_type, edit.machine, edit.worker) >= 0:
        edit.op = op
    if duration_on(shop, shop.ops[other].op_type, edit.other_machine, edit.other_worker) >= 0:
        edit.other = other


@inlined
def _reorder(shop: Shop, walk: Walk, rng: Rng) -> None:
    """Exchange the operation at the cursor with a later one, or move either to the other."""
    edit, here = walk.edit[0], walk.status[0].cursor
    there = edit.last = _next_rival(walk, rng) if below(rng, 2) else _somewhere_later(walk, rng)
    how = below(rng, 3)
    if how == 0:
        exchange(walk.sequence, here, there)
    else:
        relocate(walk.sequence, here if how == 1 else there, there if how == 1 else here)
    if uniform(rng) < _SHARES.reassign_too:
        _reassign(shop, walk, walk.order[here if how == 1 else there], rng)


@inlined
def _find(sequence: Ints, job: int, position: int) -> int:
    while position < len(sequence) and sequence[position] != job:
        position += 1
    return position


@inlined
def _reorder_jobs(shop: Shop, walk: Walk, rng: Rng) -> None:
    """Exchange all that two jobs have left, or move all that one has left by the same distance."""
    edit, sequence, here = walk.edit[0], walk.sequence, walk.status[0].cursor
    there, size, how = _somewhere_later(walk, rng), len(sequence), below(rng, 3)
    first, second, distance = sequence[here], sequence[there], there - here
    edit.job = first if how == 1 else second
    if how == 0:
        there = _find(sequence, second, here)
        while max(here, there) < size:
            exchange(sequence, here, there)
            edit.last = max(here, there)
            here, there = _find(sequence, first, here + 1), _find(sequence, second, there + 1)
    elif how == 1:
        for position in range(size - 1, here - 1, -1):
            if sequence[position] == first:
                relocate(sequence, position, min(size - 1, position + distance))
                edit.last = max(edit.last, min(size - 1, position + distance))
    else:
        for position in range(here + 1, size):
            if sequence[position] == second:
                relocate(sequence, position, max(here, position - distance))
                edit.last = position
