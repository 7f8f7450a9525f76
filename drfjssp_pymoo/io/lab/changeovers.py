"""The lab table `changeovers`."""

from collections.abc import Sequence

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import fields, lists
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row
from drfjssp_pymoo.io.spreadsheet.values import DASHES, Notation
from drfjssp_pymoo.model.changeovers import ANY, Changeover
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.resources import Machine

_ANY = {*DASHES, "*", "any", "all", "all machines", "any machine"}


def read_changeovers(
    table: InputTable,
    machines: Sequence[Machine],
    used: set[str],
    known: set[str],
    earlier: History | None,
) -> list[tuple[Row, Changeover]]:
    """Return the changeovers, each with its row.

    Args:
        used: The families of the jobs' operations, and those that machines are set up for.
        known: These, and the families of the products that have no job.
        earlier: After an earlier plan, a machine may be set up for a family that has left.
    """
    names, lookalikes = {machine.name for machine in machines}, Lookalikes(known - {ANY})
    machine_lookalikes = Lookalikes(names)
    past = {family for job in earlier.jobs for family in job.families} if earlier else set()

    def family(cell: Cell, _: Notation) -> str:
        if (label := values.label(cell)) in known or label in past:
            return label
        if values.spoken(label) in _ANY:
            return ANY
        if close := lookalikes.of(label):
            raise InputError(
                f"no operation has the family {shown(label)}; did you mean {shown(close)}?"
            )
        return label

    def eligible(cell: Cell, _: Notation) -> list[str]:
        is_any = values.label(cell) not in names and values.spoken(cell) in _ANY
        return [] if is_any else lists.known_names(cell, names)

    rows, found = table.rows(), []
    if known <= {ANY} and (named := [row for row in rows if row.cells.keys() & {"from", "to"}]):
        # An older workbook may keep such a table for people to read.
        column = "from" if "from" in named[0].cells else "to"
        unknown = f"no operation has the family {shown(named[0].cells[column])}, nor any other"
        named[0].warning(column, f"{unknown}, so this table is not read; add a column 'family'")
        return []
    for row in rows:
        before, after = (row.get(column, family) or ANY for column in ("from", "to"))
        duration, own = row.need("duration", fields.hours), row.get("machines", eligible) or []
        attended = row.get("attended", fields.flag) or False
        present = [
            name for name in own if not earlier or name in names or machine_lookalikes.of(name)
        ]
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
