"""A table's rows by column name, with every error at its cell and nothing unread unnamed."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias, TypeVar

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.log import InputLog, listed, shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES, TableLayout
from drfjssp_pymoo.io.spreadsheet.guesses import likely_columns
from drfjssp_pymoo.io.spreadsheet.header import Header, Heading, find_header
from drfjssp_pymoo.io.spreadsheet.header_warnings import header_warnings
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid, Unreadable, column_letters
from drfjssp_pymoo.io.spreadsheet.unit_columns import unit_columns
from drfjssp_pymoo.io.spreadsheet.values import DASHES, HOUR, Notation

Value = TypeVar("Value")
Parser: TypeAlias = Callable[[Cell, Notation], Value]

NOTHING = frozenset((*DASHES, "--", "---", "none", "n/a", "n / a", "n.a.", "n.a", "no machine"))
"""What people type where nothing applies."""
_SHOWN_HEADINGS = 12


@dataclass(frozen=True, eq=False)
class Row:
    """The filled cells of a row, by column."""

    table: "InputTable"
    number: int
    cells: dict[str, Cell]

    def place(self, column: str | None = None) -> str:
        heading = self.table.headings.get(column or "")
        if heading is None:
            return self.table.grid.place(self.number)
        return f"{self.table.grid.place(self.number, heading.index)} ({column})"

    def error(self, column: str | None, message: str) -> None:
        source = self.table.grid.source
        self.table.log.error(self.place(column), message, within=source, topic=column or "")

    def warning(self, column: str | None, message: str) -> None:
        source = self.table.grid.source
        self.table.log.warning(self.place(column), message, within=source, topic=column or "")

    def parsed(self, column: str, parse: Parser[Value]) -> Value:
        """Return the value of a filled cell, or raise InputError."""
        if isinstance(cell := self.cells[column], Unreadable):
            raise InputError(cell.reason)
        return parse(cell, self.table.notation(column, self.number))

    def get(self, column: str, parse: Parser[Value]) -> Value | None:
        """Return a cell's value; None if it is empty, or if it is faulty, which is recorded."""
        try:
            return self.parsed(column, parse) if column in self.cells else None
        except InputError as error:
            self.error(column, str(error))
            return None

    def need(self, column: str, parse: Parser[Value]) -> Value | None:
        """As `get`, but an empty cell is an error."""
        if column not in self.cells:
            self.error(column, "the cell is empty; fill it in or delete the row")
        return self.get(column, parse)

    def text(self, column: str) -> str:
        """Return a cell as a name, for a first look: empty if it is none, and with no error."""
        cell = self.cells.get(column)
        return values.label(cell) if isinstance(cell, str | float) else ""


def name(cell: Cell, _: Notation) -> str:
    return values.label(cell)


def carried(rows: list[Row], column: str) -> list[Row]:
    """Fill each empty cell of a column with the one above, and return the rows."""
    for above, row in pairwise(rows):
        if column in above.cells:
            row.cells.setdefault(column, above.cells[column])
    return rows


class InputTable:
    """The columns of `layout` in a grid.

    Call `check_header` first, then read `rows`, and end with `report_unread`. Errors go to `log`.

    Attributes:
        headings: Of the columns that are read. `others` has the rest, by index.
        placeholders: Alone in an optional cell, these mean nothing.
    """

    def __init__(
        self,
        grid: CellGrid,
        layout: TableLayout,
        log: InputLog,
        unit: int = HOUR,
        header: Header | None = None,
    ) -> None:
        self.grid, self.layout, self.log = grid, layout, log
        self.header = header or find_header(grid, layout)
        self.headings, self.others = self.header.columns, self.header.others
        self.placeholders = set(DASHES)
        self.notations: dict[str, Notation] = {}
        self.is_readable = False
        self.plain = Notation(unit, False, self._decimal_marks())
        self._units: dict[str, Heading] = {}  # by the column whose unit each gives
        self._reasons: dict[int, str] = {}  # why a column that has a name of ours is unread
        self._skipped: dict[str, dict[str, None]] = defaultdict(dict)  # rows, by the reason

    def __contains__(self, column: str) -> bool:
        return column in self.headings

    def check_header(self, waived: Iterable[str] = ()) -> None:
        """Record the header's errors, after which there are no rows. `waived` may be missing."""
        errors_before, row = self.log.n_errors, self.header.row
        for index, column in self.header.repeats.items():
            letters = column_letters(self.headings[column].index)
            repeated = f"{column!r} is in column {letters} too; rename one"
            self.log.error(self.grid.place(row, index), repeated)
        self._report_missing([c for c in self.header.missing(self.layout) if c[0] not in waived])
        for column, heading in self.headings.items():
            self.notations.setdefault(column, self.plain)
            if column in self.layout.times or (column in ("days", "date") and "yy" in heading.note):
                with self.log.at(self.grid.place(row, heading.index)):
                    is_range = column == "attendance"
                    self.notations[column] = heading.notation(self.plain, may_be_percent=is_range)
        self._units = unit_columns(self.header, self.cells_at)
        for heading in self._units.values():
            self.others.pop(heading.index, None)
        self.is_readable = self.log.n_errors == errors_before

    def notation(self, column: str, number: int) -> Notation:
        """Return how a cell is written. Raises InputError if it needs its row's faulty unit."""
        notation = self.notations.get(column, self.plain)
        if column not in self._units:
            return notation
        cells, heading = self.grid.rows[number], self._units[column]
        unit = values.spoken(cells.get(heading.index, "")).rstrip(".")
        if unit in values.UNIT_WORDS:
            return replace(notation, unit=values.UNIT_WORDS[unit])
        if values.MINUTES_AND_SECONDS.fullmatch(unit):
            return replace(heading, note=unit).notation(notation)
        if re.search(r"[^\W\d]|:|\A0?\Z", str(cells.get(self.headings[column].index, ""))):
            return notation  # it needs none
        has = f"is {shown(unit)}" if unit else "is missing"
        raise InputError(f"its unit in {shown(heading.text)} {has}; write s, min, h or days there")

    def flag(self, *pairs: tuple[str, str]) -> str:
        """Return the `--columns` that would add these (theirs, ours) to what the user has said."""
        return self.grid.names.flag(pairs)

    def likely_columns(self) -> list[tuple[str, str]]:
        """Return (theirs, ours) for each required column that is missing; none if that fails."""
        cells = {index: list(self.cells_at(index)) for index in self.others}
        return likely_columns(self.header, self.layout, cells)

    def _report_missing(self, missing: list[tuple[str, ...]]) -> None:
        if not missing:
            return
        row = self.header.row
        texts = [shown(str(cell)) for _, cell in sorted(self.grid.rows.get(row, {}).items())]
        there = f"row {row} has {listed(texts, _SHOWN_HEADINGS)}" if texts else "it is empty"
        missing = [
            tuple(c for c in own if c not in self.layout.tentative or c == "date")
            for own in missing
        ]
        pairs = self.likely_columns() if self.layout.name in LAB_TABLES else []
        offer = f". Or say what the columns are; our guess is {self.flag(*pairs)}"
        if not pairs:
            offer = ". Or say what they are with --columns" * (self.layout.name in LAB_TABLES)
        if not self.headings:
            wanted = ", ".join(" or ".join(choice) for choice in missing)
            lack = f"no header of the {self.layout.name} table found ({there})"
            self.log.error(self.grid.source, f"{lack}; name these columns: {wanted}{offer}")
            return
        for choice in missing:
            likely = [h for h in self.others.values() if hints.likely_column(h.name, choice)]
            remedy = f"rename {shown(likely[0].text)} if it is that" if likely else "add it"
            self.log.error(
                self.grid.place(row, likely[0].index if likely else None),
                f"the column {' or '.join(map(repr, choice))} is missing; {remedy} ({there})"
                + offer * (choice is missing[-1]),
            )

    def rows(self) -> list[Row]:
        """Return the rows that fill one of our columns."""
        rows: list[Row] = []
        for number, cells in self._body if self.is_readable else ():
            own = {c: cells[h.index] for c, h in self.headings.items() if h.index in cells}
            if not own or (self.grid.delimiter and self._is_shifted(number, cells)):
                continue
            own = {c: cell for c, cell in own.items() if not self._means_nothing(c, cell)}
            rows.append(Row(self, number, own))
        return rows

    def cells_at(self, index: int) -> Iterator[Cell]:
        """Yield the filled cells below a heading."""
        return (cells[index] for _, cells in self._body if index in cells)

    def texts(self, column: str) -> Iterator[str]:
        """Yield a column's cells as names, for a first look; none if the column is not there."""
        return self.texts_at(self.headings[column].index) if column in self else iter(())

    def texts_at(self, index: int) -> Iterator[str]:
        """The same, below any heading."""
        return (values.label(c) for c in self.cells_at(index) if isinstance(c, str | float))

    def pairs_at(self, first: int, second: int) -> Iterator[tuple[Cell, Cell]]:
        """Yield the cells below two headings, of the rows that fill both."""
        return (
            (own[first], own[second]) for _, own in self._body if first in own and second in own
        )

    @property
    def first_index(self) -> int | None:
        """The first column that has anything below the header."""
        return min((min(cells) for _, cells in self._body), default=None)

    @cached_property
    def _body(self) -> list[tuple[int, dict[int, Cell]]]:
        """The rows below the header, but for those that repeat it."""
        header = self.grid.rows.get(self.header.row, {})
        ours = [heading.index for heading in self.headings.values()]

        def is_header(cells: dict[int, Cell]) -> bool:
            matches = [cells[index] == header.get(index) for index in ours if index in cells]
            return bool(matches) and all(matches)

        rows = ((n, cells) for n, cells in sorted(self.grid.rows.items()) if n > self.header.row)
        return [(n, self._unmerged(n, cells)) for n, cells in rows if not is_header(cells)]

    def _unmerged(self, number: int, cells: dict[int, Cell]) -> dict[int, Cell]:
        """A merged cell counts under every heading that it spans, unless it labels its row."""
        headed = self.grid.rows.get(self.header.row, {})
        for left, right in self.grid.merges.get(number, ()):
            if left > min(headed, default=left) and left in cells and min(cells) < left:
                cells = {i: cells[left] for i in headed if left < i <= right} | cells
        return cells

    def _means_nothing(self, column: str, cell: Cell) -> bool:
        if column in self.layout.tentative:  # in `after`, these are not the same as an empty cell
            return column != "after" and values.spoken(cell) in NOTHING
        return column in self.layout.optional and cell in self.placeholders

    def keep_if_ours(self, column: str, rows: Sequence[Row], parse: Parser[object]) -> None:
        """Leave a column unread if it has cells and `parse` makes sense of none."""
        reason = ""
        if column in self and self.headings[column].is_told:
            return
        for row in (row for row in rows if row.cells.get(column, "-") not in set(DASHES)):
            try:
                row.parsed(column, parse)
            except InputError as error:
                address = f"{column_letters(self.headings[column].index)}{row.number}"
                reason = reason or f"no cell of it makes sense as {column!r}; in {address}, {error}"
            else:
                return
        if reason:
            self.leave_unread(column, reason, rows)

    def leave_unread(self, column: str, reason: str = "", rows: Iterable[Row] = ()) -> None:
        """Take a column for somebody else's after all, and remove its cells from `rows`."""
        heading = self.headings.pop(column)
        self.others[heading.index], self._reasons[heading.index] = heading, reason
        for row in rows:
            row.cells.pop(column, None)

    def adopt(self, column: str, heading: Heading, *, has_unit: bool = False) -> None:
        """Read one of `others` as a column: as times in its heading's unit, if it has one."""
        self.others.pop(heading.index, None)
        is_usual = column in self.layout.columns and bool(heading.text)
        self.headings[column] = replace(heading, is_usual=is_usual and not heading.is_told)
        self.notations[column] = heading.notation(self.plain) if has_unit else self.plain

    def skip(self, number: int, label: str, reason: str) -> None:
        """Name a row as unread. `reason` follows the list of such rows."""
        self._skipped[reason][f"{number} ({shown(label)})" if label else str(number)] = None

    def report_unread(self) -> None:
        """Say how the usual names were read, and name what holds data and was not."""
        if not self.is_readable:
            return
        for warning in header_warnings(self.header, self.cells_at, self.plain, self._units):
            self.log.warning(self.grid.place(self.header.row), warning)
        for number in sorted(self.grid.rows):
            if number < self.header.row and _holds_data(self.grid.rows[number]):
                self.skip(number, "", "above the header")
        phrases = [*self._unread_columns()]
        for reason, rows in self._skipped.items():
            count = "row" if len(rows) == 1 else f"{len(rows):,} rows:"
            phrases.append(f"{count} {listed(list(rows), _SHOWN_HEADINGS)}, {reason}")
        if phrases:
            self.log.unread.append(f"in {self.layout.name}, {'; '.join(phrases)}")

    def _unread_columns(self) -> Iterator[str]:
        filled = {index for _, cells in self._body for index in cells}
        absent = [column for column in self.layout.columns if column not in self]
        plain, read = [], {heading.index for heading in self.headings.values()}
        for index, heading in sorted(self.others.items()):
            if heading.is_note:
                continue
            column = f"column {shown(heading.text)}"
            has_our_name = heading.name in absent or index in self._reasons
            if reason := self._reasons.get(index):
                yield f"{column} ({reason})"
            elif advice := hints.plan_advice(heading.text, self.cells_at(index)):
                if index in filled:
                    yield f"{column} (it may change the plan: {advice})"
            elif not has_our_name and (likely := hints.likely_column(heading.name, absent)):
                yield f"{column} (rename it if it is {likely!r})"
            elif index in filled:
                plain.append(shown(heading.text))
        if plain:
            yield f"column{'s' * (len(plain) > 1)} {', '.join(plain)}"
        for index in sorted(filled - self.grid.rows[self.header.row].keys() - read):
            yield f"column {column_letters(index)} has no header"

    def _is_shifted(self, number: int, cells: dict[int, Cell]) -> bool:
        """Report a CSV row in which an unquoted delimiter has split a cell."""
        widths, header_width = self.grid.widths, self.grid.widths[self.header.row]
        if widths[number] <= header_width:
            return False
        # A split 1,5 may push only an empty cell off the end. Some programs end every row so.
        split_number = self.grid.delimiter == "," and any(
            all(str(cells.get(index + offset)).isdigit() for offset in (0, 1))
            for index in self._number_indices()
        )
        if max(cells) < header_width and not (split_number and self._has_uneven_rows):
            return False
        self.log.error(
            self.grid.place(number),
            f"the row has {widths[number]} cells but the header has {header_width}; put quotes "
            f"around a value that holds {self.grid.delimiter!r}, or complete the header",
            within=self.grid.source,
        )
        return True

    @cached_property
    def _has_uneven_rows(self) -> bool:
        return len({self.grid.widths[number] for number, _ in self._body}) > 1

    def _number_indices(self) -> list[int]:
        """The columns that hold numbers and are certainly ours."""
        sure = self.headings.keys() - set(self.layout.tentative)
        return [self.headings[c].index for c in sure if self.layout.holds_numbers(c)]

    def _decimal_marks(self) -> str:
        """Return the marks that the table's other numbers show to be decimal ones."""
        cells = (cell for index in self._number_indices() for cell in self.cells_at(index))
        texts = " ".join(cell for cell in cells if isinstance(cell, str))
        certain = r"(?<![\d.,])(?:0([.,])\d+|\d+([.,])(?:\d\d?|\d{4,}))(?![\d.,])"
        seen = "".join({mark for marks in set(re.findall(certain, texts)) for mark in marks})
        if self.grid.delimiter == ";" and seen != ".":  # its text may have a dot, as in 0-0.25
            return ","
        return seen or "."


def _holds_data(cells: dict[int, Cell]) -> bool:
    """Whether a row above the header is more than a title."""
    has_number = any(re.fullmatch(r"[\d.,]+", values.spoken(cell)) for cell in cells.values())
    return len(cells) > 2 or (len(cells) == 2 and has_number)
