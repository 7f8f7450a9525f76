"""Tilings against a twin that tries every start, and the cuts made from them against optima."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numba import njit
from scipy.optimize import isotonic_regression

from drfjssp_pymoo import Instance, Job, Machine, Operation
from drfjssp_pymoo.bounds.lagrangian.cuts import CutParameters
from drfjssp_pymoo.bounds.lagrangian.dual import DualParameters, lagrangian_bounds
from drfjssp_pymoo.bounds.lagrangian.nesterov import never_rising
from drfjssp_pymoo.bounds.lagrangian.tilings import Tile, automaton, densest, tile_of
from drfjssp_pymoo.bounds.operations import relaxed_operations
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.exact.running import proven
from tests.strategies import seeds

TOTAL = "total_completion_time"
EAGER = CutParameters(min_load=0, min_violation=-1)
GAPPED = [(0, 2), (3, 5)]  # no other run of this shape fits into its gap


@st.composite
def spans(draw):
    n_edges = draw(st.sampled_from([3, 5]))
    edges = np.cumsum([0, *(draw(st.integers(1, 3)) for _ in range(n_edges))]).tolist()
    return tuple(zip(edges[::2], edges[1::2], strict=True))


def naive_densest(tiles, weights, length):
    def held(tile, start):
        on_machine = range(tile.spans[-1][1] if tile.machine >= 0 else 0)
        return {("worker", start + tick) for tick in tile.ticks()} | {
            (tile.machine, start + tick) for tick in on_machine
        }

    @functools.cache
    def best(time, busy):
        if time == length:
            return 0
        busy = frozenset(own for own in busy if own[1] >= time)
        return max(
            [
                best(time + 1, busy),
                *(
                    weight * sum(time + tick < length for tick in tile.ticks())
                    + best(time + 1, busy | held(tile, time))
                    for tile, weight in zip(tiles, weights, strict=True)
                    if not busy & held(tile, time)
                ),
            ]
        )

    return best(0, frozenset())


@given(st.lists(st.builds(Tile, spans(), st.integers(-1, 1)), min_size=1, max_size=3), seeds)
def test_the_densest_tiling_equals_its_naive_twin(tiles, seed):
    weights = np.random.default_rng(seed).integers(0, 9, (len(tiles), 2))
    most = densest(automaton(tiles, 10_000), weights, 17)
    for length in (1, 6, 17):
        assert most[length].tolist() == [naive_densest(tiles, own, length) for own in weights.T]


def test_an_automaton_that_is_too_large_is_not_built():
    assert automaton([Tile(((0, 1), (60, 61)))], 1_000) is None


@pytest.mark.parametrize(
    "rule",
    [{"can_wait": True}, {"handover": True}, {"family": "assay", "max_batch": 2}],
)
def test_only_rigid_interventions_of_one_worker_are_a_tile(rule):
    def tile(capacity=1, **fields):
        jobs = [Job(n, [Operation(6, ["M"], ["V", "W"], [(1, 2), (5, 6)], **fields)]) for n in "AB"]
        ticked = TickedInstance(Instance(jobs, [Machine("M", capacity=capacity)]))
        return tile_of(relaxed_operations(ticked)[0], ticked.capacity)

    assert tile() == Tile(((0, 1), (4, 5)), machine=0)
    assert tile(capacity=2).machine == -1
    assert tile(**rule) is None


def test_the_projection_is_isotonic_regression():
    project, random_state = njit(lambda *rows: never_rising(*rows)), np.random.default_rng(0)
    for length in range(1, 40):
        row = random_state.normal(size=length) - 0.1 * np.arange(length)
        expected = isotonic_regression(row, increasing=False).x
        project(row, np.empty(length))
        assert row == pytest.approx(expected)


def bound(instance, makespan, **parameters):
    steps = lagrangian_bounds(
        TickedInstance(instance), TOTAL, makespan, DualParameters(**parameters)
    )
    return max(bound for bound, _ in steps)


@st.composite
def crowded_instances(draw):
    def operation(attendance):
        machines = draw(st.sampled_from(["A", "B", "ABC"]))
        workers = draw(st.sampled_from(["V", "V", "VW"]))
        lead, can_wait = draw(st.integers(0, 1)), draw(st.integers(0, 5)) == 5
        shifted = [(lead + start, lead + end) for start, end in attendance]
        return Operation(shifted[-1][1], [*machines], [*workers], shifted, can_wait=can_wait)

    operations = st.sampled_from([operation(draw(spans())) for _ in range(2)])
    jobs = [Job(n, [draw(operations)], release=draw(st.integers(0, 3))) for n in range(5)]
    return Instance(jobs, now=draw(st.sampled_from([0, 7])))


@settings(max_examples=30)
@given(crowded_instances(), st.integers(5, 60), st.sampled_from([300, 1_000_000]))
def test_no_bound_with_cuts_exceeds_the_optimum(instance, makespan, work):
    sizes = {"first_work": work, "max_work": work}
    assert bound(instance, makespan, rounds_before_cuts=1, cuts=EAGER, **sizes) <= proven(instance)


def test_cuts_see_gaps_that_nothing_fits():
    run = Operation(5, ["A", "B", "C"], ["W"], GAPPED)
    instance = Instance([Job(n, [run]) for n in range(12)])
    best = sum(range(5, 61, 5))  # one run after another
    assert bound(instance, 60, cuts=CutParameters(max_workers=0)) < 0.9 * best
    assert 0.97 * best < bound(instance, 60) <= best
