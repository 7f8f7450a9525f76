"""When the tools that a run holds from its start to its end are there to be had."""

from drfjssp_pymoo.kernels.builder.availability import free_until
from drfjssp_pymoo.kernels.builder.load_profile import room_from
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.kernels.timeline import free_from


@routine
def tools_from(builder: Builder, head: int, time: int, length: int) -> int:
    """The first start at or after `time` from which all its tools are available for `length`."""
    rules, row = builder.rules, builder.rules.ops[head]
    use, n_agreed = row.first_tool_use, 0
    while length and n_agreed < row.end_use - row.first_tool_use:
        tool = builder.uses[use].resource
        later = free_from(builder.timelines, tool, time, length)
        if rules.resources[tool].capacity > 1:
            later = room_from(builder, tool, later, length, rules.units[use])
        if later == time:
            use, n_agreed = use + 1 if use + 1 < row.end_use else row.first_tool_use, n_agreed + 1
        else:
            time, n_agreed = later, 0
    return time


@routine
def tools_until(builder: Builder, head: int, time: int) -> int:
    """When one of its tools is next short, from `time` on."""
    until, row = NEVER, builder.rules.ops[head]
    for use in range(row.first_tool_use, row.end_use):
        tool, units = builder.uses[use].resource, builder.rules.units[use]
        until = min(until, free_until(builder, tool, time, units))
    return until
