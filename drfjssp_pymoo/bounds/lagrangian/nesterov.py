"""Accelerated gradient ascent on the smoothed dual function.

This is Nesterov's method, projected onto multipliers >= 0. The step length is found by
backtracking, and the momentum restarts when it points downhill (O'Donoghue and Candes 2015).
The multipliers of a cut are also projected onto those that never rise.
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.kernel import dual_value
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace, SubproblemTables
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.tables import Floats

_CURVATURE_DECAY = 0.97  # per step uphill, so that steps grow again where the dual is flat
_CURVATURE_GROWTH = 1.1  # per step downhill: under much momentum, backtracking misses oscillation
_MOMENTUM_KEPT = 0.9  # after a step that was too long


class Ascent(NamedTuple):
    """The state of Nesterov's method with restarts.

    `current` stacks the multipliers, a point ahead of them, and the gradient at that point.
    `trial` holds the same for the step being tried. `momentum` counts the steps since the last
    restart. `curvature` is the estimated Lipschitz constant: a step is the gradient divided by it.
    """

    current: Floats
    trial: Floats
    momentum: float
    curvature: float


@kernel
def climb(
    tables: SubproblemTables,
    workspace: DualWorkspace,
    ascent: Ascent,
    temperature: float,
    steps: int,
) -> tuple[float, float]:
    """Take `steps` steps, which raise the multipliers where usage exceeds capacity.

    Updates the arrays of `ascent`, and returns its new momentum and curvature.
    """
    current, trial, momentum, curvature = ascent
    multipliers, ahead, gradient = current[0], current[1], current[2]
    new_multipliers, new_ahead, new_gradient = trial[0], trial[1], trial[2]
    shape = multipliers.shape
    value = dual_value(tables, workspace, ahead, temperature, gradient)
    for _ in range(steps):
        for r, k in np.ndindex(shape):
            new_multipliers[r, k] = ahead[r, k] + gradient[r, k] / curvature
        for r in range(tables.first_cut, len(multipliers)):
            never_rising(new_multipliers[r], workspace.spare[0])
        progress = 0.0
        for r, k in np.ndindex(shape):
            new_multipliers[r, k] = max(0.0, new_multipliers[r, k])
            progress += gradient[r, k] * (new_multipliers[r, k] - multipliers[r, k])
        if progress < 0:
            momentum = 0.0
        expected, length = value, 0.0
        for r, k in np.ndindex(shape):
            move = new_multipliers[r, k] - multipliers[r, k]
            new_ahead[r, k] = new_multipliers[r, k] + move * momentum / (momentum + 3)
            expected += gradient[r, k] * (new_ahead[r, k] - ahead[r, k])
            length += (new_ahead[r, k] - ahead[r, k]) ** 2
        new_value = dual_value(tables, workspace, new_ahead, temperature, new_gradient)
        if expected - new_value > curvature * length / 2 + 1e-12 * abs(value):
            curvature *= 2
            momentum *= _MOMENTUM_KEPT
            continue
        for r, k in np.ndindex(shape):
            multipliers[r, k], ahead[r, k] = new_multipliers[r, k], new_ahead[r, k]
            gradient[r, k] = new_gradient[r, k]
        curvature *= _CURVATURE_DECAY if new_value >= value else _CURVATURE_GROWTH
        value, momentum = new_value, momentum + 1
    return momentum, curvature


@routine
def never_rising(row: Floats, sizes: Floats) -> None:
    """Replace a row by the nearest one that never rises, by pooling adjacent violators."""
    n_pools = 0  # their means are kept at the front of the row
    for k in range(len(row)):
        mean, size = row[k], 1.0
        while n_pools and row[n_pools - 1] < mean:
            n_pools -= 1
            mean = (mean * size + row[n_pools] * sizes[n_pools]) / (size + sizes[n_pools])
            size += sizes[n_pools]
        row[n_pools], sizes[n_pools] = mean, size
        n_pools += 1
    for k in range(len(row) - 1, -1, -1):
        row[k] = row[n_pools - 1]
        sizes[n_pools - 1] -= 1
        if not sizes[n_pools - 1]:
            n_pools -= 1
