"""A list of methods or skills that stands under another name, or is spread over columns."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.lab.marks import is_marked
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.header import Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable


def with_list_column(table: InputTable, column: str, known: set[str]) -> InputTable:
    """Return the table with that column, made of its unread ones that hold only `known` names."""
    if column in table:
        return table
    listing = [own for own in table.header.unexplained() if _lists_only(table, own, known)]
    return _joined(table, column, listing, _names_in) if listing else table


def with_marked_columns(table: InputTable, column: str, known: set[str]) -> InputTable:
    """The same, made of columns that each have a known name and mark the rows that list it."""
    marked = [own for own in table.others.values() if own.text in known and not own.is_told]
    with suppress(InputError):  # a cell is no mark
        if marked and column not in table:
            return _joined(table, column, marked, _heading_if_marked)
    return table


def _lists_only(table: InputTable, heading: Heading, known: set[str]) -> bool:
    texts = {text for text in table.texts_at(heading.index) if values.spoken(text) not in NOTHING}
    return bool(texts) and all(known & set(lists.possible_names(text)) for text in texts)


def _names_in(_: Heading, cell: Cell) -> str:
    return "" if values.spoken(cell) in NOTHING else values.label(cell)


def _heading_if_marked(heading: Heading, cell: Cell) -> str:
    return heading.text if is_marked(cell) else ""


def _joined(
    table: InputTable, column: str, headings: list[Heading], entry: Callable[[Heading, Cell], str]
) -> InputTable:
    """Return the table with one column in place of these. `entry` is what a cell adds to it."""
    first, indices = headings[0].index, {own.index for own in headings}
    title, rows = ", ".join(own.text for own in headings), dict(table.grid.rows)
    for number in (number for number in table.grid.rows if number >= table.header.row):
        cells, text = rows[number], title
        if number > table.header.row:
            entries = (entry(own, cells[own.index]) for own in headings if own.index in cells)
            text = "|".join(filter(None, entries))
        rows[number] = {index: cell for index, cell in cells.items() if index not in indices}
        rows[number] |= {first: text} if text else {}
    others = {index: own for index, own in table.others.items() if index not in indices}
    header = replace(table.header, columns=dict(table.headings), others=others)
    grid = replace(table.grid, rows={number: cells for number, cells in rows.items() if cells})
    joined = InputTable(grid, table.layout, table.log, header=header)
    joined.adopt(column, replace(headings[0], text=title))
    return joined
