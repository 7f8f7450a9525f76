import csv

import numpy as np
import pytest
from hypothesis import given, settings

from drfjssp_pymoo import DRFJSSP, OBJECTIVES, generate, read, solve
from drfjssp_pymoo.kernels.sampling import increment
from drfjssp_pymoo.operators import MLAST
from tests import naive
from tests.strategies import instances, random_chromosomes, seeds


@pytest.mark.parametrize("waits", [False, True])
@given(instance=instances(max_jobs=8), seed=seeds)
def test_the_decoder_equals_its_twin(waits, instance, seed):
    problem = DRFJSSP(instance, waits=waits)
    for x in random_chromosomes(problem, seed):
        twin = naive.decode(problem.ticked, problem.layers(x).tolist())
        assert [row[:4] for row in problem.place(x).tolist()] == twin


def test_the_decoder_equals_its_twin_on_long_timelines():
    problem = DRFJSSP(generate(60, workers=2, flexibility=0.6))
    for x in random_chromosomes(problem, 0, 2):
        twin = naive.decode(problem.ticked, problem.layers(x).tolist())
        assert [row[:4] for row in problem.place(x).tolist()] == twin


@settings(max_examples=200)
@given(instances(), seeds)
def test_with_waits_decoding_an_encoded_schedule_gives_it_back(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    for x in random_chromosomes(problem, seed):
        schedule = problem.decode(x)
        assert problem.decode(problem.encode(schedule)) == schedule


@given(instances(), seeds)
def test_compiled_objectives_equal_their_formulas(instance, seed):
    problem = DRFJSSP(instance, list(OBJECTIVES), waits=True)
    X = random_chromosomes(problem, seed)
    formulas = [[problem.decode(x).value(name) for name in OBJECTIVES] for x in X]
    assert problem.evaluate(X) == pytest.approx(np.array(formulas), abs=1e-6)


@given(instances(max_jobs=8))
def test_m_last_equals_its_twin(instance):
    problem = DRFJSSP(instance)
    x = MLAST()(problem, 1)[0].X
    assert problem.layers(x).tolist() == naive.m_last(problem.ticked)


@given(instances())
def test_the_increment_is_the_least_wait_at_which_interventions_miss_each_other(instance):
    problem = DRFJSSP(instance)
    op_types, steps = problem.shop.ops["op_type"], problem.ticked.operations
    first, second = (step.spans(step.shortest) for step in (steps[0], steps[-1]))
    least = next(
        w for w in range(999) if not any(naive.clash(first, w + a, w + b) for a, b in second)
    )
    assert increment(problem.shop, op_types[0], op_types[-1]) == least


def test_m_last_gives_the_published_values(data):
    with (data / "qc54-published.csv").open() as file:
        published = {row["instance"]: float(row["m_last"]) for row in csv.DictReader(file)}
    ours = {n: solve(read(data / f"qc54/{n}.json"), method="m-last").value for n in published}
    assert len(ours) == 54
    assert ours == pytest.approx(published)
