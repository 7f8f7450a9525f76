"""The earlier plan, as what completes an actual and what is assumed where there is none."""

import math
from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import replace

from drfjssp_pymoo.errors import InputError, refusal
from drfjssp_pymoo.model.actuals import MAX_CHOICES, Actual, diagnosis
from drfjssp_pymoo.model.assignment import DONE, PLANNED, RUNNING, Assignment, row_text
from drfjssp_pymoo.model.checker.violation import is_before
from drfjssp_pymoo.model.dependence import Key, Precedence
from drfjssp_pymoo.model.history import ASSUMED, REPORTED, TIMED, History, PastWork
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.past.relief import meets
from drfjssp_pymoo.model.phrases import at
from drfjssp_pymoo.model.recorded import fixed_at
from drfjssp_pymoo.model.runs import ScheduledRun, group_into_runs
from drfjssp_pymoo.model.shifts import common_shift_spans
from drfjssp_pymoo.model.ticked.fixed import end_of_run, pinned_rows


class PlannedWork:
    """An instance at `now`, with the rows of its earlier plan.

    Attributes:
        rows: By key. One whose operation is gone has its old position, negated.
    """

    def __init__(
        self, instance: Instance, rows: Mapping[Key, Assignment], history: History, now: float
    ) -> None:
        self.instance, self.rows, self.history, self.now = instance, rows, history, now
        self.jobs, self.precedence = instance.jobs_by_name, Precedence(instance)
        self._capacities = {machine.name: machine.capacity for machine in instance.machines}
        self._sizes = Counter(row.batch for row in rows.values())
        self._entries = {_mark(work.row): work for work in history.work if work.is_in_plan}

    def operation(self, key: Key) -> Operation | None:
        return self.jobs[key[0]].operations[key[1] - 1] if key[1] > 0 else None

    def named(self, key: Key) -> str:
        return f"job {key[0]}, {self.jobs[key[0]].step_text(key[1] - 1)}"

    def begun(self, key: Key, row: Assignment) -> Operation:
        """Return the operation, fixed at a row that has begun."""
        return replace(self.jobs[key[0]].operations[key[1] - 1], fixed=fixed_at(row))

    def capacity(self, machine: str | None) -> float:
        return math.inf if machine is None else self._capacities.get(machine, 1)

    def size(self, key: Key) -> int:
        """Return how many operations were to share the run."""
        row = self.rows.get(key)
        return self._sizes[row.batch] if row and row.batch else 1

    def other_workers(self, key: Key) -> list[Key]:
        """Return the operations with which this one may share no worker."""
        links = self.jobs[key[0]].other_worker
        pairs = ((own, other) for own, others in enumerate(links) for other in others)
        return [(key[0], a + b + 2 - key[1]) for a, b in pairs if key[1] - 1 in (a, b)]

    def has_absentee(self, row: Assignment) -> bool:
        workers = (own for name in row.people for own in self.instance.resources_named(None, name))
        return any(meets(worker.downtime, row.start, row.end) for worker in workers)

    def pinned_runs(self, begun: Container[Key]) -> list[ScheduledRun]:
        placed = pinned_rows(self.instance).values()
        return group_into_runs(own for own in placed if (own[0].job, own[0].operation) not in begun)

    def future_runs(self, begun: Container[Key]) -> list[ScheduledRun]:
        placed = ((row, self.operation(key)) for key, row in self.rows.items() if key not in begun)
        return group_into_runs((row, operation) for row, operation in placed if operation)

    def known(self, key: Key) -> PastWork | None:
        """Return the work that the plan already had from an actual, or that was typed into it."""
        row = self.rows.get(key)
        if row is None or row.status == PLANNED:
            return None
        entry = self._entries.get(_mark(row), PastWork(row, row.status, REPORTED))
        if entry.evidence == ASSUMED:
            return None
        if is_before(self.now, time := row.end if row.status == DONE else row.start):
            raise InputError(
                f"the earlier schedule, {row_text(row)}: it is {row.status} at "
                f"{at(self.instance, time)}, after now; give a later --now, or an older schedule"
            )
        return entry._replace(row=row, outcome=row.status, is_in_plan=False)

    def assumed(self, key: Key, actual: Actual | None) -> Assignment:
        """Return a row as it went if it went as planned, but for the resources of an actual."""
        row = _with_resources(self.rows[key], actual)
        after = self.precedence.after.get(key, ())
        is_last = not any(k in self.rows and is_before(self.rows[k].start, self.now) for k in after)
        # The plan may have a later end typed into it, and the instance a longer duration.
        end = max(row.end, self._end(key, row)) if is_last and row.status != DONE else row.end
        if is_before(self.now, end):
            return replace(row, end=end if is_before(row.end, end) else row.end, status=RUNNING)
        return replace(row, status=DONE)

    def implied(self, key: Key, end_by: float) -> PastWork:
        """Return work that must be done, since what follows it began at `end_by`."""
        return self.completed(key, Actual(key[0], status=DONE), end_by)

    def completed(self, key: Key, actual: Actual, end_by: float) -> PastWork:
        """Return the work that an actual tells of. What follows it began at `end_by`."""
        known, row = self.known(key), _with_resources(self._row(key, actual), actual)
        is_same = known and actual.start in (None, known.row.start)
        if known and is_same and known.outcome == DONE and actual.status == RUNNING:
            return known  # this row was written before the one that said it is done
        start, end = self._times(key, actual, row, min(end_by, self.now))
        status = RUNNING if actual.status == RUNNING else DONE
        was_timed = known if known and is_same and known.evidence == TIMED else None
        has_end = actual.end is not None or (was_timed and was_timed.outcome == DONE)
        is_timed = (actual.start is not None or was_timed) and (has_end or status == RUNNING)
        row = replace(row, start=start, end=end, status=status)
        evidence = TIMED if is_timed else REPORTED
        if known and known.row == row and known.outcome == status:
            return known._replace(evidence=evidence)
        return PastWork(row, status, evidence, known.planned if known else None)

    def measured(self, key: Key, work: PastWork) -> PastWork:
        """Return the work with its durations. One that was planned before an edit is kept."""
        operation, row = self.operation(key), work.row
        if operation is None:  # only its row tells how long it was to take
            was = self.rows[key]
            is_told = work.planned is None and was.status == PLANNED and not was.batch
            lengths = {"planned": was.end - was.start, "worked": row.end - row.start}
            return work._replace(**lengths) if is_told else work  # type: ignore[arg-type]
        planned = (
            work.planned or operation.duration_on(row.machine, row.worker) or operation.duration
        )
        extra = (self.size(key) - 1) * operation.extra_time
        worked: float | None = row.end - row.start
        if work.evidence == TIMED and (operation.can_pause or operation.can_wait):
            due = row.start if operation.can_pause else min(row.end, row.start + planned + extra)
            resources = self.instance.resources_named(
                row.machine, row.workers[-1] if row.workers else None
            )
            there = sum(
                b - a for a, b in common_shift_spans(self.instance, resources, due, row.end)
            )
            may_have_waited = is_before(there, row.end - due)
            worked = there if operation.can_pause else None if may_have_waited else worked
        is_known = worked is not None and work.evidence == TIMED
        return work._replace(
            planned=planned, worked=round((worked or 0) - extra, 9) if is_known else None
        )

    def _row(self, key: Key, actual: Actual) -> Assignment:
        """Return the plan's row or, where there is none, one with what leaves no choice."""
        operation = self.operation(key)
        if key in self.rows or operation is None:
            return self.rows[key]
        only: dict[str, str | None] = {}
        for kind, eligible in (("machine", operation.machines), ("worker", operation.workers)):
            only[kind] = eligible[0] if len(eligible) == 1 else None
            if eligible[1:] and actual.status == RUNNING and getattr(actual, kind) is None:
                cause = f"it is running, and no earlier plan tells its {kind}"
                remedy = f"name one of {', '.join(eligible[:MAX_CHOICES])}"
                raise refusal([diagnosis(actual, kind, f"{cause}; {remedy}")])
        return Assignment(*key, only["machine"], only["worker"], 0, 0, name=operation.name)

    def _times(
        self, key: Key, actual: Actual, row: Assignment, limit: float
    ) -> tuple[float, float]:
        start, end, is_planned = actual.start, actual.end, key in self.rows
        length = row.end - row.start if is_planned else self._end(key, row) - row.start
        if actual.status == RUNNING:
            if start is None:
                start = min(row.start, self.now) if is_planned else self.now
                start = start if end is None else min(start, end)
            if end is None:
                as_planned = row.end if is_planned and start == row.start else start
                end = max(as_planned, self._end(key, replace(row, start=start, end=start + length)))
            return start, max(end, self.now)
        if start is not None and end is None:
            if is_planned and start == row.start:
                end = row.end
            else:
                end = self._end(key, replace(row, start=start, end=start + length))
            return start, max(start, min(end, limit))
        if end is None and not is_planned:  # nothing tells when it ran
            return limit, limit
        end = min(row.end, limit) if end is None else end
        if start is None:
            is_in_time = is_planned and (row.start < end or row.end == end)
            start = row.start if is_in_time else max(end - length, min(0, end))
        return start, end

    def _end(self, key: Key, row: Assignment) -> float:
        """When a run from this row's start ends by the instance, if that can tell."""
        operation = self.operation(key)
        if operation is None:
            return row.end
        if operation.duration_on(row.machine, row.worker) is None:
            return row.end if key in self.rows else row.start + operation.duration
        place = row.machine, row.worker, row.start
        return round(end_of_run(self.instance, operation, *place, self.size(key)), 9)


def _mark(row: Assignment) -> tuple[str, str, float, float]:
    """What finds a row again in the history, whatever its position is now."""
    return row.job, row.name, round(row.start, 4), round(row.end, 4)


def _with_resources(row: Assignment, actual: Actual | None) -> Assignment:
    if actual is None:
        return row
    worker = actual.worker or row.worker
    attendants = [worker or "", *row.attendants[1:]] if row.handed_over else []
    return replace(
        row,
        machine=actual.machine or row.machine,
        worker=worker,
        attendants=attendants if len(set(attendants)) > 1 else (),
        # If a helper did the work, the two have changed parts.
        helpers=[row.worker or own if own == worker else own for own in row.helpers],
    )
