"""The columns and tables of the wider rules: their saved forms, and their faults."""

import csv
import warnings
from datetime import date, datetime, time

import pytest

from drfjssp_pymoo import (
    Changeover,
    Fixed,
    InputWarning,
    Instance,
    Job,
    Machine,
    Operation,
    Worker,
    read,
)
from tests.io.files import START, doubts, folder, refusal, workbook

TABLES = {
    "operations": """\
product,operation,duration,machines,workers,attendance,after,min_gap,max_gap,family,max_batch,\
extra_time,handover,same_worker_as,other_worker_than,can_pause
P,Prepare,1,Oven,Ana|Zoë,,,,,,,,,,,yes
P,Assay,3,HPLC,Ana|Zoë,0-0.5|2.75-3,Prepare,0.25,24,Säule 1,6,0.75,yes,Prepare,,
P,Water,0.5,HPLC,,,start,,,Säule 2,,,,,,
P,Review,0.5,,Ana|Zoë,,Assay|Water,,,,,,,,Assay,
""",
    "jobs": "job,product,deadline,after_jobs\nA,P,60.5,\nB,P,,A\n",
    "shifts": """\
resource,days,from,to
Ana,Mon,08:00,16:30
Ana,2027-03-02,22:00,06:00
Zoë,Mon,08:00,16:30
Zoë,2027-03-08,off,
HPLC,Mon,06:00,22:00
""",
    "downtime": "resource,from,to\nall machines,1,2.5\nall workers,3,4\n",
    "resources": "resource,capacity,set_up_for\nOven,4,\nHPLC,,Säule 1\n",
    "changeovers": "machines,from,to,duration,attended\n,,,1,yes\nHPLC,Säule 1,Säule 2,0.75,\n",
    "fixed": "job,operation,machine,worker,start\nA,Prepare,Oven,Ana,8.5\n",
}


def clean():
    return read(folder(**TABLES), start=START)


def test_the_clean_tables():
    both = ["Ana", "Zoë"]

    def route(fixed=None):
        return [
            Operation(1, ["Oven"], both, name="Prepare", can_pause=True, fixed=fixed),
            Operation(
                *(3, ["HPLC"], both, [(0, 0.5), (2.75, 3)]),
                **{"name": "Assay", "after": ["Prepare"], "min_gap": 0.25, "max_gap": 24},
                **{"family": "Säule 1", "max_batch": 6, "extra_time": 0.75, "handover": True},
                same_worker_as=["Prepare"],
            ),
            Operation(0.5, ["HPLC"], name="Water", after=(), family="Säule 2"),
            Operation(
                0.5, [], both, name="Review", after=["Assay", "Water"], other_worker_than=["Assay"]
            ),
        ]

    assert clean() == Instance(
        [
            Job("A", route(Fixed("Oven", "Ana", 8.5)), product="P", deadline=60.5),
            Job("B", route(), product="P", after_jobs=["A"]),
        ],
        [
            Machine("Oven", capacity=4, downtime=[(1, 2.5)]),
            Machine("HPLC", set_up_for="Säule 1", shifts=[(6, 22)], downtime=[(1, 2.5)]),
        ],
        [
            Worker("Ana", shifts=[(8, 16.5)], dated_shifts=[(46, 54)], downtime=[(3, 4)]),
            Worker("Zoë", shifts=[(8, 16.5)], dated_shifts=[(168, 168)], downtime=[(3, 4)]),
        ],
        changeovers=[
            Changeover(1, attended=True),
            Changeover(0.75, machines=["HPLC"], from_="Säule 1", to="Säule 2"),
        ],
        name="lab",
        start=datetime(2027, 3, 1),
    )


def with_header(change):
    return lambda text: change(text.partition("\n")[0]) + "\n" + text.partition("\n")[2]


FORMS = {
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "utf-16 with tabs": lambda text: text.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "title and empty rows": lambda text: "Week 9\n\n" + text.replace("\n", "\n,,\n"),
    "spoken headers": with_header(lambda header: header.replace("_", " ").title()),
    "spaces": lambda text: text.replace(",", " , ").replace("|", " | "),
    "true and units": lambda text: text.replace("yes", "TRUE").replace("0.75", "45 min"),
    "a list with commas": lambda text: text.replace("Assay|Water", '"Assay, Water"'),
    "other words": lambda text: text.replace(",start,", ",None,").replace(",,,1,", "all,*,-,1,"),
    "n/a": lambda text: text.replace("Säule 2,,,", "Säule 2,n/a,-,").replace("P,,A", "P,none,A"),
    "dates": lambda text: text.replace("60.5", "3.3.2027 12:30").replace("2027-03-02", "2 Mar 27"),
}


@pytest.mark.parametrize("form", FORMS)
def test_csv_form(form):
    changed = {name: FORMS[form](text) for name, text in TABLES.items()}
    assert changed != TABLES
    assert read(folder(**changed), start=START) == clean()


def typed(text):
    """Return a cell as a spreadsheet stores it when it is typed."""
    for parse in (float, date.fromisoformat, lambda text: time(*map(int, text.split(":")))):
        try:
            return parse(text)
        except ValueError:
            continue
    return True if text == "yes" else text or None


def test_workbook():
    sheets = {
        name.title(): [[*map(typed, row)] for row in csv.reader(text.splitlines())]
        for name, text in TABLES.items()
    }
    assert read(workbook(**sheets), start=START) == clean()


def edited(table, old, new):
    assert old in TABLES[table]
    return folder(**TABLES | {table: TABLES[table].replace(old, new, 1)})


@pytest.mark.parametrize(
    ("table", "old", "new", "expected"),
    [
        ("operations", "Zoë,,,", "Zoë,,Review,", "G2 (after): the operations wait for each other"),
        ("operations", "Assay|Water", "Assay|Watr", "G5 (after): the job has no operation 'Watr'"),
        ("operations", "P,Water", "P,Assay", "G5 (after): 'Assay' is the name of operations 2"),
        ("operations", ",start,", ",Water,", "G4 (after): it names the operation itself"),
        ("operations", "0.25,24", "25,24", "H3 (min_gap): min_gap 25 is above max_gap 24; lower"),
        ("operations", "Prepare,,\n", "Prepare,,yes\n", "P3 (can_pause): can_pause is only for"),
        ("operations", "Säule 2,,", "Säule 2,2.5,", "K4 (max_batch): '2.5' is not a whole number"),
        (
            "operations",
            "P,Water",
            "P,Repeat,2,HPLC,Ana,,,,,Säule 1,6\nP,Water",
            "C4 (duration): duration differs from that of job 'A', Assay",
        ),
        ("jobs", "60.5,", "60.5,B", "(after_jobs): "),
        ("jobs", "60.5,", "60.5,C", "D2 (after_jobs): there is no job 'C'"),
        ("shifts", "2027-03-02", "2027-02-30", "B3 (days): '2027-02-30' is not a date"),
        ("shifts", "2027-03-02", "2027-03-02 to 2027-03-01", "must cover from 1 to 366 days"),
        ("resources", "HPLC,,", "Ana,2,\nHPLC,,", "B3 (capacity): a worker has no capacity"),
        ("changeovers", "Säule 2", "Saule2", "C3 (to): no operation has the family 'Saule2'; did"),
        ("changeovers", "HPLC", "GC", "A3 (machines): there is no machine 'GC'"),
        ("changeovers", "HPLC", "Oven", "A3 (machines): machine 'Oven' has capacity 4"),
        ("changeovers", "duration", "lasts", "the column 'duration' is missing"),
        ("fixed", "A,", "a,", "A2 (job): there is no job 'a'; did you mean 'A'?"),
        ("fixed", "Oven", "HPLC", "C2 (machine): 'HPLC' is not eligible; choose from 'Oven'"),
        ("fixed", "Ana", "", "D2 (worker): the worker is not given"),
        ("fixed", "Oven,Ana,8.5", ",,", "E2 (start): it has no start"),
        ("fixed", "8.5", "-1", "E2 (start): it lies before time 0"),
        ("fixed", "8.5", "8.5\nA,1,,Ana,9", "B3 (operation): row 2 fixes this operation too"),
        ("fixed", "start\n", "start,end\nA,Water,,,9,10\n", "F2 (end): the operation lasts 0.5 h"),
    ],
)
def test_error(table, old, new, expected):
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        message = refusal(edited(table, old, new), start=START)
    assert f"{table}.csv" in message
    assert expected in message


def test_dated_shifts_and_deadlines_need_the_start():
    assert "B3 (days): '2027-03-02' is a date" in refusal(folder(**TABLES))
    assert "C2 (deadline): '2027-03-03 12:30' is a date" in refusal(
        edited("jobs", "60.5", "2027-03-03 12:30")
    )


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"operations": "job,duration,machines,max_batch\nA,1,M,4"}, "shares a run with nothing"),
        ({"operations": "job,duration,machines,family\nA,1,M,C18\nB,1,M,c 18"}, "as two families"),
        (
            {"operations": "job,duration,machines,release,deadline\nA,1,M,9,4"},
            "cell E2 (deadline): job 'A' is due 5 h before its release",
        ),
        (
            TABLES | {"resources": "resource,set_up_for\nHPLC,saule1\nOven,"},
            "'saule1' is read as another family than 'Säule 1'",
        ),
        (
            {
                "operations": "product,duration,machines,family\nP,1,M,F\nQ,1,M,G",
                "jobs": "job,product\nA,P",
                "changeovers": "from,to,duration\nF,G,1",
            },
            "in changeovers, row 2 ('G'), since no job needs that family",
        ),
    ],
)
def test_doubt(tables, expected):
    assert expected in doubts(folder(**tables), start=START)


ONE = "job,operation,duration,machines,workers\nA,2,1,X,X\nA,5,2,M,W"


def test_after_takes_a_name_then_a_step_then_a_position():
    text = "job,step,operation,duration,machines,after\nA,2,3,1,M,\nA,3,X,1,M,\nA,9,Y,1,M,\n"
    with pytest.warns(InputWarning, match="no step '4', so it is read as a position"):
        lab = read(folder(operations=text + "A,10,,1,M,3\nA,11,,1,M,2\nA,12,,1,M,4"))
    assert lab.jobs[0].predecessors[3:] == ((0,), (0,), (3,))


def test_a_shared_name_in_shifts_is_the_worker_unless_its_kind_is_given():
    shifts = "resource,kind,days,from,to\nX,,Mon,1,2\nX,machine,Mon,3,4\nW,,Mon,1,2"
    lab = read(folder(operations=ONE, shifts=shifts))
    assert (lab.workers[1].shifts, lab.machines[1].shifts) == (((1, 2),), ((3, 4),))


def test_a_roster_of_dates_follows_summer_time():
    shifts = "worker,date,from,to\nW|X,2027-03-27 to 2027-03-28,22:00,06:00"
    lab = read(folder(operations=ONE, shifts=shifts), start="2027-03-27", timezone="Europe/Lisbon")
    assert lab.timezone == "Europe/Lisbon"
    assert {worker.dated_shifts for worker in lab.workers} == {((22, 29), (45, 53))}


def test_a_day_off_without_other_shifts_is_downtime():
    lab = read(folder(operations=ONE, shifts="resource,days,from,to\nM,2027-03-02,,"), start=START)
    assert lab.machines[0] == Machine("M", downtime=[(24, 48)])


@pytest.mark.parametrize(
    ("row", "count"), [("All,", 4), ("all,worker", 2), ("ALL MACHINES,", 2), ("M|W,", 2)]
)
def test_downtime_for_a_group(row, count):
    lab = read(folder(operations=ONE, downtime=f"resource,kind,from,to\n{row},1,2"))
    assert sum(bool(resource.downtime) for resource in lab.resources) == count


def test_rows_of_a_plan_can_be_pasted_and_edited():
    fixed = """\
job,operation,machine,worker,start,end,name,start_time,end_time,written_start,written_end
A,1,X,X,0,1,2,2027-03-01 02:00,2027-03-01 03:00,0,1
A,2,M,W,5,7,5,2027-03-01 01:00,2027-03-01 03:00,1,3
"""
    job = read(folder(operations=ONE, fixed=fixed), start=START).jobs[0]
    assert [op.fixed for op in job.operations] == [Fixed("X", "X", 2, 3), Fixed("M", "W", 5, 7)]
    without_copies = folder(fixed=fixed.replace("written", "note"))
    assert "H2 (start_time): '2027-03-01 02:00' disagrees" in refusal(without_copies, start=START)


def roster(text):
    return folder(operations="job,duration,machines,workers\nA,1,M,W", shifts=text)


@pytest.mark.parametrize(
    "text",
    [
        'worker,date,from,to\nW,"2027-03-02, 2027-03-03",22:00,06:00',
        "worker,from,to\nW,2027-03-02 22:00,2027-03-03 06:00\n,3.3.2027 22:00,2027-03-04T06:00",
    ],
)
def test_other_forms_of_a_roster(text):
    assert read(roster(text), start=START).workers[0].dated_shifts == ((46, 54), (70, 78))


@pytest.mark.parametrize(
    ("end", "expected"),
    [("16:00", "needs a date and a time"), ("2027-03-02 06:00", "does not end after it starts")],
)
def test_a_faulty_roster_of_moments(end, expected):
    assert expected in refusal(roster(f"worker,from,to\nW,2027-03-02 08:00,{end}"), start=START)
