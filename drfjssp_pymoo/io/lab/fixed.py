"""The lab table `fixed`: pinned operations. It takes the rows of a plan as they are."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import fields, lists
from drfjssp_pymoo.io.lab.actuals import status_word
from drfjssp_pymoo.io.lab.jobs import JobDraft
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import AS_WRITTEN
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row, carried, name
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.actuals import NOT_STARTED
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.operations import Fixed, Operation

_TIMES = {"start", "end", "start_time", "end_time"}
_MINUTE = 1 / 60  # spreadsheets drop the seconds of a clock time


def read_fixed(
    table: InputTable,
    drafts: Mapping[str, JobDraft],
    start: datetime | None,
    earlier: History | None,
) -> None:
    """Pin the operations of `drafts` that the table lists, or only their resources."""
    left = {job.name for job in earlier.jobs} - drafts.keys() if earlier else set()
    lookalikes = Lookalikes(drafts)

    def job(cell: Cell, _: Notation) -> JobDraft:
        if (label := values.label(cell)) not in drafts:
            close = lookalikes.of(label)
            remedy = f"did you mean {shown(close)}?" if close else "add it, or delete the row"
            raise InputError(f"there is no job {shown(label)}; {remedy}")
        return drafts[label]

    for row in carried(table.rows(), "job"):
        if row.text("job") in left:
            table.skip(row.number, row.text("job"), "since that job has left")
            continue
        draft = row.need("job", job)
        if draft is None or (index := _index(row, draft)) is None:
            continue
        if (first := draft.fixed_rows.setdefault(index, row)) is not row:
            row.error("operation", f"row {first.number} fixes this operation too; keep one")
        elif row.get("status", status_word) not in (None, NOT_STARTED):
            row.error("status", "work that has begun is not pinned; move the row to 'actuals'")
        elif not row.cells.keys() & _TIMES and row.cells.keys() & {"machine", "worker"}:
            draft.operations[index] = _narrowed(row, draft.operations[index])
        elif earlier and _is_before_start(row, start):
            table.skip(row.number, draft.name, "which lies before the new start")
        elif fixed := _fixed(row, draft.operations[index], start):
            draft.operations[index] = replace(draft.operations[index], fixed=fixed)


def _is_before_start(row: Row, origin: datetime | None) -> bool:
    return any((fields.moment(row, c, origin) or 0) < 0 for c in ("start", "start_time"))


def _index(row: Row, draft: JobDraft) -> int | None:
    text, names = row.text("operation"), draft.route.names
    # A row of a plan has the position here and the name beside it, and names may be numbers.
    position = int(text) if text.isdecimal() and len(text) < 10 else 0
    is_position = 1 <= position <= len(names)
    if is_position and names[position - 1] == row.text("name") != "":
        return position - 1
    index = row.need("operation", lambda cell, _: draft.route.index(values.label(cell)))
    if is_position and index not in (None, position - 1):
        both = f"{shown(text)} is read as a name or a step, and not as a position as in a plan"
        row.warning("operation", f"{both}; paste a plan's rows with its column 'name'")
    if index is not None and row.text("name") not in ("", names[index]):
        other = f"operation {text} of this job is {shown(names[index])}"
        row.error("name", f"{other}; correct the operation, or empty this cell")
    return index


def _narrowed(row: Row, operation: Operation) -> Operation:
    """Return the operation with no other machine, or worker, than the row names."""
    errors_before = row.table.log.n_errors
    machine, worker = (
        _chosen(row, column, eligible) if column in row.cells else None
        for column, eligible in (("machine", operation.machines), ("worker", operation.workers))
    )
    for column in sorted(row.cells.keys() & {"batch", "attendants", "helpers"}):
        row.error(column, "this needs a start too; give one, or empty the cell")
    modes = [
        mode
        for mode in operation.all_modes()
        if machine in (None, mode.machine) and worker in (None, mode.worker)
    ]
    if row.table.log.n_errors == errors_before and not modes:
        row.error("worker", f"{shown(worker)} cannot do it on {shown(machine)}; choose another")
    if row.table.log.n_errors > errors_before:
        return operation
    if operation.modes:
        return replace(operation, modes=modes)
    machines, workers = machine or operation.machines, worker or operation.workers
    return replace(operation, machines=machines, workers=workers)


def _fixed(row: Row, operation: Operation, origin: datetime | None) -> Fixed | None:
    errors_before = row.table.log.n_errors
    start, end = _time(row, "start", origin), _time(row, "end", origin)
    if start is None:
        column = "start_time" if "start_time" in row.table and "start" not in row.table else "start"
        if row.table.log.n_errors == errors_before:
            row.error(column, "it has no start; give one, or only a machine or a worker")
        return None
    machine = _chosen(row, "machine", operation.machines)
    worker = _chosen(row, "worker", operation.workers)
    batch = row.get("batch", name)
    attendants = row.get("attendants", lambda cell, _: lists.known_names(cell, operation.workers))
    helpers = _helpers(row, operation)
    if row.table.log.n_errors > errors_before:
        return None
    duration = operation.duration_on(machine, worker)
    if duration is None:
        row.error("worker", f"{shown(worker)} cannot do it on {shown(machine)}; choose another")
    elif end is not None and not _may_last(operation, end - start - duration, batch):
        lasts = f"the operation lasts {duration:g} h, not {end - start:g} h"
        row.error("end" if "end" in row.cells else "end_time", f"{lasts}; correct or empty the end")
    else:
        return Fixed(
            machine, worker, start, end, batch=batch, attendants=attendants or (), helpers=helpers
        )
    return None


def _helpers(row: Row, operation: Operation) -> Sequence[str]:
    """Return the helpers of a row. They may be left out where there is no choice."""
    roles = operation.helpers
    named = row.get("helpers", lambda cell, _: lists.known_names(cell, operation.people))
    if named is None and all(len(role) == 1 for role in roles):
        return [role[0] for role in roles]
    if len(named or ()) != len(roles):
        remedy = "name one for each, with | between them" if roles else "empty the cell"
        row.error("helpers", f"the operation has {len(roles) or 'no'} roles for helpers; {remedy}")
    return named or ()


def _may_last(operation: Operation, excess: float, batch: str | None) -> bool:
    may_be_longer = bool(batch) or operation.can_wait or operation.can_pause
    return excess >= -TOLERANCE and (may_be_longer or excess <= TOLERANCE)


def _chosen(row: Row, column: str, eligible: Sequence[str]) -> str | None:
    """Return the machine or worker of a row. It may be left out where there is no choice."""
    if column not in row.cells and len(eligible) <= 1:
        return eligible[0] if eligible else None
    label = row.get(column, name)
    if label not in eligible:
        cause = f"{shown(label)} is not eligible" if label else f"the {column} is not given"
        remedy = f"choose from {listed([*map(shown, eligible)])}" if eligible else "empty the cell"
        row.error(column, f"{cause}; {remedy}")
    return label


def _time(row: Row, column: str, origin: datetime | None) -> float | None:
    """Return a start or an end. Of a number and its clock time, the one that was edited counts."""
    clock_column = f"{column}_time"
    time = fields.moment(row, column, origin)
    clock = fields.moment(row, clock_column, origin)
    if time is not None and clock is not None and abs(time - clock) >= _MINUTE:
        written = fields.moment(row, AS_WRITTEN[column], origin)
        if written == time:
            time = clock
        elif written is None or abs(written - clock) >= _MINUTE:
            differs = f"{shown(row.cells[clock_column])} disagrees with the {column} {time:g}"
            row.error(clock_column, f"{differs}; empty the cell that is out of date")
    time = clock if time is None else time
    if time is not None and time < 0:
        early = "it lies before time 0; give an earlier --start, or delete the row"
        row.error(column if column in row.cells else clock_column, early)
    return time
