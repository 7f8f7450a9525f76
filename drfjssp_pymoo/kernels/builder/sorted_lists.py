"""Each resource's list of entries, sorted by time.

A machine with changeovers keeps its sequence of runs there, and a resource with a capacity its
load profile. None has both.
"""

from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine


@routine
def entry_after(builder: Builder, resource: int, time: int) -> int:
    """The resource's first entry later than `time`, or the end of its entries."""
    low, high = builder.rules.resources[resource].first_entry, builder.end_entries[resource]
    while low < high:
        middle = (low + high) >> 1
        if builder.entries[middle].time > time:
            high = middle
        else:
            low = middle + 1
    return low


@routine
def insert_entry(builder: Builder, resource: int, entry: int, time: int, value: int) -> None:
    entries = builder.entries
    for later in range(builder.end_entries[resource], entry, -1):
        entries[later] = entries[later - 1]
    builder.end_entries[resource] += 1
    entries[entry].time, entries[entry].value = time, value


@routine
def delete_entry(builder: Builder, resource: int, entry: int) -> None:
    entries = builder.entries
    builder.end_entries[resource] -= 1
    for later in range(entry, builder.end_entries[resource]):
        entries[later] = entries[later + 1]
