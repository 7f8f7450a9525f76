"""Fixing what has started, in an instance that has changed since it was planned."""

import warnings
from collections.abc import Iterable
from dataclasses import replace

from drfjssp_pymoo.errors import InfeasibleError, InputWarning
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Fixed, Operation
from drfjssp_pymoo.model.runs import group_into_runs
from drfjssp_pymoo.model.spans import Span

Key = tuple[str, int]
"""A job and the position of an operation in it."""


class Past:
    """The rows of an earlier plan that have started by `now`, reconciled with the new input.

    Work that is still running takes its new duration, and its last intervention waits if it must
    and can. Work that downtime hits starts again. What lies in the past stays as it was.

    Attributes:
        restarted: The operations that had started and must start again.
    """

    def __init__(self, instance: Instance, earlier: Iterable[Assignment], now: float) -> None:
        self._given, self._now = instance, now
        self._operations = {
            (job.name, position): operation
            for job in instance.jobs
            for position, operation in enumerate(job.operations, 1)
        }
        self._rows = {
            key: row
            for row in earlier
            if (key := (row.job, row.operation)) in self._operations and row.start < now - TOLERANCE
        }
        self.restarted: set[Key] = set()
        self._kept: set[Key] = set()
        for key in self._rows:
            self._reconcile(key)
        self._unfixed = self._build(fixed=False)
        while faults := self._faults():
            self._mend(faults)

    def instance(self) -> Instance:
        """The instance as it stands: started operations are fixed, and no other starts earlier."""
        return self._build(fixed=True)

    def _build(self, fixed: bool) -> Instance:
        def current(key: Key) -> Operation:
            row = self._rows.get(key)
            if row is None or not fixed:
                return self._operations[key]
            place = Fixed(row.machine, row.worker, row.start, row.end)
            return replace(self._operations[key], fixed=place)

        jobs = [
            replace(
                job, operations=[current((job.name, i + 1)) for i in range(len(job.operations))]
            )
            for job in self._given.jobs
        ]
        return replace(self._given, jobs=jobs, now=max(self._now, self._given.now) if fixed else 0)

    def _reconcile(self, key: Key) -> None:
        (job, position), row, operation = key, self._rows[key], self._operations[key]
        if position > 1 and (job, position - 1) not in self._rows:
            raise InfeasibleError(
                f"job {job}: operation {position} has started but the one before it has not; "
                "correct the earlier schedule"
            )
        duration = operation.duration_on(row.machine, row.worker)
        end = max(row.start + (duration or 0), row.end if operation.can_wait else 0)
        if duration is not None and abs(end - row.end) <= 2 * TOLERANCE:
            return
        is_last_started = (job, position + 1) not in self._rows
        if duration is not None and is_last_started and max(end, row.end) > self._now:
            self._rows[key] = replace(row, end=end)
        elif row.end <= self._now:
            self._keep_as_it_ran(key)

    def _keep_as_it_ran(self, key: Key) -> None:
        """Describe the operation by its row, with no claim on its worker before now."""
        row, operation = self._rows[key], self._operations[key]
        _warn(
            f"job {key[0]}, operation {key[1]} has started and stays as it ran, although it no "
            "longer fits the input; `check` lists it unless given --now"
        )
        self._kept.add(key)
        ahead = [
            (max(start, self._now) - row.start, end - row.start)
            for start, end in interventions(operation, row)
            if self._now < end <= row.end + TOLERANCE
        ]
        workers = [] if row.worker is None else [row.worker]
        attendance = (ahead or [(0, 0)]) if workers else []
        self._operations[key] = Operation(
            row.end - row.start, [row.machine], workers, attendance, name=operation.name
        )

    def _faults(self) -> list[Violation]:
        return [v for v in check(self._unfixed, self._rows.values()) if v.kind != "missing"]

    def _mend(self, faults: list[Violation]) -> None:
        """Remove the cause of at least one fault, or raise."""
        for fault in faults:
            key = (fault.job, fault.operation)
            if self._put_off_last_intervention(fault, len(faults)):
                return
            if fault.kind == "downtime" or (
                fault.kind == "shift" and (fault.time or 0) >= self._now
            ):
                _warn(
                    f"{fault}. It had started, so it is planned again from its beginning; if it "
                    "was finished after all, let the absence begin when it ended"
                )
                again = {(job, at) for job, at in self._rows if job == key[0] and at >= key[1]}
                self._rows = {key: row for key, row in self._rows.items() if key not in again}
                self.restarted |= again
                return
            is_history = fault.resource == self._rows[key].worker and (fault.time or 0) < self._now
            if is_history and fault.kind in ("shift", "overlap") and key not in self._kept:
                self._keep_as_it_ran(key)
                self._unfixed = self._build(fixed=False)
                return
        raise InfeasibleError(
            "\n".join(
                [
                    "work that has started no longer fits the input:",
                    *map(str, faults),
                    "Undo that change, set can_wait for the operation, or correct the schedule.",
                ]
            )
        )

    def _put_off_last_intervention(self, fault: Violation, n_faults: int) -> bool:
        key = (fault.job, fault.operation)
        row, operation = self._rows[key], self._operations[key]
        spans = interventions(operation, row)
        if not (operation.can_wait and spans):
            return False
        planned = spans[-1][0]
        if planned < self._now and fault.kind != "downtime":  # who was away cannot have done it
            return False
        for time in sorted(time for time in self._openings(row, planned) if time > planned):
            self._rows[key] = replace(row, end=row.end + time - planned)
            if len(self._faults()) < n_faults:
                return True
        self._rows[key] = row
        return False

    def _openings(self, row: Assignment, after: float) -> set[float]:
        """When the row's worker may become free: after absences and work, and at shift starts."""
        given = self._given
        worker = next(worker for worker in given.workers if worker.name == row.worker)
        times = {end for _, end in worker.downtime}
        for key, other in self._rows.items():
            if other.worker == row.worker and other is not row:
                times |= {end for _, end in interventions(self._operations[key], other)}
        return times | {
            time + (start - given.week_offset - time) % given.week
            for time in [after, *(end for _, end in worker.downtime)]
            for start, _ in worker.shifts
        }


def interventions(operation: Operation, row: Assignment) -> list[Span]:
    return group_into_runs([(row, operation)])[0].spans()


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=5)
