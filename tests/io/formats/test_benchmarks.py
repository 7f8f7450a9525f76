"""The text formats of the benchmarks."""

import pytest

from drfjssp_pymoo import InputError, read, write
from tests.io.files import doubts, read_with_doubts, refusal, saved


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


def test_a_job_shop_may_count_from_1():
    shop = read(saved("2 2\n1 7 2 8\n2 3 1 4\n"))
    assert modes_of(shop)[1] == [[("2", None, 3)], [("1", None, 4)]]
    assert [machine.name for machine in shop.machines] == ["1", "2"]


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


@pytest.mark.parametrize("format", ["jsp", "fjsp", "fjssp-w", "fjsp-dag", "fjsp-sdst", "qc"])
def test_published_files_read_and_convert(format, data):
    folder = data / ("qc54" if format == "qc" else format)
    paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith("LICENSE")]
    assert paths
    for path in paths:
        instance = read(path)
        if path.stat().st_size < 100_000:
            write(instance, path.name, format=format)
            assert read(path.name) == instance


JSP = "2 3\n0 4 2 1 1 6\n1 2 0 5 2 3\n"
TAILLARD = (
    "Nb of jobs, Nb of Machines, Seeds\n2 3 77 88\nTimes\n4 1 6\n2 5 3\nMachines\n1 3 2\n2 1 3\n"
)
RULE = " " + "+" * 20
LIBRARY = f"""\
Two problems, of 1963 and 1984.
{RULE}
 instance first
{RULE}
 A 2x3 instance (Table 1)
{JSP}{RULE}
 instance second
 One job
 1 1
 0 9
{RULE}
"""
DAG = "# two jobs\n5 3 2\n0 2\n0 4\n3 1\n1 0 5\n2 0 1 1 2\n1 1 3\n1 0 4\n1 1 6\n"
SDST = "2 2 1.5\n2 1 1 3 2 1 4 2 5\n1 1 1 6\n\n7 1\n2 0\n\n0 1000000\n1000000 1000000\n"


@pytest.mark.parametrize(
    ("text", "first"),
    [
        (TAILLARD, 1),
        ("2\t3\n4\t1\t6\n2\t5\t3\n1\t3\t2\n2\t1\t3\n", 1),
        ("2 3\nMachines\n0 2 1\n1 0 2\nTimes\n4 1 6\n2 5 3\n", 0),
        (f"instance tiny\n2 jobs, 3 machines\n{JSP}+++ EOF +++", 0),
    ],
)
def test_other_layouts_of_a_job_shop(text, first):
    shop = read(saved(text))
    assert [
        [[(str(int(machine) - first), worker, time)] for [(machine, worker, time)] in job]
        for job in modes_of(shop)
    ] == modes_of(read(saved(JSP)))


def test_a_flow_shop_has_a_line_for_each_machine():
    shop, message = read_with_doubts(
        saved("jobs, machines :\n3 2\nprocessing times :\n1 2 3\n4 5 6")
    )
    assert "read as a flow shop" in message
    assert modes_of(shop)[2] == [[("1", None, 3)], [("2", None, 6)]]


def test_a_file_of_many_instances_says_how_to_choose_one():
    assert "(first, second); choose one by its name or number after a #, as in all.txt#first" in (
        refusal(saved(LIBRARY, "all.txt"))
    )
    assert read("all.txt#first").jobs == read(saved(JSP)).jobs
    assert read("all.txt#2") == read("all.txt#second")
    assert read("all.txt#2").n_operations == 1
    with pytest.raises(InputError, match="has no instance 'third'"):
        read("all.txt#third")
    assert "holds 2 instances (1, 2)" in refusal(saved(TAILLARD * 2))


def test_a_table_of_numbers_with_tabs_is_no_benchmark():
    assert read(saved("job\tduration\tmachines\nMonday\t1\tM\n1\t2\t3\n")).unit == "h"
    assert "no header of the operations" in refusal(saved("Los\tDauer\n1\t2\n0\t3\n"))


def test_fjsp_dag():
    shop = read(saved(DAG))
    assert [[op.duration for op in job.operations] for job in shop.jobs] == [[5, 3, 6], [1, 4]]
    assert [job.predecessors for job in shop.jobs] == [((), (0,), (0,)), ((1,), ())]
    assert [machine.name for machine in shop.machines] == ["0", "1"]


def test_fjsp_sdst_by_job_and_by_operation():
    between = read(saved(SDST)).changeover_index.between
    assert [between("1", a, b)[0] for a in "12" for b in "12"] == [7, 1, 2, 0]
    shop = read(saved("1 1\n2 1 1 3 1 1 4\n9 5\n6 9\n"))
    assert [(c.from_, c.to, c.duration) for c in shop.changeovers] == [
        ("1-1", "1-2", 5),
        ("1-2", "1-1", 6),
    ]


@pytest.mark.parametrize(("text", "format"), [(DAG, "fjsp-dag"), (SDST, "fjsp-sdst")])
def test_written_back(text, format):
    shop = read(saved(text, "shop.txt"))
    write(shop, "shop.txt", format=format)
    assert read("shop.txt") == shop


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (DAG.replace("0 4\n3", "2 0\n3"), "the arc is on a cycle"),
        (DAG.replace("3 1\n", "3 9\n"), "line 5: an operation must be a whole number from 0 to 4"),
        (DAG.replace("3 1\n", ""), "claims 5 operations and 3 arcs, but 7 lines follow"),
        (SDST.replace("2 0\n", ""), "3 lines follow the jobs, but the changeovers"),
        (SDST.replace("2 0\n", "2\n"), "line 6: the line ends where a duration should follow"),
        (TAILLARD.replace("2 5 3\n", ""), "need 4 lines of numbers, but 3 follow"),
        (TAILLARD.replace("2 5 3", "2 5 3 1"), "line 5: 1 numbers too many"),
        (TAILLARD.replace("1 3 2", "0 3 2"), "machines 0 and 3 both occur"),
    ],
)
def test_faulty_layout(text, expected):
    assert expected in refusal(saved(text))
