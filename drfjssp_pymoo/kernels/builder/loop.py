"""The loop that books every removed operation, in the order of the requests' priorities."""

from drfjssp_pymoo.kernels.builder.blocks import block_start, next_in_block, remove_blocks
from drfjssp_pymoo.kernels.builder.booking import (
    book,
    remove,
    remove_with_successors,
    update_changeover,
    update_stale_changeovers,
)
from drfjssp_pymoo.kernels.builder.changeovers import is_in_sequence
from drfjssp_pymoo.kernels.builder.choice import choose_place
from drfjssp_pymoo.kernels.builder.displacement import displace
from drfjssp_pymoo.kernels.builder.queue import empty_queue, pop, push
from drfjssp_pymoo.kernels.builder.readiness import (
    expired_predecessor,
    is_ready,
    may_stay,
    run_window,
    start_window,
)
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import (
    helper_use,
    intervention_use,
    is_fixed,
    join,
    last_member,
    leave,
    role_count,
    run_length,
)
from drfjssp_pymoo.kernels.builder.same_batch import (
    breaks_same_batch,
    can_be_matched,
    leading_run,
    regroup,
    remove_unmatched,
)
from drfjssp_pymoo.kernels.builder.state import BEST, CHANGEOVER_USE, MACHINE_USE, Builder
from drfjssp_pymoo.kernels.builder.targets import is_hopeless, note_loss
from drfjssp_pymoo.kernels.builder.transaction import commit, note_change, note_resource_change
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import TRUE, ZERO, kernel, linked, routine
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.tables import NEVER, Ints
from drfjssp_pymoo.kernels.timeline import clear

MAX_POSTPONEMENTS = 12
"""How often a run may send its predecessors back. A week has about that many shifts to try."""


@kernel
def build_afresh(by_value: Builder, batch_heads: Ints) -> None:
    """Forget the schedule, build all requests, and commit. Each operation joins its batch head.

    A run that insists on a place which it cannot have first *stands in* there, on no resource.
    """
    builder = by_reference(by_value)
    reset(builder)
    for op in range(len(batch_heads)):
        if batch_heads[op] != op:
            join(builder, batch_heads[op], op)
    build(builder)
    # What only stood in has kept its successors in place. Now it gets a place among them.
    for op in range(len(batch_heads)):
        if builder.requests[op].insists and not builder.runs[op].holds_resources:
            remove(builder, op)
        builder.requests[op].insists = False
    build(builder)
    commit(builder)


@routine
def reset(builder: Builder) -> None:
    """Book the fixed runs alone, and list every operation for `build`."""
    rules, totals = builder.rules, builder.totals[0]
    clear(builder.shop, builder.timelines)
    for resource in range(len(builder.loads)):
        builder.end_entries[resource] = rules.first_entries[resource]
        builder.loads[resource] = rules.resources[resource].past_load
        builder.resource_notes[resource].n_vacated = 0
        note_resource_change(builder, resource)
    totals.n_booked = totals.violation = totals.booking_index = 0
    totals.changeover_time, totals.horizon = rules.past_changeovers, rules.last_blocked
    for op in range(len(builder.runs)):
        builder.runs[op], builder.removed[op] = rules.initial_runs[op], op
        changeover = rules.ops[op].first_use + CHANGEOVER_USE
        builder.uses[changeover] = rules.initial_uses[changeover]
        notes = builder.op_notes[op]
        notes.postponed_until = notes.postponements = notes.regroupings = 0
        note_change(builder, op)
    builder.counters[0].n_removed = len(builder.runs)
    for op in range(len(builder.runs)):
        if is_fixed(builder, op) and builder.runs[op].batch_head == op:
            book(builder, op)


@linked
def build(builder: Builder) -> int:
    """Book all that was removed, and return how many bookings of an operation that took.

    Of the runs whose predecessors are booked, the one with the lowest priority goes next.
    """
    counters, totals = builder.counters[0], builder.totals[0]
    first_index, counters.next_turn = totals.booking_index, NONE
    counters.n_pushed = counters.n_evicted = counters.loss = counters.gain = 0
    while True:
        if counters.n_removed:
            if builder.options[0].block_slack >= builder.rules.min_slack:
                remove_blocks(builder)
            update_stale_changeovers(builder)
            for index in range(counters.n_removed):
                _queue_if_ready(builder, builder.removed[index])
            counters.n_removed = 0
        if is_hopeless(builder):
            empty_queue(builder)
            return totals.booking_index - first_index
        if counters.n_queued or counters.next_turn != NONE:
            head = pop(builder) if counters.next_turn == NONE else counters.next_turn
            counters.next_turn = NONE
            _take_turn(builder, head)
        elif totals.n_booked < len(builder.runs):
            _dissolve_batches(builder)
        else:
            return totals.booking_index - first_index


@routine
def _queue_if_ready(builder: Builder, op: int) -> None:
    if is_ready(builder, op):
        push(builder, builder.runs[op].batch_head)


@routine
def _dissolve_batches(builder: Builder) -> None:
    """The runs that are left wait for each other, which only batches can bring about."""
    for op in range(len(builder.runs)):
        if not builder.runs[op].is_booked:
            leave(builder, op)
            _queue_if_ready(builder, op)


@routine
def _take_turn(builder: Builder, head: int) -> None:
    run = builder.runs[head]
    if run.is_booked:  # a fixed run claims its changeover only now: earlier runs may shorten it
        note_change(builder, head)
        run.booking_index = builder.totals[0].booking_index
        builder.totals[0].booking_index += 1
        if run.batch_head == head and not run.has_changeover and is_in_sequence(builder, head):
            update_changeover(builder, head)
    elif run.batch_head == head and run_window(builder, head)[0] < NEVER:
        _gather(builder, head)
        if not builder.rules.has_same_batch or _is_regrouped(builder, head):
            _place(builder, head)


@routine
def _is_regrouped(builder: Builder, head: int) -> bool:
    """Let a run keep `same_batch_as`. Return false if it must wait for another turn."""
    regroup(builder, head)
    if builder.counters[0].n_removed:
        push(builder, head)
        return False
    if run_window(builder, head)[0] == NEVER:
        return False
    while builder.runs[head].n_members > 1 and not can_be_matched(builder, head):
        _shed(builder, head)
    return True


@routine
def _shed(builder: Builder, head: int) -> None:
    member = last_member(builder, head)
    leave(builder, member)
    push(builder, member)


@routine
def _gather(builder: Builder, head: int) -> None:
    """Let the followers join, up to the first that is not ready or no longer alone."""
    max_batch = builder.rules.op_types[builder.rules.ops[head].op_type].max_batch
    op = builder.requests[last_member(builder, head)].follower
    while op != NONE and builder.runs[head].n_members < max_batch:
        row = builder.runs[op]
        if row.is_booked or row.batch_head != op or row.n_members > 1 or not is_ready(builder, op):
            return
        join(builder, head, op)
        op = builder.requests[op].follower


@routine
def _place(builder: Builder, head: int) -> None:
    """Book a run; or remove what is in its way, or the predecessors that end too soon for it.

    A batch that has no valid place sheds its last member. An operation alone takes a violation,
    and so does a batch that is only late and must keep its jobs.
    """
    run, best = builder.runs[head], builder.fits[BEST]
    keeps_rules = TRUE
    while True:
        ready, latest = run_window(builder, head)
        if ready < latest and next_in_block(builder, head) != NONE:
            ready = min(latest, block_start(builder, head, ready))
        is_found = choose_place(builder, head, ready, keeps_rules)
        if is_found and displace(builder, head, ready):
            push(builder, head)
            return
        if builder.requests[head].insists and not (is_found and best.start <= latest):
            _stand_in(builder, head)
            return
        is_late = keeps_rules and is_found and best.start > latest
        if is_late and _postpone_predecessors(builder, head, best.start):
            return
        must_shrink = not is_found or (is_late and leading_run(builder, head) == NONE)
        if run.n_members > 1 and must_shrink:
            _shed(builder, head)
        elif is_found or not keeps_rules:
            break
        else:
            keeps_rules = False
    if not is_found:
        _invent_place(builder, head, ready)
    _take_best_place(builder, head)
    run.holds_resources = is_found
    if builder.rules.has_same_batch and breaks_same_batch(builder, head):
        keeps_rules = False
    run.violation = max(0, run.start - latest) + (0 if keeps_rules else 1 + run.duration)
    _book_and_visit_successors(builder, head)
    if builder.rules.has_same_batch:
        remove_unmatched(builder, head)


@routine
def _stand_in(builder: Builder, head: int) -> None:
    """Book a run at its requested times, but on no resource, so that its successors can follow."""
    request, run = builder.requests[head], builder.runs[head]
    _invent_place(builder, head, request.start)
    _take_best_place(builder, head)
    run.end, run.worker, run.holds_resources, run.violation = request.end, NONE, False, 0
    _book_and_visit_successors(builder, head)


@routine
def _postpone_predecessors(builder: Builder, head: int, start: int) -> bool:
    """Remove a predecessor that ends too soon for this start, and put it off by that much."""
    expired, end = expired_predecessor(builder, head, start)
    notes = builder.op_notes[head]
    if expired == NONE or is_fixed(builder, expired) or notes.postponements >= MAX_POSTPONEMENTS:
        return False
    row = builder.runs[expired]
    builder.op_notes[row.batch_head].postponed_until = row.start + end - row.end
    remove_with_successors(builder, expired)
    notes.postponements += 1
    return True


@routine
def _invent_place(builder: Builder, head: int, ready: int) -> None:
    """For an operation whose changeover or helpers fit no shift: its first mode, clashes or not."""
    shop, best, op_type = builder.shop, builder.fits[BEST], builder.rules.ops[head].op_type
    best.choice = shop.op_types[op_type].first_choice
    mode = shop.modes[shop.choices[best.choice].first_mode]
    best.worker, best.duration = mode.worker, mode.duration
    best.start, best.end = ready, ready + run_length(builder, head, mode.duration)
    for index in range(span_count(shop, op_type)):
        builder.fit_attendants[BEST, index] = mode.worker
    rules = builder.rules
    for role in range(role_count(builder, op_type)):
        eligible = rules.roles[rules.op_types[op_type].first_role + role]
        builder.fit_helpers[BEST, role] = rules.links[eligible.start]


@routine
def _take_best_place(builder: Builder, head: int) -> None:
    run, best, row = builder.runs[head], builder.fits[BEST], builder.rules.ops[head]
    run.machine, run.worker = builder.shop.choices[best.choice].machine, best.worker
    run.start, run.end, run.duration = best.start, best.end, best.duration
    run.family_row = builder.rules.family_rows[best.choice]
    run.start_delay, run.finish_delay = builder.terms[0].start_delay, builder.terms[0].finish_delay
    builder.uses[row.first_use + MACHINE_USE].resource = run.machine
    for index in range(span_count(builder.shop, row.op_type)):
        may_take_over = index > 0 and builder.rules.op_types[row.op_type].handover
        worker = builder.fit_attendants[BEST, index] if may_take_over else best.worker
        resource = NONE if best.worker == NONE else builder.shop.n_machines + worker
        builder.uses[intervention_use(builder, head, index)].resource = resource
        for role in range(role_count(builder, row.op_type)):
            resource = builder.shop.n_machines + builder.fit_helpers[BEST, role]
            builder.uses[helper_use(builder, head, role) + index].resource = resource


@routine
def _book_and_visit_successors(builder: Builder, head: int) -> None:
    """Queue the successors that were waiting, and remove those that cannot stay as booked."""
    run, member = builder.runs[head], head
    while member != NONE:
        run.violation += max(ZERO, run.end - builder.rules.ops[member].latest_end)
        builder.runs[member].ready = start_window(builder, member)[0]
        member = builder.runs[member].next_member
    book(builder, head)
    if builder.options[0].max_loss < NEVER:
        note_loss(builder, head)
    member = head
    while member != NONE:
        row = builder.rules.ops[member]
        for link in range(row.first_successor, row.end_successor):
            successor = builder.rules.links[link]
            is_waiting = not builder.runs[successor].is_booked
            if is_waiting and successor == next_in_block(builder, head):
                builder.counters[0].next_turn = builder.runs[successor].batch_head
            elif is_waiting or is_fixed(builder, successor):
                _queue_if_ready(builder, successor)
            elif not may_stay(builder, successor):
                remove(builder, successor)
        member = builder.runs[member].next_member
