"""The largest files that are read. `model.limits` bounds what they may describe."""

from drfjssp_pymoo.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 100_000_000
"""All parts of a workbook together."""
MAX_XML_ELEMENTS = 5_000_000
"""In the parts of a workbook that are read: two or three a cell."""
MAX_XML_DEPTH = 100
MAX_LINES = 2_000_000
"""Of a CSV or benchmark file, empty ones included: a sheet may be saved with all its rows."""
MAX_ROWS = 200_000
"""Rows that hold something, per table."""
MAX_COLUMNS = 1_000
"""Cells further right are not read."""
MAX_CELLS = 3_000_000
"""Cells that hold something, per table."""
MAX_TITLE_ROWS = 50
"""Rows that hold something above a table's header."""
MAX_ERRORS = 200
"""Reading stops once it has found this many."""
MAX_EXPANDED = 2_000_000
"""What rows stand for once their lists are multiplied out: modes, shifts, and downtimes."""


def require_at_most(what: str, count: int) -> None:
    if count > MAX_EXPANDED:
        raise InputError(f"more than {MAX_EXPANDED:,} {what}; split the instance")
