"""Native JSON and QC JSON."""

import json
from datetime import datetime

import pytest

from drfjssp_pymoo import Fixed, Instance, Job, Machine, Mode, Operation, Worker, read
from tests.io.files import ROOT, doubts, refusal, saved

STORED = ROOT / "tests" / "stored"


def qc(test=(), **header):
    usual = {
        "machine_time": 2,
        "analyst_times": [{"step": "setup", "start": 0, "end": 0.5}],
        "suitable_analysts": [2],
        "suitable_machines": [10, 2.0],
    }
    job = {"job": 4, "product": 1, "tests": [usual | dict(test)], "release_time": 1, "due_date": 0}
    document = {"n_jobs": 1, "n_analysts": 2, "n_machines": 11, "jobs": [job]} | header
    return saved(json.dumps(document), "qc.json")


def test_qc_keeps_its_own_numbers_and_its_unused_resources():
    assert read(qc()) == Instance(
        [Job(4, [Operation(2, [10, 2], [2], [(0, 0.5)])], release=1, due=0, product=1)],
        [Machine(number) for number in range(1, 12)],
        [Worker(1), Worker(2)],
        name="qc",
    )


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        *(
            ({"test": {"machine_time": time}}, "jobs[0].tests[0]: duration must be a number")
            for time in (-1, float("nan"), 1e300, "2", None, True)
        ),
        ({"test": {"machine_time": 0.25}}, "ends after the operation"),
        ({"test": {"suitable_machines": [12]}}, "from 1 to 11, not 12"),
        ({"test": {"suitable_machines": []}}, "needs a machine"),
        ({"n_jobs": 10**9}, "n_jobs is 1,000,000,000 but the file lists 1"),
        ({"n_machines": 10**9}, "n_machines must be a whole number from 1 to 2,000"),
    ],
)
def test_faulty_qc(changes, expected):
    assert expected in refusal(qc(**changes))


def native(**changes):
    document = {"format_version": 1, "jobs": [{"name": "J", "operations": [OPERATION]}]}
    return saved(json.dumps(document | changes), "lab.json")


OPERATION = {"duration": 1, "machines": ["M"]}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"format_version": 4}, "is newer than this program, which reads up to 3; run: pip"),
        ({"units": "h"}, "unknown key 'units'. Did you mean 'unit'?"),
        ({"workers": [{"name": "W", "shift": []}]}, "workers[0]: unknown key 'shift'"),
        ({"machines": {"M": {}}}, "machines must be a list"),
        ({"start": "Monday"}, "start must be like"),
        ({"name": "\ud800"}, "half a character"),
        ({"jobs": [{"name": "J"}]}, "jobs[0]: the job lacks 'operations'"),
    ],
)
def test_faulty_native(changes, expected):
    assert expected in refusal(native(**changes))


def test_all_faults_of_a_document_come_at_once():
    operations = [OPERATION | {"duration": -1}, OPERATION, OPERATION | {"colour": 1}]
    path = native(jobs=[{"name": "J", "operations": operations}, 5], machines=[{}])
    places = [line.split(":")[0] for line in refusal(path).splitlines()]
    inner = ["machines[0]", "jobs[0].operations[0]", "jobs[0].operations[2]", "jobs[1]"]
    assert places == [f"lab.json, {place}" for place in inner]


def test_a_repeated_key_is_refused():
    assert "'jobs' twice" in refusal(saved('{"jobs": [], "jobs": []}'))


def test_another_start_is_taken_with_a_warning():
    assert "replaces the file's own start" in doubts(native(start="2027-03-01"), start="2027-03-02")


def test_stored_native_json():
    modes = [Mode("M1", "W1", 30), Mode("M2", "W1", 45)]
    first = Operation(modes=modes, name="Weigh", fixed=Fixed("M1", "W1", 0, 30))
    second = Operation(120, ["M2"], ["W1"], [(0, 10), (110, 120)], can_wait=True)
    assert read(STORED / "instance-v1.json") == Instance(
        [Job("Lote 7/ä", [first, second], release=0, due=600, weight=2, product="P")],
        [Machine("M1", downtime=[(60, 90)], power=1.5, idle_power=0.25), Machine("M2")],
        [Worker("W1", shifts=[(480, 960)], downtime=[(240, 270)], cost=40)],
        name="stored",
        unit="min",
        start=datetime(2027, 3, 1, 8),
        now=15,
    )
