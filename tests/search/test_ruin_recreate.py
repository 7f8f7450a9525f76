import numpy as np
import pytest
from hypothesis import given, settings

from drfjssp_pymoo import DRFJSSP, OBJECTIVES, Instance, Job, Operation, check, generate_lab
from drfjssp_pymoo.kernels.builder.coder import build_wishes
from drfjssp_pymoo.kernels.objectives import CODES
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.operators import MLAST
from drfjssp_pymoo.search.annealing.landscapes import landscape
from drfjssp_pymoo.search.ruin_recreate.cooling import cool
from drfjssp_pymoo.search.ruin_recreate.roles import find_roles
from drfjssp_pymoo.search.ruin_recreate.walk import RuinWalk
from tests.kernels.test_builder import wide_instances
from tests.strategies import seeds

HOT = 1e9  # nearly every move is accepted


def first_plan(problem):
    return problem.place(MLAST()(problem, 1).get("X")[0])


def begun(problem, objective, seed=0):
    walk, function = (
        RuinWalk(problem.encoding.coder.tables),
        landscape(problem.shop, objective).function,
    )
    walk.begin(
        function._replace(needs_loads=True), first_plan(problem), np.random.default_rng(seed)
    )
    return walk


def assert_true_to_the_checker(problem, walk):
    """The checker and the formulas are the twin of what the walk keeps up move by move."""
    rows = problem.ticked.assignments(problem.encoding.rows(walk.current()))
    if walk._tables.current.totals["excess"][0]:
        return False
    assert check(problem.instance, rows) == []
    schedule = Schedule(problem.instance, rows)
    values = [walk.values[CODES[name]] * problem.encoding.scale(name) for name in OBJECTIVES]
    assert values == pytest.approx([schedule.value(name) for name in OBJECTIVES], abs=1e-6)
    return True


@settings(max_examples=150)
@given(wide_instances, seeds)
def test_a_schedule_without_excess_is_valid_and_has_the_values_of_the_formulas(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    walk = begun(problem, "total_flow_time", seed)
    for temperature in (HOT, HOT, 1.0, 1.0, 0.0):
        walk.advance(temperature, 200)
        assert_true_to_the_checker(problem, walk)


@given(wide_instances, seeds)
def test_a_plan_of_campaigns_without_excess_is_valid(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    walk = begun(problem, "total_flow_time", seed)
    first = walk.best_rank
    walk.try_campaigns(np.random.default_rng(seed))
    assert_true_to_the_checker(problem, walk)
    assert walk.best_rank <= first


@pytest.mark.parametrize(
    ("patience", "delays", "starts"),
    [
        (0, [0, 0, 0, 0], [0, 4, 8, 12]),
        (1, [0, 0, 0, 0], [1, 1, 5, 5]),
        (9, [0, 0, 0, 0], [2, 2, 2, 6]),
        (1, [9, 9, 0, 0], [7, 7, 3, 3]),
    ],
)
def test_campaigns_follow_the_patience_the_batch_size_and_the_delays(patience, delays, starts):
    run = Operation(4, "HPLC", family="assay", max_batch=3)
    jobs = [Job(f"sample {release}", [run], release=release) for release in range(4)]
    wide = DRFJSSP(Instance(jobs)).encoding.coder.tables
    builder = wide.new_builder()
    wide.wish_for_campaigns(builder, patience, np.array(delays, float), 0)
    build_wishes(builder)
    assert builder.placed["start"].tolist() == starts


@pytest.mark.parametrize("shape", ["qc", "campaigns", "microbiology", "furnaces", "workshop"])
def test_a_walk_through_a_lab_stays_valid(shape):
    problem = DRFJSSP(generate_lab(15, shape=shape, seed=1), waits=True)
    walk, n_valid = begun(problem, "total_flow_time"), 0
    for _ in range(10):
        walk.advance(walk.waiting, 5000, 1.0)
        n_valid += assert_true_to_the_checker(problem, walk)
    assert n_valid


def test_moves_leave_the_timelines_that_booking_afresh_gives():
    problem = DRFJSSP(generate_lab(15, seed=1), waits=True)
    walk, wide = begun(problem, "total_flow_time"), problem.encoding.coder.tables
    walk.advance(walk.waiting, 50_000)
    fresh = wide.new_builder()
    wide.wish_for(fresh, walk.current())
    build_wishes(fresh)

    def busy(builder):
        spans, lines = builder.timelines.busy, builder.timelines.lines
        return [spans[line.first : line.last].tolist() for line in lines]

    assert busy(walk._tables.trial) == busy(walk._tables.current) == busy(fresh)


def test_a_cold_walk_finds_the_batch_that_is_worth_waiting_for():
    run = Operation(4, "HPLC", family="assay", max_batch=3)
    jobs = [Job(f"sample {release}", [run], release=release) for release in (0, 1, 6)]
    problem = DRFJSSP(Instance(jobs), "total_flow_time", waits=True)
    walk = begun(problem, "total_flow_time")
    walk.advance(0.1, 2000)
    assert walk.best()["start"].tolist() == [1, 1, 6]


def test_a_walk_that_is_behind_goes_on_from_the_leaders_schedule():
    problem = DRFJSSP(generate_lab(15, seed=1), "total_flow_time", waits=True)
    leader, land = begun(problem, "total_flow_time"), landscape(problem.shop, "total_flow_time")
    leader.advance(land.ruin_hot, 500_000)

    def value(placed):
        return problem.decode(problem.chromosome(placed)).value("total_flow_time")

    def reached(lead):
        shares, random = iter([0.5, 0.5, 1]), np.random.default_rng(0)
        wide, start = problem.encoding.coder.tables, first_plan(problem)
        found = cool(wide, land, start, 1, lambda: next(shares), random, lead)
        return min(value(placed) for placed in found if placed is not None)

    assert reached(leader.best) <= value(leader.best()) < reached(lambda: None)


def roles(*routes):
    jobs = [Job(f"job {number}", route) for number, route in enumerate(routes)]
    wide = DRFJSSP(Instance(jobs)).encoding.coder.tables
    return find_roles(wide.shop, wide.rules), wide.rules.n_batch_keys


def test_a_batch_that_saves_nothing_is_not_searched_for():
    saving, slow = (
        Operation(2, "Oven", family=str(extra), max_batch=2, extra_time=extra) for extra in (1, 2)
    )
    found, n_batch_keys = roles([saving, slow], [saving, slow])
    assert (found.of_op < n_batch_keys).tolist() == [True, False, True, False]
    assert found.of_op[1] == found.of_op[3]


def test_batches_may_deadlock_only_if_jobs_visit_them_in_different_orders():
    wash, dry = (Operation(1, name, family=name, max_batch=2) for name in ("Washer", "Dryer"))
    assert not roles([wash, dry], [wash, dry])[0].may_deadlock
    assert roles([wash, dry], [dry, wash])[0].may_deadlock
