"""The annealing loop: remove, request, build, and then commit or roll back."""

import math

from drfjssp_pymoo.kernels.builder import (
    Builder,
    build,
    changed,
    commit,
    measure,
    remove_justified,
    rollback,
    save,
    violation,
)
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.rng import uniform
from drfjssp_pymoo.search.cost_function import MOVED, weigh
from drfjssp_pymoo.search.ruin_recreate.anchors import change_in_move_costs, note_move_cost
from drfjssp_pymoo.search.ruin_recreate.recreate import request_removed, request_to_stay
from drfjssp_pymoo.search.ruin_recreate.ruin import ruin
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables


@kernel
def anneal(tables: WalkTables, temperature: float, work: int) -> int:
    """Judge the schedule. Then move until `work` operations are booked, or a new point is reached.

    A worse trial is accepted by the Metropolis rule. Return the work that is left.
    """
    walk = by_reference(tables)
    builder, status = walk.builder, walk.status[0]
    for op in range(len(builder.runs)):  # the schedule may have been built afresh
        _settle(walk, op)
    status.cost, status.is_new_point = _judge(walk), False
    while work > 0 and not status.is_new_point:
        ruin(walk)
        request_removed(walk)
        work -= build(builder)
        if status.justifies and _has_moved(builder):
            work -= _justify(walk)
        cost, allowance = _judge(walk), -temperature * math.log(1 - uniform(walk.rng))
        touched = changed(builder)
        if cost + _change_in_end_costs(walk) <= status.cost + allowance:
            status.cost, status.is_new_point = cost, status.collects_points and _is_new_point(walk)
            commit(builder)
        else:
            rollback(builder)
        for op in touched:
            _settle(walk, op)
    return work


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
def _judge(walk: WalkTables) -> float:
    """Return the trial's cost without `end_costs`, and save it if it is the best so far."""
    builder, status, broken = walk.builder, walk.status[0], violation(walk.builder)
    measure(builder, walk.settings.needs_loads, walk.settings.needs_energy, walk.values)
    walk.values[MOVED] = status.moves + change_in_move_costs(walk)
    cost, true_cost = weigh(walk.function, walk.values)
    if (broken, true_cost) < (status.best_violation, status.best_true_cost):
        status.best_violation, status.best_true_cost = broken, true_cost
        save(builder, walk.best)
    for resource in range(len(builder.loads)):
        cost += walk.shadow.load_costs[resource] * builder.loads[resource]
    return cost + walk.settings.violation_cost * broken


@routine
def _settle(walk: WalkTables, op: int) -> None:
    """Between moves, an operation asks to stay, and does not overtake its anchor unasked."""
    request_to_stay(walk.builder, op)
    if walk.settings.is_anchored:
        note_move_cost(walk, op)
        anchor, request = walk.function.anchors[op], walk.builder.requests[op]
        if 0 <= anchor.start <= walk.builder.runs[op].start:
            request.not_before, request.leeway = anchor.start, walk.function.leeway
            request.keeps_wait = walk.move_costs[op] == 0


@routine
def _change_in_end_costs(walk: WalkTables) -> float:
    builder, change = walk.builder, 0.0
    for op in changed(builder):
        delay = builder.runs[op].end - builder.committed.runs[op].end
        change += walk.shadow.end_costs[op] * delay
    return change


@routine
def _is_new_point(walk: WalkTables) -> bool:
    for row in range(len(walk.points)):
        is_as_good = True
        for column in range(len(walk.values)):
            is_as_good &= walk.points[row, column] <= walk.values[column]
        if is_as_good:
            return False
    return violation(walk.builder) == 0
