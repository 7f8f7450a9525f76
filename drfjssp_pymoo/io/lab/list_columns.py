"""A list of methods or skills that stands under another name, or is spread over columns."""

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
    free = [own for own in table.others.values() if not (own.is_note or own.is_told)]
    listing = [own for own in free if _lists_only(table, own, known)]
    if column in table or not listing:
        return table
    return _joined(table, column, listing, dict.fromkeys(listing, ""))


def with_marked_columns(table: InputTable, column: str, known: set[str]) -> InputTable:
    """The same, made of columns that each have a known name and mark the rows that list it."""
    marked = [own for own in table.others.values() if own.text in known and not own.is_told]
    with suppress(InputError):  # a cell is no mark
        if marked and column not in table:
            return _joined(table, column, marked, {own: own.text for own in marked})
    return table


def _lists_only(table: InputTable, heading: Heading, known: set[str]) -> bool:
    texts = {text for text in table.texts_at(heading.index) if values.spoken(text) not in NOTHING}
    return bool(texts) and all(known & set(lists.possible_names(text)) for text in texts)


def _joined(
    table: InputTable, column: str, headings: list[Heading], marks: dict[Heading, str]
) -> InputTable:
    def entry(heading: Heading, cell: Cell) -> str:
        if marks[heading]:
            return marks[heading] * is_marked(cell)
        return "" if values.spoken(cell) in NOTHING else values.label(cell)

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
