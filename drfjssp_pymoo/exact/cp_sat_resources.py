"""The resource constraints of the CP-SAT model."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python.cp_model import Domain

from drfjssp_pymoo.exact.formulation import Formulation, Interval, Linear, OperationVariables
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import merged
from drfjssp_pymoo.model.ticked import UNATTENDED

_MAX_LISTED_WEEKS = 100
_MAX_POOLS = 30

_Need = tuple[Interval, dict[int, Linear], bool]
"""An interval, a literal for each resource that may serve it, and whether one always does."""


def add_resources(formulation: Formulation) -> None:
    """Keep each resource to one thing at a time, outside downtime and within shifts."""
    on_machines: list[_Need] = []
    on_workers: list[_Need] = []
    for variables in formulation.free:
        certain = variables.operation.shortest > 0
        on_machines.append((variables.run, formulation.holders(variables.machines), certain))
        if workers := formulation.holders(variables.workers):
            on_workers += [(interval, workers, certain) for interval in variables.interventions()]
    _add_no_overlap(formulation, on_machines, formulation.ticked.machine_blocked)
    _add_no_overlap(formulation, on_workers, _add_shifts(formulation))
    _add_pools(formulation, on_machines)
    _add_pools(formulation, on_workers)


def _add_no_overlap(
    formulation: Formulation, needs: list[_Need], blocked: Sequence[Sequence[TickSpan]]
) -> None:
    model = formulation.model
    intervals = []
    for spans in blocked:
        formulation.clock.require_time()
        intervals.append([model.new_fixed_size_interval_var(a, b - a, "") for a, b in spans])
    for interval, holders, _ in needs:
        formulation.clock.require_time()
        for resource, present in holders.items():
            intervals[resource].append(model.new_optional_interval_var(*interval, present, ""))
    for own in intervals:
        model.add_no_overlap(own)


def _add_pools(formulation: Formulation, needs: list[_Need]) -> None:
    """State that k resources serve at most k needs at once: it bites before any is assigned."""
    model = formulation.model
    by_pool = defaultdict(list)
    for interval, holders, certain in needs:
        formulation.clock.require_time()
        if certain:
            by_pool[frozenset(holders)].append(model.new_interval_var(*interval, ""))
    shared = [pool for pool in by_pool if len(pool) > 1]
    for pool in sorted(shared, key=lambda pool: -len(by_pool[pool]) / len(pool))[:_MAX_POOLS]:
        formulation.clock.require_time()
        within = [interval for own in by_pool if own <= pool for interval in by_pool[own]]
        if len(within) > len(pool):
            model.add_cumulative(within, [1] * len(within), len(pool))


def _add_shifts(formulation: Formulation) -> list[list[TickSpan]]:
    """Return when each worker is blocked.

    Time off shift searches best as blocked time. Where the horizon has too many weeks to list,
    each start is restricted by its time of week instead.
    """
    ticked = formulation.ticked
    if not ticked.week or not formulation.free:
        return ticked.worker_blocked
    weeks = range(
        min(formulation.range(variables.run.start)[0] for variables in formulation.free)
        // ticked.week,
        max(formulation.range(variables.run.end)[1] for variables in formulation.free)
        // ticked.week
        + 1,
    )
    if len(weeks) <= _MAX_LISTED_WEEKS:
        return [
            merged([*blocked, *_off_shift(windows, ticked.week, weeks)])
            for blocked, windows in zip(ticked.worker_blocked, ticked.shifts, strict=True)
        ]
    for variables in formulation.free:
        _restrict_time_of_week(formulation, variables)
    return ticked.worker_blocked


def _off_shift(windows: Sequence[TickSpan], week: int, weeks: range) -> list[TickSpan]:
    around = range(weeks.start - 2, weeks.stop + 1)
    shifts = [(k * week + opens, k * week + closes) for k in around for opens, closes in windows]
    return [(closes, opens) for (_, closes), (opens, _) in pairwise(shifts)]


def _restrict_time_of_week(formulation: Formulation, variables: OperationVariables) -> None:
    shifts, week = formulation.ticked.shifts, formulation.ticked.week
    on_shifts = [o for o in variables.workers if o.resource != UNATTENDED and shifts[o.resource]]
    if not on_shifts:
        return
    parts = [(variables.run.start, slice(None))]
    if variables.resumed is not variables.run.start:
        parts = [(variables.run.start, slice(-1)), (variables.resumed, slice(-1, None))]
    for moment, part in parts:
        first, last = (time // week for time in formulation.range(moment))
        hinted_weeks, hinted_rest = divmod(formulation.hinted(moment), week)
        rest = formulation.integer(0, week - 1, hinted_rest)
        formulation.model.add(
            moment == week * formulation.integer(first, last, hinted_weeks) + rest
        )
        for worker, duration, chosen in on_shifts:
            allowed = _starts(shifts[worker], week, variables.operation.spans(duration)[part])
            formulation.model.add_linear_expression_in_domain(rest, allowed).only_enforce_if(chosen)


def _starts(windows: Sequence[TickSpan], week: int, spans: Sequence[TickSpan]) -> Domain:
    """Return the times of week at which a start puts every span into one of the windows."""
    allowed = Domain(0, week - 1)
    for begin, end in spans:
        if end > begin:
            fitting = [
                [k * week + opens - begin, k * week + closes - end]
                for k in range(begin // week - 1, begin // week + 2)
                for opens, closes in windows
                if closes - opens >= end - begin
            ]
            allowed = allowed.intersection_with(Domain.from_intervals(fitting))
    return allowed
