"""The moves. Each takes out its seeds, says where they should go, and makes room for them."""

from drfjssp_pymoo.kernels.builder.booking import evict, unbook
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import is_fixed, leave
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.batches import SWAP, change_batches
from drfjssp_pymoo.search.ruin_recreate.draws import any_op, random_time, weighted_choice
from drfjssp_pymoo.search.ruin_recreate.neighbours import (
    evict_neighbours,
    evict_periods,
    mark_period,
)
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables

_BATCH, _RUN, _JOB, _PRIORITY, _CREW, _TAIL = range(6)
_MOST_STARTS_DRAWN = 40  # the more, the closer is the nearest of them
_CREW_RIVALS = 3
_NEARLY_AS_SCARCE = 0.8
_MOST_TAIL_WEIGHT = 0.02


@routine
def ruin(walk: RuinTables) -> None:
    """Evict the runs of one random move, and describe it in `walk.move`."""
    p, rng, move = walk.parameters, walk.rng, walk.move[0]
    move.n_seeds, move.shift, move.target = 0, 0, NONE
    move.by_completion = uniform(rng) < p.by_completion
    weights = (
        p.batch_move,
        p.run_move,
        p.job_move,
        p.priority_move,
        p.crew_move,
        min(_MOST_TAIL_WEIGHT, p.tail_moves / len(walk.roles.ops)),
    )
    kind = weighted_choice(rng, weights)
    if kind == _BATCH:
        if change_batches(walk) != SWAP or uniform(rng) >= p.swap_in_place:
            _shift_and_make_room(walk, p.batch_shift)
    elif kind == _RUN:
        _evict_run(walk)
        _shift_and_make_room(walk, p.shift)
    elif kind == _JOB:
        _evict_job(walk)
        _shift_and_make_room(walk, p.shift)
    elif kind == _PRIORITY:
        _change_priority(walk)
    elif kind == _CREW:
        _evict_crew(walk)
    else:
        _evict_tail(walk)


@routine
def _waiting_op(walk: RuinTables) -> int:
    """A free operation; likelier one that ends long after its release."""
    placed, ops, op = walk.trial.placed, walk.trial.rules.ops, any_op(walk)
    while uniform(walk.rng) < walk.parameters.late_job:
        other = any_op(walk)
        if placed[other].end - ops[other].release > placed[op].end - ops[op].release:
            op = other
    return op


@routine
def _other_start(walk: RuinTables, op: int, is_earlier: bool) -> int:
    """When some other operation starts, before or after this one; likelier the closer."""
    placed, own = walk.trial.placed, walk.trial.placed[op].start
    found = walk.trial.rules.ops[op].release if is_earlier else NEVER
    for _ in range(int(_MOST_STARTS_DRAWN ** uniform(walk.rng)) + 1):
        start = placed[below(walk.rng, len(placed))].start
        if found < start < own if is_earlier else own < start < found:
            found = start
    return own if found == NEVER else found


@routine
def _shift_and_make_room(walk: RuinTables, probability: float) -> None:
    builder, p, rng, move = walk.trial, walk.parameters, walk.rng, walk.move[0]
    move.n_seeds = builder.counters[0].n_unbooked
    if uniform(rng) < probability:
        seed, is_earlier = builder.unbooked[0], uniform(rng) < p.earlier
        if uniform(rng) < p.to_other_start:
            move.shift = _other_start(walk, seed, is_earlier) - builder.placed[seed].start
        else:
            move.shift = random_time(walk, p.longest_shift) * (-1 if is_earlier else 1)
    evict_neighbours(walk)


@routine
def _evict_run(walk: RuinTables) -> None:
    """Take out an operation's run or, so that it can go earlier, one that leads to it."""
    builder, op = walk.trial, any_op(walk)
    while uniform(walk.rng) < walk.parameters.to_predecessor:
        row, latest = builder.rules.ops[op], NONE
        for link in range(row.first_predecessor, row.end_predecessor):
            other = builder.rules.links[link]
            if latest == NONE or builder.placed[other].end > builder.placed[latest].end:
                latest = other
        if latest == NONE or is_fixed(builder, latest):
            break
        op = latest
    if uniform(walk.rng) < walk.parameters.with_successors:
        evict(builder, op)
    else:
        unbook(builder, builder.placed[op].leader)


@routine
def _evict_job(walk: RuinTables) -> None:
    """Evict a job, or those of its operations that end last."""
    builder, p, op = walk.trial, walk.parameters, _waiting_op(walk)
    job = builder.rules.jobs[builder.rules.ops[op].job]
    from_end = builder.placed[op].end if uniform(walk.rng) < p.latest_part else -NEVER
    for own in range(job.first_op, job.end_op):
        if builder.placed[own].end >= from_end:
            evict(builder, own)
    if uniform(walk.rng) < p.detach:
        for own in range(job.first_op, job.end_op):
            if not builder.placed[own].is_booked:
                leave(builder, own)


@routine
def _change_priority(walk: RuinTables) -> None:
    """Move a job in the queue of its scarcest crew, whose work in between is booked again."""
    builder, p, rng, move = walk.trial, walk.parameters, walk.rng, walk.move[0]
    placed, scarcity = builder.placed, walk.guidance.op_scarcity
    last = scarcest = _waiting_op(walk)
    job = builder.rules.jobs[builder.rules.ops[last].job]
    for op in range(job.first_op, job.end_op):
        if not is_fixed(builder, op):
            last = op if placed[op].end > placed[last].end else last
            blur = 1 + (1 - _NEARLY_AS_SCARCE) * uniform(rng)
            scarcest = op if blur * scarcity[op] > scarcity[scarcest] else scarcest
    is_demoted = uniform(rng) < p.demote
    move.target = _other_start(walk, last, not is_demoted)
    first, end = min(move.target, placed[last].start), max(move.target, placed[last].end)
    is_partial = is_demoted or uniform(rng) < p.scarce_part
    least_scarcity = _NEARLY_AS_SCARCE * scarcity[scarcest] if is_partial else 0.0
    for op in range(job.first_op, job.end_op):
        # A batch that is put off would hold up its other members' jobs too.
        is_alone = placed[placed[op].leader].n_members == 1 or op == last
        is_concerned = is_alone if is_demoted else placed[op].end > move.target
        if is_concerned and scarcity[op] >= least_scarcity and not is_fixed(builder, op):
            first = min(first, placed[op].start)
            evict(builder, op)
    move.n_seeds = builder.counters[0].n_unbooked
    _evict_period(walk, scarcest, first, end)


@routine
def _evict_crew(walk: RuinTables) -> None:
    """Evict all that a crew, likely a scarce one, does in a period."""
    p, op = walk.parameters, any_op(walk)
    for _ in range(_CREW_RIVALS):
        other = any_op(walk)
        op = other if walk.guidance.op_scarcity[other] > walk.guidance.op_scarcity[op] else op
    durations = p.shortest_period * (p.longest_period / p.shortest_period) ** uniform(walk.rng)
    start = walk.trial.placed[op].start
    _evict_period(walk, op, start, start + int(durations * walk.scales.duration))


@routine
def _evict_period(walk: RuinTables, op: int, start: int, end: int) -> None:
    """Evict the operation's run, and the work of its crew from `start` to `end`."""
    leader = walk.trial.placed[op].leader
    walk.move[0].by_completion = uniform(walk.rng) < walk.parameters.crew_by_completion
    unbook(walk.trial, leader)
    mark_period(walk, leader, (start, end), start < end)
    evict_periods(walk)


@routine
def _evict_tail(walk: RuinTables) -> None:
    """Booking all runs from some time on again closes the gaps that local moves leave."""
    placed = walk.trial.placed
    time = placed[any_op(walk)].start
    for op in range(len(placed)):
        if placed[op].start >= time and placed[op].leader == op:
            unbook(walk.trial, op)
