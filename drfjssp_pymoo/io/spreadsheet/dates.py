"""Dates, times of day and days of the week, as people type them."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import DASHES, DAY, HOUR, RANGE_MARK, Notation, spoken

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
EXAMPLE = "write it like 2027-03-01 08:00"

_YearMonthDay = tuple[str, str, str]


def parse_start(text: str) -> datetime:
    """Return the local date-time that `--start` names."""
    found, year_first = readings(text, Notation()), _year_first(text, Notation())
    # Dashes suggest ISO 8601 with a short year. With other marks the year is usually last.
    if year_first and ("-" in text or _is_nearer(year_first, found, datetime.now())):
        found = [year_first, *found]
    if (start := _only(text, found)) is None:
        raise InputError(f"the start {shown(text)} is not a date; {EXAMPLE}")
    return as_datetime(start)


def without_offset(cell: Cell) -> tuple[Cell, tzinfo | None]:
    """Split 2027-03-01 08:00+01:00 into its local time and its offset, if it has one."""
    text = _dashed(cell)
    if isinstance(cell, date) or not (found := _OFFSET.search(text)):
        return cell, None
    size = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return text[: found.start()], timezone(-size if found["sign"] == "-" else size)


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
        raise InputError(f"{shown(cell)} is ambiguous: it has no year; {EXAMPLE}")
    seconds = seconds_of_day(parts["time"]) if parts["time"] else 0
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


def seconds_of_day(text: str) -> int | None:
    """Return the seconds since midnight of 16:30 or 4:30 pm, or None for other text."""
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
    if (on_clock := seconds_of_day(text)) is not None:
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
