"""An annealing walk on any instance: over lists if it is plain, else by ruin and recreate."""

from collections.abc import Callable, Iterator

import numpy as np

from drfjssp_pymoo.kernels.builder.coder import WideCoder
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.search.annealing import cooling as over_lists
from drfjssp_pymoo.search.annealing.landscapes import Landscape
from drfjssp_pymoo.search.ruin_recreate import cooling as by_ruin


def cool(
    encoding: Encoding,
    land: Landscape,
    start: Records,
    seconds: float,
    passed: Callable[[], float],
    random_state: np.random.Generator,
    lead: Callable[[], Records | None] = lambda: None,
) -> Iterator[Records | None]:
    """Anneal once, until `passed`, the share of its `seconds` that is gone, reaches 1.

    After each step of a few milliseconds, yield None or a new best schedule. `lead` returns
    the schedule of another walk that is ahead of this one, if there is one.
    """
    if isinstance(encoding.coder, WideCoder):
        return by_ruin.cool(encoding.coder.tables, land, start, seconds, passed, random_state, lead)
    return over_lists.cool(encoding.shop, land, start, seconds, passed, random_state)
