"""The cells of a matrix, which say yes or no."""

import re

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING
from drfjssp_pymoo.io.spreadsheet.values import Notation

_YES = {"trained", "qualified", "current", "valid", "active", "ok"}
_YES |= set("\u2714\u2611\u2705\u221a\u25cf\u2022")
_NO = NOTHING | {"untrained", "not trained", "in training", "expired", "revoked", "lapsed"}
_NO |= set("\u2610\u2717\u2718\u274c\u25cb")
_LEVEL = re.compile(r"(?:l|level ?)?(\d)(?:\.0)?|(\d{1,3}) ?%")


def is_marked(cell: Cell, _: Notation | None = None) -> bool:
    """Return whether a cell says yes. Any level above 0 does."""
    text = values.spoken(cell)
    if text in _YES | _NO:
        return text in _YES
    if level := _LEVEL.fullmatch(text):
        return int(level[1] or level[2]) > 0
    try:
        return values.yes_or_no(cell)
    except InputError:
        unclear = f"{shown(cell)} does not say whether the person has the skill"
        raise InputError(f"{unclear}; write x, or empty the cell") from None


def is_mark(cell: Cell) -> bool:
    try:
        is_marked(cell)
    except InputError:
        return False
    return True
