"""A schedule's tasks, each under a key that is the same in every plan that has it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drfjssp_pymoo.model.identity import step_reference
from drfjssp_pymoo.model.runs import Intervention, ScheduledChangeover, ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule


class KeyedTask(NamedTuple):
    """An intervention of a run, or its attended changeover. A pause does not divide it.

    Each helper has the task too, under the same key.
    """

    key: str
    part: Intervention
    run: ScheduledRun
    changeover: ScheduledChangeover | None = None


def keyed_tasks(schedule: Schedule) -> Iterator[KeyedTask]:
    routes = {job.name: [op.name for op in job.operations] for job in schedule.instance.jobs}
    for run in schedule.runs():
        parts = list(enumerate(run.interventions(), 1))
        lasting = [(index, part) for index, part in parts if part.end > part.start]
        for index, part in lasting or parts[: not run.is_before_start]:
            key = f"{_key(run, routes[run.row.job])}/{index}"
            for worker in (part.worker, *run.row.helpers):
                yield KeyedTask(key, part._replace(worker=worker), run)
    for own in schedule.changeovers():
        if own.worker is not None and own.start >= 0:
            key = f"{_key(own.run, routes[own.run.row.job])}/changeover"
            yield KeyedTask(key, Intervention(own.worker, own.start, own.end), own.run, own)


def _key(run: ScheduledRun, route: Sequence[str]) -> str:
    row = run.row
    return (
        f"batch {row.batch}" if row.batch else f"{row.job}/{step_reference(route, row.operation)}"
    )
