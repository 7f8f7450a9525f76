"""The quality gate: `auto` under a limit on work, so that nothing is timed.

Each kind of instance has a ceiling on the sum of its values. A change of the search acts like a
new seed, so the ceilings lie a little above the worst of several seeds. After making the search
better, lower them to what this prints: python -m tests.search.test_quality
"""

from dataclasses import replace

import pytest

from drfjssp_pymoo import Instance, Operation, generate, generate_lab, solve
from experiments.instances import lab, no_wait_shop, project, with_due_dates, worker_shop
from experiments.planted import planted

GENERATIONS, INSTANCES = 10, range(1, 4)
SEEDS, HEADROOM = range(5), 1.005
COMPLETION, FLOW, TARDINESS = "total_completion_time", "total_flow_time", "total_tardiness"


def job_shop(seed):
    def bare(operation):
        return Operation(operation.duration, operation.machines)

    jobs = worker_shop(seed).jobs
    return Instance([replace(job, operations=[*map(bare, job.operations)]) for job in jobs])


def week_with_a_deadline(seed):
    week = generate(40, flexibility=0.5, seed=seed)
    return replace(week, jobs=[replace(job, deadline=10_000) for job in week.jobs])


def shaped(shape):
    return lambda seed: generate_lab(30, shape=shape, seed=seed)


KINDS = {
    "week": (lambda seed: generate(40, flexibility=0.5, seed=seed), COMPLETION, 3246),
    "week with a deadline": (week_with_a_deadline, COMPLETION, 3256),
    "different jobs": (lambda seed: generate(40, job_types=40, seed=seed), COMPLETION, 2061),
    "shifts": (lab, FLOW, 14409),
    "shifts, tardiness": (lab, TARDINESS, 10351),
    "job shop": (job_shop, "makespan", 1991),
    "job shop, tardiness": (lambda seed: with_due_dates(job_shop(seed), 1), TARDINESS, 9545),
    "workers": (worker_shop, "makespan", 2098),
    "qc": (shaped("qc"), FLOW, 2087),
    "reviews": (shaped("reviews"), FLOW, 1978),
    "campaigns": (shaped("campaigns"), FLOW, 2686),
    "microbiology": (shaped("microbiology"), FLOW, 4988),
    "furnaces": (shaped("furnaces"), FLOW, 2561),
    "workshop": (shaped("workshop"), FLOW, 2448),
    "biologics": (shaped("biologics"), FLOW, 2604),
    "presses": (shaped("presses"), FLOW, 1648),
    "project": (project, "makespan", 376),
    "no-wait": (
        lambda seed: no_wait_shop(15, 8, is_flow_shop=seed == 1, seed=seed),
        "makespan",
        5233,
    ),
    "planted": (lambda seed: planted(80, seed).instance, FLOW, 2653),
}


def total(kind, seed):
    make, objective, _ = KINDS[kind]
    options = {"objective": objective, "generations": GENERATIONS, "seed": seed}
    return sum(solve(make(number), **options).value for number in INSTANCES)


@pytest.mark.parametrize("kind", KINDS)
def test_the_search_is_no_worse_than_it_was(kind):
    assert total(kind, SEEDS[0]) <= KINDS[kind][2]


if __name__ == "__main__":
    for kind in KINDS:
        totals = [total(kind, seed) for seed in SEEDS]
        print(f"{kind}: {HEADROOM * max(totals):.0f}, from", *(f"{each:.0f}" for each in totals))
