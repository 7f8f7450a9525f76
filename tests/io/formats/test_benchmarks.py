"""The text formats of the benchmarks."""

import pytest

from drfjssp_pymoo import read, write
from tests.io.files import doubts, refusal, saved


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
