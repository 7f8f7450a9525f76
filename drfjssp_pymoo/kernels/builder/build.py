"""The loop that books every unbooked operation, in the order of the wishes' keys."""

from drfjssp_pymoo.kernels.builder.booking import (
    book,
    evict,
    is_marked,
    settle,
    settle_or_evict,
    unbook,
)
from drfjssp_pymoo.kernels.builder.choice import choose_place
from drfjssp_pymoo.kernels.builder.queue import pop, push
from drfjssp_pymoo.kernels.builder.readiness import (
    expired_predecessor,
    is_ready,
    may_stay,
    run_window,
    start_window,
)
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import is_fixed, join, last_member, leave, run_length
from drfjssp_pymoo.kernels.builder.state import BEST, Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, routine
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.kernels.timeline import clear

MOST_POSTPONEMENTS = 12
"""How often a run may send its predecessors back. A week has about that many shifts to try."""


@routine
def reset(builder: Builder) -> None:
    """Book the fixed runs alone, and list every operation for `build`."""
    rules, totals = builder.rules, builder.totals[0]
    clear(builder.shop, builder.timelines)
    for resource in range(len(builder.resources)):
        builder.resources[resource].end_mark = rules.resources[resource].first_mark
        builder.loads[resource] = rules.resources[resource].past_load
    totals.n_booked = totals.excess = totals.rank = 0
    totals.changeover_time = rules.past_changeovers
    totals.horizon, builder.counters[0].first_rank = rules.last_blocked, 0
    for op in range(len(builder.placed)):
        builder.placed[op], builder.unbooked[op] = rules.initial[op], op
    builder.counters[0].n_unbooked = len(builder.placed)
    for op in range(len(builder.placed)):
        if is_fixed(builder, op) and builder.placed[op].leader == op:
            book(builder, op)


@routine
def build(builder: Builder) -> None:
    """Book all that `reset`, `evict` or `unbook` have listed.

    Of the runs whose predecessors are booked, the one with the lowest key goes next. This always
    ends with a whole schedule; what it breaks of the rules is in `totals.excess`.
    """
    counters = builder.counters[0]
    while True:
        if counters.n_unbooked:
            settle_or_evict(builder)
            for index in range(counters.n_unbooked):
                _queue_if_ready(builder, builder.unbooked[index])
            counters.n_unbooked = 0
        if counters.n_queued:
            _take_turn(builder, pop(builder))
        elif builder.totals[0].n_booked < len(builder.placed):
            _dissolve_batches(builder)
        else:
            return


@routine
def _queue_if_ready(builder: Builder, op: int) -> None:
    if is_ready(builder, op):
        push(builder, builder.placed[op].leader)


@routine
def _dissolve_batches(builder: Builder) -> None:
    """The runs that are left wait for each other, which only batches can bring about."""
    for op in range(len(builder.placed)):
        if not builder.placed[op].is_booked:
            leave(builder, op)
            _queue_if_ready(builder, op)


@routine
def _take_turn(builder: Builder, leader: int) -> None:
    run = builder.placed[leader]
    if run.is_booked:  # a fixed run claims its changeover only now: earlier runs may shorten it
        run.rank = builder.totals[0].rank
        builder.totals[0].rank += 1
        if run.leader == leader and not run.is_settled and is_marked(builder, leader):
            settle(builder, leader)
    elif run.leader == leader and run_window(builder, leader)[0] < NEVER:
        _gather(builder, leader)
        _place(builder, leader)


@routine
def _gather(builder: Builder, leader: int) -> None:
    """Let the followers join, up to the first that is not ready or no longer alone."""
    max_batch = builder.rules.op_types[builder.rules.ops[leader].op_type].max_batch
    op = builder.wishes[last_member(builder, leader)].follower
    while op != NONE and builder.placed[leader].n_members < max_batch:
        row = builder.placed[op]
        if row.is_booked or row.leader != op or row.n_members > 1 or not is_ready(builder, op):
            return
        join(builder, leader, op)
        op = builder.wishes[op].follower


@routine
def _place(builder: Builder, leader: int) -> None:
    """Book a run, or evict the predecessors that end too soon for it.

    A batch that has no valid place sheds its last member. An operation alone takes an excess.
    """
    run, best = builder.placed[leader], builder.fits[BEST]
    keeps_rules = run.n_members > 0  # always true; a literal would compile the callees twice
    while True:
        ready, latest = run_window(builder, leader)
        is_found = choose_place(builder, leader, ready, keeps_rules)
        is_late = keeps_rules and is_found and best.start > latest
        if is_late and _postpone_predecessors(builder, leader, best.start):
            return
        if run.n_members > 1 and not (is_found and best.start <= latest):
            member = last_member(builder, leader)
            leave(builder, member)
            push(builder, member)
        elif is_found or not keeps_rules:
            break
        else:
            keeps_rules = False
    if not is_found:
        _invent_place(builder, leader, ready)
    _evict_affected_successors(builder, leader, best.end)
    _take_best_place(builder, leader)
    run.holds_resources = is_found
    run.excess = max(0, run.start - latest) + (0 if keeps_rules else 1 + run.duration)
    _book_and_queue_successors(builder, leader)


@routine
def _postpone_predecessors(builder: Builder, leader: int, start: int) -> bool:
    """Evict a predecessor that ends too soon for this start, and wish it that much later."""
    if builder.wishes[leader].postponements >= MOST_POSTPONEMENTS:
        return False
    member, pressed = leader, leader  # the member whose latest start is the earliest
    while member != NONE:
        if start_window(builder, member)[1] < start_window(builder, pressed)[1]:
            pressed = member
        member = builder.placed[member].next_member
    expired = expired_predecessor(builder, pressed, start)
    if expired == NONE or is_fixed(builder, expired):
        return False
    max_gap = builder.rules.op_types[builder.rules.ops[pressed].op_type].max_gap
    row = builder.placed[expired]
    wish = builder.wishes[row.leader]
    evict(builder, expired)
    wish.not_before, wish.wait, wish.start = row.start + start - max_gap - row.end, 0, NONE
    builder.wishes[leader].postponements += 1
    return True


@routine
def _invent_place(builder: Builder, leader: int, ready: int) -> None:
    """For an operation whose changeover fits into no shift: its first mode, clashes or not."""
    shop, best, op_type = builder.shop, builder.fits[BEST], builder.rules.ops[leader].op_type
    best.choice = shop.op_types[op_type].first_choice
    mode = shop.modes[shop.choices[best.choice].first_mode]
    best.worker, best.duration = mode.worker, mode.duration
    best.start, best.end = ready, ready + run_length(builder, leader, mode.duration)
    for index in range(span_count(shop, op_type)):
        builder.fit_attendants[BEST, index] = mode.worker


@routine
def _take_best_place(builder: Builder, leader: int) -> None:
    run, best, row = builder.placed[leader], builder.fits[BEST], builder.rules.ops[leader]
    run.machine, run.worker = builder.shop.choices[best.choice].machine, best.worker
    run.start, run.end, run.duration = best.start, best.end, best.duration
    run.family_row = builder.rules.family_rows[best.choice]
    if builder.rules.op_types[row.op_type].handover:
        for index in range(1, span_count(builder.shop, row.op_type)):
            builder.attendants[row.first_attendant + index] = builder.fit_attendants[BEST, index]


@routine
def _book_and_queue_successors(builder: Builder, leader: int) -> None:
    run, member = builder.placed[leader], leader
    while member != NONE:
        run.excess += max(ZERO, run.end - builder.rules.ops[member].latest_end)
        member = builder.placed[member].next_member
    book(builder, leader)
    member = leader
    while member != NONE:
        row = builder.rules.ops[member]
        for link in range(row.first_successor, row.end_successor):
            successor = builder.rules.links[link]
            if not builder.placed[successor].is_booked or is_fixed(builder, successor):
                _queue_if_ready(builder, successor)
        member = builder.placed[member].next_member


@routine
def _evict_affected_successors(builder: Builder, leader: int, end: int) -> None:
    """Where `unbook` left successors booked, take out those that this new end affects."""
    member = leader if builder.counters[0].first_rank else NONE  # none is left after `reset`
    while member != NONE:
        row, old_end = builder.rules.ops[member], builder.placed[member].end
        for link in range(row.first_successor, row.end_successor):
            successor = builder.rules.links[link]
            run = builder.placed[successor]
            if run.is_booked and not may_stay(builder, successor, old_end, end):
                unbook(builder, run.leader)
        member = builder.placed[member].next_member
