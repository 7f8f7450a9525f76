"""Quick bounds that treat a set of k resources as one that is k times as fast."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.bounds.operations import RelaxedOperation
from drfjssp_pymoo.bounds.relaxation import RelaxedJob
from drfjssp_pymoo.kernels.tables import Floats
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance

_MAX_POOLS = 32
_MAX_ENTRIES = 100_000  # pools times operations


class _Queue(NamedTuple):
    """Per job: how long it keeps a whole pool busy, and the least time before and after."""

    work: Floats
    head: Floats
    tail: Floats


def _pools(
    operations: list[RelaxedOperation], of_workers: bool, capacity: Sequence[int] = ()
) -> Iterator[Floats]:
    """Yield, for the busiest eligible sets and for all together, each operation's time on it.

    That is its work divided by the set's size, in which a machine counts by its `capacity`. The
    work counts once for each of its people who must come from the set.
    """

    def size(pool: frozenset[int]) -> int:
        return sum(capacity[machine] for machine in pool) if capacity else len(pool)

    numbers = {operation: i for i, operation in enumerate(dict.fromkeys(operations))}
    op_types = np.array([numbers[operation] for operation in operations], dtype=int)
    roles = [
        Counter((frozenset(own.workers), *own.helpers) if of_workers else [frozenset(own.machines)])
        for own in numbers
    ]
    work = np.array([_work(own, of_workers) for own in numbers], dtype=float)
    pressure: Counter[frozenset[int]] = Counter()
    for own, load in zip(roles, (work * np.bincount(op_types)).tolist(), strict=True):
        for pool in own if load else ():
            pressure[pool] += own[pool] * load / size(pool)
    if not pressure:
        return
    busiest = pressure.most_common(min(_MAX_POOLS, _MAX_ENTRIES // len(operations)))
    for pool in {frozenset(chain(*pressure)), *(pool for pool, _ in busiest)}:
        counts = [sum(count for role, count in own.items() if role <= pool) for own in roles]
        yield (work * counts / size(pool))[op_types]


def _tools(ticked: TickedInstance, operations: list[RelaxedOperation]) -> Iterator[Floats]:
    """Yield the same for the first tools, whose units are a set."""
    running = np.array([own.running_share(own.duration) for own in operations if ticked.tools])
    for number, tool in enumerate(ticked.tools[:_MAX_POOLS]):
        if (work := running * [own.tools.get(number, 0) for own in operations]).any():
            yield work / tool.capacity


def _work(operation: RelaxedOperation, of_workers: bool) -> float:
    if of_workers:
        return operation.attended_share(operation.duration) if operation.workers else 0
    return operation.running_share(operation.duration) if operation.machines else 0


def _undivided(operation: RelaxedOperation, of_workers: bool) -> int:
    """The most of its run that a single resource must bear."""
    if not of_workers:
        return operation.duration if operation.machines else 0
    lengths = [end - start for start, end in operation.attendance] or [operation.duration]
    return (max if operation.handover else sum)(lengths) if operation.workers else 0


def busiest_load(operations: list[RelaxedOperation], of_workers: bool) -> float:
    """Return a load that some machine, or some worker, must reach."""
    longest = max(_undivided(own, of_workers) for own in set(operations))
    return max([longest, *(float(times.sum()) for times in _pools(operations, of_workers))])


def completion_bound(ticked: TickedInstance, jobs: list[RelaxedJob], objective: str) -> float:
    """Bound an objective that depends on completion times alone, in ticks."""
    jobs = [job for job in jobs if terms(objective, job)[0]]
    if not jobs:
        return 0.0
    weights, dates = np.array([terms(objective, job) for job in jobs]).T
    earliest = np.array([job.completion for job in jobs], float)
    if TRAITS[objective].over_jobs == "max":
        bounds = [(earliest - dates).max()]
        for work, head, tail in _queues(ticked, jobs):
            bounds += [_last_out(work, head, tail - dates), _last_out(work, tail - dates, head)]
        return float(max(bounds))
    alone = job_cost(objective, weights, dates, earliest)
    bounds = [alone.sum()]
    for queue in _queues(ticked, jobs):
        used = queue.work > 0
        own = _Queue(*(column[used] for column in queue))
        queued = _queue_cost(objective, own, weights[used], dates[used], earliest[used])
        bounds.append(queued + alone[~used].sum())
    return float(max(bounds))


def _queues(ticked: TickedInstance, jobs: list[RelaxedJob]) -> Iterator[_Queue]:
    free = [operation for job in jobs for operation in job.free]
    op_types = [operation.op_type for operation in free]
    owner = np.repeat(np.arange(len(jobs)), [len(job.free) for job in jobs])
    before = np.array([operation.head for operation in free], dtype=float)
    after = np.array([operation.tail for operation in free], dtype=float)
    machines, workers = _pools(op_types, False, ticked.capacity), _pools(op_types, True)
    for shares in chain(machines, workers, _tools(ticked, op_types)):
        head, tail = np.full((2, len(jobs)), np.inf)
        used = shares > 0
        np.minimum.at(head, owner[used], before[used])
        np.minimum.at(tail, owner[used], after[used])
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
    # The k-th job to end has waited for at least the k least amounts of work.
    ends = np.maximum(head.min() + np.sort(work).cumsum() + tail.min(), np.sort(earliest))
    if TRAITS[objective].unit == "jobs":
        possible = np.searchsorted(ends * (1 - 1e-9), np.sort(dates), side="right")
        return float(max(0, (np.arange(1, len(ends) + 1) - possible).max()))
    in_order = job_cost(objective, weights.min(), np.sort(dates), ends).sum()
    # Smith's rule gives the least weighted sum of the times at which jobs leave the pool.
    order = np.argsort(work / weights)
    lateness = head.min() + work[order].cumsum() + (tail - dates)[order]
    return float(max(in_order, (weights[order] * lateness).sum()))
