"""The cells of a sheet or of a CSV file, before anything is known of their meaning."""

from dataclasses import dataclass, field
from datetime import date, timedelta

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS


@dataclass(frozen=True)
class Unreadable:
    """A cell without a value. It is a fault only if it lies in one of our columns."""

    reason: str


Cell = str | float | date | timedelta | Unreadable


@dataclass
class CellGrid:
    """Only cells that hold something are kept. Rows count from 1, columns from 0.

    Attributes:
        source: The file, and the sheet if there is one, as messages name them.
        delimiter: Of a CSV file; empty for a sheet.
        widths: Of a CSV file's rows, empty cells included.
        totals_rows: The rows of totals of a sheet's Excel tables, whose cells are left out.
    """

    source: str
    delimiter: str = ""
    rows: dict[int, dict[int, Cell]] = field(default_factory=dict)
    widths: dict[int, int] = field(default_factory=dict)
    totals_rows: list[int] = field(default_factory=list)
    _count: int = 0

    def put(self, row: int, column: int, cell: Cell) -> None:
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
        if column is None:
            return f"{self.source}, row {row}"
        return f"{self.source}, cell {column_letters(column)}{row}"


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _trimmed(text: str) -> str:
    # Text pasted from a web page brings spaces of no width along.
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()
