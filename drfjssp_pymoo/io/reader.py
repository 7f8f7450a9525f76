"""Reading an instance: tells the formats apart by content, never by extension."""

from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.io.benchmarks import TEXT_FORMATS, is_benchmark, read_benchmark
from drfjssp_pymoo.io.documents import is_json, parsed
from drfjssp_pymoo.io.findings import reading
from drfjssp_pymoo.io.native_json import read_native
from drfjssp_pymoo.io.qc_json import read_qc
from drfjssp_pymoo.io.source import decoded, file_bytes
from drfjssp_pymoo.model.instance import Instance

FORMATS = ("lab", "native", "qc", *TEXT_FORMATS)


def read(
    path: str | PathLike[str], *, format: str | None = None, start: datetime | None = None
) -> Instance:
    """Return the instance in a file."""
    if format is not None:
        one_of("format", format, FORMATS)
    with reading(path) as findings:
        text = decoded(file_bytes(Path(path)))
        if is_json(text):
            document = parsed(text)
            reader = read_native if "format_version" in document else read_qc
            instance = reader(document, str(path), findings)
        elif is_benchmark(text):
            instance = read_benchmark(text, format, str(path), findings)
        else:
            raise InputError("is neither JSON nor a benchmark file")
        return replace(
            instance, name=instance.name or Path(path).stem, start=start or instance.start
        )
