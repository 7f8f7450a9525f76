"""One row of a schedule."""

from collections.abc import Container, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import count

from drfjssp_pymoo.errors import InputError, number, one_of, whole_number
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.pickling import pickled_by_field

PLANNED, RUNNING, DONE = ROW_STATUSES = ("planned", "running", "done")

_NOBODY = ()
_LATEST = 1e15  # many long operations in a row end far beyond the limit on a single time


@pickled_by_field
@dataclass(frozen=True, slots=True)
class Assignment:
    """Where and when an operation runs. `operation` is its position in the job, from 1.

    Times are kept to nine decimals, so that a schedule read from a file equals the one written.
    They leave out the changeover.

    Attributes:
        machine: None for desk work or a wait.
        worker: Who starts the operation; None if it runs unattended.
        batch: A label that the members of one batch share; None for an operation alone.
        attendants: The worker of each intervention; empty if one worker does all.
        helpers: Who fills each of the operation's roles for helpers.
        name: The operation's name, by which it is found again after its route has changed.
        status: "planned", "running" or "done". Work that has begun is exempt from the rules.
            Rows that differ only in these last two are equal.
    """

    job: str
    operation: int
    machine: str | None
    worker: str | None
    start: float
    end: float
    _: KW_ONLY
    batch: str | None = None
    attendants: Sequence[str] = _NOBODY
    helpers: Sequence[str] = _NOBODY
    name: str = field(default="", compare=False, repr=False)
    status: str = field(default=PLANNED, compare=False, repr=False)

    def __post_init__(self) -> None:
        fields.assign(
            self,
            job=fields.label("job", self.job),
            operation=whole_number("operation", self.operation, 1),
            machine=fields.label_or_none("machine", self.machine),
            worker=fields.label_or_none("worker", self.worker),
            start=round(number("start", self.start, -_LATEST, _LATEST), 9),
            end=round(number("end", self.end, -_LATEST, _LATEST), 9),
        )
        if not isinstance(self.name, str):
            raise InputError(f"an operation's name must be text, not {self.name!r}")
        if self.status is not PLANNED:
            one_of("status", self.status, ROW_STATUSES)
        if self.batch is not None:
            fields.assign(self, batch=fields.label_or_empty("batch", self.batch) or None)
        if self.attendants is not _NOBODY:
            fields.assign(self, attendants=fields.people("attendants", self.attendants))
        if self.helpers is not _NOBODY:
            fields.assign(self, helpers=fields.people("helpers", self.helpers))

    @property
    def workers(self) -> Sequence[str]:
        """Who does the interventions, from the one who starts; possibly with repeats."""
        return self.attendants or (() if self.worker is None else (self.worker,))

    @property
    def people(self) -> Sequence[str]:
        """The workers, and then the helpers."""
        return (*self.workers, *self.helpers)

    @property
    def handed_over(self) -> Sequence[str]:
        """The attendants, or none if they are all one worker."""
        return self.attendants if len(set(self.attendants)) > 1 else ()


def step_text(name: str, position: int) -> str:
    """Name an operation for a message: by its name, or else as "operation 4"."""
    return name if name and not name.isdecimal() else f"operation {name or position}"


def row_text(row: Assignment) -> str:
    """Name a row for a message, as in "job Lot 7, Assay"."""
    return f"job {row.job}, {step_text(row.name, row.operation)}"


def batch_labels(taken: Container[str | None]) -> Iterator[str]:
    """Yield B1, B2 and so on, without those that are taken."""
    return (label for label in map("B{}".format, count(1)) if label not in taken)
