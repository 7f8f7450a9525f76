"""Which runs a move takes out: first its seeds, then their neighbours on the same resources."""

from drfjssp_pymoo.kernels.builder.booking import evict
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import is_fixed
from drfjssp_pymoo.kernels.eligibility import find_choice, random_choice, random_worker
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.batches import change_batches
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables

_SMALL_CREW = 3


@routine
def ruin(walk: RuinTables) -> int:
    """Evict the runs of one random move, and note how far its seeds are to be shifted."""
    builder, p, rng, move = walk.trial, walk.parameters, walk.rng, walk.move[0]
    op, draw, shift_share = walk.free_ops[below(rng, len(walk.free_ops))], uniform(rng), p.shift
    move.n_seeds = move.shift = 0
    if draw < p.tail_move:
        _evict_tail(walk, builder.placed[op].start)
        return 6
    if draw < p.tail_move + p.job_move:
        job = builder.rules.jobs[builder.rules.ops[op].job]
        for member in range(job.first_op, job.end_op):
            evict(builder, member)
        kind = 5
    elif draw < p.tail_move + p.job_move + p.batch_move and len(walk.batchable):
        kind = change_batches(walk)
        shift_share = p.batch_shift
    else:
        _evict_run(walk, op)
        kind = 4
    move.n_seeds = builder.counters[0].n_unbooked
    if uniform(rng) < shift_share:
        move.shift = random_time(walk, p.longest_shift) * (-1 if uniform(rng) < p.earlier else 1)
        kind += 10
    _evict_neighbours(walk, move.shift)
    if uniform(rng) < p.second_ring:
        _evict_neighbours(walk, move.shift * 0)
        kind += 20
    return kind


@routine
def random_time(walk: RuinTables, most: float) -> int:
    """Up to `most` mean durations. Each doubling from an eighth of one is equally likely."""
    return int(walk.scales.duration / 8 * (8 * most) ** uniform(walk.rng) + uniform(walk.rng))


@routine
def _evict_tail(walk: RuinTables, time: int) -> None:
    """Booking all later runs again closes the gaps that local moves leave."""
    for op in range(len(walk.trial.placed)):
        if walk.trial.placed[op].start >= time:
            evict(walk.trial, op)


@routine
def _evict_run(walk: RuinTables, op: int) -> None:
    """Evict the operation's run or, so that it can go earlier, one that leads to it."""
    builder = walk.trial
    while uniform(walk.rng) < walk.parameters.from_first:
        row = builder.rules.ops[op]
        latest = NONE
        for link in range(row.first_predecessor, row.end_predecessor):
            other = builder.rules.links[link]
            if latest == NONE or builder.placed[other].end > builder.placed[latest].end:
                latest = other
        if latest == NONE or is_fixed(builder, latest):
            break
        op = latest
    evict(builder, op)


@routine
def _evict_neighbours(walk: RuinTables, shift: int) -> None:
    """Make room around some evicted runs, where they are now or where they are shifted to."""
    builder, p, rng = walk.trial, walk.parameters, walk.rng
    count = int(p.neighbours * 2 * uniform(rng) + uniform(rng))
    if count == 0:
        return
    for resource in range(len(walk.windows)):
        walk.windows[resource].start = walk.windows[resource].end = 0
    for number in range(count):
        op = builder.unbooked[below(rng, builder.counters[0].n_unbooked) if number else 0]
        _open_windows(walk, builder.placed[op].leader, shift)
    n_machines = builder.shop.n_machines
    for op in range(len(builder.placed)):
        run = builder.placed[op]
        if run.leader == op and run.is_booked:
            for resource in (run.machine, NONE if run.worker == NONE else n_machines + run.worker):
                window = walk.windows[resource]
                if resource != NONE and run.start < window.end and run.end > window.start:
                    evict(builder, op)


@routine
def _open_windows(walk: RuinTables, leader: int, shift: int) -> None:
    """Mark a span on the run's machine and worker, which may first be drawn anew."""
    shop, run, rng, p = walk.trial.shop, walk.trial.placed[leader], walk.rng, walk.parameters
    op_type = walk.trial.rules.ops[leader].op_type
    choice = find_choice(shop, op_type, run.machine)
    if choice == NONE or uniform(rng) < p.redraw:
        choice = random_choice(shop, op_type, rng)
        run.machine, run.worker = shop.choices[choice].machine, random_worker(shop, choice, rng)
        run.rank = NONE
    start = run.start + shift - random_time(walk, p.widest_window)
    end = run.end + shift + random_time(walk, p.widest_window)
    if run.machine != NONE:
        walk.windows[run.machine].start, walk.windows[run.machine].end = start, end
    first, last = shop.choices[choice].first_mode, shop.choices[choice].end_mode
    share = _SMALL_CREW / (last - first) if uniform(rng) < p.whole_crew else 0.0
    for mode in range(first, last):
        worker = shop.modes[mode].worker
        if worker != NONE and (worker == run.worker or uniform(rng) < share):
            window = walk.windows[shop.n_machines + worker]
            window.start, window.end = start, end
