"""The checked values of the lab tables' cells, in hours."""

from datetime import date, datetime
from fractions import Fraction

from drfjssp_pymoo.errors import InputError, number
from drfjssp_pymoo.io.faults import shown
from drfjssp_pymoo.io.spreadsheet import dates, values
from drfjssp_pymoo.io.spreadsheet.header import Row
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import HOUR, Notation
from drfjssp_pymoo.model.fields import time as checked_time
from drfjssp_pymoo.model.limits import MAX_RATE

_DATE_SERIALS = (40_000, 60_000)  # 2009 to 2064, as a spreadsheet counts days
_FAR_HOURS = 330 * 24  # a date of this month, with the wrong year


def duration(cell: Cell, notation: Notation) -> Fraction:
    """Return a duration in seconds: exact, since interventions may be shares of it."""
    seconds = values.seconds(cell, notation)
    checked_time("a duration in hours", values.as_float(seconds / HOUR))
    return seconds


def rate(cell: Cell, notation: Notation) -> float:
    return number("the value", values.rate(cell, notation), 0, MAX_RATE)


def moment(row: Row, column: str, start: datetime | None) -> float | None:
    """Return the hours from time 0 to a release, a due date or an end of a downtime."""

    def parse(cell: Cell, notation: Notation) -> float:
        hours = values.as_float(dates.elapsed(cell, notation, start) / HOUR)
        is_date = values.seconds_if_duration(cell, notation) is None
        if is_date and column in ("due", "to") and type(dates.date_time(cell, notation)) is date:
            row.table.log.doubt(
                f"{row.table.grid.source}, column {column!r}",
                "a date without a time means 00:00, when that day begins; add a time, "
                "such as 17:00, to include the day",
            )
        if (
            _DATE_SERIALS[0] < hours < _DATE_SERIALS[1]
            and values.spoken(cell)[-1].isdigit()
            and not is_date
        ):
            lost = f"{shown(cell)} looks like a date that has lost its format"
            if start:
                raise InputError(f"{lost}; format it as a date, or add h if it counts hours")
            row.doubt(column, f"{lost}, but is read as hours; format it as a date if it is one")
        if is_date and abs(hours) > _FAR_HOURS:
            far = f"{shown(cell)} is {abs(hours) / 24:.0f} days from the start"
            row.doubt(column, f"{far}; check its year")
        if is_date and column == "release":
            hours = max(hours, 0)  # the sample is there already
        return checked_time("a time in hours", hours, signed=column != "release")

    return row.get(column, parse)
