"""Time cut into periods: what a span costs in them, and how much of each is usable."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import TickedInstance

Stencil = list[tuple[int, float]]
"""The (shift, factor) terms of an option in a `DualTables`."""


class Periods(NamedTuple):
    """`number` periods of `width` ticks each, from `origin` on."""

    origin: int
    width: int
    number: int

    def edges(self) -> Ints:
        return self.origin + self.width * np.arange(self.number + 1)


def stencils(spans: tuple[TickSpan, ...], periods: Periods) -> list[Stencil]:
    """Return the terms of each start within a period that could be its cheapest.

    The cost is linear in the start until the edge of a span crosses the edge of a period. Trying
    those starts and the period's own ends is therefore as good as trying every tick.
    """
    width = periods.width
    offsets = {0, width - 1, *(-edge % width for span in spans for edge in span)}
    return [stencil([(a + at, b + at) for a, b in spans], periods) for at in sorted(offsets)]


def stencil(spans: Sequence[TickSpan], periods: Periods) -> Stencil:
    """Return the terms of spans that count from the beginning of a period."""
    factors: dict[int, float] = defaultdict(float)
    for span in spans:
        for sign, edge in zip((-1, 1), span, strict=True):
            shift, rest = divmod(edge, periods.width)
            factors[min(shift, periods.number)] += sign * (1 - rest / periods.width)
            factors[min(shift + 1, periods.number)] += sign * rest / periods.width
    return [(shift, factor) for shift, factor in factors.items() if factor]


def capacity(ticked: TickedInstance, periods: Periods) -> Floats:
    """Return the usable share of each period, for machines and then for workers."""
    edges = periods.edges()
    shifts = [()] * len(ticked.machine_blocked) + ticked.shifts
    rows = []
    for blocked, windows in zip(
        ticked.machine_blocked + ticked.worker_blocked, shifts, strict=True
    ):
        # The usable time before t is the time on shift before t, less that within blocked spans.
        spans = np.array([(0, 0), *blocked]).clip(0)
        on_shift = _on_shift(windows, ticked.week, spans.ravel()).reshape(-1, 2)
        rows.append(np.diff(_outside(on_shift, _on_shift(windows, ticked.week, edges))))
        if not ticked.grid.exact:  # each edge of a span or a shift may have been rounded inward
            n_edges = 2 * (len(blocked) + len(windows) * (periods.width // max(1, ticked.week) + 2))
            rows[-1] = np.minimum(rows[-1] + n_edges, periods.width)
    return np.asarray(np.array(rows) / periods.width)


def _on_shift(windows: Sequence[TickSpan], week: int, times: Ints) -> Ints:
    """Return how much of the time from 0 to each of `times` is on shift."""
    if not windows:
        return times
    spans = np.array([(a - k * week, b - k * week) for k in (1, 0) for a, b in windows])
    spans = spans.clip(0, week)
    weeks, rest = np.divmod(times, week)
    return np.asarray(weeks * np.diff(spans).sum() + rest - _outside(spans, rest))


def _outside(spans: Ints, times: Ints) -> Ints:
    """Return how much of the time from 0 to each of `times` lies outside the sorted `spans`."""
    index = np.searchsorted(spans[:, 0], times, side="right") - 1
    covered = np.diff(spans).cumsum()[index] - np.maximum(spans[index, 1] - times, 0)
    return np.asarray(times - covered)
