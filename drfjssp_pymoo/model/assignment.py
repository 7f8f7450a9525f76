"""One row of a schedule."""

from dataclasses import dataclass

from drfjssp_pymoo.errors import number, whole_number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.jobs import Operation
from drfjssp_pymoo.model.spans import Span

_LATEST = 1e15  # many long operations in a row end far beyond the limit on a single time


@dataclass(frozen=True, slots=True)
class Assignment:
    """Where and when an operation runs. `operation` is its position in the job, from 1.

    Times are kept to nine decimals, so that a schedule read from a file equals the one written.
    """

    job: str
    operation: int
    machine: str
    worker: str | None
    start: float
    end: float

    def __post_init__(self) -> None:
        fields.assign(
            self,
            job=fields.label("job", self.job),
            operation=whole_number("operation", self.operation, 1),
            machine=fields.label("machine", self.machine),
            worker=None if self.worker is None else fields.label("worker", self.worker),
            start=round(number("start", self.start, -_LATEST, _LATEST), 9),
            end=round(number("end", self.end, -_LATEST, _LATEST), 9),
        )


def interventions(operation: Operation, row: Assignment) -> list[Span]:
    """Return when the row's worker is needed. Any time beyond the duration delays the last span."""
    duration = operation.duration_on(row.machine, row.worker)
    if row.worker is None or duration is None:
        return []
    spans = [(row.start + a, row.start + b) for a, b in operation.attendance or [(0, duration)]]
    if operation.can_wait:
        delay = max(0, row.end - row.start - duration)
        spans[-1] = (spans[-1][0] + delay, spans[-1][1] + delay)
    return spans
