"""result.json: a run for programs to read."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.model.schedule import OBJECTIVES, Schedule
from drfjssp_pymoo.report import findings
from drfjssp_pymoo.version import __version__

FORMAT_VERSION = 1


def result_json(
    outcome: Result | Front, files: Sequence[str] = (), warnings: Sequence[str] = ()
) -> str:
    """Return the text of result.json, in ASCII. `files` names what was written with it."""
    if isinstance(outcome, Front):
        instance, found = outcome.schedules[0].instance, _front(outcome)
    else:
        instance, found = outcome.schedule.instance, _result(outcome)
    run = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "instance": _instance(instance),
        "method": outcome.method,
        "seed": outcome.seed,
        "seconds": round(outcome.seconds, 3),
        "interrupted": outcome.interrupted,
        "files": list(files),
        "warnings": list(warnings),
    }
    return json_text(run | found)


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


def _rows(schedule: Schedule) -> list[dict[str, Any]]:
    # Ten times as quick as `asdict`, which counts when Ctrl-C ends the search of a large front.
    names = [field.name for field in fields(Assignment)]
    return [{name: getattr(row, name) for name in names} for row in schedule]


def _instance(instance: Instance) -> dict[str, Any]:
    start = instance.start.isoformat() if instance.start else None
    return {"name": instance.name, "unit": instance.unit, "start": start, "now": instance.now}


def _result(result: Result) -> dict[str, Any]:
    return {
        "objective": result.objective,
        "value": result.value,
        "lower_bound": result.lower_bound,
        "gap": result.gap,
        "status": result.status,
        **measures(result.schedule),
        "convergence": [
            {"seconds": round(seconds, 3), "value": value} for seconds, value in result.convergence
        ],
        "changes": None if result.changes is None else [asdict(c) for c in result.changes],
        "schedule": _rows(result.schedule),
    }


def _front(front: Front) -> dict[str, Any]:
    """The keys of a single result, with a list wherever a front has several."""
    return {
        "objective": list(front.objectives),
        "value": [list(values) for values in front.values],
        "lower_bound": None,
        "gap": None,
        "status": "feasible",
        "points": [
            {"point": number, "value": list(values), "schedule": _rows(schedule)}
            for number, (values, schedule) in enumerate(
                zip(front.values, front.schedules, strict=True), 1
            )
        ],
    }
