"""Finds a table's header in a grid of cells, and says which column each heading names."""

import re
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_TITLE_ROWS
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.column_map import IGNORE, ColumnMap
from drfjssp_pymoo.io.spreadsheet.columns import TableLayout, folded, stem
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_grid
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid
from drfjssp_pymoo.io.spreadsheet.values import SECONDS_IN, UNIT_WORDS, Notation

_LONG_FORMS = {
    f"{column}{ending}": column
    for column in ("due", "release", "deadline")
    for ending in ("date", "time")
}
_UNITS = "|".join([*SECONDS_IN, "%", "per hour", "mm[:_ ]ss"])
_NOTED = re.compile(rf"(.+?) ?[(\[](.*)[)\]]\W*|(.+?)(?: in |[ _/,]+)({_UNITS})\.?")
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
        is_told: The user has said what it is, and `name` is their word.
    """

    index: int
    text: str
    name: str
    note: str
    is_usual: bool = False
    is_told: bool = False

    @property
    def is_note(self) -> bool:
        """Whether it is only for people to read."""
        return stem(self.name) == IGNORE if self.is_told else hints.is_note(self.text)

    @property
    def states_unit(self) -> bool:
        return bool(self.note) or values.is_unit(self.name)

    def notation(self, plain: Notation, *, may_be_percent: bool = False) -> Notation:
        """Return how a column of times writes them, given how the table does."""
        note = self.note.strip(" .").removeprefix("in ")
        if unit := UNIT_WORDS.get(note) if note else SECONDS_IN.get(folded(self.name)):
            return replace(plain, unit=unit)
        if values.MINUTES_AND_SECONDS.fullmatch(note):
            return replace(plain, unit=SECONDS_IN["min"], has_no_hours=True)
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

    def unexplained(self) -> list[Heading]:
        """Return the others that are neither notes nor named by the user."""
        return [own for own in self.others.values() if not (own.is_note or own.is_told)]

    def missing(self, layout: TableLayout, *, ours_only: bool = False) -> list[tuple[str, ...]]:
        """Return the required choices that it lacks; `ours_only` discounts the usual names."""
        named = {c for c, heading in self.columns.items() if not (ours_only and heading.is_usual)}
        return [choice for choice in layout.required if named.isdisjoint(choice)]


def find_header(grid: CellGrid, layout: TableLayout) -> Header:
    """Return the first row that names the most columns; a complete one outweighs all."""
    numbers = sorted(grid.rows)[: MAX_TITLE_ROWS + 1]
    headers = (header_at(grid, number, layout) for number in numbers)

    def rank(header: Header) -> tuple[int, bool]:
        return _fit(header, layout), not header.columns and len(header.others) > 2  # not a title

    return max(headers, key=rank, default=Header())


def has_header(grid: CellGrid, layout: TableLayout) -> bool:
    return not find_header(grid, layout).missing(layout)


def csv_table_grid(
    text: str, source: str, layout: TableLayout, names: ColumnMap | None = None
) -> CellGrid:
    """Split a CSV file at the delimiter under which it shows the header of `layout`."""

    def fit(grid: CellGrid) -> int:
        header = find_header(replace(grid, names=names or grid.names), layout)
        # Where no column is known, the widest row is the best that a message can show.
        return _fit(header, layout) * 100 + min(len(header.others), 99)

    return replace(csv_grid(text, source, fit), names=names or ColumnMap())


def _fit(header: Header, layout: TableLayout) -> int:
    named = sum(1 if heading.is_usual else 2 for heading in header.columns.values())
    return named if header.missing(layout) else named + 2 * len(layout.columns)


def header_at(grid: CellGrid, number: int, layout: TableLayout) -> Header:
    """Return a row as a header."""
    header, cells = Header(number), grid.rows[number]
    texts = {i: values.label(c) if isinstance(c, float) else str(c) for i, c in cells.items()}
    for index, text in sorted(texts.items()):
        bare = re.split(r"[(\[]", text)[0]
        if ours := grid.names.column(layout.name, text, bare, _name_and_note(text)[0]):
            _add_told(header, Heading(index, texts.pop(index), *_name_and_note(text)), ours, layout)
    unnumbered = {_our_column(text, layout) for text in texts.values() if "#" not in text}
    for index, text in sorted(texts.items()):
        heading = Heading(index, text, *_name_and_note(text))
        column = _our_column(text, layout)
        if column == "operation" and "#" in text and column in unnumbered:
            heading, column = replace(heading, name="operation no"), None  # beside its name
        if column is None or not _suits(heading, column, layout):
            header.others[index] = heading
        elif column not in header.columns:
            is_usual = column == "time_per_piece" and not folded(text).startswith(folded(column))
            header.columns[column] = replace(heading, is_usual=is_usual)
        elif column in layout.tentative or header.columns[column].is_told:
            header.others[index] = heading
        else:
            header.repeats[index] = column
    _take_usual_names(header, layout)
    return header


def _add_told(header: Header, heading: Heading, ours: str, layout: TableLayout) -> None:
    """One word may serve several tables: `machines` is a usual name of `resource`."""
    name, note = _name_and_note(ours)
    heading = replace(heading, name=name, note=note or heading.note, is_told=True)
    usual = (c for c, names in layout.usual.items() if stem(name) in map(stem, names))
    column = _our_column(ours, layout) or next(usual, None)
    if column is None:
        header.others[heading.index] = heading
    elif header.columns.setdefault(column, heading) is not heading:
        header.repeats[heading.index] = column


def _take_usual_names(header: Header, layout: TableLayout) -> None:
    """Give each column that is absent the first heading that has one of its usual names."""
    free: dict[str, Heading] = {}
    for heading in header.unexplained():
        if len(heading.text) <= _LONGEST_HEADING:
            for name in (heading.name, heading.text):
                free.setdefault(stem(name), heading)
    if _usual_stems(layout).isdisjoint(free):  # as in most rows that are tried as a header
        return
    for column, names in layout.usual.items():
        choice = next((choice for choice in layout.required if column in choice), (column,))
        if header.columns.keys().isdisjoint(choice[: choice.index(column) + 1]):
            for heading in filter(None, (free.get(name.removesuffix("s")) for name in names)):
                usual = replace(heading, is_usual=True)
                if heading.index in header.others and _suits(usual, column, layout):
                    header.columns[column] = usual
                    del header.others[heading.index]
                    break


@cache
def _usual_stems(layout: TableLayout) -> set[str]:
    return {name.removesuffix("s") for names in layout.usual.values() for name in names}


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
    if part := hints.part_of_duration(text[:_LONGEST_HEADING]):
        return part
    noted = _NOTED.fullmatch(values.spoken(text[:_LONGEST_HEADING]))
    return (noted[1] or noted[3], noted[2] or noted[4] or "") if noted else (text, "")
