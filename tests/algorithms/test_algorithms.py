import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from pymoo.core.evaluator import Evaluator
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from drfjssp_pymoo import (
    DRFJSSP,
    AutoSearch,
    InputError,
    InputWarning,
    Instance,
    Job,
    Operation,
    PaperGA,
    TabuSearch,
    generate,
    solve,
)
from drfjssp_pymoo.algorithms.multi_objective import FRONT_ALGORITHMS
from drfjssp_pymoo.operators import FeasibilityRepair, VNSCallback, VNSRepair
from tests.strategies import instances, seeds

DAY = generate(10, flexibility=0.6, seed=1)
TWO = ["total_completion_time", "worker_imbalance"]
ONE_JOB = Instance([Job("J", [Operation(1, "M", "W")])])


@settings(max_examples=15)
@given(instances(max_jobs=12), seeds)
def test_one_thread_and_two_give_the_same_result(instance, seed):
    one, two = (
        minimize(DRFJSSP(instance, threads=threads), PaperGA(), ("n_gen", 4), seed=seed)
        for threads in (1, 2)
    )
    assert (one.pop.get("X") == two.pop.get("X")).all()
    assert one.F == two.F


def test_the_ga_stops_after_its_patience_and_reacts_to_stagnation():
    log = []

    def watch(algorithm):
        log.append((algorithm.opt[0].F[0], len(algorithm.off), len(algorithm.pop)))

    result = minimize(DRFJSSP(DAY), PaperGA(40, patience=20), seed=1, callback=watch)
    values, offspring, sizes = zip(*log, strict=True)
    assert values[-22] > values[-21] == values[-1] == result.F[0] == min(values)
    assert offspring[-20:] == (28,) * 6 + (32,) * 14
    assert set(sizes) == {40}


def test_ask_and_tell_equal_minimize():
    problem = DRFJSSP(DAY)
    algorithm = PaperGA(30).setup(problem, termination=("n_gen", 8), seed=2)
    while algorithm.has_next():
        algorithm.tell(infills=Evaluator().eval(problem, algorithm.ask()))
    expected = minimize(problem, PaperGA(30), ("n_gen", 8), seed=2, save_history=True)
    assert (algorithm.pop.get("X") == expected.pop.get("X")).all()
    assert (expected.pop.get("F") == problem.evaluate(expected.pop.get("X"))).all()
    assert [past.n_gen for past in expected.history] == list(range(1, 9))


def test_the_ga_takes_foreign_operators_with_a_repair():
    algorithm = PaperGA(20, mutation=PM(), repair=FeasibilityRepair())
    result = minimize(DRFJSSP(DAY), algorithm, ("n_gen", 5), seed=1)
    assert result.problem.decode(result.X).value() == pytest.approx(result.F[0])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: PaperGA(popsize=10), "Did you mean 'pop_size'"),
        (lambda: PaperGA(elite_share=5), "elite_share must be a number from 0 to 1"),
        (lambda: TabuSearch(neighbours=0), "neighbours"),
        (lambda: minimize(DRFJSSP(DAY, TWO), PaperGA()), "one objective"),
    ],
)
def test_bad_parameters_are_explained(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_the_tabu_search_improves_on_m_last_in_its_200_steps():
    result = minimize(DRFJSSP(DAY), TabuSearch(), seed=1)
    assert result.F[0] < solve(DAY, method="m-last").value
    assert result.algorithm.evaluator.n_eval == 1 + 200 * 50


def test_the_default_search_runs_under_minimize_and_pickles():
    problem = DRFJSSP(DAY, waits=True)
    result = pickle.loads(
        pickle.dumps(minimize(problem, AutoSearch(), ("n_gen", 5), seed=1, save_history=True))
    )
    assert result.algorithm.lower_bound <= result.F[0] == problem.evaluate(result.X)[0]
    assert result.F[0] < solve(DAY, method="m-last").value
    with pytest.warns(InputWarning, match="waits=True"):
        minimize(DRFJSSP(DAY), AutoSearch(), ("n_gen", 2))


def front(name, problem, preset="paper", **keywords):
    algorithm = FRONT_ALGORITHMS[name](2, 12, preset, **keywords)
    return minimize(problem, algorithm, ("n_gen", 5), seed=3)


@pytest.mark.parametrize("name", FRONT_ALGORITHMS)
@pytest.mark.parametrize("waits", [False, True])
@pytest.mark.parametrize(
    "vns", [{}, {"repair": VNSRepair()}, {"callback": VNSCallback()}, {"preset": "memetic"}]
)
def test_stock_algorithms_give_true_and_repeatable_fronts(name, waits, vns):
    problem = DRFJSSP(DAY, TWO, waits=waits)
    result = pickle.loads(pickle.dumps(front(name, problem, **vns)))
    assert np.array_equal(result.X, front(name, problem, **vns).X)
    assert np.array_equal(result.F, problem.evaluate(result.X))
    for x, f in zip(result.X, result.F, strict=True):
        assert [problem.decode(x).value(objective) for objective in TWO] == pytest.approx(f)


@pytest.mark.parametrize("name", FRONT_ALGORITHMS)
def test_stock_algorithms_finish_on_one_job(name):
    assert np.unique(front(name, DRFJSSP(ONE_JOB, TWO)).F, axis=0).tolist() == [[1, 0]]


@pytest.mark.parametrize("name", [*FRONT_ALGORITHMS, "paper"])
def test_a_run_resumes_from_a_checkpoint(name):
    problem = DRFJSSP(DAY) if name == "paper" else DRFJSSP(DAY, TWO)
    algorithm = PaperGA(12) if name == "paper" else FRONT_ALGORITHMS[name](2, 12)
    algorithm.setup(problem, termination=("n_gen", 6), seed=1)
    while (algorithm.n_gen or 0) < 3:
        algorithm.next()
    resumed = pickle.loads(pickle.dumps(algorithm))
    assert np.array_equal(resumed.run().X, algorithm.run().X)
