"""Each machine's list of entries, sorted by time.

A machine with changeovers keeps its sequence of runs there, and one with a capacity its load
profile. No machine has both.
"""

from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine


@routine
def entry_after(builder: Builder, machine: int, time: int) -> int:
    """The machine's first entry later than `time`, or the end of its entries."""
    low, high = builder.rules.resources[machine].first_entry, builder.end_entries[machine]
    while low < high:
        middle = (low + high) >> 1
        if builder.entries[middle].time > time:
            high = middle
        else:
            low = middle + 1
    return low


@routine
def insert_entry(builder: Builder, machine: int, entry: int, time: int, value: int) -> None:
    entries = builder.entries
    for later in range(builder.end_entries[machine], entry, -1):
        entries[later] = entries[later - 1]
    builder.end_entries[machine] += 1
    entries[entry].time, entries[entry].value = time, value


@routine
def delete_entry(builder: Builder, machine: int, entry: int) -> None:
    entries = builder.entries
    builder.end_entries[machine] -= 1
    for later in range(entry, builder.end_entries[machine]):
        entries[later] = entries[later + 1]
