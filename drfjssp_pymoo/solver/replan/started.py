"""Fitting the rows that have started to an input that has changed since they were planned."""

from collections.abc import Iterable
from dataclasses import replace

from drfjssp_pymoo.errors import InfeasibleError
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.dependence import Key, Precedence, key_of
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.ticked.fixed import end_of_run
from drfjssp_pymoo.solver.replan import as_it_ran
from drfjssp_pymoo.solver.replan.draft import Draft
from drfjssp_pymoo.solver.replan.relief import relieve

_WAIVED: dict[str, object] = {
    "min_gap": 0,
    "max_gap": None,
    "same_worker_as": (),
    "other_worker_than": (),
}
"""The rules that started work may have broken for good, each with the value that lifts it."""


class StartedWork:
    """Mends a draft whose rows have all started.

    Work that is still running takes its new duration, and an intervention waits or changes hands
    if it must and can. What lies in the past stays as it was.

    Attributes:
        notes: For the planner, by the operation that they are about.
    """

    def __init__(self, draft: Draft, precedence: Precedence) -> None:
        self._draft, self._precedence = draft, precedence
        self.notes: dict[Key, str] = {}
        self._by_row: set[Key] = set()
        self._may_shrink: list[ScheduledRun] = []

    def mend(self) -> Violation | None:
        """Mend every violation, or return one that only starting its run again can mend."""
        for run in self._draft.runs():
            self._reconcile(run)
        while violations := self._draft.violations():
            for violation in violations:
                if relieve(self._draft, violation, len(violations)) or self._accept(violation):
                    break
                is_ahead = (violation.time or 0) >= self._draft.now
                if violation.kind == "downtime" or (violation.kind == "shift" and is_ahead):
                    return violation
            else:
                raise _does_not_fit(violations)
        for run in self._may_shrink:
            self._shrink(run)
        return None

    def _end(self, run: ScheduledRun) -> float:
        """When a run ends by the new input. One that can wait ends no sooner than planned."""
        row, given = run.row, self._draft.given
        end = end_of_run(given, run.operation, row.machine, row.worker, row.start, len(run.members))
        return max(end, row.end) if run.operation.can_wait else end

    def _reconcile(self, run: ScheduledRun) -> None:
        draft, row = self._draft, run.row
        is_over = row.end <= draft.now
        if unfit := [member for member in run.members if not self._is_eligible(member)]:
            if not is_over:
                raise _does_not_fit(v for v in check(draft.given, unfit) if v.kind == "ineligible")
            self._keep_by_row(run)
            return
        end = self._end(run)
        if abs(end - row.end) <= 2 * TOLERANCE:
            return
        after = self._precedence.after
        is_last = not any(k in draft.rows for m in run.members for k in after.get(key_of(m), ()))
        if longer := as_it_ran.with_lost_members(draft.given, run):
            self._keep(run, longer)
            if not is_over:
                self._may_shrink.append(run)
        elif is_last and max(end, row.end) > draft.now:
            draft.place(run.members, end=end)
        elif is_over:
            self._keep_by_row(run)

    def _is_eligible(self, row: Assignment) -> bool:
        operation = self._draft.operation(key_of(row))
        workers = (row.worker, *row.attendants)
        return all(operation.duration_on(row.machine, worker) is not None for worker in workers)

    def _shrink(self, run: ScheduledRun) -> None:
        """Let a running batch that has lost members end sooner, if that changes only the future."""
        draft, keys = self._draft, list(map(key_of, run.members))
        kept = draft.run(keys[0])
        descriptions = {key: draft.operation(key) for key in keys}
        for key in keys:
            own = draft.job(key[0]).operations[key[1] - 1]
            draft.describe(key, as_it_ran.with_links_of(descriptions[key], own))
        draft.place(kept.members, end=self._end(run))
        shrunk = draft.run(keys[0])
        pairs = zip(kept.spans(), shrunk.spans(), strict=False)
        moved = [
            new
            for old, own in pairs
            for was, new in zip(old, own, strict=True)
            if new < was - TOLERANCE
        ]
        if min([shrunk.row.end, *moved]) >= draft.now and not draft.violations():
            self.notes.pop(key_of(run.row), None)
            return
        draft.place(kept.members)
        for key, description in descriptions.items():
            draft.describe(key, description)

    def _accept(self, violation: Violation) -> bool:
        """Take a violation as history, if it is."""
        draft, key = self._draft, key_of(violation)
        row, kind = draft.rows[key], violation.kind
        if kind in _WAIVED:
            draft.edit(key, **{kind: _WAIVED[kind]})
        elif kind == "deadline" and row.end <= draft.now:
            draft.drop_deadline(row.job)
        else:
            was_worked = violation.resource in row.workers and (violation.time or 0) < draft.now
            is_history = kind in ("batch", "handover", "pause") or (
                was_worked and kind in ("shift", "overlap")
            )
            if not is_history or key in self._by_row:
                return False
            self._keep_by_row(draft.run(key))
            return True
        self.notes[key] = f"{violation}. It has started, so it stays as it is"
        return True

    def _keep_by_row(self, run: ScheduledRun) -> None:
        self._by_row |= set(map(key_of, run.members))
        self._keep(run, as_it_ran.by_its_row(run, self._draft.now))

    def _keep(self, run: ScheduledRun, description: Operation) -> None:
        draft, row = self._draft, run.row
        keys = list(map(key_of, run.members))
        batch_keys = {draft.job(job).batch_key(position - 1) for job, position in keys}
        if len(keys) > 1 and not description.family and (len(batch_keys) > 1 or None in batch_keys):
            description = replace(description, family=f"batch {row.batch}")  # they did share it
        for key in keys:
            draft.describe(key, as_it_ran.with_links_of(draft.operation(key), description))
        what = f"job {row.job}, operation {row.operation}"
        self.notes[key_of(row)] = (
            f"{f'batch {row.batch} ({what})' if row.batch else what} has started and stays as it "
            "ran, although it no longer fits the input; `check` lists it unless given --now"
        )


def _does_not_fit(violations: Iterable[Violation]) -> InfeasibleError:
    remedy = "Undo that change, set can_wait for the operation, or correct the schedule."
    lines = ["work that has started no longer fits the input:", *map(str, violations), remedy]
    return InfeasibleError("\n".join(lines))
