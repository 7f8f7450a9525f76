"""What a walk minimises: a weighted sum of measures."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.kernels.tables import Floats, Records

MOVED, CEILING_PENALTY = range(N_OBJECTIVES, N_OBJECTIVES + 2)
"""The measures after the objectives: how many operations are off their anchors, and the penalty
for objectives above their ceilings."""
N_MEASURES = CEILING_PENALTY + 1


class CostFunction(NamedTuple):
    """Weights on the measures, and what the last two measures refer to."""

    cost: Floats  # by measure: what the walk minimises
    true_cost: Floats  # by measure: what decides which schedule is the best
    anchors: Records  # by operation: where an earlier plan had it (start -1: nowhere); or no rows
    ceilings: Floats  # by measure; infinite where there is none
    penalties: Floats  # by measure: what one unit above its ceiling adds to the ceiling penalty


def by_measure(given: Mapping[int, float], others: float = 0.0) -> Floats:
    """A vector with a number for each measure."""
    vector = np.full(N_MEASURES, others)
    vector[list(given)] = list(given.values())
    return vector


@inlined
def weigh(function: CostFunction, values: Floats) -> tuple[float, float]:
    """Fill in the ceiling penalty, and return the cost and the true cost of these measures."""
    cost = true_cost = values[CEILING_PENALTY] = 0.0
    for measure in range(len(values)):  # the penalty comes last
        if values[measure] > function.ceilings[measure]:
            above = values[measure] - function.ceilings[measure]
            values[CEILING_PENALTY] += function.penalties[measure] * above
        cost += function.cost[measure] * values[measure]
        true_cost += function.true_cost[measure] * values[measure]
    return cost, true_cost
