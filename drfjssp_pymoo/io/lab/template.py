"""An example lab, to be edited into one's own."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.io.lab.methods import STAGES
from drfjssp_pymoo.io.lab.resources import KINDS
from drfjssp_pymoo.io.lab.template_text import EXAMPLE, HELP, INTRODUCTION
from drfjssp_pymoo.io.lab.writer import Rows
from drfjssp_pymoo.io.source import is_folder
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.io.spreadsheet.sheet import column_letters
from drfjssp_pymoo.io.spreadsheet.xlsx_writer import set_text, tables_workbook, workbook_bytes
from drfjssp_pymoo.io.writer import require_no_other_tables
from drfjssp_pymoo.model.actuals import STATUSES
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.rules import Kind, rules_of

if TYPE_CHECKING:
    from openpyxl import Workbook

_FLAGS = (*rules_of(Operation, Kind.FLAG), *rules_of(Job, Kind.FLAG), "attended")
_CHOICES = dict.fromkeys(_FLAGS, '"yes,no"') | {
    column: f'"{",".join(words)}"'
    for column, words in {"kind": KINDS, "status": STATUSES, "stage": STAGES}.items()
}
_LAST_ROW = 2000
_SKILLS = "skills!$B$1:$BZ$1"
_JOBS, _PRODUCTS, _METHODS, _PEOPLE, _RESOURCES = (
    f"{table}!$A$2:$A${_LAST_ROW}"
    for table in ("jobs", "products", "methods", "skills", "resources")
)
_NAMES = {
    "jobs": {"product": _PRODUCTS, "methods": _METHODS, "after_jobs": _JOBS},
    "products": {"methods": _METHODS},
    "methods": {
        **dict.fromkeys(("machines", "tools"), _RESOURCES),
        **dict.fromkeys(("workers", "helpers"), _SKILLS),
    },
    "shifts": {"worker": _PEOPLE},
    "downtime": {"resource": _RESOURCES},
    "changeovers": {"machines": _RESOURCES},
    "fixed": {"job": _JOBS, "worker": _PEOPLE},
    "actuals": {"job": _JOBS, "worker": _PEOPLE},
}
"""The cells that a column's drop-down list offers. Other text, such as a list, may be typed."""
_TEXT_WIDTH, _LINE_HEIGHT = 105, 15  # characters, points
_DARK, _PALE = "1F4E79", "DDEBF7"


def _tables() -> dict[str, Rows]:
    """Return the example's rows under the full header of each table."""
    tables: dict[str, Rows] = {}
    for table, columns in HELP.items():
        filled, *rows = EXAMPLE.get(table, [[]])
        header = [*dict.fromkeys([*filled, *columns])]
        tables[table] = [header, *([*row, *[None] * (len(header) - len(row))] for row in rows)]
    return tables


def write_template(path: str | PathLike[str]) -> None:
    """Write an example that explains itself: a workbook (.xlsx), or a folder of CSV files."""
    path = Path(path)
    introduction = [line.format(name=path.name) for line in INTRODUCTION]
    if is_folder(path) or not path.suffix:
        files = {path / f"{name}.csv": csv_bytes(rows) for name, rows in _tables().items()}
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
    for table, columns in HELP.items():
        lines += ["", f"{table}.csv", *(f"  {name:<18} {text}" for name, text in columns.items())]
    return "\n".join(lines) + "\n"


def _workbook(introduction: list[str]) -> "Workbook":
    from openpyxl.styles import Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation

    book = tables_workbook(_tables())
    for table, columns in HELP.items():
        for index, (column, text) in enumerate(columns.items()):
            choices = _NAMES.get(table, {}).get(column) or _CHOICES.get(column)
            hint = DataValidation(  # shown while a cell of the column is selected
                type="list" if choices else None,
                formula1=choices,
                allow_blank=True,
                showInputMessage=True,
                promptTitle=column,
                prompt=text,
            )
            letter = column_letters(index)
            hint.add(f"{letter}1:{letter}{_LAST_ROW}")
            book[table].add_data_validation(hint)
            if column not in EXAMPLE.get(table, [[]])[0]:  # pale, since it may stay empty
                heading = book[table].cell(1, index + 1)
                heading.font = Font("Calibri", 11, bold=True, color=_DARK)
                heading.fill = PatternFill("solid", fgColor=_PALE)
    _add_guide(book, introduction)
    return book


def _add_guide(book: "Workbook", introduction: list[str]) -> None:
    from openpyxl.styles import Alignment, Font

    sheet = book.create_sheet("Read me", 0)
    sheet.sheet_view.showGridLines = False
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    for letter, width in zip("ABC", (13, 19, _TEXT_WIDTH), strict=True):
        sheet.column_dimensions[letter].width = width
    sheet.cell(1, 1, "Your lab's week").font = Font("Calibri", 16, bold=True, color=_DARK)
    for row, line in enumerate(introduction, 2):
        set_text(sheet.cell(row, 1), line)
    row = sheet.max_row
    for table, columns in HELP.items():
        row += 1
        sheet.cell(row + 1, 1, table).font = Font("Calibri", 11, bold=True, color=_DARK)
        for column, text in columns.items():
            row += 1
            sheet.cell(row, 2, column).font = Font("Calibri", 11, bold=True)
            sheet.cell(row, 3, text)
            sheet.row_dimensions[row].height = _LINE_HEIGHT * (len(text) // _TEXT_WIDTH + 1)
            for cell in sheet[row]:
                cell.alignment = Alignment(wrap_text=True, vertical="top")
    book.active = 0
