"""Columns that give each row's unit of time, as ERP systems export them."""

import re
from collections.abc import Callable, Iterable

from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.column_map import UNIT
from drfjssp_pymoo.io.spreadsheet.columns import stem
from drfjssp_pymoo.io.spreadsheet.header import Header, Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell

LENGTHS = ("duration", "setup", "time_per_piece", "attendance", "extra_time", "min_gap", "max_gap")
"""The columns that a unit column can speak for."""

_OF_TIME = re.compile(r"time|duration|run|set ?up|process")


def unit_columns(header: Header, cells_at: Callable[[int], Iterable[Cell]]) -> dict[str, Heading]:
    """Return the unit column of each column of lengths that has one, and no unit in its heading.

    A single one speaks for them all. Of several, each speaks for the nearest on its left.
    """
    units = [own for own in header.others.values() if _holds_units(own, cells_at(own.index))]
    lengths = {c: own for c, own in header.columns.items() if c in LENGTHS}
    if len(units) == 1 and "setup" not in stem(units[0].name):
        found = dict.fromkeys(lengths, units[0])
    else:
        by_index = {own.index: column for column, own in lengths.items()}
        found = {
            by_index[max(left)]: unit
            for unit in sorted(units, key=lambda own: -own.index)
            if (left := [index for index in by_index if index < unit.index])
        }
    return {column: unit for column, unit in found.items() if not lengths[column].states_unit}


def _holds_units(heading: Heading, cells: Iterable[Cell]) -> bool:
    if heading.is_told or not hints.names_a_unit(heading.text):
        return heading.is_told and stem(heading.name) == UNIT
    texts = {values.spoken(cell).rstrip(".") for cell in cells}
    if _OF_TIME.search(heading.text.casefold()):
        return not texts.isdisjoint(values.UNIT_WORDS)  # the others are then errors
    # Beside a quantity, m is metres.
    return bool(texts - {"m"}) and texts <= values.UNIT_WORDS.keys()
