"""Time cut into periods: what a span costs in them, and how much of each is usable."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.tables import TermRow
from drfjssp_pymoo.bounds.lagrangian.tilings import Cut
from drfjssp_pymoo.bounds.lagrangian.variants import Holding
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import TickedInstance


class Periods(NamedTuple):
    """`number` periods of `width` ticks each, from `origin` on."""

    origin: int
    width: int
    number: int

    def edges(self) -> Ints:
        return self.origin + self.width * np.arange(self.number + 1)


def stencils(option: Sequence[Holding], periods: Periods, is_pinned: bool) -> list[list[TermRow]]:
    """Return the terms of each start within a period that could be an option's cheapest.

    The cost is linear in the start until the edge of a span crosses the edge of a period. Trying
    those starts and the period's own ends is therefore as good as trying every tick.
    """
    width = periods.width
    crossings = (-edge % width for own in option for span in own.spans for edge in span)
    return [
        [term for holding in option for term in _terms(holding, offset, periods)]
        for offset in ([0] if is_pinned else sorted({0, width - 1, *crossings}))
    ]


def _terms(holding: Holding, offset: int, periods: Periods) -> list[TermRow]:
    """A span costs the sum of the multipliers before its end, less that before its start."""
    factors: dict[int, float] = defaultdict(float)
    for span in holding.spans:
        for sign, edge in zip((-1, 1), span, strict=True):
            shift, rest = divmod(offset + edge, periods.width)
            factors[min(shift, periods.number)] += sign * (1 - rest / periods.width)
            factors[min(shift + 1, periods.number)] += sign * rest / periods.width
    return [
        TermRow(holding.resource, shift, factor * holding.share)
        for shift, factor in factors.items()
        if factor
    ]


def capacity(ticked: TickedInstance, periods: Periods, cuts: Sequence[Cut]) -> Floats:
    """Return how much there is of each resource in each period: machines, workers, then cuts."""
    edges, width, week = periods.edges(), periods.width, ticked.week
    calendars = [*ticked.machine_calendars, *ticked.worker_calendars]
    shares = np.ones((len(calendars), periods.number))
    for row, own in zip(shares, calendars, strict=True):
        # The usable time before t is the time on shift before t, less that within blocked spans.
        spans = np.array([(0, 0), *own.blocked]).clip(0)
        on_shift = _on_shift(own.windows, week, spans.ravel()).reshape(-1, 2)
        usable = np.diff(_outside(on_shift, _on_shift(own.windows, week, edges)))
        if not ticked.grid.exact:  # each edge of a span or a shift may have been rounded inward
            usable += 2 * (len(own.blocked) + len(own.windows) * (width // max(1, week) + 2))
        row[:] = np.minimum(usable, width) / width
    if ticked.calendar_end is not None:
        shares[:, edges[1:] > ticked.calendar_end] = 1
    shares[: len(ticked.capacity)] *= np.array(ticked.capacity)[:, None]
    limits = (np.diff(cut.max_weight.take(edges - periods.origin, mode="clip")) for cut in cuts)
    return np.vstack([shares, *(limit / width for limit in limits)])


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
