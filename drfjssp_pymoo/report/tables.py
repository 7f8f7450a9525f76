"""The tables that the page, the workbook and the terminal have in common."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import findings, wording


class Moment(float):
    """A point in time, which each output spells in its own way. A plain float is an amount."""


Cell = str | float | None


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
    if isinstance(cell, Moment):
        return wording.moment(instance, cell)
    if isinstance(cell, float | int):
        return wording.amount(cell)
    return wording.visible(cell or "")


def operation_title(schedule: Schedule, row: Assignment) -> str:
    name = schedule.operation(row).name
    return f"{row.operation}. {name}" if name else str(row.operation)


def plan(schedule: Schedule) -> Listing:
    """A row an operation, in order of time."""
    rows: list[list[Cell]] = [
        [row.job, operation_title(schedule, row), row.machine, row.worker, *_span(row)]
        for row in sorted(schedule, key=lambda row: row.start)
    ]
    header = ["Job", "Operation", "Machine", "Worker", "Start", "End"]
    return Listing(header, rows).without_empty_columns()


def jobs(schedule: Schedule) -> Listing:
    """A row a job: the late ones first, then the others as in the input."""
    instance, late = schedule.instance, findings.late_jobs(schedule)
    starts = {row.job: row.start for row in schedule if row.operation == 1}
    ends = schedule.completion_times()
    weighted = any(job.weight != 1 for job in instance.jobs)
    released = any(job.release for job in instance.jobs)
    rows: list[list[Cell]] = [
        [
            job.name,
            job.product or None,
            job.weight if weighted else None,
            Moment(job.release) if released else None,
            Moment(starts[job.name]),
            Moment(ends[job.name]),
            None if job.due is None else Moment(job.due),
            late.get(job.name),
        ]
        for job in sorted(instance.jobs, key=lambda job: -late.get(job.name, 0))
    ]
    late_by = wording.with_unit("Late by", instance.unit)
    header = ["Job", "Product", "Weight", "Release", "Start", "End", "Due", late_by]
    return Listing(header, rows).without_empty_columns()


def tasks(schedule: Schedule) -> Listing:
    """A row an intervention, by worker and then by time."""
    rank = {worker.name: index for index, worker in enumerate(schedule.instance.workers)}
    rows = [task for row in schedule for task in _tasks_of(schedule, row)]
    rows.sort(key=lambda task: (rank[str(task[0])], task[1], task[2]))
    return Listing(["Worker", "From", "To", "Machine", "Job", "Operation", "Task"], rows)


def _tasks_of(schedule: Schedule, row: Assignment) -> Iterator[list[Cell]]:
    spans = schedule.interventions(row)
    for start, end in spans:
        opens, closes = start <= row.start + 1e-6, end >= row.end - 1e-6
        task = "Run" if opens and closes else "Start" if opens else "Finish" if closes else "Attend"
        if end > start or len(spans) == 1:
            work = [row.machine, row.job, operation_title(schedule, row), task]
            yield [row.worker, Moment(round(start, 9)), Moment(round(end, 9)), *work]


def changes(result: Result) -> Listing:
    """A row for each operation that differs from the earlier plan."""

    def side(row: Assignment | None) -> list[Cell]:
        return [wording.place(row), *_span(row)] if row else [None, None, None]

    def title(row: Assignment, kind: str) -> str:
        return str(row.operation) if kind == "cancelled" else operation_title(result.schedule, row)

    rows: list[list[Cell]] = [
        [row.job, title(row, change.kind), change.kind, *side(change.before), *side(change.after)]
        for change in result.changes or ()
        if (row := change.after or change.before)
    ]
    # Running work that was hit needs a decision today, so it must not hide among the moves.
    rows.sort(key=lambda cells: (cells[2] != "restarted", cells[2] == "moved"))
    sides = ["Was on", "Old start", "Old end", "Now on", "New start", "New end"]
    return Listing(["Job", "Operation", "Change", *sides], rows)


def points(front: Front) -> Listing:
    """A row for each schedule of a front."""
    rows = [[number, *values] for number, values in enumerate(front.values, 1)]
    return Listing(["point", *front.objectives], rows)


def _span(row: Assignment) -> list[Cell]:
    return [Moment(row.start), Moment(row.end)]
