"""Which way a search goes among several objectives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.schedule import Objective

_MIN_SPAN = 0.01  # a share of the values; a front of one point still needs a scale
# What an objective costs to search. A choice of resources settles much sooner than an order does.
_EFFORT_OF_TIMES, _EFFORT_OF_AN_ORDER, _EFFORT_OF_A_CHOICE = 8, 1.5, 1


@dataclass(frozen=True)
class Direction:
    """A weighted sum of built-in objectives, with a steeper slope above their ceilings.

    Attributes:
        weights: Per unit of the user's. All are above 0.
        ceilings: In the user's unit. They reach the points that no weighted sum favours.
        penalty: How many times its weight an objective costs in addition above its ceiling.
        main_objective: The objective whose own temperatures suit the search.
    """

    weights: Mapping[str, float]
    main_objective: str
    ceilings: Mapping[str, float] = field(default_factory=dict)
    penalty: float = 0


def spans(points: Floats) -> Floats:
    """By objective, the range of these points, as a scale on which to compare them; never 0."""
    ranges = np.maximum(np.ptp(points, axis=0), _MIN_SPAN * abs(points).max(axis=0))
    return np.where(ranges > 0, ranges, 1.0)


def efforts(objectives: Sequence[Objective]) -> Floats:
    """The share of the work that each objective deserves when each is searched alone."""
    shares = np.array([_effort(objective) for objective in objectives])
    return np.asarray(shares / shares.sum())


def _effort(objective: Objective) -> float:
    # Energy counts idle time, so it depends on the makespan.
    if callable(objective) or TRAITS[objective].over_jobs or TRAITS[objective].unit == "energy":
        return _EFFORT_OF_TIMES
    return _EFFORT_OF_AN_ORDER if TRAITS[objective].needs_order else _EFFORT_OF_A_CHOICE


def log_uniform(limits: tuple[float, float], random_state: np.random.Generator) -> float:
    """A number between two limits, each order of magnitude being as likely."""
    low, high = limits
    return float(low * (high / low) ** random_state.random())
