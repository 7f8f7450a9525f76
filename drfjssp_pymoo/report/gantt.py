"""gantt.png: the lanes and bars of `layout`, machines above, then tools and workers."""

import math
import textwrap
from collections.abc import Sequence
from itertools import accumulate
from statistics import median
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from drfjssp_pymoo.model.assignment import DONE, RUNNING
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import colours, wording
from drfjssp_pymoo.report.canvas import Picture, as_typed
from drfjssp_pymoo.report.layout import Bar, GanttLayout
from drfjssp_pymoo.report.time_axis import TimeAxis

_WIDTH = 14  # inches, as are the next six
_PLOT_WIDTH = 12.5  # about what the lanes' names leave
_ROW = 0.4
_ALL_ROWS = 16
_LETTER = 0.066
_LINE = 0.11
_NAME = 0.16  # the height of a lane's name
_MAX_COLOURS_IN_LEGEND = 20
_LEGEND_LETTERS = 190  # in a row

# The top and the bottom of a bar, as shares of its track.
_WHOLE, _RUN, _FOOT, _THIN = (0, 1), (0.12, 0.88), (0.79, 0.88), (0.33, 0.67)

_OFF_SHIFT = {"facecolor": colours.OFF_SHIFT, "linewidth": 0}
_FOLD = {"facecolor": colours.FOLD, "linewidth": 0}
_DOWNTIME = {"facecolor": colours.DOWNTIME, "edgecolor": "white", "hatch": "xxx", "linewidth": 0}
_ATTENDED = {"facecolor": colours.INK, "linewidth": 0}
_CHANGEOVER = {"facecolor": colours.CHANGEOVER, "linewidth": 0}
_BLOCKED = {"facecolor": "#ffffffb0", "edgecolor": "#8b949e", "hatch": "////", "linewidth": 0}
_PAUSED = _BLOCKED | {"hatch": "----"}
_RUNNING: dict[str, Any] = {"facecolor": "none", "edgecolor": colours.INK, "linewidth": 1.2}
_LABEL: dict[str, Any] = {
    "ha": "center",
    "va": "center",
    "fontsize": 7.5,
    "linespacing": 1,
    "color": colours.INK,
    "in_layout": False,
    "clip_on": True,
}
_LATE: dict[str, Any] = {"color": colours.LATE, "marker": "v", "linestyle": "", "markersize": 5}
_NOW: dict[str, Any] = {"color": colours.INK, "linestyle": "--", "linewidth": 1}


class GanttChart:
    """Draws a schedule on its `figure`. A folded axis is a scale, so x is always the time."""

    def __init__(self, schedule: Schedule) -> None:
        self.layout = layout = GanttLayout(schedule)
        self.instance = instance = schedule.instance
        self.axis = TimeAxis(layout, _PLOT_WIDTH)
        self.legend: dict[str, Artist] = {}
        first_worker, count = len(layout.lanes) - len(instance.workers), len(layout.lanes)
        first_tool = first_worker - len(instance.tools)
        groups = {
            "Machines": range(first_tool),
            "Tools": range(first_tool, first_worker),
            "Workers": range(first_worker, count),
        }
        groups = {title: lanes for title, lanes in groups.items() if lanes}
        rows = [[layout.lanes[lane].height for lane in lanes] for lanes in groups.values()]
        self.tops = [top for own in rows for top in accumulate(own[:-1], initial=-0.5)]
        self.row_inches = min(_ROW, _ALL_ROWS / sum(map(sum, rows)))
        heights = [max(_ROW, sum(own) * self.row_inches) for own in rows]
        self.figure = Picture(
            (_WIDTH, sum(heights) + 1.7), layout=ConstrainedLayoutEngine(h_pad=0.08, w_pad=0.12)
        )
        panels = self.figure.subplots(len(rows), sharex=True, squeeze=False, height_ratios=heights)
        self.axis.apply(panels[-1, 0])
        for axes, (title, lanes) in zip(panels[:, 0], groups.items(), strict=True):
            self._name_lanes(axes, title, lanes)
            self._draw(axes, lanes)
        title = ": ".join(
            filter(None, [wording.shortened(instance.name, 70), wording.size(instance)])
        )
        panels[0, 0].set_title(title, loc="left", fontsize=11, **as_typed())
        self._legend()
        self.figure.align_ylabels()

    def _name_lanes(self, axes: Axes, title: str, lanes: range) -> None:
        tops, own = self.tops, self.layout.lanes
        named = lanes[:: math.ceil(_NAME / self.row_inches)]
        middles = [tops[lane] + own[lane].height / 2 for lane in named]
        names = [wording.shortened(own[lane].name, 28) for lane in named]
        axes.set_yticks(middles, names, fontsize=9, **as_typed())
        axes.set_ylim(tops[lanes[-1]] + own[lanes[-1]].height, -0.5)
        axes.set_ylabel(title)
        axes.tick_params(which="both", length=0)
        axes.grid(axis="x", which="both", color=colours.GRID)
        axes.set_axisbelow(True)
        if any(own[lane].tracks > 1 for lane in lanes):  # else it is plain where a lane ends
            edges = [tops[lane] for lane in lanes[1:]]
            axes.hlines(edges, 0, self.layout.end, colours.GRID, linewidth=0.6, zorder=0.6)
        axes.spines[:].set_color(colours.GRID)

    def _draw(self, axes: Axes, lanes: range) -> None:
        layout = self.layout

        def shade(meaning: str, bars: Sequence[Bar], part: Sequence[float], style: Any) -> None:
            if own := [bar for bar in bars if bar.lane in lanes]:
                axes.add_collection(self._rectangles(own, part, style), autolim=False)
                self.legend[meaning] = Patch(**style)

        shade("off shift", layout.off_shift, _WHOLE, _OFF_SHIFT)
        if self.axis.folds:
            corners = [[(a, 0), (b, 0), (b, 1), (a, 1)] for a, b in self.axis.folds]
            style: dict[str, Any] = _FOLD | {"transform": axes.get_xaxis_transform()}
            axes.add_collection(PolyCollection(corners, **style), autolim=False)
            self.legend["folded away"] = Patch(facecolor=colours.FOLD)
        shade("downtime", layout.downtime, _WHOLE, _DOWNTIME)
        shade("changeover", layout.changeovers, _THIN, _CHANGEOVER)
        if work := [bar for bar in layout.work if bar.lane in lanes]:
            is_roomy = self._work(axes, work)
            shade("waits for its worker", layout.blocked, _RUN, _BLOCKED)
            shade("paused", layout.paused, _RUN, _PAUSED)
            shade("worker needed", layout.attended if is_roomy else [], _FOOT, _ATTENDED)
        if late := [bar for bar in layout.late_ends if bar.lane in lanes]:
            xs, ys = [bar.end for bar in late], [self._y(bar, _RUN[0]) for bar in late]
            self.legend["ends late"] = axes.plot(xs, ys, scalex=False, scaley=False, **_LATE)[0]
        if self.instance.now:
            axes.axvline(self.instance.now, zorder=4, **_NOW)
            self.legend["now"] = Line2D([], [], **_NOW)

    def _work(self, axes: Axes, bars: Sequence[Bar]) -> bool:
        """Draw and label the bars; return whether most are large enough to carry a mark."""
        starts, ends = np.array([(bar.start, bar.end) for bar in bars]).T
        widths = self.axis.inches(ends) - self.axis.inches(starts)
        is_roomy = (widths > 0.025) & (self.row_inches > 0.1)
        statuses = [self.layout.runs[bar.run or 0].row.status for bar in bars]
        fills = [
            colours.DONE if status == DONE else self.layout.colours[bar.run or 0]
            for bar, status in zip(bars, statuses, strict=True)
        ]
        # An outline in the bar's own colour keeps a very short one in sight.
        edges = ["white" if roomy else fill for roomy, fill in zip(is_roomy, fills, strict=True)]
        style = {"facecolors": fills, "edgecolors": edges, "linewidths": 0.5}
        axes.add_collection(self._rectangles(bars, _RUN, style), autolim=False)
        if DONE in statuses:
            self.legend[DONE] = Patch(facecolor=colours.DONE)
        if running := [bar for bar, own in zip(bars, statuses, strict=True) if own == RUNNING]:
            axes.add_collection(self._rectangles(running, _RUN, _RUNNING), autolim=False)
            self.legend[RUNNING] = Patch(**_RUNNING)
        if self.row_inches >= 0.15:
            for index in np.flatnonzero(widths > 1.4 * _LETTER).tolist():
                self._label(axes, bars[index], widths[index])
        return bool(median(is_roomy))

    def _label(self, axes: Axes, bar: Bar, width: float) -> None:
        """Write as much as fits on a bar: jobs and operation, short names, or their number."""
        members = self.layout.runs[bar.run or 0].members
        names = wording.visible(", ".join(row.job for row in members))
        short = wording.visible(" ".join(self.layout.short_names[row.job] for row in members))
        height = (self._y(bar, _RUN[1]) - self._y(bar, _RUN[0])) * self.row_inches
        choices = [(text, 0) for text in (f"{names} ({members[0].operation})", short)]
        choices += [(f"\N{MULTIPLICATION SIGN}{len(members)}", 0)] if members[1:] else []
        for text, angle in [*choices, (short, 90)]:
            along, across = (height, width) if angle else (width, height)
            letters = max(1, int(along / _LETTER))
            lines = textwrap.wrap(text, letters, break_long_words=False, break_on_hyphens=False)
            lines = lines if members[1:] else [text]
            if max(map(len, lines)) <= letters and (len(lines) - 0.2) * _LINE <= across:
                x, y = self.axis.middle(bar.start, bar.end), self._y(bar, 0.5)
                axes.text(x, y, "\n".join(lines), rotation=angle, **_LABEL, **as_typed())
                return

    def _y(self, bar: Bar, share: float) -> float:
        """Return the height that lies a share of the way down a bar's track, or down its lane."""
        lane = self.layout.lanes[bar.lane]
        tracks = 1 if bar.run is None else lane.tracks
        return self.tops[bar.lane] + (bar.track + share) * lane.height / tracks

    def _rectangles(
        self, bars: Sequence[Bar], part: Sequence[float], style: dict[str, Any]
    ) -> PolyCollection:
        edges = np.array([(b.start, b.end, self._y(b, part[0]), self._y(b, part[1])) for b in bars])
        corners: Any = np.stack([edges[:, [0, 1, 1, 0]], edges[:, [2, 2, 3, 3]]], axis=-1)
        return PolyCollection(corners, **style)

    def _legend(self) -> None:
        fills = self.layout.legend if len(self.layout.legend) <= _MAX_COLOURS_IN_LEGEND else {}
        names = [*(wording.shortened(name, 24) for name in fills), *self.legend]
        handles = [*(Patch(facecolor=colour) for colour in fills.values()), *self.legend.values()]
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
