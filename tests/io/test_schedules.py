"""schedule.csv, as written and as edited by hand; times on the command line."""

import csv
import json
from dataclasses import asdict, replace
from datetime import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import (
    Assignment,
    InputError,
    InputWarning,
    Instance,
    Job,
    Operation,
    Schedule,
    Worker,
    read_schedule,
    write_schedule,
)
from drfjssp_pymoo.io import csv_bytes, parse_start, parse_time, schedule_csv
from tests.io.files import ROOT, saved, workbook

LAB = Instance(
    [
        Job("007", [Operation(1 / 3, "M", "W", name="Mix"), Operation(2, "N")]),
        Job("=1+1", [Operation(1, "M")]),
    ],
    start=datetime(2027, 3, 4, 8),
)
ROWS = [
    Assignment("007", 1, "M", "W", 0, 1 / 3),
    Assignment("007", 2, "N", None, 0.5, 2.5),
    Assignment("=1+1", 1, "M", None, 24, 25),
]
TEXT = """\
job,operation,machine,worker,start,end,name,start_time,end_time
007,1,M,W,0,0.333333333,Mix,2027-03-04 08:00:00,2027-03-04 08:20:00
007,2,N,,0.5,2.5,,2027-03-04 08:30:00,2027-03-04 10:30:00
'=1+1,1,M,,24,25,,2027-03-05 08:00:00,2027-03-05 09:00:00
"""


def test_the_columns():
    assert schedule_csv(Schedule(LAB, ROWS)).decode().splitlines() == [
        line + (",,,,planned" if number else ",batch,attendants,helpers,status")
        for number, line in enumerate(TEXT.splitlines())
    ]
    without_start = schedule_csv(Schedule(replace(LAB, start=None), ROWS))
    assert without_start.startswith(
        b"job,operation,machine,worker,start,end,name,batch,attendants,helpers,status\r\n"
    )


def test_stored_schedule():
    assert read_schedule(ROOT / "tests/stored/schedule-v1.csv", LAB) == ROWS


label_texts = st.text("=+-@'\"\t\r\n ,;|1aä\a", min_size=1, max_size=5).filter(str.strip)


@given(label_texts, st.floats(0, 1e6), st.sampled_from(["h", "s"]))
def test_any_label_and_time_read_back_and_run_no_formula(label, time, unit):
    jobs = [Job(label, [Operation(1, label, label, name=label)])]
    lab = Instance(jobs, unit=unit, start=datetime(2027, 3, 4, 8, 0, 30))
    schedule = Schedule(lab, [Assignment(label, 1, label, label, time, time + 1)])
    write_schedule(schedule, "plan.csv")
    assert read_schedule("plan.csv", lab) == list(schedule)
    with open("plan.csv", encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        cells = [cell for row in csv.reader(file) for cell in row]
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for cell in cells)


def test_numbers_stay_numbers():
    assert (
        csv_bytes([[-1.5, 1e-9, 1e14, -0.0, 3, None]])
        == b"-1.5,0.000000001,100000000000000,0,3,\r\n"
    )


EDITS = {
    "semicolons and decimal commas": TEXT.replace(",", ";").replace(".", ","),
    "dates as a spreadsheet saves them": TEXT.replace("2027-03-04", "3/4/2027").replace(
        ":00,", ","
    ),
    "007 became 7": TEXT.replace("007", "7"),
    "blank job": TEXT.replace("007,2", ",2"),
    "title and other case": "My plan\n\n" + TEXT.replace("start_time", "Start Time"),
    "number emptied": TEXT.replace(",0.5,2.5,", ",,,"),
    "clock emptied": TEXT.replace("2027-03-04 08:30:00", ""),
    "durations": TEXT.replace(",0.5,2.5,", ",30 min,150 min,"),
}


@pytest.mark.parametrize("edit", EDITS)
def test_edited_by_hand(edit):
    assert read_schedule(saved(EDITS[edit]), LAB) == ROWS


def test_workbook_and_result():
    header = ["job", "operation", "machine", "worker", "start", "end"]
    values = [[getattr(row, key) for key in header] for row in ROWS[:2]]
    plan = [[*header, "start_time"], *([*row, LAB.to_clock(row[4])] for row in values)]
    assert read_schedule(workbook(Jobs=[["job"]], Plan=plan), LAB) == ROWS[:2]
    result = {"format_version": 1, "schedule": [dict(zip(header, v, strict=True)) for v in values]}
    assert read_schedule(saved(json.dumps(result)), LAB) == ROWS[:2]


@pytest.mark.parametrize("start", [LAB.start, None])
@pytest.mark.parametrize(("old", "new"), [("08:30:00", "08:31:00"), (",0.5,", ",0.75,")])
def test_a_clock_time_that_disagrees_is_not_guessed_at(old, new, start):
    with pytest.raises(InputError, match=r"^[^\n]*cell H3 \(start_time\).*disagrees[^\n]*$"):
        read_schedule(saved(TEXT.replace(old, new)), replace(LAB, start=start))


def test_another_start_is_one_error():
    with pytest.raises(InputError, match=r"^[^\n]*count from 2027-03-04 08:00:00[^\n]*$"):
        read_schedule(saved(TEXT), replace(LAB, start=datetime(2027, 3, 1)))


def test_a_forgotten_start_is_pointed_out_where_shifts_depend_on_it():
    lab = replace(LAB, start=None, workers=[Worker("W", shifts=[(8, 16)])])
    with pytest.raises(InputError, match="give --start 2027-03-04T08:00:00"):
        read_schedule(saved(TEXT), lab)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (TEXT.replace("007,2", "007,1.5"), r"cell B3 \(operation\): '1.5' is not a position"),
        (TEXT.replace(",24,", ",soon,"), r"cell E4 \(start\)"),
        ("job,operation,machine,start\n", "'end' or 'end_time' is missing"),
        ('{"format_version": 4, "schedule": []}', "newer"),
        ('{"format_version": 1}', "holds no schedule"),
    ],
)
def test_faulty_schedule(text, expected):
    with pytest.raises(InputError, match=expected):
        read_schedule(saved(text), LAB)


@pytest.mark.parametrize("text", ["90", "1.5 h", "1h30", "2027-03-04 09:30"])
def test_parse_time(text):
    assert parse_time(text, replace(LAB, unit="min")) == 90


@pytest.mark.parametrize("text", ["-1", "nan", "1e300", "", "09:30", "2027-03-03", "03/04/2027"])
def test_parse_time_refuses(text):
    with pytest.raises(InputError):
        parse_time(text, LAB)


def test_a_time_of_day_is_not_taken_for_the_first_day():
    lab = replace(LAB, start=datetime(2027, 3, 1))
    with pytest.raises(InputError, match='of which day\\? Write it like "2027-03-01 10:00"'):
        parse_time("10:00", lab)
    assert parse_time("34:00", lab) == 34


def test_parse_start():
    assert parse_start("2027-03-04") == datetime(2027, 3, 4)
    assert parse_start("4 March 2027, 8 am") == datetime(2027, 3, 4, 8)
    with pytest.raises(InputError, match="is not a date; write it like"):
        parse_start("Monday")


RUN = Operation(2, "M", ["W", "V"], [(0, 1), (1.5, 2)], family="F", max_batch=2, handover=True)
SHARED = Instance([Job(1, [RUN, Operation(1, name="Cool")]), Job(2, [RUN])])
SHARED_ROWS = [
    Assignment("1", 1, "M", "W", 0, 2, batch="1", attendants=["W", "V"]),
    Assignment("1", 2, None, None, 2, 3),
    Assignment("2", 1, "M", "W", 0, 2, batch="1", attendants=["W", "V"]),
]
SHARED_TEXT = """\
job,operation,machine,worker,start,end,batch,attendants
1,1,M,W,0,2,1,W|V
1,2,,,2,3,,
2,1,M,W,0,2,1,W|V
"""


def test_batches_attendants_and_no_machine_read_back():
    schedule = Schedule(SHARED, SHARED_ROWS)
    write_schedule(schedule, "plan.csv")
    assert read_schedule("plan.csv", SHARED) == list(schedule)
    result = {"format_version": 2, "schedule": [*map(asdict, SHARED_ROWS)]}
    assert read_schedule(saved(json.dumps(result)), SHARED) == SHARED_ROWS


@pytest.mark.parametrize(
    ("old", "new"), [("W|V", '"W, V"'), ("1,2,,,", "1,2,none,-,"), ("1,2,,", "1.0,Cool,,")]
)
def test_a_shared_run_edited_by_hand(old, new):
    assert read_schedule(saved(SHARED_TEXT.replace(old, new)), SHARED) == SHARED_ROWS


@pytest.mark.parametrize("first_job", [0, 1])
def test_an_outside_plan_may_count_from_0(first_job):
    header, *rows = (line.split(",", 2) for line in SHARED_TEXT.splitlines())
    lines = [f"{int(job) - 1 + first_job},{int(op) - 1},{rest}" for job, op, rest in rows]
    with pytest.warns(InputWarning, match="count from 0"):
        assert read_schedule(saved("\n".join([",".join(header), *lines])), SHARED) == SHARED_ROWS


def test_a_lone_0_is_a_slip():
    with pytest.raises(InputError, match=r"cell B2 .* not a position"):
        read_schedule(saved(SHARED_TEXT.replace("1,1,M", "1,0,M")), SHARED)


def test_a_plans_own_columns_are_named():
    text = TEXT.replace("name", "batch").replace("end_time", "colour")
    with pytest.warns(InputWarning, match="column 'batch' .no two of its rows .* 'colour'"):
        assert read_schedule(saved(text), LAB) == ROWS


@pytest.mark.parametrize("start", [datetime(2027, 3, 28), datetime(2027, 10, 31)])
def test_clock_times_across_a_change_of_clocks(start):
    jobs = [Job(hour, [Operation(1, "M")]) for hour in range(4)]
    lab = Instance(jobs, start=start, timezone="Europe/Lisbon")
    rows = [Assignment(hour, 1, "M", None, hour, hour + 1) for hour in range(4)]
    write_schedule(Schedule(lab, rows), "plan.csv")
    assert read_schedule("plan.csv", lab) == rows
