"""Which operations depend on which, so that a change to one reaches the others."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import Violation, check
from drfjssp_pymoo.model.instance import Instance

Key = tuple[str, int]
"""A job and the position of an operation in it, from 1."""


def key_of(row: Assignment | Violation) -> Key:
    return row.job, row.operation


class Precedence:
    """Which operations of an instance wait for which, within jobs and between them."""

    def __init__(self, instance: Instance) -> None:
        self.before: dict[Key, list[Key]] = {}
        self.after: dict[Key, list[Key]] = defaultdict(list)
        sizes = {job.name: len(job.operations) for job in instance.jobs}
        for job in instance.jobs:
            awaited = [(name, i + 1) for name in job.after_jobs for i in range(sizes[name])]
            for position, indices in enumerate(job.predecessors, 1):
                self.before[job.name, position] = [(job.name, i + 1) for i in indices] or awaited
        for key, predecessors in self.before.items():
            for predecessor in predecessors:
                self.after[predecessor].append(key)


def reachable(keys: Iterable[Key], *links: Mapping[Key, list[Key]]) -> set[Key]:
    """Return the keys, and all that any of the links lead to from them."""
    found = set(keys)
    pending = list(found)
    while pending:
        key = pending.pop()
        new = {other for link in links for other in link.get(key, ())} - found
        found |= new
        pending += new
    return found


def batch_members(rows: Iterable[Assignment]) -> dict[str, list[Key]]:
    """Return the members of each batch, by its label."""
    members: dict[str, list[Key]] = defaultdict(list)
    for row in rows:
        if row.batch is not None:
            members[row.batch].append(key_of(row))
    return members


def batch_links(rows: Iterable[Assignment]) -> dict[Key, list[Key]]:
    """Return for each row in a batch all members of that batch."""
    return {key: keys for keys in batch_members(rows).values() for key in keys}


def displaced(instance: Instance, rows: Sequence[Assignment]) -> list[bool]:
    """Return for each operation whether it is free and cannot stay where an earlier plan had it.

    That is so if it has no row or its row breaks a rule, and then also for what follows it, for
    what shares its batch, and for what its `max_gap` holds close.
    """
    unfit = [key_of(broken) for broken in check(instance, rows) if broken.kind != "unknown"]
    if not unfit:
        return [False] * instance.n_operations
    precedence = Precedence(instance)
    operations = (operation for job in instance.jobs for operation in job.operations)
    free = {key: op for key, op in zip(precedence.before, operations, strict=True) if not op.fixed}
    held = {key: precedence.before[key] for key, op in free.items() if op.max_gap is not None}
    for name, position in held:
        if origins := instance.jobs_by_name[name].links["max_gap_from"][position - 1]:
            held[name, position] = [(name, index + 1) for index in origins]
    links = (within(own, free) for own in (precedence.after, batch_links(rows), held))
    moved = reachable((key for key in unfit if key in free), *links)
    return [key in moved for key in precedence.before]


def within(links: Mapping[Key, list[Key]], keys: Mapping[Key, object]) -> dict[Key, list[Key]]:
    """Return the links that stay among these keys."""
    return {key: [other for other in links.get(key, ()) if other in keys] for key in keys}
