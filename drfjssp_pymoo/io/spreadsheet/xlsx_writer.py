"""Writing workbooks."""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from typing import TYPE_CHECKING, Any
from zipfile import ZIP_DEFLATED, ZipFile

from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES

if TYPE_CHECKING:
    from openpyxl import Workbook

# What XML cannot hold, a carriage return (which XML turns into a line feed), and an underscore
# that would otherwise begin an escape. Spreadsheets show _xHHHH_ as the character it stands for.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def set_text(cell: Any, text: str) -> None:
    """Put text in an openpyxl cell so that it stays text, also when someone edits the cell."""
    cell.value = _NEEDS_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error
    cell.number_format = "@"


@contextmanager
def appending(sheet: Any) -> Iterator[None]:
    """A block in which all rows of a write-only sheet are appended. Set its columns up first."""
    sheet._writer = _writer_in_memory(sheet)
    sheet._writer.write_top()
    with closing(sheet):
        yield


def workbook_bytes(book: "Workbook") -> bytes:
    """Return the content of the workbook's file."""
    from openpyxl.writer.excel import ExcelWriter

    def write_sheet(sheet: Any) -> None:
        with closing(sheet._writer if book.write_only else _writer_in_memory(sheet)) as writer:
            if not book.write_only:
                writer.write()
        sheet._drawing, sheet._rels = None, writer._rels
        archive.writestr(sheet.path.removeprefix("/"), writer.read())
        package.manifest.append(sheet)

    buffer = io.BytesIO()
    with ZipFile(buffer, "w", ZIP_DEFLATED) as archive:
        package: Any = ExcelWriter(book, archive)
        package.write_worksheet = write_sheet
        package.write_data()
    return buffer.getvalue()


def _writer_in_memory(sheet: Any) -> Any:
    """Left to itself, openpyxl drafts in temporary files and prints tracebacks on a full disk."""
    from openpyxl.worksheet._writer import WorksheetWriter

    return WorksheetWriter(sheet, io.BytesIO())


def tables_workbook(tables: Mapping[str, Sequence[Sequence[object]]]) -> "Workbook":
    """Return a workbook with a sheet per table. A table's first row is its header."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font, PatternFill

    left = Alignment(horizontal="left")  # a column may mix 0.75 and 45 min
    book = Workbook()
    book.remove(book.worksheets[0])
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for index, values in enumerate(zip(*rows, strict=True)):
            for row, value in enumerate(values, 1):
                if value not in (None, ""):
                    _set_value(cell := sheet.cell(row, index + 1), value)
                    cell.alignment = left
            header = sheet.cell(1, index + 1)
            header.font = Font("Calibri", 11, bold=True, color="FFFFFF")
            header.fill = PatternFill("solid", fgColor="1F4E79")
            column = sheet.column_dimensions[header.column_letter]
            column.width = min(60, max(8, *(len(str(value)) for value in values)) + 4)
            column.alignment = left
            if values[0] == "attendance" or not LAB_TABLES[title].holds_numbers(values[0]):
                # So that 007 and 1-2 stay as they are typed.
                column.number_format = "@"
    return book


def _set_value(cell: Any, value: object) -> None:
    if isinstance(value, str):
        set_text(cell, value)
    else:
        cell.value = value
        if isinstance(value, datetime):
            cell.number_format = "yyyy-mm-dd hh:mm"
