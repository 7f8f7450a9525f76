"""Solvers that are missing, hang or die."""

import errno
import subprocess
import sys
import threading
from pathlib import Path

import pytest
from ortools.sat.python import cp_model

from drfjssp_pymoo import (
    DrfjsspError,
    InfeasibleError,
    InputError,
    Instance,
    Job,
    Operation,
    generate,
)
from drfjssp_pymoo.child_process import start_child
from drfjssp_pymoo.exact import methods, milp
from drfjssp_pymoo.exact.background import cp_sat_in_background
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.exact.running import any_schedule, run

TOTAL = "total_completion_time"
NOTHING = (None, None, False)


@pytest.fixture(scope="module")
def ticked():
    return TickedInstance(generate(3, seed=1))


def news(ticked, time_limit=60, hint=None):
    return list(cp_sat_in_background(ticked, TOTAL, time_limit=time_limit, seed=0, hint=hint))


def test_the_background_search_brings_schedules_and_then_its_bound(ticked):
    outcomes = news(ticked)
    *_, best = (outcome.placements for outcome in outcomes if outcome.placements)
    assert outcomes[-1].optimal
    assert ticked.schedule(best).value() == outcomes[-1].lower_bound


def test_the_background_search_passes_on_a_proof_that_none_exists():
    with pytest.raises(InfeasibleError, match="deadline"):
        news(TickedInstance(Instance([Job("A", [Operation(3, ["M"])], deadline=2)])))


def test_a_missing_package_is_named_and_the_background_search_just_ends(ticked, monkeypatch):
    monkeypatch.setattr(methods, "find_spec", lambda name: None)
    for name in ("cp-sat", "milp"):
        with pytest.raises(InputError, match=f"{name} needs .* 'pip install ortools'.* auto"):
            methods.exact_method(name)
    assert set(news(ticked)) == {NOTHING}


def test_a_package_that_cannot_be_loaded_is_explained(ticked, monkeypatch):
    monkeypatch.setitem(sys.modules, "drfjssp_pymoo.exact.cp_sat", None)
    with pytest.raises(InputError, match=r"cannot load OR-Tools .* highspy"):
        methods.exact_method("cp-sat")
    assert set(news(ticked)) == {NOTHING}


def test_a_wrong_claim_that_none_exists_keeps_the_hint_and_proves_nothing(ticked, monkeypatch):
    hint = any_schedule(ticked)
    monkeypatch.setattr(cp_model.CpSolver, "solve", lambda *_: cp_model.INFEASIBLE)
    with pytest.warns(RuntimeWarning, match="bound is not used"):
        outcome = run(ticked, hint=hint)
    assert outcome[1:] == (None, False)
    assert ticked.schedule(outcome.placements).value() == ticked.schedule(hint).value()


def test_the_background_search_ends_although_the_import_hangs(ticked, monkeypatch):
    release = threading.Event()
    monkeypatch.setattr(methods, "import_module", lambda name: release.wait())
    assert set(news(ticked, time_limit=0.05)) == {NOTHING}
    release.set()


HANGING = """
import threading
from ortools.sat.python import cp_model
from drfjssp_pymoo import generate
from drfjssp_pymoo.exact import daemons
from drfjssp_pymoo.exact.cp_sat import solve_cp_sat
from drfjssp_pymoo.model.ticked import TickedInstance

stop = threading.Event()
cp_model.CpSolver.solve = lambda *_: (stop.set(), threading.Event().wait())
daemons._EXIT_SECONDS = 0.1
ticked = TickedInstance(generate(2))
print(tuple(solve_cp_sat(ticked, "makespan", time_limit=600, seed=0, threads=1, stop=stop)))
"""


def test_a_solver_that_never_returns_keeps_neither_the_search_nor_python_from_ending():
    command, root = [sys.executable, "-c", HANGING], Path(__file__).parents[2]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, cwd=root)
    assert (done.returncode, done.stdout.strip()) == (0, str(NOTHING))


class DeadWindowsPipe:
    def write(self, _=None):
        raise OSError(errno.EINVAL, "Invalid argument")

    flush = close = write


def test_a_dead_pipe_to_highs_is_a_clear_error_as_windows_reports_it(ticked, monkeypatch):
    def start_dead_child(module, **keywords):
        child = start_child(module, **keywords)
        child.kill()
        child.stdin.close()
        child.stdin = DeadWindowsPipe()
        return child

    monkeypatch.setattr(milp, "start_child", start_dead_child)
    with pytest.raises(DrfjsspError, match=r"HiGHS failed: it was killed; .* cp-sat or auto"):
        run(ticked, method=milp.solve_milp)


def test_ctrl_c_keeps_the_schedule_even_if_it_also_ends_highs(monkeypatch):
    """On Windows, Ctrl-C can reach every process of the console, in any order."""
    ticked, stop = TickedInstance(generate(10, workers=2, seed=1)), threading.Event()
    children, seen = [], []

    def start_known_child(module, **keywords):
        children.append(start_child(module, **keywords))
        return children[0]

    def press_ctrl_c(placements):
        seen.append(placements)
        children[0].kill()
        children[0].wait()
        stop.set()

    monkeypatch.setattr(milp, "start_child", start_known_child)
    outcome = run(ticked, method=milp.solve_milp, stop=stop, on_solution=press_ctrl_c)
    assert outcome.placements == seen[-1]
