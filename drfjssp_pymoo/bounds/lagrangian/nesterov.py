"""Accelerated gradient ascent on the smoothed dual function.

This is Nesterov's method, projected onto multipliers >= 0. The step length is found by
backtracking, and the momentum restarts when it points downhill (O'Donoghue and Candes 2015).
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.kernel import dual_value
from drfjssp_pymoo.bounds.lagrangian.tables import DualWorkspace, SubproblemTables
from drfjssp_pymoo.kernels.jit import kernel
from drfjssp_pymoo.kernels.tables import Floats

_CURVATURE_DECAY = 0.97  # per step that succeeds, so that steps grow again where the dual is flat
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
        progress = 0.0
        for r, k in np.ndindex(shape):
            new_multipliers[r, k] = max(0.0, ahead[r, k] + gradient[r, k] / curvature)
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
        value, momentum, curvature = new_value, momentum + 1, curvature * _CURVATURE_DECAY
    return momentum, curvature
