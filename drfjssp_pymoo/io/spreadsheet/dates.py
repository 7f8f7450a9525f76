"""Dates, times of day and days of the week, as people type them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.faults import shown
from drfjssp_pymoo.io.spreadsheet import values as cells
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import DASHES, HOUR, RANGE_MARK, Notation, spoken
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance

DAY = 24 * HOUR
_ZERO = timedelta()
# Spelt out, because the calendar module's names follow the locale.
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_DAY_GROUPS = {
    "daily": "mon-sun",
    "all": "mon-sun",
    "everyday": "mon-sun",
    "weekdays": "mon-fri",
    "weekend": "sat-sun",
    "weekends": "sat-sun",
}
_TIME = re.compile(
    r"(?P<hour>\d\d?)(?:[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]0+)?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?|h)?"
)
_DATE_AND_TIME = re.compile(rf"(?P<date>.+?)(?:(?:t|,? (?:at )?)(?P<time>{_TIME.pattern}))?")
_ZONE = re.compile(r"\d:\d\d(\.\d+)? ?(z|utc|gmt|[+-]\d\d:?\d\d)$")
_LAST_EPOCH_YEAR = 1904  # a spreadsheet puts a bare time of day in the year that it counts from
_EXAMPLE = "write it like 2027-03-01 08:00"


def parse_start(text: str) -> datetime:
    """Return the date-time that `--start` names."""
    found = date_time(text, Notation())
    if found is None:
        raise InputError(f"the start {shown(text)} is not a date; {_EXAMPLE}")
    return as_datetime(found)


def parse_time(text: str, instance: Instance) -> float:
    """Return the time that a number in the instance's unit, a duration or a date-time names."""
    if instance.has_weekdays and (_seconds_of_day(spoken(text)) or DAY) < DAY and ":" in text:
        day = instance.start.date() if instance.start else None
        remedy = f'write it like "{day} {text}"' if day else "write the hours since Monday 00:00"
        raise InputError(f"{shown(text)} is a time of day, but of which day? {remedy.capitalize()}")
    unit = HOUR // UNITS_PER_HOUR[instance.unit]
    value = cells.as_float(elapsed(text, Notation(unit), instance.start) / unit)
    if value < 0:
        raise InputError(f"{shown(text)} lies before time 0; give a later time")
    return fields.time("a time", value)


def elapsed(cell: Cell, notation: Notation, start: datetime | None) -> Fraction:
    """Return the seconds from time 0 to a moment, given as a duration or as a date-time."""
    if (seconds := cells.seconds_if_duration(cell, notation)) is not None:
        is_clock = isinstance(cell, timedelta) or re.fullmatch(r"[\d:]+:\d\d", spoken(cell))
        if is_clock and seconds < DAY and start and start.time() != time():
            raise InputError(
                f"{shown(cell)} may be a time of day or the time since the start; "
                f"add the date, or write {float(seconds / HOUR):g} h"
            )
        return seconds
    found = date_time(cell, notation)
    if found is None:
        raise InputError(
            f"{shown(cell)} is neither a time nor a full date; write the time since the start, "
            "like 36 or 90 min, or a date like 2027-03-01 08:00"
        )
    if found.year <= _LAST_EPOCH_YEAR:
        raise InputError(f"{shown(cell)} is a time of day that has no date; {_EXAMPLE}")
    if start is None:
        raise InputError(f"{shown(cell)} is a date, which needs the date of time 0; give --start")
    return seconds_since(start, as_datetime(found))


def seconds_since(start: datetime, local: datetime) -> Fraction:
    """Return the real seconds from `start` to a local time in the zone of `start`, if it has one."""
    # Python subtracts two times of one zone by their clocks, so their offsets are taken off here.
    shift = (local.replace(tzinfo=start.tzinfo).utcoffset() or _ZERO) - (start.utcoffset() or _ZERO)
    return Fraction(
        (local - start.replace(tzinfo=None) - shift) // timedelta(microseconds=1), 10**6
    )


def origin(instance: Instance) -> datetime | None:
    """Return the instance's start as the readers take it: with its time zone, if it has one."""
    return instance.start


def as_datetime(day: date) -> datetime:
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def date_time(cell: Cell, notation: Notation) -> date | None:
    """Return a datetime, or a date if no time of day is given, or None if the cell is neither."""
    found = readings(cell, notation)
    if len(found) > 1:
        either = " or ".join(str(reading).removesuffix(":00") for reading in found)
        raise InputError(f"{shown(cell)} is ambiguous; write {either}")
    return found[0] if found else None


def readings(cell: Cell, notation: Notation) -> list[date]:
    """Return every date or datetime that a cell may stand for."""
    if isinstance(cell, date):
        return [cell]
    text = re.sub(f"[{DASHES}]", "-", spoken(cell))
    if len(text) > 60 or not (parts := _DATE_AND_TIME.fullmatch(text)):
        return []
    if _ZONE.search(text):
        raise InputError(f"{shown(cell)} has a time zone; write the lab's local time without one")
    if re.fullmatch(r"\d\d?[/-]\d\d?|\d\d?\.\d\d?\.", parts["date"]):
        raise InputError(f"{shown(cell)} is ambiguous: it has no year; {_EXAMPLE}")
    seconds = _seconds_of_day(parts["time"]) if parts["time"] else 0
    found: list[date] = []
    for year, month, day in _orders(parts["date"], notation.day_first):
        with suppress(ValueError, OverflowError):
            midnight = datetime(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
            if seconds is not None:
                found.append(midnight + timedelta(0, seconds) if parts["time"] else midnight.date())
    return list(dict.fromkeys(found))


def _orders(text: str, day_first: bool | None) -> list[tuple[str, ...]]:
    """Return the (year, month, day) that a date's three parts may be."""
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) == 4 and _index(parts[0], WEEKDAYS) is not None:
        del parts[0]
    if len(parts) != 3:
        return []
    named = [_index(part, _MONTHS) for part in parts]
    a, b, c = (
        p if month is None else str(month + 1) for p, month in zip(parts, named, strict=True)
    )
    if len(a) == 4:
        return [(a, b, c)]
    if len(c) not in (2, 4):
        return []
    if named[0] is not None or named[1] is not None:
        day_first = named[1] is not None
    elif day_first is None and "." in text:  # nobody puts the month first with dots
        day_first = True
    orders: dict[bool, tuple[str, ...]] = {True: (c, b, a), False: (c, a, b)}
    return list(orders.values()) if day_first is None else [orders[day_first]]


def _index(word: str, names: Sequence[str]) -> int | None:
    """Return which name a word is, or abbreviates."""
    matches = [index for index, name in enumerate(names) if name.startswith(word)]
    return matches[0] if len(matches) == 1 and len(word) > 1 else None


def _seconds_of_day(text: str) -> int | None:
    parts = _TIME.fullmatch(text)
    if parts is None or (parts["half"] and not 1 <= int(parts["hour"]) <= 12):
        return None
    hour = int(parts["hour"])
    if parts["half"]:
        hour = hour % 12 + (12 if parts["half"] == "p" else 0)
    seconds = hour * HOUR + int(parts["minute"] or 0) * 60 + int(parts["second"] or 0)
    return seconds if seconds <= DAY else None


def time_of_day(cell: Cell, notation: Notation) -> Fraction:
    """Return the seconds since midnight."""
    text = spoken(cell)
    if (on_clock := _seconds_of_day(text)) is not None:
        return Fraction(on_clock)
    seconds = cells.seconds_if_duration(cell, notation)
    if seconds is None or not 0 <= seconds <= DAY:
        typed = cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
        raise InputError(f"{shown(typed)} is not a time of day; write it like 08:00 or 16:30")
    if re.fullmatch(r"\d+[.,]\d+", text) and seconds % (HOUR // 4):  # 8.30 is no 8.3 hours
        raise InputError(f"{shown(cell)} may be hours or a clock time; write it like 08:30")
    return seconds


def weekdays(cell: Cell) -> list[int]:
    """Return the days of Mon-Fri, Sat|Sun or Fri-Mon, where Monday is 0."""
    text = RANGE_MARK.sub("-", spoken(cell)).replace("every day", "daily")
    days: set[int] = set()
    for part in re.findall(r"[^|,;/&+. ]+", re.sub(r"\.? ?- ?", "-", text).replace(" and ", "|")):
        ends = [_index(word, WEEKDAYS) for word in _DAY_GROUPS.get(part, part).split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            days.clear()
            break
        days.update((first + step) % 7 for step in range((last - first) % 7 + 1))
    if not days:
        raise InputError(f"{shown(cell)} names no days; write them like Mon-Fri or Mon|Wed|Sat")
    return sorted(days)
