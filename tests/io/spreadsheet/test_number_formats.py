"""A cell means what it shows."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils.datetime import WINDOWS_EPOCH

from drfjssp_pymoo import read
from drfjssp_pymoo.io.spreadsheet.number_formats import NumberFormat
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from tests.io.files import START, refusal, workbook
from tests.io.spreadsheet.raw_workbooks import STRICT, number, one_operation

WEDNESDAY_NOON = 46449.5  # 60 hours after START


def hours(cell, **options):
    return read(one_operation(cell, **options)).jobs[0].operations[0].duration


def due(cell, **options):
    return read(one_operation(due=cell, **options), start=START).jobs[0].due


@pytest.mark.parametrize(
    ("code", "value", "expected"),
    [
        ('0" min"', 45, 0.75),
        ('0" min"', 45.6, 0.76),
        (r"0\ \m\i\n", 45, 0.75),
        ("0 min", 45, 0.75),
        ('General" Minutes"', 45, 0.75),
        ("0 [$min]", 45, 0.75),
        ("0 [$min-409]", 45, 0.75),
        ('[Blue]_(* #,##0.0" mins."_)', 45, 0.75),
        ('# ##0" (min)"', 45, 0.75),
        ('"about "0" min"', 45, 0.75),
        ('0" min";-0" min";"-";@', 45, 0.75),
        ('0" min";-0" min";"-";@', 0, 0),
        ('0" s"', 900, 0.25),
        ('0.0," s"', 900_000, 0.25),
        (r'0\ "days"', 2, 48),
        ('0" day(s)"', 2, 48),
        ('0" Tage"', 2, 48),
        ('0"分"', 45, 0.75),
        ('0.0" Std."', 1.5, 1.5),
        ('0.0" h/lot"', 1.5, 1.5),
        ('# ?/?" h"', 1.5, 1.5),
        ('[=1]0" day";0" days"', 1, 24),
        ('[<24]0" h";0" min"', 12, 12),
        ('[<24]0" h";0" min"', 30, 0.5),
        ('[=1]"one day";0" days"', 1, 24),
        (r"00\:00", 130, 1.5),
        ('0" h "00" min"', 130, 1.5),
        ('0":00"', 2, 2),
        ('"0:"00', 45, 0.75),
        *((code, 1.5, 1.5) for code in ("0.00", "0.0E+00", "@", ";;;", '"about "0.0', 4, 44, 60)),
        *((code, 1.5, 1.5) for code in ("#,##0.00 [$€-407]", "[Red]0.0;(0.0)", "0.00;[h]:mm")),
    ],
)
def test_a_unit_in_the_format(code, value, expected):
    assert hours(number(value), code=code) == expected


@pytest.mark.parametrize(
    ("code", "shown"),
    [('0" shifts"', "2 shifts"), ('0" working days"', "2 working days"), ('"Day "0', "Day 2")],
)
def test_an_unknown_unit_is_not_taken_for_hours(code, shown):
    message = refusal(one_operation(number(2), code=code))
    assert f"cell B2 (duration): '{shown}' is not a duration; its number format" in message


def test_a_unit_in_the_format_outweighs_the_header_and_leaves_rates_alone():
    def formats(book):
        codes = {"B2": '0" h"', "B3": '0" days"', "D2": '0" points"'}
        for address, code in codes.items():
            book.active[address].number_format = code

    rows = [["job", "Duration (min)", "machines", "weight"], [7, 3, "M", 5]]
    (job,) = read(workbook(formats, operations=[*rows, [7, 3, "M"], [7, 3, "M"]])).jobs
    assert job.weight == 5
    assert [operation.duration for operation in job.operations] == [3, 72, 0.05]


def test_a_unit_in_the_format_of_a_due_date():
    assert [due(number(days), code='0" days"') for days in (2, -2)] == [48, -48]


@pytest.mark.parametrize(
    "code",
    [
        *(18, 19, 20, 21, 45, 46, 47, *range(32, 36), 55, 56, *range(71, 82)),
        *('[=0]"";[h]:mm', '[=0]"-";h:mm;@', '[<0]"late";[=0]"now";[h]:mm', ";[h]:mm"),
        *("[>=1]0.0;h:mm", '[<0.04][m]" min";h" h "mm" min"', '[=0]"a;b";[Red][mm]:ss'),
        *("[$-F400]h:mm:ss AM/PM", "[$-x-systime]h:mm", "[ss]", 'd" days "h:mm', "ช:นน"),
    ],
)
def test_a_time_format(code):
    assert hours(number(0.0625), code=code) == 1.5


@pytest.mark.parametrize(
    "code",
    [14, 22, 31, 34, 35, 55, 71, 74, 77, 81, '[=0]"";yyyy-mm-dd hh:mm', "d/m h:mm", "mmm", "ddd"],
)
def test_a_date_format(code):
    assert due(number(WEDNESDAY_NOON), code=code) == 60


@pytest.mark.parametrize("code", [14, 71, "d/m h:mm"])
def test_a_date_is_no_duration(code):
    assert "turned this duration into a date" in refusal(one_operation(number(2), code=code))


@pytest.mark.parametrize(
    ("stored", "code", "expected"),
    [
        ("PT36H0M0.000S", 46, 36),
        ("P1DT12H", 0, 36),
        ("P0Y0M0DT0H45M", 20, 0.75),
        ("PT0.75H", 46, 0.75),
        ("PT7H59M59.99999999999998S", 46, 8),
        ("07:59:59.99999999999998", 20, 8),
        ("08:00:00.00000000000002", 0, 8),
        ("23:59:59.9999999", 20, 24),
        ("T01:30", 20, 1.5),
        ("1899-12-30T01:30:00", 20, 1.5),
        ("1899-12-31T01:30:00.000Z", 20, 1.5),
        ("1899-12-31T12:00:00", 46, 36),
    ],
)
def test_a_strict_duration(stored, code, expected):
    assert hours(number(stored, 's="1" t="d"'), code=code, flavour=STRICT) == expected


@pytest.mark.parametrize("code", [0, 14, 20, 22])
@pytest.mark.parametrize("stored", ["2027-03-03T12:00:00Z", "2027-03-03T11:59:59.99999997904"])
def test_a_strict_date(stored, code):
    assert due(number(stored, 's="1" t="d"'), code=code, flavour=STRICT) == 60


@pytest.mark.parametrize("stored", ["P1M", "2027-02-30", "soon"])
def test_a_strict_cell_that_is_no_time_is_named(stored):
    assert f"B2 (duration): '{stored}'" in refusal(one_operation(number(stored, 't="d"')))


@pytest.mark.parametrize(
    ("stored", "code", "expected"),
    [(0.333333, 20, 8), (0.33333333333333298, 20, 8), (0.1 + 0.2, 0, 0.3), (1 / 3, 0, 1 / 3)],
)
def test_rounding_noise(stored, code, expected):
    assert hours(number(stored), code=code) == expected


@given(st.integers(0, 10**8))
def test_every_second_is_read_as_itself(seconds):
    stored = float(f"{seconds / 86_400:.15g}")
    assert NumberFormat("[h]:mm").number_cell(stored, WINDOWS_EPOCH) == timedelta(seconds=seconds)
    moment = NumberFormat("yyyy-mm-dd h:mm").number_cell(46447 + stored, WINDOWS_EPOCH)
    assert moment == datetime(2027, 3, 1) + timedelta(seconds=seconds)


PIECES = [*'0#?.,%;:"\\_*[]@ hmsdyeE+-/', "[<1]", "[h]", "[$", "General", '" min"', "AM/PM"]


@given(st.lists(st.sampled_from(PIECES), max_size=200).map("".join), st.floats())
def test_any_code_gives_a_cell(code, value):
    assert isinstance(NumberFormat(code).number_cell(value, WINDOWS_EPOCH), Cell)
