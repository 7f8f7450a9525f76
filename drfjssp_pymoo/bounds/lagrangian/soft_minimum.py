"""Soft minima, -T log(sum(exp(-cost / T))), and the share of each choice, which is the gradient."""

import math

import numpy as np

from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import Floats

_NEGLIGIBLE = 18.0  # temperatures above the minimum: such a choice has a share of 1e-8
_NO_FLOW = 1e-12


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
            above = (row[k] - least[k]) * coldness
            row[k] = 0.0 if above > _NEGLIGIBLE else math.exp(-above) if above else 1.0
            total[k] += row[k]
    for k in range(len(least)):
        if total[k] > 1:
            least[k] -= temperature * math.log(total[k])
    for i in range(len(rows)):
        row = rows[i]
        for k in range(len(least)):
            row[k] /= total[k]


@routine
def up_to_each(costs: Floats, temperature: float, shares: Floats) -> None:
    """Replace each cost by the soft minimum of it and those before, and note its share of that."""
    coldness = 1 / temperature
    least, total = costs[0], 1.0  # the soft minimum so far is least - T log(total)
    shares[0] = 1.0
    for k in range(1, len(costs)):
        above = (costs[k] - least) * coldness
        if above > _NEGLIGIBLE:
            costs[k], shares[k] = costs[k - 1], 0.0
            continue
        if above < 0:
            total *= math.exp(above) if above > -2 * _NEGLIGIBLE else 0.0
            least, weight = costs[k], 1.0
        else:
            weight = math.exp(-above) if above else 1.0
        total += weight
        shares[k] = weight / total
        costs[k] = least - temperature * math.log(total) if total > 1 else least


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
