"""When a run may start. Order, releases and gaps are all arcs, as in `model.ticked.Arc`."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER


@routine
def is_ready(builder: Builder, op: int) -> bool:
    """Whether all the operation's predecessors are booked."""
    row = builder.rules.ops[op]
    for link in range(row.first_predecessor, row.end_predecessor):
        if not builder.runs[builder.rules.links[link]].is_booked:
            return False
    return True


@inlined
def _origin(builder: Builder, arc: int) -> int:
    """The time from which an arc's lags count."""
    row = builder.rules.arcs[arc]
    origin = row.release
    for link in range(row.first_before, row.end_before):
        origin = max(origin, builder.runs[builder.rules.links[link]].end)
    return origin


@routine
def start_window(builder: Builder, op: int) -> tuple[int, int]:
    """The earliest and latest start of an operation that is ready."""
    earliest, latest = builder.rules.now, NEVER
    for arc in range(builder.rules.ops[op].first_arc, builder.rules.ops[op].end_arc):
        origin, row = _origin(builder, arc), builder.rules.arcs[arc]
        earliest, latest = max(earliest, origin + row.min_lag), min(latest, origin + row.max_lag)
    return earliest, latest


@routine
def run_window(builder: Builder, head: int) -> tuple[int, int]:
    """The earliest and latest start that suit every member. The first is NEVER if one waits."""
    earliest = max(builder.requests[head].not_before, builder.op_notes[head].postponed_until)
    latest, member = NEVER, head
    while member != NONE:
        if not is_ready(builder, member):
            return NEVER, NEVER
        own_earliest, own_latest = start_window(builder, member)
        earliest, latest = max(earliest, own_earliest), min(latest, own_latest)
        member = builder.runs[member].next_member
    return earliest, latest


@routine
def expired_predecessor(builder: Builder, head: int, start: int) -> tuple[int, int]:
    """The predecessor that most holds a run back from starting this late, and when it must end.

    It is NONE if that is a release.
    """
    rules, member, tightest, latest = builder.rules, head, 0, NEVER
    while member != NONE:
        for arc in range(rules.ops[member].first_arc, rules.ops[member].end_arc):
            if _origin(builder, arc) + rules.arcs[arc].max_lag < latest:
                tightest, latest = arc, _origin(builder, arc) + rules.arcs[arc].max_lag
        member = builder.runs[member].next_member
    last, row = NONE, rules.arcs[tightest]
    for other in rules.links[row.first_before : row.end_before]:
        last = other if last == NONE or builder.runs[other].end > builder.runs[last].end else last
    return last, start - row.max_lag


@routine
def may_stay(builder: Builder, op: int) -> bool:
    """Whether a booked operation keeps its lags, and is ready no sooner than when it was booked."""
    run, (earliest, latest) = builder.runs[op], start_window(builder, op)
    return (
        run.ready <= earliest <= run.start <= latest and not builder.runs[run.batch_head].violation
    )
