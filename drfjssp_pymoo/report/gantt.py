"""gantt.png: machines above, workers' interventions below, one colour a job."""

import math
from collections.abc import Sequence
from statistics import median
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, MaxNLocator

from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance, Machine, Worker
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import absence, colours, findings, wording
from drfjssp_pymoo.report.canvas import Picture, as_typed

_WIDTH = 14  # inches, as are the next four
_PLOT_WIDTH = 12.5  # about what the lanes' names leave
_LANE = 0.4
_ALL_LANES = 16
_LETTER = 0.066
_MOST_JOBS_IN_LEGEND = 20
_LEGEND_LETTERS = 190  # in a row
_TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48)

_OFF_SHIFT = {"facecolor": colours.OFF_SHIFT, "linewidth": 0}
_DOWNTIME = {"facecolor": colours.DOWNTIME, "edgecolor": "white", "hatch": "xxx", "linewidth": 0}
_ATTENDED = {"facecolor": colours.INK, "linewidth": 0}
_BLOCKED = {"facecolor": "#ffffffb0", "edgecolor": "#8b949e", "hatch": "////", "linewidth": 0}
_LABEL: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "fontsize": 7.5,
    "color": colours.INK,
    "in_layout": False,
    "clip_on": True,
}
_LATE: dict[str, Any] = {"color": colours.LATE, "marker": "v", "linestyle": "", "markersize": 5}
_NOW: dict[str, Any] = {"color": colours.INK, "linestyle": "--", "linewidth": 1}


class _Bar(NamedTuple):
    lane: int
    start: float
    end: float
    job: str = ""
    operation: int = 0


class GanttChart:
    """Draws a schedule on its `figure`."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.instance = instance = schedule.instance
        self.end = 1.01 * schedule.value("makespan") or 1
        self.colour = colours.job_colours([job.name for job in instance.jobs])
        self.legend: dict[str, Artist] = {}
        lanes = [len(group) for group in (instance.machines, instance.workers) if group]
        self.lane_inches = min(_LANE, _ALL_LANES / sum(lanes))
        heights = [max(_LANE, count * self.lane_inches) for count in lanes]
        self.figure = Picture(
            (_WIDTH, sum(heights) + 1.7), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.12)
        )
        panels = self.figure.subplots(len(lanes), sharex=True, squeeze=False, height_ratios=heights)
        self._machines(panels[0, 0])
        if instance.workers:
            self._workers(panels[1, 0])
        _time_axis(panels[-1, 0], instance, self.end)
        title = ": ".join(
            filter(None, [wording.shortened(instance.name, 70), wording.size(instance)])
        )
        panels[0, 0].set_title(title, loc="left", fontsize=11, **as_typed())
        self._legend()
        self.figure.align_ylabels()

    def _machines(self, axes: Axes) -> None:
        schedule = self.schedule
        lane = self._lanes(axes, "Machines", self.instance.machines)
        runs = [_Bar(lane[r.machine], r.start, r.end, r.job, r.operation) for r in schedule]
        self._work(axes, runs)
        blocked, attended = [], []
        for row in schedule:
            if span := findings.waiting(schedule, row):
                blocked.append(_Bar(lane[row.machine], *span))
            attended += [_Bar(lane[row.machine], *span) for span in schedule.interventions(row)]
        self._shade(axes, "waits for its worker", blocked, _BLOCKED, -0.38, 0.38)
        if self._is_roomy(median(run.end - run.start for run in runs)):
            self._shade(axes, "worker needed", attended, _ATTENDED, 0.29, 0.38)
        late = findings.late_jobs(schedule)
        if last_runs := {run.job: run for run in runs if run.job in late}.values():
            xs, ys = [run.end for run in last_runs], [run.lane - 0.38 for run in last_runs]
            self.legend["ends late"] = axes.plot(xs, ys, **_LATE)[0]

    def _workers(self, axes: Axes) -> None:
        away = absence.off_shift(self.instance, self.end)
        spans = [_Bar(lane, *span) for lane, own in enumerate(away) for span in own]
        self._shade(axes, "off shift", spans, _OFF_SHIFT)
        lane = self._lanes(axes, "Workers", self.instance.workers)
        interventions = [
            _Bar(lane[row.worker], start, end, row.job, row.operation)
            for row in self.schedule
            if row.worker is not None
            for start, end in self.schedule.interventions(row)
        ]
        self._work(axes, interventions)

    def _lanes(
        self, axes: Axes, title: str, resources: Sequence[Machine | Worker]
    ) -> dict[str, int]:
        """Name the lanes and shade their downtime; return each resource's lane."""
        named = range(0, len(resources), math.ceil(0.16 / self.lane_inches))
        names = [wording.shortened(resources[lane].name, 28) for lane in named]
        axes.set_yticks(named, names, fontsize=9, **as_typed())
        axes.set_ylim(len(resources) - 0.5, -0.5)
        axes.set_ylabel(title)
        axes.tick_params(length=0)
        axes.grid(axis="x", color=colours.GRID)
        axes.set_axisbelow(True)
        axes.spines[:].set_color(colours.GRID)
        down = [
            _Bar(lane, *span)
            for lane, resource in enumerate(resources)
            for span in absence.downtime(resource, 0, self.end)
        ]
        self._shade(axes, "downtime", down, _DOWNTIME)
        if self.instance.now:
            axes.axvline(self.instance.now, zorder=4, **_NOW)
            self.legend["now"] = Line2D([], [], **_NOW)
        return {resource.name: lane for lane, resource in enumerate(resources)}

    def _is_roomy(self, length: float) -> bool:
        """Whether a bar of this length is large enough to carry an outline or a mark."""
        return self.lane_inches > 0.1 and length / self.end * _PLOT_WIDTH > 0.04

    def _work(self, axes: Axes, bars: Sequence[_Bar]) -> None:
        fills = [self.colour[bar.job] for bar in bars]
        # An outline in the bar's own colour keeps a very short one in sight.
        edges = ["white" if self._is_roomy(b.end - b.start) else self.colour[b.job] for b in bars]
        style = {"facecolors": fills, "edgecolors": edges, "linewidths": 0.5}
        axes.add_collection(_rectangles(bars, -0.38, 0.38, style), autolim=False)
        if self.lane_inches >= 0.15:
            for bar in bars:
                self._label(axes, bar)

    def _label(self, axes: Axes, bar: _Bar) -> None:
        """Write as much as fits on a bar: job and operation, the job, or the job upright."""
        width = (bar.end - bar.start) / self.end * _PLOT_WIDTH
        name = wording.visible(bar.job)
        choices = [(f"{name} ({bar.operation})", 0, width), (name, 0, width)]
        if width > 1.4 * _LETTER:
            choices.append((name, 90, 0.76 * self.lane_inches))
        for text, angle, room in choices:
            if len(text) * _LETTER <= room:
                middle = (bar.start + bar.end) / 2
                axes.text(middle, bar.lane, text, rotation=angle, **_LABEL, **as_typed())
                return

    def _shade(
        self,
        axes: Axes,
        meaning: str,
        bars: Sequence[_Bar],
        style: dict[str, Any],
        top: float = -0.5,
        bottom: float = 0.5,
    ) -> None:
        if bars:
            axes.add_collection(_rectangles(bars, top, bottom, style), autolim=False)
            self.legend[meaning] = Patch(**style)

    def _legend(self) -> None:
        jobs = self.colour if len(self.colour) <= _MOST_JOBS_IN_LEGEND else {}
        names = [*(wording.shortened(job, 24) for job in jobs), *self.legend]
        handles = [*(Patch(facecolor=colour) for colour in jobs.values()), *self.legend.values()]
        if not names:
            return
        letters = [len(name) + 8 for name in names]
        columns = len(names) if sum(letters) < _LEGEND_LETTERS else _LEGEND_LETTERS // max(letters)
        # matplotlib takes a leading underscore for an order to hide, so the names go in afterwards.
        legend = self.figure.legend(
            handles, ["x"] * len(names), loc="outside lower left", ncols=columns, frameon=False
        )
        for text, name in zip(legend.get_texts(), names, strict=True):
            text.set(text=name, fontsize=9, **as_typed())


def _rectangles(
    bars: Sequence[_Bar], top: float, bottom: float, style: dict[str, Any]
) -> PolyCollection:
    numbers = np.array([bar[:3] for bar in bars], dtype=float).reshape(-1, 3)
    xs, ys = numbers[:, [1, 2, 2, 1]], numbers[:, :1] + [top, top, bottom, bottom]
    corners: Any = np.stack([xs, ys], axis=-1)
    return PolyCollection(corners, **style)


def _time_axis(axes: Axes, instance: Instance, end: float) -> None:
    axes.set_xlim(0, end)
    axes.tick_params(axis="x", labelsize=9)
    if not instance.has_weekdays:
        axes.xaxis.set_major_locator(MaxNLocator(14, steps=[1, 2, 5, 10]))
        axes.set_xlabel(wording.with_unit("Time", instance.unit))
        return
    hour = UNITS_PER_HOUR[instance.unit]
    weeks = instance.week * math.ceil(end / instance.week / 9)
    step = next((hours * hour for hours in _TICK_HOURS if end <= 9 * hours * hour), weeks)
    axes.set_xticks(np.arange(-instance.week_offset % step, end, step))
    axes.xaxis.set_major_formatter(
        FuncFormatter(lambda time, _: "\n".join(wording.day_and_time(instance, time)[::-1]))
    )
