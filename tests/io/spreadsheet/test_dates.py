"""Years of two digits."""

from datetime import datetime

import pytest

from drfjssp_pymoo import InputError, read
from drfjssp_pymoo.io import parse_start
from tests.io.files import START, refusal, saved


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
