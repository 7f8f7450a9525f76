"""The cells of a sheet or of a CSV file, before anything is known of their meaning."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS


@dataclass(frozen=True)
class Unreadable:
    """A cell without a value. It is an error only if it lies in one of our columns."""

    reason: str


class Measured(float):
    """A number that a workbook shows with a unit. It is still that number as a name or a rate.

    Attributes:
        text: What the cell shows, such as "45 min".
        seconds: What that is as a duration; None if the unit is no known unit of time.
    """

    text: str
    seconds: Fraction | None

    def __new__(cls, value: float, text: str, seconds: Fraction | None) -> "Measured":
        self = super().__new__(cls, value)
        self.text, self.seconds = text, seconds
        return self

    def __str__(self) -> str:
        return repr(self.text)

    # Cells are compared and cached, and 45 min must not pass for 45 days.
    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measured) and self.text == other.text

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.text)


Cell = str | float | date | timedelta | Unreadable


@dataclass
class CellGrid:
    """Only cells that hold something are kept. Rows count from 1, columns from 0.

    Attributes:
        source: The file, and the sheet if there is one, as messages name them.
        delimiter: Of a CSV file; empty for a sheet.
        widths: Of a CSV file's rows, empty cells included.
    """

    source: str
    delimiter: str = ""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)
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
