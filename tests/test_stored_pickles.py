"""Pickles made by release 1.0 open whole, and new ones name nothing private.

The files in `stored/pickles` are never made anew. The values are those that the release gave.
"""

import io
import pickle
from pathlib import Path

import numpy as np
import pytest

import drfjssp_pymoo
from drfjssp_pymoo import check, operators, solve

FOLDER = Path(__file__).parent / "stored" / "pickles"


def load(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


def test_an_instance_opens_and_solves_as_it_did():
    instance = load("instance")
    assert instance.n_operations == 15
    assert instance.jobs[0].operations[0].fixed.start == 8
    assert solve(instance, method="m-last-ga", generations=2).value == 201.5


def test_a_result_and_a_front_open():
    result, front = load("result"), load("front")
    assert result.schedule.instance == load("instance")
    assert result.value == result.schedule.value() == 201.5
    assert result.then is None
    assert check(result.schedule.instance, result.schedule) == []
    assert front.values == tuple(tuple(map(s.value, front.objectives)) for s in front.schedules)


def test_the_result_of_minimize_opens_and_decodes():
    result = load("minimize")
    assert result.problem.decode(result.X).value() == result.F[0] == 248
    population = result.algorithm.pop
    assert np.array_equal(result.problem.evaluate(population.get("X")), population.get("F"))


@pytest.mark.parametrize(
    ("name", "values"),
    [("paper-ga", [223.5]), ("tabu", [246.5]), ("nsga3", [[219.5, 0], [208, 1.5], [208.5, 0.5]])],
)
def test_an_unfinished_run_ends_as_it_would_have(name, values):
    algorithm = load(name)
    assert algorithm.n_gen == 4
    assert algorithm.run().F.tolist() == values


def test_an_unfinished_default_search_goes_on():
    algorithm = load("auto")
    before, result = algorithm.opt[0].F[0], algorithm.run()
    assert algorithm.lower_bound <= result.problem.decode(result.X).value() <= before


@pytest.mark.parametrize(
    "name",
    [
        *("instance", "result", "minimize", "paper-ga", "tabu", "auto"),
        *(f"../release-1.1/{name}" for name in ("result", "operators", "auto", "memetic")),
    ],
)
def test_new_pickles_name_public_classes_only(name):
    named = set()

    class Listing(pickle.Unpickler):
        def find_class(self, module, name):
            named.update([name] if module.startswith("drfjssp_pymoo") else [])
            return super().find_class(module, name)

    Listing(io.BytesIO(pickle.dumps(load(name)))).load()
    assert named & {"Instance", "WarmStart"}
    assert named <= {*drfjssp_pymoo.__all__, *operators.__all__}
