"""When machines, tools and workers are not there."""

import math
from collections.abc import Iterable

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.resources import Resource, Tool
from drfjssp_pymoo.model.shifts import shift_spans
from drfjssp_pymoo.model.spans import Span, intersection, merged

_MAX_SHIFTS_DRAWN = 60_000  # beyond this each is far thinner than a pixel
_MAX_WEEKS_COUNTED = 520
_NOISE = 1e-9


def gaps(spans: Iterable[Span], start: float, end: float) -> list[Span]:
    """Return the parts of [start, end) that no span covers."""
    covered = intersection(merged(spans, _NOISE), [(start, end)])
    edges = [start, *(edge for span in covered for edge in span), end]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if b - a > _NOISE]


def downtime(resource: Resource | Tool, start: float, end: float) -> list[Span]:
    """Return the resource's downtime between two times."""
    return intersection(merged(resource.downtime), [(start, end)])


def off_shift(instance: Instance, resource: Resource, end: float) -> list[Span]:
    """Return when the resource is off shift, from 0 to `end`."""
    return gaps(shift_spans(instance, resource, 0, end), 0, end)


def can_draw_shifts(instance: Instance, end: float) -> bool:
    """Whether the shifts up to `end` are few enough to be seen."""
    weeks = math.ceil((end + instance.week_offset) / instance.week)
    return weeks * sum(len(resource.shifts) for resource in instance.resources) <= _MAX_SHIFTS_DRAWN


def available(instance: Instance, resource: Resource, start: float, end: float) -> float:
    """Return how long the resource is there between two times.

    Shifts are counted for ten years. A longer span is taken to go on like them.
    """
    last = min(end, start + _MAX_WEEKS_COUNTED * instance.week) if resource.shifts else end
    in_service = gaps(resource.downtime, start, last)
    there = intersection(shift_spans(instance, resource, start, last), in_service)
    total = math.fsum(b - a for a, b in there)
    return total if last == end else total * (end - start) / (last - start)
