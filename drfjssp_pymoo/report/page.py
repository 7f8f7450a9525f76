"""report.html: one file that works offline.

`markup` writes its tables, and assets/*.js draw its charts from `chart_data`.
"""

import base64
import gzip
import hashlib
import json
from collections.abc import Sequence
from importlib.resources import files
from string import Template
from typing import Any

from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.result import GIVEN, Change, Front, Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import (
    chart_data,
    findings,
    headlines,
    markup,
    prospects,
    so_far,
    tables,
    wording,
)
from drfjssp_pymoo.report.headlines import Headline
from drfjssp_pymoo.report.tasks import task_listing
from drfjssp_pymoo.version import __version__

_SCRIPTS = ("common", "time", "details", "gantt", "charts", "front", "page")
_MAX_OPERATIONS_OF_A_FRONT = 60_000  # over all its plans; a few seconds of writing


def report_html(outcome: Result | Front, warnings: Sequence[str] = ()) -> str:
    """Return the page of a result, or of a front with the plan of each of its points."""
    if isinstance(outcome, Front):
        schedules, (parts, data) = outcome.schedules, _front(outcome)
    else:
        schedules, (parts, data) = [outcome.schedule], _result(outcome)
    instance = schedules[0].instance
    data |= chart_data.shared_data(instance, max(plan.value("makespan") for plan in schedules))
    plotly = files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    rules = wording.rules_in_use(instance)
    zone = f". Clock times are those of {instance.timezone}" if instance.timezone else ""
    shown = {
        "front": isinstance(outcome, Front),
        "warnings": warnings,
        "changes": parts["changes"],
        "past": parts["past"],
        "batches": Feature.BATCHES in instance.features,
        "rules": rules,
        "tasks": Feature.WORKERS in instance.features,
    }
    return Template(_asset("page.html")).substitute(
        parts,
        **{f"{name}_hidden": "" if is_shown else "hidden" for name, is_shown in shown.items()},
        allowed_scripts=f"{_digest(plotly)} {_digest(script)}",
        style=_asset("page.css"),
        title=markup.text(instance.name or "Schedule"),
        size=markup.text(wording.size(instance) + zone),
        warnings="".join(f"<li>{markup.text(warning)}</li>" for warning in warnings),
        rules=rules,
        version=__version__,
        # With no "<" in it, no label can close the element or open a comment.
        data=_json(data).replace("<", "\\u003c"),
        plotly=plotly,
        script=script,
    )


def _result(result: Result) -> tuple[dict[str, str], dict[str, Any]]:
    """Return the parts of the page's template, and the data for its scripts."""
    schedule = result.schedule
    parts = _plan_parts(schedule, headlines.of_result(result), result.changes)
    parts["past"] = _past(schedule)
    parts |= {"points": "", "changes": "", "search": markup.text(_search_summary(result))}
    if result.changes is not None:
        summary, changes = wording.changes_summary(result), tables.changes(result)
        parts["changes"] = markup.summed_up(summary, changes, schedule.instance)
    return parts, {"plan": chart_data.plan_data(schedule), "search": chart_data.search_data(result)}


def _front(front: Front) -> tuple[dict[str, str], dict[str, Any]]:
    """As `_result`. The page starts with the first point's plan, and holds the others packed."""
    instance, points = front.schedules[0].instance, range(len(front.schedules))
    plans = {point: _point(front, point) for point in _points_shown(front)}
    trade_off = tables.trade_off(front)
    values = [row[1:] for row in trade_off.rows]
    parts = {
        "points": markup.table(trade_off, instance),
        "changes": "",
        "past": _past(front.schedules[0]),
        "search": markup.text(f"{wording.search_summary(front)}."),
    }
    data = {
        "titles": [wording.visible(title) for title in trade_off.header[1:]],
        "values": values,
        "texts": [[tables.cell_text(value, instance) for value in own] for own in values],
        "files": [wording.point_file(point + 1) for point in points],
        "plans": [_packed(plans[point]) if point in plans else None for point in points],
    }
    return plans[0]["parts"] | parts, {"plan": plans[0]["plan"], "front": data}


def _points_shown(front: Front) -> set[int]:
    """Return the points whose plans the page holds: all, or else the ends and an even choice."""
    count = len(front.schedules)
    room = max(1, _MAX_OPERATIONS_OF_A_FRONT // len(front.schedules[0]))
    ends = {column.index(min(column)) for column in zip(*front.values, strict=True)}
    return ends | {step * count // room for step in range(room)}


def _point(front: Front, point: int) -> dict[str, Any]:
    schedule = front.schedules[point]
    facts = headlines.of_point(schedule, front.objectives, front.values[point])
    return {"parts": _plan_parts(schedule, facts), "plan": chart_data.plan_data(schedule)}


def _past(schedule: Schedule) -> str:
    summary = so_far.summary(schedule)
    return summary and f"<p>{markup.text(summary)}</p>" + "".join(
        f"<h3>{title}</h3>{markup.summed_up(sentence, listing, schedule.instance)}"
        for title, sentence, listing in so_far.sections(schedule)
    )


def _plan_parts(
    schedule: Schedule, facts: Sequence[Headline], changes: Sequence[Change] | None = None
) -> dict[str, str]:
    """Return the HTML of each element of page.html that has a `data-part`."""
    instance, late = schedule.instance, len(findings.late_jobs(schedule))
    if all(job.due is None for job in instance.jobs):
        lateness = "No job has a due date."
    elif late:
        lateness = f"{wording.counted(late, 'late job')}, the worst first."
    else:
        lateness = "No job is late."
    batches = tables.batches(schedule)
    sharing = (
        f"{wording.counted(len(batches.rows), 'shared run')}, in order of time."
        if batches.rows
        else "No run is shared."
    )
    return {
        "tiles": markup.tiles(facts),
        "jobs": markup.summed_up(lateness, tables.jobs(schedule), instance, late),
        "batches": markup.summed_up(sharing, batches, instance),
        "tasks": "".join(markup.task_lists(task_listing(schedule, changes), instance)),
    }


def _search_summary(result: Result) -> str:
    unit = wording.objective_unit(result.objective, result.schedule.instance)
    found = f"{wording.search_summary(result)}. Its value is {wording.amount(result.value, unit)}."
    if result.method == GIVEN:
        return found
    if result.status == "optimal":
        return f"{found} No better schedule exists."
    if result.lower_bound is not None and prospects.is_bound_telling(result):
        gain = prospects.gain_text(result, result.value - result.lower_bound)
        return (
            f"{found} No schedule can go below {wording.amount(result.lower_bound, unit)}, "
            f"so a longer search would gain at most {gain}."
        )
    if course := prospects.course(result):
        found += f" At the end it was {course[0]}: {course[1]}."
    if result.lower_bound is None:
        return f"{found} This method does not say how much better a schedule could be."
    bound = wording.amount(result.lower_bound, unit)
    return f"{found} The lower bound, {bound}, is too loose to tell how far off the best one is."


def _asset(name: str) -> str:
    return files(__package__).joinpath(f"assets/{name}").read_text("utf-8")


def _digest(script: str) -> str:
    """Name a script for the Content-Security-Policy, which lets no other run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _json(data: object) -> str:
    return json.dumps(data, separators=(",", ":"))


def _packed(data: object) -> str:
    """Return compressed JSON as text, so that a front of many plans is still a file to send on."""
    return base64.b64encode(gzip.compress(_json(data).encode(), compresslevel=4, mtime=0)).decode()
