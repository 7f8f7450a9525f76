"""The built-in objectives of a whole schedule in a builder."""

from drfjssp_pymoo.kernels.builder.availability import shared_shift_from
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import offsets, run_length
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.objectives import (
    ENERGY,
    TOTAL_CHANGEOVER_TIME,
    measure_completions,
    measure_loads,
)
from drfjssp_pymoo.kernels.tables import NEVER, Floats


@routine
def measure(builder: Builder, with_loads: bool, values: Floats) -> None:
    """Fill in `values`, in ticks. Without `with_loads`, those that need loads are left out."""
    rules, shop = builder.rules, builder.shop
    for job in range(len(rules.jobs)):
        end = 0
        for link in range(rules.job_rules[job].first_last, rules.job_rules[job].end_last):
            end = max(end, builder.placed[rules.links[link]].end)
        builder.completions[job].end = end
    measure_completions(rules.jobs, builder.completions, True, shop.total_release, values)
    values[TOTAL_CHANGEOVER_TIME] = builder.totals[0].changeover_time
    if with_loads:
        measure_loads(shop, builder.loads, values)


@routine
def correct_energy(builder: Builder, values: Floats) -> None:
    """After `measure`, allow for runs that overlap on a machine. It is slow, and rarely needed."""
    for machine in range(builder.shop.n_machines):
        idle_power = builder.shop.resources[machine].idle_power
        if idle_power and builder.rules.resources[machine].capacity > 1:
            overlap = builder.loads[machine] - _time_running(builder, machine)
            values[ENERGY] += idle_power * overlap


@routine
def _time_running(builder: Builder, machine: int) -> int:
    """For how long at least one run is running on the machine."""
    time = total = 0
    while True:
        first, last = NEVER, NEVER
        for leader in range(len(builder.placed)):
            run = builder.placed[leader]
            if run.machine == machine and run.leader == leader and run.end > time:
                start, end = _running_from(builder, leader, time)
                if start < end and (start < first or (start == first and end > last)):
                    first, last = start, end
        if first == NEVER:
            return total
        time, total = last, total + last - first


@routine
def _running_from(builder: Builder, leader: int, time: int) -> tuple[int, int]:
    """The run's first stretch of running from `time` on; it has no length if there is none."""
    run, start = builder.placed[leader], max(time, builder.placed[leader].start)
    op_type, length = builder.rules.ops[leader].op_type, run_length(builder, leader, run.duration)
    if not builder.rules.op_types[op_type].can_pause:  # it may wait for its last intervention
        last = span_count(builder.shop, op_type) - 1
        stops = run.start + offsets(builder, op_type, last, run.duration, length)[0]
        resumes = stops + run.end - run.start - length
        return (start, stops) if start < stops else (max(start, resumes), run.end)
    worker = NONE if run.worker == NONE else builder.shop.n_machines + run.worker
    start, end = shared_shift_from(builder, run.machine, worker, start)
    return start, min(end, run.end)
