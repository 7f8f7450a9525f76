"""Reading an instance. The formats are told apart by content, never by extension."""

from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.io.faults import FaultLog, reading
from drfjssp_pymoo.io.formats.benchmarks import TEXT_FORMATS, is_benchmark, read_benchmark
from drfjssp_pymoo.io.formats.native_json import read_native
from drfjssp_pymoo.io.formats.qc_json import read_qc
from drfjssp_pymoo.io.formats.strict_json import is_json, parsed
from drfjssp_pymoo.io.lab.files import folder_grids, lone_grid, workbook_grids
from drfjssp_pymoo.io.lab.reader import read_lab
from drfjssp_pymoo.io.source import decoded, file_bytes, is_folder, is_workbook
from drfjssp_pymoo.io.spreadsheet.dates import parse_start
from drfjssp_pymoo.model.instance import Instance

FORMATS = ("lab", "native", "qc", *TEXT_FORMATS)


def read(
    path: str | PathLike[str], *, format: str | None = None, start: datetime | str | None = None
) -> Instance:
    """Return the instance in a file, or in a folder of CSV files.

    Args:
        format: "lab", "native", "qc", "jsp", "fjsp" or "fjssp-w". Needed only to settle a tie.
        start: The clock time of time 0. Tables that hold dates need it.

    Raises:
        InputError: Lists the file's faults, one a line. Doubts are issued as `InputWarning`.
    """
    if format is not None:
        one_of("format", format, FORMATS)
    start = _local(start)
    path = Path(path)
    with reading(path) as log:
        if is_folder(path):
            _require_lab(format, "a folder")
            instance = read_lab(folder_grids(path, log), start, log)
            name = path.resolve().name
        else:
            instance = parse(file_bytes(path), path, format, start, log)
            name = path.stem
        if start and instance.start not in (None, start):
            moved = (
                f"--start replaces the file's own start, {instance.start}, and so moves its dates"
            )
            log.doubt(str(path), f"{moved}; leave it out to keep them")
        # A file name that is not valid text could not be written into a report.
        name = instance.name or name.encode(errors="replace").decode()
        return replace(instance, name=name, start=start or instance.start)


def parse(
    content: bytes, path: Path, format: str | None, start: datetime | None, log: FaultLog
) -> Instance:
    """Return the instance in the content of a file."""
    source = str(path)
    if is_workbook(content):
        _require_lab(format, "a workbook")
        return read_lab(workbook_grids(content, source, log), start, log)
    text = decoded(content)
    if not text.strip():
        raise InputError("the file is empty; `drfjssp template lab.xlsx` writes an example")
    if format in ("native", "qc") or (format is None and is_json(text)):
        document = parsed(text)
        if format == "native" or (format is None and "format_version" in document):
            return read_native(document, source, log)
        return read_qc(document, source, log)
    if format in TEXT_FORMATS or (format is None and is_benchmark(text)):
        return read_benchmark(text, format, source, log)
    return read_lab(lone_grid(text, path, log), start, log)


def _local(start: object) -> datetime | None:
    if isinstance(start, str):
        return parse_start(start)
    if start is None or (isinstance(start, datetime) and start.tzinfo is None):
        return start
    raise InputError(f"start must be a local datetime without a zone, not {start!r}")


def _require_lab(format: str | None, what: str) -> None:
    if format not in (None, "lab"):
        raise InputError(f"{what} holds lab tables, not the format {format}; leave out --format")
