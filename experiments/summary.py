"""The tables and the figure of the quality benchmark, from its stored runs."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from experiments.reporting import Table
from experiments.suites import AUTO, METHODS, Suite

_PLOTTED = ("70 jobs, 1 s", "70 jobs, 10 s", "70 jobs, 60 s")
_TIMES = np.geomspace(0.05, 60, 60)
_CLOCK_SLACK = 1.02  # the last improvement is reported a moment after the limit
_EQUAL = 1e-6  # per cent


def tables(runs: pd.DataFrame, known: dict[str, Suite]) -> dict[str, Table]:
    """The tables by their names on the page of results."""
    auto = runs[runs.method == AUTO]
    return {
        "benchmark": list(_comparisons(runs, known)),
        "seeds": list(_seeds(auto, known)),
        "memory": [
            {"`auto` on": run.suite, "limit, s": f"{run.limit:g}", "peak, MB": f"{run.peak_mb:g}"}
            for run in auto.dropna(subset="peak_mb").itertuples()
        ],
        "checked": [
            {"the outside checker's verdict": verdict, "schedules": count}
            for verdict, count in runs.checker.value_counts().items()
        ],
    }


def _comparisons(runs: pd.DataFrame, known: dict[str, Suite]) -> Iterator[dict[str, object]]:
    """A row for each suite and rival. An instance counts with its mean over the seeds."""
    for name, suite in known.items():
        own = runs[runs.suite == name]
        auto = own[own.method == AUTO]
        if auto.empty:
            continue
        means = own.groupby(["method", "instance"]).value.mean()
        rivals = {method: means[method] for method in suite.methods[1:] if method in means}
        if suite.reference:
            rivals = {suite.reference: auto.groupby("instance").reference.first()} | rivals
        gaps = (1 - auto.lower_bound / auto.value).where(auto.value != 0, 0)
        facts = {
            "suite": name,
            "version": ", ".join(sorted(set(auto.version))),
            "instances": auto.instance.nunique(),
            "limit, s": f"{auto.limit.max():g}",
            "proven optimal": auto[auto.status == "optimal"].instance.nunique(),
            "proven gap, %": f"{100 * gaps.mean():.2f}",
        }
        for rival, values in rivals.items():
            yield facts | {"against": rival} | _compared(means[AUTO], values)


def _compared(ours: pd.Series, theirs: pd.Series) -> dict[str, object]:
    """A schedule beats none, but only pairs of schedules count in the percentages."""
    ours, theirs = ours.align(theirs, join="inner")
    excess = 100 * (ours / theirs - 1).where(ours != theirs, 0)
    better = (excess < -_EQUAL) | (ours.notna() & theirs.isna())
    worse = (excess > _EQUAL) | (ours.isna() & theirs.notna())
    counts = better.sum(), (~better & ~worse).sum(), worse.sum()
    unsolved = f" ({theirs.isna().sum()} unsolved)" if theirs.isna().any() else ""
    return {
        "mean, %": f"{excess.mean():+.2f}" if excess.notna().any() else "",
        "worst, %": f"{excess.max():+.2f}" if excess.notna().any() else "",
        "better / equal / worse": " / ".join(map(str, counts)) + unsolved,
    }


def _seeds(auto: pd.DataFrame, known: dict[str, Suite]) -> Iterator[dict[str, object]]:
    """Each instance of the suites with several seeds, and their sum."""
    for name in (name for name, suite in known.items() if len(suite.seeds) > 1):
        own = auto[auto.suite == name]
        if own.empty:
            continue
        values = own.pivot(index="instance", columns="seed", values="value")
        references = own.groupby("instance").reference.first()
        values.loc["sum"], references["sum"] = values.sum(skipna=False), references.sum()
        for instance, by_seed in values.iterrows():
            yield {
                "suite": name,
                "instance": instance,
                "by seed": ", ".join(f"{value:g}" for value in by_seed),
                "spread, %": f"{100 * (by_seed.max() / by_seed.min() - 1):.1f}",
                known[name].reference: f"{references[instance]:g}",
                "mean above it, %": f"{100 * (by_seed.mean() / references[instance] - 1):+.1f}",
            }


def curve(suite: str, convergence: Sequence[tuple[float, float]], limit: float) -> str:
    """A run's values at the plotted times, as one cell; empty if its suite is not plotted."""
    if suite not in _PLOTTED or not convergence:
        return ""
    seconds, values = np.array(convergence).T
    reached = np.r_[np.nan, values][np.searchsorted(seconds, _times(limit) * _CLOCK_SLACK)]
    return " ".join(f"{value:g}" for value in reached)


def _times(limit: float) -> np.ndarray:
    return np.append(_TIMES[limit > _TIMES], limit)


def plot(runs: pd.DataFrame, path: Path) -> None:
    """Draw the mean curve of each method and limit, if any is stored."""
    runs = runs.dropna(subset="curve")
    if runs.empty:
        return
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for method in METHODS:
        for limit, own in runs[runs.method == method].groupby("limit"):
            values = np.array([str(cell).split() for cell in own.curve], float)
            above = 100 * (values / own.reference.to_numpy()[:, None] - 1).mean(axis=0)
            label = f"{method}, limit {limit:g} s"
            axes.plot(_times(limit), above, label=label, drawstyle="steps-post")
    axes.axhline(0, color="black", linestyle=":", label="the paper's best (two hours)")
    axes.set(xscale="log", xlabel="Seconds", ylabel="Above the paper's best (%)")
    axes.set_title("Total completion time, mean of the 18 instances of 70 jobs")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
