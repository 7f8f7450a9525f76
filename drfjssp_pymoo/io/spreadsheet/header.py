"""Finds a table's header in a grid of cells, and says which column each heading names."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_TITLE_ROWS
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.columns import TableLayout, folded, stem
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_grid
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid
from drfjssp_pymoo.io.spreadsheet.values import SECONDS_IN, Notation

_LONG_FORMS = {
    f"{column}{ending}": column
    for column in ("due", "release", "deadline")
    for ending in ("date", "time")
}
_NOTED = re.compile(
    rf"(.+?) ?[(\[](.*)[)\]]\W*|(.+?)(?: in |[ _/,]+)({'|'.join(SECONDS_IN)}|%|per hour)\.?"
)
_HARMLESS_NOTE = re.compile(
    r"|s|optional|required|date|time|date.*time|\[?hh?\]?:mm(:ss)?|y+\W?m.*|y(es)?/no?"
)
_LONGEST_HEADING = 100


@dataclass(frozen=True)
class Heading:
    """A cell of the header.

    Attributes:
        name, note: `duration` and `min` in `Duration (min)`.
        is_usual: It has one of the usual names of its column, and not ours.
    """

    index: int
    text: str
    name: str
    note: str
    is_usual: bool = False

    @property
    def states_unit(self) -> bool:
        return bool(self.note) or values.is_unit(self.name)

    def notation(self, plain: Notation, *, may_be_percent: bool = False) -> Notation:
        """Return how a column of times writes them, given how the table does."""
        note = self.note.strip(" .").removeprefix("in ")
        if unit := SECONDS_IN.get(note or folded(self.name)):
            return replace(plain, unit=unit)
        if _HARMLESS_NOTE.fullmatch(note):
            return plain
        if may_be_percent and note in ("%", "percent"):
            return replace(plain, percent=True)
        if order := re.match(r"(dd?\Wmm?|mm?\Wdd?)\Wyy", note):
            return replace(plain, day_first=order[0].startswith("d"))
        raise InputError(
            f"the unit {shown(note)} is not known; write s, min, h or days, or remove it"
        )


@dataclass
class Header:
    """A row of headings.

    Attributes:
        columns: The headings that name a column of the layout.
        others: The rest, by index.
        repeats: The columns that further headings name once more, by index.
    """

    row: int = 0
    columns: dict[str, Heading] = field(default_factory=dict)
    others: dict[int, Heading] = field(default_factory=dict)
    repeats: dict[int, str] = field(default_factory=dict)

    def missing(self, layout: TableLayout, *, ours_only: bool = False) -> list[tuple[str, ...]]:
        """Return the required choices that it lacks; `ours_only` discounts the usual names."""
        named = {c for c, heading in self.columns.items() if not (ours_only and heading.is_usual)}
        return [choice for choice in layout.required if named.isdisjoint(choice)]


def find_header(grid: CellGrid, layout: TableLayout) -> Header:
    """Return the first row that names the most columns; a complete one outweighs all."""
    numbers = sorted(grid.rows)[: MAX_TITLE_ROWS + 1]
    headers = (_header(number, grid.rows[number], layout) for number in numbers)
    return max(headers, key=lambda header: _fit(header, layout), default=Header())


def has_header(grid: CellGrid, layout: TableLayout) -> bool:
    return not find_header(grid, layout).missing(layout)


def csv_table_grid(text: str, source: str, layout: TableLayout) -> CellGrid:
    """Split a CSV file at the delimiter under which it shows the header of `layout`."""

    def fit(grid: CellGrid) -> int:
        header = find_header(grid, layout)
        # Where no column is known, the widest row is the best that a message can show.
        return _fit(header, layout) * 100 + min(len(header.others), 99)

    return csv_grid(text, source, fit)


def _fit(header: Header, layout: TableLayout) -> int:
    named = sum(1 if heading.is_usual else 2 for heading in header.columns.values())
    return named if header.missing(layout) else named + 2 * len(layout.columns)


def _header(number: int, cells: Mapping[int, Cell], layout: TableLayout) -> Header:
    header = Header(number)
    texts = {i: values.spoken(c) if isinstance(c, float) else str(c) for i, c in cells.items()}
    unnumbered = {_our_column(text, layout) for text in texts.values() if "#" not in text}
    for index, text in sorted(texts.items()):
        heading = Heading(index, text, *_name_and_note(text))
        column = _our_column(text, layout)
        if column == "operation" and "#" in text and column in unnumbered:
            heading, column = replace(heading, name="operation no"), None  # beside its name
        if column is None or not _suits(heading, column, layout):
            header.others[index] = heading
        elif column not in header.columns:
            header.columns[column] = heading
        elif column in layout.tentative:
            header.others[index] = heading
        else:
            header.repeats[index] = column
    _take_usual_names(header, layout)
    return header


def _take_usual_names(header: Header, layout: TableLayout) -> None:
    """Give each column that is absent the first heading that has one of its usual names."""
    free: dict[str, Heading] = {}
    for heading in header.others.values():
        if len(heading.text) <= _LONGEST_HEADING and not hints.is_note(heading.text):
            for name in (heading.name, heading.text):
                free.setdefault(stem(name), heading)
    for column, names in layout.usual.items():
        choice = next((choice for choice in layout.required if column in choice), (column,))
        if header.columns.keys().isdisjoint(choice[: choice.index(column) + 1]):
            for heading in filter(None, (free.get(name.removesuffix("s")) for name in names)):
                usual = replace(heading, is_usual=True)
                if heading.index in header.others and _suits(usual, column, layout):
                    header.columns[column] = usual
                    del header.others[heading.index]
                    break


def _suits(heading: Heading, column: str, layout: TableLayout) -> bool:
    """Whether the note of a doubtful heading fits: `Capacity (kg)` is not our capacity."""
    if column in layout.times or column == "date":
        if column not in layout.tentative:
            return True  # an unknown unit is then an error
        try:
            heading.notation(Notation())
        except InputError:
            return False
        return True
    is_doubtful = heading.is_usual or column in layout.tentative
    return not is_doubtful or bool(_HARMLESS_NOTE.fullmatch(heading.note))


@lru_cache(maxsize=4096)
def _our_column(text: str, layout: TableLayout) -> str | None:
    if len(text) > _LONGEST_HEADING or _name_and_note(text)[1] in ("note", "notes"):
        return None
    stems = {stem(_LONG_FORMS.get(folded(name), name)) for name in (_name_and_note(text)[0], text)}
    return next((column for column in layout.columns if stem(column) in stems), None)


@lru_cache(maxsize=4096)
def _name_and_note(text: str) -> tuple[str, str]:
    noted = _NOTED.fullmatch(values.spoken(text[:_LONGEST_HEADING]))
    return (noted[1] or noted[3], noted[2] or noted[4] or "") if noted else (text, "")
