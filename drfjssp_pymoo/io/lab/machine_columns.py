"""A table of operations with a column for each machine, which holds its duration.

The machines are either alternatives for a row's one operation, or stages that it passes in turn.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.totals import says_total
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.column_map import ALTERNATIVES, NUMBERS, STAGES
from drfjssp_pymoo.io.spreadsheet.columns import spelled_as
from drfjssp_pymoo.io.spreadsheet.header import Heading
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Measured, Unreadable
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row

REPLACED = ("duration", "machines")
_NOT_ELIGIBLE = NOTHING | {"x", "na", "inf", "∞"}
_ANY_KIND = re.compile(r"\w?|m[ac]\w*|stage|step|op\w*|station|process|phase|wc|ws|work ?cent\w*")
_MAX_SHOWN = 12


class MachineColumns:
    """Takes the columns of durations in a table that has neither of the columns `REPLACED`.

    Create it before the table's header is checked. It is false if there are no such columns.

    Attributes:
        is_refused: Their meaning is in doubt, which is recorded as an error.
    """

    def __init__(self, table: InputTable) -> None:
        self._table, self.is_refused, self._role = table, False, ALTERNATIVES
        self._machines: dict[str, str] = {}  # by the column under which the table holds each
        if table.grid.names.column(table.layout.name, NUMBERS) and "machines" not in table:
            for column in [c for c in ("duration", "setup") if c in table]:
                if table.headings[column].is_usual or column == "setup":  # it is one of them
                    table.leave_unread(column)
        if any(column in table for column in (*REPLACED, "time_per_piece")) or not table.headings:
            return
        headings = self._told() or self._guessed()
        if each := [own for own in headings if hints.is_a_piece(f"{own.text} {own.note}")]:
            rows = "give each stage a row, with the columns machines and time_per_piece"
            self._refuse(f"{shown(each[0].text)} holds a time a piece; {rows}")
        for heading in headings:
            machine, unit = _name_and_unit(heading)
            if (column := f"duration on {machine}") not in self._machines:
                self._machines[column] = machine
                table.adopt(column, heading, has_unit=unit)

    def __bool__(self) -> bool:
        return bool(self._machines)

    @property
    def are_alternatives(self) -> bool:
        return bool(self) and self._role == ALTERNATIVES

    def _told(self) -> list[Heading]:
        table, found = self._table, dict[str, list[Heading]]()
        word = table.grid.names.column(table.layout.name, NUMBERS) or ""
        unit = re.search(r"\((.*)\)", word)
        for _, own in sorted(table.others.items()):
            if own.is_told or (word and _is_machine(own, table, is_sure=True)):
                name = own.name if own.is_told else word.partition("(")[0]
                heading = (
                    replace(own, note=unit[1], is_told=True) if unit and not own.is_told else own
                )
                for role in (role for role in (STAGES, ALTERNATIVES) if spelled_as(name, role)):
                    found.setdefault(role, []).append(heading)
        if len(found) > 1:
            self._refuse("--columns names both stages and alternatives; give one row to each step")
        self._role = next(iter(found), ALTERNATIVES)
        return found.get(self._role, [])

    def _guessed(self) -> list[Heading]:
        table = self._table
        headings = [own for _, own in sorted(table.others.items()) if _is_machine(own, table)]
        # A single one is more likely the duration, under a name that we do not know.
        if len(headings) < 2 or any(hints.is_numbered_time(heading.name) for heading in headings):
            return []
        names = listed([shown(_name_and_unit(own)[0]) for own in headings], _MAX_SHOWN)
        stems = [
            re.sub(r"[\W\d_]+", " ", _name_and_unit(own)[0]).strip().lower() for own in headings
        ]
        is_series = len(set(stems)) < len(stems)
        if not is_series and any(_is_unread_text(own, table) for own in table.others.values()):
            return []  # one of those may name the machine, and then the numbers are anything
        owners = list(
            table.texts(next((c for c in ("job", "product", "method") if c in table), ""))
        )
        has_steps = "operation" in table or "step" in table or len(set(owners)) < len(owners)
        if not has_steps and (len(set(stems)) > 1 or _ANY_KIND.fullmatch(stems[0])):
            self._refuse(
                f"{names} may be stages that each job passes in turn, or machines of which it "
                f"needs one. For stages, which is likelier, add {table.flag((NUMBERS, STAGES))}; "
                f"otherwise add {table.flag((NUMBERS, ALTERNATIVES))}"
            )
            return []
        table.log.warning(
            table.grid.place(table.header.row),
            f"read {names} as machines, of which one does each row's operation in the time given; "
            f"confirm it with {table.flag((NUMBERS, ALTERNATIVES))}, or write {STAGES} there if "
            "all are passed in turn",
        )
        return headings

    def _refuse(self, message: str) -> None:
        self.is_refused = True
        self._table.log.error(self._table.grid.place(self._table.header.row), message)

    def steps(self, rows: Sequence[Row]) -> Iterator[Row]:
        """Yield the rows or, where the columns are stages, a row for each stage of each."""
        for row in rows:
            if not self or self.are_alternatives:
                yield row
                continue
            rest = {c: cell for c, cell in row.cells.items() if c not in self._machines}
            rest.pop("step", None)
            for machine, seconds in self.durations(row).items():
                name = " ".join(filter(None, (row.text("operation"), machine)))
                duration = Measured(float(seconds), f"{float(seconds)} s", seconds)
                cells = {**rest, "operation": name, "machines": machine, "duration": duration}
                yield Row(row.table, row.number, cells)

    def durations(self, row: Row) -> dict[str, Fraction]:
        """Return the seconds that a row takes on each machine that it has a time for."""
        errors_before = row.table.log.n_errors
        found = {
            column: seconds
            for column in self._machines
            if column in row.cells and _is_filled(row.cells[column])
            if (seconds := row.get(column, fields.duration)) is not None
        }
        if not found and row.table.log.n_errors == errors_before:
            row.error(None, "no machine has a duration; give one, or delete the row")
        if any(found.values()):
            for column in [column for column, seconds in found.items() if not seconds]:
                if self.are_alternatives:
                    cannot = "'0' is read as 'this machine cannot do it'"
                    row.warning(column, f"{cannot}; empty the cell to confirm it")
                del found[column]
        return {self._machines[column]: seconds for column, seconds in found.items()}


def _is_filled(cell: Cell) -> bool:
    return values.spoken(cell) not in _NOT_ELIGIBLE


def _is_machine(heading: Heading, table: InputTable, *, is_sure: bool = False) -> bool:
    """`is_sure` if the user has said that there are machines. One may then be called Cleaning."""
    absent = [
        column for column in table.layout.columns if column not in (*table.headings, *REPLACED)
    ]
    if heading.is_note or heading.is_told or says_total(heading.name):
        return False
    if hints.is_job_data(heading.name, absent) and not (
        is_sure and hints.may_be_work(heading.name)
    ):
        return False
    return _holds_durations(heading, table)


def _holds_durations(heading: Heading, table: InputTable) -> bool:
    verdicts = [
        _is_duration(cell, table) for cell in table.cells_at(heading.index) if _is_filled(cell)
    ]
    return 2 * sum(verdicts) >= len(verdicts) > 0  # the rest are then errors


def _is_unread_text(heading: Heading, table: InputTable) -> bool:
    is_filled = any(map(_is_filled, table.cells_at(heading.index)))
    is_known = (
        heading.is_note or heading.is_told or hints.is_job_data(heading.name, table.layout.columns)
    )
    return is_filled and not is_known and not _holds_durations(heading, table)


def _is_duration(cell: Cell, table: InputTable) -> bool:
    try:
        is_formula = isinstance(cell, Unreadable)
        return is_formula or values.seconds_if_duration(cell, table.plain) is not None
    except InputError:  # a number that may be read in two ways
        return True


def _name_and_unit(heading: Heading) -> tuple[str, bool]:
    """Return 'Saw' of 'Saw (min)', and whether there is a unit. 'Saw (old)' is a name."""
    # Without brackets, the s of 'Press S' is no unit.
    opening = max(heading.text.rfind("("), heading.text.rfind("["))
    is_unit = heading.note.removeprefix("in ") in values.SECONDS_IN
    is_in_text = is_unit and opening > 0 and heading.note in heading.text[opening:].casefold()
    name = heading.text[:opening].strip() if is_in_text else heading.text
    return name, is_in_text or (is_unit and heading.is_told)
