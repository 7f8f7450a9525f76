"""On small instances, CP-SAT fills a front's gaps or shows them to be empty."""

import logging
import threading
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module

import numpy as np

from drfjssp_pymoo.exact.methods import exact_method
from drfjssp_pymoo.exact.outcome import TimeLimit
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.search.fronts.region import ROUNDING, Region
from drfjssp_pymoo.search.portfolio import is_provable


@dataclass(frozen=True)
class ProofParameters:
    """Gaps take turns, and each of a gap's turns is longer than its last."""

    first_effort: float = 0.08  # in CP-SAT's deterministic time; about a third of a second
    growth: float = 2
    max_values: int = 120  # points times objectives; a larger front has too many gaps
    no_limit: float = 1e18  # for an open side; the model must still know that objective


PARAMETERS = ProofParameters()


class GapProver:
    """Asks CP-SAT about one gap at a time. It belongs to one thread.

    Args:
        offer: Is given each chromosome that is found.

    Attributes:
        is_whole: Every gap is proven empty.
    """

    def __init__(
        self,
        encoding: Encoding,
        objectives: Sequence[str],
        region: Region,
        offer: Callable[[Ints], object],
    ) -> None:
        self._encoding, self._objectives = encoding, objectives
        self._region, self._offer, self._tries = region, offer, Counter[bytes]()
        ticked = encoding.ticked
        self._is_usable = ticked.grid.exact and all(is_provable(ticked, o) for o in objectives)
        self.is_whole = False

    def suits(self, F: Floats) -> bool:
        """Whether CP-SAT has a fair chance with this instance and these points."""
        return self._is_usable and F.size <= PARAMETERS.max_values

    def ask(
        self, F: Floats, seconds: float, stop: threading.Event, random_state: np.random.Generator
    ) -> None:
        """Ask about one of the least tried gaps among these points."""
        p, gaps = PARAMETERS, self._region.gaps(F)
        self.is_whole = not len(gaps)
        if self.is_whole:
            return
        corner = min(random_state.permutation(gaps), key=lambda gap: self._tries[gap.tobytes()])
        effort = p.first_effort * p.growth ** self._tries[corner.tobytes()]
        self._tries[corner.tobytes()] += 1
        below = np.minimum(corner - ROUNDING, p.no_limit).tolist()
        limits = dict(zip(self._objectives, below, strict=True))
        seed, clock = int(random_state.integers(2**31)), TimeLimit(seconds, stop)
        try:
            exact_method("cp-sat")  # which sees to it that OR-Tools can be loaded
            box = import_module("drfjssp_pymoo.exact.box")
            answer = box.search_box(self._encoding.ticked, limits, effort, seed, clock)
        except Exception:  # a front must not depend on it
            logging.getLogger(__name__).debug("going on without CP-SAT", exc_info=True)
            self._is_usable = False
            return
        if answer.is_empty:
            self._region.close(corner)
        elif answer.placements is not None:
            self._offer(self._encoding.chromosome(self._encoding.records(answer.placements)))
