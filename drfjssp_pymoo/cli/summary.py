"""What the terminal shows when a search has ended."""

import textwrap
from collections.abc import Iterator, Sequence
from pathlib import Path

from drfjssp_pymoo.cli.terminal import aligned
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.report import headlines, so_far, tables, wording
from drfjssp_pymoo.report.tables import Listing

_MAX_ROWS = 30
_LINE_LETTERS = 100


def lines(outcome: Result | Front, paths: Sequence[Path]) -> Iterator[str]:
    """Yield the summary. `paths` are the files written; without any, it shows more itself."""
    if isinstance(outcome, Front):
        yield from _heading(outcome, outcome.schedules[0].instance)
        yield f"{wording.counted(len(outcome.values), 'schedule')} on the front:"
        yield from _table(tables.trade_off(outcome), outcome.schedules[0].instance)
    else:
        yield from _heading(outcome, outcome.schedule.instance)
        yield from _result(outcome, show_plan=not paths)
    yield ""
    yield from where(paths)


def _heading(outcome: Result | Front, instance: Instance) -> Iterator[str]:
    yield ": ".join(filter(None, [instance.name, wording.size(instance)]))
    yield from textwrap.wrap(wording.rules_in_use(instance), _LINE_LETTERS)
    yield from textwrap.wrap(
        wording.idle_resources(instance), _LINE_LETTERS, break_on_hyphens=False
    )
    yield wording.search_summary(outcome) + (
        " and was interrupted." if outcome.interrupted else "."
    )
    yield ""


def _result(result: Result, *, show_plan: bool) -> Iterator[str]:
    instance = result.schedule.instance
    if show_plan and len(result.schedule) <= _MAX_ROWS:
        yield from _table(tables.plan(result.schedule), instance)
        yield ""
    if past := so_far.summary(result.schedule):
        yield from textwrap.wrap(past, _LINE_LETTERS)
        yield from [""] * (result.changes is None)
    if result.changes is not None:
        yield from textwrap.wrap(
            wording.changes_summary(result), _LINE_LETTERS, break_on_hyphens=False
        )
        yield from _table(tables.changes_in_brief(result), instance)
        yield ""
    yield from aligned(
        (title, f"{figure} ({remark})" if remark else figure)
        for title, figure, remark in headlines.of_result(result)
    )
    yield from _advice(result)


def _advice(result: Result) -> Iterator[str]:
    """Say what the aim has left out, where a planner is likely to mind."""
    instance, traits = result.schedule.instance, TRAITS.get(result.objective)
    if not instance.has_due_dates:
        return
    is_turnaround = result.objective in ("total_completion_time", "total_flow_time")
    if is_turnaround and result.schedule.value("tardy_jobs"):
        yield "This aim ignores due dates and weights. To put them first, give:"
        yield f"  --objective total_tardiness --then {result.objective}"
    elif traits and traits.counts_from == "due" and result.then is None:
        yield "This aim does not hurry a job that is on time. For a short turnaround too, add:"
        yield "  --then total_flow_time"


def _table(table: Listing, instance: Instance) -> Iterator[str]:
    if table.rows:
        rows = [
            [tables.cell_text(cell, instance) for cell in row] for row in table.rows[:_MAX_ROWS]
        ]
        yield from aligned([table.header, *rows])
    if len(table.rows) > _MAX_ROWS:
        yield f"and {len(table.rows) - _MAX_ROWS:,} more, which the files of --out list"


def where(paths: Sequence[Path]) -> Iterator[str]:
    """Yield the lines that say which files were written, and what to do next."""
    if not paths:
        yield "No file was written. Add --out DIR to get the schedule, its chart and its report."
        return
    names = [path.name for path in paths if path.suffix != ".ics"]
    shown = names if len(names) <= 6 else [*names[:4], f"{names[4]} to {names[-1]}"]
    if calendars := len(paths) - len(names):
        shown = [*shown, wording.counted(calendars, "calendar")]
    yield f"Wrote {', '.join(shown)} in {paths[0].parent}"
    if "report.html" in names:
        yield f"Open {paths[0].with_name('report.html')} in a browser."
    else:
        yield "For the report of a schedule, give it to `drfjssp check` with another --out."
