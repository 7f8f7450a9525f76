from itertools import product

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, generate
from drfjssp_pymoo.kernels.objectives import CODES
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.search.annealing.kernel import anneal
from drfjssp_pymoo.search.annealing.landscapes import landscape
from drfjssp_pymoo.search.annealing.state import new_walk
from drfjssp_pymoo.search.directed.archive import Archive
from drfjssp_pymoo.search.directed.holes import HoleSearch, hole_beside
from drfjssp_pymoo.search.directed.kernel import anneal_with_trail, new_trail
from tests.strategies import instances, random_chromosomes, seeds

THREE = ["total_completion_time", "max_machine_load", "worker_imbalance"]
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
def test_holes_are_empty_and_cannot_be_widened(points, order):
    _, F = archived(points)
    for point, better in product(range(len(F)), range(3)):
        corner = hole_beside(F, point, better, np.array(order))
        assert not (corner > F).all(axis=1).any()
        for side in np.flatnonzero(np.isfinite(corner)):
            assert (corner + np.eye(3)[side] / 2 > F).all(axis=1).any()


@settings(max_examples=25)
@given(instances(), seeds)
def test_the_trail_is_the_front_of_all_that_the_walk_moved_to(instance, seed):
    problem, trials = DRFJSSP(instance, THREE, waits=True), 60
    shop, encoding = problem.shop, problem.encoding
    land, start = landscape(shop, THREE[0]), problem.place(random_chromosomes(problem, seed)[0])

    def begin():
        walk = new_walk(shop)
        walk.placed[:], walk.order[:] = start, np.argsort(start["start"], kind="stable")
        return walk, new_rng(np.random.default_rng(seed))

    def point(placed):
        return tuple(map(problem.ticked.schedule(encoding.rows(placed)).value, THREE))

    (walk, rng), passed = begin(), []
    for _ in range(trials):
        before = walk.status[0].cost
        anneal(shop, land.function, walk, land.hot, land.slack, 1, rng)
        passed += [point(walk.placed)] * bool(walk.status[0].cost != before)

    walk, rng = begin()
    trail = new_trail(shop, np.array([CODES[name] for name in THREE]), np.empty((0, 3)), trials)
    anneal_with_trail(shop, land.function, walk, land.hot, land.slack, trials, rng, trail)
    noted = trail.placed[np.isfinite(trail.points[:, 0])]
    assert sorted(map(point, noted)) == sorted(non_dominated(passed))


def hole_search(points, bounds):
    problem = DRFJSSP(generate(3, seed=1), THREE[:2], waits=True)
    archive = Archive(1, 2)
    archive.add(np.zeros((len(points), 1), int), np.array(points, float))
    return HoleSearch(problem.encoding, THREE[:2], archive, print, 1, np.array(bounds))


def test_no_walk_aims_below_a_lower_bound():
    search, F = hole_search([(1, 5), (3, 2)], [1, -np.inf]), np.array([(1.0, 5), (3, 2)])
    random_state = np.random.default_rng(1)
    corners = {tuple(search._choose(F, random_state)[1]) for _ in range(30)}
    assert corners == {(3, 5), (np.inf, 2)}


def test_a_front_is_whole_if_one_point_meets_all_bounds():
    assert hole_search([(1, 2)], [1, 2]).is_whole
    assert not hole_search([(1, 2)], [1, -np.inf]).is_whole
    assert not hole_search([(1, 5), (3, 2)], [1, 2]).is_whole
