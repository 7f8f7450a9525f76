"""The invariants that the builder's package promises to searches, through its interface alone."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, Instance, Job, Operation
from drfjssp_pymoo.kernels.builder import build, commit, remove, remove_during, rollback
from drfjssp_pymoo.kernels.jit import kernel
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.tables import SpanRow, zeros
from tests.kernels.test_builder import any_instances
from tests.strategies import random_chromosomes, seeds


@kernel
def move(tables, ops, windows, keeps):
    builder = by_reference(tables)
    for op in ops:
        remove(builder, op)
    remove_during(builder, windows)
    bookings = build(builder)
    if keeps:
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
