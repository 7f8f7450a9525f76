"""Reading a file of actuals."""

from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from drfjssp_pymoo.errors import InputError, OnWarning, warnings_to
from drfjssp_pymoo.io.lab.actuals import ActualReader
from drfjssp_pymoo.io.log import InputLog, reading
from drfjssp_pymoo.io.source import decoded, file_bytes, is_folder, is_workbook
from drfjssp_pymoo.io.spreadsheet import moments
from drfjssp_pymoo.io.spreadsheet.column_map import ColumnMap, Columns
from drfjssp_pymoo.io.spreadsheet.columns import ACTUALS, spelled_as
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid
from drfjssp_pymoo.io.spreadsheet.table import InputTable
from drfjssp_pymoo.io.spreadsheet.values import HOUR
from drfjssp_pymoo.model.actuals import Actual
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance


def read_actuals(
    path: str | PathLike[str],
    instance: Instance,
    *,
    columns: Columns | None = None,
    on_warning: OnWarning | None = None,
) -> list[Actual]:
    """Return the actuals in a CSV file, or in a workbook's only sheet or its sheet `actuals`.

    `columns` is as in `read`.
    """
    path, names = Path(path), ColumnMap(columns)
    with warnings_to(on_warning), reading(path) as log:
        if is_folder(path):
            raise InputError("is a folder; name the file that holds the actuals")
        content = file_bytes(path)
        if not is_workbook(content):
            grid = csv_table_grid(decoded(content), str(path), ACTUALS, names)
        elif (sheet := actuals_sheet(content, str(path), or_only=True)) is None:
            raise InputError("no sheet is named 'actuals'; rename the one that holds them")
        else:
            grid = replace(sheet, names=names)
        return actuals_in(grid, instance, moments.origin(instance), log)


def actuals_sheet(content: bytes, source: str, *, or_only: bool = False) -> CellGrid | None:
    """Return a workbook's sheet of actuals, if it has one."""
    from drfjssp_pymoo.io.spreadsheet.xlsx_reader import Workbook

    book = Workbook(content, source)
    is_only = or_only and len(book.titles) == 1
    titles = [title for title in book.titles if is_only or spelled_as(title, ACTUALS.name)]
    return book.grid(titles[0]) if titles else None


def actuals_in(
    grid: CellGrid, instance: Instance, start: datetime | None, log: InputLog
) -> list[Actual]:
    """Return the actuals of a table whose numbers count from `start`."""
    unit = HOUR // UNITS_PER_HOUR[instance.unit]
    table = InputTable(grid, ACTUALS, log, unit)
    table.check_header()
    actuals = list(ActualReader(start, has_days=instance.has_weekdays, unit=unit).of_table(table))
    table.report_unread()
    return actuals
