"""A day in the incubator across the change to summer time."""

import csv
from pathlib import Path

import pytest

LAB = """\
job,operation,duration,machines,release
S1,Incubate,24,Oven,2027-03-27 08:00
S2,Read,1,Reader,2027-03-29 08:00
"""
CLOCK = "--start 2027-03-27 --timezone Europe/Berlin"


@pytest.fixture(autouse=True)
def _lab(_scratch_folder):
    Path("lab.csv").write_text(LAB, encoding="utf-8")


def times(folder):
    with Path(folder, "schedule.csv").open(encoding="utf-8", newline="") as file:
        return {row["job"]: (row["start"], row["end_time"]) for row in csv.DictReader(file)}


def test_durations_are_real_and_the_zone_is_inherited(drfjssp):
    expected = {"S1": ("8", "2027-03-28 09:00:00"), "S2": ("55", "2027-03-29 09:00:00")}
    assert drfjssp(f"solve lab.csv {CLOCK} --method m-last --out plan").status == 0
    assert times("plan") == expected
    for name in ("schedule.csv", "schedule.xlsx", "result.json"):
        checked = drfjssp(f"check lab.csv plan/{name}")
        assert checked.status == 0
        assert "Using --timezone Europe/Berlin" in checked.err
    again = "replan lab.csv plan/schedule.csv --generations 1 --out new --now"
    assert drfjssp(again, "2027-03-28 12:00").status == 0
    assert times("new") == expected


def test_convert_keeps_the_zone(drfjssp):
    assert drfjssp(f"convert lab.csv lab.json {CLOCK}").status == 0
    assert "Europe/Berlin" in Path("lab.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        ("--start 2027-03-27 --timezone Berlin", "unknown time zone 'Berlin'"),
        ("--timezone Europe/Berlin", "give --start"),
        ("--start 2027-03-28T02:30 --timezone Europe/Berlin", "does not exist in Europe/Berlin"),
        ("--start 27-03-01", "write 2027-03-01 or 2001-03-27"),
    ],
)
def test_a_doubtful_clock_is_refused(drfjssp, flags, expected):
    refused = drfjssp(f"solve lab.csv {flags}")
    assert refused.status == 2
    assert expected in refused.err
