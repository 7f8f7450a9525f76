"""Booking a run on its resources, and taking it out again with all that depends on it."""

from drfjssp_pymoo.kernels.builder.changeovers import changeover_between, has_changeovers, has_room
from drfjssp_pymoo.kernels.builder.marks import (
    change_load,
    delete_mark,
    insert_mark,
    mark_after,
    run_at,
)
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import attendant, is_fixed, note_change, offsets, run_length
from drfjssp_pymoo.kernels.builder.state import ANY, KEYS_PER_TICK, Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, routine
from drfjssp_pymoo.kernels.timeline import occupy, release

_ADD, _REMOVE = ZERO + 1, ZERO - 1


@routine
def book(builder: Builder, leader: int) -> None:
    """Book a run whose leader holds its place. A fixed run's changeover is left for `settle`."""
    run, totals, member = builder.placed[leader], builder.totals[0], leader
    while member != NONE:
        row = builder.placed[member]
        row.machine, row.worker, row.start, row.end = run.machine, run.worker, run.start, run.end
        row.is_booked, row.rank = True, totals.rank
        totals.rank += 1
        member = row.next_member
    totals.horizon = max(totals.horizon, run.end)
    _account_for(builder, leader, _ADD)
    if is_marked(builder, leader):
        mark = mark_after(builder, run.machine, run.start)
        after = run_at(builder, run.machine, mark)
        insert_mark(builder, run.machine, mark, run.start, leader)
        if after != NONE and builder.placed[after].is_settled:
            settle(builder, after)
        if not is_fixed(builder, leader):
            settle(builder, leader)


@routine
def is_marked(builder: Builder, leader: int) -> bool:
    """Whether the run counts for changeovers."""
    run = builder.placed[leader]
    return run.holds_resources > 0 and run.end > run.start and has_changeovers(builder, run.machine)


@routine
def settle(builder: Builder, leader: int) -> bool:
    """Give a marked run the changeover that it needs now. Return false if that has no room.

    A fixed run cannot move, so then its changeover becomes an excess.
    """
    run = builder.placed[leader]
    before = run_at(builder, run.machine, mark_after(builder, run.machine, run.start) - 2)
    changeover, attended = changeover_between(builder, run.machine, before, leader)
    attended = 0 if run.worker == NONE else attended
    is_pinned = is_fixed(builder, leader)
    if is_pinned and run.start <= builder.rules.now:  # it is in the totals from the start
        changeover = attended = 0
    fits = has_room(builder, leader, changeover, attended)
    if fits or is_pinned:
        _account_for_changeover(builder, leader, _REMOVE)
        run.is_settled, run.changeover, run.attended_changeover = True, changeover, attended
        run.booked_changeover = attended if fits else 0
        run.changeover_excess = 0 if fits else changeover
        _account_for_changeover(builder, leader, _ADD)
    return fits or is_pinned


@routine
def evict(builder: Builder, op: int) -> None:
    """Unbook the operation's run and all that follow from it, and list them in `unbooked`."""
    counters = builder.counters[0]
    visited = counters.n_unbooked
    unbook(builder, builder.placed[op].leader)
    while visited < counters.n_unbooked:
        row = builder.rules.ops[builder.unbooked[visited]]
        for link in range(row.first_successor, row.end_successor):
            unbook(builder, builder.placed[builder.rules.links[link]].leader)
        visited += 1


@routine
def settle_or_evict(builder: Builder) -> None:
    """Mend the changeovers that evictions have changed, the lowest leader first."""
    counters, unsettled = builder.counters[0], builder.unsettled
    while counters.n_unsettled:
        lowest = 0
        for index in range(1, counters.n_unsettled):
            lowest = index if unsettled[index] < unsettled[lowest] else lowest
        leader = unsettled[lowest]
        counters.n_unsettled -= 1
        unsettled[lowest] = unsettled[counters.n_unsettled]
        builder.flags[leader].is_unsettled = False
        if builder.placed[leader].is_settled and not settle(builder, leader):
            evict(builder, leader)


@routine
def unbook(builder: Builder, leader: int) -> None:
    """Take out this run alone. Its successors follow if `build` finds that they must."""
    run, counters, member = builder.placed[leader], builder.counters[0], leader
    if not run.is_booked or is_fixed(builder, leader):
        return
    _account_for(builder, leader, _REMOVE)
    if is_marked(builder, leader):
        _account_for_changeover(builder, leader, _REMOVE)
        run.is_settled, run.changeover = False, 0
        run.attended_changeover = run.booked_changeover = 0
        mark = mark_after(builder, run.machine, run.start)
        after = run_at(builder, run.machine, mark)
        delete_mark(builder, run.machine, mark - 1)
        if after != NONE and not builder.flags[after].is_unsettled:
            builder.flags[after].is_unsettled = True
            builder.unsettled[counters.n_unsettled] = after
            counters.n_unsettled += 1
    while member != NONE:
        note_change(builder, member)
        if run.rank < counters.first_rank:
            _wish_to_stay(builder, member)
        builder.placed[member].is_booked = False
        builder.unbooked[counters.n_unbooked] = member
        counters.n_unbooked += 1
        member = builder.placed[member].next_member


@routine
def _wish_to_stay(builder: Builder, op: int) -> None:
    """Wish for its old turn, and for its old machine and workers unless it would end later."""
    run, wish, row = builder.placed[op], builder.wishes[op], builder.rules.ops[op]
    wish.key, wish.ends_by = run.start * KEYS_PER_TICK, run.end
    wish.machine, wish.worker = run.machine, run.worker
    wish.follower = wish.start = NONE
    wish.not_before = wish.wait = wish.hold = wish.postponements = 0
    if builder.rules.op_types[row.op_type].handover:
        for index in range(1, span_count(builder.shop, row.op_type)):
            builder.wished_attendants[row.first_attendant + index] = (
                attendant(builder, op, index) if run.leader == op else ANY
            )


@routine
def _account_for(builder: Builder, leader: int, sign: int) -> None:
    """Add a run to the totals, loads and timelines, or remove it. Its changeover is apart."""
    run, totals = builder.placed[leader], builder.totals[0]
    op_type = builder.rules.ops[leader].op_type
    totals.n_booked += sign * run.n_members
    totals.excess += sign * run.excess
    length = run_length(builder, leader, run.duration)
    is_timed = run.holds_resources > 0 and not is_fixed(builder, leader)  # else blocked beforehand
    if run.machine != NONE:
        has_capacity = builder.rules.resources[run.machine].capacity > 1
        end = run.end if is_timed and not has_capacity else run.start
        _use(builder, run.machine, run.start, end, length, sign)
        if has_capacity and run.holds_resources and run.end > run.start:
            change_load(builder, run.machine, run.start, run.end, sign)
    last = span_count(builder.shop, op_type) - 1
    for index in range(0 if run.worker == NONE else last + 1):
        begin, end = offsets(builder, op_type, index, run.duration, length)
        load, origin = end - begin, run.end - length if index == last else run.start
        begin, end = origin + begin, origin + end
        if builder.rules.op_types[op_type].can_pause:
            begin, end = run.start, run.end
        worker = builder.shop.n_machines + attendant(builder, leader, index)
        _use(builder, worker, begin, end if is_timed else begin, load, sign)


@routine
def _account_for_changeover(builder: Builder, leader: int, sign: int) -> None:
    """The machine's timeline needs no changeovers: `fit` keeps their room from the marks."""
    run = builder.placed[leader]
    note_change(builder, leader)
    builder.totals[0].changeover_time += sign * run.changeover
    builder.totals[0].excess += sign * run.changeover_excess
    if run.attended_changeover:
        worker, begins = builder.shop.n_machines + run.worker, run.start - run.booked_changeover
        _use(builder, worker, begins, run.start, run.attended_changeover, sign)


@routine
def _use(builder: Builder, resource: int, start: int, end: int, load: int, sign: int) -> None:
    if not builder.resources[resource].is_changed:
        builder.resources[resource].is_changed = True
        builder.changed_resources[builder.counters[0].n_changed_resources] = resource
        builder.counters[0].n_changed_resources += 1
    builder.loads[resource] += sign * load
    if sign > 0:
        occupy(builder.timelines, resource, start, end)
    else:
        release(builder.timelines, resource, start, end)
