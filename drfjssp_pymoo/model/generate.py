"""Random instances of the paper's design (its Table 2), at any size."""

import random

from drfjssp_pymoo.errors import number, whole_number
from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_OPERATIONS, MAX_RESOURCES
from drfjssp_pymoo.model.operations import Operation

_INTERVENTION_SHARES = ((0.0, 0.05), (0.3, 0.4), (0.9, 1.0))


def generate(
    jobs: int = 70,
    *,
    machines: int = 7,
    workers: int = 3,
    job_types: int = 3,
    flexibility: float = 0.3,
    seed: int = 0,
) -> Instance:
    """Return a random instance. A job type has one to three operations of one to five hours.

    Each machine and each worker is eligible for an operation with probability `flexibility`.
    With as many types as jobs, every job has its own.
    """
    whole_number("jobs", jobs, 1, MAX_OPERATIONS)
    whole_number("machines", machines, 1, MAX_RESOURCES)
    whole_number("workers", workers, 1, MAX_RESOURCES)
    whole_number("job_types", job_types, 1)
    number("flexibility", flexibility, 0, 1)
    rng = random.Random(whole_number("seed", seed))
    machine_names = [f"M{i}" for i in range(1, machines + 1)]
    worker_names = [f"W{i}" for i in range(1, workers + 1)]

    def eligible(names: list[str]) -> list[str]:
        return [name for name in names if rng.random() < flexibility] or [rng.choice(names)]

    def operation() -> Operation:
        hours = rng.randint(1, 5)
        spans = [(round(a * hours, 2), round(b * hours, 2)) for a, b in _INTERVENTION_SHARES]
        return Operation(hours, eligible(machine_names), eligible(worker_names), spans)

    routes = [[operation() for _ in range(rng.randint(1, 3))] for _ in range(min(job_types, jobs))]
    types = range(jobs) if job_types >= jobs else [rng.randrange(job_types) for _ in range(jobs)]
    return Instance(
        [Job(f"J{i}", routes[kind], product=f"P{kind + 1}") for i, kind in enumerate(types, 1)],
        [Machine(name) for name in machine_names],
        [Worker(name) for name in worker_names],
        name=f"j{jobs}_m{machines}_w{workers}_t{job_types}_f{flexibility:g}_s{seed}",
    )
