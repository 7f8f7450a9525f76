"""Local times in a zone."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import InputError, Instance, Job, Operation
from drfjssp_pymoo.io import parse_time
from drfjssp_pymoo.io.spreadsheet.moments import elapsed, in_zone, seconds_since
from drfjssp_pymoo.io.spreadsheet.values import Notation
from tests.io.files import START

BERLIN = ZoneInfo("Europe/Berlin")  # in 2027: forward on 28 March, back on 31 October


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
