"""Soft minima, -T log(sum(exp(-cost / T))), and the share of each choice, which is the gradient."""

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import Floats

_NEGLIGIBLE = 24.0  # temperatures above the minimum: such a choice has a share of 4e-11
_NO_FLOW = 1e-12
_LOG_2 = 0.6931471805599453


@routine
def over_rows(rows: Floats, temperature: float, least: Floats, total: Floats) -> None:
    """Write each column's soft minimum to `least`, and turn the rows' costs into shares."""
    coldness = 1 / temperature
    if len(rows) == 1:
        for k in range(len(least)):
            least[k], rows[0, k] = rows[0, k], 1.0
        return
    for k in range(len(least)):
        least[k], total[k] = np.inf, 0.0
    for i in range(len(rows)):
        row = rows[i]
        for k in range(len(least)):
            least[k] = min(least[k], row[k])
    for i in range(len(rows)):
        row = rows[i]
        for k in range(len(least)):
            row[k] = decay((row[k] - least[k]) * coldness)
            total[k] += row[k]
    for k in range(len(least)):
        least[k] -= temperature * logarithm(total[k])
        total[k] = 1 / total[k]
    for i in range(len(rows)):
        row = rows[i]
        for k in range(len(least)):
            row[k] *= total[k]


@routine
def up_to_each(costs: Floats, temperature: float, shares: Floats, totals: Floats) -> None:
    """Replace each cost by the soft minimum of it and those before, and note its share of that.

    That minimum is the true one less T log(total). The steps are separate loops, so that the two
    costly ones do not wait for the entry before.
    """
    coldness, least, total = 1 / temperature, costs[0], 0.0
    for k in range(len(costs)):
        totals[k] = costs[k] - least
        least = costs[k] if costs[k] < least else least
        costs[k] = least
    for k in range(len(costs)):
        shares[k] = decay(abs(totals[k]) * coldness)
    for k in range(len(costs)):
        if totals[k] < 0:  # a new minimum, against which all before it weigh less
            total, shares[k] = total * shares[k], 1.0
        total += shares[k]
        totals[k] = total
    for k in range(len(costs)):
        shares[k] /= totals[k]
        costs[k] -= temperature * logarithm(totals[k])


@inlined
def decay(x: float) -> float:
    """Return exp(-x) for x >= 0. Unlike the library's, it compiles to vector instructions."""
    y = (x if x < _NEGLIGIBLE else _NEGLIGIBLE) * (-1 / 64)
    square = y * y
    rest = 1 / 24 + y * (1 / 120) + square * (1 / 720)
    power = 1 + y + square * (1 / 2 + y * (1 / 6) + square * rest)  # the series for exp(y)
    for _ in range(6):
        power *= power
    return power if x < _NEGLIGIBLE else 0.0


@inlined
def logarithm(x: float) -> float:
    """Return log(x) for x >= 1, likewise: halve x to near 1, then sum 2 atanh(z)."""
    halvings = 0.0
    x, halvings = (x * 2.0**-8, halvings + 8) if x > 2**7.5 else (x, halvings)
    x, halvings = (x * 2.0**-4, halvings + 4) if x > 2**3.5 else (x, halvings)
    x, halvings = (x * 2.0**-2, halvings + 2) if x > 2**1.5 else (x, halvings)
    x, halvings = (x * 2.0**-1, halvings + 1) if x > 2**0.5 else (x, halvings)
    z = (x - 1) / (x + 1)
    s = z * z
    series = 2 + s * (2 / 3) + s * s * (2 / 5 + s * (2 / 7) + s * s * (2 / 9 + s * (2 / 11)))
    return halvings * _LOG_2 + z * series


@routine
def distribute(flows: Floats, shares: Floats) -> None:
    """Undo `up_to_each` for `flows[k]` choosers of an entry up to k.

    Each share becomes how many choose that entry. Each flow becomes how many choose an earlier
    entry, although they might have had this one.
    """
    undecided = 0.0
    for k in range(len(flows) - 1, -1, -1):
        undecided = undecided + flows[k] if undecided > _NO_FLOW else flows[k]
        shares[k] *= undecided
        undecided -= shares[k]
        flows[k] = undecided
