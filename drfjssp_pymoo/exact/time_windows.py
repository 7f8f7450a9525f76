"""When each operation can start, as far as is known before the search."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple, TypeVar

from drfjssp_pymoo.bounds.job_costs import job_cost, terms
from drfjssp_pymoo.model.features import BASIC
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import Placement, TickedInstance, TickedOperation

Item = TypeVar("Item")

_FIRST_TRIAL_WEEKS = 2
_TRIAL_GROWTH = 8


class Window(NamedTuple):
    """An operation's earliest and latest start, and whether a wait is worth modelling."""

    earliest: int
    latest: int
    may_wait: bool


def by_job(ticked: TickedInstance, per_operation: Sequence[Item]) -> list[list[Item]]:
    return [list(per_operation[own.start : own.stop]) for own in ticked.operations_of]


def durations(operation: TickedOperation) -> list[int]:
    return sorted(operation.durations)


def duration_of(operation: TickedOperation, placed: Placement) -> int:
    return dict(dict(operation.choices())[placed.machine])[placed.worker]


def gains_by_waiting(ticked: TickedInstance, operation: TickedOperation) -> bool:
    """On a basic instance, starting later does all that a wait before a lone intervention could."""
    if not ticked.features <= BASIC:
        return operation.can_wait
    return operation.can_wait and len(operation.attendance) > 1 and last_takes_time(operation)


def last_takes_time(operation: TickedOperation) -> bool:
    return all(end > start for start, end in operation.attendance[-1:])


def joint_shifts(ticked: TickedInstance, machine: int, worker: int) -> tuple[TickSpan, ...] | None:
    """Return the weekly windows in which both are on shift; None if that is always so."""
    first = ticked.machine_calendars[machine].windows if machine >= 0 else ()
    second = ticked.worker_calendars[worker].windows if worker >= 0 else ()
    if not first or not second:
        return first or second or None
    week, calendar = ticked.week, ticked.worker_calendars[worker]
    shared = (own for a, b in first for own in calendar.shifts_between(a, b))
    return tuple(sorted((a % week, a % week + b - a) for a, b in shared))


def last_event(ticked: TickedInstance) -> int:
    """Return the time after which there is no release, downtime or fixed work."""
    return max(
        [job.ready for job in ticked.jobs]
        + [calendar.blocked[-1][1] for calendar in ticked.calendars if calendar.blocked]
        + [operation.fixed.end for operation in ticked.operations if operation.fixed]
    )


def horizon(ticked: TickedInstance) -> int:
    """Return a time by which some optimal schedule ends, whatever the objective, if any exists.

    After `last_event`, a stretch in which nothing runs, is changed over or sits out a `min_gap`
    can be cut out, or with shifts shortened by whole weeks. That breaks no rule, changes no
    choice, and ends nothing later.
    """

    @cache
    def longest_changeover(machine: int) -> int:
        has_any = ticked.has_changeovers(machine)
        return int(ticked.changeover_table(machine).ticks.max()) if has_any else 0

    @cache
    def longest(operation: TickedOperation) -> int:
        running = durations(operation)[-1] + operation.extra_time
        weeks = 1 + gains_by_waiting(ticked, operation)
        if operation.can_pause:
            weeks += 1 + running // _min_open_time(ticked, operation)
        before = operation.min_gap + max(map(longest_changeover, operation.machines))
        return before + running + ticked.week * weeks

    end = last_event(ticked) + sum(longest(own) for own in ticked.operations if not own.fixed)
    known = ticked.calendar_end
    if known is None or all(
        job.deadline is not None and job.deadline <= known for job in ticked.jobs
    ):
        return end
    return min(end, known)  # the calendars are not known any further


def trial_horizons(ticked: TickedInstance) -> Iterator[int]:
    """Yield ever later times to try to end by. The last is `horizon`."""
    start, last = last_event(ticked), horizon(ticked)
    length = _FIRST_TRIAL_WEEKS * ticked.grid.up(ticked.instance.week) if ticked.week else 0
    while length and start + length < last:
        yield start + length
        length *= _TRIAL_GROWTH
    yield last


def _min_open_time(ticked: TickedInstance, operation: TickedOperation) -> int:
    """The least time in a week for which an operation that pauses can run, in any mode."""
    shifts = (joint_shifts(ticked, m, w) for m, options in operation.choices() for w, _ in options)
    return min((sum(b - a for a, b in own) for own in shifts if own), default=ticked.week or 1)


def windows(
    ticked: TickedInstance, objective: str, hint: list[Placement] | None, last_end: int | None
) -> Iterator[Window]:
    """Yield a window for each operation. Together they keep both an optimum and the hint."""
    paths = by_job(ticked, _longest_paths(ticked))
    limit = horizon(ticked) if last_end is None else last_end
    latest_ends = [limit] * len(paths)
    if hint is not None:
        earliest_ends = [max(map(sum, own)) for own in paths]
        ends = [max(row.end for row in rows) for rows in by_job(ticked, hint)]
        latest_ends = _latest_ends(ticked, objective, earliest_ends, ends, max(limit, *ends))
    for job, own, latest_end in zip(ticked.jobs, paths, latest_ends, strict=True):
        for operation, (head, tail) in zip(job.operations, own, strict=True):
            yield Window(head, max(head, latest_end - tail), gains_by_waiting(ticked, operation))


def _longest_paths(ticked: TickedInstance) -> list[tuple[int, int]]:
    """Return each operation's earliest start, and the least time from then to its job's end."""
    operations, job_of = ticked.operations, ticked.job_of
    lengths = [own.fixed.end - own.fixed.start if own.fixed else own.shortest for own in operations]
    heads = [o.fixed.start if o.fixed else job.ready for job in ticked.jobs for o in job.operations]
    tails, arcs = lengths.copy(), [arc for arc in ticked.arcs if not operations[arc.after].fixed]
    for arc in arcs:
        origin = max([arc.release, *(heads[number] + lengths[number] for number in arc.before)])
        heads[arc.after] = max(heads[arc.after], origin + arc.min_lag)
    for arc in reversed(arcs):
        for number in (own for own in arc.before if job_of[own] == job_of[arc.after]):
            tails[number] = max(tails[number], lengths[number] + arc.min_lag + tails[arc.after])
    return list(zip(heads, tails, strict=True))


def _latest_ends(
    ticked: TickedInstance, objective: str, earliest: list[int], hinted: list[int], limit: int
) -> list[int]:
    """Return how late each job can end in a schedule that is no worse than the hint."""
    dated = [terms(objective, job) for job in ticked.jobs]
    if TRAITS[objective].over_jobs is None:
        return [limit] * len(dated)
    if TRAITS[objective].over_jobs == "max":
        lateness = [end - date for end, (weight, date) in zip(hinted, dated, strict=True) if weight]
        worst = max(lateness, default=0)
        return [min(limit, date + worst) if weight else limit for weight, date in dated]
    costs = [partial(job_cost, objective, *pair) for pair in dated]
    least = [cost(end) for cost, end in zip(costs, earliest, strict=True)]
    spare = sum(cost(end) for cost, end in zip(costs, hinted, strict=True)) * (1 + 1e-9) - sum(
        least
    )
    return [
        bisect_right(range(limit + 1), own + spare, key=cost) - 1
        for cost, own in zip(costs, least, strict=True)
    ]
