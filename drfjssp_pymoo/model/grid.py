"""The tick: the coarsest step of which every time in an instance is a whole multiple."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

from drfjssp_pymoo.model.limits import MAX_TICKS

_DECIMALS = 6
_MAX_DENOMINATOR = 100_000  # seconds written in hours, also as a share of a duration


@dataclass(frozen=True)
class Grid:
    """Converts between the user's unit and ticks. If not `exact`, times are rounded."""

    tick: Fraction
    exact: bool

    @classmethod
    def fitting(cls, times: Iterable[float]) -> "Grid":
        distinct = {abs(time) for time in times}
        finest = Fraction(max(distinct)) / MAX_TICKS
        tick = Fraction(0)
        for time in distinct:
            fraction = _snapped(time)
            if fraction is not None:
                tick = _gcd(tick, fraction)
            if fraction is None or 0 < tick < max(finest, Fraction(1, 10**8)):
                decimals = min(_DECIMALS, math.floor(-math.log10(finest)))
                return cls(Fraction(1, 10**decimals), exact=False)
        return cls(tick or Fraction(1), exact=True)

    def up(self, time: float) -> int:
        """The first tick at or after `time`, forgiving float noise."""
        return math.ceil(self._ticks(time))

    def down(self, time: float) -> int:
        """The last tick at or before `time`, forgiving float noise."""
        return math.floor(self._ticks(time))

    def time(self, ticks: int) -> float:
        return ticks * self.tick.numerator / self.tick.denominator

    def _ticks(self, time: float) -> float:
        ticks = time * self.tick.denominator / self.tick.numerator
        nearest = round(ticks)
        return nearest if _same(self.time(nearest), time, noise=2e-9) else ticks


def _same(first: float, second: float, noise: float = 1e-9) -> bool:
    return abs(first - second) <= noise + 4 * math.ulp(second)


def _snapped(time: float) -> Fraction | None:
    """The short decimal or simple fraction that a float stands for, if there is one."""
    decimal = Fraction(round(time * 10**_DECIMALS), 10**_DECIMALS)
    if _same(float(decimal), time):
        return decimal
    simple = Fraction(time).limit_denominator(_MAX_DENOMINATOR)
    return simple if _same(float(simple), time) else None


def _gcd(first: Fraction, second: Fraction) -> Fraction:
    return Fraction(
        math.gcd(first.numerator, second.numerator), math.lcm(first.denominator, second.denominator)
    )
