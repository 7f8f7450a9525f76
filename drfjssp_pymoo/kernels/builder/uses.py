"""The list of resources that a run holds. Timelines and loads change only through it."""

from drfjssp_pymoo.kernels.builder.load_profile import change_load
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import intervention_use, is_fixed, offsets, run_length
from drfjssp_pymoo.kernels.builder.state import MACHINE_USE, Builder
from drfjssp_pymoo.kernels.builder.transaction import note_resource_change
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ONE, ZERO, inlined, routine
from drfjssp_pymoo.kernels.timeline import occupy, release

TAKE, GIVE_BACK = ONE, ZERO - 1


@routine
def time_uses(builder: Builder, head: int) -> None:
    """Give a run's uses, whose resources are chosen, their spans and loads."""
    run, row = builder.runs[head], builder.rules.ops[head]
    length = run_length(builder, head, run.duration)
    is_blocked = is_fixed(builder, head)  # the timelines hold fixed work from the start
    _time_hold(builder, head, row.first_use + MACHINE_USE, length)
    last = span_count(builder.shop, row.op_type) - 1
    for index in range(last + 1):
        use = builder.uses[intervention_use(builder, head, index)]
        begin, end = offsets(builder, row.op_type, index, run.duration, length)
        origin = run.end - length if index == last else run.start
        use.start, use.end, use.load = origin + begin, origin + end, end - begin
        if builder.rules.op_types[row.op_type].can_pause:
            use.start, use.end = run.start, run.end
        if is_blocked or not run.holds_resources:
            use.end = use.start
    for index in range(row.first_helper_use, row.first_tool_use):
        use = builder.uses[index]
        own = builder.uses[
            intervention_use(builder, head, (index - row.first_helper_use) % (last + 1))
        ]
        use.start, use.end, use.load = own.start, own.end, own.load
    for index in range(row.first_tool_use, row.end_use):
        _time_hold(builder, head, index, length)


@inlined
def _time_hold(builder: Builder, head: int, index: int, length: int) -> None:
    """Time the use of a machine or a tool, which lasts as long as the run."""
    run, use = builder.runs[head], builder.uses[index]
    is_held = run.holds_resources > 0 and not is_fixed(builder, head)
    if is_fixed(builder, head) and use.resource != NONE:  # no calendar can block part of a capacity
        is_held = builder.rules.resources[use.resource].capacity > 1
    use.start, use.end = run.start, run.end if is_held else run.start
    use.load = length * builder.rules.units[index]


@routine
def apply_use(builder: Builder, index: int, sign: int) -> None:
    """TAKE or GIVE_BACK one use."""
    use = builder.uses[index]
    if use.resource == NONE:
        return
    note_resource_change(builder, use.resource)
    builder.resource_notes[use.resource].n_vacated -= sign
    builder.loads[use.resource] += sign * use.load
    if builder.rules.resources[use.resource].capacity > 1:
        if use.end > use.start:
            change_load(
                builder, use.resource, use.start, use.end, sign * builder.rules.units[index]
            )
    elif sign > 0:
        occupy(builder.timelines, use.resource, use.start, use.end)
    else:
        release(builder.timelines, use.resource, use.start, use.end)
