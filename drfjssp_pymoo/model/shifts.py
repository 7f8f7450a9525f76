"""When resources are on shift, in the user's unit: weekly shifts, dated shifts and summer time."""

import math
from collections.abc import Iterable, Sequence
from datetime import timedelta
from itertools import pairwise

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.limits import MAX_WEEKS
from drfjssp_pymoo.model.resources import Resource, has_shifts
from drfjssp_pymoo.model.spans import Span, intersection, merged

TickSpan = tuple[int, int]


def real_time(instance: Instance, local: float) -> float:
    """Return the time at which the clock on the wall is `local` ahead of where it was at time 0."""
    if instance.start is None or not instance.timezone:
        return local
    try:
        hours = local / UNITS_PER_HOUR[instance.unit]
        return instance.from_clock(instance.start + timedelta(hours=hours))
    except (OverflowError, InputError):  # beyond the year 9999 no summer time is known
        return local


def local_day(instance: Instance, time: float) -> int:
    """Return the day of a time, counted from the Monday of the week that holds time 0."""
    if instance.start is None or not instance.timezone:
        return math.floor((time + instance.week_offset + TOLERANCE) * 7 / instance.week)
    return (instance.to_clock(time).date() - instance.start.date()).days + instance.start.weekday()


def shift_spans(instance: Instance, resource: Resource, start: float, end: float) -> list[Span]:
    """Return the parts of [start, end) in which a resource is on shift. Downtime is not counted."""
    if not has_shifts(resource):
        return merged([(start, end)])
    week, offset = instance.week, instance.week_offset
    replaced = {local_day(instance, opening) for opening, _ in resource.dated_shifts}
    # A shift lasts at most a week, and summer time moves it by far less than another.
    weeks = range(math.floor((start + offset) / week) - 2, math.floor((end + offset) / week) + 2)
    weekly = [
        (real_time(instance, k * week + a - offset), real_time(instance, k * week + b - offset))
        for a, b in resource.shifts
        for k in weeks
        if 7 * k + math.floor((a + TOLERANCE) * 7 / week) not in replaced
    ]
    return intersection(merged([*weekly, *resource.dated_shifts], TOLERANCE / 1000), [(start, end)])


def common_shift_spans(
    instance: Instance, resources: Iterable[Resource], start: float, end: float
) -> list[Span]:
    """Return the parts of [start, end) in which all of these resources are on shift."""
    spans = merged([(start, end)])
    for resource in resources:
        spans = intersection(spans, shift_spans(instance, resource, start, end))
    return spans


def end_of_work(
    instance: Instance, resources: Sequence[Resource], start: float, work: float
) -> float | None:
    """Return when work that pauses off shift is done, or None if the shifts do not suffice."""
    if work == 0 or not any(map(has_shifts, resources)):
        return start + work
    for first, last in pairwise(start + k * instance.week for k in range(MAX_WEEKS + 1)):
        for a, b in common_shift_spans(instance, resources, first, last):
            if work <= b - a + TOLERANCE / 1000:
                return a + work
            work -= b - a
    return None
