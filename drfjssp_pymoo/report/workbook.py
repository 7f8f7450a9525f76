"""schedule.xlsx: the plan, the jobs, the analysts' lists and what changed."""

from collections.abc import Sequence
from datetime import datetime
from io import BytesIO
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.pagebreak import Break

from drfjssp_pymoo.io.schedule_writer import schedule_rows
from drfjssp_pymoo.io.spreadsheet.columns import AS_WRITTEN
from drfjssp_pymoo.io.spreadsheet.xlsx_writer import set_text
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import colours, findings, tables, wording
from drfjssp_pymoo.report.tables import Moment, Listing

_PLAN = "Plan"
_DATE_FORMAT = "ddd yyyy-mm-dd hh:mm"
_UNDER_ITS_HEADER = Alignment(horizontal="left")
_MOST_PAGE_BREAKS = 1000  # Excel refuses a sheet with many more


def schedule_xlsx(result: Result, warnings: Sequence[str] = ()) -> bytes:
    schedule, instance = result.schedule, result.schedule.instance
    book = Workbook(write_only=True)
    _fill(book.create_sheet(_PLAN), _plan(schedule))
    _fill(book.create_sheet("Jobs"), _cells(tables.jobs(schedule), instance))
    if (tasks := tables.tasks(schedule)).rows:
        sheet = book.create_sheet("Analysts")
        workers = [task[0] for task in tasks.rows]
        last_rows = [i + 1 for i in range(1, len(workers)) if workers[i] != workers[i - 1]]
        for row in last_rows[:_MOST_PAGE_BREAKS]:
            sheet.row_breaks.append(Break(row))
        _fill(sheet, _cells(tasks, instance))
    if result.changes is not None:
        _fill(book.create_sheet("Changes"), _cells(tables.changes(result), instance))
    summary = [*findings.headlines(result), *(("Warning", "", text) for text in warnings)]
    _fill(book.create_sheet("Summary"), [["Measure", "Value", "Remark"], *summary])
    buffer = BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _plan(schedule: Schedule) -> list[list[object]]:
    header, *rows = schedule_rows(schedule)
    if schedule.instance.start is None:
        return [header, *rows]
    copied = [header.index(column) for column in AS_WRITTEN]
    return [[*header, *AS_WRITTEN.values()], *([*row, *(row[i] for i in copied)] for row in rows)]


def _cells(table: Listing, instance: Instance) -> list[Sequence[object]]:
    """Moments become dates where there is a clock, and weekdays where there are only shifts."""

    def value(cell: tables.Cell) -> object:
        if not isinstance(cell, Moment):
            return cell
        if instance.start is not None:
            return instance.to_clock(cell)
        return wording.moment(instance, cell) if instance.has_weekdays else float(cell)

    return [table.header, *([value(cell) for cell in row] for row in table.rows)]


def _fill(sheet: Any, rows: Sequence[Sequence[object]]) -> None:
    """Write a header and its rows, ready to filter and to print."""
    for number, column in enumerate(zip(*rows, strict=True), 1):
        longest = max(len(str(value)) for value in set(column))
        dimensions = sheet.column_dimensions[get_column_letter(number)]
        dimensions.width, dimensions.hidden = min(longest, 45) + 4, column[0] in AS_WRITTEN.values()
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
    if sheet.title != _PLAN:
        sheet.data_validations.append(_edits_refused(sheet.auto_filter.ref))
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    header = [_cell(sheet, title) for title in rows[0]]
    for cell in header:
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor=colours.ACCENT.removeprefix("#"))
    sheet.append(header)
    for row in rows[1:]:
        sheet.append([_cell(sheet, value) for value in row])


def _edits_refused(cells: str) -> DataValidation:
    return DataValidation(
        type="custom",
        formula1="FALSE",
        sqref=cells,
        showErrorMessage=True,
        errorStyle="warning",
        error=f"Only the sheet {_PLAN} is read by check and replan. Make your change there.",
    )


def _cell(sheet: Any, value: Any) -> Any:
    if value is None or value == "":
        return None
    cell = WriteOnlyCell(sheet)
    if isinstance(value, str):
        set_text(cell, value)
        return cell
    cell.value, cell.alignment = value, _UNDER_ITS_HEADER
    if isinstance(value, datetime):
        cell.number_format = _DATE_FORMAT
    return cell
