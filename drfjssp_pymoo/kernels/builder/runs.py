"""The members of a run, and the lengths and interventions that follow from them."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import FIRST_INTERVENTION_USE, Builder
from drfjssp_pymoo.kernels.eligibility import span_count, span_of
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import Records


@inlined
def type_rules(builder: Builder, op: int) -> Records:
    """The operation's row of `Rules.op_types`."""
    return builder.rules.op_types[builder.rules.ops[op].op_type]


@routine
def is_fixed(builder: Builder, op: int) -> bool:
    return builder.shop.op_types[builder.rules.ops[op].op_type].fixed > 0


@routine
def last_member(builder: Builder, head: int) -> int:
    member = head
    while builder.runs[member].next_member != NONE:
        member = builder.runs[member].next_member
    return member


@routine
def join(builder: Builder, head: int, op: int) -> None:
    """Make a removed operation that runs alone the last member of a removed run."""
    builder.runs[last_member(builder, head)].next_member = op
    builder.runs[op].batch_head = head
    builder.runs[head].n_members += 1


@routine
def leave(builder: Builder, op: int) -> int:
    """Take an operation out of its removed run. Return the head of the others, or NONE."""
    runs, head = builder.runs, builder.runs[op].batch_head
    size = runs[head].n_members - 1
    if op == head:
        head = member = runs[op].next_member
        while member != NONE:
            runs[member].batch_head, member = head, runs[member].next_member
    else:
        member = head
        while runs[member].next_member != op:
            member = runs[member].next_member
        runs[member].next_member = runs[op].next_member
    if head != NONE:
        runs[head].n_members = size
    runs[op].batch_head, runs[op].next_member, runs[op].n_members = op, NONE, 1
    return head


@routine
def run_length(builder: Builder, head: int, duration: int) -> int:
    """How long the run takes, pauses and waiting aside, if one member would take `duration`."""
    extra_time = builder.rules.op_types[builder.rules.ops[head].op_type].extra_time
    return duration + (builder.runs[head].n_members - 1) * extra_time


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
def intervention_use(builder: Builder, op: int, index: int) -> int:
    """Where an intervention stands in `uses` and in `requested_attendants`."""
    return builder.rules.ops[op].first_use + FIRST_INTERVENTION_USE + index


@routine
def attendant(builder: Builder, head: int, index: int) -> int:
    """Who does this intervention of a run that has a worker."""
    return builder.uses[intervention_use(builder, head, index)].resource - builder.shop.n_machines


@routine
def role_count(builder: Builder, op_type: int) -> int:
    """How many helpers it has."""
    return builder.rules.op_types[op_type].end_role - builder.rules.op_types[op_type].first_role


@routine
def helper_use(builder: Builder, op: int, role: int) -> int:
    """Where a helper's first intervention stands in `uses` and in `requested_attendants`."""
    row = builder.rules.ops[op]
    return row.first_helper_use + role * span_count(builder.shop, row.op_type)


@routine
def helper(builder: Builder, head: int, role: int) -> int:
    """Who has this role in a run."""
    return builder.uses[helper_use(builder, head, role)].resource - builder.shop.n_machines
