"""The climb towards the prices that give the highest bound."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.kernel import Market, Scratch, dual_value
from drfjssp_pymoo.kernels.jit import kernel
from drfjssp_pymoo.kernels.tables import Floats


class Ascent(NamedTuple):
    """The state of Nesterov's method with restarts.

    `current` stacks the prices, a point ahead of them, and the excess demand at that point.
    `trial` holds the same for the step being tried.
    """

    current: Floats
    trial: Floats
    momentum: float
    curvature: float


@kernel
def climb(
    market: Market, scratch: Scratch, ascent: Ascent, temperature: float, steps: int
) -> tuple[float, float]:
    """Raise the price of what is in excess demand, and lower the rest.

    Updates the arrays of `ascent`, and returns its new momentum and curvature.
    """
    current, trial, momentum, curvature = ascent
    prices, ahead, excess = current[0], current[1], current[2]
    new_prices, new_ahead, new_excess = trial[0], trial[1], trial[2]
    shape = prices.shape
    value = dual_value(market, scratch, ahead, temperature, excess)
    for _ in range(steps):
        progress = 0.0
        for r, k in np.ndindex(shape):
            new_prices[r, k] = max(0.0, ahead[r, k] + excess[r, k] / curvature)
            progress += excess[r, k] * (new_prices[r, k] - prices[r, k])
        if progress < 0:
            momentum = 0.0
        expected, length = value, 0.0
        for r, k in np.ndindex(shape):
            move = new_prices[r, k] - prices[r, k]
            new_ahead[r, k] = new_prices[r, k] + move * momentum / (momentum + 3)
            expected += excess[r, k] * (new_ahead[r, k] - ahead[r, k])
            length += (new_ahead[r, k] - ahead[r, k]) ** 2
        new_value = dual_value(market, scratch, new_ahead, temperature, new_excess)
        if expected - new_value > curvature * length / 2 + 1e-12 * abs(value):
            curvature *= 2
            momentum *= 0.9
            continue
        for r, k in np.ndindex(shape):
            prices[r, k], ahead[r, k] = new_prices[r, k], new_ahead[r, k]
            excess[r, k] = new_excess[r, k]
        value, momentum, curvature = new_value, momentum + 1, curvature * 0.97
    return momentum, curvature
