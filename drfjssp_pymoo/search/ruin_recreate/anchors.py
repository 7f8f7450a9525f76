"""Replanning: what it costs that an operation is off its anchor, and the way back to it.

An operation has moved by the definition of `model.past.changes`.
"""

from drfjssp_pymoo.kernels.builder import (
    NONE,
    attendant,
    changed,
    helper,
    helper_use,
    intervention_use,
    join,
    leave,
    remove_to_regroup,
    role_count,
)
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_SHIFT_COST = 0.1  # in moves: a change within the leeway is no move, but not worth having for free


@routine
def move_cost(walk: WalkTables, op: int) -> float:
    """The anchor's weight if the operation has moved, and a small part of it if it has shifted."""
    anchor, run = walk.function.anchors[op], walk.builder.runs[op]
    if anchor.start == NONE:
        return 0.0
    is_near = abs(run.start - anchor.start) <= walk.function.leeway
    has_pair = run.machine == anchor.machine and run.worker == anchor.worker
    if not (is_near and has_pair and _has_its_people(walk, op) and _has_its_batch(walk, op)):
        return anchor.weight
    return (
        0.0 if run.start == anchor.start and run.end <= anchor.end else _SHIFT_COST * anchor.weight
    )


@routine
def _has_its_people(walk: WalkTables, op: int) -> bool:
    builder, op_type = walk.builder, walk.builder.rules.ops[op].op_type
    if builder.rules.op_types[op_type].handover:
        for index in range(1, span_count(builder.shop, op_type)):
            worker = attendant(builder, builder.runs[op].batch_head, index)
            if worker != walk.function.anchor_attendants[op, index]:
                return False
    n_roles = role_count(builder, op_type)
    for role in range(n_roles):
        worker, was_helping = helper(builder, builder.runs[op].batch_head, role), False
        for earlier in walk.function.anchor_helpers[op, :n_roles]:
            was_helping |= earlier == worker
        if not was_helping:
            return False
    return True


@routine
def _has_its_batch(walk: WalkTables, op: int) -> bool:
    anchors, member, count = walk.function.anchors, walk.builder.runs[op].batch_head, 0
    while member != NONE:
        if anchors[member].start != NONE:
            if anchors[member].batch != anchors[op].batch:
                return False
            count += 1
        member = walk.builder.runs[member].next_member
    return count == anchors[op].n_members


@routine
def change_in_move_costs(walk: WalkTables) -> float:
    """What the trial adds to `move_costs`. Who shares a run with a changed operation is changed."""
    change = 0.0
    if walk.settings.is_anchored:
        for op in changed(walk.builder):
            change += move_cost(walk, op) - walk.move_costs[op]
    return change


@routine
def note_move_cost(walk: WalkTables, op: int) -> None:
    """Bring `move_costs` and their sum up to date with the committed schedule."""
    cost = move_cost(walk, op)
    walk.status[0].moves += cost - walk.move_costs[op]
    walk.move_costs[op] = cost


@routine
def regroup_as_anchored(walk: WalkTables, op: int) -> None:
    """Remove an operation and those that shared its run in the earlier plan, as one run again."""
    builder, anchors, member = walk.builder, walk.function.anchors, op
    rules = builder.rules.op_types[builder.rules.ops[op].op_type]
    for index in range(min(anchors[op].n_members, rules.max_batch)):
        key = builder.rules.op_types[builder.rules.ops[member].op_type].batch_key
        if index == 0 or key == rules.batch_key != NONE:
            remove_to_regroup(builder, member)
            leave(builder, member)
            if index:
                join(builder, op, member)
            request_anchor(walk, member)
            builder.requests[member].priority = anchors[member].start
        member = anchors[member].next_member


@routine
def request_anchor(walk: WalkTables, op: int) -> None:
    """Request the anchor's start and people. Any others will do if it would be late."""
    builder, anchor = walk.builder, walk.function.anchors[op]
    request, op_type = builder.requests[op], builder.rules.ops[op].op_type
    if anchor.start == NONE:
        return
    request.machine, request.worker = anchor.machine, anchor.worker
    request.not_before, request.may_switch = anchor.start, True
    request.end, request.leeway, request.keeps_wait = anchor.end, walk.function.leeway, True
    request.names_attendants = True
    for role in range(role_count(builder, op_type)):
        worker = walk.function.anchor_helpers[op, role]
        builder.requested_attendants[helper_use(builder, op, role)] = worker
    for index in range(
        1, span_count(builder.shop, op_type) * builder.rules.op_types[op_type].handover
    ):
        worker = walk.function.anchor_attendants[op, index]
        builder.requested_attendants[intervention_use(builder, op, index)] = worker
