"""What the page's scripts draw. Jobs and lanes are referred to by their position."""

from collections.abc import Sequence
from typing import Any

from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Machine, Worker
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import absence, colours, findings, tables, wording


def chart_data(result: Result) -> dict[str, Any]:
    schedule, instance = result.schedule, result.schedule.instance
    end = 1.01 * schedule.value("makespan") or 1
    objective = wording.visible(wording.objective_title(result.objective))
    return {
        "colours": {
            "ink": colours.INK,
            "grid": colours.GRID,
            "accent": colours.ACCENT,
            "offShift": colours.OFF_SHIFT,
            "downtime": colours.DOWNTIME,
            "late": colours.LATE,
        },
        "clock": {
            "unit": instance.unit,
            "hour": UNITS_PER_HOUR[instance.unit],
            "hasWeekdays": instance.has_weekdays,
            "start": instance.start.isoformat() if instance.start else None,
            "weekOffset": instance.week_offset,
            "now": instance.now,
            "end": end,
        },
        "jobs": _jobs(schedule),
        "lanes": _lanes(schedule, end),
        "operations": _operations(schedule),
        "search": {
            "title": wording.with_unit(
                objective, wording.objective_unit(result.objective, instance)
            ),
            "values": [*result.convergence, (result.seconds, result.value)],
            "bound": result.lower_bound,
        },
    }


def _jobs(schedule: Schedule) -> list[dict[str, Any]]:
    late, instance = findings.late_jobs(schedule), schedule.instance
    colour = colours.job_colours([job.name for job in instance.jobs])
    return [
        {
            "name": wording.visible(job.name),
            "product": wording.visible(job.product),
            "colour": colour[job.name],
            "due": job.due,
            "lateBy": late.get(job.name, 0),
        }
        for job in instance.jobs
    ]


def _lanes(schedule: Schedule, end: float) -> list[dict[str, Any]]:
    instance = schedule.instance
    resources: Sequence[Machine | Worker] = (*instance.machines, *instance.workers)
    off_shift = [*([] for _ in instance.machines), *absence.off_shift(instance, end)]
    return [
        {
            "kind": use.kind,
            "name": wording.visible(use.name),
            "short": wording.shortened(use.name, 24),
            "busy": use.share(use.busy),
            "blocked": use.share(use.blocked),
            "occupied": use.occupied,
            "busyTime": use.busy,
            "available": use.available,
            "downtime": absence.downtime(resource, 0, end),
            "offShift": away,
        }
        for use, resource, away in zip(findings.usage(schedule), resources, off_shift, strict=True)
    ]


def _operations(schedule: Schedule) -> list[dict[str, Any]]:
    instance = schedule.instance
    jobs = {job.name: index for index, job in enumerate(instance.jobs)}
    machines = {machine.name: index for index, machine in enumerate(instance.machines)}
    workers = {worker.name: index for index, worker in enumerate(instance.workers, len(machines))}
    return [
        {
            "job": jobs[row.job],
            "title": wording.visible(tables.operation_title(schedule, row)),
            "machine": machines[row.machine],
            "worker": None if row.worker is None else workers[row.worker],
            "start": row.start,
            "end": row.end,
            "interventions": [(round(a, 6), round(b, 6)) for a, b in schedule.interventions(row)],
            "waiting": findings.waiting(schedule, row),
        }
        for row in schedule
    ]
