"""The real time from time 0 to a moment, which is typed as a duration or as a date.

Time 0 is passed as a datetime, with the lab's time zone if there is one. Without a zone, every day
has 24 hours.
"""

import re
from datetime import datetime, time, timedelta, tzinfo
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import dates, values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import DAY, HOUR, Notation, spoken
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance, zone_named

_LAST_EPOCH_YEAR = 1904  # a spreadsheet puts a bare time of day in the year that it counts from


def origin(instance: Instance) -> datetime | None:
    """Return the instance's start as the readers take it: with its time zone, if it has one."""
    if instance.start and instance.timezone:
        return instance.start.replace(tzinfo=zone_named(instance.timezone))
    return instance.start


def in_zone(start: datetime, zone: tzinfo) -> datetime:
    """Return a local start with its zone. Refuses one that a change of clocks skips or repeats."""
    if problem := _clock_change(start, zone):
        raise InputError(f"the start {start:%Y-%m-%d %H:%M} {problem}; begin at another time")
    return start.replace(tzinfo=zone)


def parse_time(text: str, instance: Instance) -> float:
    """Return the time that a number in the instance's unit, a duration or a date-time names."""
    if instance.has_weekdays and (dates.seconds_of_day(spoken(text)) or DAY) < DAY and ":" in text:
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
    local, offset = dates.without_offset(cell) if zone else (cell, None)
    found = dates.date_time(local, notation, near=start)
    if found is None:
        raise InputError(
            f"{shown(cell)} is neither a time nor a full date; write the time since the start, "
            "like 36 or 90 min, or a date like 2027-03-01 08:00"
        )
    if found.year <= _LAST_EPOCH_YEAR:
        raise InputError(f"{shown(cell)} is a time of day that has no date; {dates.EXAMPLE}")
    if start is None:
        raise InputError(f"{shown(cell)} is a date, which needs the date of time 0; give --start")
    moment = dates.as_datetime(found)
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
