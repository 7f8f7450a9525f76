"""The instance as the lower bounds see it: rounded inward, so that every schedule stays one."""

from dataclasses import dataclass
from typing import NamedTuple

from drfjssp_pymoo.model.jobs import Operation
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance, TickedOperation


@dataclass(frozen=True, eq=False, slots=True)
class Demand:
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


class Route(NamedTuple):
    """A job. It ends no earlier than `ready` plus the durations of what is `free`."""

    fixed: tuple[Demand, ...]
    free: tuple[Demand, ...]
    ready: int
    due: int | None
    weight: float


def routes(ticked: TickedInstance) -> list[Route]:
    error = 0 if ticked.grid.exact else 1
    known: dict[int, Demand] = {}
    found = []
    for job, chain in zip(ticked.instance.jobs, ticked.jobs, strict=True):
        demands, n_fixed = [], 0
        for operation, step in zip(job.operations, chain.operations, strict=True):
            if id(step) not in known:
                known[id(step)] = _demand(ticked, operation, step)
            demands.append(known[id(step)])
            n_fixed += step.fixed is not None
        last = chain.operations[-1].fixed
        ready = max(0, (last.end if last else chain.ready) - error)
        due = None if chain.due is None else chain.due + error
        fixed, free = tuple(demands[:n_fixed]), tuple(demands[n_fixed:])
        found.append(Route(fixed, free, ready, due, chain.weight))
    return found


def _demand(ticked: TickedInstance, operation: Operation, step: TickedOperation) -> Demand:
    grid = ticked.grid
    if operation.modes or operation.fixed:
        machines, workers = _shortest_by_resource(ticked, operation)
        duration = min(machines.values())
    elif grid.exact:
        workers, duration = dict(step.crews[0]), step.crews[0][0][1]
        machines = dict.fromkeys(step.machines, duration)
    else:  # rounding may have cost the step a worker whose shift it just fits
        duration = grid.down(operation.duration)
        machines = dict.fromkeys(step.machines, duration)
        workers = {ticked.worker_numbers[name]: duration for name in operation.workers}
    workers.pop(UNATTENDED, None)
    attendance = step.attendance
    if not grid.exact:
        inward = ((grid.up(start), grid.down(end)) for start, end in operation.attendance)
        attendance = tuple((min(start, end), end) for start, end in inward)
    attended = sum([end - start for start, end in attendance]) if attendance else duration
    return Demand(machines, workers, duration, attendance, attended * bool(workers), step.can_wait)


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
