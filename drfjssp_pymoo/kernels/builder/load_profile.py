"""How many runs a machine with a capacity holds over time.

The profile is a step function. Each entry gives the load from its time until the next entry.
"""

from drfjssp_pymoo.kernels.builder.sorted_lists import delete_entry, entry_after, insert_entry
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import NEVER


@routine
def _load_before(builder: Builder, machine: int, entry: int) -> int:
    is_first = entry == builder.rules.resources[machine].first_entry
    return 0 if is_first else builder.entries[entry - 1].value


@routine
def _step_at(builder: Builder, machine: int, time: int) -> int:
    """The entry at this time, made if there is none."""
    entry = entry_after(builder, machine, time)
    if (
        entry > builder.rules.resources[machine].first_entry
        and builder.entries[entry - 1].time == time
    ):
        return entry - 1
    insert_entry(builder, machine, entry, time, _load_before(builder, machine, entry))
    return entry


@routine
def change_load(builder: Builder, machine: int, start: int, end: int, change: int) -> None:
    """Add `change` runs to a span that has some length."""
    first = _step_at(builder, machine, start)
    last = _step_at(builder, machine, end)
    for entry in range(first, last):
        builder.entries[entry].value += change
    for entry in (last, first):
        if builder.entries[entry].value == _load_before(builder, machine, entry):
            delete_entry(builder, machine, entry)


@routine
def room_from(builder: Builder, machine: int, time: int, length: int) -> int:
    """The first start at or after `time` from which the machine is never full for `length`."""
    capacity = builder.rules.resources[machine].capacity
    for entry in range(entry_after(builder, machine, time), builder.end_entries[machine]):
        if _load_before(builder, machine, entry) >= capacity:
            time = builder.entries[entry].time
        elif builder.entries[entry].time >= time + length:
            break
    return time


@routine
def room_until(builder: Builder, machine: int, time: int) -> int:
    """When the machine is next full, from `time` on."""
    capacity = builder.rules.resources[machine].capacity
    for entry in range(entry_after(builder, machine, time), builder.end_entries[machine]):
        if _load_before(builder, machine, entry) >= capacity:
            return time
        time = builder.entries[entry].time
    return NEVER
