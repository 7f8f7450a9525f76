"""The moves. Each removes its seeds, says where they should go, and makes room for them."""

from drfjssp_pymoo.kernels.builder import (
    Builder,
    leave,
    remove,
    remove_blocks,
    remove_with_successors,
    removed,
)
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.anchors import regroup_as_anchored
from drfjssp_pymoo.search.ruin_recreate.batches import SWAP, change_batches
from drfjssp_pymoo.search.ruin_recreate.draws import any_op, coin, random_time, weighted_choice
from drfjssp_pymoo.search.ruin_recreate.neighbours import remove_neighbours, remove_pool
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_BATCH, _RUN, _JOB, _POOL, _SWAP_IN_PLACE = range(5)
_MAX_STARTS_DRAWN = 40  # the more, the closer is the nearest of them


@routine
def ruin(walk: WalkTables) -> None:
    """Remove the runs of one random move, and describe it in `walk.move`."""
    p, rng, move = walk.parameters, walk.rng, walk.move[0]
    kind = weighted_choice(rng, (p.batch_move, p.run_move, p.job_move, p.pool_move))
    move.n_seeds = move.shift = 0
    options = walk.builder.options[0]
    options.max_machines, options.max_workers = p.max_machines, p.max_workers
    options.block_slack = random_time(walk, p.max_block_slack)
    p_by_completion = p.p_pool_by_completion if kind == _POOL else p.p_by_completion
    move.by_completion = uniform(rng) < p_by_completion
    move.seeds_return = walk.settings.is_anchored and uniform(rng) < p.p_return and _return(walk)
    if move.seeds_return:
        move.n_seeds = len(removed(walk.builder))
        remove_neighbours(walk)
        return
    if kind == _RUN:
        remove(walk.builder, any_op(walk))
    elif kind == _JOB:
        _remove_job(walk)
    elif kind == _POOL:
        remove_pool(walk)
    elif change_batches(walk) == SWAP and coin(rng):
        kind = _SWAP_IN_PLACE
    remove_blocks(walk.builder)
    first = removed(walk.builder)[0]
    if kind != _POOL and kind != _SWAP_IN_PLACE:
        move.n_seeds = len(removed(walk.builder))
        move.shift = _random_shift(walk, first) if coin(rng) else 0
        remove_neighbours(walk)
    if uniform(rng) < (p.p_justified_tail if walk.status[0].justifies else walk.settings.p_tail):
        _remove_tail(walk.builder, walk.builder.runs[first].start + min(0, move.shift))


@routine
def _return(walk: WalkTables) -> bool:
    """Send a run, or all of a job that has moved, back to the earlier plan, if it is not there."""
    op = any_op(walk)
    job = walk.builder.rules.jobs[walk.builder.rules.ops[op].job]
    first, end = (op, op + 1) if coin(walk.rng) else (job.first_op, job.end_op)
    for own in range(first, end):
        if walk.move_costs[own] > 0:
            regroup_as_anchored(walk, own)
    return len(removed(walk.builder)) > 0


@routine
def _remove_tail(builder: Builder, time: int) -> None:
    """Booking all runs from some time on again closes the gaps that local moves leave."""
    for op in range(len(builder.runs)):
        if builder.runs[op].end > time:
            remove(builder, op)


@routine
def _remove_job(walk: WalkTables) -> None:
    """Remove a job, likelier one that ends long after its release, or its later operations."""
    builder, p, op = walk.builder, walk.parameters, any_op(walk)
    runs, ops = builder.runs, builder.rules.ops
    while coin(walk.rng):
        other = any_op(walk)
        op = other if runs[other].end - ops[other].release > runs[op].end - ops[op].release else op
    job = builder.rules.jobs[ops[op].job]
    from_end = runs[op].end if uniform(walk.rng) < p.p_latest_part else -NEVER
    for own in range(job.first_op, job.end_op):
        if runs[own].end >= from_end:
            remove_with_successors(builder, own)
    if uniform(walk.rng) < p.p_detach:
        for own in range(job.first_op, job.end_op):
            if not runs[own].is_booked:
                leave(builder, own)


@routine
def _random_shift(walk: WalkTables, op: int) -> int:
    """Some ticks; or the way to the start of another run, which cannot lead into a night."""
    runs, is_earlier = walk.builder.runs, uniform(walk.rng) < walk.parameters.p_earlier
    if coin(walk.rng):
        return random_time(walk, walk.parameters.max_shift) * (-1 if is_earlier else 1)
    own, found = runs[op].start, walk.builder.rules.ops[op].release if is_earlier else NEVER
    for _ in range(int(_MAX_STARTS_DRAWN ** uniform(walk.rng)) + 1):
        start = runs[below(walk.rng, len(runs))].start
        if found < start < own if is_earlier else own < start < found:
            found = start
    return 0 if found == NEVER else found - own
