"""An iCalendar file for each worker. An event keeps its UID from plan to plan."""

import re
import uuid
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event

from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.plan import known_jobs
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.tasks import KeyedTask, keyed_tasks
from drfjssp_pymoo.report import tasks, wording
from drfjssp_pymoo.version import __version__

_NAMESPACE = uuid.UUID("6f1f4c0e-6f0b-4d59-9f5d-3a7c1de0b2a4")
_LONGEST_NAME = 60


def calendar_files(schedule: Schedule) -> dict[str, bytes]:
    """Return the files by name. A task that an earlier plan had is in them as cancelled."""
    instance = schedule.instance
    history = instance.history or History(first_start=instance.start)
    events: dict[str, dict[str, Event]] = defaultdict(dict)
    for task in keyed_tasks(schedule):
        event = _event(instance, history, task.key, *task.part)
        for name, text in _texts(schedule, task).items():
            event.add(name, wording.visible(text))
        events[task.part.worker][task.key] = event
    present = {job.name for job in instance.jobs}
    finished = {job.name for job in known_jobs(schedule) if job.end is not None} - present
    for key, worker, start, end, job, title in history.tasks:
        if key not in events[worker] and job not in finished and end > 0:
            event = events[worker][key] = _event(instance, history, key, worker, start, end)
            event.add("summary", wording.visible(f"Withdrawn: {title or 'task'} for {job}"))
            event.add("status", "CANCELLED")
    workers = [worker for worker in events if events[worker]]
    return {
        name: _calendar(worker, events[worker].values())
        for worker, name in zip(workers, _file_names(workers, instance), strict=True)
    }


def _event(
    instance: Instance, history: History, key: str, worker: str, start: float, end: float
) -> Event:
    event = Event()
    event.add("uid", str(uuid.uuid5(_NAMESPACE, ascii((str(history.first_start), worker, key)))))
    event.add("sequence", history.edition)
    event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
    event.add("dtstart", _moment(instance, start))
    event.add("dtend", _moment(instance, end))
    return event


def _moment(instance: Instance, time: float) -> datetime:
    """In UTC if the lab has a time zone. Otherwise floating, which every reader takes as local."""
    clock = instance.to_clock(time)
    if not instance.timezone:
        return clock
    return clock.replace(tzinfo=ZoneInfo(instance.timezone)).astimezone(UTC)


def _texts(schedule: Schedule, task: KeyedTask) -> dict[str, str]:
    run, instance = task.run, schedule.instance
    verb = tasks.CHANGE_OVER if task.changeover else tasks.verb(run, task.part)
    jobs = ", ".join(dict.fromkeys(row.job for row in run.members))
    product, due = tasks.product_and_due(schedule, run)
    facts = [
        task.changeover and wording.families(task.changeover),
        run.row.batch and f"Batch {run.row.batch}",
        run.operation.tools and not task.changeover and f"Tools: {wording.tools(run)}",
        run.row.helpers and not task.changeover and f"People: {wording.workers(run.row)}",
        product and f"Product: {product}",
        due is not None and f"Due {wording.moment(instance, due)}",
    ]
    texts = {
        "summary": f"{verb}: {wording.run_title(schedule, run)} for {jobs}",
        "location": run.row.machine or "",
        "description": ". ".join(str(fact) for fact in facts if fact),
        "status": "CONFIRMED",
    }
    return {name: text for name, text in texts.items() if text}


def _calendar(worker: str, events: Iterable[Event]) -> bytes:
    calendar = Calendar()
    calendar.add("prodid", f"-//drfjssp_pymoo//{__version__}//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", wording.visible(f"Tasks for {worker}"))
    for event in events:
        calendar.add_component(event)
    return bytes(calendar.to_ical())


def _file_names(workers: list[str], instance: Instance) -> list[str]:
    """Names that every file system takes, and that differ even where letter case does not count."""
    names: dict[str, str] = {}
    taken: set[str] = set()
    for worker in dict.fromkeys([*(own.name for own in instance.workers), *workers]):
        name = stem = re.sub(r"[^\w-]+", "_", worker)[:_LONGEST_NAME]
        number = 1
        while name.casefold() in taken:
            name = f"{stem}-{(number := number + 1)}"
        taken.add(name.casefold())
        names[worker] = f"tasks-{name}.ics"
    return [names[worker] for worker in workers]
