"""Operations, jobs and placements in ticks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from drfjssp_pymoo.model.precedence import Links
from drfjssp_pymoo.model.shifts import TickSpan

NO_MACHINE = -1
UNATTENDED = -1

WorkerOptions = tuple[tuple[int, int], ...]
"""(worker, duration) pairs, by worker number. Without a worker, the number is `UNATTENDED`."""


class Placement(NamedTuple):
    """Where and when an operation runs.

    Attributes:
        batch: The members of one batch share any number from 0; -1 is an operation alone.
        attendants: A worker for each entry of `TickedOperation.attendance`; empty if one does all.
        helpers: A worker for each of `TickedOperation.helpers`.
    """

    machine: int
    worker: int
    start: int
    end: int
    batch: int = -1
    attendants: tuple[int, ...] = ()
    helpers: tuple[int, ...] = ()


@dataclass(frozen=True)
class TickedOperation:
    """An operation in ticks. Modes that its calendars can never admit are left out.

    Attributes:
        machines: Eligible machine numbers, ascending; `(NO_MACHINE,)` if it needs none.
        worker_options: Who may attend on each of `machines`; one entry if it is the same for all.
        attendance: The interventions; empty means throughout. With `handover` they are the
            user's, one for one. Otherwise they are merged, and only the last may have no length.
        fixed: Its place, which `TickedInstance` has already blocked in the calendars.
        has_begun: It is fixed, and reduced to its end, its loads and the time that it blocks. It
            has no changeover, and `TickedInstance.set_up_for` allows for it.
        family: Its number in `TickedInstance.families`; 0 is the nameless one.
        batch_key: Free operations with the same key may share a run; -1 shares none.
        handover: True only if there are several interventions.
        tools: (tool, units) pairs, by number in `TickedInstance.tools`.
        helpers: For each helper, who is eligible, ascending. If it is fixed, that is one worker.
        never_alone: The eligible (machine, worker) pairs whose shifts never let that worker
            start it alone. They stay for later interventions, or for a longer batch.
    """

    machines: tuple[int, ...]
    worker_options: tuple[WorkerOptions, ...]
    attendance: tuple[TickSpan, ...]
    can_wait: bool
    fixed: Placement | None
    family: int = 0
    batch_key: int = -1
    max_batch: int = 1
    extra_time: int = 0
    handover: bool = False
    can_pause: bool = False
    min_gap: int = 0
    max_gap: int | None = None
    tools: tuple[tuple[int, int], ...] = ()
    helpers: Links = ()
    never_alone: frozenset[tuple[int, int]] = frozenset()
    has_begun: bool = False

    def choices(self) -> Iterator[tuple[int, WorkerOptions]]:
        """Yield each eligible machine with its worker options."""
        for index, machine in enumerate(self.machines):
            yield machine, self.worker_options[index % len(self.worker_options)]

    def spans(self, duration: int, members: int = 1) -> tuple[TickSpan, ...]:
        """The interventions of an attended run without a wait. `duration` is that of its mode."""
        growth = (members - 1) * self.extra_time
        if not self.attendance:
            return ((0, duration + growth),)
        start, end = self.attendance[-1]
        if growth and end == duration:
            return (*self.attendance[:-1], (start + growth, end + growth))
        return self.attendance

    def __hash__(self) -> int:
        return self._hash

    # Equal operations share one object, so in a large lab these are asked for very often.
    @cached_property
    def _hash(self) -> int:
        fixed = self.fixed or ()  # the hash of None may differ in another process
        return hash((self.machines, self.worker_options, self.attendance, self.batch_key, fixed))

    @cached_property
    def workers(self) -> frozenset[int]:
        """Those who are eligible on some machine, which may be `UNATTENDED`."""
        return frozenset(worker for options in self.worker_options for worker, _ in options)

    @cached_property
    def durations(self) -> frozenset[int]:
        return frozenset(duration for options in self.worker_options for _, duration in options)

    @cached_property
    def shortest(self) -> int:
        return min(self.durations)


@dataclass(frozen=True)
class TickedJob:
    """A job in ticks. Equal jobs are interchangeable, unless another waits for one of them.

    Attributes:
        ready: No free operation starts earlier. It is after the release and the instance's `now`
            and, if the job is a chain, after the fixed operations with which it begins.
        after_jobs: Job numbers.
        predecessors: Per position, positions from 0, without those that were overtaken.
        same_worker, other_worker, same_machine, same_batch: Likewise, and symmetric. They leave
            out partners that have both begun, and those without the resource in question.
    """

    operations: tuple[TickedOperation, ...]
    ready: int
    due: int | None
    weight: float
    release: int
    deadline: int | None
    after_jobs: tuple[int, ...]
    predecessors: Links
    same_worker: Links
    other_worker: Links
    same_machine: Links
    same_batch: Links
