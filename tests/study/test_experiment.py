import csv
import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from drfjssp_pymoo import (
    Assignment,
    InputError,
    InputWarning,
    Instance,
    Job,
    Operation,
    Schedule,
    generate_lab,
    read,
    write,
)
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

    record = json.loads((out / "runs" / f"{runs['GA']['run']}.json").read_bytes())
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


def presets_in(folder, experiment):
    records = ((folder / "runs" / f"{key}.json").read_bytes() for key in experiment.runs["run"])
    return [json.loads(record)["settings"].get("preset") for record in records]


def test_a_folder_of_the_papers_operators_never_gets_memetic_runs_unasked(stored):
    config = stored / "fronts.toml"
    released = config.read_text(encoding="utf-8")
    config.write_text(f"seeds = 2\n{released}", encoding="utf-8")
    with pytest.warns(InputWarning, match="was begun with the paper's operators"):
        grown = run_experiment(config, stored, processes=1)
    assert (grown.reused, presets_in(stored, grown)) == (1, [None, "paper"])
    assert 'preset="paper"' in (stored / "tables.md").read_text(encoding="utf-8")

    both = '[{ name = "paper", algorithm = "nsga2", pop_size = 6, preset = "paper" }, {'
    config.write_text(released.replace("[{", both), encoding="utf-8")
    compared = run_experiment(config, stored, processes=1)
    assert (compared.reused, presets_in(stored, compared)) == (1, [None, "memetic"])


def test_runs_with_the_papers_preset_do_not_make_a_new_folder_an_old_one(stored):
    config, out = stored / "fronts.toml", stored / "new"
    default = read_config(config)
    paper = replace(default, methods=default.paper_methods)
    for run in paper.runs():
        store.save(out, run, {"status": "no_schedule", "error": "too late", "seconds": 1})
    assert not any(store.predates_presets(out, run) for run in paper.runs())
    assert all(store.predates_presets(stored, run) for run in paper.runs())


def test_a_lab_with_rules_and_one_without_a_schedule(configure, tmp_path, capsys):
    lab = generate_lab(4, seed=1)
    write(lab, tmp_path / "lab.json")
    jobs = [Job(name, [Operation(2, ["M"])], deadline=3) for name in "AB"]
    write(Instance(jobs), tmp_path / "late.json")
    config = configure("""
        instances = ["lab.json", "late.json"]
        objectives = ["total_flow_time"]
        generations = 2
        methods = ["m-last", { algorithm = "GA", pop_size = 6, preset = "memetic" }]
    """)
    out = tmp_path / "out"
    assert main(["experiment", str(config), "--out", str(out), "--processes", "1", "--quiet"]) == 1
    assert "2 runs found no valid schedule" in capsys.readouterr().err
    runs = {(row["instance"], row["method"]): row for row in rows(out / "runs.csv")}
    assert runs["late", "GA"]["status"] == "no_schedule"
    assert "deadline" in runs["late", "GA"]["error"]
    record = json.loads((out / "runs" / f"{runs['lab', 'GA']['run']}.json").read_bytes())
    schedule = Schedule(lab, [Assignment(**row) for row in record["schedule"]])
    assert schedule.value("total_flow_time") == record["value"]
    assert run_experiment(config, out).reused == 4


def test_a_newer_format_is_refused_and_a_damaged_run_is_made_again(stored):
    run = read_config(stored / "study.toml").runs()[0]
    path = store.run_path(stored, run)
    path.write_text('{"format_version": 2}')
    with pytest.raises(InputError, match="newer version"):
        run_experiment(stored / "study.toml", stored)
    path.write_text('{"format_version": 1, "status": "feas')
    with pytest.warns(InputWarning, match="damaged"):
        assert store.load(stored, run) is None
