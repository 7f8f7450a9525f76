"""CSV files, as spreadsheets and people write them."""

import csv
import io
import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from itertools import chain

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_COLUMNS
from drfjssp_pymoo.io.source import text_lines
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid

# A spreadsheet runs a cell that begins like this. Text that already has an apostrophe before
# such a start gets one more, so that removing one always gives the text back.
_FORMULA = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")
_DELIMITERS = ",;\t|"
_SAMPLE = 20_000  # characters, among which the header is expected


def csv_grid(text: str, source: str, fit: Callable[[CellGrid], int]) -> CellGrid:
    """Split a file at the delimiter that it declares, or else at the one with the best `fit`."""
    if declared := re.match(r'"?sep=([^\w\r\n"])"?[,;\t ]*(?=[\r\n])', text, re.IGNORECASE):
        return _filled(CellGrid(source, declared[1]), text[declared.end() :])

    def fit_of(delimiter: str) -> int:
        sample = CellGrid(source, delimiter)
        with suppress(InputError):  # the sample may end within quotes
            _filled(sample, text.lstrip()[:_SAMPLE])
        return fit(sample)

    return _filled(CellGrid(source, max(_DELIMITERS, key=fit_of)), text)


def _filled(grid: CellGrid, text: str) -> CellGrid:
    """Return the grid, filled with the text's cells as its delimiter splits them."""
    # A quote that is never closed swallows all that follows it, so it would swallow this line.
    last_line = "\0"
    lines = chain(text_lines(text), ["\n", last_line])
    row = 0
    cells: list[str] = []
    try:
        reader = csv.reader(lines, delimiter=grid.delimiter, skipinitialspace=True)
        for row, cells in enumerate(reader, 1):
            if any(cells) and not cells[-1].endswith(last_line):
                grid.widths[row] = len(cells)
                for column, cell in enumerate(cells[:MAX_COLUMNS]):
                    if cell:
                        grid.put(row, column, unguarded(cell))
    except csv.Error:
        raise InputError(
            f"row {row + 1} has a cell of over {csv.field_size_limit():,} characters; "
            'look there for a quote (") that is never closed'
        ) from None
    if cells != [last_line]:
        raise InputError(f'row {row} opens a quote (") that is never closed; close or remove it')
    return grid


def unguarded(cell: str) -> str:
    """Return text without the apostrophe that `csv_bytes` puts before a formula."""
    return cell[1:] if cell[0] == "'" and _FORMULA.match(cell, 1) else cell


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """Return rows as CSV in which no text can run as a formula. None is an empty cell."""
    buffer = io.StringIO()
    csv.writer(buffer).writerows([_cell_text(cell) for cell in row] for row in rows)
    text = buffer.getvalue()
    # Excel reads UTF-8 only after a mark; plain ASCII is spared it, for the sake of scripts.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _cell_text(cell: object) -> str:
    if isinstance(cell, str):
        return f"'{cell}" if _FORMULA.match(cell) else cell
    if isinstance(cell, float):
        return decimal_text(round(cell, 9))
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds")
    return "" if cell is None else str(cell)


def decimal_text(number: float) -> str:
    """Return the shortest digits that give the number back, without an exponent."""
    return f"{Decimal(repr(float(number) + 0.0)):f}".removesuffix(".0")
