"""What a walk minimises: a weighted sum of measures."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, zeros

MOVED, CEILING_PENALTY = range(N_OBJECTIVES, N_OBJECTIVES + 2)
"""The measures after the objectives: the weight of the operations that have moved, and the penalty
for objectives above their ceilings."""
N_MEASURES = CEILING_PENALTY + 1


class AnchorRow(NamedTuple):
    """Where an earlier plan had an operation. A start of -1 means nowhere."""

    machine: int
    worker: int
    start: int
    end: int
    batch: int  # the same for the members of its run, and for no others
    n_members: int  # those that have anchors
    next_member: int  # they form a ring
    weight: float  # of moving it


class CostFunction(NamedTuple):
    """Weights on the measures, and what the last two measures refer to."""

    cost: Floats  # by measure: what the walk minimises
    true_cost: Floats  # by measure: what decides which schedule is the best
    ceilings: Floats  # by measure; infinite where there is none
    penalties: Floats  # by measure: what one unit above its ceiling adds to the ceiling penalty
    anchors: Records = zeros(AnchorRow, 0)  # by operation, or no rows
    anchor_attendants: Ints = np.zeros((0, 0), np.int64)  # by operation and intervention
    anchor_helpers: Ints = np.zeros((0, 0), np.int64)  # by operation and role
    leeway: int = 0  # by how many ticks a start may change without being a move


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
