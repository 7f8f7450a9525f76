"""Routing tables as people keep them: usual names, steps, alternatives, lists and totals."""

import warnings
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import InputWarning, Mode, Operation, read
from tests.io.files import doubts, folder, read_with_doubts, refusal, saved, workbook

USUAL = {
    "job": ["job_id", "Sample", "Order No.", "work order", "LOT"],
    "step": ["sequence", "Op No", "seq", "operation_no", "Step #", "Routing step"],
    "operation": ["Operation name", "task", "Activity"],
    "duration": ["processing_time", "Run time (h)", "hours", "ProcTime"],
    "machines": ["work center", "Work Centre", "machine_id", "Instrument", "resource"],
    "workers": ["analyst", "Operator", "worker_id"],
    "after": ["predecessors", "Depends on"],
}


@st.composite
def routing_tables(draw):
    """Rows under the header `USUAL`, with alternatives and branches."""
    rows = []
    for job in range(draw(st.integers(1, 3))):
        steps = sorted(draw(st.sets(st.integers(1, 120), min_size=1, max_size=4)))
        for index, step in enumerate(steps):
            after = draw(st.sampled_from(["", "start", *map(str, steps[:index])]))
            workers = draw(st.sampled_from(["", "Ana", "Ana|Ben"]))
            for machine in draw(st.sets(st.sampled_from(["M1", "M2", "M3|M4"]), min_size=1)):
                duration = draw(st.sampled_from(["1", "2.5"]))
                rows.append(
                    [f"J{job}", str(step), f"Test {step}", duration, machine, workers, after]
                )
    return rows


def as_csv(header, rows):
    return saved("\n".join(map(",".join, [header, *rows])))


def by_name(instance):
    return replace(instance, jobs=sorted(instance.jobs, key=lambda job: job.name))


@given(routing_tables(), st.data())
def test_shuffling_rows_and_renaming_columns_change_nothing(rows, data):
    expected = read(as_csv(USUAL, rows))
    shuffled = data.draw(st.permutations(rows))
    assert by_name(read(as_csv(USUAL, shuffled))) == expected
    header = [data.draw(st.sampled_from([ours, *others])) for ours, others in USUAL.items()]
    renamed, message = read_with_doubts(as_csv(header, shuffled))
    assert by_name(renamed) == expected
    for name, ours in zip(header, USUAL, strict=True):
        assert name in (ours, "Step #") or f"{name!r} as {ours!r}" in message


def route(text, **tables):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return read(folder(operations=text, **tables)).jobs[0].operations


@pytest.mark.parametrize(
    ("column", "numbers"),
    [
        ("step", ["Op 30", "OP-4", "0010"]),
        ("operation", ["30", "4", "10.5"]),
        ("operation", ["1.10", "1.1", "1.9"]),
    ],
)
def test_numbers_give_the_order(column, numbers):
    rows = [
        ["A", number, str(hours), "M"] for number, hours in zip(numbers, (3, 1, 2), strict=True)
    ]
    lab = read(as_csv(["job", column, "duration", "machines"], rows))
    assert [operation.duration for operation in lab.jobs[0].operations] == [1, 2, 3]


def test_alternatives_each_have_their_machine_worker_and_duration():
    text = "job,step,operation,machine,worker,duration,attendance\nA,1,Cut,M2,Ana,3,0-100%\n"
    [operation] = route(text + ",1,,M1,Ana|Ben,2,0-100%")
    modes = [Mode("M1", "Ana", 2), Mode("M1", "Ben", 2), Mode("M2", "Ana", 3)]
    assert operation == Operation(modes=modes, name="Cut")


def test_a_column_for_each_machine_says_what_rows_say():
    rows = route("job,operation,machine,duration\nA,1,Saw,0.5\nA,1,Mill (old),2\nA,2,Saw,1")
    text = "job,operation,Saw (min),Mill (old),Qty,Total\nA,1,30,2,9,32\nA,2,60,0,9,60\n,,90,2,,"
    assert route(text) == rows


HEADER = "job,step,operation,duration,machines,workers,attendance\n"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (HEADER + "A,1,X,1,M\nA,,Y,1,M", "cell B3 (step): the cell is empty, but other rows"),
        (HEADER + "A,1,X,1,M\nA,two,Y,1,M", "cell B3 (step): 'two' is not a step number"),
        (HEADER + "A,1,X,1,M\nA,1,X,2,M|N", "cell B3 (step): row 2 has this step too, on 'M'"),
        (HEADER + "A,1,X,1,M,W\nA,1,X,2,N", "cell F3 (workers): of the rows with this step"),
        (HEADER + "A,1,X,1,M,W,0-50%\nA,1,X,2,N,W,0-50%", "cell G3 (attendance): alternatives"),
        ("job,step,duration,machine,family\nA,1,1,M,F\nA,1,1,N,G", "cell E3 (family): this diff"),
        (HEADER + ",,,[min]\nA,1,X,30,M", "cell D2 (duration): '[min]' is only a unit; put it in"),
        ("job,op,M1,M2\nA,1,2,3\nA,2,,-", "row 3: no machine has a duration"),
        ("job,op,M1,M2\nA,1,2,3\nA,2,4,3o", "cell D3 (duration on M2): '3o' is not a duration"),
        ("job,machine_1,time_1,machine_2,time_2\nA,1,3,2,4", "the column 'duration' is missing"),
        ("job,Maschine,Dauer\nA,M,3", "is missing; add it (row 1 has 'job', 'Maschine', 'Dauer')"),
        ("Los;Gerät;Dauer\nA;M;3", "has 'Los', 'Gerät', 'Dauer'); name these columns: job or"),
    ],
)
def test_error(text, expected):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        assert expected in refusal(saved(text))


@pytest.mark.parametrize(
    ("text", "expected", "n_operations"),
    [
        (HEADER + "A,1,Assay,1,M\nA,1,Water,2,N", "both are done, side by side", 2),
        (HEADER + "A,,Cut,1,M\nA,,Dry,1,O\nA,,Cut,2,N", "To make them alternatives", 3),
        (HEADER + "A,,Op 20,1,M\nA,,Op 10,1,N", "add a column 'step' to give the order", 2),
        (HEADER + "A,,J1_O2,1,M\nA,,J1_O1,1,N", "add a column 'step' to give the order", 2),
        (HEADER + "A,,Cut,1,M\nRazem,,,5,", "job 'Razem' needs no machine and no worker", 2),
        (HEADER + "A,,Cut,1,NULL", "'NULL' is read as the name of one machine", 1),
        (HEADER + "A,,Cut,1,M,any", "'any' is read as the name of one worker", 1),
        (HEADER + "A,,Cut,1,1\nB,,Cut,1,1.0", "'1.0' looks like a slip of '1'", 2),
        ("job,step,time,machine,after\nB,3,1,M,\nB,4,1,M,1", "the job has no step '1'", 2),
        ("job,Run time,Work Ctr\nA,30,M", "Plain numbers are hours; for minutes", 1),
        (HEADER + "A,,10,1,M\n,,,2,N", "for an alternative the number of its step", 2),
        (HEADER + "A,,X,1,M,Zo\u00eb\nA,,Y,1,M,Zoe\u0308", r"'Zoe\u0308' looks like a slip", 2),
        (HEADER + "A,,7,1,M\nA,,3,1,N\nA,,7,1,M", "this job's rows run as they stand", 3),
        ("job,duration,machines,predecessors\nA,1,M,\nA,1,N,", "means the operation before", 2),
        ("job,duration,machines,after\nA,1,M,-\nA,1,N,-", "means the operation before", 2),
    ],
)
def test_doubt(text, expected, n_operations):
    instance, message = read_with_doubts(saved(text))
    assert expected in message
    assert instance.n_operations == n_operations


def test_a_job_may_return_to_a_machine():
    assert read(saved(HEADER + "A,,Weigh,1,M\nA,,Dry,1,O\nA,,Weigh,1,M")).n_operations == 3


def machines_in(cell, **tables):
    text = f'job\tduration\tmachines\nA\t1\t"{cell}"\nA\t1\tSaw\nB\t1\tVMC 1'
    instance, message = read_with_doubts(folder(operations=text, **tables))
    return instance.jobs[0].operations[0].machines, message


@pytest.mark.parametrize(
    "cell",
    ["Saw, VMC 1", "Saw;VMC 1", "Saw\nVMC 1", "[Saw, VMC 1]", "('Saw','VMC 1')", "{Saw|VMC 1}"],
)
def test_a_list(cell):
    assert machines_in(cell) == (("Saw", "VMC 1"), "")


@pytest.mark.parametrize(
    "cell", ["", "-", "\u2013", "---", "none", "N/A", "No machine", "[]", "(None)", "|"]
)
def test_no_machine(cell):
    assert machines_in(cell) == ((), "")


@pytest.mark.parametrize(
    ("cell", "names", "doubt"),
    [
        ("[0 12]", ("0", "12"), ""),
        ("[VMC 1]", ("VMC 1",), ""),
        ("Saw, Laser", ("Saw", "Laser"), "is read as 2 machines"),
        ("GC-1, GC-2", ("GC-1", "GC-2"), "is read as 2 machines"),
        ("Saw, large", ("Saw, large",), "is read as one machine"),
        ("Smith, John", ("Smith, John",), "is read as one machine"),
    ],
)
def test_a_comma_may_be_part_of_a_name(cell, names, doubt):
    found, message = machines_in(cell)
    assert found == names
    assert doubt in message if doubt else not message


@pytest.mark.parametrize("name", ["Saw, VMC 1", "[7]", "none"])
def test_another_table_confirms_an_odd_name(name):
    assert machines_in(name, downtime=f"resource\tfrom\tto\n{name}\t1\t2") == ((name,), "")


WORK = "job,operation,duration,machines\nA,Cut,1,M\nA,Dry,2,\nB,Cut,4,M\n"


@pytest.mark.parametrize(
    "row",
    [
        *("TOTAL:,,99,", "Grand total,,7,-", "B Total,,4,", "Summe,,7,", ",Subtotal,4,"),
        *("B,Total,4,", ",,7,", ",,99,", "Celkem,,7,", "Total,,7,2"),
        *(",,99,Total:", "B,,7,Subtotal", "Total,All,7,All", "Avg,,2.3,", "All jobs,,99,"),
    ],
)
def test_a_row_of_totals_is_named_and_is_no_work(row):
    instance, message = read_with_doubts(saved(WORK + row))
    assert "row 5" in message
    assert instance == read(saved(WORK))


@pytest.mark.parametrize(
    "row", ["Total,Cut,1,M", "Total solids,Settle,1,", ",Cool,7,", "Max,Count,5,", "C,Add,1,Sum"]
)
def test_work_that_only_resembles_totals(row):
    assert read(saved(WORK + row)).n_operations == 4


def test_totals_in_the_jobs_table():
    lab = folder(operations=WORK, jobs="job,weight\nA,2\nB,3\nTotal,5")
    assert "in jobs, row 4 ('Total'), taken for totals" in doubts(lab)


def test_a_usual_name_counts_only_where_ours_is_absent():
    instance, message = read_with_doubts(saved("sample,job,time,duration,machines\nS,A,9,1,M"))
    assert (instance.jobs[0].name, instance.jobs[0].operations[0].duration) == ("A", 1)
    assert "not read: in operations, columns 'sample', 'time'" in message


def test_beside_products_an_order_is_the_job_only_if_it_names_the_jobs():
    text = "product,order,duration,machines\nP,1,1,M\nP,2,2,M"
    assert len(route(text, jobs="job,product\nA,P")) == 2
    assert len(route(text, jobs="job,product\n1,P\n2,P")) == 1


def test_parts_without_a_jobs_table_are_jobs():
    instance, _ = read_with_doubts(saved("part,time,machine\nP,1,M\nQ,1,M"))
    assert [job.name for job in instance.jobs] == ["P", "Q"]


def test_a_count_of_operators_names_nobody():
    instance, message = read_with_doubts(saved("job,duration,machines,operators\nA,1,M,2"))
    assert not instance.workers
    assert "column 'operators' (it names nobody" in message


def test_our_header_wins_over_a_usual_one_on_another_sheet():
    ours, usual = ["job", "duration", "machines"], ["order", "time", "work center"]
    path = workbook(Export=[usual, ["X", 1, "M"]], Sheet2=[ours, ["A", 1, "M"]])
    instance, message = read_with_doubts(path)
    assert instance.jobs[0].name == "A"
    assert "not read: sheet 'Export'" in message


def test_a_sequence_of_jobs_is_no_step():
    text = "job,sequence,operation,duration,machines\nA,1,Cut,1,M\nA,1,Dry,1,N\nB,2,Cut,1,M"
    instance, message = read_with_doubts(saved(text))
    assert instance.n_operations == 3
    assert "column 'sequence' (it is the same in all rows of a job" in message


def test_an_operation_may_have_a_number_beside_its_name():
    text = "job,Operation #,Operation,duration,machines\nA,20,Dry,1,M\nA,10,Cut,1,M"
    assert [operation.name for operation in route(text)] == ["Cut", "Dry"]
