"""Finds a table in a grid of cells: its header, its columns and its rows."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import TypeVar

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.faults import FaultLog, shown
from drfjssp_pymoo.io.lab.typos import closest
from drfjssp_pymoo.io.limits import MAX_TITLE_ROWS
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import (
    NUMBER_COLUMNS,
    TIME_COLUMNS,
    Layout,
    folded,
    spelled_as,
)
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_grid
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid, Unreadable, column_letters
from drfjssp_pymoo.io.spreadsheet.values import DASHES, HOUR, SECONDS_IN, Notation

Value = TypeVar("Value")

_TIMES = TIME_COLUMNS | {"attendance"}
_NUMBERS = NUMBER_COLUMNS | {"attendance"}
_ALIASES = {"duedate": "due", "duetime": "due", "releasedate": "release", "releasetime": "release"}
# Too uncertain to be read as our column, but likely enough for a warning.
_SYNONYMS = {
    "workers": ("analyst", "operator", "technician", "staff"),
    "machines": ("instrument", "equipment"),
    "attendance": ("intervention",),
    "job": ("sample", "batch", "order"),
    "due": ("deadline", "needed", "promised", "target"),
    "release": ("arrival",),
    "weight": ("priority",),
}
_NOTED = re.compile(
    rf"(.+?) ?[(\[](.*)[)\]]\W*|(.+?)(?: in |[ _/,]+)({'|'.join(SECONDS_IN)}|%|per hour)\.?"
)
_HARMLESS_NOTE = re.compile(r"|optional|required|date|time|date.*time|\[?hh?\]?:mm(:ss)?|y+\W?m.*")


@dataclass(frozen=True)
class _Heading:
    index: int
    note: str
    """What follows the name: `min` in `Duration (min)`."""


@dataclass(frozen=True)
class Row:
    table: "InputTable"
    number: int
    cells: dict[str, Cell]

    def place(self, column: str | None = None) -> str:
        heading = self.table.headings.get(column or "")
        if heading is None:
            return self.table.grid.place(self.number)
        return f"{self.table.grid.place(self.number, heading.index)} ({column})"

    def fault(self, column: str | None, message: str) -> None:
        self.table.log.fault(self.place(column), message)

    def doubt(self, column: str | None, message: str) -> None:
        self.table.log.doubt(self.place(column), message)

    def get(self, column: str, parse: Callable[[Cell, Notation], Value]) -> Value | None:
        """Return a cell's value; None if it is empty, or if it is faulty, which is recorded."""
        if (cell := self.cells.get(column)) is None:
            return None
        try:
            if isinstance(cell, Unreadable):
                raise InputError(cell.reason)
            return parse(cell, self.table.notations[column])
        except InputError as error:
            self.fault(column, str(error))
            return None

    def need(self, column: str, parse: Callable[[Cell, Notation], Value]) -> Value | None:
        """As `get`, but an empty cell is a fault."""
        if column not in self.cells:
            self.fault(column, "the cell is empty; fill it in or delete the row")
        return self.get(column, parse)


def name(cell: Cell, _: Notation) -> str:
    return values.label(cell)


class InputTable:
    """The columns of `layout` in a grid. Faults go to `log`; a bad header leaves no rows."""

    def __init__(self, grid: CellGrid, layout: Layout, log: FaultLog, unit: int = HOUR):
        self.grid, self.layout, self.log = grid, layout, log
        self.header_row, _ = _best_header(grid, layout)
        self.placeholders = set(DASHES)  # alone in an optional cell, these mean nothing
        self.headings: dict[str, _Heading] = {}
        self.notations: dict[str, Notation] = {}
        faults_before = len(log.faults)
        self._read_header()
        marks = self._decimal_marks()
        for column, heading in self.headings.items():
            with log.at(grid.place(self.header_row, heading.index)):
                self.notations[column] = _notation(
                    column, heading.note, Notation(unit, False, marks)
                )
        self.is_readable = len(log.faults) == faults_before

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def rows(self, carried: str = "") -> Iterator[Row]:
        """Yield the rows. An empty cell of the column `carried` repeats the one above."""
        if not self.is_readable:
            return
        header = self.grid.rows[self.header_row]
        above: Cell | None = None
        for number, row in self._body():
            own = {column: row[h.index] for column, h in self.headings.items() if h.index in row}
            if all(cell == header[self.headings[column].index] for column, cell in own.items()):
                continue  # nothing of ours, or the header once more
            if self.grid.delimiter and self._is_shifted(number, row):
                continue
            for index in row.keys() - header.keys():
                ignored = f"column {column_letters(index)} has no header and is ignored"
                self.log.doubt(self.grid.source, f"{ignored}; give it one")
            if (above := own.get(carried, above)) is not None:
                own[carried] = above
            yield Row(self, number, {c: v for c, v in own.items() if not self._means_nothing(c, v)})

    def _body(self) -> Iterator[tuple[int, dict[int, Cell]]]:
        return ((n, self.grid.rows[n]) for n in sorted(self.grid.rows) if n > self.header_row)

    def _means_nothing(self, column: str, cell: Cell) -> bool:
        return column in self.layout.optional and cell in self.placeholders

    def _is_shifted(self, number: int, row: dict[int, Cell]) -> bool:
        """Report a CSV row in which an unquoted delimiter has split a cell."""
        widths, header_width = self.grid.widths, self.grid.widths[self.header_row]
        if widths[number] <= header_width:
            return False
        # A split 1,5 may push only an empty cell off the end. Some programs end every row so.
        split_number = self.grid.delimiter == "," and any(
            all(str(row.get(heading.index + step)).isdigit() for step in (0, 1))
            for column, heading in self.headings.items()
            if column in _NUMBERS
        )
        if max(row) < header_width and not (split_number and self._has_uneven_rows):
            return False
        self.log.fault(
            self.grid.place(number),
            f"the row has {widths[number]} cells but the header has {header_width}; put quotes "
            f"around a value that holds {self.grid.delimiter!r}, or complete the header",
        )
        return True

    @cached_property
    def _has_uneven_rows(self) -> bool:
        return len({self.grid.widths[number] for number, _ in self._body()}) > 1

    def _read_header(self) -> None:
        strangers: dict[int, str] = {}
        for index, cell in self.grid.rows.get(self.header_row, {}).items():
            column, note = _column_of(cell, self.layout)
            if column is None:
                strangers[index] = str(cell)
            elif (first := self.headings.setdefault(column, _Heading(index, note))).index != index:
                self.log.fault(
                    self.grid.place(self.header_row, index),
                    f"{column!r} is in column {column_letters(first.index)} too; rename one",
                )
        absent = [column for column in self.layout.columns if column not in self]
        meant = {index: _meant_by(text, absent) for index, text in strangers.items()}
        missing = [choice for choice in self.layout.required if not any(c in self for c in choice)]
        if not self.headings:
            wanted = ", ".join(" or ".join(choice) for choice in missing)
            self.log.fault(
                self.grid.source,
                f"no header of the {self.layout.name} table found; add a row naming {wanted}",
            )
            return
        for choice in missing:
            likely = next((index for index, column in meant.items() if column in choice), None)
            remedy = (
                "add it" if likely is None else f"rename {shown(strangers[likely])} if it is that"
            )
            self.log.fault(
                self.grid.place(self.header_row, likely),
                f"the column {' or '.join(map(repr, choice))} is missing; {remedy}",
            )
        for index, column in meant.items():
            if column in self.layout.optional:
                self.log.doubt(
                    self.grid.place(self.header_row, index),
                    f"the column {shown(strangers[index])} is ignored; "
                    f"rename it if it is {column!r}",
                )

    def _decimal_marks(self) -> str:
        """Return the marks that the table's other numbers show to be decimal ones."""
        indices = [heading.index for column, heading in self.headings.items() if column in _NUMBERS]
        texts = " ".join(
            cell for _, row in self._body() for i in indices if isinstance(cell := row.get(i), str)
        )
        certain = r"(?<![\d.,])(?:0([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))(?![\d.,])"
        seen = "".join({mark for marks in set(re.findall(certain, texts)) for mark in marks})
        return seen or ("," if self.grid.delimiter == ";" else ".")


def csv_table_grid(text: str, source: str, layout: Layout) -> CellGrid:
    """Split a CSV file at the delimiter under which it shows the header of `layout`."""
    return csv_grid(text, source, lambda grid: _best_header(grid, layout)[1])


def has_header(grid: CellGrid, layout: Layout) -> bool:
    return _best_header(grid, layout)[1] > len(layout.columns)


def _best_header(grid: CellGrid, layout: Layout) -> tuple[int, int]:
    """Return the row that names the most columns, and how many; a complete one outweighs all."""
    best = (0, 0)
    for number in sorted(grid.rows)[: MAX_TITLE_ROWS + 1]:
        found = {_column_of(cell, layout)[0] for cell in grid.rows[number].values()} - {None}
        if all(found.intersection(choice) for choice in layout.required):
            return number, len(found) + len(layout.columns)
        if len(found) > best[1]:
            best = number, len(found)
    return best


@lru_cache(maxsize=4096)
def _column_of(cell: Cell, layout: Layout) -> tuple[str | None, str]:
    """Return the column that a header cell names, and the note that follows the name."""
    if not isinstance(cell, str) or len(cell) > 100:
        return None, ""
    for text, note in (_name_and_note(cell), (cell, "")):
        for column in layout.columns:
            if spelled_as(_ALIASES.get(folded(text), text), column):
                return column, note
    return None, ""


def _name_and_note(heading: str) -> tuple[str, str]:
    noted = _NOTED.fullmatch(values.spoken(heading[:100]))
    return (noted[1] or noted[3], noted[2] or noted[4] or "") if noted else (heading, "")


def _meant_by(heading: str, absent: list[str]) -> str | None:
    text, _ = _name_and_note(heading)
    words = re.findall(r"[^\W_]+", text)
    for column in absent:
        if any(spelled_as(word, n) for word in words for n in (column, *_SYNONYMS.get(column, ()))):
            return column
    return closest(text, absent)


def _notation(column: str, note: str, plain: Notation) -> Notation:
    note = note.strip(" .").removeprefix("in ")
    if column not in _TIMES or _HARMLESS_NOTE.fullmatch(note):
        return plain
    if note in SECONDS_IN:
        return replace(plain, unit=SECONDS_IN[note])
    if column == "attendance" and note in ("%", "percent"):
        return replace(plain, percent=True)
    if order := re.match(r"(dd?\Wmm?|mm?\Wdd?)\Wyy", note):
        return replace(plain, day_first=order[0].startswith("d"))
    raise InputError(f"the unit {shown(note)} is not known; write s, min, h or days, or remove it")
