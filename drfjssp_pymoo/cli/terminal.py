"""Writing to the terminal: results to standard output, all else to standard error."""

import logging
import os
import re
import shlex
import sys
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import IntEnum
from typing import TextIO

from drfjssp_pymoo.child_process import is_dead_pipe
from drfjssp_pymoo.errors import InputWarning
from drfjssp_pymoo.report.wording import visible


class Status(IntEnum):
    """The exit status of a command."""

    DONE = 0
    INFEASIBLE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


def say(*lines: str) -> None:
    """Write lines to standard output. No character in them can steer the terminal."""
    write(sys.stdout, "".join(f"{visible(line)}\n" for line in lines))


def notify(message: str) -> None:
    """Write a message of one or more lines to standard error."""
    erase_progress = "\r\x1b[K" if sys.stderr and sys.stderr.isatty() and os.name != "nt" else ""
    write(sys.stderr, erase_progress + "".join(f"{visible(x)}\n" for x in message.split("\n")))


def write(stream: TextIO | None, text: str) -> None:
    """Write text as it is. A reader that has left, as `head` does, is no fault of the run."""
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as error:
        # Python would report the same fault again when it flushes the stream at exit.
        with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        if stream is sys.stdout and not is_dead_pipe(error):
            raise OSError(error.errno, error.strerror, "standard output") from None


def flush() -> None:
    """Write out what standard output still holds."""
    with suppress(OSError):
        write(sys.stdout, "")


def quoted(argument: object) -> str:
    """Return a command's argument as it must be typed in the user's shell."""
    text = str(argument)
    if sys.platform != "win32" or "MSYSTEM" in os.environ:  # Git Bash sets it
        return shlex.quote(text)
    if re.fullmatch(r"[\w+:./\\-]+", text):
        return text
    # Double quotes suit both cmd and PowerShell, but PowerShell expands $ and ` within them.
    if re.search("[$`]", text) and "PROMPT" not in os.environ:  # cmd sets it
        return "'" + text.replace("'", "''") + "'"
    return '"' + text.replace('"', '""') + '"'


def aligned(rows: Iterable[Sequence[str]]) -> list[str]:
    """Return the rows as lines, with their cells in columns."""
    cells = [[visible(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    return [
        "  ".join(
            cell + " " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)
        ).rstrip()
        for row in cells
    ]


def _width(text: str) -> int:
    """Return how many columns of a terminal the text takes."""
    wide = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide - sum(unicodedata.combining(letter) > 0 for letter in text)


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        notify(prefix + record.getMessage())


@contextmanager
def notices(*, quiet: bool) -> Iterator[list[str]]:
    """Show warnings and the package's log as plain lines. `quiet` keeps only the warnings.

    The list that is yielded grows by each warning about the input.
    """
    logger, handler = logging.getLogger("drfjssp_pymoo"), _NoticeHandler()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.WARNING if quiet else logging.INFO)
    shown: set[str] = set()
    about_input: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            notify(f"warning: {message}")
            if isinstance(message, InputWarning):
                about_input.append(str(message))

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = show
            yield about_input
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
