"""When a resource is available, in ticks."""

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from graphlib import TopologicalSorter
from itertools import product, takewhile
from operator import itemgetter

from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.limits import MAX_WEEKS
from drfjssp_pymoo.model.resources import Machine, Resource, Worker, has_shifts
from drfjssp_pymoo.model.shifts import TickSpan, real_time, shift_spans
from drfjssp_pymoo.model.spans import Span, intersection, merged

# A period must outlast any sensible schedule, since its dated shifts would return after it.
_MIN_SPARE_WEEKS = 26
_SERIAL_WORK_MARGIN = 2


@dataclass(frozen=True, eq=False)
class Calendar:
    """Shifts that repeat, and spans that do not.

    Attributes:
        week: The period of the shifts. It is one week, unless dated shifts or summer time make
            the weeks differ; then it is as many weeks as outlast the schedule.
        windows: The shifts, merged and sorted. Each starts within [0, week) and may end after it.
            Empty if the resource is always on shift.
        downtime: Merged and sorted.
        blocked: Its downtime and its fixed work, merged; only its downtime if it has capacity.
    """

    week: int
    windows: tuple[TickSpan, ...] = ()
    downtime: Sequence[TickSpan] = ()
    blocked: Sequence[TickSpan] = ()

    def shifts_between(self, start: int, end: int) -> list[TickSpan]:
        """Return the parts of [start, end) that are on shift."""
        if end <= start or not self.windows:
            return merged([(start, end)])
        within = takewhile(lambda window: window[0] < end, self._windows_from(start))
        return [(max(a, start), min(b, end)) for a, b in within]

    def is_on_shift(self, start: int, end: int) -> bool:
        """Whether all of [start, end) is on shift."""
        if end <= start or not self.windows:
            return True
        opening, closing = next(self._windows_from(start))
        return opening <= start and end <= closing

    def on_shift_from(self, time: int, length: int) -> int | None:
        """Return the first start at or after `time` that is on shift for `length`, if any."""
        if length == 0 or not self.windows:
            return time
        for opening, closing in self._windows_from(time):
            if opening > time + self.week:
                break
            if max(time, opening) + length <= closing:
                return max(time, opening)
        return None

    def _windows_from(self, time: int) -> Iterator[TickSpan]:
        """Yield the windows that end after `time`, without end."""
        windows, week = self.windows, self.week
        origin = (time - windows[-1][1]) // week * week + week
        first = bisect_right(windows, time - origin, key=itemgetter(1))
        while True:
            for index in range(first, len(windows)):
                yield origin + windows[index][0], origin + windows[index][1]
            origin, first = origin + week, 0


class ShiftPeriod:
    """The shifts of every resource over the time after which all repeat, in the user's unit.

    Attributes:
        length: The period; 0 if nobody has shifts.
        is_weekly: The shifts truly repeat. Otherwise they hold only within the first period.
        spans: Per machine, then per worker; None if it is always on shift.
    """

    def __init__(self, instance: Instance) -> None:
        resources = instance.resources
        weeks = 1 if any(map(has_shifts, resources)) else 0
        is_dated = any(resource.dated_shifts for resource in resources)
        if weeks and (is_dated or instance.timezone):
            mondays = (k * instance.week for k in range(MAX_WEEKS + 1))
            if is_dated or any(abs(real_time(instance, t) - t) > 1e-3 for t in mondays):
                weeks = _weeks_to_follow(instance)
        self.length, self.is_weekly = weeks * instance.week, weeks <= 1
        known: dict[object, list[Span]] = {}  # colleagues often share their shifts
        self.spans: list[list[Span] | None] = []
        for resource in resources:
            key = resource.shifts, resource.dated_shifts
            if has_shifts(resource) and key not in known:
                known[key] = self._spans(instance, resource)
            self.spans.append(known.get(key))

    def _spans(self, instance: Instance, resource: Resource) -> list[Span]:
        if self.is_weekly:
            offset = instance.week_offset
            return [(a - offset, b - offset) for a, b in merged(resource.shifts)]
        return shift_spans(instance, resource, 0, self.length)

    def times(self) -> Iterator[float]:
        """Yield every time that a tick must divide."""
        yield self.length
        for spans in {id(spans): spans for spans in self.spans if spans}.values():
            yield from (time for span in spans for time in span)

    def windows(self, grid: Grid) -> list[tuple[TickSpan, ...] | None]:
        """Return `Calendar.windows` per machine, then per worker; None if it is never on shift."""
        week = grid.up(self.length)
        known: dict[int, tuple[TickSpan, ...] | None] = {id(None): ()}
        for spans in self.spans:
            if spans is not None and id(spans) not in known:
                inward = merged((grid.up(a), grid.down(b)) for a, b in spans)
                known[id(spans)] = repeating_windows(inward, week) if inward else None
        return [known[id(spans)] for spans in self.spans]


def repeating_windows(spans: Iterable[TickSpan], week: int) -> tuple[TickSpan, ...]:
    """Return the maximal windows that start within [0, week); none if they leave no gap."""
    repeated = merged(
        (start % week + k * week, start % week + k * week + end - start)
        for start, end in spans
        for k in (-1, 0, 1)
    )
    return tuple(span for span in repeated if 0 <= span[0] < week)


def _weeks_to_follow(instance: Instance) -> int:
    """Return weeks enough to pass every date and then do all work in a row."""
    week, resources = instance.week, instance.resources
    operations = [operation for job in instance.jobs for operation in job.operations]
    dates = [instance.now, *(job.release for job in instance.jobs)]
    dates += [op.fixed.end or op.fixed.start for op in operations if op.fixed]
    dates += [end for r in resources for _, end in (*r.dated_shifts, *r.downtime)]
    dates += [end for tool in instance.tools for _, end in tool.downtime]
    changeover = max((changeover.duration for changeover in instance.changeovers), default=0)
    shifts = {(type(r), r.name): r.shifts for r in resources}
    work = 0.0
    for op, count in Counter(op for op in operations if not op.fixed).items():
        duration = max((mode.duration for mode in op.modes), default=op.duration)
        length = duration + op.extra_time + changeover
        machines = {shifts[Machine, name] for name in op.machines} or {()}
        workers = {shifts[Worker, name] for name in op.workers} or {()}
        weeks = max(_weeks_per_run(length, pair, week) for pair in product(machines, workers))
        work += count * (weeks + op.min_gap / week)
    # An operation may have to wait a week for its shift after the one before it, however short.
    spare = max(_MIN_SPARE_WEEKS, _SERIAL_WORK_MARGIN * work + _longest_chain(instance))
    return min(MAX_WEEKS, math.ceil(max(dates) / week + spare))


def _weeks_per_run(length: float, shifts: Iterable[Sequence[Span]], week: float) -> float:
    """Return the weeks that one of many runs takes. A shift that is too short for it is lost."""
    calendars = [merged(own) for own in shifts if own]
    if not calendars or not length:
        return length / week
    windows = [end - start for start, end in reduce(intersection, calendars)]
    runs = sum(window // length for window in windows)
    return 1 / runs if runs else max(1, length / (sum(windows) or week))


def _longest_chain(instance: Instance) -> int:
    """Return a limit on the number of operations that must follow one another."""
    jobs = instance.jobs_by_name
    chains: dict[str, int] = {}
    for name in TopologicalSorter({name: jobs[name].after_jobs for name in jobs}).static_order():
        before = max((chains[earlier] for earlier in jobs[name].after_jobs), default=0)
        chains[name] = before + len(jobs[name].operations)
    return max(chains.values())
