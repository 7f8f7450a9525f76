"""Random numbers for kernels: SplitMix64 on a one-element array, so no state is global."""

import numpy as np
from numpy.typing import NDArray

from drfjssp_pymoo.kernels.jit import routine

Rng = NDArray[np.uint64]


def new_rng(random_state: np.random.Generator) -> Rng:
    return random_state.integers(2**63, size=1, dtype=np.uint64)


@routine
def scrambled(bits: np.uint64) -> np.uint64:
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@routine
def uniform(rng: Rng) -> float:
    """A number in [0, 1)."""
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(scrambled(rng[0]) >> np.uint64(11)) * 2.0**-53


@routine
def below(rng: Rng, count: int) -> int:
    """A whole number in [0, count)."""
    return int(uniform(rng) * count)
