"""The checker's own calendar. It works day by day, apart from the one that searches use."""

import math
from bisect import bisect_right
from collections.abc import Sequence

from drfjssp_pymoo.model.checker.violation import is_before, slack
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.limits import MAX_WEEKS
from drfjssp_pymoo.model.resources import Resource, has_shifts
from drfjssp_pymoo.model.shifts import local_day, real_time
from drfjssp_pymoo.model.spans import Span, intersection, merged


class Roster:
    """Tells when the resources of an instance are on shift."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._week = instance, instance.week
        self._windows: dict[tuple[int, int], list[Span]] = {}
        self._dates: dict[int, set[int]] = {}

    def first_time_off(self, resource: Resource, start: float, end: float) -> float | None:
        """Return the first time in [start, end) at which the resource is off shift, if any."""
        time = start
        for _ in range(MAX_WEEKS):
            windows = self._around(resource, math.floor(time / self._week))
            index = bisect_right(windows, (time + slack(time), math.inf)) - 1
            if index < 0 or not is_before(time, windows[index][1]):
                return time
            time = windows[index][1]
            if not is_before(time, end):
                break
        return None

    def on_shift(self, resources: Sequence[Resource], start: float, end: float) -> list[Span]:
        """Return the parts of [start, end) in which all these resources are on shift."""
        common = merged([(start, end)])
        for resource in filter(has_shifts, resources):
            weeks = range(math.floor(start / self._week), math.floor(end / self._week) + 1)
            own = merged(span for week in weeks for span in self._around(resource, week))
            common = intersection(common, own)
        return common

    def _around(self, resource: Resource, week: int) -> list[Span]:
        """Return merged shifts, among them all that touch the given week after time 0."""
        key = id(resource), week
        if key not in self._windows:
            instance, day_length = self._instance, self._week / 7
            if id(resource) not in self._dates:
                self._dates[key[0]] = {local_day(instance, a) for a, _ in resource.dated_shifts}
            spans, offset = list(resource.dated_shifts), instance.week_offset
            for start, end in resource.shifts:
                weekday = math.floor((start + TOLERANCE) / day_length)
                for monday in range(7 * week - 14, 7 * week + 21, 7):
                    if monday + weekday not in self._dates[key[0]]:
                        local = monday * day_length - offset
                        spans.append(
                            (real_time(instance, local + start), real_time(instance, local + end))
                        )
            self._windows[key] = merged(spans, TOLERANCE)
        return self._windows[key]
