"""A subclass's `_evaluate` and a problem's constraints are the truth for all that we offer."""

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.callback import Callback
from pymoo.optimize import minimize

from drfjssp_pymoo import (
    DRFJSSP,
    AutoSearch,
    Instance,
    Job,
    Operation,
    PaperGA,
    TabuSearch,
    generate,
    pymoo_operators,
    vectorized,
)
from drfjssp_pymoo.algorithms.multi_objective import FRONT_ALGORITHMS
from drfjssp_pymoo.operators import VNSCallback, VNSRepair
from drfjssp_pymoo.operators.presets import PRESETS

# Short first gives 1 + 6 = 7. If the long job must end by hour 5, it is 5 + 6 = 11.
TWO_JOBS = Instance([Job("long", [Operation(5, "M")]), Job("short", [Operation(1, "M")])])
DAY = generate(6, flexibility=0.6, seed=1)


def lateness(problem, X):
    return problem.arrays(X).completion[:, 0] - 5


class Penalised(DRFJSSP):
    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["F"] = out["F"] + 1000 * (lateness(self, X)[:, None] > 0)


class Constrained(DRFJSSP):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.n_ieq_constr = 1

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["G"] = lateness(self, X)


class Pinned(DRFJSSP):
    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.n_eq_constr = 1

    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["H"] = lateness(self, X)


class Reversed(DRFJSSP):
    def _evaluate(self, X, out, *args, **kwargs):
        super()._evaluate(X, out, *args, **kwargs)
        out["F"] = -np.minimum(out["F"], 200)


def long_job_late(schedule):
    return schedule.completion_times()["long"] - 5


@vectorized
def long_job_late_in_arrays(schedules):
    return schedules.completion[:, 0] - 5


PROBLEMS = {
    "penalty": lambda: Penalised(TWO_JOBS, waits=True),
    "G": lambda: Constrained(TWO_JOBS, waits=True),
    "H": lambda: Pinned(TWO_JOBS, waits=True),
    "function": lambda: DRFJSSP(TWO_JOBS, constraints=long_job_late, waits=True),
    "arrays": lambda: DRFJSSP(TWO_JOBS, constraints=[long_job_late_in_arrays], waits=True),
    "limit": lambda: DRFJSSP(TWO_JOBS, constraints={long_job_late: 0, "makespan": 6}, waits=True),
}
ALGORITHMS = {
    "paper": lambda: PaperGA(10, patience=4),
    "tabu": lambda: TabuSearch(neighbours=10),
    "auto": AutoSearch,
    "repair": lambda: GA(6, repair=VNSRepair(share=0.5), **pymoo_operators()),
    "callback": lambda: GA(6, callback=VNSCallback(share=0.5), **pymoo_operators()),
    "memetic": lambda: GA(6, **pymoo_operators(preset="memetic")),
}


def assert_true_to(problem, individuals):
    fresh = problem.evaluate(
        individuals.get("X"), return_values_of=["F", "G", "H"], return_as_dictionary=True
    )
    for name, values in fresh.items():
        assert np.array_equal(individuals.get(name), values)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_feasible_optimum_is_found(problem, algorithm):
    problem = PROBLEMS[problem]()
    result = minimize(problem, ALGORITHMS[algorithm](), ("n_gen", 4), seed=1)
    assert (result.F.ravel()[0], result.CV.max()) == (11, 0)
    assert_true_to(problem, result.opt)
    assert_true_to(problem, result.pop)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_subclass_that_reverses_the_objective_is_followed(algorithm):
    problem = Reversed(DAY, waits=True)
    result = minimize(problem, ALGORITHMS[algorithm](), ("n_gen", 6), seed=1, save_history=True)
    assert result.F.min() < result.history[0].opt[0].F[0]
    assert_true_to(problem, result.opt)
    assert_true_to(problem, result.pop)
    assert getattr(result.algorithm, "lower_bound", None) is None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_without_a_feasible_chromosome_the_result_is_empty_as_in_pymoo(algorithm):
    problem = DRFJSSP(TWO_JOBS, constraints={"makespan": 4}, waits=True)
    result = minimize(problem, ALGORITHMS[algorithm](), ("n_gen", 3), seed=1)
    assert result.X is None
    assert result.algorithm.opt[0].CV[0] == 2


def test_the_least_infeasible_is_returned_on_request():
    problem = DRFJSSP(TWO_JOBS, constraints={"makespan": 4})
    result = minimize(problem, PaperGA(4, return_least_infeasible=True), ("n_gen", 2), seed=1)
    assert result.G.tolist() == [2]


def test_constraints_keep_the_bound_valid():
    result = minimize(PROBLEMS["function"](), AutoSearch(), ("n_gen", 4), seed=1)
    assert result.algorithm.lower_bound == pytest.approx(7)


@pytest.mark.parametrize("name", FRONT_ALGORITHMS)
@pytest.mark.parametrize("preset", PRESETS)
def test_every_front_algorithm_honours_a_constraint(name, preset):
    objectives = ["total_completion_time", "makespan"]
    problem = DRFJSSP(TWO_JOBS, objectives, constraints=long_job_late_in_arrays, waits=True)
    result = minimize(problem, FRONT_ALGORITHMS[name](2, 6, preset), ("n_gen", 3), seed=1)
    assert np.unique(result.F, axis=0).tolist() == [[11, 6]]
    assert_true_to(problem, result.pop)


def test_moead_drives_infeasible_members_out():
    objectives = ["total_completion_time", "worker_imbalance"]
    problem = DRFJSSP(DAY, objectives, constraints={"worker_imbalance": 3})
    algorithm = FRONT_ALGORITHMS["moead"](2, 10, "paper")
    result = minimize(problem, algorithm, ("n_gen", 8), seed=1, callback=(log := Violations()))
    assert log.totals[0] > 0
    assert log.totals == sorted(log.totals, reverse=True)
    assert log.totals[-1] == 0
    assert_true_to(problem, result.pop)


class Violations(Callback):
    def __init__(self):
        super().__init__()
        self.totals = []

    def notify(self, algorithm):
        self.totals.append(algorithm.pop.get("CV").sum())
