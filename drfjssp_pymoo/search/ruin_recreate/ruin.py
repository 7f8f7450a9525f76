"""The moves. Each takes out its seeds, says where they should go, and makes room for them."""

from drfjssp_pymoo.kernels.builder import (
    NONE,
    is_fixed,
    leave,
    remove,
    remove_with_successors,
    removed,
)
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.batches import SWAP, change_batches
from drfjssp_pymoo.search.ruin_recreate.draws import any_op, random_time, weighted_choice
from drfjssp_pymoo.search.ruin_recreate.neighbours import (
    mark_period,
    remove_neighbours,
    remove_periods,
)
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_BATCH, _RUN, _JOB, _PRIORITY, _CREW, _TAIL = range(6)
_MAX_STARTS_DRAWN = 40  # the more, the closer is the nearest of them
_CREW_RIVALS = 3
_NEARLY_AS_SCARCE = 0.8
_MAX_TAIL_WEIGHT = 0.02


@routine
def ruin(walk: WalkTables) -> None:
    """Evict the runs of one random move, and describe it in `walk.move`."""
    p, rng, move = walk.parameters, walk.rng, walk.move[0]
    move.n_seeds, move.shift, move.has_target = 0, 0, False
    move.by_completion = uniform(rng) < p.by_completion
    weights = (
        p.batch_move,
        p.run_move,
        p.job_move,
        p.priority_move,
        p.crew_move,
        min(_MAX_TAIL_WEIGHT, p.tail_moves / len(walk.classes.ops)),
    )
    kind = weighted_choice(rng, weights)
    if kind == _BATCH:
        if change_batches(walk) != SWAP or uniform(rng) >= p.swap_in_place:
            _shift_and_make_room(walk, p.batch_shift)
    elif kind == _RUN:
        _remove_run(walk)
        _shift_and_make_room(walk, p.shift)
    elif kind == _JOB:
        _remove_job(walk)
        _shift_and_make_room(walk, p.shift)
    elif kind == _PRIORITY:
        _change_priority(walk)
    elif kind == _CREW:
        _remove_crew(walk)
    else:
        _remove_tail(walk)


@routine
def _waiting_op(walk: WalkTables) -> int:
    """A free operation; likelier one that ends long after its release."""
    runs, ops, op = walk.builder.runs, walk.builder.rules.ops, any_op(walk)
    while uniform(walk.rng) < walk.parameters.late_job:
        other = any_op(walk)
        if runs[other].end - ops[other].release > runs[op].end - ops[op].release:
            op = other
    return op


@routine
def _other_start(walk: WalkTables, op: int, is_earlier: bool) -> int:
    """When some other operation starts, before or after this one; likelier the closer."""
    runs, own = walk.builder.runs, walk.builder.runs[op].start
    found = walk.builder.rules.ops[op].release if is_earlier else NEVER
    for _ in range(int(_MAX_STARTS_DRAWN ** uniform(walk.rng)) + 1):
        start = runs[below(walk.rng, len(runs))].start
        if found < start < own if is_earlier else own < start < found:
            found = start
    return own if found == NEVER else found


@routine
def _shift_and_make_room(walk: WalkTables, probability: float) -> None:
    builder, p, rng, move = walk.builder, walk.parameters, walk.rng, walk.move[0]
    move.n_seeds = len(removed(builder))
    if uniform(rng) < probability:
        seed, is_earlier = removed(builder)[0], uniform(rng) < p.earlier
        if uniform(rng) < p.to_other_start:
            move.shift = _other_start(walk, seed, is_earlier) - builder.runs[seed].start
        else:
            move.shift = random_time(walk, p.longest_shift) * (-1 if is_earlier else 1)
    remove_neighbours(walk)
    if uniform(rng) * len(builder.runs) < p.ripple:
        start = builder.runs[removed(builder)[0]].start + min(0, move.shift)
        end = start + random_time(walk, p.ripple_length) + max(0, move.shift) - min(0, move.shift)
        move.by_completion = False
        for window in walk.windows:
            window.start, window.end = start, end
        remove_periods(walk)


@routine
def _remove_run(walk: WalkTables) -> None:
    """Take out an operation's run or, so that it can go earlier, one that leads to it."""
    builder, op = walk.builder, any_op(walk)
    while uniform(walk.rng) < walk.parameters.to_predecessor:
        row, latest = builder.rules.ops[op], NONE
        for link in range(row.first_predecessor, row.end_predecessor):
            other = builder.rules.links[link]
            if latest == NONE or builder.runs[other].end > builder.runs[latest].end:
                latest = other
        if latest == NONE or is_fixed(builder, latest):
            break
        op = latest
    if uniform(walk.rng) < walk.parameters.with_successors:
        remove_with_successors(builder, op)
    else:
        remove(builder, builder.runs[op].batch_head)


@routine
def _remove_job(walk: WalkTables) -> None:
    """Evict a job, or those of its operations that end last."""
    builder, p, op = walk.builder, walk.parameters, _waiting_op(walk)
    job = builder.rules.jobs[builder.rules.ops[op].job]
    from_end = builder.runs[op].end if uniform(walk.rng) < p.latest_part else -NEVER
    for own in range(job.first_op, job.end_op):
        if builder.runs[own].end >= from_end:
            remove_with_successors(builder, own)
    if uniform(walk.rng) < p.detach:
        for own in range(job.first_op, job.end_op):
            if not builder.runs[own].is_booked:
                leave(builder, own)


@routine
def _change_priority(walk: WalkTables) -> None:
    """Move a job in the queue of its scarcest crew, whose work in between is booked again."""
    builder, p, rng, move = walk.builder, walk.parameters, walk.rng, walk.move[0]
    runs, scarcity = builder.runs, walk.shadow.op_scarcity
    last = scarcest = _waiting_op(walk)
    job = builder.rules.jobs[builder.rules.ops[last].job]
    for op in range(job.first_op, job.end_op):
        if not is_fixed(builder, op):
            last = op if runs[op].end > runs[last].end else last
            blur = 1 + (1 - _NEARLY_AS_SCARCE) * uniform(rng)
            scarcest = op if blur * scarcity[op] > scarcity[scarcest] else scarcest
    is_demoted = uniform(rng) < p.demote
    move.has_target = True
    move.target = _other_start(walk, last, not is_demoted)
    first, end = min(move.target, runs[last].start), max(move.target, runs[last].end)
    is_partial = is_demoted or uniform(rng) < p.scarce_part
    min_scarcity = _NEARLY_AS_SCARCE * scarcity[scarcest] if is_partial else 0.0
    for op in range(job.first_op, job.end_op):
        # A batch that is put off would hold up its other members' jobs too.
        is_alone = runs[runs[op].batch_head].n_members == 1 or op == last
        is_concerned = is_alone if is_demoted else runs[op].end > move.target
        if is_concerned and scarcity[op] >= min_scarcity and not is_fixed(builder, op):
            first = min(first, runs[op].start)
            remove_with_successors(builder, op)
    move.n_seeds = len(removed(builder))
    _remove_period(walk, scarcest, first, end)


@routine
def _remove_crew(walk: WalkTables) -> None:
    """Evict all that a crew, likely a scarce one, does in a period."""
    p, op = walk.parameters, any_op(walk)
    for _ in range(_CREW_RIVALS):
        other = any_op(walk)
        op = other if walk.shadow.op_scarcity[other] > walk.shadow.op_scarcity[op] else op
    durations = p.shortest_period * (p.longest_period / p.shortest_period) ** uniform(walk.rng)
    start = walk.builder.runs[op].start
    _remove_period(walk, op, start, start + int(durations * walk.scales.duration))


@routine
def _remove_period(walk: WalkTables, op: int, start: int, end: int) -> None:
    """Evict the operation's run, and the work of its crew from `start` to `end`."""
    head = walk.builder.runs[op].batch_head
    walk.move[0].by_completion = uniform(walk.rng) < walk.parameters.crew_by_completion
    remove(walk.builder, head)
    mark_period(walk, head, (start, end), start < end)
    remove_periods(walk)


@routine
def _remove_tail(walk: WalkTables) -> None:
    """Booking all runs from some time on again closes the gaps that local moves leave."""
    runs = walk.builder.runs
    time = runs[any_op(walk)].start
    for op in range(len(runs)):
        if runs[op].start >= time and runs[op].batch_head == op:
            remove(walk.builder, op)
