"""Operations as the bounds see them: rounded inward, so that every schedule stays one."""

from collections import Counter
from dataclasses import dataclass

from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import TickedInstance, TickedOperation


@dataclass(frozen=True, eq=False, slots=True)
class RelaxedOperation:
    """The least that an operation type asks for, in ticks. Any machine goes with any worker.

    Attributes:
        machines, workers: The eligible ones, each with the shortest duration that it allows.
        duration: The shortest of all.
        attendance: The interventions; empty means throughout.
        max_batch: The largest batch that the instance has operations for.
        may_close, must_close: Whether the last intervention moves with the end of a growing
            batch, in some mode and in all.
        can_pause: Also false if there are no shifts to pause for.
        tools: The units of each.
        helpers: For each, who is eligible.
    """

    machines: dict[int, int]
    workers: dict[int, int]
    duration: int
    attendance: tuple[TickSpan, ...]
    min_gap: int
    max_batch: int
    extra_time: int
    may_close: bool
    must_close: bool
    can_wait: bool
    can_pause: bool
    handover: bool
    tools: dict[int, int]
    helpers: tuple[frozenset[int], ...]

    def running_share(self, duration: int) -> float:
        """The least running time for each member of a run that would take `duration` alone."""
        full = duration + (self.max_batch - 1) * self.extra_time
        return min(duration, full / self.max_batch)

    def attended_share(self, duration: int) -> float:
        """The same for the time that workers attend it."""
        if not self.attendance:
            return self.running_share(duration)
        return sum(end - start for start, end in self.attendance) / self.max_batch


def relaxed_operations(ticked: TickedInstance) -> list[RelaxedOperation]:
    """Return one for each operation, by number. Equal operations share an object."""
    given = [operation for job in ticked.instance.jobs for operation in job.operations]
    for number, run in ticked.fixed_runs.items():
        given[number] = run.operation if run.operation.has_begun else given[number]
    candidates = Counter(operation.batch_key for operation in ticked.operations)
    known: dict[int, RelaxedOperation] = {}
    for operation, own in zip(given, ticked.operations, strict=True):
        if id(own) not in known:
            max_batch = min(own.max_batch, candidates[own.batch_key]) if own.batch_key >= 0 else 1
            known[id(own)] = _relaxed(ticked, operation, own, max_batch)
    return [known[id(own)] for own in ticked.operations]


def _relaxed(
    ticked: TickedInstance, operation: Operation, own: TickedOperation, max_batch: int
) -> RelaxedOperation:
    grid, attendance = ticked.grid, own.attendance
    machines, workers = _shortest_by_resource(ticked, operation, own)
    duration = min(machines.values())
    if attendance and not grid.exact:
        inward = ((grid.up(start), grid.down(end)) for start, end in operation.attendance)
        attendance = tuple((min(start, end), end) for start, end in inward)
    grows = bool(attendance) and max_batch > 1 and operation.extra_time > 0
    closing = [time == attendance[-1][1] for time in own.durations] if grows else []
    return RelaxedOperation(
        machines={machine: time for machine, time in machines.items() if machine >= 0},
        workers={worker: time for worker, time in workers.items() if worker >= 0},
        duration=duration,
        attendance=attendance,
        min_gap=own.min_gap if grid.exact else grid.down(operation.min_gap),
        max_batch=max_batch,
        extra_time=own.extra_time if grid.exact else grid.down(operation.extra_time),
        may_close=grows and (any(closing) or not grid.exact),
        must_close=grows and all(closing) and grid.exact,
        can_wait=own.can_wait,
        can_pause=own.can_pause and ticked.week > 0,
        handover=own.handover,
        tools=dict(own.tools),
        helpers=tuple(map(frozenset, own.helpers)),
    )


def _shortest_by_resource(
    ticked: TickedInstance, operation: Operation, own: TickedOperation
) -> tuple[dict[int, int], dict[int, int]]:
    if ticked.grid.exact and len(own.worker_options) == 1:
        machines = dict.fromkeys(own.machines, own.shortest)
        workers = dict(own.worker_options[0])
    else:  # rounding may have cost it a mode that just fits its shifts
        machines, workers, fixed = {}, {}, operation.fixed
        for mode in sorted(operation.all_modes(), key=lambda mode: mode.duration):
            if not fixed or (mode.machine, mode.worker) == (fixed.machine, fixed.worker):
                duration = ticked.grid.down(mode.duration)
                machines.setdefault(ticked.machine_numbers[mode.machine], duration)
                workers.setdefault(ticked.worker_numbers[mode.worker], duration)
    for attendant in own.fixed.attendants if own.fixed else ():
        workers.setdefault(attendant, min(machines.values()))
    return machines, workers
