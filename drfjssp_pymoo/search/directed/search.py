"""A short annealing walk from one chromosome, along a direction."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.builder.coder import WideCoder
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.jit import raise_if_abandoned
from drfjssp_pymoo.kernels.objectives import CODES
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.search.annealing.landscapes import Landscape, ceilings, landscape, weights
from drfjssp_pymoo.search.annealing.state import EXCESS
from drfjssp_pymoo.search.directed.direction import Direction
from drfjssp_pymoo.search.directed.walks import ListWalk, WideWalk


@dataclass(frozen=True)
class DirectedParameters:
    """A walk is a row of steps, each at one temperature."""

    trials_per_operation: int = 6  # in one sweep
    seconds_per_step: float = 0.005
    least_steps: int = 4  # so that a short walk still has a range of temperatures
    cooling: float = 10  # the first temperature over the last


PARAMETERS = DirectedParameters()


class DirectedSearch:
    """Anneals chromosomes of one instance under some built-in objectives. Threads may share it.

    Attributes:
        seconds_per_sweep: What a typical core needs to try a few moves at each operation.
    """

    def __init__(self, encoding: Encoding, objectives: Sequence[str]) -> None:
        self._encoding, self._threads = encoding, threading.local()
        self._landscapes = {name: landscape(encoding.shop, name) for name in objectives}
        self._scales = {name: encoding.scale(name) for name in objectives}
        trials = PARAMETERS.trials_per_operation * encoding.n_operations
        self.seconds_per_sweep = trials * self._walk.seconds_per_trial

    def improve(
        self,
        x: Ints,
        direction: Direction,
        seconds: float,
        heat: float,
        random_state: np.random.Generator,
        is_over: Callable[[], bool],
        known: Floats | None = None,
    ) -> Ints:
        """Walk from a chromosome. Return the best by the direction as the first row.

        Args:
            seconds: Of a typical core. They are counted in work, so the result is repeatable.
            heat: The first temperature, as a share of that at which a whole search would begin.
            is_over: Ends the walk early.
            known: Points in the user's unit. If given, further rows hold the schedules that the
                walk passed and that no point dominates.
        """
        p, walk = PARAMETERS, self._walk
        hot = heat * walk.begin(self._landscape(direction), self._encoding.place(x), random_state)
        if known is not None:
            codes = np.array([CODES[name] for name in self._scales])
            walk.keep_trail(codes, known / list(self._scales.values()))
        steps = max(p.least_steps, round(seconds / p.seconds_per_step))
        for step in range(steps):
            raise_if_abandoned()
            walk.advance(hot / p.cooling ** (step / (steps - 1)), seconds / steps)
            if is_over():
                break
        return np.array([self._encoding.chromosome(placed) for placed in walk.found()])

    @property
    def _walk(self) -> ListWalk | WideWalk:
        if not hasattr(self._threads, "walk"):
            coder = self._encoding.coder
            self._threads.walk = (
                WideWalk(coder.tables) if isinstance(coder, WideCoder) else ListWalk(coder.shop)
            )
        return self._threads.walk

    def _landscape(self, direction: Direction) -> Landscape:
        """Add up the objectives' own landscapes, each multiplied to get its weight."""
        lands = {name: self._landscapes[name] for name in direction.weights}
        own = {name: land.function.cost[CODES[name]] for name, land in lands.items()}
        factors = {n: direction.weights[n] * self._scales[n] / own[n] for n in lands}
        # The walk compares costs with delays, so the objective that minds those stays in ticks.
        strictest = min(lands, key=lambda name: (lands[name].slack, -factors[name]))
        factors = {name: factor / factors[strictest] for name, factor in factors.items()}
        excess, limits = weights({EXCESS: direction.penalty}), direction.ceilings
        function = lands[strictest].function._replace(
            cost=sum((factors[n] * land.function.cost for n, land in lands.items()), excess),
            rank=sum((factors[n] * land.function.rank for n, land in lands.items()), excess),
            needs_loads=any(land.function.needs_loads for land in lands.values()),
            ceilings=ceilings({CODES[n]: limits[n] / self._scales[n] for n in limits}),
            penalties=weights({CODES[n]: factors[n] * own[n] for n in limits}),
        )
        leader, factor = lands[direction.leader], factors[direction.leader]
        return leader._replace(
            function=function,
            slack=lands[strictest].slack,
            hot=factor * leader.hot,
            ruin_hot=factor * leader.ruin_hot,
        )
