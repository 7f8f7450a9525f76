"""What a replan leaves in place, and what it moves."""

from dataclasses import replace

import pytest

from drfjssp_pymoo import (
    Actual,
    Assignment,
    Instance,
    Job,
    Machine,
    Operation,
    generate_lab,
    replan,
    solve,
)
from drfjssp_pymoo.model.dependence import key_of

pytestmark = pytest.mark.filterwarnings("ignore::drfjssp_pymoo.InputWarning")
QUICK = {"objective": "total_flow_time", "generations": 3, "threads": 1}
NOW = 34


@pytest.fixture(scope="module")
def plan():
    lab = generate_lab(24, seed=3)
    return solve(replace(lab, jobs=[replace(j, deadline=None) for j in lab.jobs]), **QUICK).schedule


def with_rush(lab):
    return replace(lab, jobs=[*lab.jobs, replace(lab.jobs[0], name="Rush", release=NOW)])


def moved(result):
    return [change for change in result.changes if change.kind == "moved"]


def test_by_default_far_less_moves_than_in_a_full_search(plan):
    lab = with_rush(plan.instance)
    calm, full = (replan(lab, plan, NOW, tolerance=own, **QUICK) for own in (None, 0))
    assert len(moved(calm)) < len(moved(full)) / 2


def test_a_move_that_clearly_pays_is_made_unless_it_is_frozen():
    jobs = [Job("long", [Operation(10, "M")], release=1)]
    lab = Instance([*jobs, Job("rush", [Operation(1, "M")], release=1, weight=5)])
    earlier = [Assignment("long", 1, "M", None, 1, 11)]
    assert [row.start for row in replan(lab, earlier, 0, **QUICK).schedule] == [2, 1]
    frozen = replan(lab, earlier, 0, freeze_until=2, **QUICK)
    assert [row.start for row in frozen.schedule] == [1, 11]


@pytest.mark.parametrize("tolerance", [None, 0])
def test_nothing_moves_that_was_to_begin_before_the_freeze_ends(plan, tolerance):
    until = NOW + 24
    assert any(NOW <= row.start < until for row in plan)
    lab = with_rush(plan.instance)
    result = replan(lab, plan, NOW, freeze_until=until, tolerance=tolerance, **QUICK)
    assert [own for own in moved(result) if own.before.start < until] == []


def test_frozen_work_moves_if_its_machine_is_down():
    lab = Instance([Job(n, [Operation(2, n)]) for n in "AB"], [Machine("A", downtime=[(0, 4)])])
    earlier = [Assignment(name, 1, name, None, 1, 3) for name in "AB"]
    result = replan(lab, earlier, 0, freeze_until=9, tolerance=0, **QUICK)
    assert [row.start for row in result.schedule] == [4, 1]


def test_a_batch_that_keeps_its_samples_keeps_its_label(plan):
    def labels(schedule):
        runs = (run for run in schedule.runs() if run.members[1:])
        return {frozenset(map(key_of, run.members)): run.row.batch for run in runs}

    result = replan(with_rush(plan.instance), plan, NOW, tolerance=0, **QUICK)
    before, after = labels(plan), labels(result.schedule)
    kept = before.keys() & after.keys()
    assert kept
    assert all(before[members] == after[members] for members in kept)


def test_m_last_gives_its_own_plan(plan):
    done = Actual(plan.instance.jobs[0].name, 1, "done")
    result = replan(plan.instance, plan, NOW, actuals=[done], method="m-last", seed=1)
    own = solve(result.schedule.instance, method="m-last", seed=1)
    assert (result.method, result.value) == ("m-last", own.value)
    assert [row.start for row in result.schedule] == [row.start for row in own.schedule]


def test_the_work_of_a_machine_that_has_been_sold_goes_to_another():
    lab = Instance([Job(name, [Operation(2, "New")]) for name in "AB"])
    earlier = [Assignment("A", 1, "Old", None, 0, 2), Assignment("B", 1, "New", None, 0, 2)]
    assert [change.after.job for change in moved(replan(lab, earlier, 0, **QUICK))] == ["A"]
