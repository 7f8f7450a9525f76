"""Results made by hand, so that the reports are tested without any search."""

from dataclasses import replace
from datetime import datetime

from drfjssp_pymoo import (
    Assignment,
    Change,
    Changeover,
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


def campaign():
    """Lots 1 and 2 share an assay that Ben takes over; Lot 3 follows after a changeover.

    Their drying overlaps in the oven, Lot 3 cools without a resource, and Ana's count of Lot 3
    pauses overnight. Ben reviews Lot 1 at his desk, after both of its branches.
    """

    def assay(family):
        batching = {"family": family, "max_batch": 4, "extra_time": 1}
        visits = [(0, 1), (4, 5)]
        return Operation(5, "HPLC", ["Ana", "Ben"], visits, name="Assay", handover=True, **batching)

    dry = Operation(3, "Oven", name="Dry", after=())
    review = Operation(1, workers="Ben", name="Review", after=["Assay", "Dry"])
    count = Operation(9, "Bench", "Ana", name="Count", can_pause=True)
    jobs = [
        Job("Lot 1", [assay("C18"), dry, review], product="Tablets", due=16),
        Job("Lot 2", [assay("C18"), dry], product="Tablets", release=2),
        Job("Lot 3", [assay("C8"), Operation(2, name="Cool"), count], product="Syrup"),
    ]

    def daily(start, end):
        return [(24 * day + start, 24 * day + end) for day in range(5)]

    instance = Instance(
        jobs,
        [Machine("HPLC"), Machine("Oven", capacity=3), Machine("Bench", shifts=daily(8, 18))],
        [Worker("Ana", shifts=daily(8, 14)), Worker("Ben", shifts=daily(12, 20))],
        changeovers=[Changeover(1, machines="HPLC", attended=True)],
        name="Campaign",
        start=MONDAY,
    )
    shared = {"batch": "B1", "attendants": ("Ana", "Ben")}
    rows = [
        Assignment("Lot 1", 1, "HPLC", "Ana", 8, 14, **shared),
        Assignment("Lot 1", 2, "Oven", None, 8, 11),
        Assignment("Lot 1", 3, None, "Ben", 16, 17),
        Assignment("Lot 2", 1, "HPLC", "Ana", 8, 14, **shared),
        Assignment("Lot 2", 2, "Oven", None, 9, 12),
        Assignment("Lot 3", 1, "HPLC", "Ben", 15, 20),
        Assignment("Lot 3", 2, None, None, 20, 22),
        Assignment("Lot 3", 3, "Bench", "Ana", 32, 59),
    ]
    return result_of(Schedule(instance, rows))


def across_summer_time():
    """A day's incubation from Saturday noon, in the night in which Berlin's clocks go forward."""
    jobs = [Job("A", [Operation(24, "Incubator"), Operation(1, "Bench", "Ana")])]
    ana = Worker("Ana", shifts=[(24 * day + 13, 24 * day + 17) for day in range(7)])
    start = datetime(2027, 3, 27, 12)
    instance = Instance(jobs, workers=[ana], start=start, timezone="Europe/Berlin")
    rows = [
        Assignment("A", 1, "Incubator", None, 0, 24),
        Assignment("A", 2, "Bench", "Ana", 24, 25),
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


def choice():
    """A front of two plans for one job: soon and dear with Ana, or late and cheap with Ben."""
    workers = [Worker("Ana", cost=50), Worker("Ben", cost=20, downtime=[(0, 4)])]
    instance = Instance([Job("A", [Operation(2, "Bench", ["Ana", "Ben"])])], workers=workers)
    rows = [Assignment("A", 1, "Bench", "Ana", 0, 2), Assignment("A", 1, "Bench", "Ben", 4, 6)]
    return replace(
        front(2, ("total_flow_time", "labor_cost")),
        schedules=[Schedule(instance, [row]) for row in rows],
        values=[(2, 100), (6, 40)],
    )


def front(points, objectives=("makespan", "energy")):
    values = [(point, *[points - point] * (len(objectives) - 1)) for point in range(points)]
    schedules = [lab().schedule] * points
    return Front(
        schedules=schedules, objectives=objectives, values=values, method="nsga2", seed=0, seconds=1
    )
