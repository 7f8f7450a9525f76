"""Nights and weekends, which a chart can fold into thin strips."""

from bisect import bisect_right
from collections.abc import Sequence

from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.resources import Resource, has_shifts
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.shifts import shift_spans
from drfjssp_pymoo.model.spans import Span, merged
from drfjssp_pymoo.report import absence, findings

_SHORTEST_FOLD_HOURS = 4  # a lunch break stays as it is
_SEEN_HOURS = 2  # of a run that begins out of hours
# As wide as this on the axis, a fold still shows what runs on through it.
_NIGHT_STRIP_HOURS = 1
_WEEKEND_STRIP_HOURS = 2


def quiet_times(schedule: Schedule, end: float) -> list[Span]:
    """Return the long stretches before `end` in which nobody is on shift and nothing new happens.

    The start of a run out of hours, and the work of a person who has no shifts, stay unfolded.
    """
    instance = schedule.instance
    hour = UNITS_PER_HOUR[instance.unit]
    rostered: list[Resource] = [worker for worker in instance.workers if has_shifts(worker)]
    rostered = rostered or [machine for machine in instance.machines if has_shifts(machine)]
    if not rostered or not absence.can_draw_shifts(instance, end):
        return []
    open_hours = merged(span for each in rostered for span in shift_spans(instance, each, 0, end))
    in_use = list(open_hours)
    for run in schedule.runs():
        row = run.row
        in_use += [(part.start, part.end) for part in findings.attended_parts(schedule, run)]
        opened = bisect_right(open_hours, row.start + TOLERANCE, key=lambda span: span[0])
        if row.machine is not None and (not opened or open_hours[opened - 1][1] <= row.start):
            in_use.append((row.start, min(row.end, row.start + _SEEN_HOURS * hour)))
    shortest = _SHORTEST_FOLD_HOURS * hour
    return [(a, b) for a, b in absence.gaps(in_use, 0, end) if b - a >= shortest]


def folded_axis(folds: Sequence[Span], unit: str) -> tuple[list[float], list[float]]:
    """Return time 0 and the edges of the folds, and where each lies on an axis that has them.

    The axis is linear between two of these times, and keeps to scale beyond the last.
    """
    hour = UNITS_PER_HOUR[unit]
    times, places = [0.0], [0.0]
    for start, end in folds:
        opening = places[-1] + start - times[-1]
        strip = _WEEKEND_STRIP_HOURS if end - start > 24 * hour else _NIGHT_STRIP_HOURS
        times += [start, end]
        places += [opening, opening + strip * hour]
    return times, places
