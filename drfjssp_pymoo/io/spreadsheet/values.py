"""What a cell means: labels, numbers, durations and ranges, as people type them."""

import math
import re
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from functools import lru_cache

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet.csv_files import decimal_text
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Formatted, Measured
from drfjssp_pymoo.model.spans import Span

HOUR = 3600
DAY = 24 * HOUR
SECONDS_IN = {
    name: seconds
    for seconds, names in {
        1: "s sec secs second seconds",
        60: "m min mins minute minutes",
        HOUR: "h hr hrs hour hours",
        DAY: "d day days",
        7 * DAY: "wk week weeks",
    }.items()
    for name in names.split()
}
UNIT_WORDS = SECONDS_IN | {
    name: seconds
    for seconds, names in {
        1: "sek sekunde sekunden seconde secondes seg segundo segundos сек 秒 초",
        60: "mn minuten minuto minutos minuti мин 分 分钟 分鐘 분",
        HOUR: "std stunde stunden uhr heure heures hora horas ore uur ч час 時間 小时 小時 시간",
        DAY: "tag tage jour jours día días dia dias giorno giorni dag dagen дн 日 天 일",
    }.items()
    for name in names.split()
}
"""The seconds in each unit that may follow a number. Headings take others only in brackets."""
MINUTES_AND_SECONDS = re.compile(r"m+[:_ ]ss|min:sec")
DASHES = "-~\u2010\u2011\u2012\u2013\u2014\u2015\u2212\ufe58\ufe63\uff0d"
RANGE_MARK = re.compile(rf"[{DASHES}]+|\bto\b|\.\.+|\u2026", re.IGNORECASE)

_FULL_WIDTH = {code + 0xFEE0: code for code in range(0x21, 0x7F)}  # as East Asian keyboards type
_LONGEST_NUMBER = 80  # characters; bounds the work of the patterns below
_DECIMAL = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\2\d{3})*)(?!\2)([.,]\d+)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_AMOUNT = re.compile(r"([\d.,][\d., ]*)([^\W\d_]+)\.?,? ?")
_YES = {"yes", "y", "true", "1", "x", "ja", "wahr", "oui", "vrai", "sim", "si", "sí", "\u2713"}
_NO = {"no", "n", "false", "0", "nein", "falsch", "non", "faux", "não"}


@dataclass(frozen=True)
class Notation:
    """How a column writes its values.

    Attributes:
        unit: The seconds that a plain number counts.
        percent: Plain numbers are shares of the duration.
        decimal_marks: Those that certainly are not thousands separators, as in 1,250.
        day_first: The order in 03/04/2027, if the header states it.
        has_no_hours: 45:00 is minutes and seconds.
    """

    unit: int = HOUR
    percent: bool = False
    decimal_marks: str = "."
    day_first: bool | None = None
    has_no_hours: bool = False


def spoken(cell: Cell) -> str:
    """Return a cell as lower-case text with single spaces."""
    text = decimal_text(cell) if isinstance(cell, float) else str(cell)
    return " ".join(text.translate(_FULL_WIDTH).casefold().split())


def label(cell: Cell) -> str:
    """Return a name. A number is one too, but a date is not."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, float):
        return cell.text if isinstance(cell, Formatted) else decimal_text(cell)
    raise _turned_into_date("name", cell)


def labels(cell: Cell) -> tuple[str, ...]:
    """Return the names in A|B|C."""
    return tuple(filter(None, map(str.strip, label(cell).split("|"))))


def is_unit(cell: Cell) -> bool:
    """Whether a cell holds only a unit of time, like `min` or `[h]`."""
    return spoken(cell).strip("()[].") in SECONDS_IN


def yes_or_no(cell: Cell) -> bool:
    """Return the truth of yes, no, x, TRUE and the like."""
    if spoken(cell) not in _YES | _NO:
        raise InputError(f"{shown(cell)} is neither yes nor no; write one of them")
    return spoken(cell) in _YES


def as_float(value: Fraction) -> float:
    """Return the nearest float, or infinity, which the model then refuses by name."""
    try:
        return float(value)
    except OverflowError:
        return math.inf


def rate(cell: Cell, notation: Notation) -> float:
    """Return a weight, a cost or a power."""
    value = _number(cell.strip("$€£ \xa0") if isinstance(cell, str) else cell, notation)
    if value is None:
        raise InputError(f"{shown(cell)} is not a number; write one such as 2.5")
    return as_float(value)


def _number(cell: Cell, notation: Notation) -> Fraction | None:
    if isinstance(cell, float):
        return Fraction(repr(cell)) if math.isfinite(cell) else None
    text = spoken(cell).replace("\u2212", "-")
    if len(text) > _LONGEST_NUMBER:
        return None
    if (doubtful := _MAYBE_THOUSANDS.fullmatch(text)) and doubtful[1] not in notation.decimal_marks:
        whole, decimal = text.replace(doubtful[1], ""), text.replace(",", ".") + "0"
        raise InputError(f"{text!r} may have decimals or thousands; write {decimal} or {whole}")
    if _DECIMAL.fullmatch(text):
        return Fraction(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return Fraction(grouped[1].replace(grouped[2], "") + (grouped[3] or "").replace(",", "."))
    return None


def seconds(cell: Cell, notation: Notation) -> Fraction:
    """Return a duration in seconds, exactly."""
    if isinstance(cell, date):
        raise _turned_into_date("duration", cell)
    value = seconds_if_duration(cell, notation)
    if value is None:
        remedy = "write it like 0.75, 45 min or 1:15"
        if isinstance(cell, Measured):
            remedy = "its number format shows no known unit, so make that min, h or days"
        raise InputError(f"{shown(cell)} is not a duration; {remedy}")
    return value


@lru_cache(maxsize=4096)  # tables repeat their values, and exact arithmetic is slow
def seconds_if_duration(cell: Cell, notation: Notation) -> Fraction | None:
    """Return a duration in seconds, or None if the cell is no duration."""
    if isinstance(cell, Measured):
        return cell.seconds
    if isinstance(cell, timedelta):
        if notation.has_no_hours and cell >= timedelta(hours=1) and not cell.seconds % 60:
            hours = f"the spreadsheet holds this as {cell / timedelta(hours=1):g} hours"
            raise InputError(f"{hours}; if minutes were meant, type it as a plain number of them")
        return Fraction(cell // timedelta(milliseconds=1), 1000)
    if (plain := _number(cell, notation)) is not None:
        return plain * notation.unit
    text = spoken(cell)
    if len(text) > _LONGEST_NUMBER:
        return None
    if clock := _CLOCK.fullmatch(text.removesuffix("h").rstrip()):
        hours, minutes, rest = clock.groups()
        if rest is None and notation.has_no_hours and not text.endswith("h"):
            return Fraction(int(hours) * 60 + int(minutes))
        if rest is None and notation.unit < HOUR and not text.endswith("h"):
            raise InputError(
                f"{text!r} may be hours or minutes here; write {text}:00 or 0:{hours:0>2}:{minutes}"
                ", or put (mm:ss) in the header"
            )
        return int(hours) * HOUR + int(minutes) * 60 + Fraction((rest or "0").replace(",", "."))
    return _sum_of_amounts(text.removeprefix("pt"), notation)


def _sum_of_amounts(text: str, notation: Notation) -> Fraction | None:
    """Read 45 min, 1 h 30 min or 1h30."""
    total, position, unit = Fraction(0), 0, None
    while amount := _AMOUNT.match(text, position):
        value, unit = _number(amount[1], notation), UNIT_WORDS.get(amount[2])
        if value is None or unit is None:
            return None
        total, position = total + value * unit, amount.end()
    rest = text[position:]
    if unit == HOUR and re.fullmatch(r"[0-5]\d", rest):
        return total + int(rest) * 60
    return total if unit and not rest else None


@lru_cache(maxsize=4096)
def attendance(cell: Cell, notation: Notation, duration: Fraction | int) -> tuple[Span, ...]:
    """Return the interventions in hours. `duration` is in seconds."""
    if isinstance(cell, date | timedelta) or _looks_like_date(spoken(cell)):
        raise _turned_into_date("range", cell)
    spans = []
    for part in filter(None, map(spoken, re.split(r"[|;\n]|,\s", label(cell)))):
        ends = [end.strip() for end in RANGE_MARK.split(part)]
        if len(ends) != 2 or not all(ends) or len(part) > _LONGEST_NUMBER:
            raise InputError(
                f"{shown(part)} is not a range; write from-to, like 0-0.5|3.5-4, 0-15 min or "
                "0-5%|90-100%, in a cell formatted as Text"
            )
        first, last = ends
        shared_unit = re.fullmatch(r"[\d.,]+ ?(%|[a-z]+)\.?", last)
        if shared_unit and _DECIMAL.fullmatch(first):
            first += shared_unit[1]
        start, end = (as_float(_offset(end, notation, duration) / HOUR) for end in (first, last))
        spans.append((start, end))
    return tuple(spans)


def _offset(text: str, notation: Notation, duration: Fraction | int) -> Fraction:
    is_share = notation.percent or text.endswith("%")
    share = _number(text.removesuffix("%"), notation) if is_share else None
    return seconds(text, notation) if share is None else share * duration / 100


def _looks_like_date(text: str) -> bool:
    """Whether text is what a spreadsheet saves after it took 1-2 for a date."""
    month = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
    return bool(re.match(rf"\d\d?[-. ]+{month}|{month}[-. ]+\d|\d+([-/.])\d\d?\3\d+( |$)", text))


def _turned_into_date(what: str, cell: Cell) -> InputError:
    return InputError(
        f"the spreadsheet has turned this {what} into a date or time ({shown(cell)}); "
        "format the cell as Text and type it again"
    )
