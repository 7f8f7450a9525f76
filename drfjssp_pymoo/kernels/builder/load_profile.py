"""How much of its capacity a machine or a tool has in use over time.

The profile is a step function. Each entry gives the load from its time until the next entry.
"""

from drfjssp_pymoo.kernels.builder.sorted_lists import delete_entry, entry_after, insert_entry
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import NEVER


@routine
def _load_before(builder: Builder, resource: int, entry: int) -> int:
    is_first = entry == builder.rules.first_entries[resource]
    return 0 if is_first else builder.entries[entry - 1].value


@routine
def _step_at(builder: Builder, resource: int, time: int) -> int:
    """The entry at this time, made if there is none."""
    entry = entry_after(builder, resource, time)
    if entry > builder.rules.first_entries[resource] and builder.entries[entry - 1].time == time:
        return entry - 1
    insert_entry(builder, resource, entry, time, _load_before(builder, resource, entry))
    return entry


@routine
def change_load(builder: Builder, resource: int, start: int, end: int, change: int) -> None:
    """Add `change` units to a span that has some length."""
    first = _step_at(builder, resource, start)
    last = _step_at(builder, resource, end)
    for entry in range(first, last):
        builder.entries[entry].value += change
    for entry in (last, first):
        if builder.entries[entry].value == _load_before(builder, resource, entry):
            delete_entry(builder, resource, entry)


@routine
def room_from(builder: Builder, resource: int, time: int, length: int, units: int) -> int:
    """The first start at or after `time` from which these units are left for `length`."""
    max_load = builder.rules.resources[resource].capacity - units
    for entry in range(entry_after(builder, resource, time), builder.end_entries[resource]):
        if _load_before(builder, resource, entry) > max_load:
            time = builder.entries[entry].time
        elif builder.entries[entry].time >= time + length:
            break
    return time


@routine
def room_until(builder: Builder, resource: int, time: int, units: int) -> int:
    """When fewer than these units are left, from `time` on."""
    max_load = builder.rules.resources[resource].capacity - units
    for entry in range(entry_after(builder, resource, time), builder.end_entries[resource]):
        if _load_before(builder, resource, entry) > max_load:
            return time
        time = builder.entries[entry].time
    return NEVER
