import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, InputWarning, pymoo_operators
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.study import run_experiment
from drfjssp_pymoo.study.config import read_config
from operators.drfjssp_swap import SwapMutation
from tests.strategies import instances

EXAMPLE = Path(__file__).parents[2] / "operators"


def test_the_example_installs_and_runs_in_an_experiment(configure, tmp_path, monkeypatch, capsys):
    source, site = shutil.copytree(EXAMPLE, tmp_path / "source"), tmp_path / "site"
    offline = ["--no-index", "--no-build-isolation"] if find_spec("hatchling") else []
    options = ["--quiet", "--no-deps", *offline, "--target", site]
    command = [sys.executable, "-m", "pip", "install", *options, source]
    subprocess.run(command, check=True)
    monkeypatch.syspath_prepend(site)
    assert main(["plugins"]) == 0
    assert "mutation SwapMutation drfjssp-swap 1.0.0" in " ".join(capsys.readouterr().out.split())
    config = configure("""
        generations = 2
        [[methods]]
        algorithm = "PaperGA"
        pop_size = 10
        mutation = { operator = "SwapMutation", swaps = 5 }
    """)
    assert run_experiment(config, tmp_path / "out", processes=1).runs["value"].count() == 2


@given(instances(), st.booleans())
def test_the_example_keeps_chromosomes_feasible(instance, waits):
    problem, random_state = DRFJSSP(instance, waits=waits), np.random.default_rng(0)
    X = pymoo_operators()["sampling"].do(problem, 4, random_state=random_state).get("X")
    for x in SwapMutation()._do(problem, X, random_state=random_state):
        assert len(problem.decode(x)) == instance.n_operations


def test_a_broken_plugin_warns_and_breaks_nothing_else(install, configure, capsys):
    site = install(
        "troubles",
        "[drfjssp_pymoo.operators]\n"
        "Absent = no_such_module:Thing\nExits = exits:Thing\nNoOperator = troubles:Path\n"
        "ShiftMutation = troubles:Dies\nWatched = troubles:Watched\n"
        "[drfjssp_pymoo.algorithms]\nOther = pymoo.algorithms.moo.nsga2:NSGA2\n",
    )
    (site / "exits.py").write_text("raise SystemExit(1)")
    assert main(["plugins"]) == 0
    shown = capsys.readouterr()
    warned = [line.split("'")[1] for line in shown.err.splitlines()]
    assert warned == ["Absent", "Exits", "NoOperator", "ShiftMutation"]
    listed = [line.split()[:2] for line in shown.out.splitlines() if "test-plugins" in line]
    assert listed == [["algorithm", "Other"], ["mutation", "Watched"]]
    with pytest.warns(InputWarning, match="is left out"):
        config = read_config(configure('methods = [{ algorithm = "Other", mutation = "Watched" }]'))
    assert list(config.methods["Other"].plugins) == ["Other", "Watched"]


def test_editing_a_plugin_counts_as_a_change(troubles, configure):
    config = configure('methods = [{ algorithm = "GA", mutation = "Watched" }]')
    before = read_config(config).runs()[0].key
    with (troubles / "troubles.py").open("a") as file:
        file.write("EDITED = True\n")
    assert read_config(config).runs()[0].key != before
