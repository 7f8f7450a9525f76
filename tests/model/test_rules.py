"""The fields of the wider model: what they resolve to, and what is refused where."""

import copy
import pickle
from dataclasses import replace

import pytest

from drfjssp_pymoo import (
    Assignment,
    Changeover,
    InputError,
    Instance,
    Job,
    Machine,
    Mode,
    Operation,
    Worker,
    generate_lab,
)
from drfjssp_pymoo.errors import FieldError
from drfjssp_pymoo.model.features import BASIC, Feature
from tests.rule_strategies import random_rule_instance


def op(name="", **fields):
    return Operation(**({"duration": 2, "machines": "M", "workers": "W", "name": name} | fields))


def lab(*operations, **fields):
    return Instance([Job(f"J{n}", [each]) for n, each in enumerate(operations, 1)], **fields)


def test_operations_are_found_by_name_and_then_by_position():
    route = [
        op("a", after="c"),
        op("1", after="start"),
        op("c", after=["1"]),
        op(),
        op(after=[1, "4"]),
    ]
    assert Job("J", route).predecessors == ((2,), (), (1,), (2,), (0, 3))


def test_a_chain_that_is_spelt_out_is_plain():
    job = Job("J", [op("a", after="start"), op(after="a")])
    assert Instance([job]).features <= BASIC


@pytest.mark.parametrize("feature", Feature)
def test_a_rule_is_reported_where_it_is_used_and_only_there(feature):
    rules = {feature, Feature.WORKERS}
    found = [random_rule_instance(seed, rules=rules).features for seed in range(12)]
    implied = {Feature.FIXED} if feature is Feature.OUT_OF_ORDER else set()
    assert frozenset.union(*found) == rules | implied


BATCH = {"family": "f", "max_batch": 3}
OVEN = [Machine("M", capacity=2)]


@pytest.mark.parametrize(
    ("build", "place", "words"),
    [
        (lambda: Job("J", [op("a", after="b"), op("b")]), ("after", "J", 1), "cycle.*a > b > a"),
        (lambda: Job("J", [op("Prep"), op(after="Perp")]), ("after", "J", 2), "mean 'Prep'"),
        (lambda: Job("J", [op(), op(after=3)]), ("after", "J", 2), "position from 1 to 2"),
        (lambda: Job("J", [op("a"), op("a"), op(after="a")]), ("after", "J", 3), "1 and 2"),
        (lambda: Job("J", [op("a", same_worker_as="a")]), ("same_worker_as", "J", 1), "itself"),
        (
            lambda: Job("J", [op(workers=[]), op(same_worker_as=1)]),
            ("same_worker_as", "J", 2),
            "list workers for both",
        ),
        (
            lambda: Job("J", [op(other_worker_than=2), op(same_worker_as=1)]),
            ("same_worker_as", "J", 2),
            "both the same worker and another",
        ),
        (lambda: op(min_gap=3, max_gap=2), ("min_gap", None, None), "above max_gap"),
        (lambda: op(can_pause=True, attendance=[(0, 1)]), ("can_pause", None, None), "throughout"),
        (lambda: op(can_pause=True, can_wait=True), ("can_pause", None, None), "keep one"),
        (lambda: lab(op(**BATCH), op(duration=3, **BATCH)), ("duration", "J2", 1), "job 'J1'"),
        (lambda: lab(op(**BATCH), op(extra_time=1, **BATCH)), ("extra_time", "J2", 1), "'f'"),
        (lambda: lab(op(**BATCH), op(family="f", max_batch=2)), ("max_batch", "J2", 1), "agree"),
        (lambda: Instance([Job("A", [op()], after_jobs="B")]), ("after_jobs", "A", None), "no job"),
        (lambda: Instance([Job("A", [op()], after_jobs="A")]), ("after_jobs", "A", None), "cycle"),
    ],
)
def test_a_fault_names_its_field_and_its_place(build, place, words):
    with pytest.raises(FieldError, match=words) as caught:
        build()
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.field, error.job, error.operation) == place


@pytest.mark.parametrize(
    ("changeover", "field", "words"),
    [
        (Changeover(1, to="Asay"), "to", "changeover 2, to: no operation.*mean 'Assay'"),
        (Changeover(1, machines="N"), "machines", "no machine 'N'"),
        (Changeover(1, machines="M"), "machines", "has capacity 2"),
    ],
)
def test_a_faulty_changeover_is_named(changeover, field, words):
    with pytest.raises(FieldError, match=words) as caught:
        lab(op(family="Assay"), machines=OVEN, changeovers=[Changeover(1), changeover])
    assert (caught.value.field, caught.value.changeover) == (field, 2)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: op(max_batch=0), "max_batch must be a whole number from 1 to 1,000"),
        (lambda: op(handover="yes"), "true or false"),
        (lambda: op(after=[1.5]), "text or a whole number"),
        (lambda: Machine("M", capacity=0), "capacity"),
        (lambda: Operation(modes=[Mode("M", "W", 1), Mode(None, "W", 1)]), "some modes"),
        (lambda: Assignment("J", 1, "M", "W", 0, 1, attendants="W|V"), "list of workers"),
        (lambda: lab(op(), machines=[Machine("M", shifts=[(170, 171)])]), "machine M: shift"),
        (lambda: lab(op(), timezone="Europe/Lisbon"), "give --start"),
        (lambda: lab(op(), timezone="Europe/Lisbn"), "mean 'Europe/Lisbon'"),
        (lambda: lab(op(), timezone="../etc"), "unknown time zone"),
    ],
)
def test_bad_values_are_refused(build, words):
    with pytest.raises(InputError, match=words):
        build()


def test_operations_that_cannot_share_a_batch_need_not_agree():
    on_another_machine, alone = op(duration=5, machines="N", **BATCH), op(duration=7, family="f")
    spelt_out = op(attendance=[(0, 2)], **BATCH)
    assert lab(op(**BATCH), on_another_machine, alone, spelt_out).n_operations == 4


@pytest.mark.parametrize(
    ("machine", "before", "after", "duration"),
    [
        ("N", "b", "c", 1),
        ("N", "a", "c", 3),
        ("N", "a", "b", 4),  # of two that name as much, the longer
        ("M", "a", "b", 2),  # the one that names most, although it is shorter
        ("N", "a", "a", 0),
        ("N", "c", "c", 6),
        ("N", "", "", 0),
        ("N", "", "b", 4),
        ("Oven", "b", "c", 0),
    ],
)
def test_which_changeover_applies(machine, before, after, duration):
    changeovers = [
        Changeover(1),
        Changeover(3, from_="a"),
        Changeover(4, to="b"),
        Changeover(2, machines="M", from_="a"),
        Changeover(6, from_="c", to="c"),
    ]
    operations = [op(family=family, machines=["M", "N"]) for family in "abc"]
    instance = lab(*operations, machines=[Machine("Oven", capacity=2)], changeovers=changeovers)
    assert instance.changeover_index.between(machine, before, after)[0] == duration


def test_a_pickle_holds_fields_and_no_caches():
    instance = generate_lab(5)
    fresh = pickle.dumps(replace(instance))
    assert instance.features
    assert pickle.dumps(instance) == fresh
    assert pickle.loads(fresh) == copy.deepcopy(instance) == instance


def test_fields_that_an_older_pickle_lacks_take_their_defaults():
    row, worker = Assignment.__new__(Assignment), Worker.__new__(Worker)
    row.__setstate__(["J", 1, "M", "W", 0.0, 2.0])
    worker.__setstate__({"name": "W", "shifts": (), "downtime": (), "cost": 3.0})
    assert (row, worker) == (Assignment("J", 1, "M", "W", 0, 2), Worker("W", cost=3))
