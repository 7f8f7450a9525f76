"""The built-in objectives of a whole schedule in a builder."""

from drfjssp_pymoo.kernels.builder.availability import shared_shift_from
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import offsets, run_length
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.builder.transaction import changed, note_change
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.objectives import (
    ENERGY,
    TOTAL_CHANGEOVER_TIME,
    change_completion,
    measure_completions,
    measure_loads,
)
from drfjssp_pymoo.kernels.tables import NEVER, Floats


@routine
def violation(builder: Builder) -> int:
    """By how many ticks the booked runs break the rules."""
    return builder.totals[0].violation


@routine
def is_complete(builder: Builder) -> bool:
    """Whether every run is booked."""
    return builder.totals[0].n_booked == len(builder.runs)


@routine
def completion(builder: Builder, job: int) -> int:
    """When the job's last run ends, or ended before it was removed."""
    rules, end = builder.rules, 0
    for link in range(rules.job_rules[job].first_sink, rules.job_rules[job].end_sink):
        end = max(end, builder.runs[rules.links[link]].end)
    return end


@routine
def measure(builder: Builder, with_loads: bool, with_energy: bool, values: Floats) -> None:
    """Fill in `values`, in ticks. The flags say whether the slower objectives are needed."""
    for job in range(len(builder.rules.jobs)):
        builder.completions[job].end = completion(builder, job)
        note_change(builder, builder.rules.jobs[job].first_op)  # so that a commit keeps it
    _measure_jobs(builder, values)
    _measure_resources(builder, with_loads, with_energy, values)


@routine
def remeasure(builder: Builder, with_loads: bool, with_energy: bool, values: Floats) -> None:
    """`measure`, from the jobs that have changed, given the committed schedule's `values`."""
    may_have_fallen = False
    for op in changed(builder):
        job = builder.rules.ops[op].job
        row, old, new = (
            builder.rules.jobs[job],
            builder.completions[job].end,
            completion(builder, job),
        )
        if new != old:
            builder.completions[job].end = new
            may_have_fallen |= change_completion(row, old, new, values)
    if may_have_fallen:
        _measure_jobs(builder, values)
    _measure_resources(builder, with_loads, with_energy, values)


@routine
def _measure_jobs(builder: Builder, values: Floats) -> None:
    total_release = builder.shop.total_release
    measure_completions(builder.rules.jobs, builder.completions, True, total_release, values)


@routine
def _measure_resources(
    builder: Builder, with_loads: bool, with_energy: bool, values: Floats
) -> None:
    rules, shop = builder.rules, builder.shop
    values[TOTAL_CHANGEOVER_TIME] = builder.totals[0].changeover_time
    if with_loads:
        measure_loads(shop, builder.loads, values)
    for machine in range(shop.n_machines if with_energy else 0):
        idle_power = shop.resources[machine].idle_power
        if idle_power and rules.resources[machine].capacity > 1:  # its runs may overlap
            overlap = builder.loads[machine] - _time_running(builder, machine)
            values[ENERGY] += idle_power * overlap


@routine
def _time_running(builder: Builder, machine: int) -> int:
    """For how long at least one run is running on the machine."""
    time = total = 0
    while True:
        first, last = NEVER, NEVER
        for head in range(len(builder.runs)):
            run = builder.runs[head]
            if run.machine == machine and run.batch_head == head and run.end > time:
                start, end = _running_from(builder, head, time)
                if start < end and (start < first or (start == first and end > last)):
                    first, last = start, end
        if first == NEVER:
            return total
        time, total = last, total + last - first


@routine
def _running_from(builder: Builder, head: int, time: int) -> tuple[int, int]:
    """The run's first stretch of running from `time` on; it has no length if there is none."""
    run, start = builder.runs[head], max(time, builder.runs[head].start)
    op_type, length = builder.rules.ops[head].op_type, run_length(builder, head, run.duration)
    if not builder.rules.op_types[op_type].can_pause:  # it may wait for its last intervention
        last = span_count(builder.shop, op_type) - 1
        stops = run.start + offsets(builder, op_type, last, run.duration, length)[0]
        resumes = stops + run.end - run.start - length
        return (start, stops) if start < stops else (max(start, resumes), run.end)
    worker = NONE if run.worker == NONE else builder.shop.n_machines + run.worker
    start, end = shared_shift_from(builder, run.machine, worker, start)
    return start, min(end, run.end)
