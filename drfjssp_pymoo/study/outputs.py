"""The tables and figures in an experiment's folder. No label becomes part of a file's name."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from drfjssp_pymoo import io
from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.report.canvas import png
from drfjssp_pymoo.report.wording import axis_title, objective_title
from drfjssp_pymoo.study import figures
from drfjssp_pymoo.study.analysis import Analysis
from drfjssp_pymoo.study.markdown import page

_MAX_GROUP_FIGURES = 20
_MAX_FRONT_PANELS = 12
_OPTIONAL = (
    *("ranks.csv", "tests.csv", "post-hoc.csv", "nemenyi.csv", "groups.csv"),
    *("critical-difference.png", "box.png", "convergence.png", "fronts.png"),
    *(f"groups-{number}.png" for number in range(1, _MAX_GROUP_FIGURES + 1)),
)


def write_outputs(analysis: Analysis, out: Path) -> None:
    """Write all tables and figures together, and remove those that no longer apply."""
    files = {name: _csv(table) for name, table in _tables(analysis)}
    files |= {name: png(figure) for name, figure in _figures(analysis)}
    files["tables.md"] = page(analysis).encode()
    write_files({out / name: content for name, content in files.items()})
    for name in _OPTIONAL:  # what an earlier configuration left would pass for this one's
        if name not in files and (out / name).is_file():
            (out / name).unlink()


def _csv(table: pd.DataFrame) -> bytes:
    flat = table.reset_index(allow_duplicates=True).astype(object)
    # Twelve digits and not nine decimals, so that a small p-value does not become 0.
    cells = flat.map(lambda cell: Decimal(f"{cell:.12g}") if isinstance(cell, float) else cell)
    rows = cells.astype(object).where(flat.notna(), None).to_numpy().tolist()
    return io.csv_bytes([list(flat.columns), *rows])


def _tables(analysis: Analysis) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "runs.csv", analysis.table.set_index("instance")
    yield "summary.csv", analysis.summary
    yield "mean.csv", analysis.mean
    yield "deviation.csv", analysis.deviation
    yield "gap.csv", analysis.gap
    if groups := list(analysis.config.groups):
        yield "groups.csv", analysis.grouped(analysis.gap, groups)
    if comparison := analysis.comparison:
        yield "ranks.csv", comparison.ranks
        yield "tests.csv", comparison.tests
        yield "post-hoc.csv", comparison.post_hoc
        yield "nemenyi.csv", comparison.nemenyi


def _figures(analysis: Analysis) -> Iterator[tuple[str, Figure]]:
    done, methods = analysis.runs.dropna(subset="value"), list(analysis.config.methods)
    if done.empty:
        return
    scored = analysis.runs.dropna(subset="gap_percent")
    gaps = {method: scored.loc[scored["method"] == method, "gap_percent"] for method in methods}
    titles = [objective_title(name) for name in analysis.config.objectives]
    yield "box.png", figures.box(gaps, "Hypervolume" if analysis.of_fronts else titles[0])
    if analysis.comparison:
        yield "critical-difference.png", analysis.comparison.diagram()
    if analysis.of_fronts:
        shown = done[done["instance"].isin(done["instance"].unique()[:_MAX_FRONT_PANELS])]
        first_seeds = shown.drop_duplicates(["instance", "method"])
        yield "fronts.png", figures.fronts(first_seeds, methods, _axis_titles(analysis))
    else:
        yield "convergence.png", figures.convergence(analysis.convergence())
    if analysis.config.groups:
        for number, figure in enumerate(_group_figures(analysis), 1):
            yield f"groups-{number}.png", figure


def _axis_titles(analysis: Analysis) -> dict[str, list[str]]:
    """Return, by instance, the titles of the objectives with that instance's units."""
    return {
        label: [axis_title(name, instance) for name in analysis.config.objectives]
        for label, instance, _ in analysis.config.sources
    }


def _group_figures(analysis: Analysis) -> Iterator[Figure]:
    """One figure for each value of the first grouping, with a panel for every grouping."""
    groups = analysis.config.groups
    first = next(iter(groups))
    if len(groups) == 1:
        yield figures.group_bars("", {first: analysis.grouped(analysis.gap, [first])})
        return
    for value in analysis.grouped(analysis.gap, [first]).index[:_MAX_GROUP_FIGURES]:
        own = analysis.gap[analysis.gap.index.map(groups[first]) == value]
        panels = {name: analysis.grouped(own, [name]) for name in groups}
        yield figures.group_bars(f"{first} = {value}", panels)
