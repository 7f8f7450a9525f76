"""The cells of a sheet or of a CSV file, before anything is known of their meaning."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from typing import Self

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS
from drfjssp_pymoo.io.spreadsheet.column_map import ColumnMap


@dataclass(frozen=True)
class Unreadable:
    """A cell without a value. It is an error only if it lies in one of our columns."""

    reason: str


class Formatted(float):
    """A number that a workbook shows with text, such as "HPLC-1". As a name, it is that text."""

    text: str

    def __new__(cls, value: float, text: str, *_: object) -> Self:
        self = super().__new__(cls, value)
        self.text = text
        return self

    def __str__(self) -> str:
        return repr(self.text)

    # Cells are compared and cached, and 45 min must not pass for 45 days.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Formatted) and (self.text, self.real) == (other.text, other.real)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)


class Measured(Formatted):
    """A number whose text is a unit, such as "45 min". It is still that number as a rate.

    Attributes:
        seconds: What that is as a duration; None if the unit is no known unit of time.
    """

    def __init__(self, value: float, text: str, seconds: Fraction | None) -> None:
        self.seconds = seconds


class Weekday(date):
    """A date of which a workbook shows only the day of the week."""


Cell = str | float | date | timedelta | Unreadable


@dataclass
class CellGrid:
    """Only cells that hold something are kept. Rows count from 1, columns from 0.

    Attributes:
        source: The file, and the sheet if there is one, as messages name them.
        delimiter: Of a CSV file; empty for a sheet.
        widths: Of a CSV file's rows, empty cells included.
        merges: By row, the first and last column of each cell that is merged across.
        names: What the user has said of its headings.
    """

    source: str
    delimiter: str = ""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)
    merges: dict[int, list[tuple[int, int]]] = field(default_factory=dict)
    names: ColumnMap = field(default_factory=ColumnMap)
    _count: int = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
        """Keep a cell, trimmed, unless it is empty. Raises InputError beyond the limits."""
        if column >= MAX_COLUMNS or (isinstance(cell, str) and not (cell := _trimmed(cell))):
            return
        self.rows.setdefault(row, {})[column] = cell
        self._count += 1
        if self._count > MAX_CELLS or len(self.rows) > MAX_ROWS:
            raise InputError(
                f"a table exceeds the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells; "
                "remove what is not needed"
            )

    def place(self, row: int, column: int | None = None) -> str:
        """Return a row or a cell as messages name it."""
        if column is None:
            return f"{self.source}, row {row}"
        return f"{self.source}, cell {column_letters(column)}{row}"


def column_letters(column: int) -> str:
    """Return A for 0, and AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _trimmed(text: str) -> str:
    # Text pasted from a web page brings spaces of no width along.
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
