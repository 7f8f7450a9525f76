"""Simulated annealing over the order of operations, their resources and their waits."""

import math

import numpy as np

from drfjssp_pymoo.kernels.decoder import encode, ready_time
from drfjssp_pymoo.kernels.eligibility import duration_on, find_choice
from drfjssp_pymoo.kernels.genome import rewind, take
from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel, routine
from drfjssp_pymoo.kernels.objectives import (
    measure_jobs,
    measure_resources,
)
from drfjssp_pymoo.kernels.placement import Placed, book, fit, fit_called
from drfjssp_pymoo.kernels.rng import Rng, below, uniform
from drfjssp_pymoo.kernels.tables import WAIT, Shop
from drfjssp_pymoo.kernels.timeline import Timelines, clear, copy_timelines, free_from
from drfjssp_pymoo.search.annealing.moves import propose
from drfjssp_pymoo.search.annealing.state import (
    ANY_PAIR,
    KEEP,
    MOVED,
    WORK,
    CostFunction,
    Walk,
    weigh,
)

_TRIALS_PER_POSITION = 6  # on average, before the cursor moves on
_TRIAL_OVERHEAD = 4  # what proposing and judging cost, in placements
_KEEP_WAITS_ONE_IN = 3  # the other trials drop the waits whose reason has moved


@kernel
def anneal(
    shop: Shop,
    function: CostFunction,
    walk: Walk,
    temperature: float,
    slack: float,
    work: int,
    rng: Rng,
) -> None:
    """Try moves for about `work` placements, and accept them by the Metropolis rule.

    `walk` is updated in place; a cursor past the end begins a sweep from `walk.placed`. The rise
    in cost that a trial may bring is drawn first, so that a hopeless one need not be finished.
    A trial is given up once it delays the jobs by about `slack` ticks more than it could afford.
    """
    status = walk.status[0]
    while work > 0:
        if status.cursor >= len(walk.order):
            _begin_sweep(shop, function, walk)
        propose(shop, function, walk, rng)
        allowance = -temperature * math.log(1 - uniform(rng))
        end, is_whole = _decode_trial(
            shop, function, walk, allowance + slack / (1 - uniform(rng)), rng
        )
        work -= _TRIAL_OVERHEAD + end - status.cursor
        accepted = is_whole and _judge(shop, function, walk, status.cost + allowance)
        _settle(shop, walk, end, accepted)
        if below(rng, _TRIALS_PER_POSITION) == 0:
            op = take(walk.prefix_next, walk.sequence[status.cursor])
            book(shop, walk.prefix, shop.ops[op].op_type, walk.placed[op])
            status.cursor += 1


@routine
def _begin_sweep(shop: Shop, function: CostFunction, walk: Walk) -> None:
    """Sort by start, so that near in the order is near in time, and find the waits that implies."""
    order, placed = walk.order, walk.placed
    for position in range(1, len(order)):
        op, slot = order[position], position
        while slot > 0 and placed[order[slot - 1]].start > placed[op].start:
            order[slot] = order[slot - 1]
            slot -= 1
        order[slot] = op
    encode(shop, order, placed, walk.workspace, walk.genes)
    for position in range(len(order)):
        op = order[position]
        placed[op] = walk.workspace.placed[op]
        walk.sequence[position], walk.waits[op] = shop.ops[op].job, walk.genes[WAIT, position]
    _judge(shop, function, walk, np.inf)
    clear(shop, walk.prefix)
    rewind(shop, walk.prefix_next)
    walk.status[0].cursor = 0


@inlined
def _decode_trial(
    shop: Shop, function: CostFunction, walk: Walk, most_delay: float, rng: Rng
) -> tuple[int, bool]:
    """Place the trial from the cursor on. Return where it stopped, and whether it is whole."""
    workspace, edit = walk.workspace, walk.edit[0]
    copy_timelines(walk.prefix, workspace.timelines)
    for job in range(len(shop.jobs)):
        workspace.next_op[job], walk.delays[job] = walk.prefix_next[job], 0
    keeps_waits, has_changed, delay = below(rng, _KEEP_WAITS_ONE_IN) == 0, False, 0
    for position in range(walk.status[0].cursor, len(walk.order)):
        job = walk.sequence[position]
        op = walk.trial_order[position] = take(workspace.next_op, job)
        _place(shop, function, walk, op, keeps_waits)
        new, old = workspace.placed[op], walk.placed[op]
        has_changed |= _differ(new, old) or new.end != old.end
        delay += new.end - old.end - walk.delays[job]
        walk.delays[job] = new.end - old.end
        if position >= edit.last and (not has_changed or delay > most_delay):
            return position + 1, not has_changed
        book(shop, workspace.timelines, shop.ops[op].op_type, new)
    return len(walk.order), True


@inlined
def _place(shop: Shop, function: CostFunction, walk: Walk, op: int, keeps_waits: bool) -> None:
    """Find an operation's resources and times in the trial, without booking them."""
    timelines, edit, op_type = walk.workspace.timelines, walk.edit[0], shop.ops[op].op_type
    new, old = walk.workspace.placed[op], walk.placed[op]
    is_edited = op == edit.op or op == edit.other
    if is_edited:
        new.machine = edit.machine if op == edit.op else edit.other_machine
        new.worker = edit.worker if op == edit.op else edit.other_worker
        new.duration = duration_on(shop, op_type, new.machine, new.worker)
    ready = ready_time(shop, walk.workspace.placed, op)
    fit(shop, timelines, op_type, new, ready, ZERO)
    if edit.freedom != KEEP and (
        new.start > old.start or shop.ops[op].job == edit.job or is_edited
    ):
        _find_sooner(
            shop, timelines, op_type, new, ready, edit.freedom == ANY_PAIR and not is_edited
        )
    earliest, wanted = new.start, -1
    if is_edited:
        wanted = edit.start
    elif len(function.anchors) and not _differ(old, function.anchors[op]):
        wanted = old.start
    elif keeps_waits or earliest == old.start - walk.waits[op]:
        # Otherwise the reason for the wait has moved, and the wait lapses.
        wanted = earliest + walk.waits[op]
    if wanted > earliest:
        fit_called(shop, timelines, op_type, new, wanted, ZERO)
    walk.trial_waits[op] = new.start - earliest


@inlined
def _find_sooner(
    shop: Shop, timelines: Timelines, op_type: int, placed: Placed, ready: int, any_machine: bool
) -> None:
    """Change to the resources that end it soonest. A longer run counts twice: others pay for it."""
    row = shop.op_types[op_type]
    first, end = row.first_choice, row.end_choice
    if not any_machine:
        first = find_choice(shop, op_type, placed.machine)
        end = first + 1
    best = tried = (placed.machine, placed.worker, placed.start, placed.end, placed.duration)
    for choice in shop.choices[first:end]:
        free = free_from(timelines, choice.machine, ready, row.shortest)
        for mode in shop.modes[choice.first_mode : choice.end_mode]:
            if free + 2 * row.shortest >= best[3] + best[4]:
                break
            is_new = choice.machine != tried[0] or mode.worker != tried[1]
            if is_new and free + 2 * mode.duration < best[3] + best[4]:
                placed.machine, placed.worker = choice.machine, mode.worker
                placed.duration = mode.duration
                fit(shop, timelines, op_type, placed, free, ZERO)
                if placed.end + placed.duration < best[3] + best[4]:
                    best = (
                        placed.machine,
                        placed.worker,
                        placed.start,
                        placed.end,
                        placed.duration,
                    )
    placed.machine, placed.worker, placed.start, placed.end, placed.duration = best


@inlined
def _differ(first: Placed, second: Placed) -> bool:
    return bool(
        first.start != second.start
        or first.machine != second.machine
        or first.worker != second.worker
    )


@routine
def _judge(shop: Shop, function: CostFunction, walk: Walk, most: float) -> bool:
    """Record the trial if it is the best so far, and return whether its cost is acceptable."""
    trial, values, status = walk.workspace.placed, walk.values, walk.status[0]
    measure_jobs(shop, trial, values)
    if function.needs_loads:
        measure_resources(shop, trial, walk.workspace.loads, values)
    work = moved = 0
    for op in range(len(trial) if function.cost[WORK] else 0):
        work += trial[op].duration
    for op in range(len(function.anchors)):
        moved += function.anchors[op].start >= 0 and _differ(trial[op], function.anchors[op])
    values[WORK], values[MOVED] = work, moved
    cost, rank = weigh(function, values)
    if rank < status.best_rank:
        status.best_rank = rank
        for op in range(len(trial)):
            walk.best[op] = trial[op]
    if cost <= most:
        status.cost = cost
    return cost <= most


@inlined
def _settle(shop: Shop, walk: Walk, end: int, accepted: bool) -> None:
    """Make the trial and the walk equal again, one way or the other."""
    for position in range(walk.status[0].cursor, end):
        op = walk.trial_order[position]
        if accepted:
            walk.order[position], walk.waits[op] = op, walk.trial_waits[op]
            walk.placed[op] = walk.workspace.placed[op]
        else:
            walk.workspace.placed[op] = walk.placed[op]
            walk.sequence[position] = shop.ops[walk.order[position]].job
