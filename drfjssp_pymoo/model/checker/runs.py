"""The rules of a single run: its mode, its length, its members and its fixed place."""

from collections.abc import Iterable, Iterator, Sequence

from drfjssp_pymoo.model.assignment import Assignment, row_text
from drfjssp_pymoo.model.checker.shifts import Roster
from drfjssp_pymoo.model.checker.violation import Violation, is_before, on_machine, violation
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.limits import MAX_WEEKS
from drfjssp_pymoo.model.operations import Fixed, Operation
from drfjssp_pymoo.model.phrases import at, length_text
from drfjssp_pymoo.model.runs import ScheduledRun


class RunRules:
    """Checks each run on its own."""

    def __init__(self, instance: Instance, roster: Roster) -> None:
        self._instance, self._roster = instance, roster
        self._jobs = instance.jobs_by_name
        self._fixed_batches: dict[str, ScheduledRun] = {}

    def violations(self, runs: Iterable[ScheduledRun]) -> Iterator[Violation]:
        for run in runs:
            row, operation = run.row, run.operation
            if any(self._operation(member).has_begun for member in run.members):
                yield from self._past_violations(run)
                continue
            if len(run.members) > 1:
                yield from self._batch_violations(run)
            elif (
                run.duration is None
                or operation.fixed
                or (row.attendants or row.helpers or operation.helpers)
            ):
                yield from self._member_violations(run, row, operation)
            if run.duration is None:
                continue
            if operation.can_pause and run.duration > 0:
                yield from self._pause_violations(run, run.duration)
            elif is_before(row.end, end := row.start + run.duration) or (
                is_before(end, row.end) and not operation.can_wait
            ):
                yield self._wrong_length(run, run.duration)

    def _at(self, time: float) -> str:
        return at(self._instance, time)

    def _operation(self, row: Assignment) -> Operation:
        return self._jobs[row.job].operations[row.operation - 1]

    def _past_violations(self, run: ScheduledRun) -> Iterator[Violation]:
        """How long work took breaks no rule, and nor does a resource that was not recorded."""
        first = run.members[0]
        for row in run.members:
            operation = self._operation(row)
            if not operation.has_begun:
                yield violation("batch", row, f"cannot join batch {row.batch}, which has begun")
                continue
            if operation.fixed and not _same_place(row, operation.fixed, operation.fixed.end or 0):
                where = (
                    f"{on_machine(operation.fixed.machine)} at {self._at(operation.fixed.start)}"
                )
                yield violation("fixed", row, f"has begun{where}, which cannot be changed")
            elif not _same_place(row, first, first.end) or row.end < row.start:
                yield violation("fixed", row, f"has begun in batch {row.batch}, at another place")
            is_known = (row.machine or not operation.machines) and (
                row.worker or not operation.workers
            )
            if is_known and operation.duration_on(row.machine, row.worker) is None:
                yield self._ineligible(row, operation, row.worker)
            if row.handed_over and not operation.handover:
                changed = f"changes hands ({', then '.join(dict.fromkeys(row.workers))})"
                yield violation("handover", row, f"{changed}, although it has no handover")
            if row.helpers and (cause := _helpers_error(row, operation)):
                yield violation("helpers", row, cause)
        if len(run.members) > (most := self._operation(first).max_batch):
            many = f"batch {first.batch} has {len(run.members)} members"
            yield violation("batch", first, f"{many}, but max_batch is {most}")

    def _member_violations(
        self, run: ScheduledRun, row: Assignment, operation: Operation
    ) -> Iterator[Violation]:
        for worker in dict.fromkeys((row.worker, *row.attendants)):
            if operation.duration_on(row.machine, worker) is None:
                yield self._ineligible(row, operation, worker)
        if row.attendants and (cause := _attendants_error(row, operation)):
            yield violation("handover", row, cause)
        if cause := _helpers_error(row, operation):
            yield violation("helpers", row, cause)
        if operation.fixed and (cause := self._fixed_error(run, row, operation.fixed)):
            yield violation("fixed", row, cause)

    def _ineligible(self, row: Assignment, operation: Operation, worker: str | None) -> Violation:
        where = "no machine" if row.machine is None else f"machine {row.machine}"
        who = "no worker" if worker is None else f"worker {worker}"
        allowed = f"machines {'|'.join(operation.machines) or 'none'}"
        allowed += f", workers {'|'.join(operation.workers) or 'none'}"
        pair = f"{where} with {who} at {self._at(row.start)}"
        return violation("ineligible", row, f"{pair} is not eligible (it takes {allowed})")

    def _fixed_error(self, run: ScheduledRun, row: Assignment, fixed: Fixed) -> str | None:
        end = row.end if fixed.end is None else fixed.end
        if not _same_place(row, fixed, end):
            return f"is fixed{on_machine(fixed.machine)} at {self._at(fixed.start)}"
        if fixed.batch and self._fixed_batches.setdefault(fixed.batch, run) is not run:
            return f"is fixed in batch {fixed.batch}; give its members one label"
        for other in run.members:
            theirs = self._operation(other).fixed
            if other is not row and not (fixed.batch and theirs and theirs.batch == fixed.batch):
                return f"is fixed, so {row_text(other)} cannot join its run"
        return None

    def _batch_violations(self, run: ScheduledRun) -> Iterator[Violation]:
        first, size = run.row, len(run.members)
        batch = f"batch {first.batch}"
        key = self._jobs[first.job].batch_key(first.operation - 1)
        for row in run.members:
            operation = self._operation(row)
            yield from self._member_violations(run, row, operation)
            if not _same_place(row, first, first.end):
                shared = "the members of a batch share machine, workers, start and end"
                cause = f"is in {batch} but not with {row_text(first)}; {shared}"
            elif operation.max_batch == 1:
                cause = f"is in {batch}, but its max_batch is 1, so it runs alone"
            elif row is first:
                too_many = f"{batch} has {size} members, but max_batch is {operation.max_batch}"
                cause = too_many if size > operation.max_batch else ""
            elif key is None or self._jobs[row.job].batch_key(row.operation - 1) != key:
                needed = "one family or, without a family, the same product and position"
                cause = f"cannot share {batch} with {row_text(first)}; members have {needed}"
            else:
                cause = ""
            if cause:
                yield violation("batch", row, cause)

    def _wrong_length(self, run: ScheduledRun, duration: float) -> Violation:
        row, size = run.row, len(run.members)
        lasts = f"lasts {length_text(self._instance, row.end - row.start)}{on_machine(row.machine)}"
        takes = f"a batch of {size} takes" if size > 1 else "takes"
        end = self._at(row.start + duration)
        needs = f"{takes} {length_text(self._instance, duration)}, so it should end at {end}"
        return violation("duration", row, f"{lasts} from {self._at(row.start)}, but {needs}")

    def _pause_violations(self, run: ScheduledRun, duration: float) -> Iterator[Violation]:
        row, instance = run.row, self._instance
        if row.end - row.start > MAX_WEEKS * instance.week:
            yield violation("pause", row, f"stretches over more than {MAX_WEEKS:,} weeks")
            return
        resources = instance.resources_named(row.machine, row.worker)
        spans = self._roster.on_shift(resources, row.start, row.end)
        pieces = [(start, end) for start, end in spans if is_before(start, end)]
        worked = sum(end - start for start, end in spans)
        if _differ(row.start + worked, row.start + duration):
            between = f"between {self._at(row.start)} and {self._at(row.end)}"
            has = f"has {length_text(self._instance, worked)} on shift {between}"
            yield violation(
                "duration", row, f"{has}, but takes {length_text(self._instance, duration)}"
            )
        elif pieces and is_before(row.start, pieces[0][0]):
            start = f"starts off shift at {self._at(row.start)}"
            yield violation("pause", row, f"{start}; start it at {self._at(pieces[0][0])}")
        elif pieces and is_before(pieces[-1][1], row.end):
            end = f"ends off shift at {self._at(row.end)}"
            yield violation("pause", row, f"{end}; its work is done at {self._at(pieces[-1][1])}")


def _attendants_error(row: Assignment, operation: Operation) -> str | None:
    listed, needed = "|".join(row.attendants), len(operation.attendance) or 1
    if len(row.attendants) != needed:
        return f"attendants {listed} must name one worker for each of its {needed} interventions"
    if row.attendants[0] != row.worker:
        return f"attendants {listed} must begin with its worker, {row.worker}"
    if row.handed_over and not operation.handover:
        return f"has the attendants {listed}, but without handover one worker does all"
    return None


def _helpers_error(row: Assignment, operation: Operation) -> str | None:
    if len(row.helpers) != len(operation.helpers):
        has = f"has the helpers {'|'.join(row.helpers)}" if row.helpers else "has no helpers"
        return f"{has}, but needs {len(operation.helpers) or 'none'}"
    for number, (helper, role) in enumerate(zip(row.helpers, operation.helpers, strict=True), 1):
        if helper not in role:
            return f"{helper} is not eligible as helper {number} (it takes {'|'.join(role)})"
        if row.people.count(helper) > 1:
            return f"{helper} helps and has another part in it too, but its people must all differ"
    return None


def _same_place(row: Assignment, other: Assignment | Fixed, end: float) -> bool:
    return (
        (row.machine, row.worker) == (other.machine, other.worker)
        and _handed_over(row.attendants) == _handed_over(other.attendants)
        and sorted(row.helpers) == sorted(other.helpers)
        and not (_differ(row.start, other.start) or _differ(row.end, end))
    )


def _handed_over(attendants: Sequence[str]) -> Sequence[str]:
    return attendants if len(set(attendants)) > 1 else ()


def _differ(first: float, second: float) -> bool:
    return is_before(first, second) or is_before(second, first)
