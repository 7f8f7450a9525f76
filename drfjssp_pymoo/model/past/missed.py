"""The pins, deadlines and shared batches that the past has already broken."""

from collections.abc import Iterator

from drfjssp_pymoo.model.dependence import key_of, reachable
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.history import Waiver
from drfjssp_pymoo.model.past.begun import BegunWork
from drfjssp_pymoo.model.phrases import at
from drfjssp_pymoo.model.ticked.fixed import pinned_rows


def missed_pins(begun: BegunWork) -> Iterator[tuple[Waiver, str]]:
    """Yield a waiver, and a note for the planner, for each pinned run that cannot be kept."""
    planned = begun.planned
    again = reachable(begun.redone, planned.precedence.after)
    for row, _ in pinned_rows(planned.instance).values():
        key = key_of(row)
        waiver = Waiver(*key, "fixed", row.start)
        has_passed = row.start < planned.now - TOLERANCE and key in planned.rows
        is_missed = has_passed or key in again or waiver in planned.history.waivers
        if is_missed and key not in begun.work:
            fixed = f"is planned again although it is fixed at {at(planned.instance, row.start)}"
            yield waiver, f"{planned.named(key)} {fixed}. That cannot be kept, so it is dropped"


def missed_batches(begun: BegunWork) -> Iterator[tuple[Waiver, str]]:
    """Yield the same for each `same_batch_as` whose jobs can no longer all come together."""
    planned, work = begun.planned, begun.work
    for keys in begun.runs(key for key in work if key[1] > 0):
        followers = {
            (name, index + 1): planned.jobs[name].batch_key(index)
            for name, position in keys
            for index, partners in enumerate(planned.jobs[name].links["same_batch_as"])
            if position - 1 in partners and (name, index + 1) not in work
        }
        left = [
            {job.batch_key(i) for i in range(len(job.operations)) if (job.name, i + 1) not in work}
            for job in map(planned.jobs.__getitem__, dict(keys))
        ]
        for key, batch_key in followers.items() if left[1:] else ():
            if batch_key is None or not all(batch_key in own for own in left):
                apart = "can no longer run with all the jobs that same_batch_as asks for"
                yield (
                    Waiver(*key, "same_batch_as"),
                    f"{planned.named(key)} {apart}, so it is dropped",
                )


def missed_deadlines(begun: BegunWork) -> Iterator[tuple[Waiver, str]]:
    """Yield the same for each job that has work left after its deadline."""
    planned = begun.planned
    for job in planned.instance.jobs:
        if job.deadline is None:
            continue
        work = [begun.work.get((job.name, index + 1)) for index in range(len(job.operations))]
        latest = max([planned.now, *(own.row.end for own in work if own)])
        waiver = Waiver(job.name, None, "deadline", job.deadline)
        if not all(work) and (latest > job.deadline or waiver in planned.history.waivers):
            missed = f"job {job.name} has missed its deadline, {at(planned.instance, job.deadline)}"
            yield waiver, f"{missed}, so it is dropped; give it another if it has one"
