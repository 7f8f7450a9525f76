"""A bound for every built-in objective, from job lengths and resource loads."""

import math
from collections import Counter
from collections.abc import Callable

from drfjssp_pymoo.bounds.changeovers import min_changeover_time
from drfjssp_pymoo.bounds.job_costs import terms
from drfjssp_pymoo.bounds.operations import RelaxedOperation, relaxed_operations
from drfjssp_pymoo.bounds.pooled_capacity import busiest_load, completion_bound
from drfjssp_pymoo.bounds.relaxation import SUPPORTED, in_unit, relaxed_jobs
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.garbage import without_garbage_collection
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance


@without_garbage_collection()
def quick_bound(ticked: TickedInstance, objective: str) -> float:
    """Return a bound in the user's unit. It holds for the instance as given, on any grid."""
    traits = TRAITS[one_of("objective", objective, TRAITS)]
    if not ticked.features <= SUPPORTED:  # whatever the rule, no job ends before time 0
        dates = [date for weight, date in (terms(objective, job) for job in ticked.jobs) if weight]
        is_signed = traits.over_jobs == "max" and traits.counts_from == "due"
        return in_unit(ticked, objective, -1 - min(dates, default=0) if is_signed else 0)
    if traits.over_jobs:
        return in_unit(ticked, objective, completion_bound(ticked, relaxed_jobs(ticked), objective))
    bound = _LOAD_BOUNDS[objective](ticked)
    if traits.unit == "time":
        return in_unit(ticked, objective, bound)
    return round(bound * ticked.grid.time(1) / UNITS_PER_HOUR[ticked.instance.unit], 8)


def _min_cost(ticked: TickedInstance, cost: Callable[[RelaxedOperation], list[float]]) -> float:
    """Add up each operation's cheapest choice."""
    counts = Counter(relaxed_operations(ticked))
    return math.fsum(count * min(cost(own), default=0) for own, count in counts.items())


def _labor_cost(ticked: TickedInstance) -> float:
    rates = [worker.cost for worker in ticked.instance.workers]
    past = [rates[worker] * ticks for worker, ticks in ticked.past_changeovers if worker >= 0]

    def costs(own: RelaxedOperation) -> list[float]:
        helpers = sum(min(rates[helper] for helper in role) for role in own.helpers)
        return [(rates[w] + helpers) * own.attended_share(t) for w, t in own.workers.items()]

    return math.fsum(past if ticked.grid.exact else ()) + _min_cost(ticked, costs)


def _total_machine_load(ticked: TickedInstance) -> float:
    return _min_cost(ticked, lambda own: list(map(own.running_share, own.machines.values())))


def _energy(ticked: TickedInstance) -> float:
    """Each machine draws at least the lower of its two powers until the end, and more to run."""
    machines = ticked.instance.machines
    base = math.fsum(min(machine.power, machine.idle_power) for machine in machines)
    extra = [max(0, machine.power - machine.idle_power) for machine in machines]
    return base * completion_bound(ticked, relaxed_jobs(ticked), "makespan") + _min_cost(
        ticked, lambda own: [extra[m] * own.running_share(t) for m, t in own.machines.items()]
    )


def _max_machine_load(ticked: TickedInstance) -> float:
    return busiest_load(relaxed_operations(ticked), of_workers=False)


def _worker_imbalance(ticked: TickedInstance) -> float:
    return max(0, busiest_load(relaxed_operations(ticked), of_workers=True) - _idlest_load(ticked))


def _idlest_load(ticked: TickedInstance) -> float:
    """Return a load that some worker cannot exceed: the mean, or all that one is eligible for."""
    is_unknown = not ticked.grid.exact or Feature.CHANGEOVERS in ticked.features
    if is_unknown or not ticked.instance.workers:
        return math.inf
    most, total = [0] * len(ticked.instance.workers), 0
    for operation in ticked.operations:
        workers = {worker for worker in operation.workers if worker >= 0}
        workers.update(operation.fixed.attendants if operation.fixed else (), *operation.helpers)
        longest = max(operation.extra_time, *operation.durations)
        attended = sum(end - start for start, end in operation.spans(longest)) if workers else 0
        total += attended * (1 + len(operation.helpers))
        for worker in workers:
            most[worker] += attended
    return min(*most, total // len(most))


_LOAD_BOUNDS: dict[str, Callable[[TickedInstance], float]] = {
    "worker_imbalance": _worker_imbalance,
    "labor_cost": _labor_cost,
    "max_machine_load": _max_machine_load,
    "total_machine_load": _total_machine_load,
    "total_changeover_time": min_changeover_time,
    "energy": _energy,
}
"""In ticks, or for a rate in ticks times the rate."""
