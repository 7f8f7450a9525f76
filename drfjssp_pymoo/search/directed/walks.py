"""The two kinds of annealing behind one interface: over lists, and by ruin and recreate."""

import math
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.builder.wishes import WideTables
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, Shop
from drfjssp_pymoo.search.annealing.kernel import anneal
from drfjssp_pymoo.search.annealing.landscapes import Landscape
from drfjssp_pymoo.search.annealing.state import new_walk
from drfjssp_pymoo.search.directed.kernel import Trail, anneal_with_trail, new_trail
from drfjssp_pymoo.search.ruin_recreate.walk import RuinWalk


@dataclass(frozen=True)
class WalkSpeed:
    """What work costs on a typical core. It sizes the walks; the clock may end them sooner."""

    placement: float = 2.5e-7  # seconds
    placements_per_trial: float = 0.25  # per operation; a trial decodes only what follows its move
    trial_overhead: int = 4  # in placements
    booking: float = 1e-6  # seconds
    bookings_per_trial: int = 40
    bookings_per_look: int = 1500  # between two looks at a walk's values


SPEED = WalkSpeed()
_ROOM = 40  # for the non-dominated schedules of one walk


class ListWalk:
    """One thread's walks on a plain instance."""

    def __init__(self, shop: Shop) -> None:
        self._shop = shop
        per_trial = SPEED.trial_overhead + SPEED.placements_per_trial * len(shop.ops)
        self.seconds_per_trial = SPEED.placement * per_trial

    def begin(self, land: Landscape, start: Records, random_state: np.random.Generator) -> float:
        """Start from these placements, and return the landscape's first temperature."""
        self._land, self._walk, self._rng = land, new_walk(self._shop), new_rng(random_state)
        self._walk.placed[:], self._walk.order[:] = start, start_order(start)
        self._trail: Trail | None = None
        return land.hot

    def keep_trail(self, codes: Ints, known: Floats) -> None:
        """From now on, note the schedules that no point dominates, `known` or passed."""
        self._trail = new_trail(self._shop, codes, known, _ROOM)

    def advance(self, temperature: float, seconds: float) -> None:
        """Make trials for what a typical core does in this time."""
        given = self._shop, self._land.function, self._walk, temperature, self._land.slack
        if self._trail is None:
            anneal(*given, math.ceil(seconds / SPEED.placement), self._rng)
        else:
            trials = math.ceil(seconds / self.seconds_per_trial)
            anneal_with_trail(*given, trials, self._rng, self._trail)

    def found(self) -> list[Records]:
        """The best schedule, and then those of the trail."""
        if self._trail is None:
            return [self._walk.best]
        is_taken = np.isfinite(self._trail.points[:_ROOM, 0])
        return [self._walk.best, *self._trail.placed[is_taken]]


class WideWalk:
    """One thread's walks on an instance with any rules. The methods are those of `ListWalk`."""

    seconds_per_trial = SPEED.booking * SPEED.bookings_per_trial

    def __init__(self, tables: WideTables) -> None:
        self._walk = RuinWalk(tables)

    def begin(self, land: Landscape, start: Records, random_state: np.random.Generator) -> float:
        self._walk.begin(land.function, start, random_state)
        self._codes: Ints | None = None
        self._trail: list[tuple[Floats, Records]] = []
        return land.ruin_hot

    def keep_trail(self, codes: Ints, known: Floats) -> None:
        self._codes, self._known = codes, known

    def advance(self, temperature: float, seconds: float) -> None:
        work = math.ceil(seconds / SPEED.booking)
        looks = 1 if self._codes is None else math.ceil(work / SPEED.bookings_per_look)
        for _ in range(looks):
            self._walk.advance(temperature, math.ceil(work / looks))
            if self._codes is not None:
                self._note(self._walk.values[self._codes])

    def _note(self, point: Floats) -> None:
        rivals = np.vstack([self._known, *(passed for passed, _ in self._trail)])
        if not (rivals <= point).all(axis=1).any():
            kept = [each for each in self._trail if (each[0] < point).any()]
            self._trail = [*kept, (point, self._walk.current())][-_ROOM:]

    def found(self) -> list[Records]:
        return [self._walk.best(), *(placed for _, placed in self._trail)]
