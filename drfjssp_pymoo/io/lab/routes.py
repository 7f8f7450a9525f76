"""A route: the rows of one job or product, in order, with the alternatives of a step together."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from drfjssp_pymoo.errors import InputError, suggestion
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import Row
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.precedence import Names, Reference

_NUMBER = re.compile(r"\d{1,15}([.,]\d{1,9})?")
_STEP = re.compile(rf"(?:(?:o|op|operation|s|step|seq|no|#)[-. ]*)?({_NUMBER.pattern})\.?")
_CODE = re.compile(rf"(?:[a-z]{{0,9}}-?\d{{1,12}}(?:[-_/]|(?=o)))?({_STEP.pattern})")  # as J1_O2
_MAX_SUGGESTED = 100  # names that are searched for a misspelt one


def step_number(cell: Cell, _: Notation | None = None) -> float:
    """Return the number in a cell like 10, 0010 or Op 10."""
    if not (found := _STEP.fullmatch(values.spoken(cell))):
        raise InputError(f"{shown(cell)} is not a step number; write one such as 10")
    return float(found[1].replace(",", "."))


@dataclass
class Route:
    """For each operation in order, its rows (several if it has alternatives) and its step."""

    rows: list[list[Row]]
    steps: list[float] = field(default_factory=list)

    @cached_property
    def names(self) -> list[str]:
        """Without a column of names, the step numbers serve."""
        column = "operation" if "operation" in self.rows[0][0].table else "step"
        return [" / ".join(sorted({row.text(column) for row in rows} - {""})) for rows in self.rows]

    @cached_property
    def name_set(self) -> set[str]:
        return set(self.names)

    @cached_property
    def _positions(self) -> dict[float, int]:
        return {step: position for position, step in enumerate(self.steps, 1)}

    @cached_property
    def _indices(self) -> Names:
        return Names(self.names)

    def reference(self, text: str) -> Reference:
        """Return what the model calls the operation of a name, or else a step or a position."""
        if text in self.name_set:
            self._indices.index(text)  # refuses a name that two operations have
            return text
        number = step_number(text) if _STEP.fullmatch(values.spoken(text)) else -1
        if number in self._positions:
            return self._positions[number]
        if _NUMBER.fullmatch(text) and number == int(number) and 1 <= number <= len(self.rows):
            return int(number)
        names = [name for name in self.names[:_MAX_SUGGESTED] if name]
        known = listed([shown(name) for name in names], 8) or f"1 to {len(self.rows)}"
        hint = suggestion(text[:100], names)
        raise InputError(f"the job has no operation {shown(text)}.{hint} Choose from: {known}")

    def is_only_a_position(self, text: str) -> bool:
        """Whether a number counts the operations although they have numbers of their own."""
        is_number = bool(_NUMBER.fullmatch(text)) and text not in self.name_set
        return is_number and bool(self.steps) and step_number(text) not in self._positions

    def index(self, text: str) -> int:
        """As `reference`, but return the index from 0."""
        return self._indices.index(self.reference(text))


def route_of(rows: Sequence[Row]) -> Route:
    """Order rows by their step, or by their operation if all are numbers, or as they stand."""
    if any("step" in row.cells for row in rows):
        route = _by_number(rows, "step", [_step(row) for row in rows])
        for alternatives in route.rows:
            _compare_names(alternatives)
        return route
    if all(_NUMBER.fullmatch(row.text("operation")) for row in rows):
        route = _by_number(rows, "operation", [step_number(row.text("operation")) for row in rows])
        repeated = next(filter(None, map(_repeated_choice, route.rows)), None)
        if repeated is None:
            return route
        # The numbers are then codes for kinds of work, and a job may need one twice.
        repeated.warning(
            "operation",
            f"{shown(repeated.text('operation'))} is there twice on one machine, so this job's "
            "rows run as they stand; add a column 'step' to give the order",
        )
    else:
        _warn_of_order(rows)
    return Route([[row] for row in rows])


def _step(row: Row) -> float:
    if "step" not in row.cells:
        row.error("step", "the cell is empty, but other rows of its job have a step; give it one")
    number = row.get("step", step_number)
    return -row.number if number is None else number


def _by_number(rows: Sequence[Row], column: str, numbers: Sequence[float]) -> Route:
    sections = [re.fullmatch(r"(\d{1,9})\.(\d{1,3})", row.text(column)) for row in rows]
    pairs = [(int(found[1]), found[2]) for found in sections if found]
    if len(pairs) == len(rows) and {"9", "10"} <= {minor for _, minor in pairs}:
        numbers = [major + int(minor) / 1000 for major, minor in pairs]  # 1.10 follows 1.9
    steps: dict[float, list[Row]] = defaultdict(list)
    for row, number in zip(rows, numbers, strict=True):
        steps[number].append(row)
    return Route([steps[number] for number in sorted(steps)], sorted(steps))


def _choice(row: Row) -> tuple[str, str]:
    return row.text("machines"), row.text("workers")


def _repeated_choice(rows: Sequence[Row]) -> Row | None:
    first_with: dict[tuple[str, str], Row] = {}
    return next((row for row in rows if first_with.setdefault(_choice(row), row) is not row), None)


def _compare_names(alternatives: Sequence[Row]) -> None:
    named = [row for row in alternatives if row.text("operation")]
    for row in named[1:]:
        if (own := row.text("operation")) != (first := named[0].text("operation")):
            row.warning(
                "step",
                f"{shown(own)} has the step of {shown(first)}, so only one of the two is done. "
                "Were parallel tests meant? Then give each its own step, and the same 'after'. "
                "If they are alternatives, give them one name",
            )


def _warn_of_order(rows: Sequence[Row]) -> None:
    """Warn where rows that run as they stand look like alternatives, or look sorted by chance."""
    names = {row.text("operation") for row in rows}
    if len(names) > 1 and all(map(_NUMBER.fullmatch, names - {""})):
        next(row for row in rows if not row.text("operation")).warning(
            "operation",
            "the cell is empty, so this job's rows are all done, as they stand; give it a number, "
            "or for an alternative the number of its step",
        )
        return
    last_with: dict[str, int] = {}
    for index, row in enumerate(rows):
        if (name := row.text("operation")) and (last := last_with.get(name)) is not None:
            is_elsewhere = row.text("machines") != rows[last].text("machines")
            if is_elsewhere or (last == index - 1 and _choice(row) != _choice(rows[last])):
                row.warning(
                    "operation",
                    f"{shown(name)} is in row {rows[last].number} too, and both are done. To make "
                    "them alternatives, give them one number in a column 'step'; to confirm, two",
                )
        last_with[name] = index
    codes = [(row, _CODE.fullmatch(values.spoken(row.text("operation")))) for row in rows]
    numbered = [(row, step_number(code[1])) for row, code in codes if code]
    for (_, before), (row, number) in pairwise(numbered):
        if before > number:
            row.warning(
                "operation",
                f"{shown(row.text('operation'))} runs after an operation with a higher number, as "
                "the rows stand; add a column 'step' to give the order",
            )
