"""Each rule's small case, through `solve` and the command line."""

import csv
import json
import re
from pathlib import Path

import pytest

from drfjssp_pymoo import DRFJSSP, InfeasibleError, Schedule, read, solve
from drfjssp_pymoo.cli.main import main

CASES = Path(__file__).parents[1] / "cases" / "rules"
with (CASES / "expected.csv").open(encoding="utf-8") as file:
    OPTIMA = {
        r["case"]: float(r["optimum"]) for r in csv.DictReader(file) if r["optimum"] != "none"
    }
IMPOSSIBLE = {
    "hold_time_impossible": "max_gap",
    "second_person_impossible": "other_worker_than",
    "deadline_impossible": "deadline",
}


@pytest.mark.parametrize("case", OPTIMA)
def test_auto_reaches_the_optimum(case):
    result = solve(read(CASES / case), generations=10)
    assert result.lower_bound <= result.value == pytest.approx(OPTIMA[case])


@pytest.mark.parametrize("case", OPTIMA)
def test_cp_sat_proves_the_optimum(case):
    result = solve(read(CASES / case), method="cp-sat", threads=1)
    assert (result.value, result.status) == (pytest.approx(OPTIMA[case]), "optimal")


@pytest.mark.parametrize("method", ["m-last-ga", "ga", "m-last-tabu"])
@pytest.mark.parametrize("case", OPTIMA)
def test_the_other_methods_give_a_valid_plan(case, method):
    result = solve(read(CASES / case), method=method, generations=4)
    assert result.schedule.value() == result.value >= OPTIMA[case]


@pytest.mark.parametrize("method", ["auto", "cp-sat", "m-last-ga"])
@pytest.mark.parametrize("case", IMPOSSIBLE)
def test_an_impossible_case_exits_1_with_the_job_and_the_rule(case, method, capsys):
    limit = ["--generations", "2"] if method == "m-last-ga" else ["--time-limit", "60"]
    assert main(["solve", str(CASES / case), "--method", method, "--quiet", *limit]) == 1
    message = capsys.readouterr().err
    assert IMPOSSIBLE[case] in message
    assert any(re.search(f"job '?{job.name}", message) for job in read(CASES / case).jobs)


@pytest.mark.parametrize("objective", ["makespan", ["makespan", "total_flow_time"]])
def test_without_a_proof_none_is_only_found(objective):
    method = "m-last-ga" if objective == "makespan" else "nsga2"
    impossible = read(CASES / "deadline_impossible")
    with pytest.raises(InfeasibleError, match="none found") as caught:
        solve(impossible, method=method, objective=objective, generations=2)
    assert "exists" not in str(caught.value)
    assert "deadline" in str(caught.value)
    assert "cp-sat" in str(caught.value)


@pytest.mark.parametrize("method", ["auto", "cp-sat"])
def test_with_a_proof_none_exists(method):
    with pytest.raises(InfeasibleError, match="no schedule exists"):
        solve(read(CASES / "deadline_impossible"), method=method, time_limit=60)


@pytest.mark.parametrize(("case", "columns"), [("campaign", 0), ("deadline", 1)])
def test_the_problem_has_a_constraint_only_where_a_rule_can_be_broken(case, columns):
    assert DRFJSSP(read(CASES / case)).n_ieq_constr == columns


def test_a_function_of_a_schedule_copes_with_chromosomes_that_have_none():
    result = solve(read(CASES / "deadline"), method="ga", objective=Schedule.value, generations=2)
    assert result.value == OPTIMA["deadline"]


def test_then_on_the_command_line(capsys):
    flags = ["--objective", "makespan", "--then", "total_flow_time", "--generations", "2"]
    assert main(["solve", str(CASES / "capacity"), *flags, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == "makespan"
