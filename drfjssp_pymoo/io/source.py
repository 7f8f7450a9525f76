"""From a path to bytes, and from bytes to text."""

import codecs
import os
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.limits import MAX_FILE_BYTES, MAX_LINES

_PIECE_BYTES = 2**16
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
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
_NOT_TEXT = "is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8 or as .xlsx"


def file_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            # In pieces: a pipe has no size to ask for, and one read would reserve the whole limit.
            pieces = iter(partial(file.read, _PIECE_BYTES), b"")
            content = b"".join(islice(pieces, MAX_FILE_BYTES // _PIECE_BYTES + 1))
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
    try:
        encoding = _encoding(content)
        text = content.decode(encoding)
    except UnicodeDecodeError:
        raise InputError(_NOT_TEXT) from None
    # Nearly any bytes pass for Windows-1252, so there every control character gives them away.
    if control := re.search(r"[\0-\x08\x0e-\x19]" if encoding == "cp1252" else r"\0", text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"line {line} holds the character {control[0]!r}, so it {_NOT_TEXT}")
    # So do whole words of different accents, which is what other alphabets turn into.
    for word in re.finditer(r"[\xa1-\xff]{4,12}", text) if encoding == "cp1252" else ():
        if len(set(word[0])) > 2:
            line = text.count("\n", 0, word.start()) + 1
            raise InputError(f"line {line} reads as {word[0]!r}, so it {_NOT_TEXT}")
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS marks the end of a file


def _encoding(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[:200:2], content[1:200:2]
    if 4 * max(even.count(0), odd.count(0)) > len(even):  # ASCII has a zero for its high byte
        return "utf-16-le" if odd.count(0) > even.count(0) else "utf-16-be"
    try:
        content.decode()
    except UnicodeDecodeError as error:
        valid = content.decode(errors="ignore")
        n_accents = len(valid) - len(valid.encode("ascii", errors="ignore"))
        if n_accents < len(content) - len(valid.encode()):
            return "cp1252"
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"line {line} is not UTF-8, though the rest is; type its special characters again"
        ) from None
    return "utf-8"


def text_lines(text: str) -> Iterator[str]:
    """Return the lines with their ends, which may be those of any system."""
    if max(text.count("\n"), text.count("\r")) > MAX_LINES:
        raise InputError(f"exceeds the limit of {MAX_LINES:,} lines; remove the empty ones")
    return (line[0] for line in re.finditer(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n", text))


def table_files(folder: Path, suffixes: tuple[str, ...] = _TABLE_SUFFIXES) -> list[Path]:
    """Return the files of a folder that may hold a table, without hidden and lock files."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot list {folder} ({error.strerror}); check its rights") from None
    return [path for path in paths if path.suffix.lower() in suffixes and path.name[0] not in ".~"]


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 - Path.is_dir raises on a name that is too long
