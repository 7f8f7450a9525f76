"""The built-in objectives of a placed schedule. `model.schedule` has their formulas."""

from drfjssp_pymoo.kernels.eligibility import attended_time
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Shop, Table

# In the order of `model.schedule.OBJECTIVES`.
(
    TOTAL_COMPLETION_TIME,
    WEIGHTED_COMPLETION_TIME,
    MAKESPAN,
    TOTAL_TARDINESS,
    MAX_LATENESS,
    TARDY_JOBS,
    WORKER_IMBALANCE,
    MAX_MACHINE_LOAD,
    LABOR_COST,
    ENERGY,
) = range(10)
N_OBJECTIVES = ENERGY + 1


@routine
def measure_jobs(shop: Shop, placed: Table, values: Floats) -> None:
    """Fill in the objectives that follow from completion times. Times are in ticks."""
    total = weighted = tardiness = tardy = 0.0
    makespan, lateness = 0, -NEVER
    for job in shop.jobs:
        end = placed[job.end_op - 1].end
        total += end
        weighted += job.weight * end
        makespan = max(makespan, end)
        if job.due < NEVER:
            lateness = max(lateness, end - job.due)
            tardiness += job.weight * max(0, end - job.due)
            tardy += end > job.due
    values[TOTAL_COMPLETION_TIME], values[WEIGHTED_COMPLETION_TIME] = total, weighted
    values[MAKESPAN], values[TOTAL_TARDINESS], values[TARDY_JOBS] = makespan, tardiness, tardy
    values[MAX_LATENESS] = lateness if lateness > -NEVER else 0


@routine
def measure_resources(shop: Shop, placed: Table, loads: Floats, values: Floats) -> None:
    """Fill in the objectives that follow from loads. `measure_jobs` must have run."""
    for resource in range(len(loads)):
        loads[resource] = 0
    for op in range(len(placed)):
        row = placed[op]
        loads[row.machine] += row.duration
        if row.worker >= 0:
            attended = attended_time(shop, shop.ops[op].kind, row.duration)
            loads[shop.n_machines + row.worker] += attended
    heaviest = energy = most = cost = 0.0
    least = float(NEVER)
    for resource in range(len(loads)):
        rates, load = shop.resources[resource], loads[resource]
        if resource < shop.n_machines:
            heaviest = max(heaviest, load)
            energy += rates.power * load + rates.idle_power * (values[MAKESPAN] - load)
        else:
            most, least = max(most, load), min(least, load)
            cost += rates.cost * load
    values[WORKER_IMBALANCE], values[LABOR_COST] = max(0.0, most - least), cost
    values[MAX_MACHINE_LOAD], values[ENERGY] = heaviest, energy
