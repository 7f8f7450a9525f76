import csv
import json
import shutil
from pathlib import Path

import pytest

from drfjssp_pymoo import Assignment, InputError, InputWarning, Schedule, read
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.study import run_experiment, store
from drfjssp_pymoo.study.config import read_config

STORED = Path(__file__).parents[1] / "stored" / "experiment"


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_failing_runs_are_recorded_and_the_rest_go_on(configure, troubles, tmp_path, capsys):
    config = configure("""
        generations = 2
        methods = [
            "m-last",
            { name = "raises", algorithm = "GA", pop_size = 6, mutation = "Raises" },
            { name = "dies", algorithm = "GA", pop_size = 6, mutation = "Dies" },
            { algorithm = "GA", pop_size = 6 },
        ]
        instances = ["a.json"]
    """)
    out = tmp_path / "out"
    assert main(["experiment", str(config), "--out", str(out), "--processes", "1", "--quiet"]) == 1
    assert "2 runs failed" in capsys.readouterr().err
    runs = {row["method"]: row for row in rows(out / "runs.csv")}
    assert runs["raises"]["error"] == "RuntimeError: out of order"
    assert "exit status 7" in runs["dies"]["error"]
    assert [row["method"] for row in rows(out / "ranks.csv")] == ["m-last", "GA"]

    record = json.loads((out / "runs" / f"{runs['GA']['run']}.json").read_text())
    schedule = Schedule(read(tmp_path / "a.json"), [Assignment(**r) for r in record["schedule"]])
    assert schedule.value() == record["value"] == float(runs["GA"]["value"])
    assert record["settings"]["parameters"] == {"pop_size": 6}
    assert {"drfjssp_pymoo", "pymoo", "python"} <= record["versions"].keys()


def test_fronts_are_compared_by_hypervolume(configure, tmp_path):
    config = configure("""
        objectives = ["total_completion_time", "worker_imbalance"]
        generations = 3
        methods = [{ name = "nsga2", pop_size = 12 }, { name = "spea2", callback = "VNSCallback" }]
    """)
    experiment = run_experiment(config, tmp_path / "out", processes=1)
    runs = experiment.runs
    assert runs["value"].between(0, 1, inclusive="right").all()
    best = runs.loc[runs.groupby("instance")["value"].idxmax()]
    assert list(best["gap_percent"]) == [0, 0]
    assert (tmp_path / "out" / "fronts.png").exists()


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(STORED, tmp_path / "stored")


@pytest.mark.parametrize(("name", "values"), [("study.toml", [30, 30]), ("fronts.toml", [1])])
def test_a_stored_experiment_is_reused(stored, name, values):
    experiment = run_experiment(stored / name, stored)
    assert experiment.reused == len(values)
    assert list(experiment.runs["value"]) == values


def test_a_newer_format_is_refused_and_a_damaged_run_is_made_again(stored):
    run = read_config(stored / "study.toml").runs()[0]
    path = store.run_path(stored, run)
    path.write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer version"):
        run_experiment(stored / "study.toml", stored)
    path.write_text('{"format_version": 1, "status": "feas')
    with pytest.warns(InputWarning, match="damaged"):
        assert store.load(stored, run) is None
