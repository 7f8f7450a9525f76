from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, generate, write
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.study.config import read_config
from drfjssp_pymoo.study.methods import build

GA = 'methods = ["ga"]\n'


def table(text):
    return f'[[methods]]\nalgorithm = "GA"\n{text}'


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (GA + "time_limt = 1", ["Did you mean 'time_limit'", "seeds"]),
        ('methods = ["m-lst"]', ["Did you mean 'm-last'", "cp-sat", "PaperGA"]),
        ('methods = [{ name = "ga", thread = 1 }]', ["Did you mean 'threads'", "PaperGA"]),
        (table("popsize = 5"), ["Did you mean 'pop_size'", "crossover"]),
        (table('mutation = "Shift"'), ["unknown mutation", "ShiftMutation"]),
        (table('mutation = "MixedCrossover"'), ["unknown mutation", "ShiftMutation"]),
        (table('mutation = { operator = "ShiftMutation", porb = 1 }'), ["Did you mean 'prob'"]),
        (table("mutation = { prob = 1 }"), ["names no operator"]),
        (table("seeds = 2"), ["move it above"]),
        (table("pop_size = 2020-01-01"), ["date"]),
        (table("pop_size = -1"), ["pop_size must be"]),
        ('methods = [{ algorithm = "PaperGA", vns_share = 2 }]', ["vns_share must be"]),
        ('methods = [{ name = "milp", generations = 2 }]', ["no generations"]),
        ('objectives = ["makespan", "energy"]\n' + table(""), ["a single objective"]),
        ('methods = ["nsga2"]', ["two or more objectives"]),
        (GA + 'objectives = ["makespan", "energy"]', ["a single objective"]),
        (GA + 'objectives = ["makspan"]', ["Did you mean 'makespan'"]),
        ('methods = ["ga", "ga"]', ["two methods are named 'ga'"]),
        ("methods = [3]", ["method 1 has no name"]),
        ("seeds = 2", ["methods is missing"]),
        (GA + "seeds = [1, 1]", ["each only once"]),
        (GA + "seeds = 0", ["seeds"]),
        (GA + "time_limit = nan", ["time_limit must be"]),
        (GA + 'control = "auto"', ["unknown control"]),
        (GA + 'groups = "("', ["regular expression"]),
        (GA + 'groups = "(?P<x>a)"', ["does not match the instance 'b'"]),
        (GA + 'instances = ["none/*.json", "study.toml"]', ["nothing matches", "--instances"]),
        ("methods = [", ["is not TOML"]),
    ],
)
def test_a_fault_is_refused_before_any_run(configure, tmp_path, capsys, text, expected):
    assert main(["experiment", str(configure(text)), "--out", str(tmp_path / "out")]) == 2
    message = capsys.readouterr().err
    assert [part for part in ["study.toml", *expected] if part not in message] == []
    assert not (tmp_path / "out").exists()


def test_a_missing_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_config(tmp_path / "none.toml")


def test_a_run_is_identified_by_its_settings_and_instance_and_not_by_names(configure, tmp_path):
    def keys(text):
        return {run.key for run in read_config(configure(text)).runs()}

    first = keys(table(""))
    changes = ["pop_size = 9", "time_limit = 1", "generations = 1", "threads = 2", "waits = true"]
    others = [keys(table(change)) for change in changes]
    others += [keys(top + table("")) for top in ("seeds = [1]\n", 'objectives = ["makespan"]\n')]
    assert len(first.union(*others)) == 2 * (1 + len(others))
    (tmp_path / "a.json").rename(tmp_path / "c.json")
    assert keys(table('name = "renamed"')) == first
    write(generate(3), tmp_path / "b.json")
    assert len(keys(table("")) & first) == 1


def test_a_method_overrides_the_shared_limits(configure):
    text = (
        'time_limit = 2\nmethods = ["ga", { name = "auto", time_limit = false, generations = 3 }]'
    )
    limits = [(m.time_limit, m.generations) for m in read_config(configure(text)).methods.values()]
    assert limits == [(2, None), (None, 3)]


def test_instances_of_one_name_are_told_apart(configure, tmp_path):
    write(generate(3), tmp_path / "more" / "a.json")
    config = read_config(configure(GA + 'instances = ["a.json", "**/a.json"]'))
    assert [source.label for source in config.sources] == ["a.json", "more/a.json"]


def test_parameters_reach_the_operators():
    mutation = {"operator": "ShiftMutation", "prob": 0.25}
    algorithm = build("nsga2", {"pop_size": 12, "mutation": mutation}, 2)
    assert (algorithm.pop_size, algorithm.mating.mutation.prob.value) == (12, 0.25)


@pytest.mark.parametrize("name", ["paper", "ablation"])
def test_the_bundled_configurations_are_valid(name, data):
    path = Path(__file__).parents[2] / "experiments" / f"{name}.toml"
    assert len(read_config(path, data / "qc54").methods) >= 5
