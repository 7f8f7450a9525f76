"""An example lab, to be edited into one's own."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.io.lab.writer import Rows
from drfjssp_pymoo.io.source import is_folder
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.io.spreadsheet.sheet import column_letters
from drfjssp_pymoo.io.spreadsheet.xlsx_writer import set_text, tables_workbook, workbook_bytes
from drfjssp_pymoo.io.writer import require_no_other_tables

if TYPE_CHECKING:
    from openpyxl import Workbook

_TABLES: dict[str, Rows] = {
    "operations": [
        ["product", "operation", "duration", "machines", "workers", "attendance", "can_wait"],
        [
            "Tablets",
            "Sample preparation",
            "45 min",
            "Bench-1|Bench-2",
            "Day-1|Day-2|Late-1",
            "",
            "",
        ],
        ["Tablets", "Dissolution", 2, "Bath-1", "Day-1|Late-1", "0-0.5|1.5-2", ""],
        ["Tablets", "Assay", 6, "HPLC-1|HPLC-2", "Day-1|Day-2|Late-1", "0-30 min|5.5-6", "yes"],
        ["Syrup", "Sample preparation", 0.5, "Bench-1|Bench-2", "Day-1|Day-2|Late-1", "", ""],
        ["Syrup", "Settling", 1.5, "Rack-1", "", "", ""],
        ["Syrup", "Impurities", 10, "HPLC-1|HPLC-2", "Day-2|Late-1", "0-10%|95-100%", "yes"],
    ],
    "jobs": [
        ["job", "product", "release", "due", "weight"],
        ["Lot 101", "Tablets", 8, 21, 3],
        ["Lot 102", "Tablets", 8, 41, 1],
        ["Lot 103", "Syrup", 8, 41, 1],
        ["Lot 104", "Syrup", 12, 65, 1],
        ["Lot 105", "Tablets", 32, 65, 2],
        ["Lot 106", "Syrup", 32, 89, 1],
    ],
    "shifts": [
        ["worker", "days", "from", "to"],
        ["Day-1", "Mon-Fri", "08:00", "12:00"],
        ["Day-1", "Mon-Fri", "12:30", "16:30"],
        ["Day-2", "Mon-Thu", "08:00", "12:30"],
        ["Day-2", "Mon-Thu", "13:00", "17:00"],
        ["Late-1", "Mon-Fri", "14:00", "22:00"],
    ],
    "downtime": [["resource", "from", "to"], ["HPLC-2", 32, 38], ["Day-1", 48, 72]],
    "resources": [
        ["resource", "kind", "cost", "power", "idle_power"],
        ["HPLC-1", "machine", None, 1.2, 0.2],
        ["HPLC-2", "machine", None, 0.9, 0.1],
        ["Bath-1", "machine", None, 1.5, 0.3],
        ["Day-1", "worker", 40, None, None],
        ["Day-2", "worker", 35, None, None],
        ["Late-1", "worker", 45, None, None],
    ],
}

_INTRODUCTION = (
    "Replace the example rows with your own, save, and run:  drfjssp solve {name} --out plan",
    "Only operations and jobs are needed. Empty or delete the other tables if you have no use "
    "for them.",
    "Plain numbers are hours, counted from Monday 00:00: 8 is Monday 08:00, 32 is Tuesday 08:00.",
    "To write dates instead, such as 2027-03-02 08:00, add:  --start 2027-03-01",
    "Plain numbers then count from that start, so name a Monday, or replace them all with dates.",
)
_MOMENT = "Hours from the start, or a date and time."
_HELP = {
    "operations": {
        "product": "What is tested. Its rows are its operations, in the order in which they run.",
        "operation": "A name for the step. Optional.",
        "duration": "How long the machine is held: 0.75, 45 min or 1:15.",
        "machines": "The machines that can do it, with | between them. One is chosen.",
        "workers": "The people who can do it, with | between them. Empty: it runs unattended.",
        "attendance": "When the worker is needed, from the step's start: 0-0.5|3.5-4, 0-30 min "
        "or 0-5%|90-100%. Empty: throughout.",
        "can_wait": "yes: the last intervention may wait for the worker, overnight for instance. "
        "The machine stays blocked.",
    },
    "jobs": {
        "job": "A sample or lot. Each needs its own name.",
        "product": "One of the products of the operations table.",
        "release": f"When it arrives. {_MOMENT} Empty: it is there already.",
        "due": f"When it should be finished. {_MOMENT} Empty: no due date.",
        "weight": "How much it matters in the weighted objectives. Empty: 1.",
    },
    "shifts": {
        "worker": "Several rows leave a break between them. A worker with no row is always there.",
        "days": "Mon-Fri, Sat or Mon|Wed|Fri. The pattern repeats every week.",
        "from": "A time of day, such as 08:00.",
        "to": "A time of day. One before 'from' means the next morning.",
    },
    "downtime": {
        "resource": "A machine in maintenance, or a worker on leave.",
        "from": _MOMENT,
        "to": _MOMENT,
    },
    "resources": {
        "resource": "A machine or a worker. List only those that have a cost or a power.",
        "kind": "machine or worker. Needed only if no operation names it.",
        "cost": "Of a worker, per attended hour. For the objective labor_cost.",
        "power": "Of a machine while it runs, in kW for instance. For the objective energy.",
        "idle_power": "Of a machine while it stands idle.",
    },
}
_CHOICES = {"can_wait": '"yes,no"', "kind": '"machine,worker"'}


def write_template(path: str | PathLike[str]) -> None:
    """Write an example that explains itself: a workbook (.xlsx), or a folder of CSV files."""
    path = Path(path)
    introduction = [line.format(name=path.name) for line in _INTRODUCTION]
    if is_folder(path) or not path.suffix:
        files = {path / f"{name}.csv": csv_bytes(rows) for name, rows in _TABLES.items()}
        files[path / "README.txt"] = _guide_text(introduction).encode(errors="replace")
        require_no_other_tables(path, files)
    elif path.suffix.lower() == ".xlsx":
        files = {path: workbook_bytes(_workbook(introduction))}
    else:
        raise InputError(
            f"{path}: the example has several tables; name a workbook, such as lab.xlsx, "
            "or a folder, without an extension"
        )
    write_files(files)


def _guide_text(introduction: list[str]) -> str:
    lines = list(introduction)
    for table, columns in _HELP.items():
        lines += ["", f"{table}.csv", *(f"  {name:<11} {text}" for name, text in columns.items())]
    return "\n".join(lines) + "\n"


def _workbook(introduction: list[str]) -> "Workbook":
    from openpyxl.worksheet.datavalidation import DataValidation

    book = tables_workbook(_TABLES)
    for table, columns in _HELP.items():
        for index, (column, text) in enumerate(columns.items()):
            hint = DataValidation(  # shown while a cell of the column is selected
                type="list" if column in _CHOICES else None,
                formula1=_CHOICES.get(column),
                allow_blank=True,
                showInputMessage=True,
                promptTitle=column,
                prompt=text,
            )
            letter = column_letters(index)
            hint.add(f"{letter}1:{letter}2000")
            book[table].add_data_validation(hint)
    _add_guide(book, introduction)
    return book


def _add_guide(book: "Workbook", introduction: list[str]) -> None:
    from openpyxl.styles import Alignment, Font

    sheet = book.create_sheet("Read me", 0)
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for letter, width in zip("ABC", (12, 12, 95), strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.cell(1, 1, "Your lab's week").font = Font("Calibri", 16, bold=True, color="1F4E79")
    for row, line in enumerate(introduction, 2):
        set_text(sheet.cell(row, 1), line)
    row = sheet.max_row
    for table, columns in _HELP.items():
        row += 1
        sheet.cell(row + 1, 1, table).font = Font("Calibri", 11, bold=True, color="1F4E79")
        for column, text in columns.items():
            row += 1
            sheet.cell(row, 2, column).font = Font("Calibri", 11, bold=True)
            sheet.cell(row, 3, text)
            for cell in sheet[row]:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
    book.active = 0
