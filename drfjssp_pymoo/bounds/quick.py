"""Lower bounds, in the user's unit. They hold for the instance as given, on any grid."""

import math
from collections import Counter
from collections.abc import Iterator

from drfjssp_pymoo.bounds.job_costs import JOB_SUMS, terms
from drfjssp_pymoo.bounds.lagrangian.dual import PriceList, is_too_varied, rising_bounds
from drfjssp_pymoo.bounds.lagrangian.subproblems import Customers
from drfjssp_pymoo.bounds.pooled_capacity import busiest_load, completion_bound
from drfjssp_pymoo.bounds.relaxation import Demand, Route, routes
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.schedule import OBJECTIVES
from drfjssp_pymoo.model.ticked import TickedInstance

_NOISE = 1e-11  # the relative error allowed for in long sums of floats


def quick_bound(ticked: TickedInstance, objective: str) -> float:
    """Return a bound on any built-in objective, from job lengths and resource loads."""
    one_of("objective", objective, OBJECTIVES)
    jobs = routes(ticked)
    if objective in ("labor_cost", "energy"):
        total = (_labor_cost if objective == "labor_cost" else _energy)(ticked, jobs)
        return round(total * ticked.grid.time(1) / UNITS_PER_HOUR[ticked.instance.unit], 8)
    if objective == "max_machine_load":
        ticks = busiest_load(jobs, of_workers=False)
    elif objective == "worker_imbalance":
        ticks = max(0, busiest_load(jobs, of_workers=True) - _idlest_load(ticked))
    else:
        ticks = completion_bound(jobs, objective)
    return _in_unit(ticked, objective, ticks)


def price_steps(
    ticked: TickedInstance, objective: str, makespan: int
) -> Iterator[tuple[float, PriceList | None]]:
    """Yield an ever better bound that sees jobs queue, by pricing machine and worker time.

    A step takes a few tens of milliseconds; the last of each round also yields its prices.
    `makespan`, in ticks, is that of a good schedule: it sets how far prices reach, and any value
    gives a valid bound. There are no steps if the objective is not a sum over jobs, or if too many
    operations differ.
    """
    if objective not in JOB_SUMS or is_too_varied(jobs := routes(ticked)):
        return
    customers = Customers(ticked, jobs, objective)
    last = None
    for bound, prices in (
        rising_bounds(customers, int(makespan)) if customers.buyers else [(0.0, None)]
    ):
        if bound != last:
            last, in_unit = bound, _in_unit(ticked, objective, customers.settled + max(0.0, bound))
        yield in_unit, prices


def _in_unit(ticked: TickedInstance, objective: str, bound: float) -> float:
    """Convert a bound, after raising it to the next value that an optimum can have."""
    if all(float(terms(objective, chain)[0]).is_integer() for chain in ticked.jobs):
        bound = math.ceil(bound - _NOISE * max(1, abs(bound)))
    tick = 1 if objective == "tardy_jobs" else ticked.grid.tick
    return round(bound * tick.numerator / tick.denominator, 8)


def _counted(jobs: list[Route]) -> Counter[Demand]:
    return Counter(demand for job in jobs for demand in (*job.fixed, *job.free))


def _labor_cost(ticked: TickedInstance, jobs: list[Route]) -> float:
    costs = [worker.cost for worker in ticked.instance.workers]
    return math.fsum(
        count * min(costs[w] * (d.attended if d.attendance else t) for w, t in d.workers.items())
        for d, count in _counted(jobs).items()
        if d.workers
    )


def _energy(ticked: TickedInstance, jobs: list[Route]) -> float:
    """Each machine draws at least the lower of its two powers until the end, and more to run."""
    machines = ticked.instance.machines
    base = math.fsum(min(machine.power, machine.idle_power) for machine in machines)
    extra = [max(0, machine.power - machine.idle_power) for machine in machines]
    return base * completion_bound(jobs, "makespan") + math.fsum(
        count * min(extra[machine] * time for machine, time in demand.machines.items())
        for demand, count in _counted(jobs).items()
    )


def _idlest_load(ticked: TickedInstance) -> float:
    """Return a load that some worker cannot exceed: the mean, or all that one is eligible for."""
    if not ticked.grid.exact or not ticked.instance.workers:
        return math.inf
    most, total = [0] * len(ticked.instance.workers), 0
    for step in ticked.operations:
        crew = {worker: time for pairs in step.crews for worker, time in pairs if worker >= 0}
        longest = max(time for pairs in step.crews for _, time in pairs)
        attended = sum(end - start for start, end in step.spans(longest)) if crew else 0
        total += attended
        for worker in crew:
            most[worker] += attended
    return min(*most, total // len(most))
