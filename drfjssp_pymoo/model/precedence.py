"""References between the operations of a job, and the orders that they define."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter

from drfjssp_pymoo.errors import InputError, suggestion
from drfjssp_pymoo.model import fields

Reference = str | int
"""An operation of the same job: its name, or its position from 1."""

Links = tuple[tuple[int, ...], ...]
"""For each item, the indices of the items that it refers to, ascending."""


def references(values: object) -> tuple[Reference, ...]:
    """Return distinct references in their given order. A lone one counts as a list of one."""
    if values is None or (isinstance(values, tuple) and not values):
        return ()
    listed = [values] if isinstance(values, str) or not isinstance(values, Iterable) else values
    named = ((value, fields.label("predecessor or partner", value)) for value in listed)
    return tuple(dict.fromkeys(name if isinstance(v, str) else int(name) for v, name in named))


class Names:
    """Finds the operations of one job by name or by position."""

    def __init__(self, names: Sequence[str]) -> None:
        self._count = len(names)
        self._indices: dict[str, list[int]] = defaultdict(list)
        for index, name in enumerate(names):
            if name:
                self._indices[name].append(index)

    def __contains__(self, reference: Reference) -> bool:
        return reference in self._indices

    def index(self, reference: Reference) -> int:
        """Return the index from 0 that a reference stands for. A name wins over a position."""
        if isinstance(reference, str) and (found := self._indices.get(reference)):
            if len(found) > 1:
                positions = " and ".join(str(index + 1) for index in found[:5])
                raise InputError(
                    f"{reference!r} is the name of operations {positions}; "
                    "give each its own name, or refer to one by its position"
                )
            return found[0]
        text = str(reference)
        if text.isdecimal() and len(text) < 10 and 1 <= int(text) <= self._count:
            return int(text) - 1
        raise InputError(
            f"the job has no operation {reference!r}.{suggestion(text, self._indices)} "
            f"Give the name of one of its operations, or a position from 1 to {self._count}"
        )


@lru_cache(maxsize=256)
def chain(count: int) -> Links:
    """Return the predecessors of items that follow one another."""
    return ((), *((index,) for index in range(count - 1)))


def find_cycle(predecessors: Links) -> list[int]:
    """Return a cycle in which each item precedes the next and the first is repeated, or []."""
    if all(not before or before[-1] < index for index, before in enumerate(predecessors)):
        return []
    try:
        TopologicalSorter(dict(enumerate(predecessors))).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def joined(*links: Links) -> Links:
    """Return the links of several kinds as one, without negative indices, which are no items."""
    if not any(map(any, links[1:])):
        return links[0]
    rows = zip(*links, strict=True)
    return tuple(tuple(sorted({i for own in row for i in own if i >= 0})) for row in rows)


def groups_of(symmetric: Links) -> list[Sequence[int]]:
    """Return for each item all that are linked to it, directly or not, and itself."""
    groups: dict[int, Sequence[int]] = {}
    for first in range(len(symmetric)):
        if first not in groups:
            groups[first] = group = [first]
            for item in group:
                new = [other for other in symmetric[item] if other not in groups]
                groups |= dict.fromkeys(new, group)
                group += new
    return [groups[item] for item in range(len(groups))]


def topological_order(predecessors: Links) -> list[int]:
    """Return the indices so that each follows its predecessors."""
    return list(TopologicalSorter(dict(enumerate(predecessors))).static_order())
