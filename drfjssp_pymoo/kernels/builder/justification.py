"""Right justification (Valls et al. 2005): how late each run could start, for the same makespan.

Booking all runs again in the order of those starts seldom lengthens a schedule, and often shortens
it. They are only an order, so they may ignore shifts, gaps and changeovers.
"""

from drfjssp_pymoo.kernels.builder.availability import free_until
from drfjssp_pymoo.kernels.builder.booking import remove
from drfjssp_pymoo.kernels.builder.queue import pop, push
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import is_fixed
from drfjssp_pymoo.kernels.builder.state import CHANGEOVER_USE, Builder
from drfjssp_pymoo.kernels.builder.uses import GIVE_BACK, TAKE, apply_use
from drfjssp_pymoo.kernels.jit import routine


@routine
def remove_justified(builder: Builder) -> None:
    """Take out every run, and make its latest start its priority."""
    runs, requests, makespan = builder.runs, builder.requests, 0
    for op in range(len(runs)):
        makespan = max(makespan, runs[op].end)
        requests[op].priority = runs[op].start
        if runs[op].batch_head == op and not is_fixed(builder, op):
            # The last to end goes first, and one of no length before those that end with it.
            requests[op].priority = -runs[op].end - 0.5 * (runs[op].start == runs[op].end)
            push(builder, op)
    while builder.counters[0].n_queued:
        head = pop(builder)
        requests[head].priority = runs[head].start + _shift_right(builder, head, makespan)
    for op in range(len(runs)):
        remove(builder, op)


@routine
def _shift_right(builder: Builder, head: int, makespan: int) -> int:
    """Move a run's uses as far as its successors and the others' uses allow; return how far."""
    rules, row = builder.rules, builder.rules.ops[head]
    shift = _slack(builder, head, makespan)
    if shift == 0:
        return 0
    for index in range(row.first_use, row.end_use):
        if _moves(builder, head, index):
            apply_use(builder, index, GIVE_BACK)
    index = row.first_use
    while index < row.end_use and shift:
        use, index = builder.uses[index], index + 1
        if _moves(builder, head, index - 1):
            until = free_until(builder, use.resource, use.start + shift, rules.units[index - 1])
            if until < use.end + shift:
                shift, index = max(0, until - use.end), row.first_use
    for index in range(row.first_use, row.end_use):
        if _moves(builder, head, index):
            builder.uses[index].start += shift
            builder.uses[index].end += shift
            apply_use(builder, index, TAKE)
    return shift


@routine
def _moves(builder: Builder, head: int, index: int) -> bool:
    use, changeover = builder.uses[index], builder.rules.ops[head].first_use + CHANGEOVER_USE
    return use.resource != NONE and use.start < use.end and index != changeover


@routine
def _slack(builder: Builder, head: int, makespan: int) -> int:
    """The time from a run's end to the latest start of its first successor."""
    rules, member, end = builder.rules, head, makespan
    while member != NONE:
        row = rules.ops[member]
        end = min(end, row.latest_end)
        for successor in rules.links[row.first_successor : row.end_successor]:
            end = min(end, int(builder.requests[builder.runs[successor].batch_head].priority))
        member = builder.runs[member].next_member
    return max(0, end - builder.runs[head].end)
