"""The checked values of the lab tables' cells. Times are in hours, except from `duration`."""

import math
import re
from datetime import date, datetime
from fractions import Fraction
from functools import partial

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import dates, moments, values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Measured
from drfjssp_pymoo.io.spreadsheet.table import Parser, Row, name
from drfjssp_pymoo.io.spreadsheet.values import HOUR, Notation
from drfjssp_pymoo.model.fields import time as checked_time
from drfjssp_pymoo.model.limits import MAX_BATCH, MAX_RATE
from drfjssp_pymoo.model.rules import Kind

_DATE_SERIALS = (40_000, 60_000)  # 2009 to 2064, as a spreadsheet counts days
_FAR_HOURS = 330 * 24  # a date of this month, with the wrong year


def duration(cell: Cell, notation: Notation) -> Fraction:
    """Return a duration in seconds: exact, since interventions may be shares of it."""
    if values.is_unit(cell):
        remedy = "put it in the header, as in 'duration (min)', and delete a row of units"
        raise InputError(f"{shown(cell)} is only a unit; {remedy}")
    seconds = values.seconds(cell, notation)
    checked_time("a duration in hours", values.as_float(seconds / HOUR))
    return seconds


def hours(cell: Cell, notation: Notation) -> float:
    return float(duration(cell, notation) / HOUR)


def flag(cell: Cell, _: Notation) -> bool:
    return values.yes_or_no(cell)


def count(cell: Cell, notation: Notation, *, maximum: float) -> int:
    value = values.rate(cell, notation)
    if not (1 <= value <= maximum and value.is_integer()):
        limit = f" to {maximum:,}" if maximum < math.inf else " up"
        raise InputError(f"{shown(cell)} is not a whole number from 1{limit}; write one")
    return int(value)


def any_count(cell: Cell, notation: Notation) -> None:
    """Accept a whole number however large, so that one past a limit is refused and not dropped."""
    if isinstance(cell, Measured) and re.search(r"/|\bper\b|%", cell.text):
        raise InputError(f"{cell} is a rate or a share, and no count")
    count(cell, notation, maximum=math.inf)


def any_moment(cell: Cell, notation: Notation) -> None:
    """Accept a duration or a date, even one that cannot be used without more being said."""
    is_dated = isinstance(cell, date) or re.match(r"\d{4}-\d\d-\d\d", values.spoken(cell))
    if not (is_dated or dates.readings(cell, notation)) and (
        values.seconds_if_duration(cell, notation) is None
    ):
        raise InputError(f"{shown(cell)} is neither a time nor a full date")


def rate(cell: Cell, notation: Notation) -> float:
    return number("the value", values.rate(cell, notation), 0, MAX_RATE)


PARSERS: dict[Kind, Parser[object]] = {
    Kind.FLAG: flag,
    Kind.FAMILY: name,
    Kind.BATCH_SIZE: partial(count, maximum=MAX_BATCH),
    Kind.RATE: rate,
    Kind.DURATION: hours,
}
"""For the kinds of rule whose cell can be understood alone."""


def moment(row: Row, column: str, start: datetime | None) -> float | None:
    """Return the hours from time 0 to a release, a due date, a deadline or an end of a downtime."""

    def parse(cell: Cell, notation: Notation) -> float:
        time = values.as_float(moments.elapsed(cell, notation, start) / HOUR)
        is_date = values.seconds_if_duration(cell, notation) is None
        if is_date and column in ("due", "deadline", "to") and lacks_time(cell, notation):
            row.table.log.warning(
                f"{row.table.grid.source}, column {column!r}",
                "a date without a time means 00:00, when that day begins; add a time, "
                "such as 17:00, to include the day",
            )
        if (
            _DATE_SERIALS[0] < time < _DATE_SERIALS[1]
            and values.spoken(cell)[-1].isdigit()
            and not is_date
        ):
            lost = f"{shown(cell)} looks like a date that has lost its format"
            if start:
                raise InputError(f"{lost}; format it as a date, or add h if it counts hours")
            row.warning(column, f"{lost}, but is read as hours; format it as a date if it is one")
        if is_date and abs(time) > _FAR_HOURS:
            far = f"{shown(cell)} is {abs(time) / 24:.0f} days from the start"
            row.warning(column, f"{far}; check its year")
        if is_date and column == "release":
            time = max(time, 0)  # the sample is there already
        return checked_time("a time in hours", time, signed=column != "release")

    return row.get(column, parse)


def lacks_time(cell: Cell, notation: Notation) -> bool:
    if isinstance(cell, date):
        return not isinstance(cell, datetime)
    return ":" not in str(cell) and not any(
        isinstance(reading, datetime) for reading in dates.readings(cell, notation)
    )
