"""How a run ends: on a stop, with a wrong bound, or with a second objective."""

import os
import signal
import subprocess
import sys
import threading

import pytest

from drfjssp_pymoo import InputError, Instance, Job, Operation, PaperGA, generate, solve, write
from drfjssp_pymoo.algorithms import auto_search

DAY = generate(8, flexibility=0.6, seed=2)

STOPPED_WHILE_COMPILING = """
import logging, threading
from drfjssp_pymoo import generate, generate_lab, solve

stop = threading.Event()
logging.getLogger("drfjssp_pymoo").setLevel(logging.INFO)
logging.getLogger("drfjssp_pymoo").addFilter(lambda notice: stop.set())
result = solve({instance}, objective={objective!r}, time_limit=600, stop=stop)
print(result.interrupted, [thread.name for thread in threading.enumerate()])
"""


@pytest.fixture
def cold(tmp_path):
    return os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}


@pytest.mark.parametrize(
    ("instance", "objective"),
    [
        ("generate(5)", "makespan"),
        ("generate(5)", ["makespan", "worker_imbalance"]),
        ("generate_lab(60)", "total_flow_time"),
    ],
)
def test_a_stop_while_compiling_gives_a_result(cold, instance, objective):
    script = STOPPED_WHILE_COMPILING.format(instance=instance, objective=objective)
    output = subprocess.check_output([sys.executable, "-c", script], env=cold, text=True)
    assert output.strip() == "True ['MainThread']"


@pytest.mark.skipif(os.name == "nt", reason="sends a signal")
def test_ctrl_c_while_compiling_writes_a_schedule(cold, tmp_path):
    write(DAY, tmp_path / "day.json")
    command = [sys.executable, "-m", "drfjssp_pymoo", "solve", "day.json", "--out", "plan"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, cwd=tmp_path, env=cold, text=True, **pipes) as process:
        assert "Compiling" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        process.communicate()
    assert process.returncode == 130
    lines = (tmp_path / "plan" / "schedule.csv").read_text(encoding="utf-8").splitlines()
    assert len(lines) == 1 + DAY.n_operations


def test_a_stopped_generation_does_not_run_on():
    stop, calls = threading.Event(), []

    def slow(schedule):
        calls.append(threading.current_thread())
        if len(calls) == 5:
            stop.set()
        threading.Event().wait(0.005)
        return schedule.value()

    result = solve(DAY, method=PaperGA(5000), objective=slow, stop=stop)
    assert result.interrupted
    assert len(calls) < 5000
    assert not calls[0].is_alive()


def test_a_bound_above_the_value_is_no_proof(monkeypatch):
    monkeypatch.setattr(auto_search, "quick_bound", lambda *_: 1e6)
    with pytest.warns(RuntimeWarning, match="lower bound 1000000, above the value"):
        result = solve(DAY, generations=2)
    assert (result.status, result.lower_bound, result.gap) == ("feasible", None, None)
    assert result.value == result.schedule.value()
    with pytest.raises(RuntimeWarning):  # as every other test would see it
        solve(DAY, generations=2)


# Nothing is late only if the long job is among the first two. Shortest first would give 14.
URGENT = Instance(
    [
        Job("b", [Operation(2, "M")], due=20),
        Job("long", [Operation(7, "M")], due=8),
        Job("a", [Operation(1, "M")], due=20),
    ]
)


@pytest.mark.parametrize(
    "options",
    [
        {"generations": 3},
        {"method": "ga", "generations": 2},
        {"method": "m-last-tabu", "generations": 5},
        {"method": PaperGA(30), "generations": 3},
        {"method": "cp-sat", "threads": 1},
        {"method": "milp", "threads": 1},
    ],
)
def test_a_second_objective_gains_at_no_cost_to_the_first(options):
    result = solve(URGENT, objective="total_tardiness", then="total_flow_time", **options)
    assert (result.objective, result.value) == ("total_tardiness", 0)
    assert (result.then, result.schedule.value(result.then)) == ("total_flow_time", 1 + 8 + 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"then": "total_completion_time"}, "is the objective already"),
        ({"then": "makespan", "objective": ["energy", "labor_cost"]}, "a front ranks none"),
        ({"then": "makespan", "method": "m-last"}, "use auto"),
        ({"then": "makespam"}, "Did you mean 'makespan'"),
    ],
)
def test_a_second_objective_that_makes_no_sense_is_explained(options, message):
    with pytest.raises(InputError, match=message):
        solve(DAY, **options)
