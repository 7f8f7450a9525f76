import inspect
from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, generate, operators, pymoo_operators, write
from drfjssp_pymoo.algorithms.multi_objective import FRONT_ALGORITHMS
from drfjssp_pymoo.cli.main import main
from drfjssp_pymoo.study.config import read_config
from drfjssp_pymoo.study.methods import build
from drfjssp_pymoo.study.plugins import available
from drfjssp_pymoo.study.run import perform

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
        (table('preset = "memtic"'), ["Did you mean 'memetic'"]),
        ('preset = "x"\n' + GA, ["unknown preset"]),
        ('methods = [{ name = "auto", preset = "paper" }]', ["unknown key 'preset'"]),
        (GA + 'start = "27-03-01"', ["is ambiguous"]),
        (GA + 'start = 2027-03-01\ntimezone = "Europe/Lisboa"', ["Did you mean 'Europe/Lisbon'"]),
        (GA + 'timezone = "Europe/Lisbon"', ["--start"]),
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
    changes.append('preset = "memetic"\nwaits = false')
    others = [keys(table(change)) for change in changes]
    others += [keys(top + table("")) for top in ("seeds = [1]\n", 'objectives = ["makespan"]\n')]
    clocks = ("start = 2027-03-01\n", 'start = 2027-03-01\ntimezone = "Europe/Lisbon"\n')
    others += [keys(clock + table("")) for clock in clocks]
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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('methods = ["nsga2", "auto"]', [("memetic", True), (None, False)]),
        ('preset = "paper"\nmethods = ["moead", "auto"]', [("paper", False), (None, False)]),
        ('methods = [{ name = "nsga3", waits = false }]', [("memetic", False)]),
        (
            'preset = "paper"\nmethods = [{ name = "spea2", preset = "memetic" }]',
            [("memetic", True)],
        ),
    ],
)
def test_presets_and_their_waits(configure, text, expected):
    config = read_config(configure(f'objectives = ["makespan", "energy"]\n{text}'))
    assert [(method.preset, method.waits) for method in config.methods.values()] == expected


@pytest.mark.parametrize(("name", "count"), [("GA", 1), *((name, 2) for name in FRONT_ALGORITHMS)])
@pytest.mark.parametrize("preset", ["paper", "memetic"])
def test_a_preset_reaches_the_algorithm(name, count, preset):
    sampling = build(name, {}, count, preset).initialization.sampling
    assert type(sampling) is type(pymoo_operators(preset=preset)["sampling"])


@pytest.mark.parametrize(("limit", "seconds"), [("", 10), ("generations = 2", None)])
def test_a_named_front_method_keeps_its_default_limit(configure, monkeypatch, limit, seconds):
    def solve(instance, **options):
        raise InputError(f"limit {options['time_limit']}")

    monkeypatch.setattr("drfjssp_pymoo.solver.solve.solve", solve)
    text = f'{limit}\nobjectives = ["makespan", "energy"]\nmethods = ["nsga2"]'
    outcome = perform(read_config(configure(text)).runs()[0])
    assert outcome["error"] == f"limit {seconds and float(seconds)}"


def test_every_operator_can_be_named(configure):
    components = available()
    classes = [name for name in operators.__all__ if inspect.isclass(getattr(operators, name))]
    assert set(classes) - components.keys() == {"WarmStart"}
    for name in components.keys() & set(classes) - {"VNS"}:
        kind = components[name].kind
        assert read_config(configure(table(f'{kind} = "{name}"'))).methods["GA"].parameters


def test_dates_are_read_in_the_configurations_zone(configure, tmp_path):
    (tmp_path / "lab.csv").write_text("job,duration,machines,due\nJ,1,M,2027-03-28 08:00")
    path = configure(GA + 'instances = ["lab.csv"]\nstart = 2027-03-27 08:00:00\ntimezone = "UTC"')
    for zone, due in [(None, 24), ("Europe/Berlin", 23)]:
        assert read_config(path, timezone=zone).sources[0].instance.jobs[0].due == due


def test_instances_of_one_name_are_told_apart(configure, tmp_path):
    write(generate(3), tmp_path / "more" / "a.json")
    config = read_config(configure(GA + 'instances = ["a.json", "**/a.json"]'))
    assert [source.label for source in config.sources] == ["a.json", "more/a.json"]


def test_instances_are_chosen_from_a_file_of_many(configure, tmp_path):
    (tmp_path / "shops.txt").write_text("instance one\n1 1\n0 3\ninstance two\n1 1\n0 5\n")
    config = read_config(configure(GA + 'instances = ["shops.txt#one", "shops.txt#two"]'))
    assert [source.label for source in config.sources] == ["one", "two"]
    assert len({run.key for run in config.runs()}) == 2


def test_parameters_reach_the_operators():
    mutation = {"operator": "ShiftMutation", "prob": 0.25}
    algorithm = build("nsga2", {"pop_size": 12, "mutation": mutation}, 2)
    assert (algorithm.pop_size, algorithm.mating.mutation.prob.value) == (12, 0.25)


@pytest.mark.parametrize("name", ["paper", "ablation"])
def test_the_bundled_configurations_are_valid(name, data):
    path = Path(__file__).parents[2] / "experiments" / f"{name}.toml"
    assert len(read_config(path, data / "qc54").methods) >= 5
