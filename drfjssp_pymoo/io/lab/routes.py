"""A route: the rows of one job or product, in order, with the alternatives of a step together."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise

from drfjssp_pymoo.errors import InputError, suggestion
from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.spreadsheet import hints, values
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
    """For each operation in order, its rows (several if it has alternatives) and its step.

    Attributes:
        steps: Operations with one step run side by side.
        names: By default those of the rows. Without a column of names, the step numbers serve.
        outside: The names that it may refer to although they are not its own.
    """

    rows: list[list[Row]]
    steps: list[float] = field(default_factory=list)
    names: list[str] = field(default_factory=list)
    outside: Collection[str] = ()

    def __post_init__(self) -> None:
        self.names = self.names or [self._name(index) for index in range(len(self.rows))]

    def _name(self, index: int) -> str:
        rows = self.rows[index]
        column = (
            "operation" if "operation" in rows[0].table or "operation" in rows[0].cells else "step"
        )
        name = " / ".join(sorted({row.text(column) for row in rows} - {""}))
        twins = self._indices_of[self.steps[index]] if self.steps else ()
        if sum(self.rows[i][0].text(column) == name for i in twins) > 1:
            return " ".join(
                filter(None, (name * (column == "operation"), rows[0].text("machines")))
            )
        return name

    @cached_property
    def name_set(self) -> set[str]:
        return set(self.names)

    @cached_property
    def _indices_of(self) -> dict[float, list[int]]:
        indices = defaultdict(list)
        for index, step in enumerate(self.steps):
            indices[step].append(index)
        return dict(indices)

    @cached_property
    def _indices(self) -> Names:
        return Names(self.names)

    def step_before(self, index: int) -> tuple[Reference, ...] | None:
        """Return what an empty `after` means, unless that is simply the operation before."""
        if len(self._indices_of) == len(self.steps):
            return None
        first = self._indices_of[self.steps[index]][0]
        before = self._indices_of[self.steps[first - 1]] if first else []
        return None if before == [index - 1][:index] else tuple(i + 1 for i in before)

    def references(self, text: str) -> list[Reference]:
        """Return what the model calls the operations of a name, a step, a position or a machine."""
        if text in self.name_set:
            self._indices.index(text)  # refuses a name that two operations have
            return [text]
        number = step_number(text) if _STEP.fullmatch(values.spoken(text)) else -1
        if number in self._indices_of:
            return [index + 1 for index in self._indices_of[number]]
        if _NUMBER.fullmatch(text) and number == int(number) and 1 <= number <= len(self.rows):
            return [int(number)]
        if text in self.outside:
            return [text]
        on_it = [
            i for i, rows in enumerate(self.rows, 1) if text in (r.text("machines") for r in rows)
        ]
        if len(on_it) == 1:
            return [on_it[0]]
        names = [*filter(None, dict.fromkeys([*self.names, *sorted(self.outside)]))]
        names = names[:_MAX_SUGGESTED]
        known = listed([shown(name) for name in names], 8) or f"1 to {len(self.rows)}"
        hint = suggestion(text[:100], names)
        raise InputError(f"the job has no operation {shown(text)}.{hint} Choose from: {known}")

    def is_only_a_position(self, text: str) -> bool:
        """Whether a number counts the operations although they have numbers of their own."""
        is_number = bool(_NUMBER.fullmatch(text)) and text not in self.name_set
        return is_number and bool(self.steps) and step_number(text) not in self._indices_of

    def index(self, text: str) -> int:
        """As `references`, but return the index from 0 of the only one."""
        found, *others = self.references(text)
        if others:
            raise InputError(
                f"several operations have the step {shown(text)}; write the name of one"
            )
        return self._indices.index(found)


def route_of(rows: Sequence[Row]) -> Route:
    """Order rows by their step, or by their operation if all are numbers, or as they stand."""
    if any("step" in row.cells for row in rows):
        return _by_number(rows, "step", [_step(row) for row in rows])
    numbers = [values.spoken(row.cells.get("operation", "")) for row in rows]
    if all(map(_NUMBER.fullmatch, numbers)):
        route = _by_number(rows, "operation", list(map(step_number, numbers)))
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
    awaited = {name for row in rows for name in lists.possible_names(row.text("after"))} - {""}
    found = [(n, own) for n in sorted(steps) for own in _side_by_side(steps[n], column, awaited)]
    return Route([own for _, own in found], [number for number, _ in found])


def _side_by_side(rows: list[Row], column: str, awaited: set[str]) -> list[list[Row]]:
    """Part the rows of one step into operations, each with its alternatives.

    They are several if their names differ, or if other rows wait for several of their machines.
    """
    by_name: dict[str, list[Row]] = defaultdict(list)
    names = [row.text("operation") if column == "step" else "" for row in rows]
    for row, name in zip(rows, names, strict=True):
        by_name[name or next(filter(None, names), "")].append(row)
    first, *others = by_name
    for name in others:
        by_name[name][0].warning(
            "step",
            f"{shown(name)} has the step of {shown(first)}, so both are done, side by side. If "
            "they are alternatives, give them one name; to confirm it, give each its own step",
        )
    operations = []
    for own in by_name.values():
        are_stations = len({row.text("machines") for row in own} & awaited) > 1
        operations += [[row] for row in own] if are_stations else [own]
        if own[1:] and not are_stations:
            _warn_of_descriptions(own, column)
    return operations


def _warn_of_descriptions(alternatives: Sequence[Row], column: str) -> None:
    table = alternatives[0].table
    for heading in (h for h in table.others.values() if hints.likely_column(h.name, ["operation"])):
        texts = {table.grid.rows[row.number].get(heading.index) for row in alternatives} - {None}
        if len(texts) > 1 and not heading.is_note:
            flag = table.flag((table.headings[column].text, "step"), (heading.text, "operation"))
            alternatives[1].warning(
                column,
                f"the rows of this step differ in {shown(heading.text)}, but only one of them is "
                f"done; to have all done side by side, add {flag}",
            )


def _choice(row: Row) -> tuple[str, str]:
    return row.text("machines"), row.text("workers")


def _repeated_choice(rows: Sequence[Row]) -> Row | None:
    first_with: dict[tuple[str, str], Row] = {}
    return next((row for row in rows if first_with.setdefault(_choice(row), row) is not row), None)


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
