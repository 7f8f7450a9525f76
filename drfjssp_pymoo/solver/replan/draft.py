"""An instance in the making: the new input, with the rows that are to be fixed in it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.dependence import Key, key_of
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Fixed, Operation
from drfjssp_pymoo.model.runs import ScheduledRun, group_into_runs


class Draft:
    """Builds the instance again after each edit, but only the jobs that changed.

    Attributes:
        rows: What is to be fixed. Change it through `place` and `free`.
        set_ups: `Machine.set_up_at_now` by machine.
    """

    def __init__(self, given: Instance, now: float) -> None:
        self.given, self.now = given, max(now, given.now)
        self.rows: dict[Key, Assignment] = {}
        self.set_ups: dict[str, str] = {}
        self._jobs = {job.name: job for job in given.jobs}
        self._operations: dict[Key, Operation] = {}
        self._built = dict(self._jobs)
        self._stale: set[str] = set()

    def job(self, name: str) -> Job:
        return self._jobs[name]

    def operation(self, key: Key) -> Operation:
        return self._operations.get(key) or self._jobs[key[0]].operations[key[1] - 1]

    def describe(self, key: Key, operation: Operation) -> None:
        self._operations[key] = operation
        self._stale.add(key[0])

    def edit(self, key: Key, **changes: Any) -> None:
        self.describe(key, replace(self.operation(key), **changes))

    def drop_deadline(self, name: str) -> None:
        self._jobs[name] = replace(self._jobs[name], deadline=None)
        self._stale.add(name)

    def place(self, rows: Iterable[Assignment], **changes: Any) -> None:
        """Fix these rows, with these changes."""
        for row in rows:
            self.rows[key_of(row)] = replace(row, **changes) if changes else row
            self._stale.add(row.job)

    def free(self, keys: Iterable[Key]) -> None:
        for key in keys:
            del self.rows[key]
            self._stale.add(key[0])

    def runs(self) -> list[ScheduledRun]:
        return group_into_runs((row, self.operation(key)) for key, row in self.rows.items())

    def run(self, key: Key) -> ScheduledRun:
        own = self.rows[key]
        rows = [row for row in self.rows.values() if row.batch == own.batch] if own.batch else [own]
        return group_into_runs((row, self.operation(key_of(row))) for row in rows)[0]

    def instance(self) -> Instance:
        """Return the instance in which the rows are fixed, and nothing else starts before now."""
        for name in self._stale:
            self._built[name] = replace(self._jobs[name], operations=list(self._pinned(name)))
        self._stale.clear()
        machines = [replace(m, set_up_at_now=self.set_ups.get(m.name)) for m in self.given.machines]
        return replace(self.given, jobs=list(self._built.values()), machines=machines, now=self.now)

    def violations(self) -> list[Violation]:
        """Return what the rows break among themselves."""
        return [v for v in check(self.instance(), self.rows.values()) if v.kind != "missing"]

    def _pinned(self, name: str) -> Iterator[Operation]:
        for position in range(1, len(self._jobs[name].operations) + 1):
            operation, row = self.operation((name, position)), self.rows.get((name, position))
            if row is None:
                yield operation
            else:
                place = row.machine, row.worker, row.start, row.end
                yield replace(
                    operation, fixed=Fixed(*place, batch=row.batch, attendants=row.attendants)
                )
