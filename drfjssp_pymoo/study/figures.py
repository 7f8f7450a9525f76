"""An experiment's figures. Each takes tables with a column a method, and shows labels as typed."""

from collections.abc import Iterable, Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from scikit_posthocs import critical_difference_diagram

from drfjssp_pymoo.report.canvas import as_typed
from drfjssp_pymoo.report.colours import GRID, INK
from drfjssp_pymoo.report.wording import shortened

_DASHES = ("-", "--", ":", "-.")
_MARKERS = "os^Dv<>PX*"


def critical_difference(
    ranks: pd.Series, p_values: pd.DataFrame, alpha: float, title: str
) -> Figure:
    """Show mean ranks on a line, with bars that join methods which do not differ at `alpha`."""
    longest = max(map(len, _labels(ranks.index)))
    size = (7.5 + 0.16 * longest, 1.8 + 0.22 * len(ranks))
    figure = Figure(figsize=size, layout=ConstrainedLayoutEngine(w_pad=0.3, h_pad=0.08))
    axes = figure.subplots()
    artists = critical_difference_diagram(
        ranks,
        p_values,
        alpha=alpha,
        ax=axes,
        label_props=as_typed(),
        crossbar_props={"color": INK, "linewidth": 3, "marker": "|", "markersize": 9},
        color_palette={method: _colour(index) for index, method in enumerate(ranks.index)},
        label_fmt_left="{label} ({rank:.2f}) ",
        label_fmt_right=" ({rank:.2f}) {label}",
        text_h_margin=0.05 * len(ranks),
    )
    for label in artists["labels"]:
        label.set(text=shortened(label.get_text(), 48), color=INK)
    axes.set_xticks(range(1, len(ranks) + 1))
    figure.suptitle(title, fontsize=10)
    return figure


def box(gaps: Mapping[str, Sequence[float]], measure: str) -> Figure:
    """Show the spread of each method's gaps over all its runs."""
    figure = Figure(figsize=(8, 1.3 + 0.4 * len(gaps)), layout="constrained")
    axes = figure.subplots()
    drawn = axes.boxplot(
        list(gaps.values()),
        orientation="horizontal",
        widths=0.6,
        patch_artist=True,
        medianprops={"color": INK},
    )
    for index, patch in enumerate(drawn["boxes"]):
        patch.set_facecolor(_colour(index))
    axes.set_yticks(range(1, len(gaps) + 1), _labels(gaps), **as_typed())
    axes.invert_yaxis()
    _dress(axes, f"{measure}: gap to the instance's best run (%)", "", grid="x")
    return figure


def convergence(curves: pd.DataFrame) -> Figure:
    """Show each method's mean gap over time."""
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    lines = [
        axes.step(
            curves.index, curve, _DASHES[index // 10 % 4], where="post", color=_colour(index)
        )[0]
        for index, (_, curve) in enumerate(curves.items())
    ]
    axes.set_xscale("log")
    _dress(axes, "Seconds", "Mean gap to the instance's best run (%)", grid="both")
    _legend(figure, lines, curves.columns)
    return figure


def group_bars(title: str, panels: Mapping[str, pd.DataFrame]) -> Figure:
    """Show mean gaps side by side: a panel a grouping, a cluster of bars a group."""
    widths = [len(table) + 0.3 for table in panels.values()]
    figure = Figure(figsize=(min(4 + 1.1 * sum(widths), 24), 4), layout="constrained")
    row = figure.subplots(1, len(panels), sharey=True, squeeze=False, width_ratios=widths)[0]
    for axes, (name, table) in zip(row, panels.items(), strict=True):
        places, width = np.arange(len(table)), 0.84 / len(table.columns)
        bars = [
            axes.bar(places - 0.42 + (index + 0.5) * width, gaps, width, color=_colour(index))
            for index, (_, gaps) in enumerate(table.items())
        ]
        for drawn in bars:  # without its number, a gap of 0 would look like a missing bar
            axes.bar_label(drawn, fmt="%.1f", fontsize=7, rotation=90, padding=2)
        axes.set_xticks(places, _labels(table.index), **as_typed())
        axes.margins(y=0.12)
        _dress(axes, name, "Mean gap to the best run (%)" if axes is row[0] else "", grid="y")
    row[0].set_ylim(bottom=0)
    figure.suptitle(shortened(title, 80), **as_typed())
    _legend(figure, bars, table.columns)
    return figure


def fronts(
    runs: pd.DataFrame, methods: Sequence[str], titles: Mapping[str, Sequence[str]]
) -> Figure:
    """Show one run's front per method, in the first two objectives; a panel an instance.

    `titles` holds the titles of the axes, by instance.
    """
    instances = runs.groupby("instance", sort=False)
    columns = min(len(instances), 3)
    rows = ceil(len(instances) / columns)
    figure = Figure(figsize=(2.5 + 4 * columns, 3.6 * rows), layout="constrained")
    handles = {}
    for place, (instance, own) in enumerate(instances, 1):
        axes = figure.add_subplot(rows, columns, place)
        for method, front in zip(own["method"], own["front"], strict=True):
            index = methods.index(method)
            x, y = np.transpose(front)[:2]
            style = {"color": _colour(index), "fillstyle": "none"}
            handles[method] = axes.plot(x, y, _MARKERS[index % len(_MARKERS)], **style)[0]
        axes.set_title(shortened(instance, 40), fontsize=10, **as_typed())
        _dress(axes, titles[instance][0], titles[instance][1], grid="both")
    _legend(figure, list(handles.values()), handles)
    return figure


def _colour(index: int) -> Any:
    """Ten strong colours, then their pale twins."""
    return colormaps["tab20"]((2 * index + index // 10 % 2) % 20)


def _labels(names: Iterable[str]) -> list[str]:
    return [shortened(name, 36) for name in names]


def _dress(axes: Axes, x: str, y: str, grid: Any) -> None:
    axes.set_xlabel(x, **as_typed())
    axes.set_ylabel(y, **as_typed())
    axes.grid(axis=grid, color=GRID)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)


def _legend(figure: Figure, handles: Sequence[Any], names: Iterable[str]) -> None:
    # Labels are set afterwards: some versions of matplotlib hide one that begins with "_".
    blanks = ["-"] * len(handles)
    legend = figure.legend(handles, blanks, loc="outside right center", frameon=False)
    for text, label in zip(legend.get_texts(), _labels(names), strict=True):
        text.set(text=label, **as_typed())
