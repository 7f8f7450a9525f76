import time

import numpy as np
import pytest
from pymoo.algorithms.moo.moead import MOEAD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

from drfjssp_pymoo import DRFJSSP, generate, pymoo_operators
from drfjssp_pymoo.kernels import jit
from drfjssp_pymoo.operators import ChainedMutation, MixedSampling

HOUR = 3600


@pytest.fixture
def compile_for_an_hour(monkeypatch):
    """Moves both clocks on within a block that counts as compiling."""
    skipped = [0]
    for name in ("time", "perf_counter"):
        real = getattr(time, name)
        monkeypatch.setattr(time, name, lambda real=real: real() + skipped[0])
    monkeypatch.setattr(jit, "_compile_clock", jit._CompileClock())

    def compile_for_an_hour():
        with jit.compiling():
            skipped[0] += HOUR

    return compile_for_an_hour


@pytest.mark.parametrize(
    "build",
    [
        lambda **operators: NSGA2(pop_size=4, **operators),
        lambda **operators: MOEAD(np.array([[0, 1], [0.5, 0.5], [1, 0]]), **operators),
    ],
)
def test_compiling_does_not_count_against_a_stock_algorithms_time(compile_for_an_hour, build):
    class ColdSampling(MixedSampling):
        def fill(self, *args):
            compile_for_an_hour()
            super().fill(*args)

    class ColdMutation(ChainedMutation):
        def _do(self, *args, **kwargs):
            compile_for_an_hour()
            return super()._do(*args, **kwargs)

    def end_after_five(algorithm):
        if algorithm.n_gen == 5:
            algorithm.termination.terminate()

    problem = DRFJSSP(generate(5), ["makespan", "total_completion_time"])
    operators = pymoo_operators(
        sampling=ColdSampling(), mutation=ColdMutation(), eliminate_duplicates=None
    )
    result = minimize(problem, build(**operators), ("time", HOUR / 2), callback=end_after_five)
    assert result.algorithm.n_gen > 5
    assert result.exec_time < HOUR / 2
