"""What the exact models know before they search: time windows, and which jobs are identical."""

from bisect import bisect_right
from collections import defaultdict
from functools import partial

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.exact.outcome import Placements
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import Placement, TickedInstance, TickedJob, TickedOperation


def durations(operation: TickedOperation) -> list[int]:
    return sorted({duration for crew in operation.crews for _, duration in crew})


def duration_of(operation: TickedOperation, placed: Placement) -> int:
    return dict(dict(operation.choices())[placed.machine])[placed.worker]


def gains_by_waiting(operation: TickedOperation) -> bool:
    """With a single intervention, starting later does all that waiting could."""
    return operation.can_wait and len(operation.attendance) > 1 and _last_takes_time(operation)


def _last_takes_time(operation: TickedOperation) -> bool:
    return all(end > start for start, end in operation.attendance[-1:])


def earliest_end(chain: TickedJob) -> int:
    if last := chain.operations[-1].fixed:
        return last.end
    return chain.ready + sum(
        operation.shortest for operation in chain.operations if not operation.fixed
    )


def horizon(ticked: TickedInstance) -> int:
    """Return a time by which some optimal schedule ends, whatever the objective.

    After the last release and downtime, a pause in which no machine runs can be cut out, or with
    shifts shortened by whole weeks. No assignment changes and nothing ends later.
    """
    blocked = [*ticked.machine_blocked, *ticked.worker_blocked]
    settled = max([chain.ready for chain in ticked.jobs] + [b[-1][1] for b in blocked if b])
    return settled + sum(
        durations(operation)[-1] + ticked.week * (1 + gains_by_waiting(operation))
        for operation in ticked.operations
        if not operation.fixed
    )


def latest_ends(
    ticked: TickedInstance, objective: str, hint: list[list[Placement]] | None
) -> list[int]:
    """Return per job a latest end that keeps both an optimum and the hint."""
    limit = horizon(ticked)
    if hint is None:
        return [limit] * len(ticked.jobs)
    ends = [rows[-1].end for rows in hint]
    limit = max(limit, *ends)
    dated = [terms(objective, chain) for chain in ticked.jobs]
    if TRAITS[objective].over_jobs == "max":
        lateness = [end - date for end, (weight, date) in zip(ends, dated, strict=True) if weight]
        worst = max(lateness, default=0)
        return [min(limit, date + worst) if weight else limit for weight, date in dated]
    if TRAITS[objective].over_jobs is None:
        return [limit] * len(ends)
    costs = [partial(job_cost, objective, *pair) for pair in dated]
    least = [cost(earliest_end(chain)) for cost, chain in zip(costs, ticked.jobs, strict=True)]
    spare = sum(cost(end) for cost, end in zip(costs, ends, strict=True)) * (1 + 1e-9) - sum(least)
    return [
        bisect_right(range(limit + 1), own + spare, key=cost) - 1
        for cost, own in zip(costs, least, strict=True)
    ]


def identical_jobs(ticked: TickedInstance, objective: str) -> list[tuple[list[int], int]]:
    """Return groups of interchangeable jobs, each with how many steps may start in job order.

    Identical jobs can trade their remaining steps. So they need never overtake each other, until
    a operation whose length varies lets the one that started later end first.
    """
    groups = defaultdict(list)
    for number, chain in enumerate(ticked.jobs):
        groups[chain.operations, chain.ready, terms(objective, chain)].append(number)
    found = []
    for (steps, _, _), jobs in groups.items():
        varies = [
            len(durations(operation)) > 1 or gains_by_waiting(operation) for operation in steps
        ]
        if len(jobs) > 1:
            found.append((jobs, varies.index(True) + 1 if any(varies) else len(steps)))
    return found


def canonical(
    ticked: TickedInstance, hint: Placements, groups: list[tuple[list[int], int]]
) -> list[list[Placement]]:
    """Return the hint job by job, without idle waits and with identical jobs in order."""
    rows = iter(hint)
    jobs = [
        [
            _trimmed(operation, Placement(*map(int, next(rows)[:4])))
            for operation in chain.operations
        ]
        for chain in ticked.jobs
    ]
    for group, n_ordered in groups:
        for position in range(n_ordered):
            tails = sorted((jobs[job][position:] for job in group), key=lambda tail: tail[0].start)
            for job, tail in zip(group, tails, strict=True):
                jobs[job][position:] = tail
    return jobs


def _trimmed(operation: TickedOperation, placed: Placement) -> Placement:
    if operation.fixed or not operation.can_wait or gains_by_waiting(operation):
        return operation.fixed or placed
    duration = duration_of(operation, placed)
    start = placed.end - duration if _last_takes_time(operation) else placed.start
    return placed._replace(start=start, end=start + duration)
