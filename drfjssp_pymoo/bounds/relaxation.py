"""The jobs as the lower bounds see them.

A bound may ignore a rule that only forbids schedules, but must allow for one that permits more.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from drfjssp_pymoo.bounds.heads import EarliestRuns
from drfjssp_pymoo.bounds.job_costs import terms
from drfjssp_pymoo.bounds.operations import RelaxedOperation, relaxed_operations
from drfjssp_pymoo.model.features import BASIC, Feature
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.precedence import topological_order
from drfjssp_pymoo.model.ticked import TickedInstance, TickedJob

_ALLOWED_FOR = {
    Feature.BRANCHES,  # heads and tails follow the longest paths
    Feature.BATCHES,  # each member needs only its share of the run
    Feature.HANDOVER,  # each intervention takes its own worker
    Feature.PAUSES,  # the work may be done at any time on shift
    Feature.NO_MACHINE,
    Feature.CAPACITY,
}
_USED = {Feature.JOB_ORDER, Feature.MIN_GAP, Feature.MACHINE_SHIFTS}
_USED |= {Feature.TOOLS, Feature.HELPERS}  # by the quick bounds; they only add to the work
_IGNORED = {
    Feature.MAX_GAP,
    Feature.DEADLINES,
    Feature.SAME_WORKER,
    Feature.OTHER_WORKER,
    Feature.SAME_MACHINE,
    Feature.SAME_BATCH,
    Feature.OUT_OF_ORDER,
    Feature.CHANGEOVERS,  # but for the objective that adds them up
}
SUPPORTED = BASIC.union(_ALLOWED_FOR, _USED, _IGNORED)

_NOISE = 1e-11  # the relative error allowed for in long sums of floats


class FreeOperation(NamedTuple):
    """An operation that is not fixed, in its job.

    Attributes:
        head: Its earliest start.
        tail: The least time from its end to the job's completion.
        predecessors: Indices into `RelaxedJob.free`.
    """

    op_type: RelaxedOperation
    head: int
    tail: int
    predecessors: tuple[int, ...]


class RelaxedJob(NamedTuple):
    """A job in ticks. Each of `free` comes after its predecessors.

    `completion` is the earliest, were it the only job besides those that it waits for.
    """

    fixed: tuple[RelaxedOperation, ...]
    free: tuple[FreeOperation, ...]
    completion: int
    release: int
    due: int | None
    weight: float


def relaxed_jobs(ticked: TickedInstance) -> list[RelaxedJob]:
    operations = iter(relaxed_operations(ticked))
    op_types = [tuple(next(operations) for _ in job.operations) for job in ticked.jobs]
    earliest, error = EarliestRuns(ticked), 0 if ticked.grid.exact else 1
    known: dict[object, RelaxedJob] = {}
    jobs: dict[int, RelaxedJob] = {}
    for number in topological_order(tuple(job.after_jobs for job in ticked.jobs)):
        job, own = ticked.jobs[number], op_types[number]
        ready = max([job.release - error, *(jobs[other].completion for other in job.after_jobs)])
        key = own, job.predecessors, ready, job.release, job.due, job.weight
        if key not in known:
            known[key] = _relaxed_job(job, own, ready, earliest, error)
        jobs[number] = known[key]
    return [jobs[number] for number in range(len(jobs))]


def _relaxed_job(
    job: TickedJob,
    op_types: Sequence[RelaxedOperation],
    ready: int,
    earliest: EarliestRuns,
    error: int,
) -> RelaxedJob:
    """`error` is how many ticks a rounded time may lie beyond the true one."""
    ends = {i: own.fixed.end - error for i, own in enumerate(job.operations) if own.fixed}
    fixed = tuple(op_types[position] for position in ends)
    order = [position for position in topological_order(job.predecessors) if position not in ends]
    heads, tails = {}, dict.fromkeys(range(len(op_types)), 0)
    for position in order:
        op_type = op_types[position]
        after = max((ends[p] for p in job.predecessors[position]), default=ready)
        first = max(0, job.ready - error, after + op_type.min_gap)
        heads[position], ends[position] = earliest.after(op_type, first)
    for position in reversed(order):
        length = op_types[position].min_gap + op_types[position].duration + tails[position]
        for p in job.predecessors[position]:
            tails[p] = max(tails[p], length)
    indices = {position: index for index, position in enumerate(order)}
    free = tuple(
        FreeOperation(
            op_types[position],
            heads[position],
            tails[position],
            tuple(indices[p] for p in job.predecessors[position] if p in indices),
        )
        for position in order
    )
    due = None if job.due is None else job.due + error
    return RelaxedJob(fixed, free, max(0, *ends.values()), job.release, due, job.weight)


def in_unit(ticked: TickedInstance, objective: str, bound: float) -> float:
    """Convert a bound from ticks, after raising it to the next value that an optimum can have."""
    traits = TRAITS[objective]
    if not traits.is_weighted or all(
        float(terms(objective, j)[0]).is_integer() for j in ticked.jobs
    ):
        bound = math.ceil(bound - _NOISE * max(1, abs(bound)))
    tick = 1 if traits.unit == "jobs" else ticked.grid.tick
    return round(bound * tick.numerator / tick.denominator, 8)
