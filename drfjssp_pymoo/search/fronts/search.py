"""A brief walk from one chromosome, along a direction."""

import math
import threading
from collections.abc import Callable, Sequence

import numpy as np

from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.jit import raise_if_abandoned
from drfjssp_pymoo.kernels.objectives import CODES
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.search.annealing_setup import AnnealingSetup, annealing_setup
from drfjssp_pymoo.search.cost_function import CEILING_PENALTY, by_measure
from drfjssp_pymoo.search.fronts.direction import Direction
from drfjssp_pymoo.search.ruin_recreate.walk import Walk

_SECONDS_PER_BOOKING = 1e-6  # a typical core's; it sizes the walks, and the clock may end them
_BOOKINGS_PER_SWEEP = 240  # for each operation; about six moves
_SECONDS_PER_STEP = 0.005
_MIN_STEPS = 4  # so that a short walk still has a range of temperatures
_COOLING = 10  # the first temperature over the last


class DirectedSearch:
    """Anneals chromosomes of one instance under some built-in objectives. Threads may share it.

    Attributes:
        seconds_per_sweep: What a typical core needs to try a few moves at each operation.
    """

    def __init__(self, encoding: Encoding, objectives: Sequence[str]) -> None:
        self._encoding, self._threads = encoding, threading.local()
        self._setups = {name: annealing_setup(encoding.shop, name) for name in objectives}
        self._scales = {name: encoding.scale(name) for name in objectives}
        self.seconds_per_sweep = _SECONDS_PER_BOOKING * _BOOKINGS_PER_SWEEP * encoding.n_operations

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
        if not hasattr(self._threads, "walk"):
            self._threads.walk = Walk(self._encoding.tables)
        walk, setup = self._threads.walk, self._setup(direction, heat)
        walk.begin(setup.function, self._encoding.place(x), random_state)
        if known is not None:
            walk.collect_points(list(self._scales), known / list(self._scales.values()))
        steps = max(_MIN_STEPS, round(seconds / _SECONDS_PER_STEP))
        work = math.ceil(seconds / steps / _SECONDS_PER_BOOKING)
        for _ in walk.cool(setup, work, lambda done: done / steps, is_brief=True):
            raise_if_abandoned()
            if is_over():
                break
        found = [walk.best(), *(placed for _, placed in walk.new_points)]
        return np.array([self._encoding.chromosome(placed) for placed in found])

    def _setup(self, direction: Direction, heat: float) -> AnnealingSetup:
        """Add up the objectives' own cost functions, each multiplied to get its weight."""
        functions = {name: self._setups[name].function for name in direction.weights}
        own = {name: function.cost[CODES[name]] for name, function in functions.items()}
        factors = {n: direction.weights[n] * self._scales[n] / own[n] for n in functions}
        # Scale so that the objective that is most sensitive to delay keeps its cost in ticks.
        order = ("sum", "max", None)
        strictest = min(factors, key=lambda n: (order.index(TRAITS[n].over_jobs), -factors[n]))
        factors = {name: factor / factors[strictest] for name, factor in factors.items()}
        penalty, limits = by_measure({CEILING_PENALTY: direction.penalty}), direction.ceilings
        function = functions[strictest]._replace(
            cost=sum((factors[n] * each.cost for n, each in functions.items()), penalty),
            true_cost=sum((factors[n] * each.true_cost for n, each in functions.items()), penalty),
            ceilings=by_measure({CODES[n]: limits[n] / self._scales[n] for n in limits}, math.inf),
            penalties=by_measure({CODES[n]: factors[n] * own[n] for n in limits}),
        )
        main = direction.main_objective
        hot = heat * factors[main] * self._setups[main].hot
        return AnnealingSetup(function, hot, hot / _COOLING)
