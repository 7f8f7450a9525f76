"""The instance, which joins the jobs with the machines and workers."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, InitVar, dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from operator import attrgetter
from typing import Any, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from drfjssp_pymoo.errors import InputError, one_of, suggestion, warn
from drfjssp_pymoo.model import consistency, edits, fields, limits
from drfjssp_pymoo.model.actuals import Actual
from drfjssp_pymoo.model.changeovers import Changeover, ChangeoverIndex
from drfjssp_pymoo.model.features import Feature, Features
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.resources import Machine, Resource, Tool, Worker, has_shifts, resource_text
from drfjssp_pymoo.model.rules import Kind, features_of, rules_of

# Pickles of the first release look for `Machine` and `Worker` in this module.
__all__ = ["UNITS_PER_HOUR", "Instance", "Machine", "Worker", "zone_named"]

UNITS_PER_HOUR = {"h": 1, "min": 60, "s": 3600, "": 1}
"""The empty unit is abstract time. It counts as hours where a clock is needed."""


Listed = TypeVar("Listed", Machine, Worker, Tool)


@pickled_by_field
@dataclass(frozen=True, repr=False)
class Instance:
    """Everything that there is to schedule.

    Resources that operations name need no entry of their own: those without one are added after
    the listed ones, in order of first use. That gives a warning if other workers or tools are
    listed, or if `dataclasses.replace` has just dropped the entry.

    Attributes:
        unit: Of every time: "h", "min", "s", or "" for abstract time.
        start: The clock time of time 0. Without it, time 0 is a Monday at 00:00.
        now: No operation starts earlier, unless it is fixed.
        timezone: A name such as "Europe/Lisbon". Shifts and clock times then follow its changes
            to and from summer time, while all other times are real time since `start`.
        actuals: What has really happened. `solve` and `replan` turn them into fixed operations
            that have a status, in the instance of their schedule.
        history: In that instance, what is known from earlier plans.
    """

    jobs: Sequence[Job]
    machines: Sequence[Machine] = ()
    workers: Sequence[Worker] = ()
    _: KW_ONLY
    name: str = ""
    unit: str = "h"
    start: datetime | None = None
    now: float = 0
    changeovers: Sequence[Changeover] = ()
    tools: Sequence[Tool] = ()
    timezone: str | None = None
    actuals: Sequence[Actual] = ()
    history: History | None = None
    _original: InitVar[Any] = fields.ORIGINAL

    without_resource = edits.without_resource
    with_resource = edits.with_resource
    with_durations = edits.with_durations

    def __post_init__(self, original: "Instance | None") -> None:
        fields.assign(
            self,
            jobs=fields.items("jobs", self.jobs, Job),
            unit=one_of("time unit", self.unit, UNITS_PER_HOUR),
            now=fields.time("now", self.now),
            changeovers=fields.items("changeovers", self.changeovers, Changeover),
            actuals=fields.items("actuals", self.actuals, Actual),
        )
        if not self.jobs:
            raise InputError("there are no jobs; add at least one")
        if not isinstance(self.name, str):
            raise InputError(f"an instance's name must be text, not {self.name!r}")
        if self.start is not None and (not isinstance(self.start, datetime) or self.start.tzinfo):
            raise InputError(f"start must be a local datetime without a zone, not {self.start!r}")
        if not isinstance(self.history, History | None):
            raise InputError("history must be that of an earlier plan's instance, or None")
        self._check_timezone()
        fields.require_distinct("job", (job.name for job in self.jobs))
        _require_at_most("operations", self.n_operations, limits.MAX_OPERATIONS)
        operations = [operation for job in self.jobs for operation in job.operations]
        self._check_size(operations)
        machines, workers = [op.machines for op in operations], [op.workers for op in operations]
        workers += [op.people for op in operations if op.helpers]
        for fixed in (op.fixed for op in operations if op.fixed and op.has_begun):
            machines.append(tuple(filter(None, [fixed.machine])))
            workers.append(tuple(filter(None, [fixed.worker, *fixed.attendants, *fixed.helpers])))
        fields.assign(
            self,
            machines=_completed(Machine, self.machines, machines, original),
            workers=_completed(Worker, self.workers, workers, original),
            tools=_completed(Tool, self.tools, [op.tools for op in operations], original),
        )
        consistency.check_tools(self.jobs, self.tools)
        self._check_shifts()
        consistency.check_job_order(self.jobs)
        consistency.check_batches(self.jobs)
        is_edited = bool(self.history or (original and original.changeovers == self.changeovers))
        consistency.check_changeovers(
            self.changeovers, self.jobs, self.machines, is_edited=is_edited
        )

    def _check_timezone(self) -> None:
        name = self.timezone.key if isinstance(self.timezone, ZoneInfo) else self.timezone
        fields.assign(self, timezone=fields.label_or_empty("time zone", name) or None)
        if self.timezone:
            zone_named(self.timezone)
            if self.start is None:
                raise InputError("a time zone needs the clock time of time 0; give --start")

    def _check_size(self, operations: Sequence[Operation]) -> None:
        choices = sum(
            len(o.machines) + (len(o.workers) + sum(map(len, o.helpers))) * (len(o.attendance) or 1)
            for o in operations
        )
        links = sum(len(job.after_jobs) for job in self.jobs)
        for name in rules_of(Operation, Kind.OPERATIONS):
            links += sum(map(len, filter(None, map(attrgetter(name), operations))))
        changeovers = sum(len(changeover.machines) or 1 for changeover in self.changeovers)
        _require_at_most("choices of machine and worker", choices, limits.MAX_CHOICES)
        _require_at_most("links between operations or jobs", links, limits.MAX_LINKS)
        _require_at_most("changeovers", changeovers, limits.MAX_CHANGEOVERS)
        named = {family for rule in self.changeovers for family in (rule.from_, rule.to) if family}
        _require_at_most("families in changeovers", len(named), limits.MAX_NAMED_FAMILIES)

    def _check_shifts(self) -> None:
        for resource in self.resources:
            for start, end in resource.shifts:
                if start >= self.week or not 0 < end - start <= self.week:
                    raise InputError(
                        f"{resource_text(resource)}: shift {start:g}-{end:g} must start within the "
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
    def jobs_by_name(self) -> Mapping[str, Job]:
        return {job.name: job for job in self.jobs}

    @cached_property
    def features(self) -> Features:
        """The features in use. Listed here are those that one field alone does not show."""
        operations = [operation for job in self.jobs for operation in job.operations]
        # Jobs of one product usually share their operations.
        ops = {id(operation): operation for operation in operations}.values()
        jobs, machines, index = self.jobs, self.machines, self.changeover_index
        uses = {
            Feature.WORKERS: any(op.workers for op in ops),
            Feature.WORKER_SHIFTS: any(map(has_shifts, self.workers)),
            Feature.DOWNTIME: any(own.downtime for own in (*self.resources, *self.tools)),
            Feature.FIXED: any(op.fixed for op in ops),
            Feature.BRANCHES: not all(job.is_chain for job in jobs),
            Feature.CHANGEOVERS: any(index.takes_time(machine.name) for machine in machines),
            Feature.HANDOVER: any(op.handover and len(op.attendance) > 1 for op in ops),
            Feature.NO_MACHINE: not all(op.machines for op in ops),
            Feature.CAPACITY: any(machine.capacity > 1 for machine in machines),
            Feature.MACHINE_SHIFTS: any(map(has_shifts, machines)),
            Feature.OUT_OF_ORDER: any(op.fixed for op in ops) and consistency.is_out_of_order(jobs),
        }
        found = {feature for feature, is_used in uses.items() if is_used}
        return frozenset(found | features_of(Operation, ops) | features_of(Job, jobs))

    @cached_property
    def changeover_index(self) -> ChangeoverIndex:
        """Looks up the changeover between two families on a machine."""
        return ChangeoverIndex(self.changeovers, (m.name for m in self.machines if m.capacity > 1))

    @property
    def resources(self) -> tuple[Resource, ...]:
        """The machines, then the workers."""
        return (*self.machines, *self.workers)

    def resources_named(self, machine: str | None, worker: str | None) -> list[Resource]:
        """Return the machine and the worker of these names, as far as they exist."""
        keys = (Machine, machine), (Worker, worker)
        return [self._by_name[key] for key in keys if key in self._by_name]

    @cached_property
    def _by_name(self) -> dict[tuple[type, str | None], Resource]:
        return {(type(resource), resource.name): resource for resource in self.resources}

    @property
    def has_due_dates(self) -> bool:
        """Whether lateness means something: benchmark files put 0 where a job has no due date."""
        return any(job.due for job in self.jobs)

    @property
    def has_weekdays(self) -> bool:
        """Whether the day of the week means something. Otherwise times are plain numbers."""
        return self.start is not None or any(map(has_shifts, self.resources))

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
        """Return the local clock time of `time`, to the second and without a zone."""
        try:
            elapsed = timedelta(seconds=round(time * 3600 / UNITS_PER_HOUR[self.unit]))
            if not self.timezone:
                return self._origin() + elapsed
            moment = _in_utc(self._origin(), self.timezone) + elapsed
            return moment.astimezone(ZoneInfo(self.timezone)).replace(tzinfo=None)
        except OverflowError:
            raise InputError(f"time {time:g} lies beyond the calendar; drop the start") from None

    def from_clock(self, clock: datetime) -> float:
        """Return the time that a clock time stands for.

        Of an hour that the clock shows twice it is the first, unless `clock.fold` is 1.
        """
        if not self.timezone:
            return self._in_unit(clock - self._origin())
        return self._in_unit(_in_utc(clock, self.timezone) - _in_utc(self._origin(), self.timezone))

    def _origin(self) -> datetime:
        if self.start is None:
            raise InputError("clock times need the clock time of time 0; give --start")
        return self.start

    def _in_unit(self, elapsed: timedelta) -> float:
        return elapsed.total_seconds() * UNITS_PER_HOUR[self.unit] / 3600


def zone_named(name: str) -> ZoneInfo:
    """Return the time zone of a name in the IANA database."""
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, available_timezones())
        raise InputError(
            f"unknown time zone {name!r}.{hint} Give a name such as 'Europe/Lisbon'"
        ) from None


def _in_utc(clock: datetime, timezone: str) -> datetime:
    try:
        return clock.replace(tzinfo=clock.tzinfo or ZoneInfo(timezone)).astimezone(UTC)
    except OverflowError:
        raise InputError(f"{clock} lies at the edge of the calendar; check its year") from None


def _require_at_most(what: str, count: int, limit: int) -> None:
    if count > limit:
        raise InputError(f"{count:,} {what} exceed the limit of {limit:,}; split the instance")


def _completed(
    kind: type[Listed], listed: Iterable[Listed], used: Iterable[Sequence[str]], original: object
) -> tuple[Listed, ...]:
    what = kind.__name__.lower()
    resources = fields.items(f"{what}s", listed, kind)
    fields.require_distinct(what, (resource.name for resource in resources))
    known = {resource.name for resource in resources}
    named = dict.fromkeys(name for names in dict.fromkeys(used) for name in names)
    _require_at_most(f"{what}s", len(known | named.keys()), limits.MAX_RESOURCES)
    added = [name for name in named if name not in known]
    # Machines are often listed only in part. A worker who is left out works day and night.
    dropped = {resource.name for resource in getattr(original, f"{what}s", ())}
    if slips := [name for name in added if name in dropped or (known and kind is not Machine)]:
        others = f" and {len(slips) - 1:,} more" if slips[1:] else ""
        terms = "one unit and no" if kind is Tool else "no shifts or"
        warn(
            f"operations name the unlisted {what} {slips[0]!r}{others}, so it is added with "
            f"{terms} downtime.{suggestion(slips[0], known - dropped)} Correct the name, list it "
            f"in {what}s, or remove it with instance.without_resource({slips[0]!r})",
            level=5 if original else 4,
        )
    return resources + tuple(map(kind, added))
