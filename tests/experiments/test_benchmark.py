"""The benchmark must be fair to its peer, resume, and believe an outside checker."""

import csv
import sys
from pathlib import Path

import pandas as pd
import pytest

from drfjssp_pymoo import Instance, Job, Machine, Operation, Worker, read

pytest.importorskip("pyjobshop")

from experiments import benchmark, peer, runs
from experiments.suites import AUTO, PEER, Case, Suite

RULES = Path(__file__).parents[1] / "cases" / "rules"
with (RULES / "expected.csv").open(encoding="utf-8") as file:
    OPTIMA = {row["case"]: row["optimum"] for row in csv.DictReader(file)}
BEYOND_THE_PEER = {"campaign", "shared_campaign", "changeover", "flush_shortcut"}


@pytest.mark.parametrize("case", OPTIMA)
def test_the_peers_model_has_each_rules_optimum(case):
    instance = read(RULES / case)
    assert peer.can_state(instance) == (case not in BEYOND_THE_PEER)
    if peer.can_state(instance):
        schedule, _ = peer.solve_with_peer(instance, "total_completion_time", 60, 1, 1)
        assert (f"{schedule.value():g}" if schedule else "none") == OPTIMA[case]


def test_the_peers_model_lets_no_operation_wait_into_downtime():
    run = Operation(2, "HPLC", "Analyst", attendance=[(0, 0.5), (1.5, 2)], can_wait=True)
    machines, workers = (
        [Machine("HPLC", downtime=[(2, 10)])],
        [Worker("Analyst", downtime=[(1, 3)])],
    )
    instance = Instance([Job("sample", [run])], machines=machines, workers=workers)
    schedule, _ = peer.solve_with_peer(instance, "total_completion_time", 60, 1, 1)
    assert schedule.value() == 12


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        ("print('{\"makespan\": 7}')", "accepted"),
        ("print('{\"makespan\": 8}')", "rejected: its makespan is 8"),
        ("print('overlap'); exit(1)", "rejected: overlap"),
        ("raise KeyError", "unread"),
    ],
)
def test_an_outside_checkers_answers(tmp_path, script, expected):
    (checker := tmp_path / "checker.py").write_text(script, encoding="utf-8")
    assert runs.verdict(checker, tmp_path, tmp_path, "makespan", 7) == expected


def test_an_interrupted_benchmark_makes_only_the_missing_runs(tmp_path, monkeypatch, capsys):
    case, made = Case(read(RULES / "parallel_tests"), 5), []
    suite = Suite(lambda: [case], 60, "a guess", (AUTO, PEER))

    def interrupted_once(request):
        made.append(request.method)
        if len(made) == 2:
            raise KeyboardInterrupt
        return runs.run(request._replace(method=PEER))

    monkeypatch.setattr(benchmark, "suites", lambda *_: {"tiny": suite})
    monkeypatch.setattr(benchmark, "run", interrupted_once)
    monkeypatch.setattr(benchmark, "_OUT", tmp_path)
    monkeypatch.setattr(sys, "argv", ["", str(tmp_path), "--suite", "tiny", "--trial", "60"])
    with pytest.raises(KeyboardInterrupt):
        benchmark.main()
    benchmark.main()
    assert made == [AUTO, PEER, PEER]
    assert list(pd.read_csv(tmp_path / "trial" / "runs.csv").value) == [7, 7]
    assert "| a guess | +40.00 | +40.00 | 0 / 0 / 1 |" in capsys.readouterr().out
