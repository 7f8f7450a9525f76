"""Reading workbooks, as a stream of XML elements.

openpyxl's own readers do not fit. The streaming one hides merged cells and pads sparse sheets,
the other builds every cell of a merged range, and neither tells a formula without a stored value
from an empty cell. Its knowledge of number formats and dates is used.
"""

import io
import posixpath
import re
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.parsers import expat

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_UNPACKED_BYTES, MAX_XML_DEPTH, MAX_XML_ELEMENTS
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid, Unreadable

_NO_STORED_VALUE = Unreadable(
    "the formula has no stored value; open the workbook in a spreadsheet and save it"
)
_START_AFRESH = "copy the tables into a new workbook"
_ASIAN_DATE_FORMATS = dict.fromkeys((*range(27, 32), 36, *range(50, 59)), "yyyy-mm-dd")
_LONGEST_TEXT = 32_767  # as in Excel
_LONGEST_TIME_CELL = 10_000  # days; a larger number is a date whose format hides the day


class _Element(NamedTuple):
    """An XML element at its end, with names stripped of their namespaces."""

    tag: str
    attributes: dict[str, str]
    text: str
    parent: str


class Workbook:
    """The sheets of an xlsx file. Each is parsed only when it is asked for."""

    def __init__(self, content: bytes, source: str) -> None:
        self._source = source
        self._elements_left = MAX_XML_ELEMENTS
        with _damage_reported():
            self._archive = zipfile.ZipFile(io.BytesIO(content))
            self._require_plain_workbook()
            main = next(p for _, kind, p in self._links("") if kind == "officeDocument")
            links = list(self._links(main))
            by_id = {key: part for key, kind, part in links if kind == "worksheet"}
            by_kind = {kind: part for _, kind, part in links}
            self._sheets: dict[str, str] = {}
            self._epoch = WINDOWS_EPOCH
            for tag, attributes, _, _ in self._elements(main):
                if tag == "workbookPr" and attributes.get("date1904") in ("1", "true"):
                    self._epoch = MAC_EPOCH
                elif tag == "sheet":
                    key = next(value for name, value in attributes.items() if name.endswith(":id"))
                    if key in by_id:
                        self._sheets[attributes["name"]] = by_id[key]
            self._strings = list(self._shared_strings(by_kind.get("sharedStrings")))
            self._formats = list(self._number_formats(by_kind.get("styles")))

    @property
    def titles(self) -> list[str]:
        return list(self._sheets)

    def grid(self, title: str) -> CellGrid:
        grid = CellGrid(f"{self._source}, sheet {title!r}")
        merges = []
        with _damage_reported():
            # Rows and cells may leave out their addresses; each then follows the one before.
            row, column = 1, 0
            parts: dict[str, str] = {}
            for tag, attributes, text, parent in self._elements(self._sheets[title]):
                if tag == "c":
                    column += 1
                    if "r" in attributes:
                        row, column = coordinate_to_tuple(attributes["r"])
                    if parts:
                        grid.put(row, column - 1, self._cell(attributes, parts))
                        parts = {}
                elif tag in ("v", "f") and parent == "c":
                    parts[tag] = text
                elif tag == "t" and parent in ("is", "r"):
                    parts["v"] = parts.get("v", "") + text
                elif tag == "row":
                    row, column = int(attributes.get("r", row)) + 1, 0
                elif tag == "mergeCell":
                    first, _, last = attributes["ref"].partition(":")
                    merges.append(
                        (*coordinate_to_tuple(first), coordinate_to_tuple(last or first)[0])
                    )
        _fill_merged(grid, merges)
        return grid

    def _require_plain_workbook(self) -> None:
        # The sizes are only claims, but zipfile reads no more of a part than it claims.
        parts = self._archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB; "
                + _START_AFRESH
            )
        is_plain = all(p.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for p in parts)
        if not (is_plain and any(re.fullmatch(r"xl/[^/]+\.xml", p.filename) for p in parts)):
            raise InputError("is not an xlsx workbook; save it as .xlsx, or unpack it")

    def _elements(self, part: str) -> Iterator[_Element]:
        ended: list[_Element] = []
        opened: list[tuple[str, dict[str, str], list[str]]] = [("", {}, [])]

        def start(name: str, attributes: dict[str, str]) -> None:
            if len(opened) > MAX_XML_DEPTH:
                raise ValueError("nested too deep")
            opened.append((name.rpartition(":")[2], attributes, []))

        def end(_: str) -> None:
            tag, attributes, texts = opened.pop()
            ended.append(_Element(tag, attributes, "".join(texts), opened[-1][0]))

        def refuse_doctype(*_: object) -> None:
            raise ValueError("a DOCTYPE, whose entities could expand without bound")

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler = lambda text: opened[-1][2].append(text)
        parser.StartDoctypeDeclHandler = refuse_doctype
        with self._archive.open(part) as file:
            while chunk := file.read(1 << 18):
                parser.Parse(chunk)
                self._elements_left -= len(ended)
                if self._elements_left < 0:
                    raise InputError(f"has too many cells, filled or formatted; {_START_AFRESH}")
                yield from ended
                ended.clear()
        parser.Parse(b"", True)
        yield from ended

    def _links(self, part: str) -> Iterator[tuple[str, str, str]]:
        """Yield the id, the kind and the name of each part that `part` refers to."""
        folder, name = posixpath.split(part)
        for tag, link, _, _ in self._elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if tag == "Relationship":
                target = posixpath.normpath(posixpath.join(folder, link["Target"]))
                yield link["Id"], posixpath.basename(link["Type"]), target.lstrip("/")

    def _shared_strings(self, part: str | None) -> Iterator[Cell]:
        runs = []
        for tag, _, text, parent in self._elements(part) if part else ():
            if tag == "t" and parent in ("si", "r"):  # not the phonetic guides
                runs.append(text)
            elif tag == "si":
                yield _text("".join(runs))
                runs.clear()

    def _number_formats(self, part: str | None) -> Iterator[str]:
        codes = {**BUILTIN_FORMATS, **_ASIAN_DATE_FORMATS}
        for tag, attributes, _, parent in self._elements(part) if part else ():
            if (tag, parent) == ("numFmt", "numFmts"):
                codes[int(attributes["numFmtId"])] = attributes["formatCode"][:255]
            elif (tag, parent) == ("xf", "cellXfs"):
                yield codes.get(int(attributes.get("numFmtId", 0)), "General")

    def _cell(self, attributes: dict[str, str], parts: dict[str, str]) -> Cell:
        kind, text = attributes.get("t", "n"), parts.get("v", "")
        if not text:
            is_empty_text = kind == "str" and "v" in parts
            return _NO_STORED_VALUE if "f" in parts and not is_empty_text else ""
        match kind:
            case "n":
                style = int(attributes.get("s", 0))
                return self._number(float(text), self._formats[style] if self._formats else "")
            case "e":
                return Unreadable(f"the cell shows the error {text[:20]!r}; mend its formula")
            case "b":
                return "FALSE" if text in ("0", "false") else "TRUE"
            case "d":
                return str(from_ISO8601(text))
        return self._strings[int(text)] if kind == "s" else _text(text)

    def _number(self, value: float, code: str) -> Cell:
        if re.fullmatch("00+", code) and value.is_integer():
            return f"{int(value):0{len(code)}}"  # 7, shown as 007
        if code == "General" or not is_date_format(code):
            return value
        letters = re.sub(r'".*?"|\[(?![hms]+\]).*?\]|\\.', "", code.lower())
        has_day, has_clock = re.search("[dy]|mmm", letters), re.search(r"[hs]|\[m", letters)
        try:
            if has_clock and not has_day and value < _LONGEST_TIME_CELL:
                return timedelta(milliseconds=round(value * 86_400_000))
            moment = from_excel(value, self._epoch)
        except (OverflowError, ValueError):
            return Unreadable(
                f"{value:g} is formatted as a date but is none; format it as a number"
            )
        if not isinstance(moment, datetime):  # less than a day
            moment = datetime.combine(self._epoch, moment)
        return moment if has_clock or not value.is_integer() else moment.date()


def _text(text: str) -> Cell:
    if len(text) > _LONGEST_TEXT:
        return Unreadable(f"the text exceeds {_LONGEST_TEXT:,} characters; shorten it")
    # Spreadsheets store a character that XML cannot hold as _xHHHH_.
    return re.sub(r"_x(00[0-9A-Fa-f]{2}|FFF[EF])_", lambda match: chr(int(match[1], 16)), text)


def _fill_merged(grid: CellGrid, merges: list[tuple[int, int, int]]) -> None:
    """Repeat a merged cell's value down the rows that it spans, if they hold anything else."""
    rows = sorted(grid.rows)
    for top, column, bottom in merges:
        if (cell := grid.rows.get(top, {}).get(column - 1)) is not None:
            for row in rows[bisect_right(rows, top) : bisect_right(rows, bottom)]:
                grid.put(row, column - 1, cell)


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError),  # from the archive
        *(expat.ExpatError, LookupError, StopIteration, ValueError, OverflowError),  # its parts
    ) as error:
        raise InputError(
            f"the workbook is damaged ({str(error)[:80] or 'a part is missing'}); "
            "open it in a spreadsheet and save it again as .xlsx"
        ) from None
