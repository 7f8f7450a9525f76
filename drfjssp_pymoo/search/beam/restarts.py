"""Beam runs: narrow ones tune the guide, wide ones regrow the best schedule from a prefix."""

import math
import threading
from collections import defaultdict, deque
from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.search.beam.job_types import Stages
from drfjssp_pymoo.search.beam.kernel import RUN_ROW, grow, new_beam
from drfjssp_pymoo.search.beam.load_estimate import Claims, Tuner
from drfjssp_pymoo.search.beam.ranking import Guide, Tariff
from drfjssp_pymoo.search.incumbent import Steps, Team

_STEP_SECONDS = 0.01
_MOST_BYTES = 80_000_000
_TUNING_ENDS = 0.3  # the progress until which every run starts from scratch
_LONGEST_PREFIX = 0.8
# Shares of a thread's time that one run may take.
_NARROW, _EARLY_WIDE, _WIDE = 0.0004, 0.005, 0.015


class Style(NamedTuple):
    blend: float
    detours: int


_POOLED = Style(0.0, 0)
_STYLES = (_POOLED, Style(1.0, 2), Style(0.6, 1), Style(0.0, 1), Style(1.0, 0))


class Grower:
    """The beam search's shared state. Every thread may run `steps` on it."""

    def __init__(self, team: Team, stages: Stages) -> None:
        self.team, self.stages, self.shop = team, stages, team.problem.shop
        self.claims = Claims(self.shop, stages)
        self.tuner = Tuner(self.claims)
        self.tariffs: list[Tariff] = []
        self.best = (math.inf, np.zeros(stages.n_levels, RUN_ROW))
        self.value = math.inf
        self._shortfalls = defaultdict[Style, deque[float]](lambda: deque(maxlen=3))
        self._lock = threading.Lock()
        self._adopted = team.placed
        op_types = self.shop.op_types[stages.rows["op_type"]]
        first = self.shop.choices[op_types["first_choice"]]
        last = self.shop.choices[op_types["end_choice"] - 1]
        self._n_options = int((last["end_mode"] - first["first_mode"]).sum())
        self._is_dated = bool(stages.rows["date"].any())

    def _seconds_per_state(self, style: Style) -> float:
        """A typical core's time to expand one state. It only sizes the work."""
        per_start = 0.04 + 0.004 * self.shop.n_machines
        per_option = per_start * (1 + style.detours) * (1.5 if style.blend else 1)
        return 1e-6 * (0.1 * self.shop.n_machines + per_option * self._n_options)

    @property
    def is_affordable(self) -> bool:
        """Whether even the narrowest run leaves time for anything else."""
        return self.stages.n_levels * self._seconds_per_state(_POOLED) < self.team.seconds / 2

    def first(self) -> Steps:
        """One quick run with the untuned guide."""
        guide = self.claims.guide(self.claims.start, None, *_POOLED)
        yield from self._run(guide, 0, self._width(_POOLED, 0, min(0.01, self.team.seconds / 100)))

    def steps(self, random_state: np.random.Generator, ends: float) -> Steps:
        """Alternate tuning and regrowing, from ever later prefixes until the progress `ends`."""
        team = self.team
        while True:
            late = max(0.0, (team.progress() - _TUNING_ENDS) / (ends - _TUNING_ENDS))
            level = int(self.stages.n_levels * _LONGEST_PREFIX * min(1, late) ** 1.5)
            level = level if self.best[0] < math.inf else 0
            if late:
                self._adopt_the_teams_best()
            wide = team.seconds * (_WIDE if late else _EARLY_WIDE)
            if not (self._is_dated and self.tariffs):
                yield from self._tune(level, wide * (0.5 if late else 3), random_state)
            yield from self._regrow(self._choose_style(random_state), level, wide, random_state)

    def revisit(self, random_state: np.random.Generator) -> Steps:
        """One wide run with many detours, from a random prefix of the team's best schedule."""
        self._adopt_the_teams_best()
        level = int(self.stages.n_levels * 0.5 * random_state.random() ** 2)
        style = Style(float(random_state.choice([1, 1, 0.8])) if self.tariffs else 0.0, 4)
        level = level if self.best[0] < math.inf else 0
        yield from self._regrow(style, level, self.team.seconds * _WIDE, random_state)

    def _adopt_the_teams_best(self) -> None:
        placed = self.team.placed
        # An operation without length may lie inside another, which no state can hold.
        if placed is not self._adopted and placed["duration"].all():
            self._adopted, path = placed, self.stages.path(placed)
            self._consider(self.stages.cost(path), path)

    def _consider(self, cost: float, path: Records) -> None:
        with self._lock:
            self.best = min(self.best, (cost, path), key=lambda found: found[0])

    def _tune(self, level: int, seconds: float, random_state: np.random.Generator) -> Steps:
        width = self._width(_POOLED, 0, self.team.seconds * _NARROW)
        width = max(width, min(4, self._width(_POOLED, 0, self.team.seconds * _EARLY_WIDE)))
        each = width * (self.stages.n_levels - level) * self._seconds_per_state(_POOLED)
        for _ in range(min(100, math.ceil(seconds / each))):
            vector = self.tuner.sample(random_state)
            cost = yield from self._run(self.claims.guide(vector, None, *_POOLED), level, width)
            self.tuner.report(vector, cost)

    def _regrow(
        self, style: Style, level: int, seconds: float, random_state: np.random.Generator
    ) -> Steps:
        tariff = self.tariffs[random_state.integers(len(self.tariffs))] if style.blend else None
        vector = self.tuner.sample(random_state, reach=0.5 * random_state.random())
        width = self._width(style, level, seconds * 2 ** random_state.uniform(-1.5, 0.5))
        reference = self.best[0]
        cost = yield from self._run(self.claims.guide(vector, tariff, *style), level, width)
        if reference < math.inf:
            # What is at stake shrinks with the square of the share that is regrown.
            stake = (1 - level / self.stages.n_levels) ** 2
            self._shortfalls[style].append((cost - reference) / stake)

    def _choose_style(self, random_state: np.random.Generator) -> Style:
        """Mostly the style with the best of one recent result each; an untried one first."""
        styles = [style for style in _STYLES if self.tariffs or not style.blend]
        if self._is_dated and self.tariffs:  # the pooled estimate knows nothing of due dates
            styles = [style for style in styles if style.blend == 1]
        if random_state.random() < 0.15:
            return styles[random_state.integers(len(styles))]
        return min(styles, key=lambda s: random_state.choice([*self._shortfalls[s]] or [-math.inf]))

    def _width(self, style: Style, level: int, seconds: float) -> int:
        levels = self.stages.n_levels - level
        bytes_each = RUN_ROW.itemsize * (levels + 2 * self.shop.n_machines) + 16 * len(self.stages)
        affordable = seconds / (levels * self._seconds_per_state(style))
        return max(1, int(min(affordable, _MOST_BYTES / bytes_each)))

    def _run(self, guide: Guide, level: int, width: int) -> Generator[None, None, float]:
        """Complete the first `level` runs of the best path. Return the cost."""
        path, end = self.best[1].copy(), self.stages.n_levels
        beam = new_beam(self.shop, len(self.stages), end - level, width)
        per_level = width * self._seconds_per_state(Style(guide.blend, guide.detours))
        stride, size = math.ceil(_STEP_SECONDS / per_level), 0
        for first in range(level, end, stride):
            yield
            size = grow(self.shop, guide, beam, path, first, min(first + stride, end), size)
        cost = self.stages.cost(path)
        if cost < self.best[0]:
            self._keep(cost, path)
        return cost

    def _keep(self, cost: float, path: Records) -> None:
        self._consider(cost, path)
        value = self.team.offer(self.stages.placed(path, self.team.placed))
        self.value = min(self.value, value)
