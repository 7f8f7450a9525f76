import numpy as np
import pytest

from drfjssp_pymoo import DRFJSSP
from drfjssp_pymoo.kernels.builder import build, remove_justified
from drfjssp_pymoo.kernels.jit import kernel
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.search.ruin_recreate.recreate import request_to_stay
from experiments.instances import project
from tests.strategies import random_chromosomes


@kernel
def justify(by_value):
    builder = by_reference(by_value)
    for op in range(len(builder.runs)):
        request_to_stay(builder, op)
    remove_justified(builder)
    build(builder)


def latest_starts(ticked, starts, ends):
    """The twin: from the last to end, each operation tries every tick from the makespan down."""
    ops, makespan, starts = ticked.operations, max(ends), list(starts)
    free = np.array([[tool.capacity] * makespan for tool in ticked.tools])

    def hold(op, sign):
        for tool, units in ops[op].tools:
            free[tool, starts[op] : starts[op] + ops[op].shortest] -= sign * units

    for op in range(len(ops)):
        hold(op, 1)
    for op in sorted(range(len(ops)), key=lambda op: -ends[op]):
        hold(op, -1)
        later = [starts[n] for n, before in enumerate(ticked.predecessors) if op in before]
        length = ops[op].shortest
        starts[op] = next(
            start
            for start in range(min(later, default=makespan) - length, -1, -1)
            if all(min(free[tool, start : start + length]) >= n for tool, n in ops[op].tools)
        )
        hold(op, 1)
    return starts


@pytest.mark.parametrize("seed", range(1, 6))
def test_justification_equals_its_twin_and_shortens_a_random_schedule(seed):
    problem = DRFJSSP(project(seed), "makespan")
    tables, placed = problem.encoding.tables, problem.place(random_chromosomes(problem, seed)[0])
    tables.build_placements(builder := tables.new_builder(), placed)
    justify(builder)
    expected = latest_starts(problem.ticked, placed["start"], placed["end"])
    assert builder.requests["priority"].tolist() == expected
    assert builder.runs["end"].max() < placed["end"].max()
