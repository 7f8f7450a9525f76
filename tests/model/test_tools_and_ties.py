"""One valid plan with tools, helpers and ties between steps, and an edit that breaks each rule."""

from dataclasses import replace
from pathlib import Path

import pytest

from drfjssp_pymoo import (
    Assignment,
    InputError,
    Instance,
    Job,
    Operation,
    Schedule,
    Tool,
    Worker,
    check,
    read,
)

SEED = Operation(
    1, ["H1", "H2"], "Ann", name="seed", max_batch=2, tools="2 x Rack", helpers="Bo|Cy"
)
WAIT = Operation(1)
READ = Operation(
    1,
    ["H1", "H2"],
    ["Bo", "Cy"],
    name="read",
    max_batch=2,
    max_gap=4,
    max_gap_from="seed",
    same_batch_as="seed",
    same_machine_as="seed",
    other_worker_than="seed",
)
LAB = Instance(
    [
        *(Job(name, [SEED, WAIT, READ], product="P") for name in "AB"),
        Job("C", [Operation(1, "Oven", tools="2 x Rack")]),
        Job("D", [Operation(1, workers="Bo")]),
    ],
    workers=[Worker("Ann", cost=1), Worker("Bo", cost=10), Worker("Cy", cost=100)],
    tools=[Tool("Rack", capacity=3, downtime=[(8, 9)])],
)
ROWS = [
    *(Assignment(name, 1, "H1", "Ann", 0, 1, batch="one", helpers=["Bo"]) for name in "AB"),
    *(Assignment(name, 2, None, None, 1, 2) for name in "AB"),
    *(Assignment(name, 3, "H1", "Cy", 5, 6, batch="two") for name in "AB"),
    Assignment("C", 1, "Oven", None, 1, 2),
    Assignment("D", 1, None, "Bo", 1, 2),
]


def test_the_stored_instance_opens():
    stored = read(Path(__file__).parents[1] / "stored" / "instance-v3.json")
    assert stored == replace(LAB, name="instance-v3")


def test_a_batch_holds_its_tools_once_and_pays_its_helpers_once():
    assert Schedule(LAB, ROWS).value("labor_cost") == 1 + 10 + 100 + 10


@pytest.mark.parametrize(
    ("jobs", "position", "edit", "kinds"),
    [
        ("C", 1, {"start": 0, "end": 1}, {"capacity"}),
        ("C", 1, {"start": 8, "end": 9}, {"downtime"}),
        ("D", 1, {"start": 0, "end": 1}, {"overlap"}),
        ("AB", 1, {"helpers": ()}, {"helpers"}),
        ("AB", 1, {"helpers": ["Ann"]}, {"helpers"}),
        ("AB", 3, {"helpers": ["Ann"]}, {"helpers", "other_worker_than"}),
        ("AB", 3, {"worker": "Bo"}, {"other_worker_than"}),
        ("AB", 3, {"machine": "H2"}, {"same_machine_as"}),
        ("AB", 3, {"start": 6, "end": 7}, {"max_gap"}),
        ("A", 3, {"start": 3, "end": 4, "batch": "three"}, {"same_batch_as"}),
    ],
)
def test_each_broken_rule_is_found(jobs, position, edit, kinds):
    edited = {(job, position) for job in jobs}
    rows = [replace(row, **edit) if (row.job, row.operation) in edited else row for row in ROWS]
    assert {found.kind for found in check(LAB, rows)} == kinds


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"helpers": "Bo"}, "helpers"),
        ({"workers": "Ann", "helpers": "Bo", "can_pause": True}, "can_pause"),
        ({"max_gap_from": "release"}, "no max_gap"),
        ({"same_batch_as": "later"}, "comes after this operation"),
        ({"same_machine_as": "later"}, "only one of this and"),
        ({"tools": "2 x Rack"}, "it needs 2 x Rack, but that tool has 1"),
    ],
)
def test_what_makes_no_sense_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        Instance([Job("A", [Operation(1, "M", **fields), Operation(1, name="later")])])
