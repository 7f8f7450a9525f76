"""The tables that the page, the workbook and the terminal have in common."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Change, Front, Result
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import findings, wording

# Work that must be done again needs a decision today, so it must not hide among the moves.
_URGENCY = (*wording.DONE_AGAIN, "added", "cancelled", "moved", "shifted", "resized", "finished")


class Moment(float):
    """A point in time, which each output spells in its own way. A plain float is an amount."""


Cell = str | tuple[str, ...] | float | None
"""A tuple holds the names of several jobs."""


class Listing(NamedTuple):
    """A table for people to read: a title and a cell for each column of each row."""

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def without_empty_columns(self) -> "Listing":
        kept = [i for i in range(len(self.header)) if any(row[i] is not None for row in self.rows)]
        return Listing(
            [self.header[i] for i in kept], [[row[i] for i in kept] for row in self.rows]
        )


def cell_text(cell: Cell, instance: Instance) -> str:
    """Spell a cell for the page or the terminal."""
    if isinstance(cell, Moment):
        return wording.moment(instance, cell)
    if isinstance(cell, float | int):
        return wording.amount(cell)
    return wording.visible(", ".join(cell) if isinstance(cell, tuple) else cell or "")


def job_cell(run: ScheduledRun) -> Cell:
    """Return the name of a run's job, or the names of a batch's."""
    names = tuple(dict.fromkeys(row.job for row in run.members))
    return names if len(names) > 1 else names[0]


def plan(schedule: Schedule) -> Listing:
    """A row an operation, in order of time."""
    rows: list[list[Cell]] = [
        [
            row.job,
            wording.operation_title(schedule, row),
            row.machine,
            wording.workers(row) or None,
            *_span(row),
            row.batch,
            None if row.status == PLANNED else row.status,
        ]
        for row in sorted(schedule, key=lambda row: row.start)
    ]
    header = ["Job", "Operation", "Machine", "Worker", "Start", "End", "Batch", "Status"]
    return Listing(header, rows).without_empty_columns()


def jobs(schedule: Schedule) -> Listing:
    """A row a job: the late ones first, then the others as in the input."""
    instance, late = schedule.instance, findings.late_jobs(schedule)
    starts = {row.job: row.start for row in sorted(schedule, key=lambda row: -row.start)}
    ends, turnarounds = schedule.completion_times(), findings.turnarounds(schedule)
    weighted = any(job.weight != 1 for job in instance.jobs)
    releases = findings.releases(schedule)
    released = any(releases.values())
    rows: list[list[Cell]] = [
        [
            job.name,
            job.product or None,
            job.weight if weighted else None,
            Moment(releases[job.name]) if released else None,
            Moment(starts[job.name]),
            Moment(ends[job.name]),
            turnarounds[job.name] if released else None,
            *(None if time is None else Moment(time) for time in (job.deadline, job.due)),
            late.get(job.name),
        ]
        for job in sorted(instance.jobs, key=lambda job: -late.get(job.name, 0))
    ]
    turnaround, late_by = (wording.with_unit(t, instance.unit) for t in ("Turnaround", "Late by"))
    times = ["Release", "Start", "End", turnaround, "Deadline", "Due", late_by]
    return Listing(["Job", "Product", "Weight", *times], rows).without_empty_columns()


def batches(schedule: Schedule) -> Listing:
    """A row for each run with several members, in order of time."""
    rows: list[list[Cell]] = []
    for run in schedule.runs():
        first, *others = run.members
        if others:
            where = [first.machine, wording.workers(first) or None, *_span(first)]
            size = f"{len(run.members)} of {run.operation.max_batch}"
            rows.append(
                [first.batch, wording.run_title(schedule, run), *where, size, job_cell(run)]
            )
    header = ["Batch", "Operation", "Machine", "Worker", "Start", "End", "Size", "Jobs"]
    return Listing(header, rows).without_empty_columns()


def changes(result: Result) -> Listing:
    """A row for each operation that differs from the earlier plan."""

    def side(row: Assignment | None) -> list[Cell]:
        if row is None:
            return [None, None, None]
        return [wording.place(row) + (f", batch {row.batch}" if row.batch else ""), *_span(row)]

    rows = [[*cells, *side(own.before), *side(own.after)] for own, cells in _ranked(result)]
    sides = ["Was on", "Old start", "Old end", "Now on", "New start", "New end"]
    return Listing(["Job", "Operation", "Change", *sides], rows)


def changes_in_brief(result: Result) -> Listing:
    """As `changes`, but narrow enough for a terminal: it says only what is new."""
    instance = result.schedule.instance
    ranked = [(change, cells) for change, cells in _ranked(result) if change.kind != "finished"]
    rows = [[*cells, wording.difference(instance, change)] for change, cells in ranked]
    return Listing(["Job", "Operation", "Change", "Now"], rows)


def _ranked(result: Result) -> Iterator[tuple[Change, list[Cell]]]:
    """Yield each change with the cells that name it, the most pressing first."""
    for change in sorted(result.changes or (), key=lambda change: _URGENCY.index(change.kind)):
        if row := change.after or change.before:
            title = f"{row.operation}. {row.name}" if row.name else str(row.operation)
            yield change, [row.job, title, change.kind]


def points(front: Front) -> Listing:
    """A row for each schedule of a front."""
    rows = [[number, *values] for number, values in enumerate(front.values, 1)]
    return Listing(["point", *front.objectives], rows)


def trade_off(front: Front) -> Listing:
    """`points` as people read it: with units, and the mean turnaround for the total flow time."""
    instance = front.schedules[0].instance
    titles, columns = [], []
    for name, values in zip(front.objectives, zip(*front.values, strict=True), strict=True):
        if name == "total_flow_time":
            titles.append(wording.with_unit("Mean turnaround", instance.unit))
            columns.append([value / len(instance.jobs) for value in values])
        else:
            titles.append(wording.axis_title(name, instance))
            columns.append(list(values))
    numbers = range(1, len(front.values) + 1)
    return Listing(["Point", *titles], list(zip(numbers, *columns, strict=True)))


def _span(row: Assignment) -> list[Cell]:
    return [Moment(row.start), Moment(row.end)]
