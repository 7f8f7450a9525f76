"""The week so far: real turnaround, deviations and durations."""

from dataclasses import replace

import pytest

from drfjssp_pymoo import Actual, Assignment, Instance, Job, Operation, read, replan, write
from drfjssp_pymoo.report import so_far
from drfjssp_pymoo.report.page import report_html

pytestmark = pytest.mark.filterwarnings("ignore::drfjssp_pymoo.InputWarning")
REAL = [2, 3, 4, 3, 3]
JOBS = [
    Job(f"J{n}", [Operation(2, "M", name="Assay")], release=10 * n, due=10 * n + 3, product="P")
    for n in range(7)
]
PLAN = [Assignment(job.name, 1, "M", None, job.release, job.release + 2) for job in JOBS]


def lived(n_records):
    """Six jobs are done, of which the first ones are recorded."""
    actuals = [
        Actual(job.name, "Assay", start=job.release, end=job.release + real)
        for job, real in zip(JOBS[:n_records], REAL, strict=False)
    ]
    return replan(Instance(JOBS, name="lab"), PLAN, 55, actuals=actuals, generations=1)


def test_only_recorded_runs_give_a_duration_and_five_a_spread():
    [found] = so_far.real_durations(lived(5).schedule)
    assert found == ("P", "Assay", 5, 2, 3, 4, pytest.approx(0.5**0.5 / 3))
    [found] = so_far.real_durations(lived(4).schedule)
    assert (found.records, found.spread) == (4, None)


def test_jobs_that_have_left_still_count():
    plan = lived(5).schedule
    for now in (56, 57):
        plan = replan(Instance(JOBS[6:]), plan, now, generations=1).schedule
    service = so_far.service(plan)
    assert (service.turnarounds, sum(service.on_time)) == ([*REAL, 2], 5)
    assert so_far.real_durations(plan)[0].records == 5


def test_the_page_shows_a_deviation_with_its_step_and_says_what_was_assumed():
    lab = Instance([JOBS[0], replace(JOBS[1], name="<b>")])
    plan = [PLAN[0], replace(PLAN[1], job="<b>")]
    result = replan(lab, plan, 20, actuals=[Actual("<b>", 1, start=9, end=11)], generations=1)
    assert [row[:3] for row in so_far.deviation_listing(result.schedule).rows] == [
        ["<b>", "Assay", "release"]
    ]
    assert "1 not recorded but assumed" in so_far.summary(result.schedule)
    page = report_html(result)
    assert all(text in page for text in ("Real turnaround", "Deviations", "&lt;b&gt;"))


def test_native_json_keeps_the_past(tmp_path):
    instance = lived(5).schedule.instance
    write(instance, tmp_path / "lab.json")
    again = read(tmp_path / "lab.json")
    assert (again, again.history) == (instance, instance.history)
