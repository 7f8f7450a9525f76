"""The HTML of the page's tiles, tables and task lists. Every label is escaped here."""

import html
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby, repeat

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.report import tables, wording
from drfjssp_pymoo.report.headlines import LATE_JOBS, Headline
from drfjssp_pymoo.report.tables import Cell, Listing, Moment
from drfjssp_pymoo.report.tasks import DONE_MARK, RUNNING_MARK, WITHDRAWN_MARK

_ROWS_AT_FIRST = 300  # a browser takes seconds to lay out many thousands


def text(label: str) -> str:
    """Return HTML that shows a label as it was typed."""
    return html.escape(wording.visible(label))


def tiles(headlines: Iterable[Headline]) -> str:
    """Return the items of a description list, one for each headline."""

    def tile(title: str, figure: str, remark: str) -> str:
        alarm = ' class="alarm"' if title == LATE_JOBS and remark else ""
        return (
            f'<div{alarm}><dt>{text(title)}</dt><dd class="figure">{text(figure)}</dd>'
            f"<dd>{text(remark)}</dd></div>"
        )

    return "".join(tile(*headline) for headline in headlines)


def table(
    listing: Listing, instance: Instance, classes: Iterable[str] = (), heading: str = ""
) -> str:
    """Return a table in which each job's name is a button that finds the job in the chart.

    `classes` are those of the first rows. `heading` is HTML. It goes into the table's head, so that
    it is printed again on each page.
    """
    if not listing.rows:
        return ""

    def cell(column: str, value: Cell) -> str:
        if column not in ("Job", "Jobs"):
            return f"<td>{html.escape(tables.cell_text(value, instance))}</td>"
        names = value if isinstance(value, tuple) else [str(value)]
        buttons = ", ".join(f'<button class="job">{text(name)}</button>' for name in names)
        return f"<td>{buttons}</td>"

    head = "".join(f'<th data-column="{text(name)}">{text(name)}</th>' for name in listing.header)
    body = "\n".join(
        _row_tag(kind) + "".join(map(cell, listing.header, row)) + "</tr>"
        for row, kind in zip(listing.rows, chain(classes, repeat("")), strict=False)
    )
    caption = heading and f'<tr><th colspan="{len(listing.header)}"><h3>{heading}</h3></th></tr>'
    return f"<table><thead>{caption}<tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _row_tag(kind: str) -> str:
    return f'<tr class="{kind}">' if kind else "<tr>"


def _task_class(status: Cell) -> str:
    """A task list sets off what is done, withdrawn, or news in another way."""
    plain = {"": "", RUNNING_MARK: "", DONE_MARK: "done", WITHDRAWN_MARK: "withdrawn"}
    return plain.get(str(status or "").partition(":")[0], "news")


def summed_up(summary: str, listing: Listing, instance: Instance, alarming_rows: int = 0) -> str:
    """Return a sentence and a table that scrolls. A long one shows its first rows until asked."""
    classes = ["alarm"] * alarming_rows
    shown = table(listing, instance, classes)
    if len(listing.rows) > _ROWS_AT_FIRST:
        first = table(listing._replace(rows=listing.rows[:_ROWS_AT_FIRST]), instance, classes)
        more = f'<button class="more">Show all {len(listing.rows):,} rows</button>'
        shown = f"{first}{more}{_deferred(shown)}"
    return f'<p>{text(summary)}</p><div class="scroll">{shown}</div>'


def task_lists(tasks: Listing, instance: Instance) -> Iterator[str]:
    """Yield an article for each worker, with a table for each day."""

    def day_and_time(time: Cell) -> tuple[str, str]:
        assert isinstance(time, Moment)
        if instance.unit or instance.start:
            return wording.day_and_time(instance, time)
        return "all times", wording.amount(time)

    def with_period(task: Sequence[Cell]) -> tuple[str, Cell, list[Cell]]:
        _, start, end, *work = task
        (day, opens), (last_day, closes) = day_and_time(start), day_and_time(end)
        period = f"{opens} to {closes}" + ("" if last_day == day else f" ({last_day})")
        return day, start, [period, *work]

    header = ["Time", *tasks.header[3:]]
    # On paper, nothing else tells a new list from the one that it replaces.
    edition = f" (replanned {wording.moment(instance, instance.now)})" if instance.now else ""
    for worker, own in groupby(tasks.rows, key=lambda task: text(str(task[0]))):
        yield f'<article data-worker="{worker}">'
        for day, of_day in groupby(map(with_period, own), key=lambda task: task[0]):
            _, starts, rows = zip(*of_day, strict=True)
            heading = f"Tasks for {worker} <span>{day}{edition}</span>"
            classes = [_task_class(row[-1]) for row in rows] if header[-1] == "Status" else []
            listed = _deferred(table(Listing(header, rows), instance, classes, heading))
            data = f'data-day="{day}" data-time="{starts[0]}" data-tasks="{len(rows)}"'
            yield f'<div class="day" {data}>{listed}</div>'
        yield "</article>"


def _deferred(content: str) -> str:
    """A browser with scripts keeps this as text until `reveal` in page.js; one without shows it."""
    return f"<noscript>{content}</noscript>"
