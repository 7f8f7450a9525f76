"""Who uses a resource when, in the committed schedule. A move finds its neighbours here.

Each resource has a sorted list of its uses. Only a commit changes it, so a trial that is rolled
back costs nothing.
"""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.sorted_lists import delete_entry, entry_after, insert_entry
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import inlined, routine


@routine
def uses_from(builder: Builder, resource: int, time: int) -> tuple[int, int]:
    """The range of `entries` with the resource's uses that start at or after `time`."""
    own = len(builder.loads) + resource
    return entry_after(builder, own, time - 1), builder.end_entries[own]


@inlined
def user_at(builder: Builder, entry: int) -> int:
    """The head of the run whose use stands at this entry."""
    return builder.rules.users[builder.entries[entry].value]


@routine
def update_index(builder: Builder, op: int) -> None:
    """Replace the operation's committed uses by those that it is about to commit."""
    was_head = builder.committed.runs[op].batch_head == op
    is_head = builder.runs[op].batch_head == op
    for index in range(builder.rules.ops[op].first_use, builder.rules.ops[op].end_use):
        old, new = builder.committed.uses[index], builder.uses[index]
        before = old.resource if was_head and old.start < old.end else NONE
        after = new.resource if is_head and new.start < new.end else NONE
        if after != NONE:
            notes = builder.resource_notes[after]
            notes.longest_use = max(notes.longest_use, new.end - new.start)
        if before == after and old.start == new.start:
            continue
        if before != NONE:
            entry = uses_from(builder, before, old.start)[0]
            while builder.entries[entry].value != index:
                entry += 1
            delete_entry(builder, len(builder.loads) + before, entry)
        if after != NONE:
            entry = uses_from(builder, after, new.start + 1)[0]
            insert_entry(builder, len(builder.loads) + after, entry, new.start, index)
