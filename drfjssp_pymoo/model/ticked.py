"""An instance in whole ticks and numbered resources: what every solving method starts from."""

import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from drfjssp_pymoo.errors import InfeasibleError, InputWarning
from drfjssp_pymoo.model.assignment import Assignment, interventions
from drfjssp_pymoo.model.checker import check
from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.instance import Instance, Worker
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.shifts import TickSpan, fits_shifts, weekly_windows, why_no_shift_fits
from drfjssp_pymoo.model.spans import Span, merged

UNATTENDED = -1

Crew = tuple[tuple[int, int], ...]
"""(worker, duration) pairs, by worker number. An unattended step has the worker `UNATTENDED`."""


class Placement(NamedTuple):
    machine: int
    worker: int
    start: int
    end: int


@dataclass(frozen=True)
class TickedOperation:
    """An operation in ticks. Pairs whose worker's shifts can never cover it are left out.

    Attributes:
        machines: Eligible machine numbers, ascending.
        crews: Who may attend on each of `machines`; one entry if it is the same for all.
        attendance: The interventions; empty means throughout. Only the last may have no length.
        fixed: Its place, which `TickedInstance` has already blocked on both resources.
    """

    machines: tuple[int, ...]
    crews: tuple[Crew, ...]
    attendance: tuple[TickSpan, ...]
    can_wait: bool
    fixed: Placement | None

    def choices(self) -> Iterator[tuple[int, Crew]]:
        """Yield each eligible machine with its crew."""
        for index, machine in enumerate(self.machines):
            yield machine, self.crews[index % len(self.crews)]

    def spans(self, duration: int) -> tuple[TickSpan, ...]:
        """The interventions of an attended run of this duration."""
        return self.attendance or ((0, duration),)

    @property
    def shortest(self) -> int:
        return min(duration for crew in self.crews for _, duration in crew)


@dataclass(frozen=True)
class TickedJob:
    """A job in ticks. Equal chains are interchangeable.

    `ready` is the earliest start of its first free step: after its release, after the instance's
    `now` and after its fixed steps.
    """

    operations: tuple[TickedOperation, ...]
    ready: int
    due: int | None
    weight: float


class TickedInstance:
    """Operations are numbered through the jobs in order; resources by their place in the instance.

    Attributes:
        machine_blocked, worker_blocked: Per resource, its downtime and fixed work, merged.
        shifts: Per worker, windows that start within [0, week) of time 0 and repeat weekly; a
            window may end after `week`. Empty if the worker is always present.

    Raises:
        InfeasibleError: Fixed operations clash, or an operation fits nobody's shifts. Otherwise a
            schedule exists, since shifts repeat and downtime ends.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.grid = grid = Grid.fitting(_times(instance))
        if not grid.exact:
            warnings.warn(
                f"the times share no common step, so they are rounded outward to "
                f"{float(grid.tick):g}; round them yourself to get proofs and tighter bounds",
                InputWarning,
                stacklevel=3,
            )
        self.machine_numbers = {machine.name: i for i, machine in enumerate(instance.machines)}
        self.worker_numbers: dict[str | None, int] = {None: UNATTENDED}
        self.worker_numbers |= {worker.name: i for i, worker in enumerate(instance.workers)}
        self.week = grid.up(instance.week) if any(w.shifts for w in instance.workers) else 0
        self.shifts = [self._windows(worker) for worker in instance.workers]
        self._block_resources()
        self.jobs = self._chains()
        self.operations = [step for chain in self.jobs for step in chain.operations]

    def placement(self, row: Assignment) -> Placement:
        """Return a row in ticks. A time between two ticks moves to the later one."""
        return Placement(
            self.machine_numbers[row.machine],
            self.worker_numbers[row.worker],
            self.grid.up(row.start),
            self.grid.up(row.end),
        )

    def schedule(self, placements: Iterable[Sequence[int]]) -> Schedule:
        """Return the checked schedule with one (machine, worker, start, end) per operation."""
        rows = []
        for (job, position, operation), placed in zip(
            _operations(self.instance), placements, strict=True
        ):
            if operation.fixed:
                rows.append(_fixed_row(job, position, operation))
                continue
            machine = self.instance.machines[placed[0]].name
            worker = None if placed[1] == UNATTENDED else self.instance.workers[placed[1]].name
            start, end = self.grid.time(placed[2]), self.grid.time(placed[3])
            if not self.grid.exact and (duration := operation.duration_on(machine, worker)):
                end -= self.grid.time(self.grid.up(duration)) - duration
            rows.append(Assignment(job.name, position, machine, worker, start, end))
        return Schedule(self.instance, rows)

    def _windows(self, worker: Worker) -> tuple[TickSpan, ...]:
        offset, grid = self.instance.week_offset, self.grid
        inward = ((grid.up(a - offset), grid.down(b - offset)) for a, b in merged(worker.shifts))
        return weekly_windows(inward, self.week)

    def _outward(self, spans: Iterable[Span]) -> list[TickSpan]:
        return merged((self.grid.down(a), self.grid.up(b)) for a, b in spans if b > a)

    def _block_resources(self) -> None:
        instance = self.instance
        on_machine: dict[str, list[Span]] = defaultdict(list)
        on_worker: dict[str | None, list[Span]] = defaultdict(list)
        rows = []
        for job, position, operation in _operations(instance):
            if operation.fixed:
                rows.append(row := _fixed_row(job, position, operation))
                on_machine[row.machine].append((row.start, row.end))
                on_worker[row.worker] += interventions(operation, row)
        if rows and (clashes := [str(v) for v in check(instance, rows) if v.kind != "missing"]):
            heading = "no schedule exists; move or free these fixed operations:"
            raise InfeasibleError("\n".join([heading, *clashes]))
        self.machine_blocked = [
            self._outward([*machine.downtime, *on_machine[machine.name]])
            for machine in instance.machines
        ]
        self.worker_blocked = [
            self._outward([*worker.downtime, *on_worker[worker.name]])
            for worker in instance.workers
        ]

    def _chains(self) -> list[TickedJob]:
        # Equal operations share one object, which keeps large instances of few products cheap.
        steps: dict[Operation, TickedOperation | None] = {}
        chains, faults = [], []
        for job in self.instance.jobs:
            own = []
            for position, operation in enumerate(job.operations, 1):
                if operation not in steps:
                    steps[operation] = self._step(job, position, operation)
                    if steps[operation] is None:
                        faults.append(why_no_shift_fits(self.instance, job, position))
                if step := steps[operation]:
                    own.append(step)
            fixed_ends = [step.fixed.end for step in own if step.fixed]
            ready = max([self.grid.up(max(job.release, self.instance.now)), *fixed_ends])
            due = None if job.due is None else self.grid.down(job.due)
            chains.append(TickedJob(tuple(own), ready, due, job.weight))
        if faults:
            raise InfeasibleError("\n".join(["no schedule exists:", *faults]))
        return chains

    def _step(self, job: Job, position: int, operation: Operation) -> TickedOperation | None:
        attendance = self._attendance(operation)

        def crew(pairs: Iterable[tuple[str | None, float]]) -> Crew:
            usable = []
            for name, time in pairs:
                worker, duration = self.worker_numbers[name], self.grid.up(time)
                windows = () if name is None or operation.fixed else self.shifts[worker]
                spans = attendance or ((0, duration),)
                if not windows or fits_shifts(windows, self.week, spans, operation.can_wait):
                    usable.append((worker, duration))
            return tuple(sorted(usable))

        fixed = None
        if operation.fixed:
            row = _fixed_row(job, position, operation)
            fixed = self.placement(row)
            duration = operation.duration_on(row.machine, row.worker) or 0
            by_machine = {row.machine: crew([(row.worker, duration)])}
        elif operation.modes:
            pairs: dict[str, list[tuple[str | None, float]]] = defaultdict(list)
            for mode in operation.modes:
                pairs[mode.machine].append((mode.worker, mode.duration))
            by_machine = {machine: crew(listed) for machine, listed in pairs.items()}
        else:
            workers: Sequence[str | None] = operation.workers or (None,)
            shared = crew((worker, operation.duration) for worker in workers)
            by_machine = dict.fromkeys(operation.machines, shared)
        choices = sorted((self.machine_numbers[m], who) for m, who in by_machine.items() if who)
        if not choices:
            return None
        machines, crews = zip(*choices, strict=True)
        if all(other is crews[0] or other == crews[0] for other in crews):
            crews = crews[:1]
        return TickedOperation(machines, crews, attendance, operation.can_wait, fixed)

    def _attendance(self, operation: Operation) -> tuple[TickSpan, ...]:
        if not operation.attendance:
            return ()
        *earlier, (start, end) = operation.attendance
        spans = self._outward(earlier)
        # The last one stays apart, even if it touches the one before: it may have to wait.
        first = max(self.grid.down(start), spans[-1][1] if spans else 0)
        return (*spans, (first, self.grid.up(end) if end > start else first))


def _operations(instance: Instance) -> Iterator[tuple[Job, int, Operation]]:
    for job in instance.jobs:
        for position, operation in enumerate(job.operations, 1):
            yield job, position, operation


def _fixed_row(job: Job, position: int, operation: Operation) -> Assignment:
    fixed = operation.fixed
    assert fixed is not None and fixed.end is not None  # noqa: PT018
    return Assignment(job.name, position, fixed.machine, fixed.worker, fixed.start, fixed.end)


def _times(instance: Instance) -> Iterator[float]:
    yield instance.now
    for job in instance.jobs:
        yield from (job.release, job.due or 0)
        for operation in job.operations:
            yield operation.duration
            yield from (mode.duration for mode in operation.modes)
            yield from (time for span in operation.attendance for time in span)
            if operation.fixed:
                yield from (operation.fixed.start, operation.fixed.end or 0)
    for machine in instance.machines:
        yield from (time for span in machine.downtime for time in span)
    for worker in instance.workers:
        yield from (time for span in worker.downtime for time in span)
        if worker.shifts:
            yield instance.week
            yield from (time - instance.week_offset for span in worker.shifts for time in span)
