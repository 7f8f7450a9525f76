"""The tables of a lab that says things once, to be written again as they are."""

import re
from collections.abc import Iterator
from datetime import timedelta

from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.changeovers import is_square
from drfjssp_pymoo.io.lab.files import Grids
from drfjssp_pymoo.io.lab.headers import LabTables
from drfjssp_pymoo.io.lab.writer import Rows, lab_tables, moment_cell
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.io.spreadsheet import moments
from drfjssp_pymoo.io.spreadsheet.header import Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Formatted, Unreadable
from drfjssp_pymoo.io.spreadsheet.table import InputTable
from drfjssp_pymoo.io.spreadsheet.values import HOUR, SECONDS_IN
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.rules import Kind, rules_of

_COPIED = ("operations", "methods", "products", "jobs", "skills", "resources", "changeovers")
_SHORT_COLUMNS = {"method", "time_per_piece", "setup", "group", "count", "skills"}


def short_tables(grids: Grids, instance: Instance) -> dict[str, Rows] | None:
    """Return the tables of an instance that was read from `grids`; None if they say nothing once.

    The tables that describe the lab are copied under our headings. The others, and all dates, are
    written from the instance, so that they no longer depend on its start.
    """
    tables = LabTables(grids, InputLog())
    tables.check_headers()
    is_short = "skills" in tables or ("changeovers" in tables and is_square(tables["changeovers"]))
    if not (is_short or any(own.headings.keys() & _SHORT_COLUMNS for own in tables.values())):
        return None
    copied = {name: list(_rows(tables[name], instance)) for name in _COPIED if name in tables}
    return copied | {n: rows for n, rows in lab_tables(instance).items() if n not in _COPIED}


def _rows(table: InputTable, instance: Instance) -> Iterator[list[object]]:
    body = {n: cells for n, cells in sorted(table.grid.rows.items()) if n > table.header.row}
    header: dict[int, Cell] = dict(table.grid.rows[table.header.row])
    indices = sorted({*header, *(index for cells in body.values() for index in cells)})
    header |= {
        index: f"{own.text} (note)"
        for index, own in table.others.items()
        if own.is_note and own.is_told
    }
    header |= {own.index: _heading(table, column, own) for column, own in table.headings.items()}
    numbers = {own.index for c, own in table.headings.items() if table.layout.holds_numbers(c)}
    numbers |= {own.index for own in table.headings.values() if is_square(table) and own.text}
    dates: dict[tuple[int, int], object] = {}
    for row in table.rows():
        for column in row.cells.keys() & rules_of(Job, Kind.MOMENT).keys():
            if (time := fields.moment(row, column, moments.origin(instance))) is not None:
                dates[row.number, table.headings[column].index] = moment_cell(time, instance)
    yield [_plain(header.get(index), is_number=False) for index in indices]
    for n, cells in body.items():
        yield [dates.get((n, i)) or _plain(cells.get(i), is_number=i in numbers) for i in indices]


def _heading(table: InputTable, column: str, heading: Heading) -> str:
    if column == "from" and is_square(table):
        units = {seconds: name for name, seconds in reversed(SECONDS_IN.items()) if name != "m"}
        return column if table.plain.unit == HOUR else f"{column} ({units[table.plain.unit]})"
    if column not in table.layout.columns:
        return heading.text
    has_unit = column in table.layout.times and column not in rules_of(Job) and heading.states_unit
    return f"{column} ({heading.note or heading.name})" if has_unit else column


def _plain(cell: Cell | None, *, is_number: bool) -> object:
    if isinstance(cell, Formatted):
        return cell.text
    if isinstance(cell, timedelta):
        return f"{cell.total_seconds() / 60:.12g} min"
    if isinstance(cell, str) and is_number and re.fullmatch(r"\d{1,9}(\.\d\d?)?", cell):
        return float(cell)
    return None if isinstance(cell, Unreadable) else cell
