"""An integer program whose variables know their range and their value in a hint."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model_helper import FlatIntExpr

from drfjssp_pymoo.exact.outcome import TimeLimit

Linear = Any
"""A whole number, a variable or a linear expression."""
Literal = Any
"""0, 1 or a variable with those values."""


class Interval(NamedTuple):
    """For CP-SAT, each of the three may involve one variable at most."""

    start: Linear
    size: Linear
    end: Linear


class IntegerModel:
    """OR-Tools' model, and shorthands for it that add only linear constraints, so HiGHS takes them.

    A solver starts at once from a hint only if it is complete. So each new variable is given its
    hinted value, worked out from those of earlier ones. Without a hint these values mean nothing.

    Attributes:
        ranges, hints: Per variable, its least and greatest value, and its value in the hint.

    Raises:
        OutOfTime: From any method that adds a variable, once `clock` has run out.
    """

    def __init__(self, clock: TimeLimit, *, is_hinted: bool) -> None:
        self.clock = clock
        self.model: Any = cp_model.CpModel()
        self.ranges: list[tuple[int, int]] = []
        self.hints: list[int] = []
        self._is_hinted = is_hinted
        # OR-Tools would add these on their first use as a literal, and so shift the numbering.
        for constant in (0, 1):
            self._register(self.model.new_constant(constant), constant, constant, constant)

    def integer(self, low: int, high: int, hint: int) -> Linear:
        """Return a new variable."""
        self.clock.require_time()
        return self._register(self.model.new_int_var(low, high, ""), low, high, hint)

    def _register(self, variable: Linear, low: int, high: int, hint: int) -> Linear:
        self.ranges.append((low, high))
        self.hints.append(int(hint))
        if self._is_hinted:
            self.model.add_hint(variable, int(hint))
        return variable

    def hinted(self, expression: Linear) -> int:
        return self.value(expression, self.hints)

    def value(self, expression: Linear, values: Sequence[int]) -> int:
        """Evaluate an expression, given every variable's value."""
        constant, products = flat(expression)
        return constant + sum(factor * values[index] for index, factor in products)

    def range(self, expression: Linear) -> tuple[int, int]:
        """Return the least and the greatest value that an expression can take."""
        low, products = flat(expression)
        high = low
        for index, factor in products:
            ends = [factor * end for end in self.ranges[index]]
            low, high = low + min(ends), high + max(ends)
        return low, high

    def simple(self, expression: Linear) -> Linear:
        """Return an equal expression of one variable at most."""
        if len(flat(expression)[1]) <= 1:
            return expression
        variable = self.integer(*self.range(expression), self.hinted(expression))
        self.model.add(variable == expression)
        return variable

    def maximum(self, expressions: Sequence[Linear]) -> Linear:
        """Return a variable that is no less than any expression: their maximum, once minimised."""
        lows, highs = zip(*map(self.range, expressions), strict=True)
        top = self.integer(max(lows), max(highs), max(map(self.hinted, expressions)))
        for expression in expressions:
            self.model.add(top >= expression)
        return top

    def at_most_zero(self, expression: Linear, unless: Linear) -> None:
        """Add a big-M row, with the least M that frees it. `unless` is 0, or else at least 1."""
        if (big_m := self.range(expression)[1]) > 0:
            self.model.add(expression <= big_m * unless)

    def one_of(self, hints: Sequence[bool]) -> list[Literal]:
        """Return new literals of which exactly one holds."""
        literals = [self.integer(int(len(hints) == 1), 1, hint) for hint in hints]
        self.model.add(total(literals) == 1)
        return literals

    def any_of(self, exclusive: Sequence[Literal]) -> Literal:
        """Return whether one of the literals holds. No two of them may hold together."""
        if len(exclusive) == 1:
            return exclusive[0]
        literal = self.integer(0, 1, self.hinted(total(exclusive)))
        self.model.add(literal == total(exclusive))
        return literal

    def both(self, first: Literal, second: Literal) -> Literal:
        if isinstance(second, int):
            return first if second else 0
        return self.product(first, second)

    def product(self, literal: Literal, amount: Linear) -> Linear:
        """Return `amount`, which is never negative, if the literal holds, and else 0."""
        if isinstance(literal, int):
            return amount if literal else 0
        if isinstance(amount, int):
            return amount * literal
        high = self.range(amount)[1]
        product = self.integer(0, high, self.hinted(literal) * self.hinted(amount))
        self.model.add(product <= high * literal)
        self.model.add(product <= amount)
        self.model.add(product >= amount - high * (1 - literal))
        return product

    def is_positive(self, amount: Linear) -> Literal:
        """Return whether `amount`, which is never negative, is above 0."""
        low, high = self.range(amount)
        if low > 0 or high == 0:
            return int(low > 0)
        literal = self.integer(0, 1, self.hinted(amount) > 0)
        self.model.add(amount >= literal)
        self.model.add(amount <= high * literal)
        return literal


def total(parts: Iterable[Linear]) -> Linear:
    """Return the sum, as a plain number if all parts are."""
    listed = list(parts)
    if all(isinstance(part, int) for part in listed):
        return sum(listed)
    return cp_model.LinearExpr.sum(listed)


def flat(expression: Linear) -> tuple[int, list[tuple[int, int]]]:
    """Return the constant of an expression, and each variable's number with its factor."""
    if isinstance(expression, int):
        return expression, []
    if isinstance(expression, cp_model.IntVar):
        return 0, [(expression.index, 1)]
    flat = FlatIntExpr(expression)
    return flat.offset, [(v.index, c) for v, c in zip(flat.vars, flat.coeffs, strict=True)]
