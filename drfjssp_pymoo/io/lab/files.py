"""Finds the lab tables in a workbook, a folder or one CSV file."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.log import InputLog, shown
from drfjssp_pymoo.io.source import decoded, file_bytes, table_files
from drfjssp_pymoo.io.spreadsheet import hints
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES, OPERATIONS, table_of
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid, find_header
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid

Grids = Mapping[str, CellGrid]
"""By table name."""

_OTHER_SPREADSHEETS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")


def workbook_grids(content: bytes, source: str, log: InputLog) -> Grids:
    from drfjssp_pymoo.io.spreadsheet.xlsx_reader import Workbook

    book = Workbook(content, source)
    titles = _by_table(((title, title) for title in book.titles), source, log)
    grids = {table: book.grid(title) for table, title in titles.items()}
    others = [title for title in book.titles if title not in titles.values()]
    if OPERATIONS.name not in grids:  # it may still be called Sheet1
        candidates = {title: book.grid(title) for title in others}
        if (title := _operations_among(candidates)) is None:
            listed = ", ".join(map(repr, book.titles[:20]))
            raise InputError(f"no sheet is named 'operations' (there are {listed}); rename one")
        grids[OPERATIONS.name] = candidates[title]
        others.remove(title)

    def holds_data(title: str) -> bool:
        try:
            return bool(book.grid(title).rows)
        except InputError:  # too large or damaged, which is no fault in a sheet that is not needed
            return True

    _name_unread("sheet", {title: title for title in others}, holds_data, grids, log)
    return grids


def _operations_among(grids: Mapping[str, CellGrid]) -> str | None:
    """Return the only sheet with data, or with our header, or else with the usual one."""
    filled = [title for title, grid in grids.items() if grid.rows] or list(grids)
    headers = {title: find_header(grids[title], OPERATIONS) for title in filled}
    usual = [title for title in filled if not headers[title].missing(OPERATIONS)]
    ours = [title for title in usual if not headers[title].missing(OPERATIONS, ours_only=True)]
    return next((titles[0] for titles in (filled, ours, usual) if len(titles) == 1), None)


def folder_grids(folder: Path, log: InputLog) -> Grids:
    paths = table_files(folder)
    names = _by_table(((path.stem, path.name) for path in paths), str(folder), log)
    if OPERATIONS.name not in names:
        raise InputError("the folder has no operations.csv; add it, or name a file instead")
    grids = {}
    for table, name in names.items():
        with log.at(source := str(folder / name)):
            text = decoded(file_bytes(folder / name))
            grids[table] = csv_table_grid(text, source, LAB_TABLES[table])
    log.stop_on_errors()
    others = {path.name: path.stem for path in paths if path.name not in names.values()}
    _name_unread("file", others, lambda name: _has_bytes(folder / name), grids, log)
    for path in table_files(folder, _OTHER_SPREADSHEETS):
        if not hints.is_note(path.stem):
            log.unread.append(f"file {shown(path.name)} (save it as CSV)")
    return grids


def _has_bytes(path: Path) -> bool:
    try:
        return path.stat().st_size > 0
    except OSError:
        return False


def lone_grid(text: str, path: Path, log: InputLog) -> Grids:
    if table_of(path.stem) and path.is_file():
        beside = [p.name for p in table_files(path.parent) if table_of(p.stem) and p != path]
        if beside:
            unread = f"the tables beside it ({', '.join(beside)}) are not read"
            log.warning(str(path), f"{unread}; name the folder to use them")
    return {OPERATIONS.name: csv_table_grid(text, str(path), OPERATIONS)}


def _by_table(named: Iterable[tuple[str, str]], source: str, log: InputLog) -> dict[str, str]:
    """From (title, full name) pairs, return the full name of each table that is there."""
    found: dict[str, str] = {}
    for title, name in named:
        if (table := table_of(title)) and found.setdefault(table, name) != name:
            log.error(source, f"{found[table]!r} and {name!r} both hold {table}; rename one")
    return found


def _name_unread(
    what: str,
    titles: Mapping[str, str],
    holds_data: Callable[[str], bool],
    grids: Grids,
    log: InputLog,
) -> None:
    """Name the sheets or files that are no table of ours. `titles` is by their full names."""
    absent = [table for table in LAB_TABLES if table not in grids]
    plain = []
    for name, title in titles.items():
        if hints.is_note(title):
            continue
        if likely := hints.likely_table(title, absent):
            log.unread.append(f"{what} {shown(name)} (rename it if it is {likely!r})")
        elif holds_data(name):
            plain.append(shown(name))
    if plain:
        log.unread.append(f"{what}{'s' * (len(plain) > 1)} {', '.join(plain)}")
