"""The lab tables `shifts` and `downtime`."""

import re
from collections import defaultdict
from datetime import date, datetime, time, timedelta
from fractions import Fraction

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.resources import ResourceDraft, Resources, kind_of, stated_kind
from drfjssp_pymoo.io.limits import require_at_most
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import dates, moments, values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Weekday
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row, carried, name
from drfjssp_pymoo.io.spreadsheet.values import DAY, HOUR, Notation
from drfjssp_pymoo.model.spans import Span

DAY_OFF = "off"
_DAY_OFF = NOTHING | {DAY_OFF, "free", "closed", "holiday", "leave", "vacation", "sick", "absent"}
_LONGEST_NIGHT = 13 * HOUR
_MAX_DATES = 366  # in one cell
_BETWEEN_DATES = re.compile(r"[|;\n]|(?<=\d),(?= ?\d+[-./]\d+[-./]\d)")  # not in 'Mar 1, 2027'
_DATE_RANGE = re.compile(r" (?:to|[-\u2013\u2014]) |\.\.+|\u2026", re.IGNORECASE)


def read_shifts(table: InputTable, resources: Resources, start: datetime | None) -> None:
    if "worker" in table and "resource" in table:
        table.leave_unread("resource", "'worker' is there too; one column names all")
    column = "worker" if "worker" in table else "resource"
    rows = carried(table.rows(), column)
    table.keep_if_ours("kind", rows, kind_of)
    if "days" in table:
        table.keep_if_ours("date", rows, _dates)
    days_off: dict[ResourceDraft, list[Span]] = defaultdict(list)
    count = 0
    for row in rows:
        found = resources.find(row, column, stated_kind(row), default="worker")
        if tools := [draft for draft in found if draft.kind == "tool"]:
            if tools == found:
                row.error(column, "a tool has no shifts; give it downtime instead")
            found = [draft for draft in found if draft not in tools]
        if "days" not in table and "date" not in table:
            spans = _shift_between_moments(row, start)
            require_at_most("shifts", count := count + len(found))
            for draft in found:
                draft.dated_shifts += spans
            continue
        when = "date" if "date" in row.cells or "days" not in table else "days"
        if when == "days" and isinstance(day := row.cells.get(when), Weekday):
            row.error(
                when,
                f"the cell shows {day:%A} but holds the date {day}; for every week, type the day "
                "as text, and for that date alone, show the date or name the column 'date'",
            )
            continue
        is_dated = when == "date" or _has_dates(row)
        spans = _dated_shifts(row, when, start) if is_dated else _weekly_shifts(row)
        require_at_most("shifts", count := count + len(found) * len(spans))
        for draft in found:
            dated = days_off[draft] if _is_day_off(row) else draft.dated_shifts
            (dated if is_dated else draft.shifts).extend(spans)
    for draft, spans in days_off.items():
        if draft.has_shifts:
            draft.dated_shifts += [(begin, begin) for begin, _ in spans]
        else:  # with no shifts to replace, it is there at all other times
            draft.downtime += spans


def _shift_between_moments(row: Row, start: datetime | None) -> list[Span]:
    def dated(cell: Cell, notation: Notation) -> float:
        if not any(isinstance(found, datetime) for found in dates.readings(cell, notation)):
            raise InputError(f"{shown(cell)} needs a date and a time; {dates.EXAMPLE}")
        return float(moments.elapsed(cell, notation, start) / HOUR)

    begin, end = (row.need(column, dated) for column in ("from", "to"))
    if begin is None or end is None:
        return []
    if end <= begin:
        row.error("to", "the shift does not end after it starts; correct 'from' or 'to'")
    return [(begin, end)]


def _is_day_off(row: Row) -> bool:
    return all(values.spoken(row.cells.get(end, DAY_OFF)) in _DAY_OFF for end in ("from", "to"))


def _dated_shifts(row: Row, column: str, start: datetime | None) -> list[Span]:
    """Return a row's shifts or, of days off, the whole days."""
    if not (days := row.need(column, _dates)):
        return []
    if start is None:
        dated = f"{shown(row.cells[column])} is a date"
        row.error(column, f"{dated}, which needs the date of time 0; give --start")
        return []
    hours = (Fraction(0), Fraction(DAY)) if _is_day_off(row) else _hours(row)
    return [_dated_span(day, *hours, start) for day in days] if hours else []


def _has_dates(row: Row) -> bool:
    return isinstance(row.cells.get("days"), date) or bool(re.search(r"\d\D+\d", row.text("days")))


def _weekly_shifts(row: Row) -> list[Span]:
    days, hours = row.need("days", lambda cell, _: dates.weekdays(cell)), _hours(row)
    if not days or not hours:
        return []
    begin, length = hours
    starts = ((day * DAY + begin) % (7 * DAY) for day in days)
    return [(float(at / HOUR), float((at + length) / HOUR)) for at in starts]


def _hours(row: Row) -> tuple[Fraction, Fraction] | None:
    """Return the seconds from midnight to a shift's start, and its length on the clock."""
    begin, end = (row.need(column, dates.time_of_day) for column in ("from", "to"))
    if begin is None or end is None:
        return None
    length = (end - begin) % DAY or Fraction(DAY)  # it may run past midnight
    if 0 < end < begin and end < 12 * HOUR and length > _LONGEST_NIGHT:
        row.warning(
            "to",
            f"this shift runs past midnight and lasts {float(length / HOUR):g} hours; "
            "if it ends in the afternoon, write it like 15:30",
        )
    return begin, length


def _dates(cell: Cell, notation: Notation) -> list[date]:
    """Return the days of a date, of several with | between them, or of 'first to last'."""
    if not isinstance(cell, str):
        return [_date(cell, notation)]
    days: list[date] = []
    for part in filter(str.strip, _BETWEEN_DATES.split(cell)):
        first, *others = (_date(end, notation) for end in _DATE_RANGE.split(part, maxsplit=1))
        count = (others[0] - first).days + 1 if others else 1
        if not 1 <= count <= _MAX_DATES - len(days):
            span = f"from 1 to {_MAX_DATES} days"
            raise InputError(f"{shown(cell)} must cover {span}; check its order and its years")
        days += [first + timedelta(days=offset) for offset in range(count)]
    return days


def _date(cell: Cell, notation: Notation) -> date:
    found = dates.date_time(cell, notation)
    if found is None or dates.as_datetime(found).time() != time() or not 1904 < found.year < 9999:
        raise InputError(
            f"{shown(cell)} is not a date; write it like 2027-03-02, or days like Mon-Fri"
        )
    return dates.as_datetime(found).date()


def _dated_span(day: date, begin: Fraction, length: Fraction, start: datetime) -> Span:
    clocks = (dates.as_datetime(day) + timedelta(seconds=float(s)) for s in (begin, begin + length))
    first, last = (float(moments.seconds_since(start, clock) / HOUR) for clock in clocks)
    return first, max(first, last)


def read_downtime(table: InputTable, resources: Resources, start: datetime | None) -> None:
    count = 0
    for row in carried(table.rows(), "resource"):
        found = resources.find(row, "resource", stated_kind(row))
        require_at_most("downtimes", count := count + len(found))
        for column in sorted({"from", "to"} - row.cells.keys()):
            row.need(column, name)
        begin, end = (fields.moment(row, column, start) for column in ("from", "to"))
        if begin is None or end is None:
            continue
        if end < begin:
            row.error("to", "the downtime ends before it starts; correct 'from' or 'to'")
        elif end == begin:
            row.warning("to", "the downtime ends as it starts, so it blocks nothing; extend it")
        for draft in found:
            draft.downtime.append((begin, end))
