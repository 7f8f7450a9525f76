"""The task lists: what each worker does, and when."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from drfjssp_pymoo.model.assignment import PLANNED, RUNNING, Assignment
from drfjssp_pymoo.model.dependence import key_of
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Change
from drfjssp_pymoo.model.runs import Intervention, ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import findings, wording
from drfjssp_pymoo.report.tables import Cell, Listing, Moment, job_cell

CHANGE_OVER = "Change over"
DONE_MARK, RUNNING_MARK, WITHDRAWN_MARK = "Done", "Running", "Withdrawn"

_Task = tuple[Intervention, ScheduledRun, str, str]
"""Who and when, for which run, what to do, and a note."""


def task_listing(schedule: Schedule, changes: Sequence[Change] | None = None) -> Listing:
    """A row for each person of an intervention or a changeover, by worker and then by time.

    After a replan, each says what is news to its worker, and so does one for each withdrawn task.
    """
    latest = findings.latest_starts(schedule)
    runs = [run for run in schedule.runs() if not run.is_before_start]
    tasks = [task for run in runs for task in _tasks_of(schedule, run, latest.get(run))]
    tasks += [
        (Intervention(c.worker, c.start, c.end), c.run, CHANGE_OVER, wording.families(c))
        for c in schedule.changeovers()
        if c.worker is not None and c.start >= 0
    ]
    by_row = {key_of(change.after): change for change in changes or () if change.after}
    rows: list[list[Cell]] = []
    for part, run, what, note in tasks:
        product, due = product_and_due(schedule, run)
        own = [by_row[key] for key in map(key_of, run.members) if key in by_row]
        rows.append(
            [
                *(part.worker, Moment(round(part.start, 9)), Moment(round(part.end, 9))),
                *(run.row.machine, job_cell(run), wording.run_title(schedule, run), what),
                (what != CHANGE_OVER and wording.tools(run)) or None,
                *(note or None, product or None, None if due is None else Moment(due)),
                _news(schedule.instance, run, part, own) or None,
            ]
        )
    rows += _withdrawn(schedule.instance, changes or ())
    rank: dict[Cell, int] = {own.name: i for i, own in enumerate(schedule.instance.workers)}
    rows.sort(key=lambda row: (rank.setdefault(row[0], len(rank)), row[1], row[2]))
    header = ["Worker", "From", "To", "Machine", "Job", "Operation", "Task", "Tools", "Note"]
    return Listing([*header, "Product", "Due", "Status"], rows).without_empty_columns()


def product_and_due(schedule: Schedule, run: ScheduledRun) -> tuple[str, float | None]:
    """Return the products of a run's jobs, and the first of their due dates."""
    jobs = [schedule.instance.jobs_by_name[row.job] for row in run.members]
    products = ", ".join(dict.fromkeys(job.product for job in jobs if job.product))
    dues = [job.due for job in jobs if job.due is not None]
    return products, min(dues) if dues and any(dues) else None


def _news(
    instance: Instance, run: ScheduledRun, part: Intervention, changes: Sequence[Change]
) -> str:
    """Say what a worker who has the earlier list must know of a task."""
    if run.row.status != PLANNED and part.end <= instance.now + TOLERANCE:
        return DONE_MARK
    if not changes:
        return RUNNING_MARK if run.row.status == RUNNING else ""
    if any(change.kind in wording.DONE_AGAIN for change in changes):
        return "Do again"
    before = [change.before for change in changes if change.before]
    is_whole = len(changes) == len(run.members)
    if is_whole and all(part.worker not in row.people for row in before):
        return "New"
    old, row = before[0] if is_whole else run.row, run.row
    was = [f"on {old.machine}"] * (old.machine != row.machine and old.machine is not None)
    if abs(old.start - row.start) > TOLERANCE:
        was.append(f"from {wording.moment_after(instance, part.start, old.start)}")
    elif abs(old.end - row.end) > TOLERANCE:
        was.append(f"until {wording.moment_after(instance, part.start, old.end)}")
    if was:
        return f"Changed: the run was {' '.join(was)}"
    return "Changed: other people" if old.people != row.people else "Changed: other samples"


def _withdrawn(instance: Instance, changes: Sequence[Change]) -> Iterator[list[Cell]]:
    """Yield a row for each run in which a worker no longer has a part, at its earlier time."""
    lost: dict[tuple[str, object, str], list[Assignment]] = defaultdict(list)
    for change in changes:
        old, new = change.before, change.after
        if old and old.end > instance.now and change.kind != "finished":
            heir = f"now with {wording.workers(new)}" if new and new.workers else "cancelled"
            for worker in sorted(set(old.people) - set(new.people if new else ())):
                lost[worker, old.batch or key_of(old), heir].append(old)
    for (worker, _, heir), (row, *others) in lost.items():
        jobs = tuple(own.job for own in (row, *others))
        title = wording.step_title(row.name, row.operation)
        times = Moment(max(row.start, instance.now)), Moment(row.end)
        nothing = "Nothing", None, None, None, None
        yield [worker, *times, row.machine, jobs, title, *nothing, f"{WITHDRAWN_MARK}: {heir}"]


def _tasks_of(schedule: Schedule, run: ScheduledRun, latest: float | None) -> Iterator[_Task]:
    parts = findings.attended_parts(schedule, run)
    parts = [part for part in parts if part.end > part.start] or parts[:1]
    for index, part in enumerate(parts):
        notes = _hand_overs(schedule, run, parts, index)
        # Whoever falls behind must know which of their tasks cannot slip.
        if latest is not None and index == 0 and part.start <= run.row.start + TOLERANCE:
            when = wording.moment_after(schedule.instance, part.start, latest)
            notes.append(f"Hold time ends at {when}")
        if helpers := run.row.helpers:
            notes.append(f"Helped by {' and '.join(helpers)}")
        yield part, run, verb(run, part), ". ".join(notes)
        for own in (part._replace(worker=helper) for helper in helpers):
            yield own, run, verb(run, own), f"With {part.worker}"


def verb(run: ScheduledRun, part: Intervention) -> str:
    if part.worker in run.row.helpers:
        return "Help"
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
