"""Cuts: limits on a worker's load that whole operations keep, and fractions of them break.

A cut gives each tile a weight. For every time t, the weighted ticks that the worker attends before
t are at most those of the densest tiling. In the dual it is one more resource, whose capacity is
that tiling's. What is not used early may be used late, so its multipliers must never rise.
"""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.point import DualPoint
from drfjssp_pymoo.bounds.lagrangian.subproblems import Subproblems
from drfjssp_pymoo.bounds.lagrangian.tilings import (
    Automaton,
    Cut,
    Tile,
    automaton,
    densest,
    tile_of,
)
from drfjssp_pymoo.kernels.tables import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class CutParameters:
    """Where cuts are looked for, and how hard.

    Attributes:
        max_workers, min_load: The busiest workers only, by their load in the first half of the
            horizon. At a lower one, any tiles fit.
        max_tiles, max_states: The size of a worker's automaton; rare tiles are left out to keep it.
        max_work: Its states times the ticks of the horizon.
        candidates: How many sets of weights are tried at once, around the best so far.
        spread: How far their logarithms are from it, at most, as a standard deviation.
        top_weight: Weights are whole numbers up to this, so that the limits are exact.
        per_round: How many cuts a worker may gain at a time.
        min_violation: By what share of the worker's load a cut must be broken, on average.
    """

    max_workers: int = 2
    min_load: float = 0.7
    max_tiles: int = 8
    max_states: int = 5_000
    max_work: int = 10_000_000
    candidates: int = 32
    spread: float = 0.5
    top_weight: int = 32
    per_round: int = 2
    min_violation: float = 0.001


class Separator:
    """Finds the cuts that the subproblems' solutions break most."""

    def __init__(self, point: DualPoint, temperature: float, parameters: CutParameters) -> None:
        p = self._parameters = parameters
        self._temperature = temperature
        self._random_state = np.random.default_rng(0)
        ticked, (_, width, count) = point.subproblems.ticked, point.periods
        loads = point.usage(temperature)[len(ticked.capacity) :, : count // 2 + 1].mean(axis=1)
        max_states = min(p.max_states, p.max_work // (width * count))
        self._automata = {
            worker: ways
            for worker in np.argsort(-loads)[: p.max_workers].tolist()
            if loads[worker] >= p.min_load and ticked.grid.exact
            if (ways := _interleavings(point.subproblems, worker, p.max_tiles, max_states))
        }
        self._centres = {w: np.ones(len(ways.tiles)) for w, ways in self._automata.items()}

    def broken(self, point: DualPoint) -> list[Cut]:
        """Return cuts to add; none if the solutions at this point could be tiled."""
        # A cut on one tile, with no multipliers, measures how much of that tile is used.
        gauges = [
            Cut(worker, {tile: 1.0}, np.zeros(1))
            for worker, ways in self._automata.items()
            for tile in ways.tiles
        ]
        if not gauges:
            return []
        gauged = DualPoint(point.subproblems.with_cuts(gauges), point.periods, point)
        usage = gauged.usage(self._temperature)[-len(gauges) :].cumsum(axis=1) * point.periods.width
        times = point.periods.edges()[1:] - point.periods.origin
        return [
            cut
            for worker in self._automata
            for cut in self._on(worker, usage[[own.worker == worker for own in gauges]], times)
        ]

    def _on(self, worker: int, usage: Floats, times: Ints) -> list[Cut]:
        """`usage` has, for each of the worker's tiles, the ticks attended before each time."""
        p, ways, cuts = self._parameters, self._automata[worker], []
        whole = self._candidates(worker)
        weights, most = whole / p.top_weight, densest(ways, whole, times[-1]) / p.top_weight
        loads = np.einsum("tk,tc->kc", usage, weights)
        excess = (loads - most[times]).clip(0) / np.maximum(loads[-1], 1)
        self._centres[worker] = weights[:, excess.sum(axis=0).argmax()]
        for _ in range(p.per_round):
            best = excess.sum(axis=0).argmax()
            if excess[:, best].mean() < p.min_violation:
                break
            by_tile = dict(zip(ways.tiles, weights[:, best].tolist(), strict=True))
            cuts.append(Cut(worker, by_tile, most[:, best]))
            excess = (excess - excess[:, best, None]).clip(0)  # the next must add something
        return cuts

    def _candidates(self, worker: int) -> Ints:
        """Return weights by tile and candidate. In every other one, tiles of a shape move alike."""
        p, shapes = self._parameters, [tile.spans for tile in self._automata[worker].tiles]
        noise = self._random_state.normal(size=(len(shapes), p.candidates))
        noise[:, ::2] = noise[[shapes.index(shape) for shape in shapes], ::2]
        centre = np.maximum(self._centres[worker], 1 / p.top_weight)
        weights = centre[:, None] * np.exp(noise * np.linspace(0, p.spread, p.candidates))
        return np.asarray(np.rint(p.top_weight * weights / weights.max(axis=0)), np.int64)


def _interleavings(
    subproblems: Subproblems, worker: int, max_tiles: int, max_states: int
) -> Automaton | None:
    """Return the automaton for as many of the tiles that load a worker most as fit."""
    loads: dict[Tile, float] = defaultdict(float)
    for own in (free.op_type for job in subproblems.relaxed for free in job.free):
        if worker in own.workers and (tile := tile_of(own, subproblems.ticked.capacity)):
            loads[tile] += own.attended_share(own.duration) / len(own.workers)
    tiles = sorted(loads, key=lambda tile: -loads[tile])[:max_tiles]
    while tiles:
        if ways := automaton(tiles, max_states):
            return ways
        del tiles[len(tiles) * 3 // 4 :]
    return None
