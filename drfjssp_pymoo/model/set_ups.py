"""What a plan knew of its machines' set-up, which its rows and a changed input no longer tell."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.instance import Instance


@dataclass(frozen=True)
class SetUps:
    """A machine stays set up for its last run, even if that is cancelled or taken back later.

    Attributes:
        now: The plan's present.
        machines: `Machine.set_up_at_now`, where it had one.
        families: Per job, the family of each operation.
    """

    now: float = 0
    machines: Mapping[str, str] = field(default_factory=dict)
    families: Mapping[str, Sequence[str]] = field(default_factory=dict)

    @classmethod
    def of(cls, instance: Instance) -> "SetUps":
        return cls(
            instance.now,
            {m.name: m.set_up_at_now for m in instance.machines if m.set_up_at_now is not None},
            {job.name: [op.family for op in job.operations] for job in instance.jobs},
        )

    @classmethod
    def from_json(cls, record: Any) -> "SetUps":
        """The inverse of `asdict`. Raises TypeError, LookupError or ValueError on anything else."""
        machines, families = dict(record["machines"]), dict(record["families"])
        return cls(
            fields.time("now", record["now"]),
            {name: fields.label_or_empty("family", own) for name, own in machines.items()},
            {job: fields.items("families", own, str) for job, own in families.items()},
        )

    def family_of(self, row: Assignment) -> str | None:
        """Return the family of a row's operation, if it is known."""
        own = self.families.get(row.job, ())
        return own[row.operation - 1] if row.operation <= len(own) else None
