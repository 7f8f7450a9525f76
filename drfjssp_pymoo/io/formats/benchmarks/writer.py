"""Writes the text formats. What they would drop is found by reading the result back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.formats.benchmarks.sdst import CANNOT_OCCUR, can_follow, possible_runs
from drfjssp_pymoo.io.formats.qc_json import require_numbered
from drfjssp_pymoo.io.formats.strict_json import plain
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_CHANGEOVERS
from drfjssp_pymoo.model.operations import Operation

_Lines = Iterator[Sequence[object]]


def benchmark_bytes(instance: Instance, format: str) -> bytes:
    machines = [machine.name for machine in instance.machines]
    from_zero = format in ("jsp", "fjsp-dag") or (format != "fjssp-w" and "0" in machines)
    require_numbered("machines", machines, 0 if from_zero else 1)
    operations = [operation for job in instance.jobs for operation in job.operations]
    if not all(operation.machines for operation in operations):
        raise InputError("operations without a machine")
    if format == "fjssp-w":
        if not all(operation.workers for operation in operations):
            raise InputError("unattended operations")
        require_numbered("workers", [worker.name for worker in instance.workers], 1)
    elif instance.workers:
        raise InputError("workers")
    lines = (
        _dag(instance, operations) if format == "fjsp-dag" else _jobs(instance, operations, format)
    )
    return "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()


def _jobs(instance: Instance, operations: Sequence[Operation], format: str) -> _Lines:
    header: list[object] = [len(instance.jobs), len(instance.machines)]
    if format == "fjssp-w":
        header.append(len(instance.workers))
    elif format != "jsp":  # the mean flexibility, with decimals so that it counts no workers
        header.append(f"{sum(len(op.machines) for op in operations) / len(operations):.2f}")
    yield header
    yield from ([*_job_tokens(job, format)] for job in instance.jobs)
    if format == "fjsp-sdst":
        yield from _matrices(instance, operations)


def _dag(instance: Instance, operations: Sequence[Operation]) -> _Lines:
    firsts = accumulate((len(job.operations) for job in instance.jobs), initial=0)
    arcs = [
        (first + before, first + index)
        for job, first in zip(instance.jobs, firsts, strict=False)
        for index, predecessors in enumerate(job.predecessors)
        for before in predecessors
    ]
    yield len(operations), len(arcs), len(instance.machines)
    yield from arcs
    yield from ([*_operation_tokens(operation, "fjsp")] for operation in operations)


def _matrices(instance: Instance, operations: Sequence[Operation]) -> _Lines:
    families = [operation.family for operation in operations]
    if all(len({op.family for op in job.operations}) == 1 for job in instance.jobs):
        families = [job.operations[0].family for job in instance.jobs]
    if len(instance.machines) * len(families) ** 2 > MAX_CHANGEOVERS:
        raise InputError("matrices of this size")
    runs, index = possible_runs(instance.jobs), instance.changeover_index
    for machine in instance.machines:
        for before in families:
            yield [
                plain(index.between(machine.name, before, after)[0])
                if can_follow(runs, machine.name, before, after)
                else CANNOT_OCCUR
                for after in families
            ]


def _job_tokens(job: Job, format: str) -> Iterator[object]:
    if format != "jsp":
        yield len(job.operations)
    for operation in job.operations:
        yield from _operation_tokens(operation, format)


def _operation_tokens(operation: Operation, format: str) -> Iterator[object]:
    by_machine = defaultdict(list)
    for mode in operation.all_modes():
        by_machine[mode.machine].append(mode)
    if format != "jsp":
        yield len(by_machine)
    elif len(by_machine) > 1:
        raise InputError("a choice of machines")
    for machine, modes in by_machine.items():
        yield machine
        if format == "fjssp-w":
            yield len(modes)
        for mode in modes:
            yield from [mode.worker] if mode.worker else []
            yield plain(mode.duration)
