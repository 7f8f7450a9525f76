"""Hypothesis strategies for small, solvable instances that use the whole model."""

import random

import numpy as np
from hypothesis import strategies as st

from drfjssp_pymoo import Fixed, Instance, Job, Machine, Mode, Operation, Worker
from drfjssp_pymoo.operators import IJPR

# Every pattern has a window of at least eight hours, so that every operation fits somewhere.
SHIFTS = [
    [],
    [(24 * day + a, 24 * day + b) for day in range(5) for a, b in [(1, 4), (5, 13)]],
    [(3, 12), (20, 30), (164, 170)],
]


def random_operation(rng, machines, workers, step):
    ticks = rng.choice([0, 1, 2, 3, 4, 5, 6])
    own_machines = rng.sample(machines, rng.randint(1, len(machines)))
    own_workers = [] if rng.random() < 0.15 else rng.sample(workers, rng.randint(1, len(workers)))
    cuts = sorted(rng.randint(0, ticks) * step for _ in range(2 * rng.randint(0, 3)))
    attendance = list(zip(cuts[::2], cuts[1::2], strict=True)) if own_workers else []
    options = {"attendance": attendance, "can_wait": rng.random() < 0.3}
    if rng.random() < 0.7:
        return Operation(ticks * step, own_machines, own_workers, **options)
    pairs = [(machine, worker) for machine in own_machines for worker in own_workers or [None]]
    chosen = rng.sample(pairs, rng.randint(1, len(pairs)))
    modes = [Mode(*pair, (ticks + rng.randint(0, 2)) * step) for pair in chosen]
    return Operation(modes=modes, **options)


def random_instance(seed, max_jobs=5, max_operations=3):
    rng = random.Random(seed)
    step = rng.choice([1, 1, 0.5, 1 / 3])
    machine_names = [f"M{i}" for i in range(rng.randint(1, 3))]
    worker_names = [f"W{i}" for i in range(rng.randint(1, 3))]

    def downtime():
        starts = [rng.randint(6, 20) for _ in range(rng.choice([0, 0, 1, 2]))]
        return [(start * step, (start + rng.randint(0, 4)) * step) for start in starts]

    machines = [
        Machine(name, downtime=downtime(), power=rng.randint(0, 4), idle_power=rng.randint(0, 2))
        for name in machine_names
    ]
    workers = [
        Worker(name, shifts=rng.choice([[], *SHIFTS]), downtime=downtime(), cost=rng.randint(0, 5))
        for name in worker_names
    ]
    jobs = []
    for number in range(rng.randint(1, max_jobs)):
        if jobs and rng.random() < 0.3:
            twin = rng.choice(jobs)
            dates = {"release": twin.release, "due": twin.due, "weight": twin.weight}
            jobs.append(Job(f"J{number}", twin.operations, **dates))
            continue
        count = rng.randint(1, max_operations)
        jobs.append(
            Job(
                f"J{number}",
                [random_operation(rng, machine_names, worker_names, step) for _ in range(count)],
                release=rng.choice([0, 0, 2, 5]) * step,
                due=rng.choice([None, 4 * step, 12 * step]),
                weight=rng.choice([1, 1, 2, 0.5]),
            )
        )
    if rng.random() < 0.3:  # between 3 and 5 steps there is no downtime
        worker = next((worker.name for worker in workers if not worker.shifts), None)
        pinned = Operation(
            2 * step, ["M0"], [worker] if worker else [], fixed=Fixed("M0", worker, 3 * step)
        )
        jobs[-1] = Job("pinned", [pinned, *jobs[-1].operations[1:]], due=jobs[-1].due)
    return Instance(jobs, machines, workers, now=rng.choice([0, 0, 0, step]))


seeds = st.integers(0, 2**31)


def instances(max_jobs=5, max_operations=3):
    return seeds.map(lambda seed: random_instance(seed, max_jobs, max_operations))


def random_chromosomes(problem, seed, count=4):
    """Feasible rows, with waits where the problem has them."""
    rng = np.random.default_rng(seed)
    X = IJPR()(problem, count, random_state=rng).get("X")
    waits = problem.layers(X)[:, 3:]
    waits[:] = rng.integers(0, 4, waits.shape) * (rng.random(waits.shape) < 0.4)
    return X
