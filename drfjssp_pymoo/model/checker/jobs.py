"""The rules of jobs: order, gaps, dates, and who may do which of their operations."""

from collections.abc import Iterator, Mapping, Sequence

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker.violation import Violation, is_before, on_machine, violation
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.phrases import at, length_text

Rows = Sequence[Assignment | None]
"""The rows of one job by position; None where one is missing."""

_Event = tuple[str, str, float]
"""What an operation waits for: the kind of violation if it does not, its name, and its time."""


def job_violations(instance: Instance, by_job: Mapping[str, Rows]) -> Iterator[Violation]:
    """Yield what the rows break within their jobs. Rules on a missing row are passed over."""
    awaited = {name for job in instance.jobs for name in job.after_jobs}
    ends = {name: max((row.end for row in by_job[name] if row), default=0) for name in awaited}
    incomplete = {name for name in awaited if None in by_job[name]}
    for job in instance.jobs:
        rows = by_job[job.name]
        ready: _Event = ("release", "its release", job.release)
        for name in job.after_jobs:
            if ends[name] > ready[2]:
                ready = ("after_jobs", f"the end of job {name}", ends[name])
        is_ready_known = incomplete.isdisjoint(job.after_jobs)
        for index, row in enumerate(rows):
            if row is None:
                yield Violation("missing", job.name, index + 1, None, None, "is not scheduled")
                continue
            operation, before = job.operations[index], job.predecessors[index]
            # A new start has turned any earlier release into 0, which says nothing of the past.
            is_bygone = operation.has_begun and row.start < 0 == ready[2]
            if is_before(row.start, ready[2]) and not is_bygone:
                yield _too_early(instance, row, ready)
            elif is_before(row.start, instance.now) and not operation.fixed:
                yield _too_early(instance, row, ("release", "the present", instance.now))
            has_gaps = operation.min_gap or operation.max_gap is not None
            if has_gaps and not before and is_ready_known and not is_bygone:
                yield from _gap_violations(instance, operation, row, ready)
            for earlier in before:
                other = rows[earlier]
                if other and (has_gaps or row.start < other.end):
                    event = ("precedence", f"the end of {job.step_text(earlier)}", other.end)
                    if is_before(row.start, other.end):
                        yield _too_early(instance, row, event)
                    yield from _gap_violations(instance, operation, row, event)
            if not operation.has_begun and any(job.operations[i].has_begun for i in before):
                yield from _overtaken_violations(instance, job, rows, row)
            if operation.same_worker_as or operation.other_worker_than:
                yield from _partner_violations(job, rows, row)
        if job.deadline is not None:
            yield from _deadline_violations(instance, job.deadline, rows)


def _overtaken_violations(
    instance: Instance, job: Job, rows: Rows, row: Assignment
) -> Iterator[Violation]:
    """What has not begun also waits for all that the work before it should have waited for."""
    direct = job.predecessors[row.operation - 1]
    seen, pending = set(direct), [i for i in direct if job.operations[i].has_begun]
    while pending:
        for index in sorted(set(job.predecessors[pending.pop()]) - seen):
            seen.add(index)
            pending += [index] * job.operations[index].has_begun
            if (other := rows[index]) and is_before(row.start, other.end):
                event = ("precedence", f"the end of {job.step_text(index)}", other.end)
                yield _too_early(instance, row, event)


def _starts(instance: Instance, row: Assignment) -> str:
    return f"starts{on_machine(row.machine)} at {at(instance, row.start)}"


def _too_early(instance: Instance, row: Assignment, event: _Event) -> Violation:
    kind, what, time = event
    return violation(kind, row, f"{_starts(instance, row)}, before {what} at {at(instance, time)}")


def _gap_violations(
    instance: Instance, operation: Operation, row: Assignment, event: _Event
) -> Iterator[Violation]:
    _, what, time = event
    if is_before(row.start, time):  # a violation of its own kind
        return
    if is_before(row.start, time + operation.min_gap):
        kind, gap, word = "min_gap", operation.min_gap, "no earlier than"
    elif operation.max_gap is not None and is_before(time + operation.max_gap, row.start):
        kind, gap, word = "max_gap", operation.max_gap, "by"
    else:
        return
    rule = f"its {kind} is {length_text(instance, gap)} after {what}"
    remedy = f"it must start {word} {at(instance, time + gap)}"
    yield violation(kind, row, f"{_starts(instance, row)}, but {rule}, so {remedy}")


def _partner_violations(job: Job, rows: Rows, row: Assignment) -> Iterator[Violation]:
    def broken(kind: str, index: int, worker: str | None, message: str) -> Violation:
        """The fault lies with the partner if only that can still be changed."""
        if job.operations[row.operation - 1].has_begun and not job.operations[index].has_begun:
            message = f"{job.step_text(row.operation - 1)} has begun, and {message}"
            return Violation(kind, row.job, index + 1, worker, row.start, message)
        return Violation(kind, row.job, row.operation, worker, row.start, message)

    for index in job.same_worker[row.operation - 1]:
        if (other := rows[index]) and row.worker and other.worker not in (row.worker, None):
            rule = f"same_worker_as asks for {other.worker}, who starts {job.step_text(index)}"
            cause = f"is started by {row.worker}, but {rule}"
            yield broken("same_worker_as", index, row.worker, cause)
    for index in job.other_worker[row.operation - 1]:
        if (other := rows[index]) and (both := [w for w in row.workers if w in other.workers]):
            rule = f"also attends {job.step_text(index)}, which other_worker_than forbids"
            yield broken("other_worker_than", index, both[0], f"worker {both[0]} {rule}")


def _deadline_violations(instance: Instance, deadline: float, rows: Rows) -> Iterator[Violation]:
    last = max(filter(None, rows), key=lambda row: row.end, default=None)
    if last and is_before(deadline, last.end):
        late = f"ends at {at(instance, last.end)}, after the job's deadline"
        yield violation("deadline", last, f"{late} at {at(instance, deadline)}")
