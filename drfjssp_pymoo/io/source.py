"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
from pathlib import Path

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_FILE_BYTES

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_FOREIGN = {
    b"PK\x03\x04": "is a workbook where text is expected; save it as CSV, or name it as the input",
    b"\xd0\xcf\x11\xe0": "is an old .xls workbook or has a password; save it as a plain .xlsx",
    b"\x89PNG": "is a picture, not a table; save the table as CSV or .xlsx",
    b"\xff\xd8\xff": "is a picture, not a table; save the table as CSV or .xlsx",
    b"%PDF-": "is a PDF, not a table; save the table as CSV or .xlsx",
    b"\x1f\x8b": "is compressed; unpack it first",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")


def file_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size to ask for
    except FileNotFoundError:
        raise InputError("there is no such file; check the path") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot be read ({cause}); check the path and its rights") from None
    require_readable_size(content)
    return content


def require_readable_size(content: bytes) -> None:
    if len(content) > MAX_FILE_BYTES:
        raise InputError(f"exceeds the limit of {MAX_FILE_BYTES // 10**6} MB; split the instance")


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def decoded(content: bytes) -> str:
    """Return the text of a file in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    for signature, message in _FOREIGN.items():
        if content.startswith(signature):
            raise InputError(message)
    for encoding in _likely_encodings(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if not _CONTROL.search(text):
            return text.lstrip("\ufeff").rstrip("\x1a")  # DOS marks the end of a file
    raise InputError("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8 or as .xlsx")


def _likely_encodings(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    head = content[:200]
    if b"\0" in head:  # UTF-16 without a mark: ASCII letters have a zero for their high byte
        return ("utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be",)
    return "utf-8", "cp1252"


def table_files(folder: Path) -> list[Path]:
    """Return the files of a folder that may hold a table, without hidden and lock files."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot list {folder} ({error.strerror}); check its rights") from None
    return [
        path
        for path in paths
        if path.suffix.lower() in (".csv", ".tsv", ".txt", ".xlsx") and path.name[0] not in ".~"
    ]


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises on a name that is too long
