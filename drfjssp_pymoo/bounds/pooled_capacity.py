"""Quick bounds that treat a set of k resources as one that is k times as fast."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.bounds.relaxation import RelaxedJob, RelaxedOperation
from drfjssp_pymoo.kernels.tables import Floats
from drfjssp_pymoo.model.objectives import TRAITS

_MAX_POOLS = 32
_MAX_ENTRIES = 100_000  # pools times operations


class _Queue(NamedTuple):
    """Per job: how long it keeps a whole pool busy, and the least time before and after."""

    work: Floats
    head: Floats
    tail: Floats


def _pools(operations: list[RelaxedOperation], of_workers: bool) -> Iterator[Floats]:
    """Yield, for the busiest eligible sets and for all together, each operation's share of it."""
    numbers = {operation: i for i, operation in enumerate(dict.fromkeys(operations))}
    op_types = np.array([numbers[operation] for operation in operations], dtype=int)
    work = np.array([d.attended if of_workers else d.duration for d in numbers], dtype=float)
    sets = [frozenset(d.workers if of_workers else d.machines) for d in numbers]
    pressure: Counter[frozenset[int]] = Counter()
    for pool, load in zip(sets, (work * np.bincount(op_types)).tolist(), strict=True):
        if load:
            pressure[pool] += load / len(pool)
    if not pressure:
        return
    busiest = pressure.most_common(min(_MAX_POOLS, _MAX_ENTRIES // len(operations)))
    for pool in {frozenset(chain(*pressure)), *(pool for pool, _ in busiest)}:
        yield (work * [own <= pool for own in sets] / len(pool))[op_types]


def busiest_load(jobs: list[RelaxedJob], of_workers: bool) -> float:
    """Return a load that some machine, or some worker, must reach."""
    operations = [operation for job in jobs for operation in (*job.fixed, *job.free)]
    longest = max(d.attended if of_workers else d.duration for d in operations)
    return max([longest, *(float(shares.sum()) for shares in _pools(operations, of_workers))])


def completion_bound(jobs: list[RelaxedJob], objective: str) -> float:
    """Bound an objective that depends on completion times alone, in ticks."""
    jobs = [job for job in jobs if terms(objective, job)[0]]
    if not jobs:
        return 0.0
    weights, dates = np.array([terms(objective, job) for job in jobs]).T
    earliest = np.array([job.ready + sum([d.duration for d in job.free]) for job in jobs], float)
    if TRAITS[objective].over_jobs == "max":
        bounds = [(earliest - dates).max()]
        for work, head, tail in _queues(jobs, earliest):
            bounds += [_last_out(work, head, tail - dates), _last_out(work, tail - dates, head)]
        return float(max(bounds))
    alone = job_cost(objective, weights, dates, earliest)
    bounds = [alone.sum()]
    for queue in _queues(jobs, earliest):
        used = queue.work > 0
        own = _Queue(*(column[used] for column in queue))
        queued = _queue_cost(objective, own, weights[used], dates[used], earliest[used])
        bounds.append(queued + alone[~used].sum())
    return float(max(bounds))


def _queues(jobs: list[RelaxedJob], earliest: Floats) -> Iterator[_Queue]:
    operations = [operation for job in jobs for operation in job.free]
    owner = np.repeat(np.arange(len(jobs)), [len(job.free) for job in jobs])
    durations = np.array([operation.duration for operation in operations], dtype=np.int64)
    ends = durations.cumsum()
    after = ends[np.searchsorted(owner, owner, side="right") - 1] - ends
    before = earliest[owner] - after - durations
    for shares in chain(_pools(operations, of_workers=False), _pools(operations, of_workers=True)):
        head, tail = np.full((2, len(jobs)), np.inf)
        used = shares > 0
        np.minimum.at(head, owner[used], before[used])
        np.minimum.at(tail, owner[used], after[used].astype(float))
        yield _Queue(np.bincount(owner, shares, len(jobs)).astype(float), head, tail)


def _last_out(work: Floats, head: Floats, tail: Floats) -> float:
    """Jackson's argument: of the jobs with the longest tails, one leaves the pool last."""
    order = np.flatnonzero(work)
    order = order[np.argsort(-tail[order])]
    return float((np.minimum.accumulate(head[order]) + work[order].cumsum() + tail[order]).max())


def _queue_cost(
    objective: str, queue: _Queue, weights: Floats, dates: Floats, earliest: Floats
) -> float:
    work, head, tail = queue
    # The k-th job to end has waited for at least the k least values of work.
    ends = np.maximum(head.min() + np.sort(work).cumsum() + tail.min(), np.sort(earliest))
    if TRAITS[objective].unit == "jobs":
        possible = np.searchsorted(ends * (1 - 1e-9), np.sort(dates), side="right")
        return float(max(0, (np.arange(1, len(ends) + 1) - possible).max()))
    in_order = job_cost(objective, weights.min(), np.sort(dates), ends).sum()
    # Smith's rule gives the least weighted sum of the times at which jobs leave the pool.
    order = np.argsort(work / weights)
    lateness = head.min() + work[order].cumsum() + (tail - dates)[order]
    return float(max(in_order, (weights[order] * lateness).sum()))
