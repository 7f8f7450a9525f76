"""What a Gantt chart shows, and where. gantt.png and the page's chart both draw this."""

import heapq
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.resources import Resource
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import absence, colours, findings
from drfjssp_pymoo.report.folds import folded_axis, quiet_times

_WAITS = "Waiting"
_TRACK_HEIGHT = 0.65  # in rows, where a lane has several tracks
_TALLEST_LANE = 5
_MAX_DAYS_UNFOLDED = 2
_NUMBERED = re.compile(r"(.*?)(\d{1,9})", re.DOTALL)


class Lane(NamedTuple):
    """A resource, or the plain waits. Runs that overlap in it lie on different tracks."""

    kind: str
    name: str
    tracks: int = 1

    @property
    def height(self) -> float:
        """In rows."""
        return min(max(1, _TRACK_HEIGHT * self.tracks), _TALLEST_LANE)


class Bar(NamedTuple):
    """A span in a lane. It shows `runs[run]` on a track, or else shades the whole lane."""

    lane: int
    start: float
    end: float
    track: int = 0
    run: int | None = None


class GanttLayout:
    """The lanes and bars of a schedule.

    Attributes:
        end: Of the time axis.
        lanes: The machines, the plain waits if there are any, the tools, then the workers.
        work: A bar for each run on its machine and its tools, and for each intervention on its
            worker and its helpers.
        homes: For each run, its first bar.
        attended, blocked, paused: The parts of the machines' bars in which a worker is there, is
            waited for, or in which work rests.
        changeovers: On the machine, and on the worker if one attends.
        late_ends: The run with which each late job ends.
        folds, axis: See the module `folds`.
        starts_folded: Whether the plan is long enough to be shown folded at first.
        run_of: The index of the run of each (job, operation).
        colours: Of each run. `legend` names them: by job or, where there are batches, by product.
    """

    def __init__(self, schedule: Schedule) -> None:
        self.schedule, instance = schedule, schedule.instance
        self.end = 1.01 * schedule.value("makespan") or 1
        self.runs = schedule.runs()
        self.run_of = {
            (row.job, row.operation): index
            for index, run in enumerate(self.runs)
            for row in run.members
        }
        self.short_names = _short_names([job.name for job in instance.jobs])
        self._make_lanes()
        self._place_runs()
        self._mark_changeovers()
        self._mark_late_ends()
        self._shade_absences()
        self._choose_colours()
        self.folds = quiet_times(schedule, self.end)
        self.axis = folded_axis(self.folds, instance.unit)
        days = self.end / (24 * UNITS_PER_HOUR[instance.unit])
        self.starts_folded = bool(self.folds) and days > _MAX_DAYS_UNFOLDED

    def _make_lanes(self) -> None:
        instance, rows = self.schedule.instance, [run.row for run in self.runs]
        held: dict[str | None, list[int]] = defaultdict(list)
        for index, row in enumerate(rows):
            if not _is_desk_work(row):
                held[row.machine].append(index)
        holding: dict[str, list[int]] = defaultdict(list)
        for index, run in enumerate(self.runs):
            for tool in run.operation.tool_units:
                holding[tool].append(index)
        shared = {machine.name for machine in instance.machines if machine.capacity > 1}
        stacked = [
            *(("machine", m.name, held[m.name] * (m.name in shared)) for m in instance.machines),
            *([("wait", _WAITS, held[None])] if held[None] else []),
            *(("tool", tool.name, holding[tool.name]) for tool in instance.tools),
            *(("worker", worker.name, []) for worker in instance.workers),
        ]
        self._tracks = [_tracks(rows, indices) for *_, indices in stacked]
        self.lanes = [
            Lane(kind, name, max(tracks.values(), default=0) + 1)
            for (kind, name, _), tracks in zip(stacked, self._tracks, strict=True)
        ]
        self._lane = {(lane.kind, lane.name): index for index, lane in enumerate(self.lanes)}

    def _place_runs(self) -> None:
        self.work: list[Bar] = []
        self.homes: list[Bar] = []
        self.attended: list[Bar] = []
        self.blocked: list[Bar] = []
        self.paused: list[Bar] = []
        for index, run in enumerate(self.runs):
            self._place(index, run)

    def _place(self, index: int, run: ScheduledRun) -> None:
        row = run.row
        bars = [
            Bar(self._lane["worker", worker], start, end, 0, index)
            for worker, start, end in findings.attendance(self.schedule, run)
        ]
        if not _is_desk_work(row):
            lane = self._lane[("wait", _WAITS) if row.machine is None else ("machine", row.machine)]
            track = self._tracks[lane].get(index, 0)
            spans = dict.fromkeys((bar.start, bar.end) for bar in bars)
            self.attended += [Bar(lane, *span, track, index) for span in spans]
            self.blocked += [Bar(lane, *span, track, index) for span in filter(None, [run.wait])]
            pauses = findings.pauses(self.schedule, run)
            self.paused += [Bar(lane, *span, track, index) for span in pauses]
            bars.insert(0, Bar(lane, row.start, row.end, track, index))
        for lane in (self._lane["tool", tool] for tool in run.operation.tool_units):
            bars.append(Bar(lane, row.start, row.end, self._tracks[lane][index], index))
        self.homes.append(bars[0])
        self.work += [] if run.is_before_start else bars

    def _mark_changeovers(self) -> None:
        self.changeovers: list[Bar] = []
        for change in self.schedule.changeovers():
            run = self.run_of[change.run.row.job, change.run.row.operation]
            mark = self.homes[run]._replace(start=change.start, end=change.end)
            self.changeovers.append(mark)
            if change.worker is not None:
                self.changeovers.append(mark._replace(lane=self._lane["worker", change.worker]))

    def _mark_late_ends(self) -> None:
        # Where every due date is 0, a mark on every job would say nothing.
        late = findings.late_jobs(self.schedule) if self.schedule.instance.has_due_dates else {}
        rows = sorted(
            (row for row in self.schedule if row.job in late and row.end >= 0),
            key=lambda row: row.end,
        )
        self.late_ends = [
            self.homes[self.run_of[row.job, row.operation]]._replace(end=row.end)
            for row in {row.job: row for row in rows}.values()
        ]

    def _shade_absences(self) -> None:
        instance = self.schedule.instance
        lanes = [
            index for index, lane in enumerate(self.lanes) if lane.kind in ("machine", "worker")
        ]
        resources: list[tuple[int, Resource]] = list(zip(lanes, instance.resources, strict=True))
        tools = [(self._lane["tool", tool.name], tool) for tool in instance.tools]
        self.downtime = [
            Bar(lane, *span)
            for lane, resource in (*resources, *tools)
            for span in absence.downtime(resource, 0, self.end)
        ]
        self.off_shift = [
            Bar(lane, *span)
            for lane, resource in (resources if absence.can_draw_shifts(instance, self.end) else ())
            for span in absence.off_shift(instance, resource, self.end)
        ]

    def _choose_colours(self) -> None:
        """A batch holds several jobs, so their colours would say nothing. Its product does."""
        instance = self.schedule.instance
        self.is_by_product = Feature.BATCHES in instance.features
        keys = {job.name: (self.is_by_product and job.product) or job.name for job in instance.jobs}
        names = list(dict.fromkeys(keys.values()))
        self.legend = colours.job_colours(
            sorted(names, key=_stem_and_number) if self.is_by_product else names
        )
        own = ({self.legend[keys[row.job]] for row in run.members} for run in self.runs)
        self.colours = [fills.pop() if len(fills) == 1 else colours.MIXED for fills in own]
        if colours.MIXED in self.colours:
            self.legend.setdefault("mixed batch", colours.MIXED)


def _is_desk_work(row: Assignment) -> bool:
    return row.machine is None and row.worker is not None


def _tracks(rows: Sequence[Assignment], indices: Sequence[int]) -> dict[int, int]:
    """Return, for each of these rows, the first track that is free when it starts."""
    track: dict[int, int] = {}
    free: list[int] = []
    taken: list[tuple[float, int]] = []
    for index in sorted(indices, key=lambda index: (rows[index].start, rows[index].end)):
        while taken and taken[0][0] <= rows[index].start:
            heapq.heappush(free, heapq.heappop(taken)[1])
        track[index] = heapq.heappop(free) if free else len(taken)
        heapq.heappush(taken, (rows[index].end, track[index]))
    return track


def _stem_and_number(name: str) -> tuple[str, int]:
    match = _NUMBERED.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, 0)


def _short_names(names: Sequence[str]) -> dict[str, str]:
    """Drop the commonest stem, so that Lot-101 is 101 where a bar has little room."""
    numbered = [match for name in names if (match := _NUMBERED.fullmatch(name))]
    stems = Counter(match[1] for match in numbered)
    stem, taken = max(stems, key=stems.__getitem__, default=""), set(names)
    shorter = {m[0]: m[2] for m in numbered if m[1] == stem and m[2] not in taken}
    return {name: shorter.get(name, name) for name in names}
