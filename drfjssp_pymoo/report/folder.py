"""The files of a run, which are replaced together or not at all."""

import json
import logging
import re
from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import count
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from drfjssp_pymoo import io
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io import atomic
from drfjssp_pymoo.io.actuals_reader import actuals_sheet
from drfjssp_pymoo.io.source import file_bytes
from drfjssp_pymoo.io.spreadsheet.column_map import Columns
from drfjssp_pymoo.io.spreadsheet.hints import is_note
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.model.schedule import OBJECTIVES
from drfjssp_pymoo.report import tables, wording
from drfjssp_pymoo.report.record import result_json

_NAMES = (
    "result.json",
    "schedule.csv",
    "gantt.png",
    "report.html",
    "schedule.xlsx",
    "front.csv",
    "front.png",
)
_POINT_OR_CALENDAR = re.compile(r"schedule-\d{3,}\.csv|tasks-[\w-]*\.ics")
_PLAN_FILES = ("result.json", "schedule.csv", "schedule.xlsx")

_log = logging.getLogger(__name__)


class EarlierRun(NamedTuple):
    """What a folder's result.json says of the run that wrote it."""

    files: Sequence[Path] = ()
    start: str | None = None
    objective: str | None = None
    """None unless it was a single built-in one."""
    timezone: str | None = None
    then: str | None = None
    has_past: bool = False
    columns: str | None = None


def earlier_run(folder: Path) -> EarlierRun:
    """Read the folder's result.json, if it is ours. A name alone does not make a file ours."""
    try:
        record = json.loads((folder / "result.json").read_bytes())
        files = [
            folder / n for n in record["files"] if n in _NAMES or _POINT_OR_CALENDAR.fullmatch(n)
        ]
        start, objective = record["instance"]["start"], record["objective"]
        return EarlierRun(
            files,
            start and str(datetime.fromisoformat(start)),
            objective if objective in tuple(OBJECTIVES) else None,
            str(record["instance"]["timezone"]) if "timezone" in record["instance"] else None,
            record["then"] if record.get("then") in tuple(OBJECTIVES) else None,
            record.get("changes") is not None or "deviations" in record,
            str(record["columns"]) if record.get("columns") else None,
        )
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return EarlierRun()


def save(
    outcome: Result | Front,
    folder: str | PathLike[str],
    *,
    data_only: bool = False,
    warnings: Sequence[str] = (),
    columns: Columns | None = None,
) -> list[Path]:
    """Write the files of a result or a front, as `drfjssp solve --out` does; return their paths.

    What an earlier run wrote in the folder is replaced or removed, so that no two files disagree.
    If that run or this one knows of a past, or if its sheet Actuals is filled in, its plan is first
    copied to a subfolder `replaced-1`, `replaced-2` and so on. Other files stay.

    `data_only` writes just the CSV and JSON files, which is quick. `warnings` are shown to
    whoever reads the report, the workbook or result.json. `columns`, as given to `read`, is kept
    for the commands that go on from this plan.

    Raises:
        InputError: A file cannot be written. The earlier files are then left whole.
    """
    folder = Path(folder)
    if isinstance(outcome, Front):
        contents = _front_files(outcome, data_only, warnings)
    else:
        contents = _result_files(outcome, data_only, warnings)
    names = ["result.json", *contents]
    contents["result.json"] = result_json(outcome, names, warnings, columns).encode()
    stale = [path for path in _earlier_files(folder) if path.name not in contents]
    atomic.require_writable(stale)
    is_replan = isinstance(outcome, Result) and outcome.changes is not None
    kept = (
        _copies(folder) if is_replan or earlier_run(folder).has_past or _has_records(folder) else {}
    )
    atomic.write_files(kept | {folder / name: content for name, content in contents.items()})
    if kept:
        _log.info("The plan that was in %s is kept in %s.", folder, next(iter(kept)).parent)
    for path in stale:
        path.unlink(missing_ok=True)
    return [folder / name for name in names]


def _copies(folder: Path) -> dict[Path, bytes]:
    """Return the plan that a folder holds, by where it is to be kept."""
    free = next(path for n in count(1) if not (path := folder / f"replaced-{n}").exists())
    present = (folder / name for name in _PLAN_FILES if (folder / name).is_file())
    return {free / path.name: file_bytes(path) for path in present}


def _has_records(folder: Path) -> bool:
    """Whether anybody has typed into the sheet Actuals. In doubt, somebody has."""
    path = folder / "schedule.xlsx"
    try:
        grid = actuals_sheet(file_bytes(path), str(path)) if path.is_file() else None
    except InputError:
        return path in earlier_run(folder).files
    header = grid.rows.get(1, {}) if grid else {}
    printed = {
        i for i, title in header.items() if title in ("job", "operation") or is_note(str(title))
    }
    return any(cells.keys() - printed for n, cells in (grid.rows if grid else {}).items() if n > 1)


def require_writable(folder: Path, *, inputs: Iterable[Path]) -> None:
    """Raise now if `save` would fail, or would replace or remove an input."""
    points = [*folder.glob("schedule-[0-9][0-9][0-9].csv"), *_earlier_files(folder)]
    paths = dict.fromkeys([*(folder / name for name in _NAMES), *points])
    atomic.require_writable(paths, inputs=inputs)


def _result_files(result: Result, data_only: bool, warnings: Sequence[str]) -> dict[str, bytes]:
    contents = {"schedule.csv": io.schedule_csv(result.schedule)}
    if not data_only:
        from drfjssp_pymoo.report import canvas, gantt, page, workbook

        contents["schedule.xlsx"] = workbook.schedule_xlsx(result, warnings)
        contents["gantt.png"] = canvas.png(gantt.GanttChart(result.schedule).figure)
        contents["report.html"] = page.report_html(result, warnings).encode()
        if result.schedule.instance.start is not None:
            from drfjssp_pymoo.report.calendars import calendar_files

            contents |= calendar_files(result.schedule)
    return contents


def _front_files(front: Front, data_only: bool, warnings: Sequence[str]) -> dict[str, bytes]:
    schedules = {
        wording.point_file(point): io.schedule_csv(schedule)
        for point, schedule in enumerate(front.schedules, 1)
    }
    header, rows = tables.points(front)
    listed = [[*row, name] for row, name in zip(rows, schedules, strict=True)]
    contents = {"front.csv": io.csv_bytes([[*header, "schedule"], *listed])}
    if not data_only:
        from drfjssp_pymoo.report import canvas, front_plot, page

        contents["front.png"] = canvas.png(front_plot.plot_front(front))
        contents["report.html"] = page.report_html(front, warnings).encode()
    return contents | schedules


def _earlier_files(folder: Path) -> list[Path]:
    return [path for path in earlier_run(folder).files if path.is_file()]
