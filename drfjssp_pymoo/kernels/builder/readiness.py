"""When a run is ready: precedence, releases, and the least and most gaps."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import NEVER


@routine
def is_ready(builder: Builder, op: int) -> bool:
    """Whether all the operation's predecessors are booked."""
    row = builder.rules.ops[op]
    for link in range(row.first_predecessor, row.end_predecessor):
        if not builder.placed[builder.rules.links[link]].is_booked:
            return False
    return True


@routine
def start_window(builder: Builder, op: int) -> tuple[int, int]:
    """The earliest and latest start of an operation that is ready."""
    row = builder.rules.ops[op]
    first_end, last_end = NEVER, row.release
    for link in range(row.first_predecessor, row.end_predecessor):
        end = builder.placed[builder.rules.links[link]].end
        first_end, last_end = min(first_end, end), max(last_end, end)
    gaps = builder.rules.op_types[row.op_type]
    earliest = max(builder.rules.now, last_end + gaps.min_gap)
    if gaps.max_gap == NEVER:
        return earliest, NEVER
    return earliest, (last_end if row.is_first else first_end) + gaps.max_gap


@routine
def run_window(builder: Builder, leader: int) -> tuple[int, int]:
    """The earliest and latest start that suit every member. The first is NEVER if one waits."""
    earliest, latest, member = builder.wishes[leader].not_before, NEVER, leader
    while member != NONE:
        if not is_ready(builder, member):
            return NEVER, NEVER
        own_earliest, own_latest = start_window(builder, member)
        earliest, latest = max(earliest, own_earliest), min(latest, own_latest)
        member = builder.placed[member].next_member
    return earliest, latest


@routine
def expired_predecessor(builder: Builder, op: int, start: int) -> int:
    """The predecessor that must end later if the operation is to start then, or NONE.

    Within a job it is the one that ends first. A first operation's gap counts from the last.
    """
    row, found = builder.rules.ops[op], NONE
    for link in range(row.first_predecessor, row.end_predecessor):
        other = builder.rules.links[link]
        lead = 0 if found == NONE else builder.placed[other].end - builder.placed[found].end
        if found == NONE or (lead > 0 if row.is_first else lead < 0):
            found = other
    return found if start > start_window(builder, op)[1] else NONE


@routine
def may_stay(builder: Builder, op: int, old_end: int, end: int) -> bool:
    """Whether a booked operation keeps its gaps, and is ready no sooner, if a predecessor moves."""
    run, gaps = builder.placed[op], builder.rules.op_types[builder.rules.ops[op].op_type]
    if builder.placed[run.leader].excess or not gaps.min_gap <= run.start - end <= gaps.max_gap:
        return False
    return end >= old_end or start_window(builder, op)[0] > old_end + gaps.min_gap
