"""Reading an instance. The formats are told apart by content, never by extension."""

import os
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from drfjssp_pymoo.errors import InputError, OnWarning, one_of, warnings_to
from drfjssp_pymoo.io.formats.benchmarks.lines import title_length
from drfjssp_pymoo.io.formats.benchmarks.reader import TEXT_FORMATS, read_benchmark
from drfjssp_pymoo.io.formats.native_json import read_native
from drfjssp_pymoo.io.formats.qc_json import read_qc
from drfjssp_pymoo.io.formats.strict_json import is_json, parsed
from drfjssp_pymoo.io.lab.files import Grids, folder_grids, lone_grid, workbook_grids
from drfjssp_pymoo.io.lab.reader import read_lab
from drfjssp_pymoo.io.log import InputLog, reading, shown
from drfjssp_pymoo.io.schedule_reader import known_from
from drfjssp_pymoo.io.source import decoded, file_bytes, is_folder, is_workbook
from drfjssp_pymoo.io.spreadsheet import dates, moments
from drfjssp_pymoo.io.spreadsheet.column_map import ColumnMap, Columns
from drfjssp_pymoo.io.spreadsheet.columns import OPERATIONS
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid, has_header
from drfjssp_pymoo.model.history import History
from drfjssp_pymoo.model.instance import Instance, zone_named
from drfjssp_pymoo.model.schedule import Schedule

FORMATS = ("lab", "native", "qc", *TEXT_FORMATS)
_SAMPLE = 20_000  # characters, among which a table's header is expected


def read(
    path: str | PathLike[str],
    *,
    format: str | None = None,
    start: datetime | str | None = None,
    timezone: str | None = None,
    on_warning: OnWarning | None = None,
    earlier: Schedule | str | PathLike[str] | None = None,
    columns: Columns | None = None,
) -> Instance:
    """Return the instance in a file, or in a folder of CSV files.

    Args:
        path: Of a benchmark file with many instances, `jobshop1.txt#ft06` chooses one.
        format: "lab", "native", "qc", "jsp", "fjsp", "fjssp-w", "fjsp-dag" or "fjsp-sdst". Needed
            only to settle a tie.
        start: The local clock time of time 0. Tables that hold dates need it.
        timezone: A name such as "Europe/Lisbon". Shifts and dates then follow its summer time.
        on_warning: Called with each warning as a `Diagnostic`, in place of an `InputWarning`.
        earlier: The plan that is to be replanned, or its file. The tables may then still name
            its jobs and families, although those have left them.
        columns: What the columns and tables of other names are, such as `{"Pedido": "job"}` or
            `"Pedido=job"`. It overrules every guess.

    Raises:
        InputError: Lists the file's errors, one a line. Its `diagnostics` has them as data.
    """
    if format is not None:
        one_of("format", format, FORMATS)
    zone, start = zone_named(str(timezone)) if timezone else None, _local(start)
    origin = moments.in_zone(start, zone) if start and zone else start
    path, choice = file_and_choice(Path(path))
    known = None if earlier is None else known_from(earlier)
    names = ColumnMap(columns)
    with warnings_to(on_warning), reading(path) as log:
        if is_folder(path):
            _require_lab(format, "a folder")
            instance = read_lab(folder_grids(path, log, names), origin, log, known)
            name = path.resolve().name
        else:
            instance = parse(file_bytes(path), path, format, origin, log, choice, known, names)
            name = f"{path.stem}-{choice}" if choice else path.stem
        for theirs in names.unused():
            unknown = f"--columns names {shown(theirs)}, but no column or table that is read does"
            log.warning(str(path), f"{unknown}; correct it, or leave it out")
        timezone = zone.key if zone else None
        for term, value in (("start", start), ("timezone", timezone)):
            if value and (own := getattr(instance, term)) not in (None, value):
                moved = f"--{term} replaces the file's own {term}, {own}, and so moves its dates"
                log.warning(str(path), f"{moved}; leave it out to keep them")
        return replace(
            instance,
            # A file name that is not valid text could not be written into a report.
            name=instance.name or name.encode(errors="replace").decode(),
            start=start or instance.start,
            timezone=timezone or instance.timezone,
        )


def file_and_choice(path: Path) -> tuple[Path, str]:
    """Split `jobshop1.txt#ft06` into a file and the instance that is chosen from it, if any."""
    name, _, choice = path.name.rpartition("#")
    # Unlike the methods of Path, these do not raise on a name that is too long.
    if name and not os.path.lexists(path) and os.path.isfile(path.parent / name):  # noqa: PTH113
        return path.parent / name, choice
    return path, ""


def parse(
    content: bytes,
    path: Path,
    format: str | None,
    start: datetime | None,
    log: InputLog,
    choice: str = "",
    earlier: History | None = None,
    names: ColumnMap | None = None,
) -> Instance:
    """Return the instance in the content of a file. `start` carries the time zone, if any."""
    source, names = str(path), names or ColumnMap()
    if choice:
        return read_benchmark(decoded(content), format, source, log, choice)
    if is_workbook(content):
        _require_lab(format, "a workbook")
        return read_lab(workbook_grids(content, source, log, names), start, log, earlier)
    text = decoded(content)
    if not text.strip():
        raise InputError("the file is empty; `drfjssp template lab.xlsx` writes an example")
    if format in ("native", "qc") or (format is None and is_json(text)):
        document = parsed(text)
        if format == "native" or (format is None and "format_version" in document):
            return read_native(document, source, log)
        return read_qc(document, source, log)
    if format in TEXT_FORMATS or (format is None and not str(names) and _is_benchmark(text)):
        return read_benchmark(text, format, source, log)
    return read_lab(lone_grid(text, path, log, names), start, log, earlier)


def lab_grids(path: Path, columns: Columns | None) -> Grids | None:
    """Return the tables of a workbook or a folder that `read` has accepted; None for any other."""
    names, log = ColumnMap(columns), InputLog()
    if is_folder(path):
        return folder_grids(path, log, names)
    content = file_bytes(path) if path.is_file() else b""
    return workbook_grids(content, str(path), log, names) if is_workbook(content) else None


def _is_benchmark(text: str) -> bool:
    """Whether a line of numbers comes first, or after titles that are no header of a table."""
    titles = title_length(text)
    if not titles:
        return titles == 0
    return not has_header(
        csv_table_grid(text[:_SAMPLE].replace('"', ""), "", OPERATIONS), OPERATIONS
    )


def _local(start: object) -> datetime | None:
    if isinstance(start, str):
        return dates.parse_start(start)
    if start is None or (isinstance(start, datetime) and start.tzinfo is None):
        return start
    raise InputError(f"start must be a local datetime without a zone, not {start!r}")


def _require_lab(format: str | None, what: str) -> None:
    if format not in (None, "lab"):
        raise InputError(f"{what} holds lab tables, not the format {format}; leave out --format")
