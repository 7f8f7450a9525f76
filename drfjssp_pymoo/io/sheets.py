"""Writing workbooks."""

import re
from typing import Any

# What XML cannot hold, a carriage return (which XML turns into a line feed), and an underscore
# that would otherwise begin an escape. Spreadsheets show _xHHHH_ as the character it stands for.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def set_text(cell: Any, text: str) -> None:
    """Put text in an openpyxl cell so that it stays text, also when someone edits the cell."""
    cell.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error
    cell.number_format = "@"
