"""Reading the sheets of a workbook, in Transitional or Strict SpreadsheetML (ECMA-376 part 1).

openpyxl's readers do not fit. The streaming one hides merged cells and pads sparse sheets, the
other builds every cell of a merged range, and neither tells a formula without a stored value from
an empty cell.
"""

import posixpath
import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sized
from typing import NamedTuple

from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.spreadsheet.number_formats import BUILT_IN_CODES, GENERAL, NumberFormat
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid, Unreadable
from drfjssp_pymoo.io.spreadsheet.xlsx_package import (
    NOT_A_WORKBOOK,
    XlsxPackage,
    damage_reported,
)

_RECALCULATE = (
    "open the workbook in a spreadsheet, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in "
    "LibreOffice) and save it"
)
_NO_STORED_VALUE = Unreadable(f"the formula has no stored value; {_RECALCULATE}")
_NOT_CALCULATED = Unreadable(
    f"the formula's stored 0 may never have been calculated; {_RECALCULATE}"
)
_USUAL_MAIN_PART = "xl/workbook.xml"
_LONGEST_TEXT = 32_767  # as in Excel
_TRUE, _FALSE = ("1", "true"), ("0", "false")
_ADDRESS = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]+)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


class _CellRange(NamedTuple):
    """A rectangle of cells, with its last row and column. Rows count from 1, columns from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def of(cls, reference: str) -> "_CellRange":
        first, _, last = reference.partition(":")
        return cls(*_row_and_column(first), *_row_and_column(last or first))


class Workbook:
    """The sheets of an xlsx file. Each is parsed only when it is asked for."""

    def __init__(self, content: bytes, source: str) -> None:
        self._source = source
        self._sheet_parts: dict[str, str] = {}
        self._epoch = WINDOWS_EPOCH
        self._awaits_calculation = False
        with damage_reported():
            self._package = XlsxPackage(content)
            mains = (link.part for link in self._package.links() if link.kind == "officeDocument")
            main = next(mains, _USUAL_MAIN_PART)
            if main not in self._package or main.endswith(".bin"):
                raise InputError(NOT_A_WORKBOOK)
            links = self._package.links(main)
            self._read_main_part(main, {k: part for k, kind, part in links if kind == "worksheet"})
            # Some programs link a part that they never write, and some write one without a link.
            folder = posixpath.dirname(main)
            parts = {kind: f"{folder}/{kind}.xml" for kind in ("sharedStrings", "styles")}
            parts |= {kind: part for _, kind, part in links if part in self._package}
            self._strings = list(self._shared_strings(parts["sharedStrings"]))
            self._formats = list(self._number_formats(parts["styles"]))
            if not self._formats and any(link.kind == "styles" for link in links):
                self._formats = [NumberFormat(GENERAL)]  # any other style has been lost

    @property
    def titles(self) -> list[str]:
        """The names of the sheets, in their order."""
        return list(self._sheet_parts)

    def grid(self, title: str) -> CellGrid:
        """Return a sheet's cells, without the rows of totals of its Excel tables."""
        grid = CellGrid(f"{self._source}, sheet {title!r}")
        with damage_reported():
            merges = self._read_cells(self._sheet_parts[title], grid)
            _remove(grid, list(self._totals(self._sheet_parts[title])))
        _fill_merged(grid, merges)
        return grid

    def _read_main_part(self, main: str, worksheets: dict[str, str]) -> None:
        tag = ""
        for tag, attributes, *_ in self._package.elements(main):
            if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
                self._epoch = MAC_EPOCH
            elif tag == "calcPr":
                self._awaits_calculation = _awaits_calculation(attributes)
            elif tag == "sheet":
                keys = [value for name, value in attributes.items() if name.endswith(":id")]
                if not worksheets or not keys:
                    raise LookupError("a sheet has no link")
                if keys[0] in worksheets:  # not a sheet that is one chart
                    self._sheet_parts[_unescaped(attributes["name"])] = worksheets[keys[0]]
        if tag != "workbook":  # the root ends last
            raise InputError(NOT_A_WORKBOOK)

    def _shared_strings(self, part: str) -> Iterator[Cell]:
        pieces = []
        for tag, _, text, parent, _ in (
            self._package.elements(part) if part in self._package else ()
        ):
            if tag == "t" and parent in ("si", "r"):  # not the phonetic guides
                pieces.append(_unescaped(text))
            elif tag == "si":
                yield _text("".join(pieces))
                pieces.clear()

    def _number_formats(self, part: str) -> Iterator[NumberFormat]:
        """Yield the format of each cell style."""
        codes = dict(BUILT_IN_CODES)
        numbers = []
        for element in self._package.elements(part) if part in self._package else ():
            attributes = element.attributes
            if (element.tag, element.parent) == ("numFmt", "numFmts"):
                codes[int(attributes["numFmtId"])] = _unescaped(attributes["formatCode"])
            elif (element.tag, element.parent) == ("xf", "cellXfs"):
                numbers.append(int(attributes.get("numFmtId") or 0))
        formats = {number: NumberFormat(codes.get(number, GENERAL)) for number in set(numbers)}
        yield from (formats[number] for number in numbers)

    def _read_cells(self, part: str, grid: CellGrid) -> list[_CellRange]:
        """Put a sheet's cells in the grid, and return its merged ranges."""
        merges, zeros = [], []
        awaits_calculation = self._awaits_calculation
        # A row or a cell without an address follows the one before it.
        row, column = 1, 0
        content: dict[str, str] = {}
        for tag, attributes, text, parent, parent_attributes in self._package.elements(part):
            if tag == "c":
                if address := attributes.get("r"):
                    row, column = _row_and_column(address)
                else:
                    row = int(parent_attributes.get("r") or row)
                if content:
                    grid.put(row, column, self._cell(attributes, content))
                    if _is_formula_with_zero(attributes, content):
                        zeros.append((row, column))
                    content = {}
                column += 1
            elif tag in ("v", "f") and parent == "c":
                content[tag] = text
            elif tag == "t" and parent in ("is", "r"):
                content["is"] = content.get("is", "") + _unescaped(text)
            elif tag == "row":
                row, column = int(attributes.get("r") or row) + 1, 0
            elif tag == "mergeCell":
                merges.append(_CellRange.of(attributes["ref"]))
            elif tag == "sheetCalcPr":
                awaits_calculation |= _awaits_calculation(attributes)
        for row, column in zeros if awaits_calculation else ():
            grid.put(row, column, _NOT_CALCULATED)
        return merges

    def _cell(self, attributes: dict[str, str], content: dict[str, str]) -> Cell:
        """Return a cell's value. `content` has its value, formula and inline string by tag."""
        kind, stored = attributes.get("t") or "n", content.get("v", "")
        if "is" in content and (kind == "inlineStr" or not stored):
            return _text(content["is"])
        if not stored.strip():
            is_empty_text = kind == "str" and "v" in content
            return _NO_STORED_VALUE if "f" in content and not is_empty_text else ""
        match kind:
            case "n":
                return self._format(attributes).number_cell(float(stored), self._epoch)
            case "d":
                return self._format(attributes).iso_cell(stored.strip(), self._epoch)
            case "s":
                return self._strings[_position(stored, self._strings, "a shared text")]
            case "b":
                return "FALSE" if stored.strip() in _FALSE else "TRUE"
            case "e":
                return Unreadable(f"the cell shows the error {stored[:20]!r}; mend its formula")
        return _text(_unescaped(stored))

    def _format(self, attributes: dict[str, str]) -> NumberFormat:
        if not self._formats:
            return NumberFormat(GENERAL)
        style = attributes.get("s", "").strip() or "0"
        return self._formats[_position(style, self._formats, "a cell's style")]

    def _totals(self, sheet_part: str) -> Iterator[_CellRange]:
        """Yield the rows of totals of the sheet's Excel tables."""
        for link in self._package.links(sheet_part):
            if link.kind == "table" and link.part in self._package:
                *_, table = self._package.elements(link.part)
                if count := int(table.attributes.get("totalsRowCount") or 0):
                    whole = _CellRange.of(table.attributes["ref"])
                    yield whole._replace(top=whole.bottom - count + 1)


def _awaits_calculation(properties: dict[str, str]) -> bool:
    """Whether the properties say that the stored values of formulas may not be their results."""
    return (
        properties.get("fullCalcOnLoad") in _TRUE
        or properties.get("calcCompleted") in _FALSE
        or (properties.get("calcMode") == "manual" and properties.get("calcOnSave") in _FALSE)
    )


def _is_formula_with_zero(attributes: dict[str, str], content: dict[str, str]) -> bool:
    """Whether a formula has the 0 that programs store when they cannot calculate it."""
    return (
        content.get("f", "0").strip() != "0"
        and attributes.get("t") != "b"
        and re.fullmatch(r"0(\.0*)?", content.get("v", "").strip()) is not None
    )


def _position(text: str, items: Sized, what: str) -> int:
    if not 0 <= (position := int(text)) < len(items):
        raise LookupError(f"{what} is missing")
    return position


def _row_and_column(address: str) -> tuple[int, int]:
    if not (found := _ADDRESS.fullmatch(address)):
        raise ValueError(f"{address[:20]!r} is no cell")
    return int(found[2]), column_index_from_string(found[1]) - 1


def _unescaped(text: str) -> str:
    """Return text with each _xHHHH_ as its character. Two of them may make one, as in UTF-16."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return units.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _text(text: str) -> Cell:
    if len(text) > _LONGEST_TEXT:
        return Unreadable(f"the text exceeds {_LONGEST_TEXT:,} characters; shorten it")
    return text


def _remove(grid: CellGrid, ranges: list[_CellRange]) -> None:
    rows = sorted(grid.rows)
    for top, left, bottom, right in ranges:
        for row in rows[bisect_left(rows, top) : bisect_right(rows, bottom)]:
            cells = grid.rows.pop(row, {})
            if kept := {column: c for column, c in cells.items() if not left <= column <= right}:
                grid.rows[row] = kept


def _fill_merged(grid: CellGrid, merges: list[_CellRange]) -> None:
    """Repeat a merged cell's value down the rows that it spans, if they hold anything else.

    Whether it also counts in the columns that it spans depends on the header, so that is noted.
    """
    rows = sorted(grid.rows)
    for top, left, bottom, right in merges:
        if (cell := grid.rows.get(top, {}).get(left)) is not None:
            for row in rows[bisect_left(rows, top) : bisect_right(rows, bottom)]:
                grid.put(row, left, cell)
                if right > left:
                    grid.merges.setdefault(row, []).append((left, right))
