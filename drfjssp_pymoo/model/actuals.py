"""An actual: what somebody recorded of an operation, or of a whole job."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

from drfjssp_pymoo.errors import Diagnostic, InputError, diagnose, one_of
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import DONE, RUNNING
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.precedence import Reference, references

FAILED, NOT_STARTED = "failed", "not started"
STATUSES = (DONE, RUNNING, FAILED, NOT_STARTED)

AS_PLANNED = "as-planned"
UNLISTED = (AS_PLANNED, "not-started")
"""What may be assumed of work that no actual lists."""

MAX_CHOICES = 20
"""How many names an error about an actual offers to choose from."""


@pickled_by_field
@dataclass(frozen=True)
class Actual:
    """What really happened. Whatever is left out comes from the earlier plan.

    Attributes:
        operation: Its name, "Rinse #2" for the second of that name, or its position from 1.
            None speaks for the whole job.
        status: "done", "running", "failed" or "not started". By default it is done if it has an
            `end` up to now, and running if it has another time.
        end: Of running work, when it is expected to end.
        worker: Who started it.
    """

    job: str
    operation: Reference | None = None
    status: str | None = None
    _: KW_ONLY
    start: float | None = None
    end: float | None = None
    machine: str | None = None
    worker: str | None = None
    _cells: Mapping[str, tuple[str, str]] | None = field(default=None, repr=False, compare=False)
    """If it was read from a table: for each field, the file and the place in it."""

    def __post_init__(self) -> None:
        fields.assign(
            self,
            job=fields.label("job", self.job),
            machine=fields.label_or_none("machine", self.machine),
            worker=fields.label_or_none("worker", self.worker),
        )
        if self.operation is not None:
            fields.label("step", self.operation)
            fields.assign(self, operation=references(self.operation)[0])
        if self.status is not None:
            one_of("status", self.status, STATUSES)
        for name in ("start", "end"):
            if (time := getattr(self, name)) is not None:
                fields.assign(self, **{name: fields.time(f"an actual {name}", time, signed=True)})
        if self.start is not None and self.end is not None and self.end < self.start:
            raise InputError("it ends before it starts; correct the start or the end")
        if self.status == NOT_STARTED and (self.start is not None or self.end is not None):
            raise InputError("it has a time but has not started; remove it, or change the status")


def diagnosis(actual: Actual, column: str, text: str) -> Diagnostic:
    """Return an error or a warning at the cell that a field of an actual came from."""
    if actual._cells:
        return diagnose(text, *actual._cells[column])
    step = "" if actual.operation is None else f", operation {actual.operation!r}"
    return diagnose(text, place=f"the actual of job {actual.job!r}{step}")
