"""The portfolio on every kind of instance, and when CP-SAT fails."""

import csv
import math
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from drfjssp_pymoo import InfeasibleError, generate, read, solve
from drfjssp_pymoo.exact import background
from drfjssp_pymoo.search import portfolio
from tests.search.test_quality import job_shop

ROOT = Path(__file__).parents[2]
DAY = generate(8, flexibility=0.6, seed=2)
with (ROOT / "tests/cases/rules/expected.csv").open(encoding="utf-8") as file:
    OPTIMA = {row["case"]: row["optimum"] for row in csv.DictReader(file)}


@pytest.mark.parametrize("case", OPTIMA)
def test_auto_proves_each_rules_optimum_or_that_there_is_none(cases, case):
    """A proof ends the search, so the limit only has to be ample."""
    instance = read(cases / "rules" / case)
    if OPTIMA[case] == "none":
        with pytest.raises(InfeasibleError, match=r"(?s)no schedule exists.*job"):
            solve(instance, time_limit=120)
    else:
        result = solve(instance, time_limit=120)
        assert (result.value, result.status) == (pytest.approx(float(OPTIMA[case])), "optimal")


@pytest.mark.parametrize("trouble", ["import", "verdict", "hang"])
def test_auto_goes_on_without_cp_sat(monkeypatch, trouble):
    calls, released = [], threading.Event()

    def broken(*_, **__):
        calls.append(trouble)
        if trouble == "hang":
            released.wait()
        raise ImportError() if trouble == "import" else InfeasibleError("wrongly")

    monkeypatch.setattr(background, "exact_method", lambda _: broken)
    monkeypatch.setattr(portfolio, "PHASES", portfolio.Phases(bound=0, proof=2))
    try:
        assert solve(DAY, time_limit=1, threads=1).value <= solve(DAY, method="m-last").value
    finally:
        released.set()
    assert calls


@pytest.mark.parametrize("objective", ["labor_cost", "total_machine_load"])
def test_a_sum_over_modes_is_solved_outright(objective):
    result = solve(read(ROOT / "problems/lab_week"), objective=objective, generations=2)
    assert result.status == "optimal"


def test_a_second_objective_is_annealed_under_a_ceiling_on_the_first(cases):
    lab = read(cases / "lab_week")
    options = {"objective": "tardy_jobs", "generations": 4}
    alone, both = solve(lab, **options), solve(lab, **options, then="total_flow_time")
    assert both.value <= alone.value
    assert both.schedule.value("total_flow_time") < alone.schedule.value("total_flow_time")


def with_deadline(instance, deadline):
    return replace(
        instance, jobs=[replace(instance.jobs[0], deadline=deadline), *instance.jobs[1:]]
    )


@pytest.fixture
def searches(monkeypatch):
    """The beam and the tabu search of each portfolio that a test starts."""
    started, start = [], portfolio.Portfolio.threads

    def recording(self, random_state):
        started.append(self._graph or self._beam)
        return start(self, random_state)

    monkeypatch.setattr(portfolio.Portfolio, "threads", recording)
    return started


@pytest.mark.parametrize(
    ("shop", "objective"),
    [
        (generate(30, job_types=6, flexibility=0.5, seed=3), "total_completion_time"),
        (job_shop(1), "makespan"),
    ],
    ids=["beam", "tabu"],
)
def test_a_search_may_ignore_a_deadline_until_it_binds(searches, shop, objective):
    options = {"objective": objective, "generations": 10}
    free = solve(shop, **options).schedule
    last = max(free, key=lambda row: row.end).job
    shop = replace(shop, jobs=sorted(shop.jobs, key=lambda job: job.name != last))
    deadline = 1.2 * sum(op.duration for op in shop.jobs[0].operations)

    solve(with_deadline(shop, 100_000), **options)
    assert searches[-1].value < math.inf
    assert not searches[-1].is_refused

    hurried = solve(with_deadline(shop, deadline), **options).schedule
    assert max(row.end for row in hurried if row.job == last) <= deadline
    assert searches[-1].is_refused
