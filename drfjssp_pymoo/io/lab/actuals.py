"""Actuals in a table of their own, or in the rows of a routing export."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, timedelta
from typing import Any

from drfjssp_pymoo.errors import InputError, suggestion
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.jobs import JobDraft
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import dates, moments, values
from drfjssp_pymoo.io.spreadsheet.columns import ACTUAL_COLUMNS, folded
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row, carried, name
from drfjssp_pymoo.io.spreadsheet.values import DAY, HOUR, Notation
from drfjssp_pymoo.model.actuals import FAILED, NOT_STARTED, Actual
from drfjssp_pymoo.model.assignment import DONE, RUNNING
from drfjssp_pymoo.model.fields import time as checked_time

_WORDS = {
    DONE: "done complete completed finished confirmed cnf closed ended passed approved",
    RUNNING: "running inprogress inprocess started active ongoing wip underway processing "
    "workinprogress partiallyconfirmed partlyconfirmed pcnf",
    FAILED: "failed fail rejected aborted invalid invalidated scrapped",
    NOT_STARTED: "notstarted notyetstarted notbegun unstarted pending planned scheduled open new "
    "waiting queued todo ready released rel created crtd",
}
_STATUSES = {word: status for status, words in _WORDS.items() for word in words.split()}
_STATUS_HEADING = re.compile(r"(operation|op|step|task|test)?(status|state)")
_FIELDS = ("status", "start", "end", "machine", "worker")


def status_word(cell: Cell, _: Notation | None = None) -> str:
    """Return the status that a word of ours, or a usual one, stands for."""
    if (word := folded(values.label(cell))) in _STATUSES:
        return _STATUSES[word]
    if word in ("cancelled", "canceled"):
        raise InputError(f"{shown(cell)} is no status; delete cancelled work from the lab's tables")
    hint = suggestion(word, _STATUSES)
    raise InputError(f"unknown status {shown(cell)}.{hint} Write one of: {', '.join(_WORDS)}")


class ActualReader:
    """Reads rows as actuals, whose times count from `start` in units of so many seconds.

    With `has_days`, a time of day alone is refused, since it would be read as one of the first day.
    """

    def __init__(self, start: datetime | None, *, has_days: bool, unit: int = HOUR) -> None:
        self._start, self._has_days, self._unit = start, has_days or bool(start), unit

    def of_table(self, table: InputTable) -> Iterator[Actual]:
        """Yield the actuals of a table that `ACTUALS` lays out. A row that says nothing is none."""
        rows = carried(table.rows(), "job")
        for column in ACTUAL_COLUMNS:
            if f"actual_{column}" in table and column in table:
                table.leave_unread(column, f"'actual_{column}' is read instead", rows)
        for row in rows:
            # A row of a plan has the position in one column and the name in another.
            is_named = "name" in row.cells and not row.text("operation").strip("0123456789")
            column = "name" if is_named else "operation"
            if row.cells.keys() - {"job", "operation", "name"} and (job := row.need("job", name)):
                yield from self._actual(row, job, row.get(column, name), column)

    def of_routes(self, drafts: Iterable[JobDraft]) -> Iterator[Actual]:
        """Yield the actuals that `adopt_columns` has found in the table of operations."""
        for draft in drafts:
            for position, alternatives in enumerate(draft.route.rows, 1):
                for row in alternatives:
                    chosen = row.text("machines") if alternatives[1:] else ""
                    machine = chosen if chosen in draft.operations[position - 1].machines else None
                    yield from self._actual(row, draft.name, position, "operation", machine)

    def _actual(
        self,
        row: Row,
        job: str,
        step: str | int | None,
        step_column: str,
        machine: str | None = None,
    ) -> Iterator[Actual]:
        log, columns = row.table.log, {own: _column(row.table, own) for own in _FIELDS}
        filled = {
            own: column
            for own, column in columns.items()
            if column in row.cells and values.spoken(row.cells[column]) not in NOTHING
        }
        if not filled:
            return
        errors_before = log.n_errors
        found: dict[str, Any] = {
            own: row.get(column, {"status": status_word}.get(own, name))
            for own, column in filled.items()
            if own not in ("start", "end")
        }
        for own in (own for own in ("start", "end") if own in filled):
            if found.get("status") == NOT_STARTED:
                row.warning(filled[own], "it has not started, so this time is not read")
            elif (time := self._time(row, filled[own])) is not None:
                found[own] = time
        if filled.keys() & {"start", "end"} - found.keys() and "status" not in found:
            found["status"] = DONE if "end" in filled else RUNNING
        if found.get("status") != NOT_STARTED:
            found.setdefault("machine", machine)
        columns |= {"job": "job", "operation": step_column}
        cells = {own: log.file_and_place(row.place(column)) for own, column in columns.items()}
        if log.n_errors == errors_before:
            try:
                yield Actual(job, step, **found, _cells=cells)
            except InputError as error:
                row.error(columns["end"], str(error))

    def _time(self, row: Row, column: str) -> float | None:
        def parse(cell: Cell, notation: Notation) -> float | None:
            text = values.spoken(cell)
            seconds = values.seconds_if_duration(cell, notation)
            is_clock = isinstance(cell, timedelta) or dates.seconds_of_day(text) is not None
            has_colon = isinstance(cell, timedelta) or ":" in text
            if self._has_days and is_clock and has_colon and (seconds or 0) < DAY:
                remedy = "add the date" if self._start else "write the hours since Monday 00:00"
                raise InputError(
                    f"{shown(cell)} is a time of day, but of which day? {remedy.capitalize()}"
                )
            time = values.as_float(moments.elapsed(cell, notation, self._start) / self._unit)
            if seconds is None and fields.lacks_time(cell, notation):
                row.warning(column, f"{shown(cell)} has no time of day, so it is not read; add one")
                return None
            return checked_time("a time", time, signed=True)

        return row.get(column, parse)


def _column(table: InputTable, field: str) -> str:
    return f"actual_{field}" if f"actual_{field}" in table else field


def adopt_columns(operations: InputTable) -> bool:
    """Read the columns in which a routing export tells what has happened. Return if there are any.

    Plain `start` and `end` may be a plan's, so they count only beside a status.
    """
    others = {folded(own.name): own for own in reversed(operations.others.values())}
    found = {
        f"actual_{column}": others[spelling]
        for column, spellings in ACTUAL_COLUMNS.items()
        for spelling in reversed(spellings)
        if spelling in others
    }
    for heading in (own for key, own in others.items() if _STATUS_HEADING.fullmatch(key)):
        if _has_a_status(list(operations.cells_at(heading.index))):
            found["status"] = heading
    for column in ("start", "end") if "status" in found else ():
        for spelling in (column, f"{column}time"):
            if spelling in others and f"actual_{column}" not in found:
                found.setdefault(column, others[spelling])
    if "job" not in operations or not found.keys() & {"status", "actual_start", "actual_end"}:
        return False
    for column, heading in found.items():
        with operations.log.at(operations.grid.place(operations.header.row, heading.index)):
            operations.adopt(column, heading, has_unit=column.endswith(("start", "end")))
    return True


def _has_a_status(cells: Sequence[Cell]) -> bool:
    return any(isinstance(cell, str) and folded(cell) in _STATUSES for cell in cells)
