"""Other times and other workers for an intervention of a running operation."""

from collections.abc import Iterator
from typing import Any

from drfjssp_pymoo.model.checker import Violation
from drfjssp_pymoo.model.dependence import key_of
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.shifts import shift_spans
from drfjssp_pymoo.solver.replan.draft import Draft


def relieve(draft: Draft, violation: Violation, n_violations: int) -> bool:
    """Hand an intervention over, or put off the last, if that leaves fewer violations."""
    if violation.kind not in ("downtime", "shift", "overlap"):
        return False
    run = draft.run(key_of(violation))
    for changes in _alternatives(draft, run, violation):
        draft.place(run.members, **changes)
        if len(draft.violations()) < n_violations:
            return True
    draft.place(run.members)
    return False


def _alternatives(
    draft: Draft, run: ScheduledRun, violation: Violation
) -> Iterator[dict[str, Any]]:
    """Yield changes to the run's rows, those that end soonest first."""
    row, operation, interventions = run.row, run.operation, run.interventions()
    planned = [intervention.worker for intervention in interventions]
    last = len(planned) - 1

    def others(index: int) -> list[str]:
        if not operation.handover or index == 0:
            return []
        eligible = (
            w for w in operation.workers if operation.duration_on(row.machine, w) is not None
        )
        return [worker for worker in eligible if worker != planned[index]]

    def attendants(index: int, worker: str) -> list[str]:
        workers = [*planned[:index], worker, *planned[index + 1 :]]
        return workers if len(set(workers)) > 1 else []

    for index, (worker, start, _) in enumerate(interventions):
        if worker == violation.resource and start >= draft.now:
            yield from ({"attendants": attendants(index, other)} for other in others(index))
    if not (operation.can_wait and interventions):
        return
    arrival = interventions[last].start
    if arrival < draft.now and violation.kind != "downtime":  # who was away cannot have done it
        return
    chances = [(time, planned[last]) for time in _openings(draft, run, planned[last], arrival)]
    for other in others(last):  # nobody takes over in the past
        times = {draft.now, *_openings(draft, run, other, arrival)}
        chances += [(time, other) for time in times if time >= draft.now]
    for time, worker in sorted(chances):
        if time > arrival:
            yield {"end": row.end + time - arrival, "attendants": attendants(last, worker)}


def _openings(draft: Draft, run: ScheduledRun, name: str, after: float) -> set[float]:
    """When a worker may become free: after absences and other work, and as shifts begin."""
    given = draft.given
    (worker,) = given.resources_named(None, name)
    returns = {after, *(end for _, end in worker.downtime if end > after)}
    times = {a for t in returns for a, _ in shift_spans(given, worker, t, t + given.week)}
    times |= {start for start, _ in worker.dated_shifts}
    for other in draft.runs():
        if name in other.row.workers and key_of(other.row) not in map(key_of, run.members):
            times |= {end for who, _, end in other.interventions() if who == name}
    return times
