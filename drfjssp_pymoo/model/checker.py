"""The checker. It works on the user's own numbers and shares no code with the decoder."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from drfjssp_pymoo.model.assignment import Assignment, interventions
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance, Machine, Worker
from drfjssp_pymoo.model.jobs import Operation
from drfjssp_pymoo.model.spans import merged, time_text

_Use = tuple[float, float, Assignment]


@dataclass(frozen=True)
class Violation:
    """A broken rule.

    `kind` is one of: missing, unknown, repeated, ineligible, duration, release, precedence,
    fixed, overlap, downtime, shift.
    """

    kind: str
    job: str
    operation: int
    resource: str | None
    time: float | None
    message: str

    def __str__(self) -> str:
        return f"job {self.job}, operation {self.operation}: {self.message}"


def check(instance: Instance, rows: Iterable[Assignment]) -> list[Violation]:
    """Return every rule that the rows break; an empty list means that they are a schedule."""
    return list(_Checker(instance).violations(rows))


def _slack(time: float) -> float:
    """The tolerance, widened where floats themselves are coarser."""
    return TOLERANCE * 1.5 + abs(time) * 1e-15


class _Checker:
    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.machine_uses: dict[str, list[_Use]] = defaultdict(list)
        self.worker_uses: dict[str | None, list[_Use]] = defaultdict(list)

    def violations(self, rows: Iterable[Assignment]) -> Iterator[Violation]:
        lengths = {job.name: len(job.operations) for job in self.instance.jobs}
        placed: dict[tuple[str, int], Assignment] = {}
        for row in rows:
            if row.operation > lengths.get(row.job, 0):
                yield _fault("unknown", row, "the instance has no such operation")
            elif (row.job, row.operation) in placed:
                yield _fault("repeated", row, f"is listed again, at {self._at(row.start)}")
            else:
                placed[row.job, row.operation] = row
        yield from self._job_faults(placed)
        for machine in self.instance.machines:
            yield from self._resource_faults(machine, self.machine_uses[machine.name])
        for worker in self.instance.workers:
            yield from self._resource_faults(worker, self.worker_uses[worker.name])

    def _at(self, time: float) -> str:
        if self.instance.start is None or abs(time) > 1000 * self.instance.week:
            return time_text(time)
        return f"{time_text(time)} ({self.instance.to_clock(time):%a %Y-%m-%d %H:%M})"

    def _job_faults(self, placed: dict[tuple[str, int], Assignment]) -> Iterator[Violation]:
        for job in self.instance.jobs:
            previous = None
            for position, operation in enumerate(job.operations, 1):
                row = placed.get((job.name, position))
                if row is None:
                    yield Violation("missing", job.name, position, None, None, "is not scheduled")
                    continue
                release = job.release if operation.fixed else max(job.release, self.instance.now)
                if row.start < release - _slack(release):
                    yield self._too_early("release", row, "its release", release)
                if previous and row.start < previous.end - _slack(row.start):
                    what = f"the end of operation {previous.operation}"
                    yield self._too_early("precedence", row, what, previous.end)
                yield from self._row_faults(operation, row)
                previous = row

    def _too_early(self, kind: str, row: Assignment, what: str, time: float) -> Violation:
        starts = f"starts on {row.machine} at {self._at(row.start)}"
        return _fault(kind, row, f"{starts}, before {what} at {self._at(time)}")

    def _row_faults(self, operation: Operation, row: Assignment) -> Iterator[Violation]:
        self.machine_uses[row.machine].append((row.start, row.end, row))
        self.worker_uses[row.worker] += [(a, b, row) for a, b in interventions(operation, row)]
        duration = operation.duration_on(row.machine, row.worker)
        if duration is None:
            who = "no worker" if row.worker is None else f"worker {row.worker}"
            pair = f"machine {row.machine} with {who} at {self._at(row.start)}"
            allowed = f"machines {'|'.join(operation.machines)}"
            allowed += f", workers {'|'.join(operation.workers) or 'none'}"
            yield _fault("ineligible", row, f"{pair} is not eligible (it takes {allowed})")
            return
        excess = row.end - row.start - duration
        if excess < -_slack(row.end) or (excess > _slack(row.end) and not operation.can_wait):
            lasts = f"lasts {time_text(row.end - row.start)} on {row.machine}"
            end = self._at(row.start + duration)
            needs = f"but takes {time_text(duration)}, so it should end at {end}"
            yield _fault("duration", row, f"{lasts} from {self._at(row.start)}, {needs}")
        if fixed := operation.fixed:
            drift = max(abs(row.start - fixed.start), abs(row.end - (fixed.end or 0)))
            if (row.machine, row.worker) != (fixed.machine, fixed.worker) or drift > _slack(
                row.end
            ):
                yield _fault(
                    "fixed", row, f"is fixed on {fixed.machine} at {self._at(fixed.start)}"
                )

    def _resource_faults(self, resource: Machine | Worker, uses: list[_Use]) -> Iterator[Violation]:
        who = f"{type(resource).__name__.lower()} {resource.name}"
        uses = sorted((u for u in uses if u[1] - u[0] > _slack(u[1])), key=lambda use: use[:2])
        for kind, row, time, cause in (
            *_overlaps(uses),
            *_in_downtime(resource, uses),
            *(self._off_shift(resource, uses) if isinstance(resource, Worker) else ()),
        ):
            yield Violation(
                kind,
                row.job,
                row.operation,
                resource.name,
                time,
                f"{who} {cause} at {self._at(time)}",
            )

    def _off_shift(self, worker: Worker, uses: Sequence[_Use]) -> Iterator["_Clash"]:
        if not worker.shifts:
            return
        week = self.instance.week
        windows = merged(
            ((a + k * week, b + k * week) for k in (-1, 0, 1, 2) for a, b in worker.shifts),
            TOLERANCE,
        )
        for start, end, row in uses:
            begin = (start + self.instance.week_offset) % week
            index = bisect_right(windows, begin + _slack(start), key=lambda span: span[0]) - 1
            covered = max(0, windows[index][1] - begin) if index >= 0 else 0
            if covered < min(end - start, week) - _slack(end):
                yield "shift", row, start + covered, "is off shift"


_Clash = tuple[str, Assignment, float, str]


def _overlaps(uses: Sequence[_Use]) -> Iterator[_Clash]:
    holder: _Use | None = None  # the use that reaches furthest so far
    for use in uses:
        start, end, row = use
        if holder and start < holder[1] - _slack(start):
            other = holder[2]
            yield (
                "overlap",
                row,
                start,
                f"is busy with job {other.job}, operation {other.operation}",
            )
        if holder is None or end > holder[1]:
            holder = use


def _in_downtime(resource: Machine | Worker, uses: Sequence[_Use]) -> Iterator[_Clash]:
    downtime = merged(resource.downtime)
    for start, end, row in uses:
        index = bisect_right(downtime, start + _slack(start), key=lambda span: span[1])
        if index < len(downtime) and downtime[index][0] < end - _slack(end):
            yield "downtime", row, max(start, downtime[index][0]), "has downtime"


def _fault(kind: str, row: Assignment, message: str) -> Violation:
    return Violation(kind, row.job, row.operation, row.machine, row.start, message)
