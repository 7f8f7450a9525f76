"""The instance as the lower bounds see it: rounded inward, so that every schedule stays one."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from drfjssp_pymoo.bounds.job_costs import terms
from drfjssp_pymoo.model.jobs import Operation
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance, TickedOperation

_NOISE = 1e-11  # the relative error allowed for in long sums of floats


@dataclass(frozen=True, eq=False, slots=True)
class RelaxedOperation:
    """The least that an operation asks for, in ticks. Equal operations share one.

    Attributes:
        machines, workers: The eligible ones, each with the shortest duration that it allows.
        attendance: The interventions; empty means throughout.
        attended: The least time for which it needs a worker.
    """

    machines: dict[int, int]
    workers: dict[int, int]
    duration: int
    attendance: tuple[TickSpan, ...]
    attended: int
    can_wait: bool


class RelaxedJob(NamedTuple):
    """A job. It ends no earlier than `ready` plus the durations of what is `free`."""

    fixed: tuple[RelaxedOperation, ...]
    free: tuple[RelaxedOperation, ...]
    ready: int
    due: int | None
    weight: float


def relaxed_jobs(ticked: TickedInstance) -> list[RelaxedJob]:
    error = 0 if ticked.grid.exact else 1
    known: dict[int, RelaxedOperation] = {}
    found = []
    for job, ticked_job in zip(ticked.instance.jobs, ticked.jobs, strict=True):
        relaxed, n_fixed = [], 0
        for operation, ticked_operation in zip(job.operations, ticked_job.operations, strict=True):
            if id(ticked_operation) not in known:
                known[id(ticked_operation)] = _relaxed(ticked, operation, ticked_operation)
            relaxed.append(known[id(ticked_operation)])
            n_fixed += ticked_operation.fixed is not None
        last = ticked_job.operations[-1].fixed
        ready = max(0, (last.end if last else ticked_job.ready) - error)
        due = None if ticked_job.due is None else ticked_job.due + error
        fixed, free = tuple(relaxed[:n_fixed]), tuple(relaxed[n_fixed:])
        found.append(RelaxedJob(fixed, free, ready, due, ticked_job.weight))
    return found


def in_unit(ticked: TickedInstance, objective: str, bound: float) -> float:
    """Convert a bound from ticks, after raising it to the next value that an optimum can have."""
    if all(float(terms(objective, job)[0]).is_integer() for job in ticked.jobs):
        bound = math.ceil(bound - _NOISE * max(1, abs(bound)))
    tick = 1 if TRAITS[objective].unit == "jobs" else ticked.grid.tick
    return round(bound * tick.numerator / tick.denominator, 8)


def _relaxed(
    ticked: TickedInstance, operation: Operation, ticked_operation: TickedOperation
) -> RelaxedOperation:
    grid = ticked.grid
    if operation.modes or operation.fixed:
        machines, workers = _shortest_by_resource(ticked, operation)
        duration = min(machines.values())
    elif grid.exact:
        workers, duration = dict(ticked_operation.crews[0]), ticked_operation.crews[0][0][1]
        machines = dict.fromkeys(ticked_operation.machines, duration)
    else:  # rounding may have cost it a worker whose shift it just fits
        duration = grid.down(operation.duration)
        machines = dict.fromkeys(ticked_operation.machines, duration)
        workers = {ticked.worker_numbers[name]: duration for name in operation.workers}
    workers.pop(UNATTENDED, None)
    attendance = ticked_operation.attendance
    if not grid.exact:
        inward = ((grid.up(start), grid.down(end)) for start, end in operation.attendance)
        attendance = tuple((min(start, end), end) for start, end in inward)
    attended = sum([end - start for start, end in attendance]) if attendance else duration
    return RelaxedOperation(
        machines, workers, duration, attendance, attended * bool(workers), ticked_operation.can_wait
    )


def _shortest_by_resource(
    ticked: TickedInstance, operation: Operation
) -> tuple[dict[int, int], dict[int, int]]:
    machines: dict[int, int] = {}
    workers: dict[int, int] = {}
    fixed = operation.fixed
    for mode in sorted(operation.all_modes(), key=lambda mode: mode.duration):
        if not fixed or (mode.machine, mode.worker) == (fixed.machine, fixed.worker):
            duration = ticked.grid.down(mode.duration)
            machines.setdefault(ticked.machine_numbers[mode.machine], duration)
            workers.setdefault(ticked.worker_numbers[mode.worker], duration)
    return machines, workers
