"""The pins and deadlines that the past has already broken."""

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
