"""schedule.xlsx: the plan, a sheet on which to record the day, and the tables of the report."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.pagebreak import Break

from drfjssp_pymoo.io.spreadsheet.columns import AS_WRITTEN
from drfjssp_pymoo.io.spreadsheet.xlsx_writer import appending, set_text, workbook_bytes
from drfjssp_pymoo.model.actuals import STATUSES
from drfjssp_pymoo.model.assignment import DONE
from drfjssp_pymoo.model.identity import step_reference
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Schedule, schedule_rows
from drfjssp_pymoo.report import colours, headlines, so_far, tables, wording
from drfjssp_pymoo.report.tables import Listing, Moment
from drfjssp_pymoo.report.tasks import task_listing

_PLAN, _ACTUALS = "Plan", "Actuals"
_TO_FILL_IN = {"status": 14, "start": 22, "end": 22, "machine": 14, "worker": 14}  # with widths
_DATE_FORMAT = "ddd yyyy-mm-dd hh:mm"
_UNDER_ITS_HEADER = Alignment(horizontal="left", vertical="top")
_WRAPPED = Alignment(vertical="top", wrap_text=True)  # so that no sample of a batch is cut off
_WIDEST_COLUMN = 49  # in letters, as is the next
_WIDEST_UPRIGHT_PAGE = 120
_MARGIN_INCHES = 0.4
_MAX_PAGE_BREAKS = 1000  # Excel refuses a sheet with many more


def schedule_xlsx(result: Result, warnings: Sequence[str] = ()) -> bytes:
    """Return the content of schedule.xlsx."""
    schedule, instance = result.schedule, result.schedule.instance
    book = Workbook(write_only=True)
    _fill(book.create_sheet(_PLAN), _plan(schedule))
    _fill(book.create_sheet(_ACTUALS), _to_record(schedule))
    _fill(book.create_sheet("Jobs"), _cells(tables.jobs(schedule), instance))
    if (batches := tables.batches(schedule)).rows:
        _fill(book.create_sheet("Batches"), _cells(batches, instance))
    if (tasks := task_listing(schedule, result.changes)).rows:
        sheet = book.create_sheet("Analysts")
        workers = [task[0] for task in tasks.rows]
        last_rows = [i + 1 for i in range(1, len(workers)) if workers[i] != workers[i - 1]]
        for row in last_rows[:_MAX_PAGE_BREAKS]:
            sheet.row_breaks.append(Break(row))
        _fill(sheet, _cells(tasks, instance))
    if result.changes is not None:
        _fill(book.create_sheet("Changes"), _cells(tables.changes(result), instance))
    for title, _, listing in so_far.sections(schedule):
        _fill(book.create_sheet(title), _cells(listing, instance))
    remarks = [("Rules", wording.rules_in_use(instance)), ("So far", so_far.summary(schedule))]
    remarks += [*(("Warning", text) for text in warnings)]
    summary = [*headlines.of_result(result), *((what, "", text) for what, text in remarks if text)]
    _fill(book.create_sheet("Summary"), [["Measure", "Value", "Remark"], *summary])
    return workbook_bytes(book)


def _plan(schedule: Schedule) -> list[list[object]]:
    header, *rows = schedule_rows(schedule)
    if schedule.instance.start is None:
        return [header, *rows]
    copied = [header.index(column) for column in AS_WRITTEN]
    return [[*header, *AS_WRITTEN.values()], *([*row, *(row[i] for i in copied)] for row in rows)]


def _to_record(schedule: Schedule) -> list[Sequence[object]]:
    """A row for each operation that is not done, with empty cells and the plan beside them."""
    instance = schedule.instance
    routes = {job.name: [op.name for op in job.operations] for job in instance.jobs}
    rows: list[list[tables.Cell]] = [
        [
            *(row.job, step_reference(routes[row.job], row.operation), *[None] * len(_TO_FILL_IN)),
            *(Moment(row.start), Moment(row.end), wording.place(row), row.batch),
        ]
        for row in sorted(schedule, key=lambda row: (row.start, row.batch or ""))
        if row.status != DONE
    ]
    notes = [f"{what} (note)" for what in ("planned start", "planned end", "planned on", "batch")]
    return _cells(Listing(["job", "operation", *_TO_FILL_IN, *notes], rows), instance)


def _cells(table: Listing, instance: Instance) -> list[Sequence[object]]:
    """Moments become dates where there is a clock, and weekdays where there are only shifts."""

    def value(cell: tables.Cell) -> object:
        if isinstance(cell, tuple):
            return ", ".join(cell)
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
        if sheet.title == _ACTUALS:
            longest = _TO_FILL_IN.get(str(column[0]), longest)
        dimensions = sheet.column_dimensions[get_column_letter(number)]
        dimensions.width, dimensions.hidden = (
            min(longest + 4, _WIDEST_COLUMN),
            column[0] in AS_WRITTEN.values(),
        )
    if (
        sum(c.width for c in sheet.column_dimensions.values() if not c.hidden)
        > _WIDEST_UPRIGHT_PAGE
    ):
        sheet.page_setup.orientation = "landscape"
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(rows[0]))}{len(rows)}"
    if sheet.title == _ACTUALS:
        sheet.data_validations.append(_statuses_offered(f"C2:C{max(2, len(rows))}"))
    elif sheet.title != _PLAN:
        sheet.data_validations.append(_edits_refused(sheet.auto_filter.ref))
    sheet.print_title_rows = "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_setup.fitToHeight = 0
    sheet.page_margins.left = sheet.page_margins.right = _MARGIN_INCHES
    header = [WriteOnlyCell(sheet) for _ in rows[0]]
    for cell, title in zip(header, rows[0], strict=True):
        set_text(cell, str(title))
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", fgColor=colours.ACCENT.removeprefix("#"))
    columns = [_CellMaker(sheet) for _ in header]
    with appending(sheet):
        sheet.append(header)
        for row in rows[1:]:
            sheet.append([column.cell(value) for column, value in zip(columns, row, strict=True)])


def _statuses_offered(cells: str) -> DataValidation:
    return DataValidation(
        type="list",
        formula1=f'"{",".join(STATUSES)}"',
        sqref=cells,
        allow_blank=True,
        showInputMessage=True,
        prompt="Fill in only what did not go as planned, and give times with their date. "
        "One row speaks for its batch.",
    )


def _edits_refused(cells: str) -> DataValidation:
    return DataValidation(
        type="custom",
        formula1="FALSE",
        sqref=cells,
        showErrorMessage=True,
        errorStyle="warning",
        error=f"Only the sheets {_PLAN} and {_ACTUALS} are read. Make your change there.",
    )


class _CellMaker:
    """Makes a column's cells. It reuses them: styling is slow, and each row is written at once."""

    def __init__(self, sheet: Any) -> None:
        self.text, self.number, self.date = (WriteOnlyCell(sheet) for _ in range(3))
        self.number.alignment = self.date.alignment = _UNDER_ITS_HEADER
        self.text.alignment = _WRAPPED
        self.date.number_format = _DATE_FORMAT

    def cell(self, value: Any) -> Any:
        if value is None or value == "":
            return None
        if isinstance(value, str):
            set_text(self.text, value)
            return self.text
        cell = self.date if isinstance(value, datetime) else self.number
        cell.value = value
        return cell
