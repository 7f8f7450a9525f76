"""The lab table `changeovers`: a row for each, or a square with a row for each family before."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from drfjssp_pymoo.io.lab import fields, lists
from drfjssp_pymoo.io.lab.typos import Lookalikes, spelling
from drfjssp_pymoo.io.limits import MAX_TITLE_ROWS
from drfjssp_pymoo.io.log import InputLog, shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import CHANGEOVERS
from drfjssp_pymoo.io.spreadsheet.header import Header, Heading, header_at
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row, carried
from drfjssp_pymoo.io.spreadsheet.unit_columns import LENGTHS
from drfjssp_pymoo.io.spreadsheet.values import DASHES, HOUR, Notation
from drfjssp_pymoo.model.changeovers import ANY, Changeover
from drfjssp_pymoo.model.history import History

_ANY = {*DASHES, "*", "any", "all", "all machines", "any machine"}
_TO = "to "
"""Before its family, the name of a square's column."""
_LONG_CHANGEOVER = 5  # hours; such a number is more likely minutes
_BESIDE_A_SQUARE = ("machines", "attended")


class _Entry(NamedTuple):
    """Where a changeover stands: the columns of its family after, and of its duration."""

    row: Row
    to: str
    duration: str


def changeover_table(grid: CellGrid, log: InputLog) -> InputTable:
    """Return the table in either layout. A square has a column for each family after."""
    table = InputTable(grid, CHANGEOVERS, log)
    numbers = sorted(grid.rows)[: MAX_TITLE_ROWS + 1]
    for number in numbers if table.header.missing(CHANGEOVERS) else ():
        if square := _square(grid, number, log):
            return square
    return table


def is_square(table: InputTable) -> bool:
    return any(column.startswith(_TO) for column in table.headings)


def _square(grid: CellGrid, number: int, log: InputLog) -> InputTable | None:
    """Return the square under this row, if one of the first columns lists most of its headings."""
    found = header_at(grid, number, CHANGEOVERS)
    beside = {c: own for c, own in found.columns.items() if c in _BESIDE_A_SQUARE}
    headings = {h.index: h for h in (*found.others.values(), *found.columns.values())}
    headings = {i: own for i, own in sorted(headings.items()) if own not in beside.values()}
    table = InputTable(grid, CHANGEOVERS, log, header=Header(number, beside, headings))
    first = table.first_index or 0
    corners = [own.index for c, own in found.columns.items() if c == "from"]
    for index in (*corners, *range(first, first + 1 + len(beside))):
        labels = {spelling(text): text for text in table.texts_at(index)}
        is_from = index in corners  # so headed, it may stand anywhere
        after = [h for h in headings.values() if h.index > index or (is_from and h.index < index)]
        shared = sum(spelling(own.text) in labels for own in after)
        least = 1 if is_from and "to" not in found.columns else 2
        if shared >= least and 2 * shared >= min(len(labels), len(after)):
            table.plain = replace(table.plain, unit=_unit(grid, number, index))
            table.adopt("from", Heading(index, "", "", ""))
            for own in (own for own in after if not own.is_note):
                is_other = own.text not in labels.values() and spelling(own.text) in labels
                table.adopt(_TO + (labels[spelling(own.text)] if is_other else own.text), own)
            return table
    return None


def _is_transposed(square: InputTable) -> bool:
    """Whether its corner says 'To / From', so that a row is the family after."""
    corner = square.grid.rows[square.header.row].get(square.headings["from"].index, "")
    return bool(re.match(r"\W*to\b", values.spoken(corner)))


def adopt_machine_column(table: InputTable, machines: set[str]) -> None:
    """Take a column of any name for `machines` if it holds nothing but their names."""
    for own in table.header.unexplained():
        texts = set(table.texts_at(own.index))
        if "machines" not in table and texts and texts <= machines:
            table.adopt("machines", own)


def warn_of_missing_unit(table: InputTable, routings: Sequence[InputTable]) -> None:
    """Doubt long changeovers in plain hours, where the operations have a finer unit."""
    times = [h for c, h in table.headings.items() if c == "duration" or c.startswith(_TO)]
    if table.plain.unit != HOUR or ("duration" in table and times[0].states_unit):
        return
    texts = (text for own in times for text in table.texts_at(own.index))
    longest = max((int(text) for text in texts if re.fullmatch(r"\d{1,9}", text)), default=0)
    units = {h.note for own in routings for c, h in own.headings.items() if c in LENGTHS}
    if longest >= _LONG_CHANGEOVER and any(values.SECONDS_IN.get(u, HOUR) < HOUR for u in units):
        place = "the corner 'from" if is_square(table) else "the heading 'duration"
        table.log.warning(
            table.grid.place(table.header.row),
            f"{longest} is read as hours, although the operations have another unit; "
            f"make {place} (min)', or write {longest} h",
        )


def _unit(grid: CellGrid, header: int, corner: int) -> int:
    """Return the unit that a square's corner, its titles or its own name states."""
    above = (cell for n in grid.rows if n < header for cell in grid.rows[n].values())
    name = re.split(r"[/\\]|, sheet ", grid.source)[-1]
    for text in (grid.rows[header].get(corner, ""), *above, name):
        words = re.findall(r"[^\W\d_]{2,}|(?<=[(\[])\w(?=[)\]])", values.spoken(text))
        if units := [values.SECONDS_IN[word] for word in words if word in values.SECONDS_IN]:
            return units[0]
    return HOUR


def families_named(table: InputTable) -> set[str]:
    after = (column.removeprefix(_TO) for column in table.headings if column.startswith(_TO))
    return {*table.texts("from"), *table.texts("to"), *after}


def _entries(table: InputTable) -> Iterator[_Entry]:
    if not is_square(table):
        yield from (_Entry(row, "to", "duration") for row in table.rows())
        return
    for row in carried(table.rows(), "machines"):
        if "from" not in row.cells:
            row.error("from", "the row has no family; name it, or write 'any'")
        for column in [column for column in row.cells if column.startswith(_TO)]:
            text = values.spoken(row.cells[column])
            is_within = column == _TO + row.text("from")
            if text not in NOTHING and not (is_within and text in ("0", "x")):
                cells = row.cells | {"to": column.removeprefix(_TO)}
                if "from" in cells and _is_transposed(table):
                    cells["from"], cells["to"] = cells["to"], cells["from"]
                yield _Entry(Row(table, row.number, cells), column, column)


def read_changeovers(
    table: InputTable,
    machines: Mapping[str, Sequence[str]],
    used: set[str],
    known: set[str],
    earlier: History | None,
) -> list[tuple[Row, Changeover]]:
    """Return the changeovers, each with its row.

    Args:
        machines: By each name of a machine or of a group, the machines that it stands for.
        used: The families of the jobs' operations, and those that machines are set up for.
        known: These, and the families of the products that have no job.
        earlier: After an earlier plan, a machine may be set up for a family that has left.
    """
    lookalikes, machine_lookalikes = Lookalikes(known - {ANY}), Lookalikes(machines)
    past = {family for job in earlier.jobs for family in job.families} if earlier else set()

    def family(row: Row, column: str, place: str) -> str:
        label = row.get(column, lambda cell, _: values.label(cell)) or ANY
        if label in known or label in past:
            return label
        if values.spoken(label) in _ANY:
            return ANY
        if label and (close := lookalikes.of(label)):
            unknown = f"no operation has the family {shown(label)}"
            row.error(place, f"{unknown}; did you mean {shown(close)}?")
            return ANY
        return label

    def eligible(cell: Cell, _: Notation) -> list[str]:
        is_any = values.label(cell) not in machines and values.spoken(cell) in _ANY
        names = [] if is_any else lists.known_names(cell, machines)
        return [machine for name in names for machine in machines.get(name, [name])]

    entries, found = list(_entries(table)), []
    if known <= {ANY} and (named := [r for r, *_ in entries if r.cells.keys() & {"from", "to"}]):
        # An older workbook may keep such a table for people to read.
        column = "from" if "from" in named[0].cells else "to"
        unknown = f"no operation has the family {shown(named[0].cells[column])}, nor any other"
        named[0].warning(column, f"{unknown}, so this table is not read; add a column 'family'")
        return []
    for row, to, column in entries:
        before, after = family(row, "from", "from"), family(row, "to", to)
        duration, own = row.need(column, fields.hours), row.get("machines", eligible) or []
        attended = row.get("attended", fields.flag) or False
        present = [n for n in own if not earlier or n in machines or machine_lookalikes.of(n)]
        if unused := sorted({after, ANY if earlier else before} - used - {ANY}):
            table.skip(row.number, unused[0], "since no job needs that family")
        elif own and not present:
            table.skip(row.number, own[0], "since no job needs that machine")
        elif duration is not None:
            changeover = Changeover(
                duration, machines=present, from_=before, to=after, attended=attended
            )
            found.append((row, changeover))
    return found
