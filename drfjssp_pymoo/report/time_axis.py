"""The time axis of gantt.png, with clock times and folded nights."""

import math
from datetime import timedelta
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.report import colours, wording
from drfjssp_pymoo.report.layout import GanttLayout

_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48)
_TICK_INCHES = 1.2  # the room for a date
_HOUR_INCHES = 0.5  # and for a time of day


class TimeAxis:
    """Maps times to inches along an axis that is `width` inches long."""

    def __init__(self, layout: GanttLayout, width: float) -> None:
        self.instance, self.end = layout.schedule.instance, layout.end
        self.folds = layout.folds if layout.starts_folded else []
        times, places = layout.axis if self.folds else ([0.0], [0.0])
        far = 100 * self.end  # a user may set limits beyond the plan
        self._times = np.array([-far, *times, times[-1] + far])
        self._inches = np.array([-far, *places, places[-1] + far])
        self._scale = width / self.inches(self.end)  # inches a unit of time, outside the folds
        self._inches *= self._scale

    def inches(self, times: Any) -> Any:
        return np.interp(times, self._times, self._inches)

    def times(self, inches: Any) -> Any:
        return np.interp(inches, self._inches, self._times)

    def middle(self, start: float, end: float) -> float:
        """Return the time that is drawn halfway between two."""
        return float(self.times(self.inches([start, end]).mean()))

    def apply(self, axes: Axes) -> None:
        """Give the axes this scale, its limits and its ticks."""
        instance = self.instance
        if self.folds:
            axes.set_xscale("function", functions=(self.inches, self.times))
        axes.set_xlim(0, self.end)
        axes.tick_params(axis="x", labelsize=9)
        if not instance.has_weekdays:
            axes.xaxis.set_major_locator(MaxNLocator(14, steps=[1, 2, 5, 10]))
            axes.set_xlabel(wording.with_unit("Time", instance.unit))
            return
        dated = self._mornings() if self.folds else self._round_times(_TICK_INCHES)
        axes.set_xticks(dated)
        axes.xaxis.set_major_formatter(
            FuncFormatter(lambda time, _: "\n".join(wording.day_and_time(instance, time)[::-1]))
        )
        if self.folds:  # without these, nothing would tell the time within a day
            hours = self._fitting(self._unfolded_times(_HOUR_INCHES), dated, _HOUR_INCHES)
            clocks = [wording.day_and_time(instance, time)[1] for time in hours]
            axes.set_xticks(hours, clocks, minor=True, fontsize=9, color=colours.DOWNTIME)

    def _mornings(self) -> list[float]:
        """Return the ends of the folds and the round times outside them, as far as they fit."""
        mornings = [end for _, end in self.folds if end < self.end]
        return self._fitting([*mornings, *self._unfolded_times(_TICK_INCHES)], [], _TICK_INCHES)

    def _fitting(self, times: list[float], taken: list[float], room: float) -> list[float]:
        """Return those of the times that find `room` inches beside the taken and earlier ones."""
        ticks: list[float] = []
        for time in times:
            if np.all(abs(self.inches([*taken, *ticks]) - self.inches(time)) >= 0.99 * room):
                ticks.append(time)
        return sorted(ticks)

    def _unfolded_times(self, room: float) -> list[float]:
        return [t for t in self._round_times(room) if not any(a <= t <= b for a, b in self.folds)]

    def _round_times(self, room: float) -> list[float]:
        instance = self.instance
        hour = UNITS_PER_HOUR[instance.unit]
        least = room / self._scale / hour
        hours = next((step for step in _TICK_HOURS if step >= least), 168 * math.ceil(least / 168))
        times = np.arange(-instance.week_offset % (hours * hour), self.end, hours * hour)
        if instance.start is None:
            return list(times)
        # Round on the clock, which may have been put forward or back since the start.
        clocks = (instance.start + timedelta(hours=time / hour) for time in times)
        return [time for time in map(instance.from_clock, clocks) if time <= self.end]
