"""Finds the lab tables in a workbook, a folder or one CSV file."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab.headers import is_needed
from drfjssp_pymoo.io.log import InputLog, listed, shown
from drfjssp_pymoo.io.source import decoded, file_bytes, table_files
from drfjssp_pymoo.io.spreadsheet import hints
from drfjssp_pymoo.io.spreadsheet.column_map import IGNORE, ColumnMap
from drfjssp_pymoo.io.spreadsheet.columns import (
    COLUMNS,
    LAB_TABLES,
    METHODS,
    OPERATIONS,
    TableLayout,
    folded,
    table_of,
)
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid, find_header, has_header
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid
from drfjssp_pymoo.io.spreadsheet.table import InputTable, name

Grids = Mapping[str, CellGrid]
"""By table name."""

_OTHER_SPREADSHEETS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")
_USUAL_TITLES = {
    "jobs": "",  # its header tells it
    "resources": "workcent|station|machine|instrument|equipment",
    "skills": "skill|train|qualif|operator|worker|analyst|staff|people|employee|personnel|techn",
    "changeovers": "changeover|setup",
}
_NEWER_TABLES = ("methods", "products", "skills", "columns")
_HINTED = [table for table in LAB_TABLES if table not in ("methods", "products", "columns")]
_MAX_TITLES_SHOWN = 20


class _Source(NamedTuple):
    """A sheet or a file. `grid` is its content, read as a table of that layout."""

    name: str
    title: str
    grid: Callable[[TableLayout], CellGrid]

    def trial(self, layout: TableLayout) -> CellGrid | None:
        """As `grid`. To be too large or damaged is no fault in a table that may not be needed."""
        with suppress(InputError):
            return self.grid(layout)
        return None


def workbook_grids(content: bytes, source: str, log: InputLog, names: ColumnMap) -> Grids:
    from drfjssp_pymoo.io.spreadsheet.xlsx_reader import Workbook

    book = Workbook(content, source)
    sheet = cache(lambda title: replace(book.grid(title), names=names))

    def grid(title: str, _: TableLayout) -> CellGrid:
        return sheet(title)

    sheets = [_Source(title, title, partial(grid, title)) for title in book.titles]
    return _TableFinder(sheets, "sheet", source, log, names).grids()


def folder_grids(folder: Path, log: InputLog, names: ColumnMap) -> Grids:
    def grid(path: Path, layout: TableLayout) -> CellGrid:
        return csv_table_grid(decoded(file_bytes(path)), str(path), layout, names)

    files = [
        _Source(path.name, path.stem, cache(partial(grid, path))) for path in table_files(folder)
    ]
    grids = _TableFinder(files, "file", str(folder), log, names).grids()
    for path in table_files(folder, _OTHER_SPREADSHEETS):
        if not hints.is_note(path.stem):
            log.unread.append(f"file {shown(path.name)} (save it as CSV)")
    return grids


def lone_grid(text: str, path: Path, log: InputLog, names: ColumnMap) -> Grids:
    if table_of(path.stem) and path.is_file():
        beside = [p.name for p in table_files(path.parent) if table_of(p.stem) and p != path]
        if beside:
            unread = f"the tables beside it ({', '.join(beside)}) are not read"
            log.warning(str(path), f"{unread}; name the folder to use them")
    return {OPERATIONS.name: csv_table_grid(text, str(path), OPERATIONS, names)}


class _TableFinder:
    """Goes by the user's word, then by our names, and then by what the tables so far still need."""

    def __init__(
        self, sources: Sequence[_Source], what: str, place: str, log: InputLog, names: ColumnMap
    ) -> None:
        self._what, self._place, self._log, self._names = what, place, log, names
        self._titles = [source.name for source in sources]
        self._left = list(sources)
        self._found: dict[str, _Source] = {}

    def grids(self) -> Grids:
        for source in [own for own in self._left if table_of(own.title) == COLUMNS.name]:
            if (grid := source.trial(COLUMNS)) and has_header(grid, COLUMNS):
                self._left.remove(source)
                self._read_names(InputTable(grid, COLUMNS, self._log))
        for table_named in (self._names.table, table_of):
            self._take_named(table_named)
        self._find_routes()
        grids: dict[str, CellGrid] = {}
        for table, source in self._found.items():
            place = f"{self._place}/{source.name}" if self._what == "file" else self._place
            with self._log.at(str(Path(place))):
                grids[table] = source.grid(LAB_TABLES[table])
        self._log.stop_on_errors()
        for table in (table for table in _USUAL_TITLES if table not in grids):
            if found := self._needed(table, grids):
                self._left.remove(found)
                grids[table] = found.grid(LAB_TABLES[table])
                read = f"read {self._what} {shown(found.name)} as {table!r}"
                self._log.warning(self._place, f"{read}; give it that name to confirm it")
        self._log.unread += self._unread([table for table in _HINTED if table not in grids])
        return grids

    def _read_names(self, table: InputTable) -> None:
        table.check_header()
        for row in table.rows():
            theirs, ours = row.need("theirs", name), row.need("ours", name)
            with self._log.at(row.place("ours")):
                if theirs and ours:
                    self._names.add(theirs, ours)
        table.report_unread()

    def _take_named(self, table_named: Callable[[str], str | None]) -> None:
        taken = {*self._found, COLUMNS.name}
        for source in list(self._left):
            if (table := table_named(source.title)) is None or table in taken:
                continue
            self._left.remove(source)
            if table != IGNORE and (first := self._found.setdefault(table, source)) is not source:
                both = f"{first.name!r} and {source.name!r} both hold {table}"
                self._log.error(self._place, f"{both}; rename one")

    def _find_routes(self) -> None:
        """Find `operations`, unless there is such a table or `methods` takes its place."""
        found = self._found
        if OPERATIONS.name in found:
            return
        methods = found[METHODS.name].trial(METHODS) if METHODS.name in found else None
        if methods and "jobs" in found and has_header(methods, METHODS):
            return
        if methods and has_header(methods, METHODS) and not has_header(methods, OPERATIONS):
            return
        # It may still be called Sheet1, or have a name that has become ours since.
        newer = [found[table] for table in _NEWER_TABLES if table in found]
        source = self._operations_among(self._left) or self._operations_among(
            newer, only_whole=True
        )
        if source and not (methods and not has_header(source.grid(OPERATIONS), OPERATIONS)):
            self._left = [own for own in self._left if own is not source]
            self._found = {table: own for table, own in found.items() if own is not source}
            self._found[OPERATIONS.name] = source
        elif METHODS.name not in found:
            raise InputError(self._lack_of_operations())

    def _operations_among(
        self, sources: Sequence[_Source], *, only_whole: bool = False
    ) -> _Source | None:
        """Return the only sheet with data, or the only one with our header or the usual one."""
        only_whole |= self._what == "file"
        read = _Source.trial if only_whole else lambda source, layout: source.grid(layout)
        grids = {source: grid for source in sources if (grid := read(source, OPERATIONS))}
        filled = [source for source, grid in grids.items() if grid.rows] or list(grids)
        headers = {source: find_header(grids[source], OPERATIONS) for source in filled}
        usual = [source for source in filled if not headers[source].missing(OPERATIONS)]
        ours = [own for own in usual if not headers[own].missing(OPERATIONS, ours_only=True)]
        choices = (ours, usual) if only_whole else (filled, ours, usual)
        return next((own[0] for own in choices if len(own) == 1), None)

    def _lack_of_operations(self) -> str:
        if self._what == "file":
            lack = "the folder has no operations.csv; add it, or name a file instead"
        else:
            titles = listed(list(map(repr, self._titles)), _MAX_TITLES_SHOWN)
            lack = f"no sheet is named 'operations' (there are {titles}); rename one"
        grids = {own: grid for own in self._left if (grid := own.trial(OPERATIONS)) and grid.rows}
        if not grids:
            return lack
        likely = max(grids, key=lambda own: sum(map(len, grids[own].rows.values())))
        flag = self._names.flag([(likely.title, OPERATIONS.name)])
        return f"{lack}. Or say which it is; our guess is {flag}"

    def _needed(self, table: str, grids: Grids) -> _Source | None:
        """Return the one further source that the routes need as this table, if there is one."""
        layout, usual = LAB_TABLES[table], _USUAL_TITLES[table]
        titled = (own for own in self._left if re.search(usual, folded(own.title)))
        suited = [
            source
            for source in titled
            if not hints.is_note(source.title)
            and is_needed(layout, partial(source.trial, layout), grids)
        ]
        likely = [own for own in suited if hints.likely_table(own.title, [table])]
        return next((own[0] for own in (suited, likely) if len(own) == 1), None)

    def _unread(self, absent: Sequence[str]) -> Iterator[str]:
        """Name the sheets or files that are no table of ours."""
        plain = []
        for source in (own for own in self._left if not hints.is_note(own.title)):
            if likely := hints.likely_table(source.title, absent):
                yield f"{self._what} {shown(source.name)} (rename it if it is {likely!r})"
            elif (grid := source.trial(COLUMNS)) is None or grid.rows:
                plain.append(shown(source.name))
        if plain:
            yield f"{self._what}{'s' * (len(plain) > 1)} {', '.join(plain)}"
