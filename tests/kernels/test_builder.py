import numpy as np
import pytest
from hypothesis import example, given, settings

from drfjssp_pymoo import DRFJSSP, OBJECTIVES, Instance, Job, Operation, check
from drfjssp_pymoo.kernels.builder.barred import barred_workers, same_worker_groups
from drfjssp_pymoo.kernels.builder.coder import WideCoder
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.operators import MLAST
from tests import naive_wide
from tests.rule_strategies import random_rule_instance, rule_instances
from tests.strategies import instances, random_chromosomes, seeds

wide_instances = rule_instances(max_jobs=4).filter(
    lambda instance: not DRFJSSP(instance).encoding.is_plain
)


def described(problem, x):
    rows = problem.encoding.rows(problem.place(x))
    return [
        (
            row.machine,
            {row.worker, *row.attendants},
            row.start,
            row.end,
            {op, *(mate for mate, other in enumerate(rows) if other.batch == row.batch >= 0)},
        )
        for op, row in enumerate(rows)
    ]


def valid_chromosomes(problem, seed):
    X = np.vstack([random_chromosomes(problem, seed), MLAST()(problem, 1).get("X")])
    return X[problem.encoding.evaluate(problem.layers(X), [])[1] == 0]


@pytest.mark.parametrize("waits", [False, True])
@example(instance=random_rule_instance(159, 4, 3), seed=0)  # no worker, and too late as well
@given(instance=wide_instances, seed=seeds)
def test_the_builder_equals_its_twin(waits, instance, seed):
    problem = DRFJSSP(instance, waits=waits)
    barred = barred_workers(problem.ticked, same_worker_groups(problem.ticked))
    for x in random_chromosomes(problem, seed, 2):
        twin = naive_wide.decode(problem.ticked, problem.layers(x).tolist(), waits, barred)
        assert described(problem, x) == twin


@given(instances(max_jobs=8), seeds)
def test_on_a_plain_instance_the_builder_equals_the_plain_decoder(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    plain, wide = problem.encoding.coder, WideCoder(problem.ticked, waits=True)
    for x in random_chromosomes(problem, seed):
        values = np.zeros((2, 1, N_OBJECTIVES))
        for coder, own in zip((plain, wide), values, strict=True):
            coder.evaluate(problem.layers(x[None]), True, own, np.zeros(1))
        assert [row[:4] for row in wide.rows(wide.last_placed())] == plain.rows(plain.last_placed())
        assert values[0] == pytest.approx(values[1])


@settings(max_examples=200)
@given(wide_instances, seeds)
def test_the_excess_is_0_just_where_the_checker_finds_no_fault(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    encoding, X = problem.encoding, random_chromosomes(problem, seed)
    for x, excess in zip(X, encoding.evaluate(problem.layers(X), [])[1], strict=True):
        faults = check(instance, problem.ticked.assignments(encoding.rows(encoding.place(x))))
        assert bool(faults) == bool(excess), faults
        assert encoding.can_violate or not excess


@settings(max_examples=200)
@given(wide_instances, seeds)
def test_with_waits_decoding_an_encoded_schedule_gives_it_back(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    for x in valid_chromosomes(problem, seed):
        schedule = problem.decode(x)
        assert problem.decode(problem.encode(schedule)) == schedule


@given(wide_instances, seeds)
def test_compiled_objectives_equal_their_formulas(instance, seed):
    problem = DRFJSSP(instance, list(OBJECTIVES), waits=True)
    for x in valid_chromosomes(problem, seed):
        schedule = problem.decode(x)
        values = problem.evaluate(x, return_values_of=["F"])
        assert values == pytest.approx([schedule.value(name) for name in OBJECTIVES], abs=1e-6)


def test_the_only_reviewer_is_barred_from_the_test_and_its_preparation():
    operations = [
        Operation(1, ["Bench"], ["Ann", "Bo", "Cy"]),
        Operation(1, ["HPLC"], ["Ann", "Bo"], same_worker_as=[1]),
        Operation(1, [], ["Ann"], other_worker_than=[2]),
    ]
    ticked = TickedInstance(Instance([Job("sample", operations)]))
    cannot_start, cannot_attend = barred_workers(ticked, same_worker_groups(ticked))
    assert cannot_start == [{0, 2}, {0}, set()]
    assert cannot_attend == [set(), {0}, {1}]
