"""The files and pickles of release 1.1 open and work, for a lab that uses nearly every rule.

Those in `stored/release-1.1` are never made anew. The values are those that the release gave.
"""

import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from drfjssp_pymoo import PaperGA, check, read, read_schedule, replan, run_experiment
from drfjssp_pymoo.report.folder import earlier_run

FOLDER = Path(__file__).parent / "stored" / "release-1.1"
BEST = 91.5


def load(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def test_the_json_and_the_pickle_hold_the_same_instance():
    lab = read(FOLDER / "instance-v2.json")
    assert lab == load("instance")
    assert (lab.n_operations, lab.timezone) == (18, "Europe/Lisbon")
    assert check(lab, load("schedule")) == []


def test_the_workbook_holds_a_lab_that_the_stored_schedule_fits():
    stored = load("schedule")
    lab = read(FOLDER / "lab-v2.xlsx", start=stored.instance.start, timezone="Europe/Lisbon")
    assert lab.features == stored.instance.features
    assert check(lab, stored) == []


@pytest.mark.parametrize("name", ["result.json", "schedule.csv", "schedule.xlsx"])
def test_a_plan_opens(name):
    schedule = load("schedule")
    assert schedule.value() == BEST
    assert read_schedule(FOLDER / "plan" / name, schedule.instance) == list(schedule)


def test_a_plans_folder_still_tells_how_it_was_made():
    run = earlier_run(FOLDER / "plan")
    assert (run.start, run.timezone) == ("2027-03-22 00:00:00", "Europe/Lisbon")
    assert run.objective == "total_completion_time"
    history = read_schedule(FOLDER / "plan" / "schedule.csv", load("instance")).history
    assert any(job.families for job in history.jobs)


def test_a_plan_can_be_replanned():
    lab = load("instance")
    rows = read_schedule(FOLDER / "plan" / "result.json", lab)
    assert replan(lab, rows, 10, generations=1).value <= BEST


def test_an_experiment_is_resumed_by_a_later_version(tmp_path):
    folder = shutil.copytree(FOLDER, tmp_path / "study")
    experiment = run_experiment(folder / "fronts.toml", folder)
    assert (experiment.reused, list(experiment.runs["version"])) == (1, ["1.0.0"])


def test_a_replanned_result_and_a_front_open():
    result, front = load("result"), load("front")
    assert result.value == result.schedule.value() == 172.5
    assert len(result.changes) == 13
    assert check(result.schedule.instance, result.schedule) == []
    assert front.values == ((BEST, 15),)
    assert tuple(map(front.schedules[0].value, front.objectives)) == (BEST, 15)


def test_stored_chromosomes_keep_their_meaning():
    result = load("minimize")
    assert result.problem.decode(result.X).value() == result.F[0] == BEST
    population = result.algorithm.pop
    assert np.array_equal(load("problem").evaluate(population.get("X"))[0], population.get("F"))


@pytest.mark.parametrize("name", ["paper-ga", "tabu", "auto", "memetic"])
def test_an_unfinished_run_goes_on(name):
    algorithm = load(name)
    assert algorithm.n_gen == 4
    before, result = algorithm.opt.get("F")[:, 0].min(), algorithm.run()
    assert algorithm.n_gen > 4
    assert min(result.problem.decode(x).value() for x in np.atleast_2d(result.X)) <= before


def keyword_for(operator):
    """The keyword under which `PaperGA` takes this operator, if it takes it at all."""
    bases = {base.__name__.lower() for base in type(operator).__mro__}
    return next(iter(bases & {"sampling", "crossover", "mutation", "repair", "vns"}), None)


def test_every_operator_opens_and_works():
    stored, problem = load("operators"), load("problem")
    assert len({type(operator) for operator in stored}) == 25
    used = [operator for operator in stored if keyword_for(operator)]
    assert len(used) == 23  # all but the callback and the test for duplicates
    for operator in used:
        algorithm = PaperGA(8, **{keyword_for(operator): operator})
        result = algorithm.setup(problem, termination=("n_gen", 2), seed=1).run()
        assert problem.decode(result.X).value() == result.F[0], type(operator).__name__
