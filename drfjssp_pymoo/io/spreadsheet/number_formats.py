"""What a workbook's stored number means, given the format that shows it.

A cell means what it shows. 0.0625 is an hour and a half under `h:mm`, and 45 is 45 minutes under
`0 "min"`. ECMA-376 part 1 lists the built-in formats in 18.8.30 and the codes in 18.8.31.
"""

import math
import operator
import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import from_excel

from drfjssp_pymoo.io.spreadsheet.sheet import Cell, Formatted, Measured, Unreadable, Weekday
from drfjssp_pymoo.io.spreadsheet.values import (
    DAY,
    HOUR,
    UNIT_WORDS,
    Notation,
    seconds_if_duration,
    spoken,
)

GENERAL = "General"
_DATE, _DATE_AND_TIME, _TIME, _ELAPSED = "yyyy-mm-dd", "yyyy-mm-dd h:mm", "h:mm", "[h]:mm"
BUILT_IN_CODES = {
    **BUILTIN_FORMATS,
    # Chinese, Japanese and Korean. 34, 35, 55 and 56 are times in the first and dates in the
    # others, which their size tells apart.
    **dict.fromkeys((*range(27, 32), 36, *range(50, 59)), _DATE),
    **dict.fromkeys((32, 33, 34, 35, 55, 56), _TIME),
    # Thai. Below 1 a number has no date.
    **dict.fromkeys((71, 72, 73, 74, 81), f"[<1]{_TIME};{_DATE}"),
    **dict.fromkeys((75, 76, 78), _TIME),
    77: f"[<1]{_TIME};{_DATE_AND_TIME}",
    79: _ELAPSED,
    80: "mm:ss.0",
}
"""By number, the formats that a workbook uses without defining them, or ones of equal meaning."""

_LONGEST_CODE = 255  # as in Excel
_LONGEST_TIME = 10_000  # days; a larger number is a date whose format hides the day
_NOISE_SECONDS = 0.05  # what a time loses when its share of a day is stored to six decimals
_TOKEN = re.compile(
    r'"(?P<quoted>[^"]*)"?|\\(?P<escaped>.)|\[\$(?P<currency>[^\]-]*)[^\]]*\]'
    r"|\[(?P<comparison><=|>=|<>|[<=>]) *(?P<limit>-?\d+(?:\.\d*)?(?:e[+-]?\d+)?|-?\.\d+) *\]"
    r"|(?P<code>general|\[(?:h+|m+|s+)\]|(?<=[0#?.])e[+-]|[^\[_*])"
    r"|[_*].?|\[[^\]]*\]?",  # padding and colours
    re.IGNORECASE | re.DOTALL,
)
_THAI_CODES = str.maketrans("วดปชนท", "dmyhms")
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_FRACTION = re.compile(r'(?:[#0?]+(?:\\? |" "))?[#?][#0?]*/[#?\d]+')  # shown for a plain number
_DIGITS = ("0", "#", "?", "general")
_WORD = re.compile(r"[^\W\d_]+")
_MEANINGFUL = re.compile(r"[^\W_]|[:'\"\u2032\u2033]")  # unlike a currency sign or a bracket

_DECIMALS = r"\d{1,12}(?:[.,]\d+)?"
_ISO_DURATION = re.compile(
    rf"(?P<sign>-?)P(?:0+Y)?(?:0+M)?(?:({_DECIMALS})D)?"
    rf"(?:T(?:({_DECIMALS})H)?(?:({_DECIMALS})M)?(?:({_DECIMALS})S)?)?"
)
_ISO_MOMENT = re.compile(
    r"(?P<date>\d{4}-\d\d-\d\d)?[T ]?(?:(\d\d):(\d\d)(?::(\d\d(?:[.,]\d+)?))?)?Z?"
)


class _UnitText(NamedTuple):
    """What a format shows before, between and after the digits of the number x 10^`exponent`."""

    before: str
    between: list[str]
    after: str
    exponent: int


@dataclass
class _Section:
    """One of a format's sections, which semicolons divide.

    Attributes:
        tokens: In order, each with whether it is a code; the others are shown as they are.
        condition: A comparison and its limit, if the section is only for such numbers.
    """

    tokens: list[tuple[str, bool]]
    condition: tuple[str, float] | None = None

    @cached_property
    def codes(self) -> str:
        return "".join(text.lower() for text, is_code in self.tokens if is_code)

    @cached_property
    def shows_digits(self) -> bool:
        """Whether it shows a plain number. The zeros of `ss.00` belong to a time."""
        return bool(re.search(r"[0#?]|general", re.sub(r"(?<=[s\]])[.,]0+", "", self.codes)))

    @cached_property
    def shows_clock(self) -> bool:
        return not self.shows_digits and bool(re.search(r"[hs]|\[m", self.codes))

    @cached_property
    def shows_date(self) -> bool:
        """Whether it shows a day of the calendar. The `d` of `d h:mm` only counts days."""
        if self.shows_digits:
            return False
        if not self.shows_clock:
            return bool(re.search("[dmye]|aaa", self.codes))
        without_minutes = re.sub(r"h[^a-z]*mm?(?!m)|\[m+|m+[^a-z]*s|am/pm", "", self.codes)
        return bool(re.search("[my]|ddd", without_minutes))

    @cached_property
    def shows_value(self) -> bool:
        return self.shows_digits or self.shows_clock or self.shows_date

    @cached_property
    def literals(self) -> list[str]:
        """The text before, between and after the digits."""
        literals = [""]
        for text, is_code in self.tokens if self.shows_digits else ():
            if is_code and text.lower() in _DIGITS:
                literals.append("")
            elif not (is_code and text.lower() in (".", ",", "%", "e+", "e-")):
                literals[-1] += text
        return literals

    def text(self, value: int) -> str | None:
        """Return what a whole number is shown as, if that has letters or is divided."""
        if len(self.literals) == 1 or re.search(r"[.,%]", self.codes):
            return None
        before, *between, after = self.literals
        if not (_WORD.search(before + after) or "".join(between).strip()):
            return None
        if any(between):
            return (before + _split_digits(value, between) + after).strip()
        return f"{before}{value:0{self.codes.count('0')}}{after}".strip()

    @cached_property
    def unit(self) -> _UnitText | None:
        """The text round the digits, if it may change what they mean."""
        if len(self.literals) == 1:
            return None
        before, *between, after = self.literals
        after += "%" * ("%" in self.codes and not _MEANINGFUL.search(after))
        # A word in front, as in "about 2", is a remark, unless it is a unit, as in "day 2".
        words = set(_WORD.findall(spoken(before)))
        before = before if re.search(r"\d", before) or words & UNIT_WORDS.keys() else ""
        between = between if _MEANINGFUL.search("".join(between)) else []
        if not (before or between or _MEANINGFUL.search(after) or "%" in after):
            return None
        # Each comma after the last digit divides what is shown by a thousand.
        commas = len("".join(re.findall(r"[0#?](,+)[^0#?]*$", self.codes)))
        return _UnitText(before, between, after, 2 * self.codes.count("%") - 3 * commas)


class NumberFormat:
    """A format code, such as `[=0]"";[h]:mm`."""

    def __init__(self, code: str) -> None:
        self._code = code[:_LONGEST_CODE]

    def number_cell(self, value: float, epoch: datetime) -> Cell:
        """Return the cell of a stored number. `epoch` is the day that dates count from."""
        section = self._section(value)
        if section.shows_clock or section.shows_date:
            return _time_cell(value, section, epoch)
        value = _without_noise(value)
        if re.fullmatch("00+", self._code) and value.is_integer():
            return f"{int(value):0{len(self._code)}}"  # 7, shown as 007
        if section.unit and value != 0 and math.isfinite(value):
            measured = _measured(value, section.unit)
            if measured.seconds is None and value > 0 and value.is_integer():
                measured.text = section.text(int(value)) or measured.text
            return measured
        text = section.text(int(value)) if value >= 0 and value.is_integer() else None
        return value if text is None else Formatted(value, text)

    def iso_cell(self, text: str, epoch: datetime) -> Cell:
        """Return the cell of a date, a time or a duration that is stored in ISO 8601."""
        try:
            days, plain_code = _iso_days(text, epoch)
        except ValueError:
            return text  # it is then judged as if it had been typed
        section = self._section(days)
        if plain_code in (_TIME, _ELAPSED) or not (section.shows_clock or section.shows_date):
            section = NumberFormat(plain_code)._section(days)
        elif text.startswith("1899-12-31") and "[" not in section.codes:
            days %= 1  # some programs put a time of day on this day, and not on the epoch
        return _time_cell(days, section, epoch)

    @cached_property
    def _sections(self) -> list[_Section]:
        """The sections for numbers: at most three, since the one with `@` is for text."""
        sections = [_Section([])]
        for token in _TOKEN.finditer(_FRACTION.sub("0", self._code).translate(_THAI_CODES)):
            if token["code"] == ";":
                sections.append(_Section([]))
            elif token["comparison"]:
                sections[-1].condition = token["comparison"], float(token["limit"])
            elif text := token["code"] or token["quoted"] or token["escaped"] or token["currency"]:
                sections[-1].tokens.append((text, token["code"] is not None))
        return [each for each in sections[:3] if "@" not in each.codes] or [_Section([])]

    def _section(self, value: float) -> _Section:
        """Return the value's section or, if that one hides it, the first that would show it."""
        if len(sections := self._sections) == 1:
            return sections[0]
        implied = [(">" if len(sections) == 3 else ">=", 0.0), ("<", 0.0)]
        chosen = sections[-1]
        for section, default in zip(sections[:-1], implied, strict=False):
            comparison, limit = section.condition or default
            if _COMPARISONS[comparison](value, limit):
                chosen = section
                break
        return next((section for section in (chosen, *sections) if section.shows_value), chosen)


def _time_cell(days: float, section: _Section, epoch: datetime) -> Cell:
    """Return a duration, a date or a date-time."""
    try:
        seconds = round(days * DAY, 3)
        if abs(seconds - round(seconds)) < _NOISE_SECONDS and ".0" not in section.codes:
            seconds = round(seconds)
        if not section.shows_date and days < _LONGEST_TIME:
            return timedelta(seconds=seconds)
        moment = from_excel(seconds / DAY, epoch)
    except (OverflowError, ValueError):
        return Unreadable(f"{days:g} is formatted as a date but is none; format it as a number")
    if not isinstance(moment, datetime):  # less than a day
        moment = datetime.combine(epoch, moment)
    if section.shows_clock or moment.time() != time():
        return moment
    is_weekday = re.fullmatch(r"\W*(d{3,}|a{3,})\W*", section.codes)
    return (Weekday if is_weekday else date)(moment.year, moment.month, moment.day)


def _iso_days(text: str, epoch: datetime) -> tuple[float, str]:
    """Return the days that ISO 8601 text counts, and a format for it. Raises ValueError."""
    if text[-1] in "DHMS" and (duration := _ISO_DURATION.fullmatch(text)):
        sign, *amounts = duration.groups()
        return (-1 if sign else 1) * _days_in(*amounts), _ELAPSED
    if not (moment := _ISO_MOMENT.fullmatch(text)) or not any(moment.groups()):
        raise ValueError(text)
    day, *clock = moment.groups()
    days = _days_in(None, *clock)
    if day is None:
        return days, _TIME
    return days + (datetime.fromisoformat(day) - epoch).days, _DATE_AND_TIME if clock[0] else _DATE


def _days_in(*amounts: str | None) -> float:
    """Add up days, hours, minutes and seconds."""
    numbers = (float((amount or "0").replace(",", ".")) for amount in amounts)
    return sum(map(operator.mul, numbers, (DAY, HOUR, 60, 1))) / DAY


def _without_noise(value: float) -> float:
    """Return 0.3 for 0.30000000000000004: spreadsheets show no more than 15 digits."""
    shown = float(f"{value:.15g}")
    return shown if shown == float(f"{value:.12g}") else value


def _measured(value: float, unit: _UnitText) -> Measured:
    """Return a number with the text that shows it, and with that text's duration."""
    size = Decimal(repr(abs(value))).scaleb(unit.exponent).normalize()
    digits = _split_digits(round(size), unit.between) if unit.between else f"{size:f}"
    text = unit.before + digits + unit.after
    # What follows the unit, as in "2 h/lot" or "2 day(s)", does not change it.
    amount = None if unit.between else re.match(rf"([\d.]+)[ (\[]*({_WORD.pattern})", text)
    seconds = seconds_if_duration(f"{amount[1]} {amount[2]}" if amount else text, Notation())
    if value < 0:
        text, seconds = f"-{text}", seconds and -seconds
    return Measured(value, text.strip(), seconds)


def _split_digits(number: int, between: list[str]) -> str:
    """Return a number with text between its last digits: 830 as 08:30."""
    digits = f"{number:0{len(between) + 1}}"
    head, tail = digits[: -len(between)], digits[-len(between) :]
    return head + "".join(map(operator.add, between, tail))
