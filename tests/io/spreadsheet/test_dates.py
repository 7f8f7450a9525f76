"""Short years, and local times in a zone."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import InputError, Instance, Job, Operation, read
from drfjssp_pymoo.io import parse_start, parse_time
from drfjssp_pymoo.io.spreadsheet.dates import elapsed, in_zone, seconds_since
from drfjssp_pymoo.io.spreadsheet.values import Notation
from tests.io.files import START, refusal, saved

BERLIN = ZoneInfo("Europe/Berlin")  # in 2027: forward on 28 March, back on 31 October


@pytest.mark.parametrize(
    "text", ["27-03-01", "27-03-01 06:00", "27/03/01", "27.03.01", "27-Mar-01"]
)
def test_a_start_whose_year_may_come_first_is_refused(text):
    with pytest.raises(InputError, match=r"is ambiguous; write 2027-03-01.* or 2001-03-27"):
        parse_start(text)


@pytest.mark.parametrize("text", ["2027-03-13", "13/03/27", "13.03.27", "3/13/27", "13 Mar 27"])
def test_a_start_that_is_clear(text):
    assert parse_start(text) == datetime(2027, 3, 13)


def with_due(text):
    return saved(f"job,duration,machines,due\nJ,1,M,{text} 08:00")


@pytest.mark.parametrize(
    ("text", "day"),
    [("27-03-02", 2), ("27/03/30", 30), ("26-03-27", 26), ("28/03/27", 28), ("27-03-27", 27)],
)
def test_the_start_tells_where_a_short_year_stands(text, day):
    assert read(with_due(text), start=START).jobs[0].due == 24 * (day - 1) + 8


def test_a_short_year_that_may_stand_at_either_end_is_refused():
    assert "2027-03-26 08:00 or 2026-03-27 08:00" in refusal(with_due("27-03-26"), start=START)


def hours(cell, start):
    return elapsed(cell, Notation(), in_zone(datetime.fromisoformat(start), BERLIN)) / 3600


@pytest.mark.parametrize(
    ("start", "cell", "expected"),
    [
        ("2027-03-27 08:00", "2027-03-28 08:00", 23),
        ("2027-03-27 08:00", datetime(2027, 3, 28, 8), 23),
        ("2027-03-27 08:00", "2027-03-29", 39),
        ("2027-03-27 08:00", "1 day", 24),
        ("2027-03-28 08:00", "2027-03-27 08:00", -23),
        ("2027-10-30 08:00", "2027-10-31 08:00", 25),
        ("2027-10-31 00:00", "2027-10-31 02:30+02:00", 2.5),
        ("2027-10-31 00:00", "2027-10-31 02:30+01:00", 3.5),
        ("2027-10-31 00:00", "2027-10-31T01:30:00.000Z", 3.5),
        ("2027-10-31 00:00", "2027-10-30 21:00 -0430", 3.5),
    ],
)
def test_real_hours_to_a_local_time(start, cell, expected):
    assert hours(cell, start) == expected


@pytest.mark.parametrize(
    ("text", "expected"), [("2027-03-28 02:30", "does not exist"), ("2027-10-31 02:30", "twice")]
)
def test_a_time_that_the_clocks_skip_or_repeat_is_refused(text, expected):
    with pytest.raises(InputError, match=rf"{expected} in Europe/Berlin.* {text}\+02:00"):
        hours(text, START)
    with pytest.raises(InputError, match=f"the start {text} .*{expected}"):
        hours("1", text)


def test_a_day_whose_midnight_is_skipped_begins_when_the_clocks_change():
    start = datetime(2027, 9, 4, tzinfo=ZoneInfo("America/Santiago"))
    assert elapsed("2027-09-05", Notation(), start) == 24 * 3600


def test_now_is_a_local_time():
    jobs, start = [Job("J", [Operation(1, ["M"])])], datetime(2027, 3, 27, 8)
    assert parse_time("2027-03-28 08:00", Instance(jobs, start=start, timezone=BERLIN.key)) == 23
    assert parse_time("2027-03-28 08:00", Instance(jobs, start=start)) == 24


@given(st.integers(-400 * 24, 400 * 24), st.sampled_from(["Europe/Berlin", "Australia/Lord_Howe"]))
def test_a_local_time_gives_back_the_real_hours(count, name):
    start = datetime(2027, 3, 1, tzinfo=ZoneInfo(name))
    local = (start.astimezone(UTC) + timedelta(hours=count)).astimezone(start.tzinfo)
    assert seconds_since(start, local.replace(tzinfo=None)) == 3600 * count
    assert elapsed(local.isoformat(), Notation(), start) == 3600 * count
