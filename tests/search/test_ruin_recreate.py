import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, OBJECTIVES, Instance, Job, Operation, check, generate_lab, solve
from drfjssp_pymoo.kernels.first_plans import build_campaigns
from drfjssp_pymoo.kernels.objectives import CODES
from drfjssp_pymoo.model.labs import SHAPES
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.operators import MLAST
from drfjssp_pymoo.search.annealing_setup import annealing_setup
from drfjssp_pymoo.search.ruin_recreate.annealing import anneal_once
from drfjssp_pymoo.search.ruin_recreate.swap_classes import find_swap_classes
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from experiments.planted import planted
from tests.kernels.test_builder import any_instances, general_instances
from tests.strategies import seeds

HOT = 1e9  # nearly every move is accepted


def first_plan(problem):
    return problem.place(MLAST()(problem, 1).get("X")[0])


def begun(problem, objective, seed=0):
    walk, function = (
        Walk(problem.encoding.tables),
        annealing_setup(problem.shop, objective).function,
    )
    # A ceiling that costs nothing makes the walk measure every objective.
    function = function._replace(ceilings=np.full_like(function.ceilings, 1e300))
    walk.begin(function, first_plan(problem), np.random.default_rng(seed))
    return walk


def audit(problem, walk):
    """The checker and the formulas are the twin of what the walk keeps up move by move.

    Return whether the walk's schedule is valid.
    """
    rows = problem.ticked.assignments(problem.encoding.rows(walk.current()))
    broken = check(problem.instance, rows)
    assert bool(broken) == bool(walk._builder.totals["violation"][0]), broken
    if not broken:
        values = [walk._state.values[CODES[n]] * problem.encoding.scale(n) for n in OBJECTIVES]
        schedule = Schedule(problem.instance, rows)
        assert values == pytest.approx([schedule.value(name) for name in OBJECTIVES], abs=1e-6)
    return not broken


@settings(max_examples=200)
@given(any_instances, seeds, st.booleans())
def test_a_walk_knows_whether_its_schedule_is_valid_and_its_values(instance, seed, justifies):
    problem = DRFJSSP(instance, waits=True)
    walk = begun(problem, "total_flow_time", seed)
    walk._state.status["justifies"] = justifies
    for temperature in (HOT, HOT, 1.0, 1.0, 0.0):
        walk.advance(temperature, 200)
        audit(problem, walk)


@given(any_instances, seeds, st.sampled_from(list(OBJECTIVES)))
def test_the_best_schedule_is_as_good_as_any_that_the_walk_stood_on(instance, seed, objective):
    problem = DRFJSSP(instance, waits=True)
    walk, seen = begun(problem, objective, seed), []
    for _ in range(5):
        walk.advance(annealing_setup(problem.shop, objective).hot, 100)
        seen += [walk.current()] * audit(problem, walk)
    assume(seen)
    best, *values = (
        problem.ticked.schedule(problem.encoding.rows(placed)).value(objective)
        for placed in (walk.best(), *seen)
    )
    assert best <= min(values) + 1e-6


@given(general_instances, seeds)
def test_a_walk_knows_whether_a_plan_of_campaigns_is_valid(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    walk = begun(problem, "total_flow_time", seed)
    first = walk.best_score
    walk.try_campaigns(np.random.default_rng(seed))
    audit(problem, walk)
    assert walk.best_score <= first


@pytest.mark.parametrize(
    ("max_wait", "delays", "starts"),
    [
        (0, [0, 0, 0, 0], [0, 4, 8, 12]),
        (1, [0, 0, 0, 0], [1, 1, 5, 5]),
        (9, [0, 0, 0, 0], [2, 2, 2, 6]),
        (1, [9, 9, 0, 0], [7, 7, 3, 3]),
    ],
)
def test_campaigns_follow_the_longest_wait_the_batch_size_and_the_delays(max_wait, delays, starts):
    run = Operation(4, "HPLC", family="assay", max_batch=3)
    jobs = [Job(f"sample {release}", [run], release=release) for release in range(4)]
    tables = DRFJSSP(Instance(jobs)).encoding.tables
    build_campaigns(tables, builder := tables.new_builder(), max_wait, np.array(delays, float), 0)
    assert builder.runs["start"].tolist() == starts


@pytest.mark.parametrize("shape", SHAPES)
def test_a_walk_through_a_lab_stays_valid(shape):
    problem = DRFJSSP(generate_lab(15, shape=shape, seed=1), waits=True)
    walk, n_valid = begun(problem, "total_flow_time"), 0
    for _ in range(10):
        walk.advance(walk.waiting, 5000)
        n_valid += audit(problem, walk)
    assert n_valid


def test_moves_leave_the_timelines_that_booking_afresh_gives():
    problem = DRFJSSP(generate_lab(15, seed=1), waits=True)
    walk, tables = begun(problem, "total_flow_time"), problem.encoding.tables
    walk.advance(walk.waiting, 50_000)
    tables.build_placements(fresh := tables.new_builder(), walk.current())

    def busy(builder):
        spans, lines = builder.timelines.busy, builder.timelines.lines
        return [spans[line.first : line.last].tolist() for line in lines]

    assert busy(walk._builder) == busy(walk._builder.committed) == busy(fresh)


def test_a_cold_walk_finds_the_batch_that_is_worth_waiting_for():
    run = Operation(4, "HPLC", family="assay", max_batch=3)
    jobs = [Job(f"sample {release}", [run], release=release) for release in (0, 1, 6)]
    problem = DRFJSSP(Instance(jobs), "total_flow_time", waits=True)
    walk = begun(problem, "total_flow_time")
    walk.advance(0.1, 2000)
    assert walk.best()["start"].tolist() == [1, 1, 6]


def test_a_walk_that_is_behind_goes_on_from_the_best_walk():
    problem = DRFJSSP(generate_lab(15, seed=1), "total_flow_time", waits=True)
    ahead, setup = (
        begun(problem, "total_flow_time"),
        annealing_setup(problem.shop, "total_flow_time"),
    )
    ahead.advance(setup.hot, 500_000)

    def value(placed):
        return problem.decode(problem.chromosome(placed)).value("total_flow_time")

    def reached(better):
        shares, random = iter([0.5, 0.5, 1]), np.random.default_rng(0)
        walk, start = Walk(problem.encoding.tables), first_plan(problem)
        found = anneal_once(walk, setup, start, 1, lambda: next(shares), random, better)
        return min(value(placed) for placed in found if placed is not None)

    assert reached(ahead.best) <= value(ahead.best()) < reached(lambda: None)


@given(any_instances, seeds)
def test_the_saved_schedule_is_the_one_that_had_the_best_score(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    walk = begun(problem, "total_flow_time", seed)
    for temperature in (HOT, 1.0, HOT, 0.0):
        walk.advance(temperature, 150)
    assume(walk.best_score[0] == 0)
    saved = problem.ticked.schedule(problem.encoding.rows(walk.best()))
    ticks = saved.value("total_flow_time") / problem.encoding.scale("total_flow_time")
    assert ticks == pytest.approx(walk.best_score[1], abs=0.01)


@pytest.mark.parametrize("objective", ["total_flow_time", "total_tardiness", "max_lateness"])
def test_a_walk_that_gives_up_moves_and_samples_its_pools_keeps_its_values(objective):
    problem = DRFJSSP(generate_lab(30, scale=4, seed=1), waits=True)
    walk, setup = Walk(problem.encoding.tables), annealing_setup(problem.shop, objective)
    walk.begin(setup.function, first_plan(problem), np.random.default_rng(0))
    assert walk._state.settings.may_prune
    for _ in walk.cool(setup, 5000, lambda steps: steps / 8, is_brief=False):
        rows = problem.ticked.assignments(problem.encoding.rows(walk.current()))
        assert bool(check(problem.instance, rows)) == bool(walk._builder.totals["violation"][0])
    value = problem.ticked.schedule(problem.encoding.rows(walk.current())).value(objective)
    assert walk._state.values[CODES[objective]] * problem.encoding.scale(objective) == value


@pytest.mark.parametrize("seed", [3, 4, 6, 7])
def test_job_weights_find_a_plan_where_the_rules_are_drawn_tightly(seed):
    instance = planted(150, seed).instance
    problem = DRFJSSP(instance, waits=True)
    assert problem.score(problem.chromosome(first_plan(problem)))[1] > 0
    assert solve(instance, objective="total_tardiness", generations=40).schedule


def classes(*routes):
    jobs = [Job(f"job {number}", route) for number, route in enumerate(routes)]
    tables = DRFJSSP(Instance(jobs)).encoding.tables
    return find_swap_classes(tables.shop, tables.rules), tables.rules


def test_a_batch_that_saves_nothing_is_not_searched_for():
    saving, slow = (
        Operation(2, "Oven", family=str(extra), max_batch=2, extra_time=extra) for extra in (1, 2)
    )
    found, rules = classes([saving, slow], [saving, slow])
    assert (found.of_op < rules.n_batch_keys).tolist() == [True, False, True, False]
    assert found.of_op[1] == found.of_op[3]


def test_batches_may_deadlock_only_if_jobs_visit_them_in_different_orders():
    wash, dry = (Operation(1, name, family=name, max_batch=2) for name in ("Washer", "Dryer"))
    assert not classes([wash, dry], [wash, dry])[1].may_deadlock
    assert classes([wash, dry], [dry, wash])[1].may_deadlock
