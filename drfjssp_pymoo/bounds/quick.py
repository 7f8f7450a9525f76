"""Lower bounds, in the user's unit. They hold for the instance as given, on any grid."""

import math
from collections import Counter

from drfjssp_pymoo.bounds.pooled_capacity import busiest_load, completion_bound
from drfjssp_pymoo.bounds.relaxation import RelaxedJob, RelaxedOperation, in_unit, relaxed_jobs
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.schedule import OBJECTIVES
from drfjssp_pymoo.model.ticked import TickedInstance


def quick_bound(ticked: TickedInstance, objective: str) -> float:
    """Return a bound on any built-in objective, from job lengths and resource loads."""
    one_of("objective", objective, OBJECTIVES)
    jobs = relaxed_jobs(ticked)
    if objective in ("labor_cost", "energy"):
        total = (_labor_cost if objective == "labor_cost" else _energy)(ticked, jobs)
        return round(total * ticked.grid.time(1) / UNITS_PER_HOUR[ticked.instance.unit], 8)
    if objective == "max_machine_load":
        ticks = busiest_load(jobs, of_workers=False)
    elif objective == "worker_imbalance":
        ticks = max(0, busiest_load(jobs, of_workers=True) - _idlest_load(ticked))
    else:
        ticks = completion_bound(jobs, objective)
    return in_unit(ticked, objective, ticks)


def _counted(jobs: list[RelaxedJob]) -> Counter[RelaxedOperation]:
    return Counter(operation for job in jobs for operation in (*job.fixed, *job.free))


def _labor_cost(ticked: TickedInstance, jobs: list[RelaxedJob]) -> float:
    costs = [worker.cost for worker in ticked.instance.workers]
    return math.fsum(
        count * min(costs[w] * (d.attended if d.attendance else t) for w, t in d.workers.items())
        for d, count in _counted(jobs).items()
        if d.workers
    )


def _energy(ticked: TickedInstance, jobs: list[RelaxedJob]) -> float:
    """Each machine draws at least the lower of its two powers until the end, and more to run."""
    machines = ticked.instance.machines
    base = math.fsum(min(machine.power, machine.idle_power) for machine in machines)
    extra = [max(0, machine.power - machine.idle_power) for machine in machines]
    return base * completion_bound(jobs, "makespan") + math.fsum(
        count * min(extra[machine] * time for machine, time in operation.machines.items())
        for operation, count in _counted(jobs).items()
    )


def _idlest_load(ticked: TickedInstance) -> float:
    """Return a load that some worker cannot exceed: the mean, or all that one is eligible for."""
    if not ticked.grid.exact or not ticked.instance.workers:
        return math.inf
    most, total = [0] * len(ticked.instance.workers), 0
    for operation in ticked.operations:
        crew = {worker: time for pairs in operation.crews for worker, time in pairs if worker >= 0}
        longest = max(time for pairs in operation.crews for _, time in pairs)
        attended = sum(end - start for start, end in operation.spans(longest)) if crew else 0
        total += attended
        for worker in crew:
            most[worker] += attended
    return min(*most, total // len(most))
