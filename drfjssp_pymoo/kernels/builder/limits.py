"""Which machines and people a run may have, by all its members and their booked partners."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import ANY, FIRST_INTERVENTION_USE, Builder
from drfjssp_pymoo.kernels.eligibility import duration_on
from drfjssp_pymoo.kernels.jit import routine

_CONFLICT = -3  # as the required worker or machine, which none is


@routine
def collect_limits(builder: Builder, head: int, keeps_rules: bool) -> None:
    """Work out what `may_run_on`, `may_start` and `may_attend` answer for this run."""
    rules, counters, member = builder.rules, builder.counters[0], head
    counters.stamp += 1
    counters.required_worker, counters.required_machine, counters.is_mixed = ANY, ANY, False
    while member != NONE:
        counters.is_mixed |= rules.ops[member].op_type != rules.ops[head].op_type
        if keeps_rules:
            _collect_from_member(builder, member)
        member = builder.runs[member].next_member


@routine
def _collect_from_member(builder: Builder, op: int) -> None:
    links, row, counters = builder.rules.links, builder.rules.ops[op], builder.counters[0]
    for link in range(row.first_barred, row.end_barred):
        resource = builder.resource_notes[links[link]]
        resource.cannot_start = counters.stamp
        if link >= row.first_absent:
            resource.cannot_attend = counters.stamp
    for link in range(row.first_same_machine, row.end_same_machine):
        partner = builder.runs[links[link]]
        if partner.is_booked and counters.required_machine != partner.machine:
            is_open = counters.required_machine == ANY
            counters.required_machine = partner.machine if is_open else _CONFLICT
    for link in range(row.first_same, row.end_same):
        partner = builder.runs[links[link]]
        if partner.is_booked and counters.required_worker != partner.worker:
            is_open = counters.required_worker == ANY
            counters.required_worker = partner.worker if is_open else _CONFLICT
    for link in range(row.first_other, row.end_other):
        partner = builder.runs[links[link]]
        head = builder.rules.ops[partner.batch_head]
        if partner.is_booked and partner.worker != NONE:
            for use in range(head.first_use + FIRST_INTERVENTION_USE, head.first_tool_use):
                worker = builder.resource_notes[builder.uses[use].resource]
                worker.cannot_start = worker.cannot_attend = counters.stamp
        elif partner.batch_head == builder.runs[op].batch_head:
            counters.required_worker = _CONFLICT


@routine
def _suits_all_members(builder: Builder, head: int, machine: int, worker: int) -> bool:
    member = builder.runs[head].next_member if builder.counters[0].is_mixed else NONE
    while member != NONE:
        if duration_on(builder.shop, builder.rules.ops[member].op_type, machine, worker) < 0:
            return False
        member = builder.runs[member].next_member
    return True


@routine
def may_run_on(builder: Builder, machine: int) -> bool:
    """Whether a machine that is eligible for the head may have the run."""
    counters = builder.counters[0]
    if counters.required_machine != ANY and counters.required_machine != machine:
        return False
    return machine == NONE or builder.resource_notes[machine].cannot_start != counters.stamp


@routine
def may_start(builder: Builder, head: int, machine: int, worker: int) -> bool:
    """Whether a pair that is eligible for the head may start the run."""
    counters = builder.counters[0]
    if counters.required_worker != ANY and counters.required_worker != worker:
        return False
    resource = builder.shop.n_machines + worker
    if worker != NONE and builder.resource_notes[resource].cannot_start == counters.stamp:
        return False
    return _suits_all_members(builder, head, machine, worker)


@routine
def may_attend(builder: Builder, head: int, machine: int, worker: int) -> bool:
    """Whether a pair that is eligible for the head may do a later intervention."""
    state = builder.resource_notes[builder.shop.n_machines + worker]
    if state.cannot_attend == builder.counters[0].stamp:
        return False
    return _suits_all_members(builder, head, machine, worker)


@routine
def worker_of_partners(builder: Builder, head: int) -> int:
    """If a same-worker partner is in a batch whose worker is decided, that worker; else ANY.

    Any other choice splits that batch when its turn comes.
    """
    links, row = builder.rules.links, builder.rules.ops[head]
    for link in range(row.first_same, row.end_same):
        member = builder.runs[links[link]].batch_head
        while member != NONE:
            own = builder.rules.ops[member]
            for own_link in range(own.first_same, own.end_same):
                if builder.runs[links[own_link]].is_booked:
                    return builder.runs[links[own_link]].worker
            member = builder.runs[member].next_member
    return ANY
