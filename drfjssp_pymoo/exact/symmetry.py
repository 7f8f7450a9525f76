"""Identical jobs. Making them start in order spares the solver every other permutation."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from drfjssp_pymoo.bounds.job_costs import terms
from drfjssp_pymoo.exact.outcome import Placements
from drfjssp_pymoo.exact.time_windows import (
    by_job,
    duration_of,
    durations,
    gains_by_waiting,
    last_takes_time,
)
from drfjssp_pymoo.model.features import BASIC
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import Placement, TickedInstance, TickedOperation


class IdenticalJobs(NamedTuple):
    """Some optimal schedule starts the first `n_ordered` operations of these jobs in job order."""

    jobs: list[int]
    n_ordered: int


def identical_jobs(ticked: TickedInstance, objectives: Sequence[str]) -> list[IdenticalJobs]:
    """Return the groups of jobs that neither a rule nor one of the objectives tells apart."""
    is_basic = ticked.features <= BASIC
    awaited = {number for job in ticked.jobs for number in job.after_jobs}
    arcs = defaultdict(list)
    for arc in ticked.arcs:  # by position in the job, so that those of two jobs can be equal
        own = ticked.operations_of[number := ticked.job_of[arc.after]]
        before = tuple(other - own.start for other in arc.before if other in own)
        arcs[number].append(arc._replace(before=before, after=arc.after - own.start))
    groups = defaultdict(list)
    for number, job in enumerate(ticked.jobs):
        dated = tuple(terms(name, job) for name in objectives if TRAITS[name].over_jobs)
        rules = None if is_basic else (replace(job, due=None, weight=0), *arcs[number])
        if number not in awaited:
            groups[job.operations, job.ready, dated, rules].append(number)
    return [
        IdenticalJobs(jobs, _n_ordered(ticked, operations) if is_basic else 1)
        for (operations, *_), jobs in groups.items()
        if len(jobs) > 1
    ]


def _n_ordered(ticked: TickedInstance, operations: Sequence[TickedOperation]) -> int:
    """On a basic instance, identical jobs can trade their remaining operations; else only all.

    So they need never overtake each other, until an operation whose length varies lets the one
    that started later end first.
    """
    varies = [len(durations(own)) > 1 or gains_by_waiting(ticked, own) for own in operations]
    return varies.index(True) + 1 if any(varies) else len(operations)


def canonical(
    ticked: TickedInstance, hint: Placements, groups: list[IdenticalJobs]
) -> list[Placement]:
    """Return the hint without idle waits, and with identical jobs in order."""
    rows = [_trimmed(ticked, *own) for own in zip(ticked.operations, hint, strict=True)]
    # A hint may label the fixed batches differently, and so use their labels for others.
    first_label = 1 + max((own.fixed.batch for own in ticked.operations if own.fixed), default=-1)
    rows = [
        row if own.fixed or row.batch < 0 else row._replace(batch=first_label + row.batch)
        for own, row in zip(ticked.operations, rows, strict=True)
    ]
    jobs = by_job(ticked, rows)
    for group, n_ordered in groups:
        for position in range(n_ordered):
            tails = sorted((jobs[job][position:] for job in group), key=lambda tail: tail[0].start)
            for job, tail in zip(group, tails, strict=True):
                jobs[job][position:] = tail
    return [row for job in jobs for row in job]


def _trimmed(ticked: TickedInstance, operation: TickedOperation, row: Sequence[Any]) -> Placement:
    placed = Placement(*map(int, row[:5]), *row[5:])  # type: ignore[arg-type]
    if operation.fixed or not operation.can_wait or gains_by_waiting(ticked, operation):
        return operation.fixed or placed
    duration = duration_of(operation, placed)
    start = placed.end - duration if last_takes_time(operation) else placed.start
    return placed._replace(start=start, end=start + duration)
