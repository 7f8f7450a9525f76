"""What has begun by now: as recorded, or else as planned where that was possible."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter
from typing import Any

from drfjssp_pymoo.model.actuals import FAILED, NOT_STARTED
from drfjssp_pymoo.model.assignment import DONE, PLANNED, RUNNING, Assignment, row_text
from drfjssp_pymoo.model.checker.violation import is_before
from drfjssp_pymoo.model.dependence import Key, reachable
from drfjssp_pymoo.model.history import ASSUMED, REPEATED, REPORTED, RESTARTED, PastWork
from drfjssp_pymoo.model.past.completion import PlannedWork
from drfjssp_pymoo.model.past.records import Listed
from drfjssp_pymoo.model.past.relief import Relief, meets
from drfjssp_pymoo.model.phrases import at
from drfjssp_pymoo.model.resources import Resource, Tool, resource_text
from drfjssp_pymoo.model.runs import ScheduledRun, group_into_runs


class BegunWork:
    """Decides on each operation. Keys with a negative position are rows that are gone.

    Attributes:
        work: What stands. The rows have the plan's batch labels, even where a batch fell apart.
        attempts: What had begun and must be done again, with the reason as its outcome.
        notes: For the planner.
    """

    def __init__(
        self, planned: PlannedWork, listed: Mapping[Key, Listed], *, assumes_plan: bool
    ) -> None:
        self.planned, self._listed, self._assumes_plan = planned, listed, assumes_plan
        self._instance, self._plan, self._now = planned.instance, planned.rows, planned.now
        self._precedence = planned.precedence
        self._order = [*TopologicalSorter(self._precedence.before).static_order()]
        self._order += [key for key in self._plan if key[1] < 0]
        self.work: dict[Key, PastWork] = {}
        self.attempts: list[tuple[Key, PastWork]] = []
        self.notes: list[str] = []
        failed = self._take_records()
        self._assume_the_rest()
        for key in failed:
            self.redo([key], FAILED)
        self._relieve_and_restart()

    @property
    def redone(self) -> dict[Key, str]:
        """The operations that had begun and must begin again, each with the reason."""
        return {key: own.outcome for key, own in self.attempts if key not in self.work}

    def redo(self, keys: Sequence[Key], reason: str) -> None:
        """Send work back to be planned again, with what had followed from it."""
        keys = [key for key in keys if key in self.work]
        start = min((self.work[key].row.start for key in keys), default=0)
        for key in sorted(reachable(keys, self._precedence.after) & self.work.keys()):
            if key in keys or not is_before(self.work[key].row.start, start):
                self.take_back(key, reason if key in keys or reason == RESTARTED else REPEATED)

    def take_back(self, key: Key, reason: str) -> None:
        """Send one operation back to be planned again."""
        self.attempts.append((key, self.work.pop(key)._replace(outcome=reason)))

    def runs(self, keys: Iterable[Key]) -> list[list[Key]]:
        """Return the members of each run, the largest first."""
        members = defaultdict(list)
        for key in keys:
            row = self.work[key].row
            place = row.machine, row.worker, row.handed_over, row.start, row.end, row.status
            members[self._sharing(key, row), place, row.helpers].append(key)
        return sorted(members.values(), key=len, reverse=True)

    def _sharing(self, key: Key, row: Assignment) -> Hashable:
        """What operations in one place must also have in common to have been one run."""
        job, is_sole = self.planned.jobs.get(key[0]), self.planned.capacity(row.machine) == 1
        batch_key = job.batch_key(key[1] - 1) if job and key[1] > 0 else None
        if batch_key is not None and is_sole and row.end > row.start:
            return "key", batch_key
        return row.batch or key

    def _take_records(self) -> list[Key]:
        """Take what is recorded, and what that implies. Return what has failed, as yet standing."""
        failed, planned = [], self.planned
        # By operation: when a successor really began, and when it was to begin.
        limits: dict[Key, tuple[float, float]] = {}
        for key in reversed(self._order):
            failures, latest = self._listed.get(key, Listed())
            known, row = planned.known(key), self._plan.get(key)
            end_by, was_due = limits.get(key, (math.inf, math.inf))
            tries = [planned.completed(key, own, end_by) for own in failures]
            if latest and latest.status in (DONE, RUNNING):
                self.work[key] = planned.completed(key, latest, end_by)
            elif tries:
                self.work[key] = tries.pop()
                failed.append(key)
            elif latest and latest.status == NOT_STARTED:
                if known:
                    self.notes.append(
                        f"{row_text(known.row)} was {known.outcome} in the earlier plan, but is "
                        "listed as not started, so it is planned again; if that row is out of "
                        "date, delete it"
                    )
            elif end_by < math.inf and (row.start <= was_due if row else not self._plan):
                is_settled = known and known.outcome == DONE
                self.work[key] = known if known and is_settled else planned.implied(key, end_by)
            elif known:
                self.work[key] = self._carried(known)
            self.attempts += [(key, own._replace(outcome=FAILED)) for own in tries]
            if key in self.work and not known:
                starts = (own.row.start for own in (self.work[key], *tries))
                end_by, was_due = min(end_by, *starts), row.start if row else was_due
            for earlier in self._precedence.before.get(key, ()) if end_by < math.inf else ():
                other = limits.get(earlier, (math.inf, -math.inf))
                limits[earlier] = min(end_by, other[0]), max(was_due, other[1])
        return failed

    def _carried(self, known: PastWork) -> PastWork:
        """Work that an earlier actual told of. If it was running, it has gone on as expected."""
        if known.outcome == DONE or is_before(self._now, known.row.end):
            return known
        if self._assumes_plan:
            return PastWork(replace(known.row, status=DONE), DONE, REPORTED, known.planned)
        return known._replace(row=replace(known.row, end=self._now))

    def _assume_the_rest(self) -> None:
        rank = {key: index for index, key in enumerate(self._order)}
        held: dict[str | None, list[Assignment]] = defaultdict(list)
        for work in [*self.work.values(), *(own for _, own in self.attempts)]:
            held[work.row.machine].append(work.row)
        relief = Relief(self._instance, self._now)
        for key in sorted(self._plan, key=lambda key: (self._plan[key].start, rank[key])):
            row, latest = self._plan[key], self._listed.get(key, Listed()).latest
            is_due = is_before(row.start, self._now) or (
                row.status != PLANNED and row.start <= self._now
            )
            is_open = key not in self.work and not (latest and latest.status)
            # A complete export has no word on the jobs that have left it.
            if not (is_due and is_open and (self._assumes_plan or key[1] < 0)):
                continue
            row = self.planned.assumed(key, latest)
            if self._was_possible(key, row, held[row.machine]):
                self.work[key] = PastWork(row, row.status, ASSUMED)
                if key[1] > 0 and self.planned.has_absentee(row):
                    self._relieve([key], relief, only_waits=True)
                held[row.machine].append(self.work[key].row)

    def _was_possible(self, key: Key, row: Assignment, on_machine: Sequence[Assignment]) -> bool:
        job = self.planned.jobs.get(key[0])
        if job and job.release > 0 and is_before(row.start, job.release):
            return False
        resources = [*self._instance.resources_named(row.machine, row.worker), *self._tools(key)]
        resources += [r for name in row.helpers for r in self._instance.resources_named(None, name)]
        if any(
            a <= row.start and is_before(row.start, b) for r in resources for a, b in r.downtime
        ):
            operation = self.planned.operation(key)
            first = operation.attendance[0] if operation and operation.attendance else None
            is_needed = first is None or first[0] == 0 < first[1]
            if is_needed and row.end > row.start:
                return False
        return self._has_room(row, on_machine) and self._was_ready(key, row)

    def _tools(self, key: Key) -> list[Tool]:
        operation = self.planned.operation(key)
        return [tool for tool in self._instance.tools if operation and tool.name in operation.tools]

    def _has_room(self, row: Assignment, on_machine: Sequence[Assignment]) -> bool:
        rivals = {
            (own.batch or index, own.start, own.end)
            for index, own in enumerate(on_machine if row.machine else ())
            if is_before(max(own.start, row.start), min(own.end, row.end))
            and not (own.batch and own.batch == row.batch)
        }
        times = (max(start, row.start) for _, start, _ in rivals)
        loads = (sum(start <= time < end for _, start, end in rivals) for time in times)
        return max(loads, default=0) < self.planned.capacity(row.machine)

    def _was_ready(self, key: Key, row: Assignment) -> bool:
        """Predecessors that are new, or that the plan had put later, held nothing up."""
        for earlier in self._precedence.before.get(key, ()):
            planned = self._plan.get(earlier)
            if planned is None or is_before(row.start, planned.start):
                is_over = self._was_ready(earlier, row)
            else:
                work = self.work.get(earlier)
                is_over = work is not None and not is_before(row.start, work.row.end)
            if not is_over:
                return False
        return True

    def _scheduled(self, keys: Sequence[Key]) -> ScheduledRun:
        row, operation = (
            self.work[keys[0]].row,
            self.planned.begun(keys[0], self.work[keys[0]].row),
        )
        size = max(len(keys), self.planned.size(keys[0]))
        return group_into_runs([(replace(row, batch="all"), operation)] * size)[0]

    def _relieve(self, keys: Sequence[Key], relief: Relief, *, only_waits: bool = False) -> None:
        run, operation = self._scheduled(keys), self.planned.operation(keys[0])
        latest = self._listed.get(keys[0], Listed()).latest
        if operation is None or (only_waits and run.row.end > self._now):
            return
        barred = {
            worker
            for key in keys
            for partner in self.planned.other_workers(key)
            if partner in self.work
            for worker in self.work[partner].row.people
        }
        row = relief.relieved(run, operation, barred, may_wait=not latest or latest.end is None)
        if (row.end, row.handed_over, row.helpers) == (
            run.row.end,
            run.row.handed_over,
            run.row.helpers,
        ):
            return
        people: Any = {"attendants": row.attendants, "helpers": row.helpers}
        status = RUNNING if row.end > self._now else self.work[keys[0]].row.status
        for key in keys:
            own = replace(self.work[key].row, end=row.end, status=status, **people)
            self.work[key] = self.work[key]._replace(row=own, outcome=status)
        finishers = ((each.workers[-1], *each.helpers) for each in (run.row, row))
        self.notes += [
            f"{row_text(own)}: {old} cannot finish it, so {new} does; tell {new}"
            for old, new in zip(*finishers, strict=True)
            if old != new
        ]

    def _relieve_and_restart(self) -> None:
        present = [key for key in self.work if key[1] > 0]
        running = self.runs(key for key in present if self.work[key].outcome == RUNNING)
        # Who was told first keeps their time.
        running.sort(key=lambda keys: (self.work[keys[0]].evidence != ASSUMED, keys))
        taken, planned = self.planned.pinned_runs(self.work), self.planned.future_runs(self.work)
        others = [self._scheduled(keys) for keys in running]
        for index in reversed(range(len(running))):
            rest = [*taken, *others[:index], *others[index + 1 :]]
            self._relieve(running[index], Relief(self._instance, self._now, rest, planned))
            others[index] = self._scheduled(running[index])
        for keys in self.runs(present):
            if keys[0] in self.work and (cause := self._hindrance(keys)):
                self._restart(keys, cause)

    def _hindrance(self, keys: Sequence[Key]) -> str:
        """Say which downtime stops a run. Recorded work can only be stopped from now on."""
        work = self.work[keys[0]]
        if work.evidence != ASSUMED and work.outcome == DONE:
            return ""
        since, row = -math.inf if work.evidence == ASSUMED else self._now, work.row
        named, start = self._instance.resources_named, max(since, row.start)
        uses: list[tuple[Resource | Tool, float, float]]
        uses = [(own, start, row.end) for own in (*named(row.machine, None), *self._tools(keys[0]))]
        for name, a, b in self._scheduled(keys).attendance() if work.outcome == RUNNING else ():
            uses += [(worker, max(self._now, a), b) for worker in named(None, name)]
        for resource, start, end in uses:
            for span in (span for span in resource.downtime if meets([span], start, end)):
                time = at(self._instance, max(start, span[0]))
                return f"{row_text(row)}: {resource_text(resource)} has downtime at {time}"
        return ""

    def _restart(self, keys: Sequence[Key], cause: str) -> None:
        if any(self._listed.get(key, Listed()).latest for key in keys):
            stands = "It is listed as running, so it stays; if it cannot go on, list it as failed"
            self.notes.append(f"{cause}. {stands}")
            return
        what = f"Batch {self.work[keys[0]].row.batch}" if keys[1:] else "It"
        self.notes.append(
            f"{cause}. {what} had started, so it is planned again from its beginning; if it "
            "was finished after all, list it as done"
        )
        self.redo(keys, RESTARTED)
