"""How early calendars let an operation run, if no other free operation is in its way."""

import math
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from operator import itemgetter

from drfjssp_pymoo.bounds.operations import RelaxedOperation
from drfjssp_pymoo.model.ticked import Calendar, TickedInstance

# Stopping early only weakens the bound, so these keep it quick on any instance.
_MAX_QUESTIONS = 4_000
_MAX_DELAYS = 40

_ALWAYS = Calendar(0)


class EarliestRuns:
    """Answers for the operations of one instance."""

    def __init__(self, ticked: TickedInstance) -> None:
        self._ticked = ticked
        self._machines = _shared(ticked.machine_calendars)
        self._workers = _shared(ticked.worker_calendars)
        # On a rounded grid the calendars are tighter than the true ones.
        self._has_calendars = ticked.grid.exact and {*self._machines, *self._workers} != {_ALWAYS}
        self._answers: dict[tuple[RelaxedOperation, int], tuple[int, int]] = {}

    def after(self, operation: RelaxedOperation, ready: int) -> tuple[int, int]:
        """Return the earliest start from `ready` on, and the earliest end."""
        unhindered = ready, ready + operation.duration
        is_new = self._has_calendars and (operation, ready) not in self._answers
        if is_new and len(self._answers) < _MAX_QUESTIONS:
            start, end = self._on_calendars(operation, ready)
            is_known = end < (self._ticked.calendar_end or math.inf)
            self._answers[operation, ready] = (int(start), int(end)) if is_known else unhindered
        return self._answers.get((operation, ready), unhindered)

    def _on_calendars(self, operation: RelaxedOperation, ready: int) -> tuple[float, float]:
        machines = {self._machines[machine] for machine in operation.machines} or {_ALWAYS}
        workers = {self._workers[worker] for worker in operation.workers} or {_ALWAYS}
        if operation.can_pause:
            return ready, max(
                min(_end_with_pauses(own, ready, operation.duration) for own in calendars)
                for calendars in (machines, workers)
            )
        teams = [workers] if operation.handover else [{worker} for worker in workers]
        starts, ends = zip(*(_fit(operation, machines, team, ready) for team in teams), strict=True)
        return min(starts), min(ends)


def _shared(calendars: Sequence[Calendar]) -> list[Calendar]:
    """Return the calendars so that equal ones are one object."""
    known: dict[object, Calendar] = {((), ()): _ALWAYS}
    return [known.setdefault((own.windows, tuple(own.blocked)), own) for own in calendars]


def _fit(
    operation: RelaxedOperation, machines: set[Calendar], team: set[Calendar], start: float
) -> tuple[float, float]:
    """Delay the start until one of the machines, and for each intervention one worker, is there."""
    *earlier, (begin, end) = operation.attendance or [(0, operation.duration)]
    last_may_move = operation.can_wait or operation.may_close
    for _ in range(_MAX_DELAYS):
        tried = start
        for first, last in earlier:
            start = _free_from(team, start + first, last - first) - first
        resumed = _free_from(team, start + begin, end - begin) - begin
        start = _free_from(machines, start if last_may_move else resumed, operation.duration)
        if start == tried:
            break
    return start, max(start, resumed) + operation.duration


def _free_from(calendars: Iterable[Calendar], time: float, length: int) -> float:
    """Return the first start from `time` on at which one of them is open for `length`."""
    if not length or time == math.inf:
        return time
    return min(_open_from(calendar, int(time), length) for calendar in calendars)


def _open_from(calendar: Calendar, time: int, length: int) -> float:
    blocked = calendar.blocked
    for _ in range(_MAX_DELAYS):
        start = calendar.on_shift_from(time, length)
        if start is None:
            return math.inf
        index = bisect_right(blocked, start, key=itemgetter(1))
        if index == len(blocked) or start + length <= blocked[index][0]:
            return start
        time = blocked[index][1]
    return time


def _end_with_pauses(calendar: Calendar, time: int, work: int) -> int:
    """Return when work that begins at `time` can end, if it goes on whenever the shifts do."""
    for _ in range(_MAX_DELAYS if calendar.windows and work else 0):
        for opens, closes in calendar.shifts_between(time, time + calendar.week):
            if work <= closes - opens:
                return opens + work
            work -= closes - opens
        time += calendar.week
    return time + work
