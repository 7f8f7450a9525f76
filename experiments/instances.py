"""Instances that the paper's design does not cover."""

import math
import random
from dataclasses import replace

from drfjssp_pymoo import Instance, Job, Machine, Mode, Operation, Tool, Worker, generate

_WEEKDAYS = range(0, 120, 24)


def ragged(seed: int) -> Instance:
    """Seventy jobs of eight types whose times share no step coarser than 0.01 h."""
    rng, plain = random.Random(seed), generate(70, job_types=8, flexibility=0.5, seed=seed)
    factors = {op: rng.uniform(0.7, 1.1) for job in plain.jobs for op in job.operations}
    jobs = [
        replace(job, operations=[_stretched(op, factors[op]) for op in job.operations])
        for job in plain.jobs
    ]
    return replace(plain, jobs=jobs, name=f"ragged_s{seed}")


def in_seconds(instance: Instance) -> Instance:
    """An instance without calendars or dates, restated in seconds."""
    jobs = [
        replace(job, operations=[_stretched(op, 3600) for op in job.operations])
        for job in instance.jobs
    ]
    return replace(instance, jobs=jobs, unit="s", name=f"{instance.name}_seconds")


def with_due_dates(shop: Instance, factor: float) -> Instance:
    """A job shop with the due dates and weights of Singer and Pinedo (1998).

    A job is due after `factor` times its work. The first fifth of the jobs weigh 4, the last
    fifth 1, and the others 2.
    """
    count, fifth = len(shop.jobs), len(shop.jobs) // 5
    jobs = [
        replace(
            job,
            due=math.floor(round(factor * sum(op.duration for op in job.operations), 6)),
            weight=4 if number < fifth else 1 if number >= count - fifth else 2,
        )
        for number, job in enumerate(shop.jobs)
    ]
    return replace(shop, jobs=jobs, name=f"{shop.name}_f{factor:g}")


def worker_shop(seed: int) -> Instance:
    """A flexible job shop in which workers attend throughout, each at their own pace."""
    rng = random.Random(seed)
    n_jobs, n_machines = rng.choice([(10, 5), (10, 10), (15, 8), (20, 5), (20, 10), (30, 10)])
    machines = [f"M{number}" for number in range(n_machines)]
    workers = [f"W{number}" for number in range(n_machines * 3 // 2)]
    max_machines, spread = rng.choice([1, 2, 3, 5]), rng.choice([0, 0.5])

    def operation(machine: str) -> Operation:
        others = rng.sample(machines, rng.randint(0, max_machines - 1))
        usual = rng.randint(5, 99)
        durations = {m: usual * rng.uniform(1 - spread, 1 + spread) for m in [machine, *others]}
        modes = [
            Mode(own, worker, round(duration * rng.uniform(0.9, 1.1)))
            for own, duration in durations.items()
            for worker in rng.sample(workers, rng.randint(1, len(workers)))
        ]
        return Operation(modes=modes)

    routes = [rng.sample(machines, n_machines) for _ in range(n_jobs)]
    jobs = [Job(f"J{number}", [*map(operation, route)]) for number, route in enumerate(routes)]
    return Instance(jobs, name=f"worker_shop_s{seed}")


def _stretched(operation: Operation, factor: float) -> Operation:
    spans = [(round(a * factor, 2), round(b * factor, 2)) for a, b in operation.attendance]
    return replace(operation, duration=round(operation.duration * factor, 2), attendance=spans)


def lab(seed: int) -> Instance:
    """A week of 48 samples with two shifts, breaks, overnight runs, downtime and due dates."""
    rng = random.Random(seed)
    hours: list[list[tuple[float, float]]] = [[(6, 10), (10.5, 14.5)], [(13, 17.5), (18, 21.5)]]
    workers = [
        Worker(
            f"A{i}",
            shifts=[(day + a, day + b) for day in _WEEKDAYS for a, b in hours[i % 2]],
            downtime=[(48, 72)] if i == seed % 5 else [],
        )
        for i in range(5)
    ]

    def test(group: str, count: int, duration: float, *spans: tuple[float, float]) -> Operation:
        eligible = sorted(rng.sample([worker.name for worker in workers], rng.randint(2, 4)))
        machines = [f"{group}-{i + 1}" for i in range(count)]
        return Operation(duration, machines, eligible, spans, can_wait=duration > 3)

    long_run = rng.choice([10, 12, 14])
    preparation = test("Bench", 2, rng.choice([0.75, 1]))
    tests = [
        test("Titrator", 1, 0.75, (0, 0.25), (0.5, 0.75)),
        test("Bath", 2, 2.5, (0, 0.5), (1, 1.25), (2, 2.5)),
        test("GC", 1, 4, (0, 0.5), (3.5, 4)),
        test("HPLC", 3, 6, (0, 0.75), (1.5, 1.75), (5.5, 6)),
        test("HPLC", 2, long_run, (0, 1), (long_run - 0.5, long_run)),
    ]
    products = [[preparation, *rng.sample(tests, rng.randint(1, 3))] for _ in range(6)]
    jobs = []
    for number in range(48):
        release = 24 * rng.randrange(4) + rng.choice([6, 10, 14])
        due, weight = release + rng.choice([30, 54, 78]), rng.choice([1, 1, 3])
        jobs.append(
            Job(f"S{number}", rng.choice(products), release=release, due=due, weight=weight)
        )
    serviced = Machine("HPLC-1", downtime=[(54, 62)])
    return Instance(jobs, [serviced], workers, name=f"lab_s{seed}")


def _network(rng: random.Random, size: int) -> list[list[int]]:
    """Return the positions of each activity's predecessors: up to three of the recent ones."""
    recent = (range(max(1, n - size // 4), n + 1) for n in range(size))
    return [rng.sample(own, rng.choice([1, 1, 2, 3])) if own[2:] else [] for own in recent]


def project(seed: int) -> Instance:
    """One job of 60 to 120 activities, which hold units of four scarce tools and nothing else."""
    rng = random.Random(seed)
    size, share = rng.choice([60, 90, 120]), rng.choice([0.4, 0.7, 1])
    tools = [Tool(f"R{number}", capacity=rng.randint(14, 40)) for number in range(4)]
    operations = [
        Operation(
            rng.randint(1, 10),
            after=after,
            tools=[
                n for own in tools if rng.random() < share for n in [own.name] * rng.randint(1, 10)
            ],
        )
        for after in _network(rng, size)
    ]
    return Instance([Job("Project", operations)], tools=tools, name=f"project_{seed}")


def staffed_project(seed: int) -> Instance:
    """One job of 30 to 60 activities, each for a team whose members need different skills."""
    rng = random.Random(seed)
    size, people = rng.choice([30, 45, 60]), [f"W{n}" for n in range(rng.randint(10, 20))]
    skills = [rng.sample(people, rng.randint(5, 2 * len(people) // 3)) for _ in range(6)]
    operations = []
    for after in _network(rng, size):
        first, *others = rng.choices(skills, k=rng.randint(1, 5))
        operations.append(Operation(rng.randint(1, 8), [], first, after=after, helpers=others))
    return Instance([Job("Project", operations)], name=f"staffed_project_{seed}")


def no_wait_shop(n_jobs: int, n_machines: int, *, is_flow_shop: bool, seed: int) -> Instance:
    """Each job visits every machine, and may not wait in between. Durations are from 1 to 99."""
    rng, machines = random.Random(seed), [f"M{number}" for number in range(n_machines)]

    def route() -> list[Operation]:
        first, *others = machines if is_flow_shop else rng.sample(machines, n_machines)
        later = [Operation(rng.randint(1, 99), machine, max_gap=0) for machine in others]
        return [Operation(rng.randint(1, 99), first), *later]

    name = f"no_wait_{'flow' if is_flow_shop else 'job'}_shop_{n_jobs}x{n_machines}_s{seed}"
    return Instance([Job(f"J{number}", route()) for number in range(n_jobs)], name=name)
