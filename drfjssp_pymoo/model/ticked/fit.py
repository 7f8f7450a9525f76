"""Whether shifts and people can ever admit an operation, and why not. Downtime ends."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_WEEKS
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import intersection, time_text
from drfjssp_pymoo.model.ticked.calendar import Calendar
from drfjssp_pymoo.model.ticked.jobs import TickedOperation, WorkerOptions

Windows = tuple[TickSpan, ...] | None
"""As `Calendar.windows`; None if the resource is never on shift."""


class ShiftFilter:
    """Leaves out the modes of an operation that no start puts on shift."""

    def __init__(
        self, instance: Instance, grid: Grid, week: int, windows: Sequence[Windows]
    ) -> None:
        """`windows` are those of the machines, then those of the workers."""
        self._instance, self._grid, self._week = instance, grid, week
        # Resources with the same shifts share a calendar, and so the answers about it.
        shared = {own: Calendar(week, own) for own in (*windows, ()) if own is not None}
        calendars = [None if own is None else shared[own] for own in windows]
        self._always, count = shared[()], len(instance.machines)
        # The last entries serve NO_MACHINE and UNATTENDED.
        self._machines = [*calendars[:count], self._always]
        self._workers = [*calendars[count:], self._always]
        self._answers: dict[object, bool] = {}

    def usable(self, operation: TickedOperation) -> TickedOperation | None:
        """Return the operation with the modes that can fit, or None if none can."""
        usable, never_alone = {}, set()
        known: dict[tuple[Calendar, int], tuple[WorkerOptions, list[int]]] = {}
        for machine, options in operation.choices():
            if (calendar := self._machines[machine]) is None:
                continue
            if (key := (calendar, id(options))) not in known:
                known[key] = self._usable_options(operation, calendar, options)
            kept, not_alone = known[key]
            if kept:
                usable[machine] = kept
                never_alone |= {(machine, worker) for worker in not_alone}
        if not usable:
            return None
        machines, listed = tuple(usable), distinct_options(tuple(usable.values()))
        if (machines, listed) == (operation.machines, operation.worker_options) and not never_alone:
            return operation
        return replace(
            operation, machines=machines, worker_options=listed, never_alone=frozenset(never_alone)
        )

    def _usable_options(
        self, operation: TickedOperation, machine: Calendar, options: WorkerOptions
    ) -> tuple[WorkerOptions, list[int]]:
        """Return the workers who stay, and who of them never starts the operation alone."""
        present = [(pair, own) for pair in options if (own := self._workers[pair[0]]) is not None]
        everybody = tuple(dict.fromkeys(own for _, own in present))
        can_grow = operation.batch_key >= 0 and operation.extra_time > 0
        sizes = range(1, operation.max_batch + 1 if can_grow else 2)
        min_size = {}
        for (worker, duration), own in present:
            later = everybody if operation.handover else (own,)
            for size in sizes:
                if self._fits(operation, duration, size, machine, own, later):
                    min_size[worker] = size
                    break
        if not min_size:
            return (), []
        kept = tuple(pair for pair, _ in present if operation.handover or pair[0] in min_size)
        return kept, [worker for worker, _ in kept if min_size.get(worker) != 1]

    def _fits(
        self,
        operation: TickedOperation,
        duration: int,
        size: int,
        machine: Calendar,
        starter: Calendar,
        later: tuple[Calendar, ...],
    ) -> bool:
        if machine is starter is self._always:
            return True
        length, spans = (
            duration + (size - 1) * operation.extra_time,
            operation.spans(duration, size),
        )
        key = length, spans, operation.can_wait, operation.can_pause, machine, starter, later
        if key not in self._answers:
            if operation.can_pause:
                self._answers[key] = length <= self._max_work(machine, starter)
            else:
                needs = [(spans[0], (starter,)), *((span, later) for span in spans[1:])]
                self._answers[key] = _has_start(machine, length, needs, operation.can_wait)
        return self._answers[key]

    def _max_work(self, machine: Calendar, worker: Calendar) -> int:
        """The time that both are on shift within the longest allowed stretch of pauses."""
        week = self._week
        common = intersection(machine.shifts_between(0, week), worker.shifts_between(0, week))
        periods = max(1, self._grid.up(self._instance.week) * (MAX_WEEKS - 2) // week)
        return periods * sum(end - start for start, end in common)

    def why_none_fits(self, job: Job, position: int, operation: TickedOperation) -> str:
        """Explain to a planner why an operation cannot be placed, and what would help."""
        what = f"job {job.name}, {job.step_text(position - 1)}"
        return f"{what} cannot be placed: {self._cause(job, position, operation)}."

    def _cause(self, job: Job, position: int, ticked: TickedOperation) -> str:
        operation, unit = job.operations[position - 1], self._instance.unit or "h"
        who, where = ", ".join(operation.workers), ", ".join(operation.machines)
        machines = [self._machines[machine] for machine in ticked.machines]
        workers = [self._workers[worker] for worker in sorted(ticked.workers)]
        if not any(machines) or not any(workers):
            return f"there is no shift for {who if any(machines) else where}. Add one"
        if operation.can_pause:
            names = " and ".join(filter(None, (where, who)))
            return (
                f"it runs only while {names} are on shift together (can_pause), which is never or "
                "too seldom. Let their shifts overlap, or check the unit of its duration"
            )
        if operation.duration > (longest := self._longest_shift(machines)):
            return (
                f"it holds a machine for {time_text(operation.duration)} {unit}, but the longest "
                f"shift of {where} is {time_text(longest)} {unit}. Check the unit of its duration, "
                "lengthen the machine's shift, or set can_pause to yes"
            )
        spans = operation.attendance or [(0, operation.duration)]
        need, other_shifts = max(b - a for a, b in spans), "allow a worker with other shifts"
        if need > (longest := self._longest_shift(workers)):
            return (
                f"it needs a worker for {time_text(need)} {unit} without a break, but the longest "
                f"shift of {who} is {time_text(longest)} {unit}. Check the unit of its duration, "
                "set can_pause to yes, give its attendance as shorter interventions, lengthen a "
                f"shift, or {other_shifts}"
            )
        if any(machine is not self._always for machine in machines):
            return (
                f"the shifts of {where} and of {who} never meet for long enough. Move or lengthen "
                f"a shift of either, or {other_shifts}"
            )
        listed = ", ".join(f"{time_text(start)}-{time_text(end)}" for start, end in spans)
        remedy = "Set can_wait to yes if the last intervention may be put off"
        remedy = "Move an intervention" if operation.can_wait else remedy
        if len(operation.workers) > 1 and not operation.handover:
            remedy += ", set handover to yes if workers may take turns"
        return (
            f"no start puts all its interventions ({listed}) within the shifts of {who}. "
            f"{remedy}, lengthen a shift, or {other_shifts}"
        )

    def _longest_shift(self, calendars: Sequence[Calendar | None]) -> float:
        if self._always in calendars:
            return float("inf")
        return self._grid.time(max(b - a for own in calendars if own for a, b in own.windows))


def why_short_staffed(job: Job, index: int) -> Iterator[str]:
    """Explain, if it is so, that an operation's worker and helpers cannot all differ."""
    operation = job.operations[index]
    roles = [operation.workers, *operation.helpers]
    if min(map(len, roles)) >= len(roles) or not operation.helpers:
        return
    from scipy.optimize import linear_sum_assignment  # slow to import, and seldom needed

    misfits = [[name not in role for name in operation.people] for role in map(set, roles)]
    pairs = zip(*linear_sum_assignment(misfits), strict=True)
    if (most := sum(not misfits[role][person] for role, person in pairs)) < len(roles):
        yield (
            f"job {job.name}, {job.step_text(index)} cannot be placed: with its helpers it needs "
            f"{len(roles)} different people, but those who are eligible fill only {most} of the "
            "roles. Make one more worker eligible, or drop a helper."
        )


def distinct_options(options: tuple[WorkerOptions, ...]) -> tuple[WorkerOptions, ...]:
    """Return the worker options of an operation's machines, or only the first if all are equal."""
    return options[:1] if options.count(options[0]) == len(options) else options


_Need = tuple[TickSpan, tuple[Calendar, ...]]
"""An intervention, and the calendars of those who may do it."""


def _has_start(machine: Calendar, length: int, needs: Sequence[_Need], can_wait: bool) -> bool:
    """Whether some start puts a run on its machine's shift, and each intervention on a worker's."""
    rigid = needs[:-1] if can_wait else needs

    def fits(start: int) -> bool:
        end = start + length
        if can_wait:
            (a, b), calendars = needs[-1]
            arrivals = [own.on_shift_from(start + a, b - a) for own in calendars]
            if all(time is None for time in arrivals):
                return False
            end += min(time for time in arrivals if time is not None) - start - a
        return machine.is_on_shift(start, end) and all(
            any(own.is_on_shift(start + a, start + b) for own in calendars)
            for (a, b), calendars in rigid
        )

    def starts() -> Iterator[int]:
        # If any start fits, so does an earlier one at which something opens a window.
        yield 0
        yield from (opening for opening, _ in machine.windows)
        for (a, _), calendars in needs:
            yield from (opening - a for own in calendars for opening, _ in own.windows)

    return any(map(fits, starts()))
