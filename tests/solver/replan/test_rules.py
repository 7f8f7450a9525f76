"""Replanning under the rules of a real lab."""

import warnings
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import assume, example, given
from hypothesis import strategies as st
from openpyxl import load_workbook

from drfjssp_pymoo import (
    DRFJSSP,
    Assignment,
    Changeover,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    Job,
    Machine,
    Operation,
    PaperGA,
    Schedule,
    Worker,
    check,
    generate_lab,
    read_schedule,
    replan,
    write,
    write_schedule,
)
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.io import schedule_csv
from drfjssp_pymoo.model.dependence import displaced
from drfjssp_pymoo.model.past.past import Past
from drfjssp_pymoo.model.past.plan import earlier_plan
from drfjssp_pymoo.operators import MLAST
from tests.rule_strategies import random_rule_instance, rule_instances
from tests.solver.replan.test_replan import kinds, with_downtime

PREP = Operation(1, "Bench", "W", name="prep", max_batch=3, extra_time=1)
RUN = Operation(
    4,
    "HPLC",
    ["W", "V"],
    [(0, 1), (3, 4)],
    name="run",
    family="assay",
    max_batch=3,
    extra_time=1,
    max_gap=6,
    handover=True,
)
LAB = Instance(
    [Job(name, [PREP, RUN], product="P") for name in "ABC"],
    [Machine("HPLC", set_up_for="water")],
    changeovers=[Changeover(2, machines="HPLC")],
)
PLAN = Schedule(
    LAB,
    [Assignment(name, 1, "Bench", "W", 0, 3, batch="first") for name in "ABC"]
    + [Assignment(name, 2, "HPLC", "W", 4, 10, batch="second") for name in "ABC"],
)


def replanned(instance, plan, now, **options):
    """Replan, and require that `check` accepts the result."""
    result = replan(instance, plan, now, **({"generations": 2, "threads": 1} | options))
    assert check(instance, result.schedule) == []
    return result


def checked_at(instance, schedule, now):
    past = Past(instance, earlier_plan(instance, schedule), now, may_redo=False)
    return check(past.instance(), schedule)


def places(result, position):
    return {(row.start, row.end) for row in result.schedule if row.operation == position}


def without(instance, name):
    return replace(instance, jobs=[job for job in instance.jobs if job.name != name])


def test_a_started_batch_keeps_its_members_and_takes_no_others():
    rush = replace(LAB, jobs=[*without(LAB, "C").jobs, Job("D", [PREP, RUN], product="P")])
    plan = [replace(row, end=row.end - 1) for row in PLAN if row.job != "C"]
    result = replanned(rush, plan, 0.5)
    assert [row for row in result.schedule if row.batch == "first"] == plan[::2]


def test_a_breakdown_restarts_the_whole_batch_on_a_machine_that_is_still_set_up():
    with pytest.warns(InputWarning, match="downtime at 5. Batch second had started"):
        result = replanned(with_downtime(LAB, "HPLC", (5, 7)), PLAN, 5)
    assert kinds(result) == {(name, 2): "restarted" for name in "ABC"}
    assert places(result, 2) == {(7, 13)}
    assert result.schedule.changeovers() == []


def test_a_finished_batch_stands_although_a_member_has_left():
    result = replanned(without(LAB, "C"), PLAN, 20)
    assert list(result.schedule) == [row for row in PLAN if row.job != "C"]
    assert result.schedule.worker_loads() == PLAN.worker_loads()
    assert set(kinds(result).values()) == {"finished"}


def test_a_running_batch_that_loses_a_member_keeps_its_length():
    result = replanned(without(LAB, "C"), PLAN, 5)
    assert (places(result, 2), set(kinds(result).values())) == ({(4, 10)}, {"cancelled"})


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_a_solution_that_will_have_expired_is_prepared_again(method):
    limit = {"generations": None} if method == "cp-sat" else {}
    with pytest.warns(InputWarning, match="can no longer start by 9.*prep is done again"):
        result = replanned(with_downtime(LAB, "HPLC", (3, 20)), PLAN, 3, method=method, **limit)
    assert [kinds(result)[name, 1] for name in "ABC"] == ["expired"] * 3
    assert min(row.start for row in result.schedule) >= 3


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_of_two_solutions_that_cannot_both_be_used_in_time_one_is_prepared_again(method):
    route = [Operation(1, "Bench"), Operation(4, "HPLC", max_gap=5)]
    lab = Instance([Job("A", route), Job("B", route)])
    plan = [Assignment("A", 1, "Bench", None, 0, 1), Assignment("A", 2, "HPLC", None, 2, 6)]
    plan += [Assignment("B", 1, "Bench", None, 1, 2), Assignment("B", 2, "HPLC", None, 6, 10)]
    limit = {"generations": None} if method == "cp-sat" else {}
    with pytest.warns(InputWarning, match="is done again"):
        result = replanned(with_downtime(lab, "HPLC", (2, 5)), plan, 2, method=method, **limit)
    assert list(kinds(result).values()).count("expired") == 1


def test_a_test_that_used_the_solution_in_time_is_not_repeated():
    tests = [Operation(1, machine, after=[1], max_gap=3) for machine in ("KF", "HPLC")]
    lab = Instance([Job("A", [Operation(1, "Bench"), *tests])])
    plan = [
        Assignment("A", i + 1, m, None, i, i + 1) for i, m in enumerate(["Bench", "KF", "HPLC"])
    ]
    with pytest.warns(InputWarning, match="is done again"):
        result = replanned(with_downtime(lab, "HPLC", (2, 9)), plan, 2)
    assert kinds(result) == {("A", 1): "expired", ("A", 3): "moved"}


def test_a_gap_from_the_release_is_dropped():
    lab = Instance([Job("A", [Operation(1, "M", max_gap=2)])], [Machine("M", downtime=[(0, 5)])])
    with pytest.warns(InputWarning, match="counts from the release, so it is dropped"):
        assert places(replanned(lab, [Assignment("A", 1, "M", None, 2, 3)], 1), 1) == {(5, 6)}


def test_a_deadline_that_cannot_be_kept_is_no_reason_to_prepare_again():
    jobs = [replace(job, deadline=10) for job in LAB.jobs]
    with pytest.raises(InfeasibleError, match="deadline"):
        replan(with_downtime(replace(LAB, jobs=jobs), "HPLC", (4, 5)), PLAN, 3.5, generations=2)


def test_a_changeover_that_is_under_way_is_not_begun_again():
    assert replanned(LAB, PLAN, 2.5).changes == ()


def test_a_colleague_unloads_for_a_worker_who_is_now_away():
    result = replanned(with_downtime(LAB, "W", (6, 30)), PLAN, 6)
    assert {(row.end, row.attendants) for row in result.schedule if row.operation == 2} == {
        (10, ("W", "V"))
    }


def test_a_pause_follows_new_shifts():
    def lab(*shifts):
        work = Operation(4, "M", "W", can_pause=True)
        return Instance([Job("A", [work])], workers=[Worker("W", shifts=shifts)])

    result = replanned(lab((0, 2), (5, 9)), [Assignment("A", 1, "M", "W", 0, 4)], 1)
    assert (kinds(result), places(result, 1)) == ({("A", 1): "resized"}, {(0, 7)})


def test_rules_that_the_past_broke_do_not_stop_the_future():
    lab = replace(LAB, jobs=[replace(job, deadline=8) for job in LAB.jobs])
    with pytest.warns(InputWarning, match="after the job's deadline at 8"):
        assert replanned(lab, PLAN, 12).changes == ()


def two_families():
    jobs = [Job(name, [Operation(2, "M", family=name.lower()[0])]) for name in ("A", "B", "B2")]
    lab = Instance(jobs, changeovers=[Changeover(1)])
    starts = {"A": 0, "B": 3, "B2": 5}
    return lab, Schedule(lab, [Assignment(j, 1, "M", None, t, t + 2) for j, t in starts.items()])


def test_a_machine_stays_set_up_for_a_cancelled_job_through_several_replans():
    lab, plan = two_families()
    edited = with_downtime(without(lab, "B"), "M", (4, 6))
    first = replanned(edited, plan, 4)
    assert places(first, 1) == {(0, 2), (6, 8)}
    assert replanned(edited, first.schedule, 5).changes == ()


def test_bare_rows_do_not_tell_a_cancelled_jobs_family():
    lab, plan = two_families()
    with pytest.warns(InputWarning, match="machine M last ran job B, which is no longer"):
        result = replanned(with_downtime(without(lab, "B"), "M", (4, 6)), list(plan), 4)
    assert places(result, 1) == {(0, 2), (7, 9)}


def test_the_commands_remember_a_set_up_in_the_plans_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("drfjssp_pymoo.report.folder._result_files", only_the_schedule)
    lab, plan = two_families()
    write(lab, "lab.json")
    write(with_downtime(without(lab, "B"), "M", (4, 6)), "edited.json")
    write_schedule(plan, "plan.csv")
    assert main(["check", "lab.json", "plan.csv", "--out", "first"]) == 0
    options = ["--now", "4", "--generations", "1", "--out", "second"]
    assert main(["replan", "edited.json", "first/schedule.csv", *options]) == 0
    assert main(["check", "edited.json", "second/schedule.csv", "--now", "4"]) == 0
    assert main(["check", "edited.json", "second/schedule.csv"]) == 0
    Path("second/result.json").unlink()
    assert main(["check", "edited.json", "second/schedule.csv"]) == 1


def only_the_schedule(result, *_):
    return {"schedule.csv": schedule_csv(result.schedule)}


def test_then_improves_a_second_objective_and_gives_up_none_of_the_first():
    jobs = [Job("long", [Operation(5, "M")], due=6), Job("mid", [Operation(3, "M")], due=20)]
    lab = Instance([*jobs, Job("short", [Operation(1, "M")], due=20)])
    plan = [Assignment("long", 1, "M", None, 1, 6), Assignment("mid", 1, "M", None, 6, 9)]
    plan.append(Assignment("short", 1, "M", None, 9, 10))
    result = replanned(
        lab, plan, 1, objective="total_tardiness", then="total_flow_time", tolerance=0.01
    )
    assert (result.value, result.then) == (0, "total_flow_time")
    assert result.schedule.value("total_flow_time") == 6 + 7 + 10


def test_the_seed_of_an_algorithm_is_reported():
    lab = Instance([Job("A", [Operation(1, "M")])])
    plan = [Assignment("A", 1, "M", None, 1, 2)]
    assert replan(lab, plan, 0, method=PaperGA(seed=3), generations=1).seed == 3


def some_plan(instance):
    problem = DRFJSSP(instance, threads=1)
    try:
        return problem.decode(MLAST()(problem, 1).get("X")[0])
    except InfeasibleError:
        return assume(False)


@example(random_rule_instance(2097152, 3, 3), 2)  # its first intervention takes no time
@given(rule_instances(), st.integers(0, 12))
def test_a_valid_plan_is_valid_at_any_now(instance, now):
    assert checked_at(instance, some_plan(instance), max(now, instance.now)) == []


@given(rule_instances(max_jobs=4), st.integers(3, 9), st.randoms(use_true_random=False))
def test_after_any_change_the_past_stays_unless_it_is_listed(instance, now, rng):
    plan = some_plan(instance)
    resource, away = rng.choice(instance.resources).name, now + rng.randint(-1, 2)
    edited = with_downtime(instance, resource, (away, away + rng.randint(1, 9)))
    with suppress(InputError):  # another job waits for it, or a changeover names its family
        edited = without(edited, rng.choice([*instance.jobs, Job("none", [PREP])]).name)
    with warnings.catch_warnings(record=True, action="always") as told:
        try:
            result = replan(edited, plan, now, method="m-last", threads=1)
        except InfeasibleError:
            assume(False)
    assume(not any("although it is fixed" in str(warning.message) for warning in told))
    assert check(edited, result.schedule) == []
    listed = kinds(result)
    for row in plan:
        if row.start < now and (row.job, row.operation) not in listed:
            assert row in result.schedule
    was_past = {(row.job, row.operation, row.start) for row in plan if row.start < now}
    assert {(r.job, r.operation, r.start) for r in result.schedule if r.start < now} <= was_past | {
        (job.name, i, op.fixed.start)
        for job in edited.jobs
        for i, op in enumerate(job.operations, 1)
        if op.fixed
    }


def test_new_work_goes_into_the_gaps_of_a_warm_start_and_moves_nothing():
    lab = generate_lab(12, seed=1)
    plan = some_plan(lab)
    rush = replace(lab, jobs=[replace(lab.jobs[0], name="rush"), *lab.jobs])
    problem = DRFJSSP(rush, waits=True, threads=1)
    repaired = problem.decode(problem.encode(plan))
    assert {replace(row, batch=None) for row in plan} < {replace(r, batch=None) for r in repaired}


def test_a_row_that_no_longer_fits_displaces_its_batch_its_solution_and_what_follows():
    review = Operation(1, workers="V")
    lab = Instance([Job(name, [PREP, RUN, review], product="P") for name in "ABC"])
    plan = [Assignment(name, 1, "Bench", "W", t, t + 1) for t, name in enumerate("ABC")]
    plan += [Assignment(name, 2, "HPLC", "W", 3, 8, batch="both") for name in "AB"]
    plan += [Assignment("C", 2, "HPLC", "W", 8, 12)]
    plan += [Assignment(name, 3, None, "V", t, t + 1) for t, name in enumerate("ABC", 12)]
    assert displaced(lab, plan) == [False] * 9
    assert displaced(with_downtime(lab, "HPLC", (4, 5)), plan) == [True] * 6 + [False] * 3
    assert displaced(with_downtime(lab, "V", (14, 15)), plan) == [False] * 8 + [True]


def test_work_that_is_pinned_in_the_tables_stays_through_solve_and_replan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("drfjssp_pymoo.report.folder._result_files", only_the_schedule)
    write(LAB, "lab.xlsx")
    book = load_workbook("lab.xlsx")
    sheet = book["fixed"] if "fixed" in book else book.create_sheet("fixed")
    sheet.delete_rows(1, sheet.max_row)
    sheet.append(["job", "operation", "start", "batch"])
    for name in "AB":
        sheet.append([name, "prep", 20, "mine"])
    book.save("lab.xlsx")
    options = ["--generations", "1", "--quiet", "--out"]
    assert main(["solve", "lab.xlsx", *options, "first"]) == 0
    assert main(["replan", "lab.xlsx", "first/schedule.csv", "--now", "1", *options, "next"]) == 0
    for folder in ("first", "next"):
        rows = read_schedule(f"{folder}/schedule.csv", LAB)
        pinned = [(r.job, r.operation, r.start, r.end) for r in rows if r.batch == "mine"]
        assert pinned == [("A", 1, 20, 22), ("B", 1, 20, 22)]
