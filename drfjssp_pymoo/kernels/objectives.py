"""The built-in objectives of a placed schedule. `model.schedule` has their formulas."""

from drfjssp_pymoo.kernels.eligibility import attended_time
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Records, Shop
from drfjssp_pymoo.model.objectives import TRAITS

CODES = {name: code for code, name in enumerate(TRAITS)}
"""Where each objective stands in an array of values."""
N_OBJECTIVES = len(CODES)

TOTAL_COMPLETION_TIME = CODES["total_completion_time"]
WEIGHTED_COMPLETION_TIME = CODES["weighted_completion_time"]
MAKESPAN = CODES["makespan"]
TOTAL_TARDINESS = CODES["total_tardiness"]
MAX_LATENESS = CODES["max_lateness"]
TARDY_JOBS = CODES["tardy_jobs"]
WORKER_IMBALANCE = CODES["worker_imbalance"]
MAX_MACHINE_LOAD = CODES["max_machine_load"]
LABOR_COST = CODES["labor_cost"]
ENERGY = CODES["energy"]
TOTAL_FLOW_TIME = CODES["total_flow_time"]
TOTAL_MACHINE_LOAD = CODES["total_machine_load"]
TOTAL_CHANGEOVER_TIME = CODES["total_changeover_time"]


@routine
def measure_jobs(shop: Shop, placed: Records, values: Floats) -> None:
    """Fill in the objectives that follow from the completion times of chains, in ticks."""
    measure_completions(shop.jobs, placed, False, shop.total_release, values)


@inlined
def measure_completions(
    jobs: Records, ends: Records, is_by_job: bool, total_release: float, values: Floats
) -> None:
    """`ends` has a row for each job or, if each job is a chain, for each operation."""
    total = weighted = tardiness = tardy = 0.0
    makespan, lateness = 0, -NEVER
    for number in range(len(jobs)):
        job = jobs[number]
        end = ends[number if is_by_job else job.end_op - 1].end
        total += end
        weighted += job.weight * end
        makespan = max(makespan, end)
        if job.due < NEVER:
            lateness = max(lateness, end - job.due)
            tardiness += job.weight * max(0, end - job.due)
            tardy += end > job.due
    values[TOTAL_COMPLETION_TIME], values[WEIGHTED_COMPLETION_TIME] = total, weighted
    values[MAKESPAN], values[TOTAL_TARDINESS], values[TARDY_JOBS] = makespan, tardiness, tardy
    values[TOTAL_FLOW_TIME] = total - total_release
    values[MAX_LATENESS] = lateness if lateness > -NEVER else 0


@inlined
def change_completion(job: Records, old: int, new: int, values: Floats) -> bool:
    """Update those objectives for one job's new end. Return whether a maximum may have fallen."""
    was_highest = old == values[MAKESPAN]
    values[TOTAL_COMPLETION_TIME] += new - old
    values[TOTAL_FLOW_TIME] += new - old
    values[WEIGHTED_COMPLETION_TIME] += job.weight * (new - old)
    values[MAKESPAN] = max(values[MAKESPAN], new)
    if job.due < NEVER:
        was_highest |= old - job.due == values[MAX_LATENESS]
        values[MAX_LATENESS] = max(values[MAX_LATENESS], new - job.due)
        values[TOTAL_TARDINESS] += job.weight * (max(new, job.due) - max(old, job.due))
        values[TARDY_JOBS] += int(new > job.due) - int(old > job.due)
    return was_highest and new < old


@routine
def measure_resources(shop: Shop, placed: Records, loads: Floats, values: Floats) -> None:
    """Fill in the objectives that follow from loads. `measure_jobs` must have run."""
    for resource in range(len(loads)):
        loads[resource] = 0
    for op in range(len(placed)):
        row = placed[op]
        loads[row.machine] += row.duration
        if row.worker >= 0:
            attended = attended_time(shop, shop.ops[op].op_type, row.duration)
            loads[shop.n_machines + row.worker] += attended
    measure_loads(shop, loads, values)
    values[TOTAL_CHANGEOVER_TIME] = 0.0  # a basic instance has none


@inlined
def measure_loads(shop: Shop, loads: Floats, values: Floats) -> None:
    """`loads` are the ticks that each machine runs and each worker attends."""
    heaviest = running = energy = most = cost = 0.0
    least = float(NEVER)
    for resource in range(shop.n_machines + shop.n_workers):
        rates, load = shop.resources[resource], loads[resource]
        if resource < shop.n_machines:
            heaviest, running = max(heaviest, load), running + load
            energy += rates.power * load + rates.idle_power * (values[MAKESPAN] - load)
        else:
            most, least = max(most, load), min(least, load)
            cost += rates.cost * load
    values[WORKER_IMBALANCE], values[LABOR_COST] = max(0.0, most - least), cost
    values[MAX_MACHINE_LOAD], values[ENERGY] = heaviest, energy
    values[TOTAL_MACHINE_LOAD] = running
