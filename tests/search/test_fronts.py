import threading
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, Instance, Job, Operation, Worker, solve
from drfjssp_pymoo.search.annealing_setup import annealing_setup
from drfjssp_pymoo.search.fronts.archive import Archive
from drfjssp_pymoo.search.fronts.gaps import GapSearch, gap_beside
from drfjssp_pymoo.search.fronts.proofs import GapProver
from drfjssp_pymoo.search.fronts.region import Region
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from tests.strategies import instances, random_chromosomes, seeds

THREE = ["total_completion_time", "max_machine_load", "worker_imbalance"]
TIME_AND_MONEY = ["makespan", "labor_cost"]
# Every hour that the dear worker takes over saves an hour, and costs 0.5 more.
TRADE_OFF = Instance(
    [Job(f"J{h}", [Operation(h, f"M{h}", ["cheap", "dear"], [(0, h)])]) for h in (1, 2, 4)],
    workers=[Worker("cheap", cost=1), Worker("dear", cost=1.5)],
)
WHOLE_FRONT = [(4, 8.5), (5, 8), (6, 7.5), (7, 7)]
points = st.lists(st.tuples(*[st.integers(0, 4)] * 3), min_size=1, max_size=12)


def non_dominated(points):
    points = set(points)
    return {p for p in points if not any(q != p and all(np.less_equal(q, p)) for q in points)}


def archived(points, capacity=100):
    archive = Archive(1, len(points[0]), capacity)
    archive.add(np.arange(len(points))[:, None], np.array(points, float))
    return archive.points


@given(points)
def test_the_archive_holds_just_the_non_dominated_points(points):
    X, F = archived(points)
    assert sorted(map(tuple, F)) == sorted(non_dominated(points))
    assert [points[row] for (row,) in X] == list(map(tuple, F))


def test_a_full_archive_drops_crowded_points_and_keeps_the_ends():
    _, F = archived([(x, 100 - x) for x in (0, 1, 2, 3, 50, 100)], capacity=4)
    assert len(F) == 4
    assert {0, 50, 100} < set(F[:, 0])


@given(points, st.permutations(range(3)))
def test_gaps_are_empty_and_cannot_be_widened(points, order):
    _, F = archived(points)
    for point, better in product(range(len(F)), range(3)):
        corner = gap_beside(F, point, better, np.array(order))
        assert not (corner > F).all(axis=1).any()
        for side in np.flatnonzero(np.isfinite(corner)):
            assert (corner + np.eye(3)[side] / 2 > F).all(axis=1).any()


@settings(max_examples=25)
@given(instances(), seeds)
def test_the_new_points_are_the_front_of_all_that_the_walk_moved_to(instance, seed):
    problem, moves = DRFJSSP(instance, THREE, waits=True), 30
    assume(not all(op.fixed for op in problem.ticked.operations))
    start = problem.place(random_chromosomes(problem, seed)[0])
    setup = annealing_setup(problem.shop, THREE[0])
    function = setup.function._replace(cost=np.ones_like(setup.function.cost))

    def point(placed):
        return tuple(map(problem.ticked.schedule(problem.encoding.rows(placed)).value, THREE))

    walk, passed = Walk(problem.encoding.tables), []
    walk.begin(function, start, np.random.default_rng(seed))
    walk.collect_points(THREE, np.empty((0, 3)))
    for _ in range(moves):
        walk.advance(1e12, 1)  # one move, which is accepted
        passed.append(point(walk.current()))
    assert sorted(point(placed) for _, placed in walk.new_points) == sorted(non_dominated(passed))


@settings(max_examples=30)
@given(points, points)
def test_the_regions_gaps_hold_just_what_no_point_dominates_or_equals(earlier, later):
    region = Region(np.array([1, -np.inf, -np.inf]))
    region.close(empty := np.array([np.inf, 2, 2]))
    region.gaps(np.array(earlier, float))
    corners = region.gaps(np.array(later, float))
    for values in map(np.array, product(range(-1, 6), repeat=3)):
        is_in_a_gap = (values < corners).all(axis=1).any()
        if (values >= earlier + later).all(axis=1).any():
            assert not is_in_a_gap
        else:
            assert is_in_a_gap or values[0] < 1 or (values < empty).all()
    assert not any(corner[0] <= 1 or (corner <= empty).all() for corner in corners)


def test_no_walk_aims_below_a_lower_bound():
    encoding, F = DRFJSSP(TRADE_OFF, waits=True).encoding, np.array([(1.0, 5), (3, 2)])
    region, random_state = Region(np.array([1, -np.inf])), np.random.default_rng(1)
    search = GapSearch(encoding, THREE[:2], Archive(1, 2), print, 1, region)
    corners = {tuple(search._choose(F, random_state)[1]) for _ in range(30)}
    assert corners == {(3, 5), (np.inf, 2)}


def test_the_prover_alone_finds_a_whole_front_and_knows_it():
    problem = DRFJSSP(TRADE_OFF, TIME_AND_MONEY, waits=True)
    archive, random_state = Archive(problem.n_var, 2), np.random.default_rng(1)

    def offer(x):
        archive.add(x[None], problem.evaluate(x[None]))

    prover = GapProver(problem.encoding, TIME_AND_MONEY, Region(np.full(2, -np.inf)), offer)
    for _ in range(100):
        prover.ask(archive.points.F, 60, threading.Event(), random_state)
    assert prover.is_whole
    assert sorted(map(tuple, archive.points.F)) == WHOLE_FRONT


@pytest.mark.parametrize("has_cp_sat", [True, False])
def test_the_default_front_is_whole_with_and_without_cp_sat(monkeypatch, has_cp_sat):
    if not has_cp_sat:
        monkeypatch.setattr("drfjssp_pymoo.exact.methods.find_spec", lambda _: None)
    front = solve(TRADE_OFF, objective=TIME_AND_MONEY, time_limit=1)
    assert list(front.values) == WHOLE_FRONT
