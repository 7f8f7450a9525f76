"""A table of operations with a column for each machine, which holds its duration."""

from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.totals import says_total
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.header import Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Unreadable
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row

REPLACED = ("duration", "machines")
_NOT_ELIGIBLE = NOTHING | {"x", "na", "inf", "∞"}


class MachineColumns:
    """Takes the columns of durations in a table that has neither of the columns `REPLACED`.

    Create it before the table's header is checked. It is false if there are no such columns.
    """

    def __init__(self, table: InputTable) -> None:
        self._machines: dict[str, str] = {}  # by the column under which the table holds each
        if any(column in table for column in REPLACED) or not table.headings:
            return
        headings = [heading for heading in table.others.values() if _is_machine(heading, table)]
        # A single one is more likely the duration, under a name that we do not know.
        if len(headings) < 2 or any(hints.is_numbered_time(heading.name) for heading in headings):
            return
        for heading in headings:
            machine, unit = _name_and_unit(heading)
            if (column := f"duration on {machine}") not in self._machines:
                self._machines[column] = machine
                table.add_times(column, heading, has_unit=unit)
        names = listed([shown(machine) for machine in self._machines.values()], 12)
        table.log.warning(
            table.grid.place(table.header.row),
            f"read {names} as machines, of which one does each row's operation in the time given; "
            "if they are not, add the columns 'duration' and 'machines'",
        )

    def __bool__(self) -> bool:
        return bool(self._machines)

    def durations(self, row: Row) -> dict[str, Fraction]:
        """Return the seconds that a row's operation takes on each machine that can do it."""
        found = {
            column: seconds
            for column in self._machines
            if column in row.cells and _is_filled(row.cells[column])
            if (seconds := row.get(column, fields.duration)) is not None
        }
        if any(found.values()):
            for column in [column for column, seconds in found.items() if not seconds]:
                cannot = "'0' is read as 'this machine cannot do it'; empty the cell to confirm it"
                row.warning(column, cannot)
                del found[column]
        return {self._machines[column]: seconds for column, seconds in found.items()}


def _is_filled(cell: Cell) -> bool:
    return values.spoken(cell) not in _NOT_ELIGIBLE


def _is_machine(heading: Heading, table: InputTable) -> bool:
    absent = [
        column for column in table.layout.columns if column not in (*table.headings, *REPLACED)
    ]
    if (
        hints.is_note(heading.text)
        or says_total(heading.name)
        or hints.is_job_data(heading.name, absent)
    ):
        return False
    verdicts = [
        _is_duration(cell, table) for cell in table.cells_at(heading.index) if _is_filled(cell)
    ]
    return 2 * sum(verdicts) >= len(verdicts) > 0  # the rest are then errors


def _is_duration(cell: Cell, table: InputTable) -> bool:
    try:
        is_formula = isinstance(cell, Unreadable)
        return is_formula or values.seconds_if_duration(cell, table.plain) is not None
    except InputError:  # a number that may be read in two ways
        return True


def _name_and_unit(heading: Heading) -> tuple[str, bool]:
    """Return 'Saw' of 'Saw (min)', and whether there was a unit. 'Saw (old)' is a name."""
    # Without brackets, the s of 'Press S' is no unit.
    opening = max(heading.text.rfind("("), heading.text.rfind("["))
    has_unit = opening > 0 and heading.note.removeprefix("in ") in values.SECONDS_IN
    return (heading.text[:opening].strip() if has_unit else heading.text), has_unit
