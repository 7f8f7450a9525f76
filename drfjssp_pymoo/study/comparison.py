"""Whether methods differ over a set of instances, and which ones do."""

from dataclasses import dataclass
from math import inf, sqrt
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from drfjssp_pymoo.errors import InputError, number, one_of
from drfjssp_pymoo.study import figures
from drfjssp_pymoo.study.rank_tests import CORRECTIONS, TESTS, RankTest


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Comparison:
    """The outcome of `compare`. The tests are named friedman, aligned_friedman and quade.

    Attributes:
        ranks: The mean rank of each method (row) under each test (column); less is better.
        tests: The statistic and p_value of each test. One instance gives none (NaN).
        post_hoc: Per test and method, z and the p-values against `control`: unadjusted,
            bonferroni, holm, finner, hochberg and li.
        nemenyi: The p-value of each pair of methods.
        critical_difference: Friedman ranks further apart than this differ at the level `alpha`.
        instances: How many instances were compared.
        left_out: The instances on which some method has no value.
    """

    ranks: pd.DataFrame
    tests: pd.DataFrame
    post_hoc: pd.DataFrame
    nemenyi: pd.DataFrame
    control: str
    alpha: float
    critical_difference: float
    instances: int
    left_out: tuple[str, ...]

    def __repr__(self) -> str:
        tables = {
            f"Mean ranks over {self.instances} instances": self.ranks,
            "Do the methods differ?": self.tests,
            f"p-values against {self.control}": self.post_hoc,
        }
        return "\n\n".join(
            f"{title}\n{table.to_string(float_format='{:.4f}'.format)}"
            for title, table in tables.items()
        )

    def diagram(self) -> Figure:
        """Return the critical-difference diagram; save it with `savefig`."""
        title = (
            f"Mean Friedman rank over {self.instances} instances\nA bar joins methods within the "
            f"critical difference, {self.critical_difference:.2f} (Nemenyi, level {self.alpha:g})"
        )
        return figures.critical_difference(self.ranks["friedman"], self.nemenyi, self.alpha, title)


def compare(
    table: Any, *, control: str | None = None, maximize: bool = False, alpha: float = 0.05
) -> Comparison:
    """Rank methods over instances and test their differences.

    Args:
        table: A row an instance and a column a method: a DataFrame, or a dict of lists. With
            several seeds, give their mean. Rows with a missing value are left out.
        control: The method that the others are tested against; by default the best by Friedman.
        maximize: More is better, as with hypervolume.
        alpha: The significance level of the critical difference.
    """
    number("alpha", alpha, 1e-6, 0.5)
    given = _numeric(table)
    complete = given.dropna()
    if complete.empty:
        raise InputError("no instance has a value for every method; drop a method or fill it in")
    values = complete.to_numpy() * (-1 if maximize else 1)
    methods = pd.Index(given.columns, name="method")
    outcomes = {name: test(values) for name, test in TESTS.items()}
    ranks = pd.DataFrame({name: test.ranks for name, test in outcomes.items()}, index=methods)
    control = one_of("control", ranks["friedman"].idxmin() if control is None else control, methods)
    friedman = outcomes["friedman"]
    ranges = stats.studentized_range(len(methods), inf)
    distances = np.abs(np.subtract.outer(friedman.ranks, friedman.ranks))
    return Comparison(
        ranks=ranks,
        tests=pd.DataFrame(
            [(test.statistic, test.p_value) for test in outcomes.values()],
            index=pd.Index(outcomes, name="test"),
            columns=["statistic", "p_value"],
        ),
        post_hoc=pd.concat(
            {name: _against(control, methods, test) for name, test in outcomes.items()},
            names=["test"],
        ),
        nemenyi=pd.DataFrame(ranges.sf(distances * sqrt(2) / friedman.error), methods, methods),
        control=control,
        alpha=alpha,
        critical_difference=float(ranges.isf(alpha) / sqrt(2) * friedman.error),
        instances=len(complete),
        left_out=tuple(map(str, given.index[given.isna().any(axis=1)])),
    )


def _numeric(table: Any) -> pd.DataFrame:
    try:
        frame = pd.DataFrame(table).astype(float).rename(columns=str)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"the table must hold numbers, a row an instance and a column a method ({error}); "
            "put the instances' names in its index"
        ) from None
    if len(frame.columns) < 2 or frame.columns.has_duplicates:
        raise InputError("the table needs two or more columns, each named after its own method")
    if np.isinf(frame.to_numpy()).any():
        raise InputError("the table holds an infinite value; write NaN where a method has none")
    return frame


def _against(control: str, methods: pd.Index, test: RankTest) -> pd.DataFrame:
    ranks = pd.Series(test.ranks, methods)
    z = ((ranks.drop(control) - ranks[control]) / test.error).sort_values(ascending=False)
    p_values = 2 * stats.norm.sf(z.abs().to_numpy())
    adjusted = {name: correct(p_values) for name, correct in CORRECTIONS.items()}
    return pd.DataFrame({"z": z, "unadjusted": p_values, **adjusted})
