"""What the files beside a plan hand on with it: its history, and what was recorded on its sheet."""

import json
from dataclasses import replace
from pathlib import Path

from drfjssp_pymoo.io.actuals_reader import actuals_in, actuals_sheet
from drfjssp_pymoo.io.formats.history_json import history_of_release, read_history
from drfjssp_pymoo.io.formats.strict_json import Record
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.io.source import file_bytes, is_workbook
from drfjssp_pymoo.io.spreadsheet import moments
from drfjssp_pymoo.model.actuals import Actual
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.instance import Instance

RESULT, WORKBOOK = "result.json", "schedule.xlsx"


def run_that_wrote(path: Path) -> Record | None:
    """Return the result.json beside a file, if it lists that file."""
    try:
        document = json.loads(path.with_name(RESULT).read_bytes())
        return dict(document) if path.name in document["files"] else None
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return None


def history_in(document: Record, source: Path, log: InputLog) -> History | None:
    """Return the history of a result.json; None if it is damaged, which is recorded."""
    with log.at(f"{source}, history"):
        if "history" in document:
            return read_history(document["history"])
        return history_of_release(document)
    return None


def recorded_on_sheet(path: Path, instance: Instance, shift: float, log: InputLog) -> list[Actual]:
    """Return the actuals on the sheet of a plan's workbook. `shift` is added to plain numbers."""
    content = file_bytes(path) if path.is_file() else b""
    grid = actuals_sheet(content, str(path)) if is_workbook(content) else None
    if grid is None:
        return []
    start = moments.origin(instance)
    if start and shift:
        start = instance.to_clock(shift).replace(tzinfo=start.tzinfo)
    return [
        replace(
            own, **{k: t + shift for k in ("start", "end") if (t := getattr(own, k)) is not None}
        )
        for own in actuals_in(grid, instance, start, log)
    ]
