"""Finds the lab tables in a workbook, a folder or one CSV file."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.faults import FaultLog
from drfjssp_pymoo.io.lab.typos import closest
from drfjssp_pymoo.io.source import decoded, file_bytes, table_files
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES, OPERATIONS, folded, table_of
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid, has_header
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid

Grids = Mapping[str, CellGrid]
"""By table name."""

# Too uncertain to be read as our table, but likely enough for a warning.
_SYNONYMS = {
    "jobs": ("sample", "lots", "batch", "order"),
    "shifts": ("roster", "calendar", "hours"),
    "downtime": ("leave", "holiday", "vacation", "absence", "maintenance", "breakdown"),
}


def workbook_grids(content: bytes, source: str, log: FaultLog) -> Grids:
    from drfjssp_pymoo.io.spreadsheet.xlsx_reader import Workbook

    book = Workbook(content, source)
    titles = _by_table(((title, title) for title in book.titles), "sheet", source, log)
    grids = {table: book.grid(title) for table, title in titles.items()}
    if OPERATIONS.name not in grids:  # it may still be called Sheet1
        others = (book.grid(title) for title in book.titles if title not in titles.values())
        fitting = [grid for grid in others if len(book.titles) == 1 or has_header(grid, OPERATIONS)]
        if len(fitting) != 1:
            listed = ", ".join(map(repr, book.titles[:20]))
            raise InputError(f"no sheet is named 'operations' (there are {listed}); rename one")
        grids[OPERATIONS.name] = fitting[0]
    return grids


def folder_grids(folder: Path, log: FaultLog) -> Grids:
    named = ((path.stem, path.name) for path in table_files(folder))
    names = _by_table(named, "file", str(folder), log)
    if OPERATIONS.name not in names:
        raise InputError("the folder has no operations.csv; add it, or name a file instead")
    grids = {}
    for table, name in names.items():
        with log.at(source := str(folder / name)):
            text = decoded(file_bytes(folder / name))
            grids[table] = csv_table_grid(text, source, LAB_TABLES[table])
    log.stop_if_faulty()
    return grids


def lone_grid(text: str, path: Path, log: FaultLog) -> Grids:
    if table_of(path.stem) and path.is_file():
        beside = [p.name for p in table_files(path.parent) if table_of(p.stem) and p != path]
        if beside:
            unread = f"the tables beside it ({', '.join(beside)}) are not read"
            log.doubt(str(path), f"{unread}; name the folder to use them")
    return {OPERATIONS.name: csv_table_grid(text, str(path), OPERATIONS)}


def _by_table(
    named: Iterable[tuple[str, str]], what: str, source: str, log: FaultLog
) -> dict[str, str]:
    """From (title, full name) pairs, return the full name of each table that is there."""
    found: dict[str, str] = {}
    strangers = []
    for title, name in named:
        if (table := table_of(title)) is None:
            strangers.append((title, name))
        elif found.setdefault(table, name) != name:
            log.fault(source, f"{found[table]!r} and {name!r} both hold {table}; rename one")
    absent = [table for table in LAB_TABLES if table not in found]
    for title, name in strangers:
        within = (
            table
            for table in absent
            for word in (table.removesuffix("s"), *_SYNONYMS.get(table, ()))
            if word in folded(title)
        )
        if meant := next(within, None) or closest(title, absent):
            log.doubt(source, f"the {what} {name!r} is ignored; rename it if it is {meant!r}")
    return found
