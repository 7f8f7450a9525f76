"""Booking a run on its resources, and removing it again."""

from drfjssp_pymoo.kernels.builder.changeovers import (
    changeover_between,
    has_room,
    is_in_sequence,
    run_at,
)
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import is_fixed
from drfjssp_pymoo.kernels.builder.sorted_lists import delete_entry, entry_after, insert_entry
from drfjssp_pymoo.kernels.builder.state import CHANGEOVER_USE, Builder
from drfjssp_pymoo.kernels.builder.transaction import note_change
from drfjssp_pymoo.kernels.builder.use_index import user_at, uses_from
from drfjssp_pymoo.kernels.builder.uses import GIVE_BACK, TAKE, apply_use, time_uses
from drfjssp_pymoo.kernels.jit import TRUE, ZERO, routine


@routine
def book(builder: Builder, head: int) -> None:
    """Book a run whose head holds its place. A fixed run gets its changeover later."""
    run, totals, member = builder.runs[head], builder.totals[0], head
    while member != NONE:
        row = builder.runs[member]
        row.machine, row.worker, row.start, row.end = run.machine, run.worker, run.start, run.end
        row.is_booked, row.booking_index = True, totals.booking_index
        totals.booking_index += 1
        member = row.next_member
    totals.horizon = max(totals.horizon, run.end)
    time_uses(builder, head)
    _account_for(builder, head, TAKE)
    if is_in_sequence(builder, head):
        entry = entry_after(builder, run.machine, run.start)
        after = run_at(builder, run.machine, entry)
        insert_entry(builder, run.machine, entry, run.start, head)
        if after != NONE and builder.runs[after].has_changeover:
            update_changeover(builder, after)
        if not is_fixed(builder, head):
            update_changeover(builder, head)


@routine
def remove(builder: Builder, op: int) -> None:
    """Take out the operation's run alone. Its successors follow if `build` finds that they must."""
    head = member = builder.runs[op].batch_head
    run, counters = builder.runs[head], builder.counters[0]
    if not run.is_booked or is_fixed(builder, head):
        return
    if is_in_sequence(builder, head):
        _set_changeover(builder, head, ZERO, ZERO, TRUE)
        run.has_changeover = False
        entry = entry_after(builder, run.machine, run.start)
        after = run_at(builder, run.machine, entry)
        delete_entry(builder, run.machine, entry - 1)
        if after != NONE and not builder.op_notes[after].is_stale:
            builder.op_notes[after].is_stale = True
            builder.stale[counters.n_stale] = after
            counters.n_stale += 1
    _account_for(builder, head, GIVE_BACK)
    while member != NONE:
        note_change(builder, member)
        builder.runs[member].is_booked = False
        builder.removed[counters.n_removed] = member
        counters.n_removed += 1
        member = builder.runs[member].next_member


@routine
def remove_with_successors(builder: Builder, op: int) -> None:
    """Take out the operation's run, and all that wait for it by way of booked runs."""
    counters = builder.counters[0]
    visited = counters.n_removed
    remove(builder, op)
    while visited < counters.n_removed:
        row = builder.rules.ops[builder.removed[visited]]
        for link in range(row.first_successor, row.end_successor):
            remove(builder, builder.rules.links[link])
        visited += 1


@routine
def remove_to_regroup(builder: Builder, op: int) -> None:
    """Take out a run whose members are to change. A cycle shows only among removed runs."""
    if builder.rules.may_deadlock:
        remove_with_successors(builder, op)
    else:
        remove(builder, op)


@routine
def remove_during(builder: Builder, resource: int, start: int, end: int) -> None:
    """Take out each run that uses the resource within this span, in the committed schedule."""
    first, last = uses_from(builder, resource, start - builder.resource_notes[resource].longest_use)
    for entry in range(first, last):
        use = builder.committed.uses[builder.entries[entry].value]
        if use.start >= end:
            return
        if use.end > start:
            remove(builder, user_at(builder, entry))


@routine
def update_changeover(builder: Builder, head: int) -> bool:
    """Give a run in a sequence the changeover that it needs now. Return false if that has no room.

    A fixed run cannot move, so then its changeover becomes a violation.
    """
    run, is_pinned = builder.runs[head], is_fixed(builder, head)
    before = run_at(builder, run.machine, entry_after(builder, run.machine, run.start) - 2)
    changeover, attended = changeover_between(builder, run.machine, before, head)
    attended = 0 if run.worker == NONE else attended
    if is_pinned and run.start <= builder.rules.now:  # it is in the totals from the start
        changeover = attended = 0
    fits = has_room(builder, head, changeover, attended)
    if fits or is_pinned:
        _set_changeover(builder, head, changeover, attended, fits)
    return fits or is_pinned


@routine
def update_stale_changeovers(builder: Builder) -> None:
    """Mend the changeovers that removals have changed, the lowest head first."""
    counters, stale = builder.counters[0], builder.stale
    while counters.n_stale:
        lowest = 0
        for index in range(1, counters.n_stale):
            lowest = index if stale[index] < stale[lowest] else lowest
        head = stale[lowest]
        counters.n_stale -= 1
        stale[lowest] = stale[counters.n_stale]
        builder.op_notes[head].is_stale = False
        if builder.runs[head].has_changeover and not update_changeover(builder, head):
            remove_with_successors(builder, head)


@routine
def _set_changeover(builder: Builder, head: int, ticks: int, attended: int, fits: bool) -> None:
    """The machine's timeline needs no changeovers, since `fit` keeps their room in the sequence."""
    run, totals = builder.runs[head], builder.totals[0]
    index, violation = builder.rules.ops[head].first_use + CHANGEOVER_USE, 0 if fits else ticks
    note_change(builder, head)
    totals.changeover_time += ticks - run.changeover
    totals.violation += violation - run.changeover_violation
    run.has_changeover, run.changeover, run.changeover_violation = True, ticks, violation
    apply_use(builder, index, GIVE_BACK)
    use = builder.uses[index]
    use.resource = builder.shop.n_machines + run.worker if attended else NONE
    use.start, use.end, use.load = run.start - (attended if fits else 0), run.start, attended
    apply_use(builder, index, TAKE)


@routine
def _account_for(builder: Builder, head: int, sign: int) -> None:
    """TAKE or GIVE_BACK a run's uses and totals. `_set_changeover` does its changeover's."""
    run, totals = builder.runs[head], builder.totals[0]
    totals.n_booked += sign * run.n_members
    totals.violation += sign * run.violation
    for use in range(builder.rules.ops[head].first_use, builder.rules.ops[head].end_use):
        apply_use(builder, use, sign)
