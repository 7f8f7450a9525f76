"""pymoo's own algorithms for several objectives, set up with our operators."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.nsga3 import NSGA3, comp_by_cv_then_random
from pymoo.algorithms.moo.sms import SMSEMOA, cv_and_dom_tournament
from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival
from pymoo.decomposition.tchebicheff import Tchebicheff
from pymoo.operators.selection.tournament import TournamentSelection
from pymoo.util.ref_dirs import get_reference_directions

from drfjssp_pymoo.algorithms.moead import PenalisedMOEAD
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.kernels.tables import Floats
from drfjssp_pymoo.operators.presets import pymoo_operators

_POP_SIZES = {"paper": 100, "memetic": 40}  # an annealed offspring costs far more


def _directions(n_obj: int, most: int) -> Floats:
    """The finest regular lattice of at most this many directions; at least the axes."""
    partitions = 1
    while math.comb(partitions + n_obj, n_obj - 1) <= most:
        partitions += 1
    return np.asarray(get_reference_directions("das-dennis", n_obj, n_partitions=partitions))


# pymoo decorates these two tournaments in a way that pickle cannot follow.
def _nsga3_tournament(*args: Any, **kwargs: Any) -> Any:
    return comp_by_cv_then_random(*args, **kwargs)


def _sms_emoa_tournament(*args: Any, **kwargs: Any) -> Any:
    return cv_and_dom_tournament(*args, **kwargs)


def _size(pop_size: int | None, preset: str) -> int:
    return pop_size or _POP_SIZES[one_of("preset", preset, _POP_SIZES)]


def nsga2(n_obj: int, pop_size: int | None = None, preset: str = "memetic", **keywords: Any) -> Any:
    """NSGA-II with a preset's operators, but for the keywords given. So are the four below."""
    return NSGA2(pop_size=_size(pop_size, preset), **pymoo_operators(preset=preset) | keywords)


def nsga3(n_obj: int, pop_size: int | None = None, preset: str = "memetic", **keywords: Any) -> Any:
    size, selection = _size(pop_size, preset), TournamentSelection(_nsga3_tournament)
    operators = pymoo_operators(preset=preset) | {"selection": selection}
    return NSGA3(_directions(n_obj, size), pop_size=size, **operators | keywords)


def moead(n_obj: int, pop_size: int | None = None, preset: str = "memetic", **keywords: Any) -> Any:
    operators = pymoo_operators(preset=preset, eliminate_duplicates=None)
    directions = _directions(n_obj, _size(pop_size, preset))
    return PenalisedMOEAD(directions, **operators | {"decomposition": Tchebicheff()} | keywords)


def sms_emoa(
    n_obj: int, pop_size: int | None = None, preset: str = "memetic", **keywords: Any
) -> Any:
    selection = TournamentSelection(_sms_emoa_tournament)
    operators = pymoo_operators(preset=preset) | {"selection": selection}
    return SMSEMOA(pop_size=_size(pop_size, preset), **operators | keywords)


def spea2(n_obj: int, pop_size: int | None = None, preset: str = "memetic", **keywords: Any) -> Any:
    # The default survival is one object, whose normalisation would carry over between runs.
    operators = pymoo_operators(preset=preset) | {"survival": SPEA2Survival(normalize=True)}
    return SPEA2(pop_size=_size(pop_size, preset), **operators | keywords)


FRONT_ALGORITHMS: dict[str, Callable[..., Any]] = {
    "nsga2": nsga2,
    "nsga3": nsga3,
    "moead": moead,
    "sms-emoa": sms_emoa,
    "spea2": spea2,
}
