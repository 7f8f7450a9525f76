"""An instance that knows its past: each operation that has begun is fixed, with its status."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Fixed
from drfjssp_pymoo.model.resources import Machine, Worker

TIES = {"same_worker_as": "worker", "same_machine_as": "machine", "same_batch_as": "batch"}
"""The rules by which work that has begun can decide something for work that has not."""

_LIFTED: dict[str, dict[str, Any]] = {
    "deadline": {"deadline": None},
    "max_gap": {"max_gap": None, "max_gap_from": ()},
    "fixed": {"fixed": None},
    **{rule: {rule: ()} for rule in TIES},
}
"""The rules that can be waived, each with the values that lift it."""


def fixed_at(row: Assignment) -> Fixed:
    place = row.machine, row.worker, row.start, row.end
    people: Any = {"attendants": row.attendants, "helpers": row.helpers}
    return Fixed(*place, batch=row.batch, status=row.status, **people)


def with_fixed(instance: Instance, rows: Iterable[Assignment], **changes: Any) -> Instance:
    """Return the instance with these rows fixed, and these changes. It gains their resources."""
    edits: dict[str, dict[int | None, dict[str, Any]]] = defaultdict(dict)
    machines = {machine.name: machine for machine in instance.machines}
    workers = {worker.name: worker for worker in instance.workers}
    for row in rows:
        machines |= {name: Machine(name) for name in [row.machine] if name and name not in machines}
        workers |= {name: Worker(name) for name in row.people if name not in workers}
        edits[row.job][row.operation] = {"fixed": fixed_at(row)}
    return replace(
        instance,
        jobs=[_edited(job, edits[job.name]) for job in instance.jobs],
        machines=list(machines.values()),
        workers=list(workers.values()),
        **changes,
    )


def without_begun(instance: Instance) -> Instance:
    """Return the instance in which nothing has begun."""
    jobs = [
        _edited(job, {i: {"fixed": None} for i, op in enumerate(job.operations, 1) if op.has_begun})
        for job in instance.jobs
    ]
    is_same = all(new is old for new, old in zip(jobs, instance.jobs, strict=True))
    return instance if is_same else replace(instance, jobs=jobs)


def with_history(instance: Instance, history: History) -> Instance:
    """Return the instance without the rules that are waived, and with its machines' set-ups."""
    edits: dict[str, dict[int | None, dict[str, Any]]] = defaultdict(lambda: defaultdict(dict))
    for job, position, rule, _ in history.waivers:
        if rule in _LIFTED:
            edits[job][position] |= _LIFTED[rule]
    return replace(
        instance,
        jobs=[_edited(job, edits[job.name]) for job in instance.jobs],
        machines=[
            replace(own, set_up_at_now=history.set_ups.get(own.name, own.set_up_at_now))
            for own in instance.machines
        ],
        history=history,
    )


def with_begun(instance: Instance, rows: Iterable[Assignment]) -> Instance:
    """Return the instance that knows of the rows which say that they have begun."""
    jobs = instance.jobs_by_name
    new = [
        row
        for row in rows
        if row.status != PLANNED
        and row.end >= row.start
        and not jobs[row.job].operations[row.operation - 1].has_begun
    ]
    return with_fixed(instance, new) if new else instance


def _edited(job: Job, edits: dict[int | None, dict[str, Any]]) -> Job:
    """`edits` has the new fields by an operation's position, and those of the job under None."""
    if not edits:
        return job
    operations = [
        replace(operation, **edits[position]) if position in edits else operation
        for position, operation in enumerate(job.operations, 1)
    ]
    return replace(job, operations=operations, **edits.get(None, {}))
