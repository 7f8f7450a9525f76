"""Duplicate elimination in linear time."""

from typing import Any

import numpy as np
from pymoo.core.duplicate import DuplicateElimination


class ChromosomeDuplicates(DuplicateElimination):
    """Drop equal chromosomes by their bytes; pymoo's default builds a distance matrix."""

    def __init__(self) -> None:
        super().__init__()

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        seen = set() if other is None else {_key(individual) for individual in other}
        for index, individual in enumerate(pop):
            key = _key(individual)
            is_duplicate[index] = key in seen
            seen.add(key)
        return is_duplicate


def _key(individual: Any) -> bytes:
    return np.asarray(individual.X, np.int64).tobytes()
