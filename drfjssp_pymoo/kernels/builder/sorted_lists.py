"""Lists of entries, sorted by time. Each resource has two.

In the one with its own number, a machine with changeovers keeps its sequence of runs, and a
resource with a capacity its load profile. None has both. The lists of `use_index` follow.
"""

from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine


@routine
def entry_after(builder: Builder, number: int, time: int) -> int:
    """The list's first entry later than `time`, or its end."""
    low, high = builder.rules.first_entries[number], builder.end_entries[number]
    while low < high:
        middle = (low + high) >> 1
        if builder.entries[middle].time > time:
            high = middle
        else:
            low = middle + 1
    return low


@routine
def insert_entry(builder: Builder, number: int, entry: int, time: int, value: int) -> None:
    entries = builder.entries
    for later in range(builder.end_entries[number], entry, -1):
        entries[later] = entries[later - 1]
    builder.end_entries[number] += 1
    entries[entry].time, entries[entry].value = time, value


@routine
def delete_entry(builder: Builder, number: int, entry: int) -> None:
    entries = builder.entries
    builder.end_entries[number] -= 1
    for later in range(entry, builder.end_entries[number]):
        entries[later] = entries[later + 1]
