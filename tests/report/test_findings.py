from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import Assignment, Instance, Job, Operation, Schedule, Worker, check
from drfjssp_pymoo.report import absence, findings, tables, wording
from tests.report import plans


def test_utilisation_counts_only_time_on_shift_and_in_service():
    usage = {use.name: use for use in findings.usage(plans.lab().schedule)}
    assert (usage["HPLC"].busy, usage["HPLC"].blocked, usage["HPLC"].available) == (10, 13.5, 24.5)
    assert usage["Oven"].available == 20.5
    assert (usage["Ana"].busy, usage["Ana"].available) == (2.5, 8.5)


def test_headlines_name_the_late_job_and_the_bottleneck():
    assert findings.headlines(plans.lab()) == [
        ("Total completion time", "46.5 h", "feasible"),
        ("Lower bound", "34.875 h", "gap 25.0%"),
        ("Last job ends", "Tue 2026-03-03 08:30", "after 32.5 h"),
        ("Late jobs", "1 of 2", "worst: A, by 12.5 h"),
        ("Bottleneck", "machine HPLC", "occupied 96% of the time"),
    ]


def test_the_late_jobs_are_those_that_tardy_jobs_counts_even_if_every_due_date_is_zero():
    instance = Instance([Job("A", [Operation(1, "M")], due=0)])
    schedule = Schedule(instance, [Assignment("A", 1, "M", None, 0, 1)])
    assert schedule.value("tardy_jobs") == 1
    assert findings.late_jobs(schedule) == {"A": 1}
    headline = ("Late jobs", "1 of 1", "every due date is 0")
    assert headline in findings.headlines(plans.result_of(schedule))


@pytest.mark.parametrize(
    ("objective", "value", "bound", "remark"),
    [
        ("total_tardiness", 1.25, 0, "at most 1.25 h to gain"),
        ("total_tardiness", 1.25, 1, "at most 0.25 h to gain"),
        ("max_lateness", -0.5, -2, "at most 1.5 h to gain"),
        ("tardy_jobs", 1, 0, "at most 1 job to gain"),
        ("worker_imbalance", 0.5, 0, "at most 0.5 h to gain"),
        ("makespan", 10, 9, "gap 10.0%"),
    ],
)
def test_a_value_near_zero_has_its_gap_as_an_amount(objective, value, bound, remark):
    result = replace(plans.lab(), objective=objective, value=value, lower_bound=bound)
    assert {title: said for title, _, said in findings.headlines(result)}["Lower bound"] == remark


def test_a_teardown_that_waits_is_listed_when_it_happens():
    assert [[*task[:3], task[-1]] for task in tables.tasks(plans.lab().schedule).rows] == [
        ["Ana", 8, 9, "Run"],
        ["Ana", 9, 10, "Start"],
        ["Ana", 32, 32.5, "Finish"],
        ["Ben", 9, 11, "Run"],
    ]


def spans(latest):
    pairs = st.tuples(st.integers(0, latest), st.integers(1, 100))
    return st.lists(pairs.map(lambda pair: (pair[0], sum(pair))), max_size=3)


@given(spans(167), spans(200), st.integers(2, 8), st.integers(0, 23))
def test_shading_and_available_time_agree_with_the_checker(shifts, downtime, day, hour):
    worker = Worker("W", shifts=shifts, downtime=downtime)
    start = plans.MONDAY.replace(day=day, hour=hour)
    instance = Instance([Job("A", [Operation(1, "M", "W")])], workers=[worker], start=start)
    hours = range(200)
    usable = [t for t in hours if not check(instance, [Assignment("A", 1, "M", "W", t, t + 1)])]
    shaded = [*absence.off_shift(instance, 200)[0], *absence.downtime(worker, 0, 200)]
    assert usable == [t for t in hours if not any(a <= t < b for a, b in shaded)]
    assert absence.available(instance, worker, 7, 200) == sum(t >= 7 for t in usable)


@pytest.mark.parametrize(
    ("start", "time", "text"),
    [
        (plans.MONDAY, 47.9999, "Wed 2026-03-04 00:00"),
        (None, 47.9999, "Wed, day 3, 00:00"),
        (None, 176 + 1 / 3, "Mon, day 8, 08:20"),
    ],
)
def test_moments_are_spelt_to_the_nearest_minute(start, time, text):
    assert wording.moment(plans.lab(start).schedule.instance, time) == text
