"""The invariants that the builder's package promises to searches, through its interface alone."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, Instance, Job, Operation
from drfjssp_pymoo.kernels.builder import (
    NONE,
    build,
    commit,
    is_complete,
    remove,
    remove_during,
    rollback,
)
from drfjssp_pymoo.kernels.jit import kernel
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.tables import SpanRow, zeros
from experiments.instances import no_wait_shop
from tests.kernels.test_builder import any_instances
from tests.naive_blocks import first_fits
from tests.strategies import random_chromosomes, seeds


@kernel
def move(tables, ops, windows, keeps):
    builder = by_reference(tables)
    for op in ops:
        remove(builder, op)
    for resource, window in enumerate(windows):
        if window.start < window.end:
            remove_during(builder, resource, window.start, window.end)
    bookings = build(builder)
    if keeps and is_complete(builder):
        commit(builder)
    else:
        rollback(builder)
    return bookings


def built(problem, x):
    builder = problem.encoding.tables.new_builder()
    problem.encoding.tables.build_placements(builder, problem.place(x))
    builder.requests["finds_delays"] = False
    return builder


def no_windows(builder):
    return zeros(SpanRow, len(builder.loads))


def schedule_of(state):
    busy = [state.timelines.busy[line.first : line.last].tolist() for line in state.timelines.lines]
    return busy, *(part.tolist() for part in (state.runs, state.uses, state.loads, state.totals))


def inputs_of(builder):
    given = builder.requests, builder.requested_attendants, builder.prices, builder.changeover_price
    given += builder.options, builder.targets
    return [part.tolist() for part in given]


@given(any_instances, seeds, st.booleans())
def test_a_move_books_all_writes_no_input_and_is_kept_or_undone_whole(instance, seed, keeps):
    problem, random = DRFJSSP(instance, waits=True), np.random.default_rng(seed)
    builder, size = built(problem, random_chromosomes(problem, seed)[0]), problem.n_operations
    builder.requests["priority"] = random.random(size)
    builder.requests["may_switch"] = random.random(size) < 0.5
    before, inputs = schedule_of(builder), inputs_of(builder)
    move(builder, random.integers(size, size=3), no_windows(builder), keeps)
    assert builder.runs["is_booked"].all()
    assert inputs_of(builder) == inputs
    assert schedule_of(builder) == schedule_of(builder.committed)
    assert keeps or schedule_of(builder) == before


def indexed_uses(builder):
    """By resource, what the index of uses holds."""
    count, first = len(builder.loads), builder.rules.first_entries
    lists = range(count, 2 * count)
    return [builder.entries[first[own] : builder.end_entries[own]].tolist() for own in lists]


def held_uses(builder):
    """The twin of the index: a scan of all uses."""
    held = [[] for _ in builder.loads]
    for index, (use, op) in enumerate(zip(builder.uses, builder.rules.users, strict=True)):
        if builder.runs[op].batch_head == op and use.resource != NONE and use.start < use.end:
            held[use.resource].append((use.start, index))
    return list(map(sorted, held))


@given(any_instances, seeds)
def test_under_any_options_a_move_is_whole_and_the_index_follows_it(instance, seed):
    problem, random = DRFJSSP(instance, waits=True), np.random.default_rng(seed)
    builder, size = built(problem, random_chromosomes(problem, seed)[0]), problem.n_operations
    for _ in range(8):
        builder.requests["priority"] = random.integers(12, size=size)
        builder.requests["may_switch"] = random.random(size) < 0.5
        builder.targets[:] = random.integers(30, size=len(builder.targets))
        builder.options[0] = tuple(random.integers([0, 0, 0, -1, 1, 1], [4, 4, 40, 3, 3, 3]))
        inputs = inputs_of(builder)
        move(builder, random.integers(size, size=3), no_windows(builder), random.random() < 0.7)
        assert builder.runs["is_booked"].all()
        assert inputs_of(builder) == inputs
        assert schedule_of(builder) == schedule_of(builder.committed)
        for indexed, held in zip(indexed_uses(builder), held_uses(builder), strict=True):
            assert sorted(indexed) == held
            assert [time for time, _ in indexed] == [time for time, _ in held]


def three_in_a_row(**options):
    """A, B and C share a machine, for an hour each. Return the builder, with C asking to lead."""
    problem = DRFJSSP(Instance([Job(name, [Operation(1, "M")]) for name in "ABC"]))
    builder = built(problem, [0, 1, 2, 0, 0, 0, -1, -1, -1])
    builder.requests["priority"] = [0, 1, -1]
    for name, value in options.items():
        builder.options[name] = value
    return builder


@pytest.mark.parametrize(
    ("options", "targets", "starts"),
    [
        ({}, [9, 9, 9], [0, 1, 2]),
        ({"max_pushes": 1}, [9, 9, 9], [2, 1, 0]),
        ({"max_pushes": 2}, [9, 9, 9], [1, 2, 0]),
        ({"max_evictions": 9}, [9, 9, 9], [0, 1, 2]),  # C is in no hurry
        ({"max_evictions": 9}, [1, 9, 2], [0, 2, 1]),  # it is, but only B can afford to follow
    ],
)
def test_a_run_displaces_others_as_far_as_the_options_allow(options, targets, starts):
    builder = three_in_a_row(**options)
    builder.targets[:] = targets
    move(builder, np.array([2]), no_windows(builder), True)
    assert builder.runs["start"].tolist() == starts


@pytest.mark.parametrize(("gives_way", "bookings"), [(False, 1), (True, 3)])
def test_a_build_gives_up_on_a_loss_that_is_not_meant(gives_way, bookings):
    builder = three_in_a_row(max_loss=4)
    builder.targets[:] = [1, 2, 3]
    builder.requests["not_before"][2], builder.requests["gives_way"][2] = 7, gives_way
    assert move(builder, np.arange(3), no_windows(builder), True) == bookings
    assert builder.runs["start"].tolist() == [0, 1, 7 if gives_way else 2]


@given(seeds, st.booleans())
def test_each_block_of_a_first_plan_takes_its_first_fit(seed, is_flow_shop):
    shop = no_wait_shop(6, 4, is_flow_shop=is_flow_shop, seed=seed)
    tables = DRFJSSP(shop).encoding.tables
    builder, ops = tables.new_builder(), np.arange(shop.n_operations)
    tables.build_in_order(builder, np.argsort(ops % 4, kind="stable"), -1 - ops)
    assert builder.runs["start"][::4].tolist() == first_fits(shop, range(6), [None] * 6)
    assert builder.totals["booking_index"] == len(ops)  # none was sent back


def test_the_trace_in_the_builders_docstring():
    jobs = [Job("A", [Operation(4, "M")]), Job("B", [Operation(2, "M"), Operation(1, "N")])]
    problem = DRFJSSP(Instance(jobs))
    builder = built(problem, [0, 1, 1, 0, 0, 1, -1, -1, -1])
    assert builder.runs["start"].tolist() == [0, 4, 6]
    builder.requests["priority"][1] = -1
    assert move(builder, np.array([0, 1]), no_windows(builder), True) == 3
    assert builder.runs["start"].tolist() == [2, 0, 2]


def test_a_window_on_a_worker_removes_the_run_that_was_handed_over_to_them():
    run = Operation(4, "M", ["Ann", "Bo"], [(0, 1), (3, 4)], handover=True)
    problem = DRFJSSP(Instance([Job("sample", [run])]), waits=True)
    ann, bo = range(2)
    for last, bookings in ((ann, 0), (bo, 1)):
        builder = built(problem, [0, 0, ann, 0, 1 + last])
        windows = no_windows(builder)
        windows[problem.shop.n_machines + bo] = 3, 4
        assert move(builder, np.zeros(0, np.int64), windows, True) == bookings
