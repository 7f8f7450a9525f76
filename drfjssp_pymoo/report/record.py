"""result.json: a run for programs to read."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from statistics import fmean
from typing import Any

from drfjssp_pymoo.io.formats.history_json import history_record
from drfjssp_pymoo.io.spreadsheet.column_map import ColumnMap, Columns
from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.plan import history_of
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.model.schedule import OBJECTIVES, Schedule
from drfjssp_pymoo.report import findings, so_far
from drfjssp_pymoo.version import __version__

FORMAT_VERSION = 1
_GENERAL_VERSION = 2
"""For rows that a reader of version 1 would get wrong: in a batch, handed over, on no machine."""
_HELPERS_VERSION = 3

_ROW_KEYS = ("job", "operation", "machine", "worker", "start", "end")
_GENERAL_ROW_KEYS = (*_ROW_KEYS, "batch", "attendants")


def result_json(
    outcome: Result | Front,
    files: Sequence[str] = (),
    warnings: Sequence[str] = (),
    columns: Columns | None = None,
) -> str:
    """Return the text of result.json, in ASCII. `files` names what was written with it."""
    is_general = any(r.machine is None or r.batch or r.attendants for r in _all_rows(outcome))
    keys: Sequence[str] = _GENERAL_ROW_KEYS if is_general else _ROW_KEYS
    version = _GENERAL_VERSION if is_general else FORMAT_VERSION
    if any(row.helpers for row in _all_rows(outcome)):
        keys, version = (*_GENERAL_ROW_KEYS, "helpers"), _HELPERS_VERSION
    if any(row.status != PLANNED for row in _all_rows(outcome)):
        keys = (*keys, "status")
    if isinstance(outcome, Front):
        schedule, found = outcome.schedules[0], _front(outcome, keys)
    else:
        schedule, found = outcome.schedule, _result(outcome, keys)
    instance, history = schedule.instance, history_of(schedule)
    run = {
        "format_version": version,
        "version": __version__,
        "instance": _instance(instance),
        "method": outcome.method,
        "seed": outcome.seed,
        "seconds": round(outcome.seconds, 3),
        "interrupted": outcome.interrupted,
        "files": list(files),
        "warnings": list(warnings),
    }
    if columns:
        run["columns"] = str(ColumnMap(columns))
    routes = {job.name: [op.name for op in job.operations] for job in instance.jobs}
    if any(map(any, routes.values())):
        found["routes"] = routes
    if instance.changeovers:
        found["set_ups"] = {
            "now": instance.now,
            "machines": history.set_ups,
            "families": {job.name: [op.family for op in job.operations] for job in instance.jobs},
        }
    if so_far.summary(schedule):
        found |= _so_far(schedule)
    # The points of a front differ in their tasks, and no calendar has any of them.
    history = (
        replace(history, tasks=instance.history.tasks if instance.history else ())
        if isinstance(outcome, Front)
        else history
    )
    return json_text(run | found | {"history": history_record(history)})


def _so_far(schedule: Schedule) -> dict[str, Any]:
    finished, turnarounds, on_time = so_far.service(schedule)
    return {
        "deviations": [asdict(own) for own in schedule.deviations()],
        "finished": {
            "jobs": finished,
            "turnaround": fmean(turnarounds) if turnarounds else None,
            "on_time": fmean(on_time) if on_time else None,
        },
        "durations": [own._asdict() for own in so_far.real_durations(schedule)],
    }


def json_text(record: dict[str, Any]) -> str:
    """Return JSON with a line for each key, and for each entry of a list of records."""

    def spelt(value: Any) -> str:
        if value and isinstance(value, list) and isinstance(value[0], dict):
            return "[\n    " + ",\n    ".join(map(json.dumps, value)) + "\n  ]"
        return json.dumps(value)

    return (
        "{\n" + ",\n".join(f'  "{key}": {spelt(value)}' for key, value in record.items()) + "\n}\n"
    )


def measures(schedule: Schedule) -> dict[str, Any]:
    """Return every built-in objective and the late jobs."""
    return {
        "objectives": {name: schedule.value(name) for name in OBJECTIVES},
        "late_jobs": [
            {"job": job, "late_by": time} for job, time in findings.late_jobs(schedule).items()
        ],
    }


def _all_rows(outcome: Result | Front) -> Iterator[Assignment]:
    if isinstance(outcome, Front):
        for schedule in outcome.schedules:
            yield from schedule
    else:
        yield from outcome.schedule
        yield from (change.before for change in outcome.changes or () if change.before)


def _row(row: Assignment | None, keys: Sequence[str]) -> dict[str, Any] | None:
    return None if row is None else {key: getattr(row, key) for key in keys}


def _instance(instance: Instance) -> dict[str, Any]:
    start = instance.start.isoformat() if instance.start else None
    zone = {"timezone": instance.timezone} if instance.timezone else {}
    return {
        "name": instance.name,
        "unit": instance.unit,
        "start": start,
        "now": instance.now,
    } | zone


def _result(result: Result, keys: Sequence[str]) -> dict[str, Any]:
    changes = [
        {"kind": own.kind, "before": _row(own.before, keys), "after": _row(own.after, keys)}
        for own in result.changes or ()
    ]
    return {
        "objective": result.objective,
        "then": result.then,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "status": result.status,
        **measures(result.schedule),
        "convergence": [
            {"seconds": round(seconds, 3), "value": value} for seconds, value in result.convergence
        ],
        "changes": None if result.changes is None else changes,
        "schedule": [_row(row, keys) for row in result.schedule],
    }


def _front(front: Front, keys: Sequence[str]) -> dict[str, Any]:
    """The keys of a single result, with a list wherever a front has several."""
    return {
        "objective": list(front.objectives),
        "value": [list(values) for values in front.values],
        "lower_bound": None,
        "gap": None,
        "status": "feasible",
        "points": [
            {"point": number, "value": list(values), "schedule": [_row(r, keys) for r in schedule]}
            for number, (values, schedule) in enumerate(
                zip(front.values, front.schedules, strict=True), 1
            )
        ],
    }
