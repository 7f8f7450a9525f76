"""The Friedman, aligned Friedman and Quade tests, and corrections for comparing with a control.

The paper follows Derrac et al. (Swarm and Evolutionary Computation 1, 2011) in these. SciPy has
only the Friedman test, for three methods or more and in a form that the paper does not use.
Each test takes n instances by k methods, where less is better.
"""

from collections.abc import Callable
from math import factorial, inf, prod, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import stats
from statsmodels.stats.multitest import multipletests

Floats = NDArray[np.float64]


class RankTest(NamedTuple):
    """`error` is the standard error of the difference between two methods' mean ranks."""

    ranks: Floats
    statistic: float
    p_value: float
    error: float


def friedman(values: Floats) -> RankTest:
    """Rank within each instance. The statistic is Iman and Davenport's F."""
    n, k = values.shape
    ranks = _ranked_within_instances(values)
    chi_square = 12 * n / (k * (k + 1)) * np.sum((ranks.mean(axis=0) - (k + 1) / 2) ** 2)
    statistic, p_value = _f_test(chi_square, n * (k - 1), ranks)
    return RankTest(ranks.mean(axis=0), statistic, p_value, sqrt(k * (k + 1) / (6 * n)))


def aligned_friedman(values: Floats) -> RankTest:
    """Subtract each instance's mean, then rank all values together. Chi-square distributed."""
    n, k = values.shape
    ranks = _ranked(values - values.mean(axis=1, keepdims=True), np.abs(values).max())
    cells = n * k
    between = (k - 1) * np.sum((ranks.sum(axis=0) - n * (cells + 1) / 2) ** 2)
    within = cells * (cells + 1) * (2 * cells + 1) / 6 - np.sum(ranks.sum(axis=1) ** 2) / k
    statistic = float(between / within) if n > 1 else np.nan
    p_value = float(stats.chi2.sf(statistic, k - 1))
    return RankTest(ranks.mean(axis=0), statistic, p_value, sqrt(k * (cells + 1) / 6))


def quade(values: Floats) -> RankTest:
    """Weigh each instance's ranks by the rank of its range. F distributed."""
    n, k = values.shape
    weights = _ranked(np.ptp(values, axis=1), np.abs(values).max())[:, None]
    ranks = _ranked_within_instances(values)
    scores = weights * (ranks - (k + 1) / 2)
    statistic, p_value = _f_test(np.sum(scores.sum(axis=0) ** 2) / n, np.sum(scores**2), ranks)
    # The paper's factor is k - 1. The exact variance has 2, so for two methods it would be too low.
    error = sqrt(k * (k + 1) * (2 * n + 1) * max(k - 1, 2) / (18 * n * (n + 1)))
    return RankTest((weights * ranks).sum(axis=0) / weights.sum(), statistic, p_value, error)


def _ranked(values: Floats, magnitude: float) -> Floats:
    """Rank all values together. Those that differ only by the noise of arithmetic are tied."""
    flat = values.ravel()
    order = np.argsort(flat)
    levels = np.empty(flat.size)
    levels[order] = np.cumsum(np.diff(flat[order], prepend=-inf) > 1e-13 * magnitude)
    return np.asarray(stats.rankdata(levels).reshape(values.shape))


def _ranked_within_instances(values: Floats) -> Floats:
    return np.array([_ranked(row, np.abs(row).max()) for row in values])


def _f_test(explained: float, total: float, ranks: Floats) -> tuple[float, float]:
    n, k = ranks.shape
    if n == 1:
        return np.nan, np.nan
    if explained == 0:
        return 0.0, 1.0
    if np.isclose(explained, total, rtol=1e-12):
        # Every instance ranks the methods alike. F is infinite, but chance can still do that.
        ties = np.unique(ranks[0], return_counts=True)[1]
        return inf, (prod(map(factorial, ties)) / factorial(k)) ** (n - 1)
    statistic = float((n - 1) * explained / (total - explained))
    return statistic, float(stats.f.sf(statistic, k - 1, (k - 1) * (n - 1)))


def _finner(p_values: Floats) -> Floats:
    order = np.argsort(p_values)
    steps = 1 - (1 - p_values[order]) ** (len(order) / np.arange(1, len(order) + 1))
    adjusted = np.empty(len(order))
    adjusted[order] = np.maximum.accumulate(np.maximum(steps, p_values[order]))
    return adjusted


def _li(p_values: Floats) -> Floats:
    denominators = p_values + (1 - p_values.max())
    adjusted = np.ones(len(p_values))
    np.divide(p_values, denominators, out=adjusted, where=denominators > 0)
    return adjusted


def _from_statsmodels(name: str) -> Callable[[Floats], Floats]:
    return lambda p_values: np.asarray(multipletests(p_values, method=name)[1])


TESTS = {"friedman": friedman, "aligned_friedman": aligned_friedman, "quade": quade}
CORRECTIONS = {
    "bonferroni": _from_statsmodels("bonferroni"),
    "holm": _from_statsmodels("holm"),
    "finner": _finner,
    "hochberg": _from_statsmodels("simes-hochberg"),
    "li": _li,
}
