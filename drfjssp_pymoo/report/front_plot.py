"""front.png: the trade-off between objectives."""

from itertools import combinations

from matplotlib.figure import Figure

from drfjssp_pymoo.model.result import Front
from drfjssp_pymoo.report import colours, tables, wording
from drfjssp_pymoo.report.canvas import Picture, as_typed

_MAX_NUMBERED = 25


def plot_front(front: Front) -> Figure:
    """Return a scatter plot for each pair of objectives. Points are numbered as in front.csv."""
    instance = front.schedules[0].instance
    trade_off = tables.trade_off(front)
    titles = trade_off.header[1:]
    side = len(titles) - 1
    figure = Picture((min(5 + 3 * side, 24), min(3 + 2.6 * side, 22)), layout="constrained")
    grid = figure.add_gridspec(side, side)
    columns = list(zip(*trade_off.rows, strict=True))[1:]
    every = -(-len(front.values) // _MAX_NUMBERED)
    for across, up in combinations(range(len(titles)), 2):
        axes = figure.add_subplot(grid[up - 1, across])
        xs, ys = columns[across], columns[up]
        if side == 1:
            axes.step(xs, ys, where="post", color=colours.DOWNTIME, linewidth=0.8)
        axes.scatter(xs, ys, s=28, color=colours.ACCENT, zorder=3)
        for index in range(0, len(xs), every):
            place = (xs[index], ys[index])
            axes.annotate(str(index + 1), place, (4, 4), textcoords="offset points", fontsize=8)
        if up == side:
            axes.set_xlabel(wording.shortened(titles[across], 50), **as_typed())
        if across == 0:
            axes.set_ylabel(wording.shortened(titles[up], 50), **as_typed())
        axes.grid(color=colours.GRID)
        axes.ticklabel_format(useOffset=False)
        axes.spines[["top", "right"]].set_visible(False)
    found = f"{wording.counted(len(front.values), 'schedule')} on the front ({front.method})"
    title = ": ".join(filter(None, [wording.shortened(instance.name, 40), wording.visible(found)]))
    figure.suptitle(title, fontsize=11, **as_typed())
    return figure
