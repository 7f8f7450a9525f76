"""When machines and workers are not there."""

import math

from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.spans import Span, merged

_MOST_SHIFTS_DRAWN = 60_000  # beyond this each is far thinner than a pixel


def downtime(resource: Machine | Worker, start: float, end: float) -> list[Span]:
    """Return the resource's downtime between two times."""
    return merged((max(a, start), min(b, end)) for a, b in resource.downtime)


def off_shift(instance: Instance, end: float) -> list[list[Span]]:
    """Return each worker's time off shift from 0 to `end`; none if it is too much to draw."""
    weeks = math.ceil((end + instance.week_offset) / instance.week)
    if weeks * sum(len(worker.shifts) for worker in instance.workers) > _MOST_SHIFTS_DRAWN:
        return [[] for _ in instance.workers]
    spans = []
    for worker in instance.workers:
        gaps = _weekly_gaps(worker, instance.week)
        mondays = (week * instance.week - instance.week_offset for week in range(weeks))
        repeated = ((monday + a, monday + b) for monday in mondays for a, b in gaps) if gaps else ()
        spans.append(merged(((max(a, 0), min(b, end)) for a, b in repeated), slack=1e-9))
    return spans


def available(instance: Instance, resource: Machine | Worker, start: float, end: float) -> float:
    """Return how long the resource is there between two times."""
    gaps = _weekly_gaps(resource, instance.week) if isinstance(resource, Worker) else []

    def on_shift_until(time: float) -> float:
        weeks, rest = divmod(time + instance.week_offset, instance.week)
        return time - sum(weeks * (b - a) + min(max(rest - a, 0), b - a) for a, b in gaps)

    lost = sum(on_shift_until(b) - on_shift_until(a) for a, b in downtime(resource, start, end))
    return on_shift_until(end) - on_shift_until(start) - lost


def _weekly_gaps(worker: Worker, week: float) -> list[Span]:
    """The time between shifts, from one Monday 00:00 to the next."""
    if not worker.shifts:
        return []
    shifts = merged(
        (max(a - earlier, 0), min(b - earlier, week))
        for a, b in worker.shifts
        for earlier in (0, week)
    )
    edges = [0, *(edge for shift in shifts for edge in shift), week]
    return merged(zip(edges[::2], edges[1::2], strict=True))
