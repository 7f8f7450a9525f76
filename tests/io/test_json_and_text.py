"""QC JSON, native JSON and the benchmarks' text formats."""

import json
from datetime import datetime

import pytest

from drfjssp_pymoo import Fixed, Instance, Job, Machine, Mode, Operation, Worker, read, write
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
        ({"format_version": 2}, "is newer than this program, which reads up to 1; run: pip"),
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


def modes_of(instance):
    return [
        [[(m.machine, m.worker, m.duration) for m in op.all_modes()] for op in job.operations]
        for job in instance.jobs
    ]


def test_jsp_with_comments_tabs_and_a_zero_duration():
    shop = read(saved("# two jobs\n2\t3 \n0 4\t1 0  \n\n1 2 0 5", "shop.fjs"))
    assert modes_of(shop) == [
        [[("0", None, 4)], [("1", None, 0)]],
        [[("1", None, 2)], [("0", None, 5)]],
    ]
    assert [job.name for job in shop.jobs] == ["1", "2"]
    assert [machine.name for machine in shop.machines] == ["0", "1", "2"]
    assert (shop.name, shop.unit, shop.workers) == ("shop", "", ())


@pytest.mark.parametrize(("first", "flexibility"), [(0, ""), (1, "2"), (1, "7.25")])
def test_fjsp_counts_from_0_or_1(first, flexibility):
    shop = read(saved(f"1 11 {flexibility}\n2 2 {first + 10} 30 {first} 40 1 5 6\n"))
    assert modes_of(shop) == [
        [[(str(first + 10), None, 30), (str(first), None, 40)], [("5", None, 6)]]
    ]
    assert [machine.name for machine in shop.machines] == [str(first + i) for i in range(11)]


def test_fjssp_w():
    shop = read(saved("1 2 4\n1 2 1 2 1 7 3 8 2 1 1 9\n"))
    assert modes_of(shop) == [[[("1", "1", 7), ("1", "3", 8), ("2", "1", 9)]]]
    assert len(shop.workers) == 4


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2\n1 2 1 30 2 40 9\n", "line 2: the stray '9' is ignored"),
        ("1 2 1\n1 2 1 2 1 7 3 8 2 1 1 9\n", "line 1: the number of workers is '1'"),
        ("1 2 1000000000\n1 2 1 2 1 7 3 8 2 1 1 9\n", "the jobs' own count of 3 is used"),
    ],
)
def test_quirks_are_forgiven_with_a_warning(text, expected):
    assert expected in doubts(saved(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 2\n0 1 1 1\n", "claims 3 jobs, but 1 lines follow"),
        ("1 2\n0 1\n1 1\n", "claims 1 jobs, but more lines follow"),
        ("1 2\n0 1 1 -5\n", "line 2: a duration must be a number from 0"),
        ("1 2\n1 2 0 30 2 40\n", "machines 0 and 2 both occur"),
        ("2 2\n2 1 1 30 1 2 40\n1 2 1 30 1 40\n", "two durations"),
        ("3 9\n2 1 0 3 1 1 4\n2 1 1 3 1 2 4\n2 1 0 3\n", "line 4: the line ends where"),
    ],
)
def test_faulty_text(text, expected):
    assert expected in refusal(saved(text))


def test_format_settles_a_tie():
    path = saved("1 3\n1 1 2 5\n")
    assert "reads as jsp and as fjsp" in refusal(path)
    assert [read(path, format=name).n_operations for name in ("jsp", "fjsp")] == [2, 1]
    assert "not valid JSON" in refusal(path, format="qc")


@pytest.mark.parametrize("format", ["jsp", "fjsp", "fjssp-w", "qc"])
def test_published_files_read_and_convert(format, data):
    folder = data / ("qc54" if format == "qc" else format)
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith("LICENSE")]
    assert paths
    for path in paths:
        instance = read(path)
        if path.stat().st_size < 100_000:
            write(instance, path.name, format=format)
            assert read(path.name) == instance
