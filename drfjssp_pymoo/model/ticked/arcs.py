"""Arcs: the one primitive to which `after`, `after_jobs` and all gaps are lowered."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import AT_RELEASE
from drfjssp_pymoo.model.precedence import Links, topological_order
from drfjssp_pymoo.model.ticked.jobs import TickedJob

_NO_MIN_LAG = -(2**60)


class Arc(NamedTuple):
    """Operation `after` starts from `min_lag` to `max_lag` ticks after the arc's origin.

    The origin is the latest of `release` and the ends of the operations `before`. An arc within a
    job has one of these and a `release` of 0. An operation without a predecessor has one arc,
    from its job's release and the last operations of its `after_jobs`. Work that has begun waits
    for nothing: what it should have waited for holds up its successors instead, without lags.
    The arcs of `max_gap_from` come on top of these, and only limit how late it starts.
    """

    before: tuple[int, ...]
    after: int
    min_lag: int
    max_lag: int | None
    release: int = 0

    @property
    def is_precedence(self) -> bool:
        """Whether it keeps the operation from starting before the origin."""
        return self.min_lag >= 0


def lowered_arcs(
    instance: Instance, jobs: Sequence[TickedJob], numbers: Sequence[range], last: Links
) -> Iterator[Arc]:
    """Yield the arcs, given the numbers of each job's operations and those of its last ones."""
    for number in topological_order(tuple(job.after_jobs for job in jobs)):
        job, own, after = jobs[number], numbers[number], instance.jobs[number].predecessors
        awaited = tuple(operation for other in job.after_jobs for operation in last[other])
        may_wait = bool(awaited) or instance.jobs[number].release > instance.now
        # By each operation that has begun: what it has overtaken, directly or not.
        overtaken: dict[int, set[int]] = {}
        origins = instance.jobs[number].links["max_gap_from"]
        for position in topological_order(instance.jobs[number].earlier):
            operation, predecessors = job.operations[position], job.predecessors[position]
            lags = operation.min_gap, None if origins[position] else operation.max_gap
            for origin in origins[position] if operation.max_gap is not None else ():
                before, release = ((), job.release) if origin == AT_RELEASE else ((own[origin],), 0)
                yield Arc(before, own[position], _NO_MIN_LAG, operation.max_gap, release)
            yield from (Arc((own[earlier],), own[position], *lags) for earlier in predecessors)
            if not predecessors:
                yield Arc(() if operation.has_begun else awaited, own[position], *lags, job.release)
            passed_on = [overtaken[earlier] for earlier in after[position] if earlier in overtaken]
            if operation.has_begun:
                overtaken[position] = (
                    set(after[position]).difference(predecessors).union(*passed_on)
                )
            elif passed_on:
                for earlier in sorted(set().union(*passed_on).difference(predecessors)):
                    yield Arc((own[earlier],), own[position], 0, None)
                if may_wait:
                    yield Arc(awaited, own[position], 0, None, job.release)
