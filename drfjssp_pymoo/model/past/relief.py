"""Another worker or another time for the interventions of a run that has begun."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker.violation import is_before
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.resources import Resource
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.shifts import shift_spans
from drfjssp_pymoo.model.spans import Span


def meets(spans: Iterable[Span], start: float, end: float) -> bool:
    """Whether any of the spans overlaps this one."""
    return any(is_before(max(a, start), min(b, end)) for a, b in spans)


class Relief:
    """Knows when each worker is there, and taken.

    Args:
        taken: The other runs that cannot move.
        planned: Runs that should not have to move, by which one colleague is preferred.
    """

    def __init__(
        self,
        instance: Instance,
        now: float,
        taken: Iterable[ScheduledRun] = (),
        planned: Iterable[ScheduledRun] = (),
    ) -> None:
        self._instance, self._now = instance, now
        self._workers = {worker.name: worker for worker in instance.workers}
        self._taken, self._planned = _by_worker(taken), _by_worker(planned)

    def has_left(self, worker: str, start: float, end: float) -> bool:
        """Whether the worker has downtime in this span."""
        return worker in self._workers and meets(self._workers[worker].downtime, start, end)

    def relieved(
        self, run: ScheduledRun, operation: Operation, barred: set[str], *, may_wait: bool
    ) -> Assignment:
        """Return the run's row, with each intervention given to somebody who can do it if any.

        Args:
            operation: As the instance has it.
            barred: Who may not attend.
            may_wait: Its end is not recorded, so the last intervention can be put off.
        """
        row, parts = run.row, run.interventions()
        workers, end = [part.worker for part in parts], row.end
        eligible = [
            w for w in operation.workers if operation.duration_on(row.machine, w) is not None
        ]
        eligible = [name for name in eligible if name not in row.helpers]
        for index, (own, first, last) in enumerate(parts):
            can_wait = may_wait and run.operation.can_wait and index == len(parts) - 1
            is_missed = can_wait and self.has_left(own, first, last)
            is_ahead = is_before(max(first, self._now), last)
            if not (is_missed or is_ahead) or (
                not is_missed and self._is_free(own, max(first, self._now), last, operation)
            ):
                continue
            is_away = self.has_left(own, first, last) or not (
                can_wait or self._is_there(own, max(first, self._now), last, operation)
            )
            may_change = (is_away or operation.handover) and (
                index > 0 or operation.is_attended_throughout
            )
            team = [w for w in eligible if w != own and w not in barred] if may_change else []
            if can_wait:
                chances = self._chances([own, *team], first, last - first, operation)
                if chance := min(chances, default=None):
                    end, workers[index] = round(end + chance[0] - first, 9), chance[-1]
                continue
            begin = max(first, self._now)
            free = [w for w in team if self._is_free(w, begin, last, operation)]
            if free:
                workers[index] = min(free, key=lambda w: meets(self._planned[w], begin, last))
        if len(workers) == 1 and workers[0] != row.worker:
            workers.insert(0, row.workers[0])
        row = replace(row, end=end, attendants=workers if len(set(workers)) > 1 else ())
        return replace(row, helpers=self._helpers(replace(run, row=row), operation, barred))

    def _helpers(self, run: ScheduledRun, operation: Operation, barred: set[str]) -> list[str]:
        """Return the run's helpers, with a colleague for each who cannot see it through."""
        ahead = [(max(a, self._now), b) for a, b in run.spans() if is_before(max(a, self._now), b)]

        def can_help(name: str) -> bool:
            return all(self._is_free(name, *span, operation) for span in ahead)

        helpers = list(run.row.helpers)
        for index, (own, role) in enumerate(zip(run.row.helpers, operation.helpers, strict=False)):
            if not can_help(own):
                taken = {*barred, *run.row.workers, *helpers}
                helpers[index] = next((w for w in role if w not in taken and can_help(w)), own)
        return helpers

    def _chances(
        self, team: list[str], arrival: float, length: float, operation: Operation
    ) -> Iterator[tuple[float, bool, bool, str]]:
        """Yield each worker's first free start, with what speaks against them. The first has it."""
        earliest = max(arrival, self._now)
        for name in filter(self._workers.__contains__, team):
            openings = self._openings(self._workers[name], earliest)
            free = (t for t in openings if self._is_free(name, t, t + length, operation))
            if (time := next(free, None)) is not None:
                yield time, name != team[0], meets(self._planned[name], time, time + length), name

    def _openings(self, worker: Resource, after: float) -> list[float]:
        """When a worker may become free: after absences and other work, and as shifts begin."""
        instance = self._instance
        ends = {after, *(end for _, end in (*worker.downtime, *self._taken[worker.name]))}
        times = {start for start, _ in worker.dated_shifts}
        for end in (end for end in ends if end >= after):
            times |= {start for start, _ in shift_spans(instance, worker, end, end + instance.week)}
        return sorted(time for time in times if time >= after)

    def _is_there(self, name: str, start: float, end: float, operation: Operation) -> bool:
        if name not in self._workers or self.has_left(name, start, end):
            return False
        on_shift = shift_spans(self._instance, self._workers[name], start, end)
        return operation.can_pause or not is_before(sum(b - a for a, b in on_shift), end - start)

    def _is_free(self, name: str, start: float, end: float, operation: Operation) -> bool:
        is_taken = meets(self._taken[name], start, end)
        return not is_taken and self._is_there(name, start, end, operation)


def _by_worker(runs: Iterable[ScheduledRun]) -> dict[str, list[Span]]:
    spans = defaultdict(list)
    for run in runs:
        for worker, start, end in run.attendance():
            spans[worker].append((start, end))
    return spans
