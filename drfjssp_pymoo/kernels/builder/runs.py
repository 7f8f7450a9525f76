"""The members of a run, and the lengths and interventions that follow from them."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.eligibility import span_count, span_of
from drfjssp_pymoo.kernels.jit import routine


@routine
def note_change(builder: Builder, op: int) -> None:
    """List an operation whose row in `placed` changes."""
    if not builder.flags[op].is_changed:
        builder.flags[op].is_changed = True
        builder.changed_ops[builder.counters[0].n_changed_ops] = op
        builder.counters[0].n_changed_ops += 1


@routine
def is_fixed(builder: Builder, op: int) -> bool:
    return builder.shop.op_types[builder.rules.ops[op].op_type].fixed > 0


@routine
def last_member(builder: Builder, leader: int) -> int:
    member = leader
    while builder.placed[member].next_member != NONE:
        member = builder.placed[member].next_member
    return member


@routine
def join(builder: Builder, leader: int, op: int) -> None:
    """Make an unbooked operation that runs alone the last member of an unbooked run."""
    builder.placed[last_member(builder, leader)].next_member = op
    builder.placed[op].leader = leader
    builder.placed[leader].n_members += 1


@routine
def leave(builder: Builder, op: int) -> int:
    """Take an operation out of its unbooked run. Return the leader of the others, or NONE."""
    placed, leader = builder.placed, builder.placed[op].leader
    size = placed[leader].n_members - 1
    if op == leader:
        leader = member = placed[op].next_member
        while member != NONE:
            placed[member].leader, member = leader, placed[member].next_member
    else:
        member = leader
        while placed[member].next_member != op:
            member = placed[member].next_member
        placed[member].next_member = placed[op].next_member
    if leader != NONE:
        placed[leader].n_members = size
    placed[op].leader, placed[op].next_member, placed[op].n_members = op, NONE, 1
    return leader


@routine
def run_length(builder: Builder, leader: int, duration: int) -> int:
    """How long the run takes, pauses and waiting aside, if one member would take `duration`."""
    extra_time = builder.rules.op_types[builder.rules.ops[leader].op_type].extra_time
    return duration + (builder.placed[leader].n_members - 1) * extra_time


@routine
def offsets(
    builder: Builder, op_type: int, index: int, duration: int, length: int
) -> tuple[int, int]:
    """When an intervention is due after the run's start. One that closes it moves with the end."""
    begin, end = span_of(builder.shop, op_type, index, duration)
    if end != duration or index < span_count(builder.shop, op_type) - 1:
        return begin, end
    row = builder.shop.op_types[op_type]
    return begin if row.first_span == row.end_span else begin + length - duration, length


@routine
def attendant(builder: Builder, leader: int, index: int) -> int:
    """Who does this intervention of a booked run."""
    row = builder.rules.ops[leader]
    if index > 0 and builder.rules.op_types[row.op_type].handover:
        return builder.attendants[row.first_attendant + index]
    return builder.placed[leader].worker
