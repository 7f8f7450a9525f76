"""The resource constraints of the CP-SAT model."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache

from ortools.sat.python.cp_model import Domain

from drfjssp_pymoo.exact.formulation import Formulation, Interval, Linear, Task
from drfjssp_pymoo.model.shifts import TickSpan

_MAX_LISTED_WEEKS = 40
_MAX_POOLS = 30

_Need = tuple[Interval, dict[int, Linear], bool]
"""An interval, a literal for each resource that may serve it, and whether one always does."""


def add_resources(formulation: Formulation) -> None:
    """Keep each resource to one thing at a time, outside downtime and within shifts."""
    on_machines: list[_Need] = []
    on_workers: list[_Need] = []
    for task in formulation.free:
        certain = task.step.shortest > 0
        on_machines.append((task.run, formulation.holders(task.machines), certain))
        if workers := formulation.holders(task.workers):
            on_workers += [(interval, workers, certain) for interval in task.interventions()]
        if formulation.ticked.week:
            _add_shifts(formulation, task)
    _add_no_overlap(formulation, on_machines, formulation.ticked.machine_blocked)
    _add_no_overlap(formulation, on_workers, formulation.ticked.worker_blocked)
    _add_pools(formulation, on_machines)
    _add_pools(formulation, on_workers)


def _add_no_overlap(
    formulation: Formulation, needs: list[_Need], blocked: Sequence[Sequence[TickSpan]]
) -> None:
    model = formulation.model
    intervals = [
        [model.new_fixed_size_interval_var(start, end - start, "") for start, end in spans]
        for spans in blocked
    ]
    for interval, holders, _ in needs:
        formulation.deadline.require_time()
        for resource, present in holders.items():
            intervals[resource].append(model.new_optional_interval_var(*interval, present, ""))
    for own in intervals:
        model.add_no_overlap(own)


def _add_pools(formulation: Formulation, needs: list[_Need]) -> None:
    """State that k resources serve at most k needs at once: it bites before any is assigned."""
    model = formulation.model
    by_pool = defaultdict(list)
    for interval, holders, certain in needs:
        formulation.deadline.require_time()
        if certain:
            by_pool[frozenset(holders)].append(model.new_interval_var(*interval, ""))
    shared = [pool for pool in by_pool if len(pool) > 1]
    for pool in sorted(shared, key=lambda pool: -len(by_pool[pool]) / len(pool))[:_MAX_POOLS]:
        formulation.deadline.require_time()
        within = [interval for own in by_pool if own <= pool for interval in by_pool[own]]
        if len(within) > len(pool):
            model.add_cumulative(within, [1] * len(within), len(pool))


def _add_shifts(formulation: Formulation, task: Task) -> None:
    ticked, step = formulation.ticked, task.step
    for moment, part in (
        [(task.run.start, slice(None))]
        if task.resumed is task.run.start
        else [(task.run.start, slice(-1)), (task.resumed, slice(-1, None))]
    ):
        if not any(ticked.shifts[w] for w, _, _ in task.workers if w >= 0):
            return
        clock, weeks = _on_calendar(formulation, moment)
        anyone = Domain.from_values([])
        for worker, duration, chosen in task.workers:
            allowed = _starts(ticked.shifts[worker], ticked.week, step.spans(duration)[part], weeks)
            formulation.model.add_linear_expression_in_domain(clock, allowed).only_enforce_if(
                chosen
            )
            anyone = anyone.union_with(allowed)
        formulation.model.add_linear_expression_in_domain(clock, anyone)


def _on_calendar(formulation: Formulation, moment: Linear) -> tuple[Linear, range]:
    """Return a variable to restrict to shifts, and the weeks that it spans.

    Listing the allowed starts propagates best. Over a long horizon, the time of week stands in.
    """
    week = formulation.ticked.week
    first, last = (time // week for time in formulation.range(moment))
    if last - first < _MAX_LISTED_WEEKS:
        return moment, range(first, last + 1)
    weeks, rest = divmod(formulation.hinted(moment), week)
    time_of_week = formulation.integer(0, week - 1, rest)
    formulation.model.add(moment == week * formulation.integer(first, last, weeks) + time_of_week)
    return time_of_week, range(1)


@lru_cache(maxsize=1024)
def _starts(
    windows: tuple[TickSpan, ...], week: int, spans: tuple[TickSpan, ...], weeks: range
) -> Domain:
    """Return the starts within `weeks` that put every span into one of the weekly windows."""
    allowed = Domain(weeks.start * week, weeks.stop * week - 1)
    for begin, end in spans:
        if windows and end > begin:
            fitting = [
                [k * week + opens - begin, k * week + closes - end]
                for k in range(weeks.start + begin // week - 1, weeks.stop + begin // week + 1)
                for opens, closes in windows
                if closes - opens >= end - begin
            ]
            allowed = allowed.intersection_with(Domain.from_intervals(fitting))
    return allowed
