"""From the outcomes of runs to tables."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from pymoo.indicators.hv import HV

from drfjssp_pymoo.study.comparison import Comparison, compare
from drfjssp_pymoo.study.config import Config
from drfjssp_pymoo.study.instances import natural_order
from drfjssp_pymoo.study.rank_tests import Floats
from drfjssp_pymoo.study.run import FAILED, NO_SCHEDULE, ExperimentRun, RunOutcome

_REFERENCE = 1.1  # beyond the worst point, so that the ends of a front count too
_TIE = 1e-12  # means that differ by a smaller share are equal
_CURVE_POINTS = 300
_COLUMNS = [
    *("instance", "method", "seed", "status", "value", "gap_percent", "lower_bound", "seconds"),
    *("points", "version", "run", "error"),
]


class Analysis:
    """The tables of an experiment.

    With several objectives a run's value is the hypervolume of its front, and more is better.
    Gaps and ranks go by a run's score, which is its value if it found a schedule. Otherwise it is
    worse than any value, so that a method gains nothing by giving up on a hard instance.

    Attributes:
        table: A row a run.
        runs: The same, with each run's `score`, and its `convergence` or `front`.
        mean, deviation: Of the values, over the seeds; instances by methods.
        gap, is_best: Likewise, of the scores.
    """

    def __init__(
        self, config: Config, outcomes: Sequence[tuple[ExperimentRun, RunOutcome]]
    ) -> None:
        self.config = config
        self.of_fronts = len(config.objectives) > 1
        rows = [
            {"instance": run.label, "method": run.method, "seed": run.seed, "run": run.key} | found
            for run, found in outcomes
        ]
        runs = pd.DataFrame(rows, columns=[*_COLUMNS, "convergence", "front"])
        self.runs = runs = runs.astype({"value": float, "lower_bound": float, "seconds": float})
        if self.of_fronts:
            for _, fronts in runs.dropna(subset="front").groupby("instance")["front"]:
                runs.loc[fronts.index, "value"] = hypervolumes(list(fronts))
                runs.loc[fronts.index, "points"] = fronts.map(len)
        values = runs.groupby("instance")["value"]
        self._best = values.transform("max" if self.of_fronts else "min")
        # Tardiness is often 0 at best. The worst run then sets the scale, and is 100% off.
        self._scale = self._best.abs().replace(0, np.nan).fillna(values.transform("max"))
        self._scale = self._scale.replace(0, 1)
        # Without a schedule, the hypervolume is 0 and a gap is 100 points above the worst.
        penalty = 0 * self._best if self.of_fronts else values.transform("max") + self._scale
        runs["score"] = runs["value"].mask(runs["status"] == NO_SCHEDULE, penalty)
        runs["gap_percent"] = 100 * (runs["score"] - self._best).abs() / self._scale
        self.table = runs[_COLUMNS].drop(columns="lower_bound" if self.of_fronts else "points")
        self.mean = self.per_instance("value", "mean")
        self.deviation = self.per_instance("value", "std")
        self.gap = self.per_instance("gap_percent", "mean")
        scores = self.per_instance("score", "mean")
        top = scores.max(axis=1) if self.of_fronts else scores.min(axis=1)
        self.is_best = scores.sub(top, axis=0).abs().le(_TIE * top.abs(), axis=0)
        self.comparison = self._comparison(scores)
        self.summary = self._summary()

    def per_instance(self, column: str, statistic: str) -> pd.DataFrame:
        """Return a statistic of a column of `runs` over the seeds; instances by methods."""
        table = self.runs.groupby(["instance", "method"])[column].agg(statistic).unstack()
        labels = [source.label for source in self.config.sources]
        return table.reindex(index=labels, columns=list(self.config.methods))

    def _comparison(self, scores: pd.DataFrame) -> Comparison | None:
        table = scores.dropna(axis=1, how="all")
        if len(table.columns) < 2 or table.dropna().empty:
            return None
        control = self.config.control if self.config.control in table.columns else None
        return compare(table, control=control, maximize=self.of_fronts)

    def _summary(self) -> pd.DataFrame:
        by_method = self.runs.groupby("method")
        columns = {
            "runs": by_method.size(),
            "failed": by_method["status"].agg(lambda status: sum(status == FAILED)),
            "best_on": self.is_best.sum(),
            "gap_percent": self.gap.mean(),
            "rank": self.comparison.ranks["friedman"] if self.comparison else np.nan,
            "seconds": by_method["seconds"].mean(),
        }
        if (self.runs["status"] == NO_SCHEDULE).any():
            columns[NO_SCHEDULE] = by_method["status"].agg(lambda each: sum(each == NO_SCHEDULE))
        return pd.DataFrame(columns, index=pd.Index(self.config.methods, name="method"))

    def grouped(self, table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
        """Return the mean of an instances-by-methods table over each group of instances."""
        keys = [table.index.map(self.config.groups[name]).rename(name) for name in names]
        means = table.groupby(keys).mean()
        return means.loc[sorted(means.index, key=lambda key: natural_order(str(key)))]

    def convergence(self) -> pd.DataFrame:
        """Return each method's mean gap over time, over those of its runs that found a schedule."""
        done = self.runs.dropna(subset="value")
        steps = {
            run.Index: np.array([*run.convergence, (run.seconds, run.value)]).T
            for run in done.itertuples()
        }
        for times, _ in steps.values():
            np.maximum.accumulate(times.clip(1e-3), out=times)  # the axis is logarithmic
        first = min(times[0] for times, _ in steps.values())
        last = max(times[-1] for times, _ in steps.values())
        moments = np.geomspace(first, 1.2 * last, _CURVE_POINTS)
        gaps = {}
        for index, (times, values) in steps.items():
            reached = np.append(np.nan, values)[np.searchsorted(times, moments, side="right")]
            gaps[index] = 100 * (reached - self._best[index]) / self._scale[index]
        curves = {
            method: np.mean([gaps[index] for index in own.index], axis=0)
            for method, own in done.groupby("method")
        }
        return pd.DataFrame(curves, index=moments).reindex(columns=list(self.config.methods))


def hypervolumes(fronts: Sequence[Floats]) -> list[float]:
    """Return each front's share of the box that the points of all of them span, plus a tenth."""
    points = np.vstack(fronts)
    ideal, extent = points.min(axis=0), np.ptp(points, axis=0)
    extent[extent == 0] = 1
    indicator = HV(ref_point=np.ones(points.shape[1]))
    return [float(indicator((front - ideal) / (extent * _REFERENCE))) for front in fronts]
