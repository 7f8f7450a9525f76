"""The task lists: what each worker does, and when."""

from collections.abc import Iterator, Sequence

from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.runs import Intervention, ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import findings, wording
from drfjssp_pymoo.report.tables import Cell, Listing, Moment, job_cell

_Task = tuple[Intervention, ScheduledRun, str, str]
"""Who and when, for which run, what to do, and a note."""


def task_listing(schedule: Schedule) -> Listing:
    """A row for each intervention and each attended changeover, by worker and then by time."""
    rank = {worker.name: index for index, worker in enumerate(schedule.instance.workers)}
    latest = findings.latest_starts(schedule)
    tasks = [task for run in schedule.runs() for task in _tasks_of(schedule, run, latest.get(run))]
    tasks += [
        (Intervention(c.worker, c.start, c.end), c.run, "Change over", wording.families(c))
        for c in schedule.changeovers()
        if c.worker is not None and c.start >= 0
    ]
    tasks.sort(key=lambda task: (rank[task[0].worker], task[0].start, task[0].end))
    rows: list[list[Cell]] = [
        [
            worker,
            Moment(round(start, 9)),
            Moment(round(end, 9)),
            run.row.machine,
            job_cell(run),
            wording.run_title(schedule, run),
            verb,
            note or None,
        ]
        for (worker, start, end), run, verb, note in tasks
    ]
    header = ["Worker", "From", "To", "Machine", "Job", "Operation", "Task", "Note"]
    return Listing(header, rows).without_empty_columns()


def _tasks_of(schedule: Schedule, run: ScheduledRun, latest: float | None) -> Iterator[_Task]:
    parts = findings.attended_parts(schedule, run)
    parts = [part for part in parts if part.end > part.start] or parts[:1]
    for index, part in enumerate(parts):
        notes = _hand_overs(schedule, run, parts, index)
        # Whoever falls behind must know which of their tasks cannot slip.
        if latest is not None and index == 0 and part.start <= run.row.start + TOLERANCE:
            when = wording.moment_after(schedule.instance, part.start, latest)
            notes.append(f"Hold time ends at {when}")
        yield part, run, _verb(run, part), ". ".join(notes)


def _verb(run: ScheduledRun, part: Intervention) -> str:
    opens, closes = part.start <= run.row.start + TOLERANCE, part.end >= run.row.end - TOLERANCE
    if opens and closes:
        return "Desk work" if run.row.machine is None else "Run"
    if opens or closes:
        return "Start" if opens else "Finish"
    return "Continue" if run.operation.can_pause else "Attend"


def _hand_overs(
    schedule: Schedule, run: ScheduledRun, parts: Sequence[Intervention], index: int
) -> list[str]:
    """Say from whom the worker takes the run over, and who goes on with it."""
    part, notes = parts[index], []
    if index > 0 and parts[index - 1].worker != part.worker:
        notes.append(f"Take over from {parts[index - 1].worker}")
    for following in parts[index + 1 : index + 2]:
        if following.worker != part.worker or run.operation.can_pause:
            when = wording.moment_after(schedule.instance, part.start, following.start)
            what = "Pause until" if run.operation.can_pause else f"{following.worker} takes over at"
            notes.append(f"{what} {when}")
    return notes
