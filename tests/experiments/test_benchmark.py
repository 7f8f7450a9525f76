"""The benchmark must be fair to its peer, resume, and believe an outside checker."""

import csv
import sys
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from drfjssp_pymoo import (
    Assignment,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Worker,
    read,
)

pytest.importorskip("pyjobshop")

from experiments import benchmark, peer, runs
from experiments.suites import AUTO, PEER, Case, Suite

RULES = Path(__file__).parents[1] / "cases" / "rules"
with (RULES / "expected.csv").open(encoding="utf-8") as file:
    OPTIMA = {row["case"]: row["optimum"] for row in csv.DictReader(file)}
BEYOND_THE_PEER = {"campaign", "shared_campaign", "changeover", "flush_shortcut", "plate"}


def optimum(instance, objective="total_completion_time"):
    assert peer.can_state(instance)
    schedule, is_proven = peer.solve_with_peer(instance, objective, 600, 1, 1)
    assert is_proven
    return schedule.value(objective)


@pytest.mark.parametrize("case", OPTIMA)
def test_the_peers_model_has_each_rules_optimum(case):
    instance = read(RULES / case)
    assert peer.can_state(instance) == (case not in BEYOND_THE_PEER)
    if OPTIMA[case] == "none":
        with pytest.raises(InfeasibleError, match=r"PyJobShop proves|different people"):
            optimum(instance)
    elif case not in BEYOND_THE_PEER:
        assert optimum(instance) == float(OPTIMA[case])


@pytest.mark.parametrize("objective", ["total_completion_time", "makespan"])
def test_the_peers_model_lets_no_operation_wait_into_downtime(objective):
    run = Operation(2, "HPLC", "Analyst", attendance=[(0, 0.5), (1.5, 2)], can_wait=True)
    machines, workers = (
        [Machine("HPLC", downtime=[(2, 10), (50, 60)])],
        [Worker("Analyst", downtime=[(1, 3)])],
    )
    instance = Instance([Job("sample", [run])], machines=machines, workers=workers)
    assert optimum(instance, objective) == 12


def test_the_peers_model_lasts_as_long_as_the_work():
    jobs = [Job("A", [Operation(8, "M", "W")] * 6)]
    assert optimum(Instance(jobs, workers=[Worker("W", shifts=[(8, 16)])])) == 5 * 168 + 16


def test_the_peer_looks_past_its_first_horizon_for_a_better_schedule(monkeypatch):
    """The short job can go first only if the long one waits for the end of the downtime."""
    jobs = [Job("long", [Operation(8, "M", "W")]), Job("short", [Operation(1, "M", "W")], due=9)]
    workers = [Worker("W", shifts=[(8, 16), (32, 33)], downtime=[(168, 840)])]
    instance = Instance(jobs, workers=workers)
    rows = [Assignment("long", 1, "M", "W", 8, 16), Assignment("short", 1, "M", "W", 32, 33)]
    early = Schedule(instance, rows)
    monkeypatch.setattr(peer, "solve", lambda *_, **__: SimpleNamespace(schedule=early))
    assert optimum(instance, "total_tardiness") == 0


def test_the_peers_min_gap_counts_from_a_release_that_follows_the_awaited_jobs():
    last = Job("B", [Operation(1, "M", min_gap=2)], release=5, after_jobs=["A"])
    assert optimum(Instance([Job("A", [Operation(1, "M")]), last]), "makespan") == 8


@pytest.mark.parametrize(
    "job",
    [
        Job("B", [Operation(1, "M", max_gap=0)], after_jobs=["A"]),
        Job("B", [Operation(1, "M")], weight=0.5),
    ],
)
def test_the_peer_declines_what_it_would_state_wrongly(job):
    assert not peer.can_state(Instance([Job("A", [Operation(1, "M")] * 2), job]))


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
