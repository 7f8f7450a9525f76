"""The shop: machines, workers, and the instance that joins them with the jobs."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime, timedelta
from functools import cached_property
from typing import TypeVar

from drfjssp_pymoo.errors import InputError, number, one_of
from drfjssp_pymoo.model import fields, limits
from drfjssp_pymoo.model.features import Feature, Features
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.spans import Span

UNITS_PER_HOUR = {"h": 1, "min": 60, "s": 3600, "": 1}
"""The empty unit is abstract time. It counts as hours where a clock is needed."""


@dataclass(frozen=True)
class Machine:
    """An instrument. It draws `power` while it runs and `idle_power` otherwise."""

    name: str
    _: KW_ONLY
    downtime: Sequence[Span] = ()
    power: float = 0
    idle_power: float = 0

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("machine", self.name))
        who = f"machine {self.name!r}"
        fields.assign(
            self,
            downtime=fields.spans(f"{who}: downtime", self.downtime, signed=True),
            power=number(f"{who}: power", self.power, 0, limits.MAX_RATE),
            idle_power=number(f"{who}: idle_power", self.idle_power, 0, limits.MAX_RATE),
        )


@dataclass(frozen=True)
class Worker:
    """An analyst. Shifts and downtime bind only the interventions.

    Attributes:
        shifts: Weekly (from, to) spans, counted from Monday 00:00; none means always present.
            A span may run past the end of the week.
        downtime: Absences, counted from time 0.
        cost: Per attended hour.
    """

    name: str
    _: KW_ONLY
    shifts: Sequence[Span] = ()
    downtime: Sequence[Span] = ()
    cost: float = 0

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("worker", self.name))
        who = f"worker {self.name!r}"
        fields.assign(
            self,
            shifts=fields.spans(f"{who}: shift", self.shifts),
            downtime=fields.spans(f"{who}: downtime", self.downtime, signed=True),
            cost=number(f"{who}: cost", self.cost, 0, limits.MAX_RATE),
        )


Resource = TypeVar("Resource", Machine, Worker)


@dataclass(frozen=True, repr=False)
class Instance:
    """Everything that there is to schedule.

    Machines and workers that operations name need no entry of their own: those without one are
    added after the listed ones, in order of first use.

    Attributes:
        unit: Of every time: "h", "min", "s", or "" for abstract time.
        start: The clock time of time 0. Without it, time 0 is a Monday at 00:00.
        now: No operation starts earlier, unless it is fixed.
    """

    jobs: Sequence[Job]
    machines: Sequence[Machine] = ()
    workers: Sequence[Worker] = ()
    _: KW_ONLY
    name: str = ""
    unit: str = "h"
    start: datetime | None = None
    now: float = 0

    def __post_init__(self) -> None:
        fields.assign(
            self,
            jobs=fields.items("jobs", self.jobs, Job),
            unit=one_of("time unit", self.unit, UNITS_PER_HOUR),
            now=fields.time("now", self.now),
        )
        if not self.jobs:
            raise InputError("there are no jobs; add at least one")
        if not isinstance(self.name, str):
            raise InputError(f"an instance's name must be text, not {self.name!r}")
        if self.start is not None and (not isinstance(self.start, datetime) or self.start.tzinfo):
            raise InputError(f"start must be a local datetime without a zone, not {self.start!r}")
        fields.require_distinct("job", (job.name for job in self.jobs))
        _require_at_most("operations", self.n_operations, limits.MAX_OPERATIONS)
        operations = [operation for job in self.jobs for operation in job.operations]
        choices = sum(
            len(op.machines) + len(op.workers) * max(1, len(op.attendance)) for op in operations
        )
        _require_at_most("choices of machine and worker", choices, limits.MAX_CHOICES)
        fields.assign(
            self,
            machines=_completed(Machine, self.machines, (op.machines for op in operations)),
            workers=_completed(Worker, self.workers, (op.workers for op in operations)),
        )
        for worker in self.workers:
            for start, end in worker.shifts:
                if start >= self.week or not 0 < end - start <= self.week:
                    raise InputError(
                        f"worker {worker.name!r}: shift {start:g}-{end:g} must start within the "
                        f"week (0 to {self.week}), and last more than nothing and at most a week"
                    )

    def __repr__(self) -> str:
        return (
            f"<Instance {self.name!r}: {len(self.jobs)} jobs, {self.n_operations} operations, "
            f"{len(self.machines)} machines, {len(self.workers)} workers>"
        )

    @cached_property
    def n_operations(self) -> int:
        return sum(len(job.operations) for job in self.jobs)

    @cached_property
    def features(self) -> Features:
        """The features that the instance uses."""
        operations = [operation for job in self.jobs for operation in job.operations]
        uses = {
            Feature.WORKERS: any(operation.workers for operation in operations),
            Feature.WORKER_SHIFTS: any(worker.shifts for worker in self.workers),
            Feature.DOWNTIME: any(machine.downtime for machine in self.machines)
            or any(worker.downtime for worker in self.workers),
            Feature.CAN_WAIT: any(operation.can_wait for operation in operations),
            Feature.FIXED: any(operation.fixed for operation in operations),
        }
        return frozenset(feature for feature, is_used in uses.items() if is_used)

    @property
    def has_due_dates(self) -> bool:
        """Whether lateness means something: benchmark files put 0 where a job has no due date."""
        return any(job.due for job in self.jobs)

    @property
    def has_weekdays(self) -> bool:
        """Whether the day of the week means something. Otherwise times are plain numbers."""
        return self.start is not None or any(worker.shifts for worker in self.workers)

    @property
    def week(self) -> int:
        """The length of a week in the instance's unit."""
        return 168 * UNITS_PER_HOUR[self.unit]

    @property
    def week_offset(self) -> float:
        """How far into its week time 0 lies."""
        if self.start is None:
            return 0
        midnight = self.start.replace(hour=0, minute=0, second=0, microsecond=0)
        return self._in_unit(self.start - midnight + timedelta(days=self.start.weekday()))

    def to_clock(self, time: float) -> datetime:
        """Return the clock time of `time`, to the second."""
        try:
            return self._origin() + timedelta(
                seconds=round(time * 3600 / UNITS_PER_HOUR[self.unit])
            )
        except OverflowError:
            raise InputError(f"time {time:g} lies beyond the calendar; drop the start") from None

    def from_clock(self, clock: datetime) -> float:
        """Return the time that a clock time stands for."""
        return self._in_unit(clock - self._origin())

    def _origin(self) -> datetime:
        if self.start is None:
            raise InputError("clock times need the clock time of time 0; give --start")
        return self.start

    def _in_unit(self, elapsed: timedelta) -> float:
        return elapsed.total_seconds() * UNITS_PER_HOUR[self.unit] / 3600


def _require_at_most(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} exceed the limit of {limit:,}; split the instance")


def _completed(
    kind: type[Resource], listed: Iterable[Resource], used: Iterable[Sequence[str]]
) -> tuple[Resource, ...]:
    what = kind.__name__.lower()
    resources = fields.items(f"{what}s", listed, kind)
    fields.require_distinct(what, (resource.name for resource in resources))
    known = {resource.name for resource in resources}
    named = dict.fromkeys(name for names in dict.fromkeys(used) for name in names)
    _require_at_most(f"{what}s", len(known | named.keys()), limits.MAX_RESOURCES)
    return resources + tuple(kind(name) for name in named if name not in known)
