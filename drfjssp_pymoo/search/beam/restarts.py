"""The beam's passes: narrow ones tune the ranking, wide ones complete the best path's prefix."""

import math
import threading
from collections import defaultdict, deque
from collections.abc import Generator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import Multipliers
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.features import BASIC, ONLY_FORBIDDING
from drfjssp_pymoo.search.beam.dual_estimate import dual_tables
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.kernel import START_ROW, advance, new_beam
from drfjssp_pymoo.search.beam.load_estimate import CrossEntropyTuner, LoadEstimate
from drfjssp_pymoo.search.beam.ranking import DualTables, Ranking
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.incumbent import Incumbent

SUPPORTED = BASIC | ONLY_FORBIDDING


class PassVariant(NamedTuple):
    """The two fields of `Ranking` that differ in kind from pass to pass."""

    dual_share: float
    later_starts: int


_BY_LOAD = PassVariant(0.0, 0)
_VARIANTS = (
    _BY_LOAD,
    PassVariant(1.0, 2),
    PassVariant(0.6, 1),
    PassVariant(0.0, 1),
    PassVariant(1.0, 0),
)


@dataclass(frozen=True)
class BeamParameters:
    """How the beam's time is split into passes. A pair is (while tuning, afterwards)."""

    tuning_ends: float = 0.3  # the progress until which every pass starts from nothing
    # The prefix then grows, slowly at first: early decisions bear on the most jobs.
    longest_prefix: float = 0.8
    prefix_growth: float = 1.5
    # Shares of a thread's time that one pass may take. Many passes beat a single very wide one.
    first: float = 0.01
    narrow: float = 0.0004
    wide: tuple[float, float] = (0.005, 0.015)
    wide_exponents: tuple[float, float] = (-1.5, 0.5)  # times 2 ** these, so that passes differ
    tuning_per_wide: tuple[float, float] = (3, 0.5)  # the time of narrow passes per wide one
    max_narrow_passes: int = 100
    min_tuning_width: int = 4  # what suits a narrower beam says little about a wide one
    wide_reach: float = 0.5  # a wide pass stays within this share of the tuner's spread
    exploration: float = 0.15  # how often a variant is chosen at random
    results_kept: int = 3  # per variant; older ones had other prefixes
    duals_kept: int = 8  # rough multipliers rank as well as converged ones, and differently
    # Restarts, on small instances: short prefixes, and a close look at starts.
    restart_prefix: float = 0.5
    restart_dual_shares: tuple[float, ...] = (1, 1, 0.8)
    restart_later_starts: int = 4
    max_bytes: int = 80_000_000
    step_seconds: float = 0.01


@dataclass(frozen=True)
class BeamSpeed:
    """A typical core's microseconds. They size the passes; the clock ends the search."""

    state_per_machine: float = 0.1
    start: float = 0.04
    start_per_machine: float = 0.004
    dual_factor: float = 1.5


PARAMETERS, _SPEED = BeamParameters(), BeamSpeed()


class BeamSearch:
    """What the passes of all threads share.

    Attributes:
        value: The objective's best value among the beam's own schedules.
        is_refused: Its best schedule breaks a rule that it ignores.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget, job_types: JobTypes) -> None:
        self._incumbent, self._budget, self._job_types = incumbent, budget, job_types
        self._shop = shop = incumbent.encoding.shop
        self._loads = LoadEstimate(shop, job_types)
        self._tuner = CrossEntropyTuner(self._loads)
        self._duals: list[DualTables] = []
        self._best = (math.inf, np.zeros(job_types.n_levels, START_ROW))  # a cost and its path
        self.value, self.is_refused = math.inf, False
        self._shortfalls = defaultdict[PassVariant, deque[float]](
            lambda: deque(maxlen=PARAMETERS.results_kept)
        )
        self._lock = threading.Lock()
        self._adopted = incumbent.placed
        op_types = shop.op_types[job_types.rows["op_type"]]
        first, last = (
            shop.choices[op_types["first_choice"]],
            shop.choices[op_types["end_choice"] - 1],
        )
        self._n_modes = int((last["end_mode"] - first["first_mode"]).sum())
        self._is_dated = bool(job_types.rows["date"].any())

    @property
    def is_affordable(self) -> bool:
        """Whether even the narrowest pass leaves time for anything else."""
        seconds = self._job_types.n_levels * self._seconds_per_state(_BY_LOAD)
        return seconds < self._budget.seconds / 2

    def add_multipliers(self, multipliers: Multipliers) -> None:
        """Let later passes rank by these multipliers too."""
        latest = dual_tables(self._shop, self._job_types, multipliers)
        self._duals = [*self._duals, latest][-PARAMETERS.duals_kept :]

    def first_pass(self) -> Steps:
        """One quick pass with the untuned load estimate."""
        seconds = min(PARAMETERS.step_seconds, self._budget.seconds * PARAMETERS.first)
        ranking = self._loads.ranking(self._loads.start, None, *_BY_LOAD)
        yield from self._pass(ranking, 0, self._width(_BY_LOAD, 0, seconds))

    def steps(self, random_state: np.random.Generator, ends: float) -> Steps:
        """Alternate narrow and wide passes, from ever longer prefixes until the progress `ends`."""
        p, n_levels = PARAMETERS, self._job_types.n_levels
        while True:
            late = max(0.0, (self._budget.progress() - p.tuning_ends) / (ends - p.tuning_ends))
            level = int(n_levels * p.longest_prefix * min(1, late) ** p.prefix_growth)
            level = level if self._best[0] < math.inf else 0
            if late:
                self._adopt_incumbent()
            wide = self._budget.seconds * p.wide[bool(late)]
            if not (self._is_dated and self._duals):
                yield from self._tune(level, wide * p.tuning_per_wide[bool(late)], random_state)
            yield from self._wide_pass(self._choose(random_state), level, wide, random_state)

    def restart(self, random_state: np.random.Generator) -> Steps:
        """One wide pass with many later starts, from a random prefix of the incumbent."""
        p = PARAMETERS
        self._adopt_incumbent()
        level = int(self._job_types.n_levels * p.restart_prefix * random_state.random() ** 2)
        level = level if self._best[0] < math.inf else 0
        dual_share = float(random_state.choice(p.restart_dual_shares)) if self._duals else 0.0
        variant, seconds = PassVariant(dual_share, p.restart_later_starts), self._budget.seconds
        yield from self._wide_pass(variant, level, seconds * p.wide[1], random_state)

    def _adopt_incumbent(self) -> None:
        placed = self._incumbent.placed
        # An operation without length may lie inside another, which no state can hold.
        if placed is not self._adopted and placed["duration"].all():
            self._adopted, path = placed, self._job_types.path(placed)
            self._consider(self._job_types.cost(path), path)

    def _consider(self, cost: float, path: Records) -> None:
        with self._lock:
            self._best = min(self._best, (cost, path), key=lambda found: found[0])

    def _tune(self, level: int, seconds: float, random_state: np.random.Generator) -> Steps:
        """Make narrow passes for about `seconds`, each with a vector from the tuner."""
        p, total = PARAMETERS, self._budget.seconds
        least = min(p.min_tuning_width, self._width(_BY_LOAD, 0, total * p.wide[0]))
        width = max(least, self._width(_BY_LOAD, 0, total * p.narrow))
        each = width * (self._job_types.n_levels - level) * self._seconds_per_state(_BY_LOAD)
        for _ in range(min(p.max_narrow_passes, math.ceil(seconds / each))):
            vector = self._tuner.sample(random_state)
            cost = yield from self._pass(self._loads.ranking(vector, None, *_BY_LOAD), level, width)
            self._tuner.report(vector, cost)

    def _wide_pass(
        self, variant: PassVariant, level: int, seconds: float, random_state: np.random.Generator
    ) -> Steps:
        """Make one pass of about `seconds`, and note how far it fell short of the best path."""
        p = PARAMETERS
        duals = self._duals[random_state.integers(len(self._duals))] if variant.dual_share else None
        vector = self._tuner.sample(random_state, reach=p.wide_reach * random_state.random())
        width = self._width(variant, level, seconds * 2 ** random_state.uniform(*p.wide_exponents))
        reference = self._best[0]
        cost = yield from self._pass(self._loads.ranking(vector, duals, *variant), level, width)
        if reference < math.inf:
            # What is at stake shrinks with the square of the share that is rebuilt.
            stake = (1 - level / self._job_types.n_levels) ** 2
            self._shortfalls[variant].append((cost - reference) / stake)

    def _choose(self, random_state: np.random.Generator) -> PassVariant:
        """Mostly the variant with the best of one recent result each; an untried one first."""
        variants = [variant for variant in _VARIANTS if self._duals or not variant.dual_share]
        if self._is_dated and self._duals:  # the load estimate knows nothing of due dates
            variants = [variant for variant in variants if variant.dual_share == 1]
        if random_state.random() < PARAMETERS.exploration:
            return variants[random_state.integers(len(variants))]
        return min(
            variants, key=lambda v: random_state.choice([*self._shortfalls[v]] or [-math.inf])
        )

    def _seconds_per_state(self, variant: PassVariant) -> float:
        n_machines = self._shop.n_machines
        per_start = _SPEED.start + _SPEED.start_per_machine * n_machines
        per_mode = per_start * (1 + variant.later_starts)
        per_mode *= _SPEED.dual_factor if variant.dual_share else 1
        return 1e-6 * (_SPEED.state_per_machine * n_machines + per_mode * self._n_modes)

    def _width(self, variant: PassVariant, level: int, seconds: float) -> int:
        """The most states per level that fit the time and the memory."""
        levels, counts = self._job_types.n_levels - level, self._job_types.copies
        bytes_each = START_ROW.itemsize * (levels + 2 * self._shop.n_machines) + 2 * counts.nbytes
        affordable = seconds / (levels * self._seconds_per_state(variant))
        return max(1, int(min(affordable, PARAMETERS.max_bytes / bytes_each)))

    def _pass(self, ranking: Ranking, level: int, width: int) -> Generator[None, None, float]:
        """Complete the first `level` runs of the best path. Return the cost."""
        job_types = self._job_types
        path, end = self._best[1].copy(), job_types.n_levels
        beam = new_beam(self._shop, len(job_types), end - level, width)
        variant = PassVariant(ranking.dual_share, ranking.later_starts)
        stride = math.ceil(PARAMETERS.step_seconds / (width * self._seconds_per_state(variant)))
        size = 0
        for first in range(level, end, stride):
            yield
            size = advance(self._shop, ranking, beam, path, first, min(first + stride, end), size)
        cost = job_types.cost(path)
        if cost < self._best[0]:
            self._consider(cost, path)
            placed = job_types.placed(path, self._incumbent.placed)
            self.value = min(self.value, self._incumbent.offer(placed))
            self.is_refused = self._incumbent.refuses(placed)
        return cost
