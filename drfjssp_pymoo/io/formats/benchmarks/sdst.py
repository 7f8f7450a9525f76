"""fjsp-sdst: an fjsp, then each machine's matrix of changeovers, by job or by operation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from drfjssp_pymoo.io.formats.benchmarks.job_lines import read_job_lines
from drfjssp_pymoo.io.formats.benchmarks.lines import Block, Tokens
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.model.changeovers import Changeover
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_CHANGEOVERS

CANNOT_OCCUR = 1_000_000
"""Stands in a matrix for two families that never meet on its machine."""


def is_sdst(block: Block) -> bool:
    """Whether lines follow the jobs, about as many as square matrices would need."""
    n_jobs, n_machines = block.counts()
    rest = block.body[n_jobs:]
    size = len(rest[0].text.split()) if rest else 0
    return size >= n_jobs and 2 * len(rest) > size * n_machines


def read_sdst(block: Block, source: str, log: InputLog) -> Instance:
    n_jobs, n_machines = block.counts()
    plain = read_job_lines(replace(block, body=block.body[:n_jobs]), "fjsp", source, log)
    lines = block.body[n_jobs:]
    if len(lines) not in (n_machines * n_jobs, n_machines * plain.n_operations):
        raise block.error(
            f"{len(lines):,} lines follow the jobs, but the changeovers of {n_machines} machines "
            f"take {n_machines * n_jobs:,} by job or {n_machines * plain.n_operations:,} by "
            "operation; complete the matrices, or correct the header"
        )
    size = len(lines) // n_machines
    jobs = _with_families(plain.jobs, by_job=size == n_jobs)
    families = list(dict.fromkeys(op.family for job in jobs for op in job.operations))
    runs = possible_runs(jobs)
    changeovers = []
    for index, line in enumerate(lines):
        machine, before = plain.machines[index // size].name, families[index % size]
        with log.at(f"{source}, line {line.number}", within=source):
            tokens = Tokens(line.text)
            for after in families:
                duration = tokens.duration()
                if duration and can_follow(runs, machine, before, after):
                    changeovers.append(
                        Changeover(duration, machines=[machine], from_=before, to=after)
                    )
            tokens.require_end()
        if len(changeovers) > MAX_CHANGEOVERS:
            raise block.error(f"more than {MAX_CHANGEOVERS:,} changeovers; split the instance")
    log.stop_on_errors()
    return replace(plain, jobs=jobs, changeovers=changeovers)


def _with_families(jobs: Sequence[Job], *, by_job: bool) -> list[Job]:
    """Give each operation the family '3' of its job, or a family '3-2' of its own."""
    return [
        replace(
            job,
            operations=[
                replace(operation, family=job.name if by_job else f"{job.name}-{position}")
                for position, operation in enumerate(job.operations, 1)
            ],
        )
        for job in jobs
    ]


def possible_runs(jobs: Sequence[Job]) -> Counter[tuple[str, str]]:
    """Count the operations that each machine can run of each family."""
    operations = (operation for job in jobs for operation in job.operations)
    return Counter((machine, op.family) for op in operations for machine in op.machines)


def can_follow(runs: Counter[tuple[str, str]], machine: str, before: str, after: str) -> bool:
    return runs[machine, before] > 0 and runs[machine, after] > (before == after)
