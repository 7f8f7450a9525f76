"""report.html: one file that works offline. Tables are written here, charts by assets/*.js."""

import base64
import hashlib
import html
import json
from collections.abc import Iterable, Sequence
from importlib.resources import files
from itertools import groupby
from string import Template

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import GIVEN, Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import findings, tables, wording
from drfjssp_pymoo.report.chart_data import chart_data
from drfjssp_pymoo.report.tables import Cell, Moment, Listing
from drfjssp_pymoo.version import __version__

_SCRIPTS = ("common.js", "gantt.js", "charts.js", "page.js")


def report_html(result: Result, warnings: Sequence[str] = ()) -> str:
    schedule, instance = result.schedule, result.schedule.instance
    plotly = files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")
    script = "\n".join(map(_asset, _SCRIPTS))
    tasks = tables.tasks(schedule)
    return Template(_asset("page.html")).substitute(
        allowed_scripts=f"{_digest(plotly)} {_digest(script)}",
        style=_asset("page.css"),
        title=_text(instance.name or "Schedule"),
        size=wording.size(instance),
        tiles="".join(_tile(*fact) for fact in findings.headlines(result)),
        warnings_hidden="" if warnings else "hidden",
        warnings="".join(f"<li>{_text(warning)}</li>" for warning in warnings),
        changes_hidden="hidden" if result.changes is None else "",
        changes_summary=wording.changes_summary(result),
        changes=_table(tables.changes(result), instance),
        jobs_summary=_jobs_summary(schedule),
        jobs=_table(tables.jobs(schedule), instance, len(findings.late_jobs(schedule))),
        search=_text(_search_summary(result)),
        tasks_hidden="" if tasks.rows else "hidden",
        tasks="".join(_task_lists(tasks, instance)),
        version=__version__,
        # With no "<" in it, no label can close the element or open a comment.
        data=json.dumps(chart_data(result), separators=(",", ":")).replace("<", "\\u003c"),
        plotly=plotly,
        script=script,
    )


def _asset(name: str) -> str:
    return files(__package__).joinpath(f"assets/{name}").read_text("utf-8")


def _digest(script: str) -> str:
    """Name a script for the Content-Security-Policy, which lets no other run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"


def _text(label: str) -> str:
    return html.escape(wording.visible(label))


def _tile(title: str, figure: str, remark: str) -> str:
    alarm = ' class="alarm"' if title == findings.LATE_JOBS and remark else ""
    return (
        f'<div{alarm}><dt>{_text(title)}</dt><dd class="figure">{_text(figure)}</dd>'
        f"<dd>{_text(remark)}</dd></div>"
    )


def _table(table: Listing, instance: Instance, alarming_rows: int = 0, heading: str = "") -> str:
    """A table in which each job's name is a button that finds the job in the chart."""
    if not table.rows:
        return ""

    def cell(column: str, value: Cell) -> str:
        text = html.escape(tables.cell_text(value, instance))
        return (
            f'<td><button class="job">{text}</button></td>'
            if column == "Job"
            else f"<td>{text}</td>"
        )

    head = "".join(f"<th>{_text(column)}</th>" for column in table.header)
    body = "\n".join(
        ('<tr class="alarm">' if index < alarming_rows else "<tr>")
        + "".join(map(cell, table.header, row))
        + "</tr>"
        for index, row in enumerate(table.rows)
    )
    if heading:  # in the table's head, so that it is printed again on each page
        heading = f'<tr><th colspan="{len(table.header)}"><h3>{heading}</h3></th></tr>'
    columns = "<col>" * len(table.header)
    return f"<table>{columns}<thead>{heading}<tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _task_lists(tasks: Listing, instance: Instance) -> Iterable[str]:
    def day_and_time(time: Cell) -> tuple[str, str]:
        assert isinstance(time, Moment)
        if instance.unit or instance.start:
            return wording.day_and_time(instance, time)
        return "all times", wording.amount(time)

    def period(start: Cell, end: Cell) -> str:
        (day, opens), (last_day, closes) = day_and_time(start), day_and_time(end)
        return f"{opens} to {closes}" + ("" if last_day == day else f" ({last_day})")

    for worker, own in groupby(tasks.rows, key=lambda task: _text(str(task[0]))):
        yield f'<article data-worker="{worker}">'
        for day, of_day in groupby(own, key=lambda task: day_and_time(task[1])[0]):
            listed = list(of_day)
            rows = [[period(start, end), *work] for _, start, end, *work in listed]
            heading = f"Tasks for {worker} <span>{day}</span>"
            table = _table(Listing(["Time", *tasks.header[3:]], rows), instance, heading=heading)
            yield f'<div class="day" data-day="{day}" data-time="{listed[0][1]}">{table}</div>'
        yield "</article>"


def _jobs_summary(schedule: Schedule) -> str:
    if all(job.due is None for job in schedule.instance.jobs):
        return "No job has a due date."
    late = len(findings.late_jobs(schedule))
    return f"{wording.counted(late, 'late job')}, the worst first." if late else "No job is late."


def _search_summary(result: Result) -> str:
    unit = wording.objective_unit(result.objective, result.schedule.instance)
    found = f"{wording.search_summary(result)}. Its value is {wording.amount(result.value, unit)}."
    if result.method == GIVEN:
        return found
    if result.status == "optimal":
        return f"{found} No better schedule exists."
    if result.lower_bound is None:
        return f"{found} This method does not say how much better a schedule could be."
    return (
        f"{found} No schedule can go below {wording.amount(result.lower_bound, unit)}, "
        f"so a longer search would gain at most {findings.possible_gain(result)}."
    )
