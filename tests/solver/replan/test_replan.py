from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import (
    Assignment,
    InputWarning,
    Instance,
    Job,
    Operation,
    Worker,
    check,
    read,
    replan,
    solve,
)
from tests.strategies import instances

RUN = Operation(6, "M", "W", [(0, 1), (5, 6)], can_wait=True)
SMALL = Instance([Job("A", [Operation(1, "P", "W"), RUN]), Job("B", [RUN])])
PLAN = [
    Assignment("A", 1, "P", "W", 0, 1),
    Assignment("A", 2, "M", "W", 1, 7),
    Assignment("B", 1, "M", "W", 7, 13),
]


def kinds(result):
    return {
        (row.job, row.operation): c.kind for c in result.changes for row in [c.after or c.before]
    }


def with_downtime(instance, name, span):
    def edit(resources):
        return [
            replace(r, downtime=[*r.downtime, span]) if r.name == name else r for r in resources
        ]

    return replace(instance, machines=edit(instance.machines), workers=edit(instance.workers))


def test_a_rush_job_and_a_breakdown_leave_the_past_untouched(cases):
    lab, now = read(cases / "lab_week"), 57
    plan = solve(lab, generations=10).schedule
    rush = replace(lab.jobs[1], name="rush", release=now)
    edited = with_downtime(replace(lab, jobs=[*lab.jobs, rush]), "Bench-1", (60, 80))
    result = replan(edited, plan, now, generations=10)
    assert check(edited, result.schedule) == []
    assert [r for r in result.schedule if r.start < now] == [r for r in plan if r.start < now]
    assert {c.after for c in result.changes} == set(result.schedule) - set(plan)
    restless = solve(result.schedule.instance, generations=10, warm_start=plan)
    assert len(result.changes) < len(set(restless.schedule) - set(plan))


@settings(max_examples=30)
@given(instances(max_jobs=4), st.integers(0, 12))
def test_an_optimal_plan_of_an_unchanged_instance_stays(instance, now):
    plan = solve(instance, method="cp-sat", threads=1).schedule
    result = replan(instance, plan, now, generations=3)
    assert result.changes == ()
    assert list(result.schedule) == list(plan)


def test_running_work_that_downtime_hits_is_reported_and_starts_again():
    broken = with_downtime(SMALL, "M", (3, 5))
    with pytest.warns(InputWarning, match="job A, operation 2: machine M has downtime at 3"):
        result = replan(broken, PLAN, 3, generations=3)
    assert kinds(result)["A", 2] == "restarted"
    assert check(broken, result.schedule) == []


def test_a_teardown_waits_for_a_worker_who_is_now_away():
    result = replan(with_downtime(SMALL, "W", (4, 9)), PLAN, 3, generations=3)
    assert list(result.schedule)[1] == replace(PLAN[1], end=10)
    assert kinds(result) == {("A", 2): "resized", ("B", 1): "moved"}


@pytest.mark.parametrize("now", [6.25, 7])
def test_a_finished_run_is_not_repeated_because_its_worker_did_not_come(now):
    result = replan(with_downtime(SMALL, "W", (6, 9)), PLAN, now, generations=3)
    assert list(result.schedule)[1] == replace(PLAN[1], end=10)


def test_running_work_takes_its_new_duration_and_cancelled_jobs_go():
    longer = Operation(8, "M", "W", [(0, 1), (7, 8)])
    edited = Instance([Job("A", [SMALL.jobs[0].operations[0], longer]), Job("C", [RUN])])
    result = replan(edited, PLAN, 3, generations=3)
    assert kinds(result) == {("A", 2): "resized", ("B", 1): "cancelled", ("C", 1): "added"}
    assert list(result.schedule)[1] == replace(PLAN[1], end=9)


def test_finished_work_stays_as_it_ran():
    edited = Instance([Job("A", [Operation(2, "P", "W"), RUN]), SMALL.jobs[1]])
    assert list(replan(edited, PLAN, 3, generations=3).schedule) == PLAN


def test_new_shifts_do_not_undo_the_past():
    edited = replace(SMALL, workers=[Worker("W", shifts=[(2, 20)])])
    with pytest.warns(InputWarning, match=r"(?s)2 deviations.*off shift"):
        assert list(replan(edited, PLAN, 3, generations=3).schedule) == PLAN


def test_running_work_on_a_machine_that_is_no_longer_eligible_goes_on():
    edited = Instance([Job("A", [SMALL.jobs[0].operations[0], replace(RUN, machines=["N"])])])
    with pytest.warns(InputWarning, match=r"(?s)1 deviation.*job A, operation 2.*not eligible"):
        assert list(replan(edited, PLAN, 3, generations=3).schedule) == PLAN[:2]


@pytest.mark.parametrize("method", ["m-last", "m-last-tabu", "cp-sat"])
def test_other_methods_replan_too(method):
    assert replan(SMALL, PLAN, 3, method=method).changes == ()


def test_everything_may_lie_in_the_past():
    result = replan(SMALL, PLAN, 100)
    assert (result.changes, result.status) == ((), "optimal")
