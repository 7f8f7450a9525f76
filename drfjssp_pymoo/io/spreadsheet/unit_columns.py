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

_GENERAL_WORDS = {"unit", "units", "un", "uom", "uo", "m", "of", "measure", "code"}
_GENERAL_WORDS |= {"time", "duration", "run", "process", "processing", "operation"}
_A_LENGTH = re.compile(r"\b(time|life|lag|delay)$")
_OF_TIME = re.compile(r"time|duration|run|set ?up|process")


def unit_columns(header: Header, cells_at: Callable[[int], Iterable[Cell]]) -> dict[str, Heading]:
    """Return the unit column of each column of lengths that has one, and no unit in its heading.

    A single one speaks for them all. Of several, each speaks for the nearest on its left.
    """
    units = [own for own in header.others.values() if _holds_units(own, cells_at(own.index))]
    units = [own for own in units if own.is_told or not _is_of_an_unread_column(own, header)]
    lengths = {c: own for c, own in header.columns.items() if c in LENGTHS}
    if len(units) == 1 and not _subject(units[0]):
        found = dict.fromkeys(lengths, units[0])
    else:
        by_index = {own.index: column for column, own in lengths.items()}
        found = {
            by_index[max(left)]: unit
            for unit in sorted(units, key=lambda own: -own.index)
            if (left := [index for index in by_index if index < unit.index])
        }
    return {column: unit for column, unit in found.items() if not lengths[column].states_unit}


def _subject(unit: Heading) -> set[str]:
    """Return the words that say whose unit it is, as `wait` does in 'Wait time unit'."""
    return set() if unit.is_told else set(hints.words(unit.text).split()) - _GENERAL_WORDS


def _is_of_an_unread_column(unit: Heading, header: Header) -> bool:
    if subject := _subject(unit):
        return not any(subject <= set(hints.words(h.text).split()) for h in header.columns.values())
    left = header.others.get(unit.index - 1)
    return left is not None and bool(_A_LENGTH.search(hints.words(left.text)))


def _holds_units(heading: Heading, cells: Iterable[Cell]) -> bool:
    if heading.is_told or not hints.names_a_unit(heading.text):
        return heading.is_told and stem(heading.name) == UNIT
    texts = {values.spoken(cell).rstrip(".") for cell in cells}
    if _OF_TIME.search(heading.text.casefold()):
        return not texts.isdisjoint(values.UNIT_WORDS)  # the others are then errors
    texts = {"min" if values.MINUTES_AND_SECONDS.fullmatch(text) else text for text in texts}
    # Beside a quantity, m is metres.
    return bool(texts - {"m"}) and texts <= values.UNIT_WORDS.keys()
