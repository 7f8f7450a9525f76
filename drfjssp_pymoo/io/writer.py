"""Writing an instance. The output is read back first, so that nothing is dropped unnoticed."""

from collections.abc import Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path

from drfjssp_pymoo.errors import InputError, one_of, warn
from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.io.formats.benchmarks.writer import benchmark_bytes
from drfjssp_pymoo.io.formats.native_json import native_bytes
from drfjssp_pymoo.io.formats.qc_json import qc_bytes
from drfjssp_pymoo.io.lab.reader import read_lab
from drfjssp_pymoo.io.lab.short_form import short_tables
from drfjssp_pymoo.io.lab.writer import Rows, lab_tables
from drfjssp_pymoo.io.log import reading
from drfjssp_pymoo.io.reader import FORMATS, lab_grids, parse
from drfjssp_pymoo.io.round_trip import losses
from drfjssp_pymoo.io.source import decoded, is_folder, require_readable_size, table_files
from drfjssp_pymoo.io.spreadsheet.column_map import Columns
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES, table_of
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid
from drfjssp_pymoo.io.spreadsheet.moments import origin
from drfjssp_pymoo.io.spreadsheet.xlsx_writer import tables_workbook, workbook_bytes
from drfjssp_pymoo.model.instance import Instance

_BY_SUFFIX = {".json": "native", ".xlsx": "lab", ".csv": "lab", "": "lab", ".jsp": "jsp"}


def write(instance: Instance, path: str | PathLike[str], *, format: str | None = None) -> None:
    """Write an instance, or nothing if the format cannot hold all of it.

    Args:
        path: Without `format`, .json gives native JSON, .xlsx a workbook, .csv one table, and no
            extension a folder of CSV files.
        format: "lab", "native", "qc", "jsp", "fjsp", "fjssp-w", "fjsp-dag" or "fjsp-sdst".

    Raises:
        InputError: Names what the format would drop, or why the file cannot be written.
    """
    _write(instance, Path(path), format, None)


def convert(
    instance: Instance, source: Path, columns: Columns | None, path: Path, format: str | None
) -> None:
    """As `write`, for the instance read from `source`. What that says once stays so, if it can."""
    grids = lab_grids(source, columns) if _holds_tables(path, format) else None
    _write(instance, path, format, short_tables(grids, instance) if grids else None)


def _holds_tables(path: Path, format: str | None) -> bool:
    """Whether the output is a workbook or a folder."""
    return format in (None, "lab") and (is_folder(path) or path.suffix.lower() in ("", ".xlsx"))


def _write(
    instance: Instance, path: Path, format: str | None, short: Mapping[str, Rows] | None
) -> None:
    suffix = "" if is_folder(path) else path.suffix.lower()
    format = _BY_SUFFIX.get(suffix) if format is None else one_of("format", format, FORMATS)
    if format is None or (format == "lab" and _BY_SUFFIX.get(suffix) != "lab"):
        raise InputError(
            f"{path}: the extension names no fitting format; use .json, .xlsx, .csv or none (a "
            f"folder), or choose a format from: {', '.join(FORMATS)}"
        )
    target = f"the format {format}" if (format, suffix) != ("lab", ".csv") else "one CSV file"
    try:
        lost, files = [], _short_files(instance, path, short) if short else None
        if files is None:
            files = _files(instance, path, format, suffix)
            lost = losses(instance, _read_back(files, path, format, instance))
    except InputError as error:
        lost = [str(error)]
    if lost:
        tables = "; a workbook or a folder holds more" if target == "one CSV file" else ""
        remedy = "" if format == "native" else f". Write native JSON (.json) instead{tables}"
        raise InputError(f"{path}: {target} cannot hold {'; '.join(lost)}{remedy}")
    assert files is not None
    require_no_other_tables(path, files)
    write_files(files)
    if format == "lab" and instance.start:
        again = f"read them with --start {instance.start.isoformat()}"
        again += f" --timezone {instance.timezone}" if instance.timezone else ""
        warn(f"{path}: tables do not hold the start; {again}", level=3)


def _files(instance: Instance, path: Path, format: str, suffix: str) -> dict[Path, bytes]:
    if format == "native":
        return {path: native_bytes(instance)}
    if format == "qc":
        return {path: qc_bytes(instance)}
    if format != "lab":
        return {path: benchmark_bytes(instance, format)}
    tables = lab_tables(instance, single=suffix == ".csv")
    if suffix == ".csv":
        return {path: csv_bytes(tables["operations"])}
    return _table_files(tables, path)


def _short_files(
    instance: Instance, path: Path, tables: Mapping[str, Rows]
) -> dict[Path, bytes] | None:
    with suppress(InputError):
        files = _table_files(tables, path)
        if not losses(instance, _read_back(files, path, "lab", instance)):
            return files
    warn(
        f"{path}: the tables could not be kept as short as they were, so each job is spelt out",
        level=4,
    )
    return None


def _table_files(tables: Mapping[str, Rows], path: Path) -> dict[Path, bytes]:
    if path.suffix.lower() == ".xlsx" and not is_folder(path):
        return {path: workbook_bytes(tables_workbook(tables))}
    return {path / f"{name}.csv": csv_bytes(rows) for name, rows in tables.items()}


def _read_back(
    files: Mapping[Path, bytes], path: Path, format: str, original: Instance
) -> Instance:
    try:
        with reading(path.name, warn=False) as log:
            for content in files.values():
                require_readable_size(content)
            if path in files:
                return parse(files[path], Path(path.name), format, origin(original), log)
            grids = {
                file.stem: csv_table_grid(decoded(content), file.name, LAB_TABLES[file.stem])
                for file, content in files.items()
            }
            return read_lab(grids, origin(original), log)
    except InputError as error:
        raise InputError(f"this instance ({str(error).splitlines()[0]})") from None


def require_no_other_tables(folder: Path, files: Mapping[Path, bytes]) -> None:
    """Tables left from earlier would be read as part of the new instance."""
    present = table_files(folder) if is_folder(folder) else []
    if others := [path.name for path in present if table_of(path.stem) and path not in files]:
        raise InputError(
            f"{folder}: {', '.join(others)} would become part of the instance; "
            "move them away, or choose another folder"
        )
