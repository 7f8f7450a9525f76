"""Shifts by date, and shifts in local time across the changes to and from summer time."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import (
    Assignment,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Operation,
    Worker,
    check,
    solve,
)
from drfjssp_pymoo.model.checker.shifts import Roster
from drfjssp_pymoo.model.shifts import shift_spans
from drfjssp_pymoo.model.ticked import TickedInstance

SPRING, AUTUMN = datetime(2027, 3, 27), datetime(2027, 10, 30)  # Saturdays; clocks change at night
DAYS = [(24 * day + 8, 24 * day + 16) for day in range(7)]
NIGHTS = [(24 * day + 22, 24 * day + 30) for day in range(7)]
WORK = Operation(8, "M", "W")


def lab(worker, start=None, timezone=None, jobs=1, work=WORK):
    listed = [Job(number, [work]) for number in range(jobs)]
    return Instance(listed, workers=[worker], start=start, timezone=timezone)


@pytest.mark.parametrize(("start", "hour"), [(SPRING, 13), (AUTUMN, 11)])
def test_a_duration_is_real_time(start, hour):
    instance = lab(Worker("W"), start, "Europe/Berlin")
    assert instance.to_clock(12 + 24) == start.replace(day=start.day + 1, hour=hour)


def test_an_hour_that_is_shown_twice_keeps_both_its_times():
    instance = lab(Worker("W"), AUTUMN, "Europe/Berlin")
    assert instance.to_clock(26.5) == instance.to_clock(27.5) == datetime(2027, 10, 31, 2, 30)
    assert [instance.from_clock(instance.to_clock(t)) for t in (26.5, 27.5)] == [26.5, 27.5]


@pytest.mark.parametrize(("start", "starts"), [(SPRING, [8, 31, 55]), (AUTUMN, [8, 33, 57])])
def test_shifts_follow_the_clock_on_the_wall(start, starts):
    instance = lab(Worker("W", shifts=DAYS), start, "Europe/Berlin", jobs=3)
    assert sorted(row.start for row in solve(instance, method="m-last").schedule) == starts
    on_winter_time = [Assignment(n, 1, "M", "W", 8 + 24 * n, 16 + 24 * n) for n in range(3)]
    assert [(v.kind, v.job) for v in check(instance, on_winter_time)] == [
        ("shift", j) for j in "12"
    ]


def test_the_night_of_the_change_is_an_hour_shorter():
    instance = lab(Worker("W", shifts=NIGHTS), SPRING, "Europe/Berlin")
    assert shift_spans(instance, instance.workers[0], 10, 60) == [(22, 29), (45, 53)]


def test_a_zone_whose_clocks_never_change_keeps_the_week():
    assert TickedInstance(lab(Worker("W", shifts=DAYS), SPRING, "Asia/Tokyo")).calendar_end is None


LONG_MONDAY = [(8, 18), *((24 * day + 8, 24 * day + 17) for day in range(1, 7))]
MONDAYS = [datetime(2027, 1, 4), datetime(2027, 4, 12), datetime(2027, 6, 7)]


def hours_until(start, weeks, hour):
    """The real time from a Monday's midnight in Lisbon until an hour of a later Monday."""
    start = start.replace(tzinfo=ZoneInfo("Europe/Lisbon"))
    return ((start + timedelta(weeks=weeks, hours=hour)).timestamp() - start.timestamp()) / 3600


@pytest.mark.parametrize("start", MONDAYS)
@pytest.mark.parametrize("method", ["m-last", "cp-sat"])
def test_runs_that_fit_one_shift_a_week_follow_the_clock_to_the_end(start, method):
    worker, work = Worker("W", shifts=LONG_MONDAY), Operation(10, "M", "W")
    instance = lab(worker, start, "Europe/Lisbon", jobs=30, work=work)
    result = solve(instance, method=method, objective="makespan", time_limit=2, threads=1)
    assert (result.lower_bound or 0) <= result.value == hours_until(start, 29, 18)


def test_runs_that_fit_only_where_two_calendars_meet_follow_the_clock_to_the_end():
    machine = Machine("M", shifts=[(8, 9), *((24 * day, 24 * day + 8) for day in range(7))])
    jobs = [Job(number, [Operation(1, "M", "W")]) for number in range(30)]
    clock = {"start": MONDAYS[0], "timezone": "Europe/Lisbon"}
    instance = Instance(jobs, [machine], [Worker("W", shifts=DAYS)], **clock)
    makespan = solve(instance, method="m-last").schedule.value("makespan")
    assert makespan == hours_until(MONDAYS[0], 29, 9)


@pytest.mark.parametrize("as_jobs", [False, True])
def test_short_steps_that_each_wait_a_week_follow_the_clock_to_the_end(as_jobs):
    workers = [Worker("Monday", shifts=DAYS[:1]), Worker("Tuesday", shifts=DAYS[1:2])]
    steps = [Operation(0.25, "M", name) for name in ["Tuesday", "Monday"] * 30]
    chained = [Job(n, [step], after_jobs=[str(n - 1)] if n else []) for n, step in enumerate(steps)]
    jobs = chained if as_jobs else [Job("A", steps)]
    instance = Instance(jobs, workers=workers, start=MONDAYS[0], timezone="Europe/Lisbon")
    makespan = solve(instance, method="m-last").schedule.value("makespan")
    assert makespan == hours_until(MONDAYS[0], 30, 8.25)


def test_a_dated_shift_does_not_return_during_a_long_plan():
    worker = Worker("W", shifts=LONG_MONDAY, dated_shifts=[(32, 42)])
    instance = lab(worker, jobs=40, work=Operation(10, "M", "W"))
    assert solve(instance, method="m-last").schedule.value("makespan") == 38 * 168 + 18


def test_a_dated_shift_replaces_the_shifts_that_begin_on_its_day():
    worker = Worker("W", shifts=NIGHTS, dated_shifts=[(32, 36), (48, 48)])
    assert shift_spans(lab(worker), worker, 10, 110) == [(22, 30), (32, 36), (94, 102)]


def test_work_pauses_over_a_day_off():
    worker = Worker("W", shifts=DAYS, dated_shifts=[(24, 24)])
    instance = lab(worker, work=Operation(10, "M", "W", can_pause=True))
    assert solve(instance, method="m-last").schedule.value("makespan") == 58


def test_a_roster_of_dates_alone_ends():
    worker = Worker("W", dated_shifts=[(8, 16), (200, 208)])
    assert solve(lab(worker, jobs=2), method="m-last").schedule.value("makespan") == 208
    with pytest.raises(InfeasibleError, match=r"(?s)none found.*worker W is off shift"):
        solve(lab(worker, jobs=3), method="m-last")
    with pytest.raises(InfeasibleError, match="there is no shift for W"):
        TickedInstance(lab(Worker("W", dated_shifts=[(8, 8)])))


def spans(latest, least):
    pairs = st.tuples(st.integers(0, latest), st.integers(least, 30))
    return st.lists(pairs.map(lambda pair: (pair[0], sum(pair))), max_size=3)


@given(
    spans(167, 1).filter(bool),
    spans(300, 0),
    st.sampled_from([SPRING, AUTUMN, datetime(2027, 3, 24, 6, 30), datetime(2027, 9, 30, 23)]),
    st.sampled_from([None, "Europe/Lisbon", "Australia/Lord_Howe"]),
)
def test_the_checker_and_the_searches_see_the_same_shifts(weekly, dated, start, timezone):
    worker = Worker("W", shifts=weekly, dated_shifts=dated)
    instance = lab(worker, start, timezone, work=Operation(1, "M"))
    ticked = TickedInstance(instance)
    grid, (calendar,) = ticked.grid, ticked.worker_calendars
    in_ticks = calendar.shifts_between(0, grid.up(504))
    expected = Roster(instance).on_shift([worker], 0, 504)
    assert [(grid.time(a), grid.time(b)) for a, b in in_ticks] == expected
