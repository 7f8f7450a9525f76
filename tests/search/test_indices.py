"""Compiled kernels do not check their indices, so they are also run as plain Python, which does."""

import os
import subprocess
import sys
from dataclasses import replace
from itertools import islice

from drfjssp_pymoo import InfeasibleError, Instance, Job, Operation, PaperGA, solve
from drfjssp_pymoo.algorithms import auto_search
from drfjssp_pymoo.bounds.lagrangian.cuts import CutParameters
from drfjssp_pymoo.bounds.lagrangian.dual import DualParameters, lagrangian_bounds
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.operators import MixedSampling
from drfjssp_pymoo.search import portfolio
from drfjssp_pymoo.search.beam import restarts
from drfjssp_pymoo.search.block_order import search as block_order
from drfjssp_pymoo.search.ruin_recreate import annealing
from experiments.instances import no_wait_shop
from tests.rule_strategies import RULES, random_rule_instance
from tests.search.test_graph import walk
from tests.strategies import random_instance


def shrink_the_work():
    """Plain Python is a hundred times slower."""
    annealing._WORK_PER_STEP = 30
    block_order.PARAMETERS = replace(block_order.PARAMETERS, turns_per_step=100)
    restarts.PARAMETERS = replace(restarts.PARAMETERS, wide=(1e-4, 1e-4), max_bytes=20_000)
    auto_search.STEPS_PER_GENERATION = 2
    small = DualParameters(first_work=300, max_work=300, certifying_work=600, first_steps=2)
    portfolio.lagrangian_bounds = lambda *given, **_: islice(lagrangian_bounds(*given, small), 3)


def bound_with_cuts():
    runs = [
        Operation(5, ["A", "B"], ["W"], [(0, 2), (3, 5)]),
        Operation(3, ["A"], ["W"], [(0, 1), (2, 3)]),
    ]
    ticked = TickedInstance(Instance([Job(n, [runs[n % 2]]) for n in range(4)]))
    eager = CutParameters(min_load=0, min_violation=-1, candidates=2)
    brief = DualParameters(first_steps=12, rounds_before_cuts=1, cut_steps=3, cuts=eager)
    return max(bound for bound, _ in lagrangian_bounds(ticked, "total_completion_time", 16, brief))


def values():
    shrink_the_work()
    yield bound_with_cuts()
    for seed in range(10):
        instance = random_instance(seed)
        ga = PaperGA(8, sampling=MixedSampling(1, 1, 1))
        yield solve(instance, method=ga, waits=True, generations=3).value
        result = solve(instance, generations=6)
        yield result.value
        yield round(result.lower_bound, 4)
        *_, (_, _, memory) = walk(seed, 30)
        yield memory.status[0].best
    for seed in range(5):
        yield from values_under_every_rule(seed)
    yield solve(no_wait_shop(4, 3, is_flow_shop=False, seed=1), generations=8).value


def values_under_every_rule(seed):
    """The builder, ruin and recreate, and their bound."""
    instance = random_rule_instance(seed, 3, 3, set(RULES) - {Feature.DEADLINES})
    try:
        result = solve(instance, generations=6)
    except InfeasibleError as error:
        return "none", len(error.violations)
    return result.value, round(result.lower_bound, 4)


def test_the_kernels_give_the_same_values_as_plain_python():
    def run(jit):
        environment = os.environ | {"NUMBA_DISABLE_JIT": "0" if jit else "1"}
        command = [sys.executable, "-W", "ignore", "-m", "tests.search.test_indices"]
        return subprocess.check_output(command, env=environment, text=True).split()

    plain = run(jit=False)
    assert len(plain) == 52
    assert plain.count("none") < 5
    assert plain == run(jit=True)


if __name__ == "__main__":
    print(*values())
