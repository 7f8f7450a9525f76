"""What the page's scripts draw. Jobs, runs and lanes are referred to by their position."""

from bisect import bisect_left
from collections.abc import Sequence
from typing import Any

from drfjssp_pymoo.model.assignment import PLANNED
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import colours, findings, wording
from drfjssp_pymoo.report.layout import Bar, GanttLayout

_LANE_LETTERS = 24
_MINUTES_A_WEEK = 7 * 24 * 60


def shared_data(instance: Instance, end: float) -> dict[str, Any]:
    """Return what holds for every plan of an instance that ends by `end`."""
    return {
        "colours": {
            "ink": colours.INK,
            "grid": colours.GRID,
            "accent": colours.ACCENT,
            "chosen": colours.CHOSEN,
            "offShift": colours.OFF_SHIFT,
            "fold": colours.FOLD,
            "downtime": colours.DOWNTIME,
            "changeover": colours.CHANGEOVER,
            "late": colours.LATE,
            "done": colours.DONE,
        },
        "clock": {
            "unit": instance.unit,
            "hour": UNITS_PER_HOUR[instance.unit],
            "hasWeekdays": instance.has_weekdays,
            "start": instance.start.isoformat() if instance.start else None,
            "weekOffset": instance.week_offset,
            "now": instance.now,
            "changes": _clock_changes(instance, end) if instance.timezone else [],
        },
    }


def search_data(result: Result) -> dict[str, Any]:
    """Return how the value fell during the search."""
    return {
        "title": wording.visible(wording.axis_title(result.objective, result.schedule.instance)),
        "values": [*result.convergence, (result.seconds, result.value)],
        "bound": result.lower_bound,
    }


def plan_data(schedule: Schedule) -> dict[str, Any]:
    """Return a schedule's layout, and what there is to say of its jobs, runs and resources."""
    layout = GanttLayout(schedule)
    bars = {
        "work": layout.work,
        "blocked": layout.blocked,
        "paused": layout.paused,
        "changeovers": layout.changeovers,
        "lateEnds": layout.late_ends,
        "offShift": layout.off_shift,
        "downtime": layout.downtime,
    }
    products = layout.legend.items() if layout.is_by_product else ()
    return {
        "end": layout.end,
        "folds": layout.folds,
        "folded": layout.starts_folded,
        "axis": dict(zip(("times", "places"), layout.axis, strict=True)),
        "lanes": [
            {"kind": lane.kind, "tracks": lane.tracks, "height": lane.height, **_names(lane.name)}
            for lane in layout.lanes
        ],
        "bars": {meaning: _rounded(own) for meaning, own in bars.items()},
        "products": [(wording.shortened(name, _LANE_LETTERS), fill) for name, fill in products],
        "jobs": _jobs(layout),
        "runs": _runs(layout),
        "usage": _usage(schedule),
    }


def _clock_changes(instance: Instance, end: float) -> list[tuple[float, float]]:
    """Return when the clocks change, and how far they have by then gone forward since time 0."""
    minute = UNITS_PER_HOUR[instance.unit] / 60

    def forward(minutes: int) -> int:
        shown = instance.to_clock(minutes * minute) - instance.to_clock(0)
        return round(shown.total_seconds() / 60) - minutes

    dates = (time for job in instance.jobs for time in (job.due, job.deadline) if time)
    changes = []
    for first in range(0, int(max(end, *dates, 0) / minute) + 1, _MINUTES_A_WEEK):
        week = range(first, first + _MINUTES_A_WEEK + 1)
        if (after := forward(week[-1])) != forward(first):
            moment = first + bisect_left(week, True, key=lambda time: forward(time) == after)
            changes.append((moment * minute, after * minute))
    return changes


def _names(name: str) -> dict[str, str]:
    return {"name": wording.visible(name), "short": wording.shortened(name, _LANE_LETTERS)}


def _rounded(bars: Sequence[Bar]) -> list[Sequence[float | None]]:
    return [(lane, round(a, 6), round(b, 6), track, run) for lane, a, b, track, run in bars]


def _jobs(layout: GanttLayout) -> list[dict[str, Any]]:
    late, releases = findings.late_jobs(layout.schedule), findings.releases(layout.schedule)
    return [
        {
            "name": wording.visible(job.name),
            "short": wording.visible(layout.short_names[job.name]),
            "product": wording.visible(job.product),
            "release": releases[job.name],
            "due": job.due,
            "deadline": job.deadline,
            "lateBy": late.get(job.name, 0),
            "runs": [layout.run_of[job.name, index + 1] for index in range(len(job.operations))],
            "arcs": None
            if job.is_chain
            else [
                (first, then) for then, before in enumerate(job.predecessors) for first in before
            ],
        }
        for job in layout.schedule.instance.jobs
    ]


def _runs(layout: GanttLayout) -> list[dict[str, Any]]:
    schedule, entries = layout.schedule, []
    jobs = {job.name: index for index, job in enumerate(schedule.instance.jobs)}
    changeovers = {changeover.run: changeover for changeover in schedule.changeovers()}
    for run, home, colour in zip(layout.runs, layout.homes, layout.colours, strict=True):
        row = run.members[0]  # its own times, even if they lie before time 0
        entry: dict[str, Any] = {
            "jobs": list(dict.fromkeys(jobs[member.job] for member in run.members)),
            "title": wording.visible(wording.run_title(schedule, run)),
            "place": wording.visible(wording.place(row)),
            "lane": home.lane,
            "start": row.start,
            "end": row.end,
            "colour": colour,
        }
        if row.status != PLANNED:
            entry["status"] = row.status
        if (places := run.operation.max_batch) > 1:
            label = f"Batch {row.batch}" if row.batch else "Alone"
            entry["batch"] = wording.visible(f"{label}: {len(run.members)} of {places} places")
        if run.operation.tools:
            entry["tools"] = wording.visible(wording.tools(run))
        if run.wait:
            entry["waits"] = run.delay
        if pauses := findings.pauses(schedule, run):
            entry["pauses"] = sum(end - start for start, end in pauses)
        if change := changeovers.get(run):
            by = f" by {change.worker}" if change.worker else ", unattended"
            texts = {"what": wording.families(change), "place": change.machine + by}
            entry["changeover"] = {key: wording.visible(text) for key, text in texts.items()}
        entries.append(entry)
    return entries


def _usage(schedule: Schedule) -> list[dict[str, Any]]:
    return [
        {
            "kind": use.kind,
            **_names(use.name),
            "busy": use.share(use.busy),
            "changing": use.share(use.changing),
            "blocked": use.share(use.blocked),
            "occupied": use.occupied,
            "busyTime": use.busy,
            "available": use.available,
        }
        for use in findings.usage(schedule)
    ]
