"""A broken rule, and the words and tolerance that all rules share."""

from dataclasses import dataclass, field

from drfjssp_pymoo.model.assignment import Assignment, step_text
from drfjssp_pymoo.model.fields import TOLERANCE


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    `kind` is one of: missing, unknown, repeated, ineligible, duration, release, precedence, fixed,
    overlap, downtime, shift, after_jobs, min_gap, max_gap, deadline, batch, changeover, handover,
    helpers, same_worker_as, other_worker_than, same_machine_as, same_batch_as, pause, capacity.
    `name` is the operation's.
    """

    kind: str
    job: str
    operation: int
    resource: str | None
    time: float | None
    message: str
    name: str = field(default="", kw_only=True, compare=False, repr=False)

    def __str__(self) -> str:
        return f"job {self.job}, {step_text(self.name, self.operation)}: {self.message}"


def violation(kind: str, row: Assignment, message: str) -> Violation:
    """Return a violation at the start of a row, on its machine or else its worker."""
    return Violation(kind, row.job, row.operation, row.machine or row.worker, row.start, message)


def slack(time: float) -> float:
    """The tolerance, widened where floats themselves are coarser."""
    return TOLERANCE * 1.5 + abs(time) * 1e-15


def is_before(first: float, second: float) -> bool:
    """Whether one time lies before another by more than the tolerance."""
    return first < second and first < second - slack(second)


def on_machine(machine: str | None) -> str:
    """Return " on M", or nothing for an operation without a machine."""
    return "" if machine is None else f" on {machine}"
