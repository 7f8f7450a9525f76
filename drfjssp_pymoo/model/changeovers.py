"""Changeovers: the time that a machine needs between runs of two families."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.pickling import pickled_by_field

ANY = ""
"""In a changeover, any machine or family. In an operation, the nameless family."""

Pair = tuple[str, str]
"""The family before and the family after."""
Cost = tuple[float, bool]
"""A changeover's duration, and whether it is attended."""


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Changeover:
    """Holds a machine for `duration` right before a run of another family than the last.

    An empty `machines`, `from_` or `to` means any. Of the changeovers that match, the one that
    names most of the three applies, then the longest. Within one family, only one that names
    both families applies.

    Attributes:
        attended: It also holds the worker who starts the run.
    """

    duration: float
    _: KW_ONLY
    machines: Sequence[str] = ()
    from_: str = ANY
    to: str = ANY
    attended: bool = False

    def __post_init__(self) -> None:
        fields.assign(
            self,
            duration=fields.time("a changeover's duration", self.duration),
            machines=fields.labels("machine", self.machines),
            from_=fields.label_or_empty("family", self.from_),
            to=fields.label_or_empty("family", self.to),
            attended=fields.flag("attended", self.attended),
        )


class ChangeoverIndex:
    """Looks up which changeover applies. `exempt` are the machines that never have one."""

    def __init__(self, changeovers: Iterable[Changeover], exempt: Iterable[str]) -> None:
        self._exempt = frozenset(exempt)
        self._by_machine: dict[str, dict[Pair, Cost]] = {}
        for changeover in changeovers:
            pair, cost = (
                (changeover.from_, changeover.to),
                (changeover.duration, changeover.attended),
            )
            for machine in changeover.machines or (ANY,):
                table = self._by_machine.setdefault(machine, {})
                table[pair] = max(cost, table.get(pair, cost))

    def between(self, machine: str, before: str, after: str) -> Cost:
        """Return the duration of the changeover between two families, and if it is attended."""
        if before != after:
            pairs = [(before, after), (before, ANY), (ANY, after), (ANY, ANY)]
        else:
            pairs = [(before, after)] if before != ANY else []
        matches = [
            (_rank(key, pair), table[pair])
            for key, table in self._tables(machine)
            for pair in pairs
            if pair in table
        ]
        return max(matches)[1] if matches else (0.0, False)

    def by_rank(self, machine: str) -> list[tuple[Pair, Cost]]:
        """Return the changeovers of a machine, so that a later one wins over an earlier one."""
        ranked = sorted(
            (_rank(key, pair), cost, pair)
            for key, table in self._tables(machine)
            for pair, cost in table.items()
        )
        return [(pair, cost) for _, cost, pair in ranked]

    def takes_time(self, machine: str) -> bool:
        """Whether any changeover of the machine has a duration."""
        return any(cost[0] > 0 for _, table in self._tables(machine) for cost in table.values())

    def _tables(self, machine: str) -> list[tuple[str, dict[Pair, Cost]]]:
        if machine in self._exempt:
            return []
        return [(key, self._by_machine[key]) for key in (machine, ANY) if key in self._by_machine]


def _rank(machine: str, pair: Pair) -> int:
    """How many of the machine and the two families a changeover names."""
    return (machine != ANY) + (pair[0] != ANY) + (pair[1] != ANY)
