"""The annealing loop: remove, request, build, and then commit or roll back."""

import math

from drfjssp_pymoo.kernels.builder import (
    Builder,
    build,
    changed,
    commit,
    is_complete,
    measure,
    remove_justified,
    rollback,
    violation,
)
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.objectives import MAKESPAN, MAX_LATENESS
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.rng import uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.anchors import note_move_cost
from drfjssp_pymoo.search.ruin_recreate.judging import (
    accept,
    change_in_cost,
    is_new_point,
    note_unsaved,
    save_if_best,
)
from drfjssp_pymoo.search.ruin_recreate.recreate import request_removed, request_to_stay
from drfjssp_pymoo.search.ruin_recreate.ruin import ruin
from drfjssp_pymoo.search.ruin_recreate.state import (
    BY_DUE_DATE,
    BY_MAKESPAN,
    BY_MAX_LATENESS,
    WalkTables,
)


@kernel
def anneal(tables: WalkTables, temperature: float, work: int) -> int:
    """Move until `work` operations are booked, or a new point is reached. Return the work left.

    Given no work, take over a schedule that has been built afresh.
    """
    walk = by_reference(tables)
    status = walk.status[0]
    status.temperature, status.is_new_point = temperature, False
    if work == 0:
        _take_over(walk)
    while work > 0 and not status.is_new_point:
        work -= _move(walk)
        status.n_moves += 1
    return work


@routine
def _take_over(walk: WalkTables) -> None:
    builder = walk.builder
    measure(builder, walk.settings.needs_loads, walk.settings.needs_energy, walk.trial)
    commit(builder)
    accept(walk)
    for op in range(len(builder.runs)):
        note_unsaved(walk, op)
        _settle(walk, op)
    save_if_best(walk)
    accept(walk)


@routine
def _move(walk: WalkTables) -> int:
    """Make one move, and keep it by the Metropolis rule. Return the work that it took."""
    builder, status = walk.builder, walk.status[0]
    allowance = -status.temperature * math.log(1 - uniform(walk.rng))
    status.prunes = walk.settings.may_prune and not violation(builder)
    builder.options[0].max_loss = int(allowance + status.temperature) if status.prunes else NEVER
    ruin(walk)
    request_removed(walk)
    work = build(builder)
    if status.justifies and is_complete(builder) and _has_moved(builder):
        work += _justify(walk)
    touched = changed(builder)
    if is_complete(builder) and change_in_cost(walk) <= allowance:
        accept(walk)
        commit(builder)
        status.is_new_point = status.collects_points and is_new_point(walk)
    else:
        rollback(builder)
    for op in touched:
        _settle(walk, op)
    return max(work, len(touched))


@routine
def _has_moved(builder: Builder) -> bool:
    has_moved = False
    for op in changed(builder):
        has_moved |= builder.runs[op].start != builder.committed.runs[op].start
    return has_moved


@routine
def _justify(walk: WalkTables) -> int:
    """Book all runs again by their latest starts. Return the work that it took."""
    builder = walk.builder
    for op in changed(builder):
        request_to_stay(builder, op)
    remove_justified(builder)
    for op in range(len(builder.runs)):
        builder.requests[op].priority += uniform(walk.rng)
    return build(builder)


@routine
def _settle(walk: WalkTables, op: int) -> None:
    """Between moves, an operation asks to stay, and does not overtake its anchor unasked."""
    builder, job = walk.builder, walk.builder.rules.ops[op].job
    request_to_stay(builder, op)
    builder.targets[job] = _target(walk, job)
    if walk.settings.is_anchored:
        note_move_cost(walk, op)
        anchor, request = walk.function.anchors[op], builder.requests[op]
        if 0 <= anchor.start <= builder.runs[op].start:
            request.not_before, request.leeway = anchor.start, walk.function.leeway
            request.keeps_wait = walk.move_costs[op] == 0


@routine
def _target(walk: WalkTables, job: int) -> int:
    """Until when the job may end at no cost."""
    end, due = walk.builder.completions[job].end, walk.builder.rules.jobs[job].due
    if walk.settings.targets == BY_MAKESPAN:
        return int(walk.values[MAKESPAN])
    if walk.settings.targets == BY_MAX_LATENESS:
        return due + int(walk.values[MAX_LATENESS])
    return max(end, due) if walk.settings.targets == BY_DUE_DATE else end
