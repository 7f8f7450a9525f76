import pickle

import numpy as np
import pytest
from hypothesis import given, settings

from drfjssp_pymoo import DRFJSSP, InputError, generate, solve, vectorized
from drfjssp_pymoo.operators import MLAST
from drfjssp_pymoo.problems.arrays import arrays_of
from tests.rule_strategies import rule_instances
from tests.strategies import instances, seeds

DAY = generate(6, flexibility=0.6, seed=1)


@vectorized
def all_ends(schedules):
    return schedules.completion.sum(axis=1)


def first_start(schedules):
    return schedules.start[:, 0]


def sample(problem, seed=0):
    return MLAST()(problem, 3, random_state=np.random.default_rng(seed)).get("X")


@settings(max_examples=40)
@given(instances() | rule_instances(), seeds)
def test_the_arrays_hold_what_the_schedules_do(instance, seed):
    problem = DRFJSSP(instance, ["total_completion_time", all_ends], waits=True)
    X = sample(problem, seed)
    arrays, rows = problem.arrays(X), problem.evaluated(X)
    for row in np.flatnonzero(rows.violation == 0):
        assert rows.F[row, 1] == pytest.approx(rows.F[row, 0])
        expected = arrays_of(schedule := problem.decode(X[row]))
        for name in ("start", "end", "machine", "worker", "completion"):
            assert getattr(arrays, name)[row] == pytest.approx(getattr(expected, name)[0])
        assert [instance.jobs[job].name for job in arrays.job] == [each.job for each in schedule]


def test_a_population_takes_one_call_and_no_schedule(monkeypatch):
    sizes = []
    problem = DRFJSSP(DAY, vectorized(lambda s: sizes.append(len(s)) or s.end.max(axis=1)))
    monkeypatch.setattr(DRFJSSP, "decode", None)
    problem.evaluate(sample(problem))
    assert sizes == [3]


def test_it_serves_as_a_function_of_a_schedule_too():
    result = solve(DAY, method="ga", objective=all_ends, generations=2)
    assert result.objective == "all_ends"
    assert result.value == pytest.approx(result.schedule.value("total_completion_time"))


@pytest.mark.parametrize("objective", [all_ends, vectorized(first_start)])
def test_it_pickles_whether_or_not_it_was_a_decorator(objective):
    problem = DRFJSSP(DAY, objective)
    X = sample(problem)
    assert np.array_equal(pickle.loads(pickle.dumps(problem)).evaluate(X), problem.evaluate(X))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda s: s.end.sum(), r"returned the shape \(\) for 3 schedules"),
        (lambda s: s.end, "one number for each"),
        (lambda s: s.end[:, 0] * np.nan, "not a number"),
    ],
)
def test_a_wrong_return_value_is_explained(function, message):
    problem = DRFJSSP(DAY, vectorized(function))
    with pytest.raises(InputError, match=message):
        problem.evaluate(sample(problem))


@pytest.mark.parametrize(
    ("constraints", "message"),
    [
        ("makespan", 'limits such as {"makespan": 40}'),
        ({"makespam": 4}, "Did you mean 'makespan'"),
        ({"makespan": "4"}, "the limit of makespan must be a number"),
    ],
)
def test_a_wrong_constraint_is_explained(constraints, message):
    with pytest.raises(InputError, match=message):
        DRFJSSP(DAY, constraints=constraints)
