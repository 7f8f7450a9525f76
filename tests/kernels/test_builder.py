import numpy as np
import pytest
from hypothesis import assume, example, given, settings

from drfjssp_pymoo import DRFJSSP, OBJECTIVES, Instance, Job, Operation, check
from drfjssp_pymoo.kernels.builder.barred import barred_workers
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.precedence import groups_of
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.operators import MLAST
from tests import naive_builder
from tests.rule_strategies import random_rule_instance, rule_instances
from tests.strategies import instances, random_chromosomes, seeds

general_instances = rule_instances(max_jobs=4).filter(
    lambda instance: not DRFJSSP(instance).encoding.is_basic
)


def is_known_to_the_twin(instance):
    """Where runs are placed twice, the twin cannot tell which helpers they had at first."""
    features = instance.features
    has_unknown_mix = Feature.HELPERS in features and features & {Feature.HANDOVER, Feature.MAX_GAP}
    return not has_unknown_mix and Feature.SAME_BATCH not in features


any_instances = general_instances | instances()


def described(problem, x):
    rows = problem.encoding.rows(problem.place(x))
    return [
        (
            row.machine,
            {row.worker, *row.attendants},
            row.helpers,
            row.start,
            row.end,
            {op, *(mate for mate, other in enumerate(rows) if other.batch == row.batch >= 0)},
        )
        for op, row in enumerate(rows)
    ]


def valid_chromosomes(problem, seed):
    X = np.vstack([random_chromosomes(problem, seed), MLAST()(problem, 1).get("X")])
    valid = X[problem.encoding.evaluate(problem.layers(X), [])[1] == 0]
    assume(len(valid))  # Hypothesis fails a test that has no example left
    return valid


@pytest.mark.parametrize("waits", [False, True])
@example(instance=random_rule_instance(159, 4, 3), seed=0)  # no worker, and too late as well
@given(instance=general_instances.filter(is_known_to_the_twin), seed=seeds)
def test_the_builder_equals_its_twin(waits, instance, seed):
    problem = DRFJSSP(instance, waits=waits)
    barred = barred_workers(problem.ticked, groups_of(problem.ticked.same_worker))
    for x in random_chromosomes(problem, seed, 2):
        built, layers = described(problem, x), problem.layers(x).tolist()
        helpers = [row[2] for row in built]
        assert built == naive_builder.decode(problem.ticked, layers, waits, barred, helpers)


@given(instances(max_jobs=8), seeds)
def test_on_a_basic_instance_the_builder_equals_the_basic_decoder(instance, seed):
    basic, general = (DRFJSSP(instance, list(OBJECTIVES), waits=True) for _ in range(2))
    general.encoding.is_basic = False
    for x in random_chromosomes(basic, seed):
        assert general.encoding.rows(general.place(x)) == basic.encoding.rows(basic.place(x))
        assert general.evaluate(x) == pytest.approx(basic.evaluate(x))


@settings(max_examples=200)
@given(general_instances, seeds)
def test_the_violation_is_0_just_where_the_checker_finds_none(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    encoding, X = problem.encoding, random_chromosomes(problem, seed)
    for x, violation in zip(X, encoding.evaluate(problem.layers(X), [])[1], strict=True):
        broken = check(instance, problem.ticked.assignments(encoding.rows(encoding.place(x))))
        assert bool(broken) == bool(violation), broken
        assert encoding.can_violate or not violation


@settings(max_examples=200)
@given(any_instances, seeds)
def test_with_waits_decoding_an_encoded_schedule_gives_it_back(instance, seed):
    problem = DRFJSSP(instance, waits=True)
    for x in valid_chromosomes(problem, seed):
        schedule = problem.decode(x)
        assert problem.decode(problem.encode(schedule)) == schedule


@given(general_instances, seeds)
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
    cannot_start, cannot_attend = barred_workers(ticked, groups_of(ticked.same_worker))
    assert cannot_start == [{0, 2}, {0}, set()]
    assert cannot_attend == [set(), {0}, {1}]
