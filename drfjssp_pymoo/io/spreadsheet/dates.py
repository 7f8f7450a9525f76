"""Dates, times of day and days of the week, as people type them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.faults import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import DASHES, DAY, HOUR, RANGE_MARK, Notation, spoken
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance, zone_named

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
_OFFSET = re.compile(
    r"(?<=\d:\d\d)(?:\.\d+)? ?(?:z|utc|gmt|(?P<sign>[+-])(?P<hours>[01]\d):?(?P<minutes>\d\d))$"
)
_LONGEST_DATE = 60  # characters
_YEAR = timedelta(days=365)
_LAST_EPOCH_YEAR = 1904  # a spreadsheet puts a bare time of day in the year that it counts from
_EXAMPLE = "write it like 2027-03-01 08:00"

_YearMonthDay = tuple[str, str, str]


def parse_start(text: str) -> datetime:
    """Return the local date-time that `--start` names."""
    found, year_first = readings(text, Notation()), _year_first(text, Notation())
    # Dashes suggest ISO 8601 with a short year. With other marks the year is usually last.
    if year_first and ("-" in text or _is_nearer(year_first, found, datetime.now())):
        found = [year_first, *found]
    if (start := _only(text, found)) is None:
        raise InputError(f"the start {shown(text)} is not a date; {_EXAMPLE}")
    return as_datetime(start)


def in_zone(start: datetime, zone: tzinfo) -> datetime:
    """Return a local start with its zone. Refuses one that a change of clocks skips or repeats."""
    if problem := _clock_change(start, zone):
        raise InputError(f"the start {start:%Y-%m-%d %H:%M} {problem}; begin at another time")
    return start.replace(tzinfo=zone)


def parse_time(text: str, instance: Instance) -> float:
    """Return the time that a number in the instance's unit, a duration or a date-time names."""
    if instance.has_weekdays and (_seconds_of_day(spoken(text)) or DAY) < DAY and ":" in text:
        day = instance.start.date() if instance.start else None
        remedy = f'write it like "{day} {text}"' if day else "write the hours since Monday 00:00"
        raise InputError(f"{shown(text)} is a time of day, but of which day? {remedy.capitalize()}")
    unit = HOUR // UNITS_PER_HOUR[instance.unit]
    value = values.as_float(elapsed(text, Notation(unit), origin(instance)) / unit)
    if value < 0:
        raise InputError(f"{shown(text)} lies before time 0; give a later time")
    return fields.time("a time", value)


def elapsed(cell: Cell, notation: Notation, start: datetime | None) -> Fraction:
    """Return the real seconds from time 0 to a moment, given as a duration or as a date-time.

    If `start` has a time zone, a date-time is local to it, unless it states its offset from UTC.
    """
    if (seconds := values.seconds_if_duration(cell, notation)) is not None:
        is_clock = isinstance(cell, timedelta) or re.fullmatch(r"[\d:]+:\d\d", spoken(cell))
        if is_clock and seconds < DAY and start and start.time() != time():
            raise InputError(
                f"{shown(cell)} may be a time of day or the time since the start; "
                f"add the date, or write {float(seconds / HOUR):g} h"
            )
        return seconds
    zone = start.tzinfo if start else None
    local, offset = _without_offset(cell) if zone else (cell, None)
    found = date_time(local, notation, near=start)
    if found is None:
        raise InputError(
            f"{shown(cell)} is neither a time nor a full date; write the time since the start, "
            "like 36 or 90 min, or a date like 2027-03-01 08:00"
        )
    if found.year <= _LAST_EPOCH_YEAR:
        raise InputError(f"{shown(cell)} is a time of day that has no date; {_EXAMPLE}")
    if start is None:
        raise InputError(f"{shown(cell)} is a date, which needs the date of time 0; give --start")
    moment = as_datetime(found)
    if offset:
        return seconds_since(start, moment.replace(tzinfo=offset))
    if zone and isinstance(found, datetime) and (problem := _clock_change(found, zone)):
        either = " or ".join(
            moment.replace(tzinfo=zone, fold=fold).isoformat(" ", "minutes") for fold in (0, 1)
        )
        raise InputError(f"{shown(cell)} {problem}; write another time, or {either}")
    return seconds_since(start, moment)


def seconds_since(start: datetime, moment: datetime) -> Fraction:
    """Return the real seconds from `start` to a moment, which by default is in its zone."""
    moment = moment.replace(tzinfo=moment.tzinfo or start.tzinfo)
    # Python would subtract two times of one zone by their clocks alone.
    on_clock = moment.replace(tzinfo=None) - start.replace(tzinfo=None)
    shift = (moment.utcoffset() or timedelta()) - (start.utcoffset() or timedelta())
    return Fraction((on_clock - shift) // timedelta(microseconds=1), 10**6)


def _clock_change(local: datetime, zone: tzinfo) -> str:
    """Say how a change of clocks skips or repeats a local time; nothing if none does."""
    first, second = (local.replace(tzinfo=zone, fold=fold).utcoffset() for fold in (0, 1))
    if first is None or second is None or first == second:
        return ""
    if first < second:
        return f"does not exist in {zone}, where the clocks go forward then"
    return f"occurs twice in {zone}, where the clocks go back then"


def _without_offset(cell: Cell) -> tuple[Cell, tzinfo | None]:
    """Split 2027-03-01 08:00+01:00 into its local time and its offset, if it has one."""
    text = _dashed(cell)
    if isinstance(cell, date) or not (found := _OFFSET.search(text)):
        return cell, None
    size = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return text[: found.start()], timezone(-size if found["sign"] == "-" else size)


def origin(instance: Instance) -> datetime | None:
    """Return the instance's start as the readers take it: with its time zone, if it has one."""
    if instance.start and instance.timezone:
        return instance.start.replace(tzinfo=zone_named(instance.timezone))
    return instance.start


def as_datetime(day: date) -> datetime:
    """Return a datetime as it is, and a date as its midnight."""
    return day if isinstance(day, datetime) else datetime.combine(day, time())


def date_time(cell: Cell, notation: Notation, near: datetime | None = None) -> date | None:
    """Return a datetime, or a date if no time of day is given, or None if the cell is neither.

    `near` is a time close to which the date should lie. It tells the year of 27-03-01.
    """
    found = readings(cell, notation)
    if near and (year_first := _year_first(cell, notation)) and _is_nearer(year_first, found, near):
        rivals = [reading for reading in found if _distance(reading, near) < _YEAR]
        found = [year_first, *(rivals if _distance(year_first, near) < _YEAR else found)]
    return _only(cell, found)


def readings(cell: Cell, notation: Notation) -> list[date]:
    """Return every date or datetime that a cell may stand for. A year of two digits comes last."""
    if isinstance(cell, date):
        return [cell]
    return _readings(cell, lambda text: _orders(text, notation.day_first))


def _year_first(cell: Cell, notation: Notation) -> date | None:
    """Return what a cell such as 27-03-01 stands for if its year comes first."""
    if isinstance(cell, date) or notation.day_first is not None:
        return None
    return next(iter(_readings(cell, _short_year_first)), None)


def _only(cell: Cell, found: list[date]) -> date | None:
    if len(distinct := list(dict.fromkeys(found))) > 1:
        either = " or ".join(str(reading).removesuffix(":00") for reading in distinct)
        raise InputError(f"{shown(cell)} is ambiguous; write {either}")
    return found[0] if found else None


def _is_nearer(reading: date, others: list[date], near: datetime) -> bool:
    return all(_distance(reading, near) < _distance(other, near) for other in others)


def _distance(reading: date, near: datetime) -> timedelta:
    return abs(as_datetime(reading) - near.replace(tzinfo=None))


def _dashed(cell: Cell) -> str:
    return re.sub(f"[{DASHES}]", "-", spoken(cell))


def _readings(cell: Cell, orders: Callable[[str], list[_YearMonthDay]]) -> list[date]:
    """Return those of the `orders` of a cell's date that are days of the calendar."""
    text = _dashed(cell)
    if len(text) > _LONGEST_DATE or not (parts := _DATE_AND_TIME.fullmatch(text)):
        return []
    if _OFFSET.search(text):
        raise InputError(
            f"{shown(cell)} has a time zone; write the lab's local time without one, and give the "
            "lab's zone with --timezone"
        )
    if re.fullmatch(r"\d\d?[/-]\d\d?|\d\d?\.\d\d?\.", parts["date"]):
        raise InputError(f"{shown(cell)} is ambiguous: it has no year; {_EXAMPLE}")
    seconds = _seconds_of_day(parts["time"]) if parts["time"] else 0
    found: list[date] = []
    for year, month, day in orders(parts["date"]):
        with suppress(ValueError, OverflowError):
            midnight = datetime(int(year) + (2000 if len(year) == 2 else 0), int(month), int(day))
            if seconds is not None:
                found.append(midnight + timedelta(0, seconds) if parts["time"] else midnight.date())
    return list(dict.fromkeys(found))


def _orders(text: str, day_first: bool | None) -> list[_YearMonthDay]:
    """Return what a date's three parts may be."""
    if (split := _three_parts(text)) is None:
        return []
    (a, b, c), named_month = split
    if len(a) == 4:
        return [(a, b, c)]
    if len(c) not in (2, 4):
        return []
    if named_month in (0, 1):
        day_first = named_month == 1
    elif day_first is None and "." in text:  # nobody puts the month first with dots
        day_first = True
    orders = {True: (c, b, a), False: (c, a, b)}
    return list(orders.values()) if day_first is None else [orders[day_first]]


def _short_year_first(text: str) -> list[_YearMonthDay]:
    if (split := _three_parts(text)) is None:
        return []
    (a, b, c), named_month = split
    return [(a, b, c)] if len(a) == 2 and len(c) <= 2 and named_month in (None, 1) else []


def _three_parts(text: str) -> tuple[list[str], int | None] | None:
    """Return a date's three numbers, and which of them was the name of a month."""
    parts = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) == 4 and _index(parts[0], WEEKDAYS) is not None:
        del parts[0]
    if len(parts) != 3:
        return None
    for position, part in enumerate(parts):
        if (month := _index(part, _MONTHS)) is not None:
            parts[position] = str(month + 1)
            return parts, position
    return parts, None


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
    seconds = values.seconds_if_duration(cell, notation)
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
