"""Operations that describe a run as it went, where the input now says otherwise."""

from dataclasses import replace

from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.rules import rules_of
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.shifts import common_shift_spans


def with_lost_members(instance: Instance, run: ScheduledRun) -> Operation | None:
    """Describe a batch that took longer for members that it no longer has; None if it is not one.

    The result holds for the run's `operation`. Its interventions stay where they were.
    """
    row, operation = run.row, run.operation
    if run.duration is None or operation.extra_time == 0 or operation.can_wait:
        return None
    resources = instance.resources_named(row.machine, row.worker) if operation.can_pause else []
    worked = sum(b - a for a, b in common_shift_spans(instance, resources, row.start, row.end))
    lost = round((worked - run.duration) / operation.extra_time)
    fits = abs(run.duration + lost * operation.extra_time - worked) <= 2 * TOLERANCE
    if not (fits and 0 < lost <= operation.max_batch - len(run.members)):
        return None
    whole = replace(run, members=[row] * (len(run.members) + lost), duration=worked)
    spans = [(a - row.start, b - row.start) for a, b in whole.spans()]
    attendance = [] if operation.is_attended_throughout else spans
    return _in_one_mode(run, duration=worked, attendance=attendance)


def by_its_row(run: ScheduledRun, now: float) -> Operation:
    """Describe a run by its row alone, with no claim on its workers before now."""
    row, spans = run.row, run.spans()
    is_ahead = [now < end <= row.end + TOLERANCE for _, end in spans]
    attendance = [
        (max(start, now) - row.start, end - row.start) if ahead else (0, 0)
        for (start, end), ahead in zip(spans, is_ahead, strict=True)
    ]
    if row.attendants and len(attendance) != len(row.attendants):
        attendance = [(0, 0)] * len(row.attendants)
    return _in_one_mode(
        run,
        duration=row.end - row.start,
        attendance=(attendance or [(0, 0)]) if row.workers else [],
        handover=len(set(row.workers)) > 1,
        can_pause=False,
    )


def _in_one_mode(run: ScheduledRun, **work: object) -> Operation:
    row, operation = run.row, run.operation
    return replace(
        operation,
        machines=[] if row.machine is None else [row.machine],
        workers=row.workers,
        modes=(),
        fixed=None,
        can_wait=False,
        extra_time=0,
        max_batch=max(operation.max_batch, len(run.members)),
        **work,  # type: ignore[arg-type]
    )


def with_links_of(member: Operation, description: Operation) -> Operation:
    """Return the description of a run for one of its members, which keeps its place in its job."""
    kept = [name for name, rule in rules_of(Operation).items() if not rule.shared_by_batch]
    return replace(description, **{field: getattr(member, field) for field in ("name", *kept)})
