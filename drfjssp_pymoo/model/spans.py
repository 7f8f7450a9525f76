"""Half-open intervals of time."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

Span = tuple[float, float]
Time = TypeVar("Time", int, float)


def merged(spans: Iterable[tuple[Time, Time]], slack: float = 0) -> list[tuple[Time, Time]]:
    """Return the union as sorted, disjoint, non-empty spans. Gaps up to `slack` are closed."""
    union: list[tuple[Time, Time]] = []
    for start, end in sorted(span for span in spans if span[1] > span[0]):
        if union and start <= union[-1][1] + slack:
            union[-1] = (union[-1][0], max(union[-1][1], end))
        else:
            union.append((start, end))
    return union


def intersection(
    first: Sequence[tuple[Time, Time]], second: Sequence[tuple[Time, Time]]
) -> list[tuple[Time, Time]]:
    """Return what two lists of sorted, disjoint spans have in common."""
    common, i, j = [], 0, 0
    while i < len(first) and j < len(second):
        start, end = max(first[i][0], second[j][0]), min(first[i][1], second[j][1])
        if start < end:
            common.append((start, end))
        i, j = (i + 1, j) if first[i][1] < second[j][1] else (i, j + 1)
    return common


def time_text(time: float) -> str:
    """Spell a time or a value for people: at most six decimals, no exponent, no trailing zeros."""
    return f"{round(time, 6) + 0.0:.6f}".rstrip("0").rstrip(".")
