from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import Assignment, Instance, Job, Machine, Operation, Schedule, Worker, check
from drfjssp_pymoo.cli import summary
from drfjssp_pymoo.report import absence, findings, headlines, tables, wording
from drfjssp_pymoo.report.tasks import task_listing
from tests.report import plans


def test_utilisation_counts_only_time_on_shift_and_in_service():
    usage = {use.name: use for use in findings.usage(plans.lab().schedule)}
    assert (usage["HPLC"].busy, usage["HPLC"].blocked, usage["HPLC"].available) == (10, 13.5, 24.5)
    assert usage["Oven"].available == 20.5
    assert (usage["Ana"].busy, usage["Ana"].available) == (2.5, 8.5)


def test_headlines_name_the_late_job_and_the_bottleneck():
    assert headlines.of_result(plans.lab()) == [
        ("Mean turnaround", "23.2 h", "longest 32 h 30 min"),
        ("Late jobs", "1 of 2", "worst: A, by 12 h 30 min"),
        ("Total completion time", "46.5 h", "feasible"),
        ("Search", "settled", "more time is unlikely to gain much"),
        ("Last job ends", "Tue 2026-03-03 08:30", "after 32 h 30 min"),
        ("Bottleneck", "machine HPLC", "occupied 96% of the time"),
    ]


def test_the_late_jobs_are_those_that_tardy_jobs_counts_even_if_every_due_date_is_zero():
    instance = Instance([Job("A", [Operation(1, "M")], due=0)])
    schedule = Schedule(instance, [Assignment("A", 1, "M", None, 0, 1)])
    assert schedule.value("tardy_jobs") == 1
    assert findings.late_jobs(schedule) == {"A": 1}
    headline = ("Late jobs", "1 of 1", "every due date is 0")
    assert headline in headlines.of_result(plans.result_of(schedule))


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
    assert {title: said for title, _, said in headlines.of_result(result)}["Lower bound"] == remark


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({}, ("still improving", "ten times as long may gain about 4.0%")),
        (
            {"objective": "total_tardiness"},
            ("still improving", "ten times as long may gain about 4 h"),
        ),
        ({"seconds": 20}, ("settled", "more time is unlikely to gain much")),
        ({"seconds": 0.15}, None),  # its first plan came in the second half
        ({"changes": ()}, None),
        ({"method": "m-last"}, None),
    ],
)
def test_a_loose_bound_gives_way_to_the_course_of_the_search(fields, said):
    course = {"seconds": 10, "convergence": [(0.1, 200), (4, 104), (9, 100)]}
    result = replace(plans.lab(), value=100, lower_bound=60, **course | fields)
    shown = {title: tuple(rest) for title, *rest in headlines.of_result(result)}
    assert "Lower bound" not in shown
    assert shown.get("Search") == said


def test_a_teardown_that_waits_is_listed_when_it_happens():
    assert [[*task[:3], task[6]] for task in task_listing(plans.lab().schedule).rows] == [
        ["Ana", 8, 9, "Run"],
        ["Ana", 9, 10, "Start"],
        ["Ana", 32, 32.5, "Finish"],
        ["Ben", 9, 11, "Run"],
    ]


def test_task_lists_name_the_samples_the_changeover_and_who_takes_over():
    both = ("Lot 1", "Lot 2")
    tasks = task_listing(plans.campaign().schedule)
    assert (tasks.header[8:], tasks.rows[0][8:]) == (["Product", "Due"], ["Tablets", 16])
    assert [task[:8] for task in tasks.rows] == [
        ["Ana", 8, 9, "HPLC", both, "1. Assay", "Start", "Ben takes over at 13:00"],
        ["Ana", 32, 38, "Bench", "Lot 3", "3. Count", "Start", "Pause until 08:00 on Wed"],
        ["Ana", 56, 59, "Bench", "Lot 3", "3. Count", "Finish", None],
        ["Ben", 13, 14, "HPLC", both, "1. Assay", "Finish", "Take over from Ana"],
        ["Ben", 14, 15, "HPLC", "Lot 3", "1. Assay", "Change over", "From C18 to C8"],
        ["Ben", 15, 16, "HPLC", "Lot 3", "1. Assay", "Start", None],
        ["Ben", 16, 17, None, "Lot 1", "3. Review", "Desk work", None],
        ["Ben", 19, 20, "HPLC", "Lot 3", "1. Assay", "Finish", None],
    ]


def test_a_task_says_how_long_its_hold_time_lets_it_slip():
    def job(name):
        weigh = Operation(1, "Bench", "Ana", max_gap=2)
        assay = Operation(3, "HPLC", "Ana", [(0, 1), (2, 3)], family="F", max_batch=2, max_gap=4)
        return Job(name, [weigh, assay], release=8)

    rows = [Assignment("A", 1, "Bench", "Ana", 9, 10), Assignment("B", 1, "Bench", "Ana", 8, 9)]
    rows += [Assignment(name, 2, "HPLC", "Ana", 10, 13, batch="B1") for name in "AB"]
    tasks = task_listing(Schedule(Instance([job("A"), job("B")]), rows))
    notes = [*(f"Hold time ends at {hour}:00" for hour in (10, 10, 13)), None]
    assert [task[-1] for task in tasks.rows] == notes


def test_a_note_gives_a_date_only_where_the_weekday_leaves_a_doubt():
    instance = plans.lab().schedule.instance
    notes = [wording.moment_after(instance, 8, time) for time in (9, 33, 177)]
    assert notes == ["09:00", "09:00 on Tue", "09:00 on Mon 2026-03-09"]


def test_the_second_aim_has_a_headline():
    result = replace(plans.lab(), then="makespan")
    assert ("Makespan", "32.5 h", "second aim") in headlines.of_result(result)


def test_headlines_count_batches_and_changeovers():
    facts = headlines.of_result(plans.campaign())
    assert facts[0] == ("Mean turnaround", "29.3 h", "longest 59 h")
    assert ("Batches", "38% full", "1.5 jobs a run, in 2 runs") in facts
    assert ("Changeovers", "1", "1 h in all") in facts


def test_utilisation_knows_capacity_changeovers_and_pauses():
    usage = {use.name: use for use in findings.usage(plans.campaign().schedule)}
    assert (usage["HPLC"].busy, usage["HPLC"].changing) == (11, 1)
    assert usage["Oven"].occupied == 6 / (3 * 51)
    assert (usage["Bench"].busy, usage["Bench"].blocked, usage["Bench"].available) == (9, 4, 23)


def test_a_job_starts_with_its_earliest_branch():
    listing = tables.jobs(plans.campaign().schedule)
    lot = dict(zip(listing.header, listing.rows[1], strict=True))
    assert (lot["Job"], lot["Start"], lot["End"], lot["Turnaround (h)"]) == ("Lot 2", 8, 14, 12)


def test_work_that_is_done_again_is_listed_first_and_explained():
    result = plans.replanned()
    expired = replace(result.changes[0], kind="expired")
    result = replace(result, changes=[*result.changes, expired])
    assert tables.changes(result).rows[0][2] == "expired"
    assert "is done again" in wording.changes_summary(result)


@pytest.mark.parametrize(
    ("edits", "said"),
    [
        (
            {"machine": "Hood", "start": 10.5, "end": 12.5},
            "on Hood, starts Mon 2026-03-02 10:30 (1 h 30 min later)",
        ),
        ({"worker": "Ana", "batch": "B2"}, "with Ana, in batch B2"),
        ({"end": 10}, "ends Mon 2026-03-02 10:00 (1 h earlier)"),
    ],
)
def test_a_change_in_brief_says_only_what_is_new(edits, said):
    result, old = plans.replanned(), Assignment("B", 1, "Bench", "Ben", 9, 11)
    moved = replace(result.changes[0], before=old, after=replace(old, **edits))
    rows = tables.changes_in_brief(replace(result, changes=[moved, *result.changes[1:]])).rows
    assert [row[2:] for row in rows] == [
        ["added", "Oven, Mon 2026-03-02 11:00"],
        ["cancelled", ""],
        ["moved", said],
    ]


@pytest.mark.parametrize(
    ("objective", "then", "advice"),
    [
        ("total_flow_time", None, ["--objective total_tardiness --then total_flow_time"]),
        ("total_tardiness", None, ["--then total_flow_time"]),
        ("total_tardiness", "makespan", []),
    ],
)
def test_the_summary_advises_the_aim_that_is_missing(objective, then, advice):
    lines = summary.lines(replace(plans.lab(), objective=objective, then=then), [])
    assert [line.strip() for line in lines if "--then" in line] == advice


def test_only_rules_beyond_the_plain_ones_are_listed():
    assert wording.rules_in_use(plans.lab().schedule.instance) == ""
    assert "changeovers, handover" in wording.rules_in_use(plans.campaign().schedule.instance)


def test_the_summary_names_resources_that_no_operation_can_use():
    jobs = [Job("A", [Operation(1, ["Bench", "Hood"], ["Ana"])])]
    assert wording.idle_resources(Instance(jobs)) == ""
    lab = Instance(jobs, [Machine("Ana")], [Worker(f"Day-{n}") for n in range(1, 10)])
    schedule = Schedule(lab, [Assignment("A", 1, "Bench", "Ana", 0, 1)])
    said = " ".join(summary.lines(replace(plans.lab(), schedule=schedule), []))
    assert "No operation can use: Ana, Day-1, " in said
    assert "Day-7 and 2 more." in said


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
    shaded = [*absence.off_shift(instance, worker, 200), *absence.downtime(worker, 0, 200)]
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
