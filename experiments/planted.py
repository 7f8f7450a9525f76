"""Instances whose rules are drawn tightly around a schedule, which proves that they have one."""

import random
from dataclasses import replace
from itertools import pairwise
from typing import Any

from drfjssp_pymoo import (
    Assignment,
    Changeover,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Worker,
    solve,
)
from drfjssp_pymoo.model.labs.site import load_and_unload, weekdays

_SLACKS = (0, 0, 0.25, 0.5, 1, 2, 4)
_SHIFTS = (weekdays((6, 16)), weekdays((10, 20)))


def planted(n_operations: int, seed: int) -> Schedule:
    """Return a valid schedule without tardiness. Its instance has about that many operations."""
    rng = random.Random(seed)
    plan = solve(_loose(rng, n_operations), method="m-last").schedule
    rows: dict[str, list[Assignment]] = {}
    for row in sorted(plan, key=lambda row: row.operation):
        rows.setdefault(row.job, []).append(row)
    jobs = [_tightened(rng, job, rows[job.name]) for job in plan.instance.jobs]
    machines = [_with_downtime(rng, machine, plan) for machine in plan.instance.machines]
    name = f"planted_{n_operations}_s{seed}"
    return Schedule(replace(plan.instance, jobs=jobs, machines=machines, name=name), [*plan])


def _loose(rng: random.Random, n_operations: int) -> Instance:
    """A lab with batches, changeovers, forks and shifts, but no rule that can leave no schedule."""
    machines = [f"M{number}" for number in range(2 + n_operations // 30)]
    workers = [Worker(f"W{n}", shifts=_SHIFTS[n % 2]) for n in range(4 + n_operations // 100)]

    def step(family: str) -> Operation:
        hours, kind = rng.randint(4, 20) / 4, rng.random()
        staff = [worker.name for worker in rng.sample(workers, rng.randint(2, 3))]
        if kind < 0.1:
            return Operation(hours / 2 // 0.25 / 4, workers=staff)
        if kind < 0.25:
            return Operation(hours, rng.choice([["Oven"], []]))
        pool = rng.sample(machines, rng.randint(1, 2))
        if kind < 0.5:
            pauses = rng.random() < 0.3
            return Operation(min(hours, 2), pool, staff, family=family, can_pause=pauses)
        return Operation(
            *(hours, pool, staff, load_and_unload(hours, 0.5, 0.25)),
            family=family,
            handover=rng.random() < 0.6,
            can_wait=rng.random() < 0.4,
            max_batch=rng.choice([1, 3, 4]),
            extra_time=rng.choice([0, 0.25, 0.5]),
        )

    def route(product: str) -> list[Operation]:
        steps = [step(f"{product}{number}") for number in range(rng.randint(3, 5))]
        if len(steps) > 3 and rng.random() < 0.6:
            steps[2:4] = replace(steps[2], after=[1]), replace(steps[3], after=[2, 3])
        return steps

    routes, jobs = [*map(route, "ABCD")], list[Job]()
    while sum(len(job.operations) for job in jobs) < n_operations:
        release = 24 * rng.randrange(1 + n_operations // 60)
        jobs.append(Job(f"J{len(jobs)}", rng.choice(routes), release=release))
    changeovers = [
        Changeover(rng.choice([0.25, 0.5]), machines=[machine], attended=rng.random() < 0.3)
        for machine in rng.sample(machines, len(machines) // 2)
    ]
    resources = [*map(Machine, machines), Machine("Oven", capacity=4)]
    return Instance(jobs, resources, workers, changeovers=changeovers)


def _tightened(rng: random.Random, job: Job, rows: list[Assignment]) -> Job:
    operations = []
    for position, (operation, row) in enumerate(zip(job.operations, rows, strict=True)):
        rules: dict[str, Any] = {}
        if gaps := [row.start - rows[earlier].end for earlier in job.predecessors[position]]:
            if rng.random() < 0.55:
                rules["max_gap"] = max(gaps) + rng.choice(_SLACKS)
            if rng.random() < 0.2:
                rules["min_gap"] = min(*gaps, 2)
            other = rows[rng.randrange(position)]
            people = {other.worker, *other.attendants} & {row.worker, *row.attendants}
            if row.worker and other.worker and rng.random() < 0.35:
                if row.worker == other.worker:
                    rules["same_worker_as"] = [other.operation]
                elif not people:
                    rules["other_worker_than"] = [other.operation]
        operations.append(replace(operation, **rules))
    due = max(row.end for row in rows) + rng.choice(_SLACKS)
    deadline = due + 1 if rng.random() < 0.45 else None
    release = min(row.start for row in rows) - rng.choice(_SLACKS) if rng.random() < 0.4 else 0
    return replace(job, operations=operations, release=max(0, release), due=due, deadline=deadline)


def _with_downtime(rng: random.Random, machine: Machine, plan: Schedule) -> Machine:
    """Now and then, take a machine down between two runs, but for the hour of a changeover."""
    runs = sorted((row.start, row.end) for row in plan if row.machine == machine.name)
    gaps = [(end, start - 1) for (_, end), (start, _) in pairwise(runs) if end < start - 1]
    is_down = gaps and machine.capacity == 1 and rng.random() < 0.3
    return replace(machine, downtime=[rng.choice(gaps)]) if is_down else machine
