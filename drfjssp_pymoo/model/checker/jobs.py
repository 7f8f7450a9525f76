"""The rules of jobs: order, gaps, dates, and what their operations must have in common."""

from collections.abc import Iterator, Mapping, Sequence

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker.violation import Violation, is_before, on_machine, violation
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import AT_RELEASE, Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.phrases import at, length_text
from drfjssp_pymoo.model.runs import ScheduledRun

Rows = Sequence[Assignment | None]
"""The rows of one job by position; None where one is missing."""

_Event = tuple[str, str, float]
"""What an operation waits for: the kind of violation if it does not, its name, and its time."""


def job_violations(
    instance: Instance, by_job: Mapping[str, Rows], runs: Sequence[ScheduledRun]
) -> Iterator[Violation]:
    """Yield what the rows break within their jobs. Rules on a missing row are passed over."""
    awaited = {name for job in instance.jobs for name in job.after_jobs}
    ends = {name: max((row.end for row in by_job[name] if row), default=0) for name in awaited}
    incomplete = {name for name in awaited if None in by_job[name]}
    batches = {run.row.batch: {row.job for row in run.members} for run in runs if run.row.batch}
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
            if operation.max_gap_from:
                yield from _distant_gap_violations(instance, job, rows, row)
            has_partners = operation.same_worker_as or operation.other_worker_than
            if has_partners or operation.same_machine_as or operation.same_batch_as:
                yield from _partner_violations(job, rows, row, batches)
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
    time, most = event[2], None if operation.max_gap_from else operation.max_gap
    if is_before(row.start, time):  # a violation of its own kind
        return
    if is_before(row.start, time + operation.min_gap):
        yield _wrong_gap(instance, row, event, "min_gap", operation.min_gap)
    elif most is not None and is_before(time + most, row.start):
        yield _wrong_gap(instance, row, event, "max_gap", most)


def _distant_gap_violations(
    instance: Instance, job: Job, rows: Rows, row: Assignment
) -> Iterator[Violation]:
    """The `max_gap` of an operation that says what it counts from."""
    operation, events = job.operations[row.operation - 1], list[_Event]()
    for index in job.links["max_gap_from"][row.operation - 1]:
        if index == AT_RELEASE:
            events.append(("max_gap", "its release", job.release))
        elif other := rows[index]:
            events.append(("max_gap", f"the end of {job.step_text(index)}", other.end))
    first, most = min(events, key=lambda event: event[2], default=None), operation.max_gap or 0
    if first and is_before(first[2] + most, row.start):
        yield _wrong_gap(instance, row, first, "max_gap", most)


def _wrong_gap(
    instance: Instance, row: Assignment, event: _Event, kind: str, gap: float
) -> Violation:
    (_, what, time), word = event, "by" if kind == "max_gap" else "no earlier than"
    rule = f"its {kind} is {length_text(instance, gap)} after {what}"
    remedy = f"it must start {word} {at(instance, time + gap)}"
    return violation(kind, row, f"{_starts(instance, row)}, but {rule}, so {remedy}")


def _partner_violations(
    job: Job, rows: Rows, row: Assignment, batches: Mapping[str, set[str]]
) -> Iterator[Violation]:
    def broken(kind: str, index: int, resource: str | None, message: str) -> Violation:
        """The fault lies with the partner if only that can still be changed."""
        if job.operations[row.operation - 1].has_begun and not job.operations[index].has_begun:
            message = f"{job.step_text(row.operation - 1)} has begun, and {message}"
            return Violation(kind, row.job, index + 1, resource, row.start, message)
        return Violation(kind, row.job, row.operation, resource, row.start, message)

    for index in job.same_worker[row.operation - 1]:
        if (other := rows[index]) and row.worker and other.worker not in (row.worker, None):
            rule = f"same_worker_as asks for {other.worker}, who starts {job.step_text(index)}"
            cause = f"is started by {row.worker}, but {rule}"
            yield broken("same_worker_as", index, row.worker, cause)
    for index in job.other_worker[row.operation - 1]:
        if (other := rows[index]) and (both := [w for w in row.people if w in other.people]):
            rule = f"also attends {job.step_text(index)}, which other_worker_than forbids"
            yield broken("other_worker_than", index, both[0], f"worker {both[0]} {rule}")
    for index in job.links["same_machine_as"][row.operation - 1]:
        if (other := rows[index]) and row.machine and other.machine not in (row.machine, None):
            rule = f"same_machine_as asks for {other.machine}, which does {job.step_text(index)}"
            yield broken("same_machine_as", index, row.machine, f"is on {row.machine}, but {rule}")
    for index in job.links["same_batch_as"][row.operation - 1]:
        if other := rows[index]:
            own, theirs = (batches.get(each.batch or "", {job.name}) for each in (row, other))
            if own != theirs:
                odd = min(own ^ theirs)
                cause = f"runs {'with' if odd in own else 'without'} job {odd}"
                rule = f"same_batch_as asks for the jobs that share {job.step_text(index)}"
                yield broken("same_batch_as", index, row.machine, f"{cause}, but {rule}")


def _deadline_violations(instance: Instance, deadline: float, rows: Rows) -> Iterator[Violation]:
    last = max(filter(None, rows), key=lambda row: row.end, default=None)
    if last and is_before(deadline, last.end):
        late = f"ends at {at(instance, last.end)}, after the job's deadline"
        yield violation("deadline", last, f"{late} at {at(instance, deadline)}")
