"""Collects what is wrong with a file, so that one message lists all of it."""

import re
import unicodedata
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from drfjssp_pymoo.errors import InputError, InputWarning
from drfjssp_pymoo.io.limits import MAX_FAULTS

_QUOTED = re.compile(r"""(?<!\w)('.*?'|".*?")(?!\w)""")
_LISTED_REPEATS = 5


@dataclass
class _Cause:
    """A message, and every place that has it."""

    first: str
    rank: tuple[int, int]  # its table and its row
    spots: dict[tuple[str, str], None] = field(default_factory=dict)  # with their values, in order

    def __str__(self) -> str:
        (_, first_value), *rest = self.spots
        others = [spot if value == first_value else f"{spot} {value}" for spot, value in rest]
        return f"{self.first} ({len(others):,} more: {listed(others)})" if others else self.first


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
            key = (
                within,
                "" if value else topic,
                re.sub(r"\d[\d.:-]*", "", _QUOTED.sub("", message, count=1)),
            )
        if key in self.causes or len(self.causes) < MAX_FAULTS:
            row = re.match(r"(?:[A-Z]+|row |line )(\d+)", spot) if within else None
            rank = (
                self._ranks.setdefault(within or place, len(self._ranks)),
                int(row[1] if row else 0),
            )
            self.causes.setdefault(key, _Cause(f"{place}: {message}", rank)).spots[spot, value] = (
                None
            )

    def lines(self) -> list[str]:
        return [str(cause) for cause in sorted(self.causes.values(), key=lambda c: c.rank)]


class FaultLog:
    """Faults, doubts and unread data, each with its place.

    `within` is the part of a place, such as its sheet, in which repeats of a message are counted
    instead of listed. `topic`, such as the column, keeps equal messages apart.

    Attributes:
        n_faults: How many have been recorded, repeats included.
        unread: A phrase for each column, sheet or set of rows that was not used.
    """

    def __init__(self) -> None:
        self.n_faults = 0
        self.unread: list[str] = []
        self._faults, self._doubts = _Messages(), _Messages()

    def fault(self, place: str, message: str, *, within: str = "", topic: str = "") -> None:
        self.n_faults += 1
        self._faults.add(place, message, within, topic)
        if len(self._faults.causes) >= MAX_FAULTS:
            raise _TooManyFaults

    def doubt(self, place: str, message: str, *, within: str = "", topic: str = "") -> None:
        self._doubts.add(place, message, within, topic)

    @contextmanager
    def at(self, place: str, *, within: str = "") -> Iterator[None]:
        """Record an InputError of the block as a fault at `place`, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.fault(place, str(error), within=within)

    def stop_if_faulty(self) -> None:
        if self.n_faults:
            raise _Stop

    def fault_lines(self) -> list[str]:
        return self._faults.lines()

    def warning_lines(self, source: object) -> list[str]:
        quiet = "To quiet a column or a sheet, put the word 'note' in its name"
        if self.n_faults or not self.unread:  # after a fault, less has been read than will be
            return self._doubts.lines()
        return [*self._doubts.lines(), f"{source}: not read: {'; '.join(self.unread)}. {quiet}"]


class _Stop(Exception):
    """Not an InputError, so that it passes through `FaultLog.at`."""


class _TooManyFaults(_Stop):
    pass


@contextmanager
def reading(source: object, *, warn: bool = True) -> Iterator[FaultLog]:
    """Yield the log of a file. At the end, warn of its doubts and raise its faults."""
    log = FaultLog()
    last = []
    try:
        yield log
    except _TooManyFaults:
        last = [f"{source}: stopped after {MAX_FAULTS} faults; mend these and try again"]
    except _Stop:
        pass
    except InputError as error:
        last = [f"{source}: {error}"]
    except RecursionError:
        last = [f"{source}: is nested far deeper than any of the formats; check the file"]
    except MemoryError:
        last = [f"{source}: does not fit in memory; split the instance"]
    if warn:
        for doubt in log.warning_lines(source):
            warnings.warn(doubt, InputWarning, stacklevel=4)
    if log.n_faults or last:
        raise InputError("\n".join([*log.fault_lines(), *last]))


def shown(value: object) -> str:
    """Quote a value for a message: on one line, and cut if it is long."""
    text = repr(value) if isinstance(value, str) else str(value).removesuffix(".0")
    if not unicodedata.is_normalized("NFC", text):  # or it would look like the name that it is not
        text = text.encode("ascii", "backslashreplace").decode()
    return text if len(text) <= 60 else f"{text[:57]}..."


def listed(items: list[str], most: int = _LISTED_REPEATS) -> str:
    """Join the first few items for a message."""
    return ", ".join(items if len(items) <= most else [*items[:most], "..."])
