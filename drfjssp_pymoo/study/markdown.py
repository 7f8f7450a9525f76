"""tables.md: an experiment's results on one page, for people."""

import json
import re
from collections.abc import Iterator

import pandas as pd

from drfjssp_pymoo.report.wording import amount, counted, visible
from drfjssp_pymoo.study.analysis import Analysis
from drfjssp_pymoo.study.comparison import Comparison
from drfjssp_pymoo.study.run import NO_SCHEDULE, RunSettings

# An underscore between letters or digits is no markup, and instance names are full of them.
_MARKUP = re.compile(r"[\\`*\[\]<>|&$~]|(?<![^\W_])_|_(?![^\W_])")


def page(analysis: Analysis) -> str:
    """Return the text of tables.md."""
    return "\n\n".join(_blocks(analysis)) + "\n"


def _blocks(analysis: Analysis) -> Iterator[str]:
    config = analysis.config
    measure = " and ".join(config.objectives)
    versions = ", ".join(sorted(analysis.runs["version"].dropna().unique())) or "unknown"
    yield "# Results"
    yield (
        f"{counted(len(config.sources), 'instance')}; seeds: {', '.join(map(str, config.seeds))}; "
        f"drfjssp_pymoo {_text(versions)}. A value is the "
        + (f"hypervolume of {measure}; more" if analysis.of_fronts else f"{measure}; less")
        + " is better. A gap is measured from the instance's best run, in percent."
    )
    settings = {name: _described(how) for name, how in config.methods.items()}
    yield _table(analysis.summary.assign(settings=pd.Series(settings)), 2)
    yield "## Mean and deviation"
    yield "The best mean is bold. A star marks a mean that equals a proven optimum."
    if NO_SCHEDULE in analysis.summary:
        yield (
            "These means leave out the runs that found no valid schedule. In gaps, in ranks and "
            "for the bold type, such a run counts as worse than any other on its instance."
        )
    yield _table(_means(analysis), None)
    if groups := list(config.groups):
        yield f"## Mean gap by {_text(groups[0])}"
        yield _table(analysis.grouped(analysis.gap, groups[:1]), 2)
    if analysis.comparison:
        yield from _tests(analysis.comparison)


def _tests(comparison: Comparison) -> Iterator[str]:
    yield "## Ranks and tests"
    yield f"Over {counted(comparison.instances, 'instance')}." + (
        f" Left out, as some method failed there or none found a schedule: "
        f"{_text(', '.join(comparison.left_out))}."
        if comparison.left_out
        else ""
    )
    yield _table(comparison.ranks, 3)
    yield _table(comparison.tests, 4)
    for test in comparison.tests.index:
        yield f"## p-values against {_text(comparison.control)}: {test}"
        yield _table(comparison.post_hoc.loc[test], 4)


def _described(settings: RunSettings) -> str:
    limits = {"time_limit": settings.time_limit, "generations": settings.generations}
    given: dict[str, object] = {name: value for name, value in limits.items() if value}
    given |= {"threads": settings.threads} | ({"waits": True} if settings.waits else {})
    given |= {"preset": settings.preset} if settings.preset else {}
    pairs = (f"{name}={json.dumps(value)}" for name, value in (given | settings.parameters).items())
    return ", ".join([settings.algorithm, *pairs])


def _means(analysis: Analysis) -> pd.DataFrame:
    proven = analysis.runs[analysis.runs["status"] == "optimal"].groupby("instance")["value"].min()
    by_cell = analysis.runs.groupby(["instance", "method"])["status"]
    unscheduled = by_cell.agg(lambda status: sum(status == NO_SCHEDULE))
    cells = analysis.mean.astype(object)
    for instance, means in analysis.mean.iterrows():
        for method, mean in means.items():
            cell = "failed" if pd.isna(mean) else amount(mean)
            if pd.notna(deviation := analysis.deviation.loc[instance, method]):
                cell += f" ± {amount(deviation)}"
            if analysis.is_best.loc[instance, method]:
                cell = f"**{cell}**"
            if instance in proven.index and abs(mean - proven[instance]) < 1e-7:
                cell += r" \*"
            if count := unscheduled[instance, method]:
                note = f"no schedule in {counted(count, 'run')}"
                cell = note if pd.isna(mean) else f"{cell} ({note})"
            cells.loc[instance, method] = cell
    return cells


def _table(table: pd.DataFrame, decimals: int | None) -> str:
    """Without `decimals`, the cells are Markdown already."""

    def spelt(cell: object) -> str:
        if isinstance(cell, float):
            return "" if pd.isna(cell) else f"{cell:.{decimals}f}"
        return str(cell) if decimals is None else _text(str(cell))

    rows = [[_text(name) for name in (table.index.name, *table.columns)]]
    rows.append(["---", *("---" if name == "settings" else "--:" for name in table.columns)])
    rows += [[_text(label), *map(spelt, cells)] for label, *cells in table.itertuples(name=None)]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _text(label: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", visible(label))
