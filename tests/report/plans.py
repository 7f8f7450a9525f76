"""Results made by hand, so that the reports are tested without any search."""

from dataclasses import replace
from datetime import datetime

from drfjssp_pymoo import (
    Assignment,
    Change,
    Front,
    Instance,
    Job,
    Machine,
    Operation,
    Result,
    Schedule,
    Worker,
)

LABELS = [
    "=1+1",
    "<b>",
    "</script>",
    "<!--<script>",
    r"$\frac$",
    "[/red]",
    "../x",
    "_hidden",
    "&amp;",
    "%{x}",
    "007",
    'Lote "7"/ä',
]
MONDAY = datetime(2026, 3, 2)


def result_of(schedule, **fields):
    value = schedule.value()
    defaults = {
        "objective": "total_completion_time",
        "value": value,
        "lower_bound": value * 0.75,
        "status": "feasible",
        "method": "auto",
        "seed": 0,
        "seconds": 2.0,
        "convergence": [(0.1, value * 1.5), (1.0, value)],
    }
    return Result(schedule=schedule, **defaults | fields)


def lab(start=MONDAY):
    """Two days. A's teardown waits for Tuesday morning, which makes it 12.5 hours late."""
    shifts = [(24 * day + 8, 24 * day + 16) for day in range(5)]
    assay = Operation(10, "HPLC", "Ana", [(0, 1), (9.5, 10)], name="Assay", can_wait=True)
    jobs = [
        Job("A", [Operation(1, "Bench", "Ana", name="Weigh"), assay], due=20),
        Job("B", [Operation(2, "Bench", "Ben"), Operation(3, "Oven")], due=40),
    ]
    machines = [Machine("Bench"), Machine("HPLC"), Machine("Oven", downtime=[(20, 24)])]
    instance = Instance(jobs, machines, [Worker("Ana", shifts=shifts)], name="Lab", start=start)
    rows = [
        Assignment("A", 1, "Bench", "Ana", 8, 9),
        Assignment("A", 2, "HPLC", "Ana", 9, 32.5),
        Assignment("B", 1, "Bench", "Ben", 9, 11),
        Assignment("B", 2, "Oven", None, 11, 14),
    ]
    return result_of(Schedule(instance, rows))


def replanned():
    result = lab()
    *_, moved, added = result.schedule
    changes = [
        Change(kind="moved", before=replace(moved, start=0, end=2), after=moved),
        Change(kind="added", before=None, after=added),
        Change(kind="cancelled", before=replace(moved, job="C"), after=None),
    ]
    return replace(result, changes=changes)


def labelled(*labels):
    """Each label names a late job, its product, its operation, its machine and its worker."""
    jobs = [Job(x, [Operation(2, x, x, name=x)], due=1, product=x) for x in labels]
    rows = [Assignment(x, 1, x, x, 0, 2) for x in labels]
    changes = [Change(kind="added", before=None, after=row) for row in rows]
    schedule = Schedule(Instance(jobs, name=labels[0]), rows)
    return result_of(schedule, objective=labels[0], changes=changes)


def one_after_another(instance):
    """A schedule for an instance without a calendar: each resource takes its work in turn."""
    free, rows = {}, []
    for job in instance.jobs:
        ready = job.release
        for position, operation in enumerate(job.operations, 1):
            machine = min(operation.machines, key=lambda name: free.get(name, 0))
            worker = min(operation.workers, key=lambda name: free.get(name, 0))
            start = max(ready, free.get(machine, 0), free.get(worker, 0))
            ready = free[machine] = free[worker] = start + operation.duration
            rows.append(Assignment(job.name, position, machine, worker, start, ready))
    return Schedule(instance, rows)


def front(points, objectives=("makespan", "energy")):
    values = [(point, *[points - point] * (len(objectives) - 1)) for point in range(points)]
    schedules = [lab().schedule] * points
    return Front(
        schedules=schedules, objectives=objectives, values=values, method="nsga2", seed=0, seconds=1
    )
