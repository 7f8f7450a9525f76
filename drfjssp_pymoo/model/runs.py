"""Runs: what the rows of a schedule ask of machines and workers. A batch is one run."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from drfjssp_pymoo.model.as_it_ran import as_it_ran
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.spans import Span

Placed = tuple[Assignment, Operation]


class Intervention(NamedTuple):
    """A span in which a run holds a worker."""

    worker: str
    start: float
    end: float


@dataclass(eq=False, slots=True)
class ScheduledRun:
    """One operation, or one batch, in its place.

    Attributes:
        row, operation: Those of one member. Machine, workers and times hold for all. Of a run
            that has begun, they describe it as it ran, from time 0 on.
        members: The rows of all its operations.
        duration: How long it runs, without waiting and pauses; None if its mode is not eligible.
    """

    row: Assignment
    operation: Operation
    members: Sequence[Assignment]
    duration: float | None

    def spans(self) -> list[Span]:
        """Return when a worker is held, for each intervention. A pause holds the worker too."""
        row, operation, duration = self.row, self.operation, self.duration
        if row.worker is None or duration is None:
            return []
        start = row.start
        if operation.can_pause:
            return [(start, row.end)]
        delay = self.delay if operation.can_wait else 0
        if not operation.attendance or operation.is_attended_throughout:
            return [(start + delay, start + duration + delay)]
        spans = [(start + a, start + b) for a, b in operation.attendance]
        if len(self.members) > 1:
            growth = (len(self.members) - 1) * operation.extra_time
            closes = operation.attendance[-1][1] >= duration - growth - TOLERANCE / 1000
            delay += growth if closes else 0
        if delay:
            spans[-1] = (spans[-1][0] + delay, spans[-1][1] + delay)
        return spans

    def interventions(self) -> list[Intervention]:
        """Return `spans`, each with its worker."""
        spans, workers = self.spans(), self.row.workers
        if len(workers) != len(spans):
            workers = [*workers[:1]] * len(spans)
        return [Intervention(worker, *span) for worker, span in zip(workers, spans, strict=True)]

    def helping(self) -> list[Intervention]:
        """Return `spans` once for each helper."""
        helpers = dict.fromkeys(self.row.helpers)
        return [Intervention(helper, *span) for helper in helpers for span in self.spans()]

    def attendance(self) -> list[Intervention]:
        """Return every span in which it holds somebody: `interventions`, and then `helping`."""
        return self.interventions() + self.helping()

    @property
    def is_before_start(self) -> bool:
        """Whether it was over by time 0, so that only the history shows it."""
        return self.operation.has_begun and self.row.end == 0

    @property
    def delay(self) -> float:
        """For how long the last intervention is put off."""
        if not self.operation.can_wait or self.duration is None:
            return 0
        return max(0, self.row.end - self.row.start - self.duration)

    @property
    def wait(self) -> Span | None:
        """When it stands still for its last intervention, if it does."""
        if self.delay <= TOLERANCE:
            return None
        arrival = self.spans()[-1][0]
        return arrival - self.delay, arrival


@dataclass(frozen=True, eq=False, slots=True)
class ScheduledChangeover:
    """A changeover in its place. It ends as `run` starts.

    Attributes:
        worker: Who attends it; None if nobody does.
        from_, to: The families; "" is the nameless one.
        is_past: Its run has begun, or is fixed and starts by `now`, so it needs no room.
    """

    machine: str
    worker: str | None
    start: float
    end: float
    from_: str
    to: str
    run: ScheduledRun
    is_past: bool


def _place(row: Assignment) -> tuple[object, ...]:
    """Return what the members of a batch have in common."""
    times = round(row.start, 6), round(row.end, 6)
    return row.machine, row.worker, row.handed_over, row.helpers, times


def group_into_runs(placed: Iterable[Placed]) -> list[ScheduledRun]:
    """Return the runs of the rows: first the operations alone, then the batches."""
    runs = []
    batches: dict[str, list[Placed]] = defaultdict(list)
    for row, operation in placed:
        if row.batch is None:
            runs.append(_run(row, operation, (row,)))
        else:
            batches[row.batch].append((row, operation))
    return runs + [_batch(members) for members in batches.values()]


def _batch(members: Sequence[Placed]) -> ScheduledRun:
    # If a hand-edited batch is torn apart, most members stand for it, and the others are at fault.
    places = Counter(_place(row) for row, _ in members)
    row, operation = max(members, key=lambda member: places[_place(member[0])])
    return _run(row, operation, tuple(row for row, _ in members))


def _run(row: Assignment, operation: Operation, members: Sequence[Assignment]) -> ScheduledRun:
    if operation.has_begun and row.end >= row.start:
        row, operation = as_it_ran(row, operation, len(members))
    duration = operation.duration_on(row.machine, row.worker)
    if duration is not None:
        duration += (len(members) - 1) * operation.extra_time
    return ScheduledRun(row, operation, members, duration)


def changeovers_of(instance: Instance, runs: Iterable[ScheduledRun]) -> list[ScheduledChangeover]:
    """Return the changeovers that the order of the runs calls for, by start of their run."""
    if not instance.changeovers:
        return []
    index, changeovers = instance.changeover_index, []
    family = {machine.name: machine.set_up_for or None for machine in instance.machines}
    at_now = {m.name: m.set_up_at_now for m in instance.machines if m.set_up_at_now is not None}
    for run in sorted(runs, key=lambda run: run.row.start):
        row, after = run.row, run.operation.family
        if row.machine not in family or row.end - row.start <= TOLERANCE:
            continue
        is_due = run.operation.fixed is not None and row.start <= instance.now + TOLERANCE
        is_past = is_due or run.operation.has_begun
        before = family[row.machine] if is_past else at_now.pop(row.machine, family[row.machine])
        family[row.machine] = after
        if before is None:
            continue
        duration, is_attended = index.between(row.machine, before, after)
        if duration > 0:
            worker, start = (row.worker if is_attended else None), round(row.start - duration, 9)
            changeovers.append(
                ScheduledChangeover(
                    row.machine, worker, start, row.start, before, after, run, is_past
                )
            )
    return changeovers
