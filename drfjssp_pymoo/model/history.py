"""What a plan hands on to the next one, beside its rows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import NamedTuple, TypeVar

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.pickling import pickled_by_field

ASSUMED, REPORTED, TIMED = "assumed", "reported", "timed"
"""How work is known: from the plan alone, from an actual, or from one with its real times."""

RESTARTED, EXPIRED, REPEATED = "restarted", "expired", "repeated"
"""Why work that had begun is planned again, other than that it failed: downtime hit it, what it
made did not keep, or it had followed from work that is planned again."""


class PastWork(NamedTuple):
    """One operation that was begun, once.

    Attributes:
        outcome: "done" or "running", or else why it had to be done again: "failed", "restarted",
            "expired" or "repeated".
        evidence: "assumed", "reported" or "timed".
        planned, worked: How long it was to take, and took, without what further members of its
            batch add. `worked` leaves pauses out, and is None if it may have waited for a worker.
        is_in_plan: The schedule still has this row.
    """

    row: Assignment
    outcome: str
    evidence: str
    planned: float | None = None
    worked: float | None = None
    is_in_plan: bool = False


class KnownJob(NamedTuple):
    """A job that some plan has had.

    Attributes:
        release: It may lie before time 0, unlike a job's own. None if nothing but the job's
            name and families is known.
        families: Of its operations.
        end: When it was finished; None if it is not.
        is_closed: An actual for the whole job has said so. It does not speak for later additions.
    """

    name: str
    product: str = ""
    release: float | None = None
    due: float | None = None
    weight: float = 1
    families: Sequence[str] = ()
    end: float | None = None
    is_closed: bool = False


class IssuedTask(NamedTuple):
    """A task that was in a worker's calendar. `key` is the same in every plan that has it."""

    key: str
    worker: str
    start: float
    end: float
    job: str
    title: str


class Waiver(NamedTuple):
    """A field of a job, or of one of its operations, that the past has made impossible to keep.

    A pin or a deadline has its `time`, so that a new one counts again.
    """

    job: str
    operation: int | None
    rule: str
    time: float | None = None


@pickled_by_field
@dataclass(frozen=True, repr=False)
class History:
    """What earlier plans knew. Times count from `start`, in the instance's unit.

    Attributes:
        work: All that was begun, the earliest first, also for jobs that have left the instance.
        jobs: Every job so far.
        now: The present of the latest plan.
        edition: How many replans there have been.
        first_start: The `start` of the first plan, which tells one series of plans from another.
        set_ups: By machine, `Machine.set_up_at_now`.
        planned_starts: In the earlier plan, from now on. Ticks must be fine enough to keep them.
            They are not stored, since the plan has them.
    """

    work: Sequence[PastWork] = ()
    jobs: Sequence[KnownJob] = ()
    tasks: Sequence[IssuedTask] = ()
    waivers: Sequence[Waiver] = ()
    set_ups: Mapping[str, str] = field(default_factory=dict, hash=False)
    now: float = 0
    edition: int = 0
    start: datetime | None = None
    first_start: datetime | None = None
    planned_starts: frozenset[float] = field(default=frozenset(), compare=False)

    def __repr__(self) -> str:
        return f"<History of {len(self.jobs)} jobs and {len(self.work)} operations begun>"

    def shifted(self, by: float) -> "History":
        """Return it with `by` added to every time."""
        return replace(
            self,
            work=tuple(own._replace(row=shifted_row(own.row, by)) for own in self.work),
            jobs=tuple(_shifted(job, by, "release", "due", "end") for job in self.jobs),
            tasks=tuple(_shifted(task, by, "start", "end") for task in self.tasks),
            waivers=tuple(_shifted(waiver, by, "time") for waiver in self.waivers),
            now=self.now + by,
        )


def shifted_row(row: Assignment, by: float) -> Assignment:
    return replace(row, start=row.start + by, end=row.end + by) if by else row


_Timed = TypeVar("_Timed", KnownJob, IssuedTask, Waiver)


def _shifted(item: _Timed, by: float, *names: str) -> _Timed:
    times = {name: time for name in names if (time := getattr(item, name)) is not None}
    return item._replace(**{name: round(time + by, 9) for name, time in times.items()})
