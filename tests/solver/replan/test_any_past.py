"""Whatever is recorded, under any mix of rules, all methods agree on what is left to do."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo import (
    DRFJSSP,
    OBJECTIVES,
    Actual,
    InfeasibleError,
    check,
    read,
    replan,
    solve,
    write,
)
from drfjssp_pymoo.bounds.quick import quick_bound
from drfjssp_pymoo.model.past.changes import changes
from drfjssp_pymoo.model.past.past import Past
from drfjssp_pymoo.model.past.plan import earlier_plan
from drfjssp_pymoo.operators import IJPR
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from drfjssp_pymoo.solver.replan.calm import CalmSearch
from drfjssp_pymoo.solver.replan.repair import repairs
from tests.rule_strategies import rule_instances
from tests.solver.replan.test_rules import some_plan

pytestmark = pytest.mark.filterwarnings("ignore::drfjssp_pymoo.InputWarning")
MONDAY = datetime(2027, 3, 1)
RANDOM = st.randoms(use_true_random=False)


def any_actuals(instance, now, rng):
    """Records that heed no rule: in any order, on any machine, by anybody."""
    for job in instance.jobs:
        for position in range(1, len(job.operations) + 1):
            if rng.random() < 0.5:
                status, start = (
                    rng.choice(["done", "done", "running", "failed"]),
                    rng.randint(0, now),
                )
                end = rng.randint(start, now) + (status == "running") * rng.randint(0, 4)
                machine, worker = (
                    rng.choice([None, *own]) for own in (instance.machines, instance.workers)
                )
                names = {"machine": machine and machine.name, "worker": worker and worker.name}
                yield Actual(job.name, position, status, start=start, end=end, **names)


def any_past(instance, rng):
    """Return the instance after random records. Sometimes it also gets a start within the past."""
    instance = replace(instance, start=MONDAY)
    plan, now = some_plan(instance), max(int(instance.now), rng.randint(2, 12))
    actuals, shift = list(any_actuals(instance, now, rng)), rng.choice([0, 0, rng.randint(0, now)])
    actuals = [replace(own, start=own.start - shift, end=own.end - shift) for own in actuals]
    later = replace(instance, start=MONDAY + timedelta(hours=shift), now=0)
    return later, plan, now - shift, actuals


def left_to_solve(instance, rng):
    later, plan, now, actuals = any_past(instance, rng)
    try:
        past = Past(later, earlier_plan(later, plan), now, actuals=actuals)
        return past, DRFJSSP(past.instance(), list(OBJECTIVES), waits=True, threads=1)
    except InfeasibleError:  # work that is pinned for later clashes with the past
        return assume(False)


@given(rule_instances(), RANDOM)
def test_the_kernels_measure_what_the_checked_schedule_does(instance, rng):
    _, problem = left_to_solve(instance, rng)
    X = IJPR()(problem, 4, random_state=np.random.default_rng(0)).get("X")
    rows = problem.evaluated(X)
    for x, values in zip(X[rows.violation == 0], rows.F[rows.violation == 0], strict=True):
        schedule = problem.decode(x)
        assert values == pytest.approx([schedule.value(name) for name in OBJECTIVES])
        for name in OBJECTIVES:
            assert quick_bound(problem.ticked, name) <= schedule.value(name) + 1e-6


@given(
    rule_instances(), RANDOM, st.sampled_from(["makespan", "total_flow_time", "total_tardiness"])
)
def test_no_search_beats_a_proof(instance, rng, objective):
    left = left_to_solve(instance, rng)[0].instance()

    def value(**options):
        try:
            return solve(left, objective=objective, threads=1, **options).value
        except InfeasibleError:
            return np.inf

    assert value(method="cp-sat") <= value(generations=2)


@given(rule_instances(), RANDOM)
def test_every_record_stands_and_check_accepts_the_replan(instance, rng):
    later, plan, now, actuals = any_past(instance, rng)
    try:
        result = replan(later, plan, now, actuals=actuals, generations=1, threads=1)
    except InfeasibleError:
        assume(False)
    assert check(later, result.schedule) == []
    work = result.schedule.instance.history.work
    kept = {(own.row.job, own.row.operation, own.row.start) for own in work}
    assert kept >= {(own.job, own.operation, own.start) for own in actuals}
    again = replan(later, result.schedule, now, actuals=actuals, generations=1, threads=1)
    assert again.changes == ()
    assert len(again.schedule.instance.history.work) == len(work)


@given(rule_instances(), RANDOM)
def test_the_search_counts_the_moves_that_the_report_lists(instance, rng):
    past, problem = left_to_solve(instance, rng)
    problem = problem.with_objectives(["total_completion_time"])
    setup = CalmSearch(problem, past.earlier.rows)._setup
    walk = Walk(problem.encoding.tables)
    walk.begin(setup.function, repairs(problem, past.earlier.rows)[0], np.random.default_rng(0))
    walk.advance(100 * setup.hot, 20)
    try:
        plan = problem.ticked.schedule(problem.encoding.rows(walk.current()))
    except InfeasibleError:
        assume(False)
    listed = [own.after for own in changes(past.earlier, plan, {}, ()) if own.kind == "moved"]
    weights = setup.function.anchors["weight"]
    counted = [
        row for row, a, b in zip(plan, walk._state.move_costs, weights, strict=True) if a == b > 0
    ]
    assert counted == [row for row in listed if not plan.operation(row).fixed]
    assert walk._state.status[0].moves == pytest.approx(walk._state.move_costs.sum())


@given(rule_instances())
def test_the_repair_of_a_valid_plan_is_that_plan(instance):
    plan, problem = some_plan(instance), DRFJSSP(instance, waits=True, threads=1)
    repaired = problem.ticked.schedule(problem.encoding.rows(repairs(problem, list(plan))[0]))
    assert [row.start for row in repaired] == [row.start for row in plan]


@given(rule_instances(), RANDOM)
def test_an_instance_with_a_past_is_stored_whole(tmp_path_factory, instance, rng):
    left, path = (
        left_to_solve(instance, rng)[0].instance(),
        tmp_path_factory.mktemp("past") / "lab.json",
    )
    write(left, path)
    assert replace(read(path), name="") == replace(left, name="")
