"""What a run that has begun asks of its resources. Its row counts, whatever the rules say."""

from dataclasses import replace

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.spans import Span


def as_it_ran(row: Assignment, operation: Operation, size: int) -> tuple[Assignment, Operation]:
    """Return a row and an operation that agree, for the part of a run of `size` from time 0 on.

    Nobody records the interventions, so they keep their planned offsets, as far as the run lasts.
    One that closes the operation moves with the end.
    """
    length, workers = row.end - row.start, row.workers
    alone = operation.duration_on(row.machine, row.worker) or operation.duration
    planned = alone + (size - 1) * operation.extra_time
    is_relieved = operation.is_attended_throughout and len(workers) == 2
    can_pause = operation.can_pause and not is_relieved and row.start >= 0
    can_wait = operation.can_wait and not operation.is_attended_throughout and bool(workers)
    duration = min(planned, length) if can_wait or operation.can_pause else length
    spans: list[Span] = []
    if is_relieved:  # when the colleague took over is not known
        spans, duration = [(0, 0), (0, length)], length
    elif workers and not operation.is_attended_throughout:
        spans = _fitted(list(operation.attendance), alone, duration)
    if cut := min(max(0, -row.start), length):
        waits = length - duration if can_wait else 0
        spans[-1:] = [(a + waits, b + waits) for a, b in spans[-1:]]
        spans = [(max(0, a - cut), max(0, b - cut)) for a, b in spans]
        duration, can_wait = length - cut, False
    if row.start < 0:
        row = replace(row, start=0, end=max(0, row.end))
    if len(row.attendants) != len(spans) and row.attendants:  # the operation has been edited
        row = replace(row, attendants=())
    if row.helpers and (can_pause or not workers):  # likewise
        row = replace(row, helpers=())
    return row, replace(
        operation,
        duration=round(duration, 9),
        machines=() if row.machine is None else (row.machine,),
        workers=row.workers,
        modes=(),
        attendance=spans,
        can_wait=can_wait,
        can_pause=can_pause,
        handover=operation.handover or bool(row.handed_over),
        max_batch=max(operation.max_batch, size),
        extra_time=0,
        min_gap=0,
        max_gap=None,
        max_gap_from=(),
        helpers=[[helper] for helper in row.helpers],
    )


def _fitted(spans: list[Span], planned: float, duration: float) -> list[Span]:
    """Return the interventions of a planned duration, within another."""
    closing = []
    if spans and spans[-1][1] >= planned - TOLERANCE / 1000:
        start, end = spans.pop()
        closing = [(max(0, round(duration - (end - start), 9)), round(duration, 9))]
    limit = closing[0][0] if closing else round(duration, 9)
    return [(min(a, limit), min(b, limit)) for a, b in spans] + closing
