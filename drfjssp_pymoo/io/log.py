"""Collects what is wrong with a file, so that one message lists all of it."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace

from drfjssp_pymoo import errors
from drfjssp_pymoo.errors import Diagnostic, InputError, diagnose
from drfjssp_pymoo.io.limits import MAX_ERRORS

_QUOTED = re.compile(r"""(?<!\w)('.*?'|".*?")(?!\w)""")
_LISTED_REPEATS = 5


@dataclass
class _Cause:
    """A message, and every place that has it."""

    place: str
    message: str
    rank: tuple[int, int]  # its table and its row
    spots: dict[tuple[str, str], None] = field(default_factory=dict)  # with their values, in order

    def diagnostic(self, source: str) -> Diagnostic:
        (_, first_value), *rest = self.spots
        others = [spot if value == first_value else f"{spot} {value}" for spot, value in rest]
        repeats = f" ({len(others):,} more: {listed(others)})" if others else ""
        return diagnose(self.message, *_file_and_place(self.place, source), repeats)


def _file_and_place(place: str, source: str) -> tuple[str, str]:
    """The source may be a folder, and its own path may hold a comma."""
    length = len(source) if place.startswith(source) else 0  # or it is a file beside it
    name, _, rest = place[length:].partition(", ")
    return place[:length] + name, rest


class _Messages:
    """Keeps one message for each cause. Messages that differ only in their value have one."""

    def __init__(self) -> None:
        self.causes: dict[tuple[str, ...], _Cause] = {}
        self._ranks: dict[str, int] = {}

    def add(self, place: str, message: str, within: str, topic: str) -> None:
        spot, key = place.removeprefix(f"{within}, "), (place, "", message)
        value = quoted[0] if (quoted := _QUOTED.search(message)) else ""
        if within:
            spot = re.sub(r"^cell (\w+).*", r"\1", spot)
            wording = re.sub(r"\d[\d.:-]*", "", _QUOTED.sub("", message, count=1))
            key = within, "" if value else topic, wording
        if key in self.causes or len(self.causes) < MAX_ERRORS:
            row = re.match(r"(?:[A-Z]+|row |line )(\d+)", spot) if within else None
            table = self._ranks.setdefault(within or place, len(self._ranks))
            rank = table, int(row[1] if row else 0)
            self.causes.setdefault(key, _Cause(place, message, rank)).spots[spot, value] = None

    def diagnostics(self, source: str) -> list[Diagnostic]:
        return [c.diagnostic(source) for c in sorted(self.causes.values(), key=lambda c: c.rank)]


class InputLog:
    """Errors, warnings and unread data, each with its place.

    `within` is the part of a place, such as its sheet, in which repeats of a message are counted
    instead of listed. `topic`, such as the column, keeps equal messages apart.

    Attributes:
        n_errors: How many have been recorded, repeats included.
        unread: A phrase for each column, sheet or set of rows that was not used.
    """

    def __init__(self, source: str = "") -> None:
        self._source, self.n_errors = source, 0
        self.unread: list[str] = []
        self.errors, self.warnings = _Messages(), _Messages()

    def error(self, place: str, message: str, *, within: str = "", topic: str = "") -> None:
        self.n_errors += 1
        self.errors.add(place, message, within, topic)
        if len(self.errors.causes) >= MAX_ERRORS:
            raise _TooManyErrors

    def warning(self, place: str, message: str, *, within: str = "", topic: str = "") -> None:
        self.warnings.add(place, message, within, topic)

    @contextmanager
    def at(self, place: str, *, within: str = "") -> Iterator[None]:
        """Record an InputError of the block as an error at `place`, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.error(place, str(error), within=within)

    def file_and_place(self, place: str) -> tuple[str, str]:
        """Split a place into the parts that a `Diagnostic` has."""
        return _file_and_place(place, self._source)

    def stop_on_errors(self) -> None:
        if self.n_errors:
            raise _Stop


class _Stop(Exception):
    """Not an InputError, so that it passes through `InputLog.at`."""


class _TooManyErrors(_Stop):
    pass


@contextmanager
def reading(source: object, *, warn: bool = True) -> Iterator[InputLog]:
    """Yield the log of a file. At the end, warn of its warnings and raise its errors."""
    log, file, last = InputLog(str(source)), str(source), ""
    try:
        yield log
    except _TooManyErrors:
        last = f"stopped after {MAX_ERRORS} errors; mend these and try again"
    except _Stop:
        pass
    except InputError as error:
        last = str(error)
    except RecursionError:
        last = "is nested far deeper than any of the formats; check the file"
    except MemoryError:
        last = "does not fit in memory; split the instance"
    for warning in log.warnings.diagnostics(file) if warn else ():
        errors.warn(warning, level=4)
    if warn and log.unread and not log.n_errors:  # after an error, less has been read than will be
        cause = f"not read: {'; '.join(log.unread)}"
        remedy = "To quiet a column or a sheet, put the word 'note' in its name"
        whole = diagnose(f"{cause}. {remedy}", file)
        errors.warn(replace(whole, cause=cause, remedy=remedy), level=4)
    if found := log.errors.diagnostics(file) + ([diagnose(last, file)] if last else []):
        raise errors.refusal(found)


def shown(value: object) -> str:
    """Quote a value for a message: on one line, and cut if it is long."""
    text = repr(value) if isinstance(value, str) else str(value).removesuffix(".0")
    if not unicodedata.is_normalized("NFC", text):  # or it would look like the name that it is not
        text = text.encode("ascii", "backslashreplace").decode()
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(items: list[str], most: int = _LISTED_REPEATS) -> str:
    """Join the first few items for a message."""
    return ", ".join(items if len(items) <= most else [*items[:most], "..."])
