"""CSV files, as spreadsheets and people write them."""

import csv
import io
import re
from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal

# A spreadsheet runs a cell that begins like this. Text that already has an apostrophe before
# such a start gets one more, so that removing one always gives the text back.
_FORMULA = re.compile(r"['\s]*[=+\-@]|'*[\t\r]")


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
