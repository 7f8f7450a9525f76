import csv
import threading
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import (
    OBJECTIVES,
    Assignment,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    Job,
    Operation,
    PaperGA,
    generate,
    read,
    solve,
)
from drfjssp_pymoo.algorithms.multi_objective import nsga2
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS
from tests.strategies import instances

with (Path(__file__).parents[1] / "cases/expected.csv").open() as file:
    OPTIMA = {row["case"]: row["optimum"] for row in csv.DictReader(file)}

WEEK = generate(40, flexibility=0.6, seed=1)
TWO = ["total_completion_time", "worker_imbalance"]


@pytest.mark.parametrize("case", OPTIMA)
def test_auto_reaches_each_known_optimum(cases, case):
    instance = read(cases / case)
    if OPTIMA[case] == "none":
        with pytest.raises(InfeasibleError, match=r"job J1, Stability.*can_wait"):
            solve(instance, generations=1)
    else:
        assert solve(instance, generations=20).value == pytest.approx(float(OPTIMA[case]))


@pytest.mark.filterwarnings("ignore::drfjssp_pymoo.InputWarning")
@settings(max_examples=50)
@given(instances(max_jobs=3, max_operations=2), st.sampled_from(list(OBJECTIVES)))
def test_auto_finds_the_optimum_of_tiny_instances_and_bounds_it(instance, objective):
    exact = solve(instance, method="cp-sat", objective=objective, threads=1)
    result = solve(instance, objective=objective, generations=6)
    assert exact.status == "optimal"
    assert result.value == pytest.approx(exact.value, abs=1e-6)
    assert result.lower_bound <= exact.value + 1e-6


@pytest.mark.parametrize("objective", ["total_completion_time", "makespan", "total_tardiness"])
def test_auto_beats_m_last_on_a_lab_with_shifts(cases, objective):
    lab = read(cases / "lab_week")
    result = solve(lab, objective=objective, generations=8)
    assert (
        result.lower_bound <= result.value < solve(lab, objective=objective, method="m-last").value
    )
    assert [value for _, value in result.convergence][-1] == pytest.approx(result.value)


def test_generations_make_auto_repeatable_on_any_threads():
    one, two = (solve(WEEK, generations=5, seed=4, threads=threads) for threads in (1, 2))
    assert one.schedule == two.schedule


def test_the_unit_changes_nothing():
    def in_seconds(operation):
        spans = [(a * 3600, b * 3600) for a, b in operation.attendance]
        return replace(operation, duration=operation.duration * 3600, attendance=spans)

    jobs = [replace(job, operations=[*map(in_seconds, job.operations)]) for job in WEEK.jobs]
    value = solve(replace(WEEK, jobs=jobs, unit="s"), generations=5).value
    assert value == pytest.approx(3600 * solve(WEEK, generations=5).value)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "m-last"])
def test_no_method_loses_its_warm_start(method):
    day = generate(8, flexibility=0.6, seed=2)
    good = solve(day, generations=5)
    result = solve(day, method=method, warm_start=good.schedule, time_limit=0.2)
    assert result.value <= good.value


@pytest.mark.parametrize("method", ["auto", "ga"])
def test_a_users_function_is_an_objective(method):
    def last_job_first(schedule):
        return schedule.completion_times()["J5"]

    day = generate(5, seed=3)
    result = solve(day, method=method, objective=last_job_first, generations=3)
    assert (result.objective, result.lower_bound) == ("last_job_first", None)
    assert result.value == sum(operation.duration for operation in day.jobs[4].operations)


@pytest.mark.parametrize(
    ("method", "objective"),
    [
        *((m, TWO[0]) for m in METHODS if m not in ("m-last", "m-last-tabu")),
        ("auto", TWO),
        ("nsga2", TWO),
    ],
)
def test_stop_ends_a_long_run_with_its_best(method, objective):
    stop = threading.Event()

    def progress(seconds, share, value):
        if value is not None or seconds > 0.5:
            stop.set()

    options = {"time_limit": 3600, "stop": stop, "progress": progress}
    assert solve(WEEK, method=method, objective=objective, **options).interrupted


@pytest.mark.parametrize("method", FRONT_METHODS)
def test_a_front_has_checked_schedules_of_which_none_dominates_another(method):
    front = solve(WEEK, method=method, objective=TWO, generations=4)
    assert front.values == tuple(tuple(map(s.value, TWO)) for s in front.schedules)
    firsts, seconds = zip(*front.values, strict=True)
    assert list(firsts) == sorted(set(firsts))
    assert list(seconds) == sorted(set(seconds), reverse=True)


def test_the_default_front_has_better_ends_than_nsga2_with_the_papers_operators():
    methods = "auto", nsga2(len(TWO), preset="paper")
    ours, stock = (solve(WEEK, method=m, objective=TWO, generations=10) for m in methods)
    assert ours.values[0][0] < stock.values[0][0]
    assert ours.values[-1][1] <= stock.values[-1][1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "m-lsat"}, "Did you mean 'm-last'"),
        ({"objective": "tardiness"}, "Choose from: total_completion_time"),
        ({"time_limit": -1}, "time_limit"),
        ({"threads": 0}, "threads"),
        ({"seed": 1.5}, "seed"),
        ({"method": "nsga2"}, "two or more objectives"),
        ({"method": "ga", "objective": TWO}, "takes one objective"),
        ({"method": "cp-sat", "generations": 3}, "no generations"),
        ({"method": "cp-sat", "objective": len}, "Python function"),
        ({"warm_start": [Assignment("other", 1, "M1", None, 0, 1)]}, "none of the instance's jobs"),
    ],
)
def test_bad_options_are_explained(options, message):
    with pytest.raises(InputError, match=message):
        solve(WEEK, **options)


def test_an_objective_without_data_is_pointed_out():
    with pytest.warns(InputWarning, match="give the workers a cost"):
        solve(WEEK, method="m-last", objective="labor_cost")


def test_a_year_in_seconds_with_the_most_resources():
    def operation(k):
        return Operation(3601 + k, [f"M{k}", f"M{(k + 1) % 500}"], f"W{k}", [(0, 61)])

    routes = [[operation((k + 7 * i) % 500) for i in range(4)] for k in range(500)]
    jobs = [Job(j, routes[j % 500], release=6307 * j) for j in range(5000)]
    result = solve(Instance(jobs, unit="s"), generations=2)
    assert len(result.schedule) == 20_000
    assert result.lower_bound <= result.value


def test_an_algorithm_keeps_its_own_seed_unless_solve_gets_one():
    def run(own, **options):
        return solve(WEEK, method=PaperGA(20, seed=own), generations=2, **options).schedule

    assert run(1) == run(2, seed=1) != run(2)


@pytest.mark.parametrize("value", [float("nan"), None, (1, 2), "1"])
def test_an_objective_that_returns_no_number_is_named(value):
    def mine(_):
        return value

    with pytest.raises(InputError, match="the objective mine returned"):
        solve(WEEK, objective=mine, generations=1)
