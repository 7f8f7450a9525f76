"""What is wrong, ambiguous or doubtful in the tables gets a message with place and remedy."""

from datetime import date, datetime, time
from itertools import product

import pytest

from drfjssp_pymoo import read
from tests.io.files import START, doubts, folder, refusal, saved, workbook

HEADER = "job,duration,machines,workers,attendance,can_wait,due\n"
ONE = HEADER + "J1,2,HPLC-1,Anna,,,\n"


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("J,-1,M,,,,", "cell B2 (duration): a duration in hours must be a number from 0"),
        ("J,nan,M,,,,", "cell B2 (duration): 'nan' is not a duration; write it like"),
        ("J,1e300,M,,,,", "cell B2 (duration): a duration in hours must be"),
        ("J,1e999,M,,,,", "cell B2 (duration): a duration in hours must be"),
        ('J,"1,250",M,,,,', "may have decimals or thousands; write 1.2500 or 1250"),
        ("J,,M,,,,", "cell B2 (duration): the cell is empty"),
        (",1,M,,,,", "cell A2 (job): the cell is empty"),
        ("J,1,M,W,0-2,,", "cell E2 (attendance), counted in hours: intervention 0-2 ends after"),
        ("J,1,M,,0-1,,", "attendance is given but no worker"),
        ("J,1,M,W,0.5,,", "'0.5' is not a range"),
        ("J,3,M,W,01-Feb,,", "has turned this range into a date or time ('01-Feb'); format"),
        ("J,3,M,W,1/2/2027,,", "has turned this range into a date"),
        ("J,1,M,W,,maybe,", "cell F2 (can_wait): 'maybe' is neither yes nor no"),
        ("J,1,M,,,,03/04", "cell G2 (due): '03/04' is ambiguous: it has no year"),
        ("J,1,M,,,,03/04/2027", "is ambiguous; write 2027-04-03 or 2027-03-04"),
        ("J,1,M,,,,2027-02-30", "is neither a time nor a full date"),
        ("J,1,M,,,,2027-03-02T08:00Z", "has a time zone"),
        ("J,1,M,,,,1899-12-30 16:00", "is a time of day that has no date"),
        ("J,1,M,,,,46449.5", "looks like a date that has lost its format"),
        ("J,1,M,,,,8\nJ,1,M,,,,9", "cell G3 (due): job 'J' has the due 8 in an earlier row"),
        ("J,1,M,,,,,late", "row 2: the row has 8 cells but the header has 7"),
        ("J,1,5,M,,,,\nK,1,M,,,,", "row 2: the row has 8 cells but the header has 7"),
        ('J,1,"M,,,,\nK,1,M,,,,', "row 2 opens a quote"),
        ("", "there are no jobs"),
    ],
)
def test_faulty_row(row, expected):
    assert expected in refusal(saved(HEADER + row), start=START)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("job,duraton,machines\nJ,1,M", "cell B1: the column 'duration' is missing; rename 'dur"),
        ("job,duration,machines,Duration (min)\nJ,1,M,2", "'duration' is in column B too"),
        ("job,Duration (shifts),machines\nJ,1,M", "the unit 'shifts' is not known"),
        ("job,Duration (min),machines\nJ,1:15,M", "write 1:15:00 or 0:01:15"),
        ("job;duration;machines\nJ;1.250;M\nK;0,5;M", "may have decimals or thousands"),
        ("job;duration;machines;attendance;weight\nJ;0,5;M;0-0.25;1.200", "decimals or thousands"),
        ("job,duration,machines,due\nJ,1,M,2027-03-02 08:00", "give --start"),
        ("product,duration,machines\nP,1,M", "no jobs table says which jobs there are"),
        ("a,b\n1,2", "no header of the operations table found"),
        ("job,duration,machines\nZoë,1,M\n".encode() + b"\xe4,1,M", "line 3 is not UTF-8"),
    ],
)
def test_faulty_table(text, expected):
    assert expected in refusal(saved(text))


def test_a_time_of_day_is_ambiguous_unless_time_0_is_midnight():
    path = saved(HEADER + "J,1,M,,,,14:00")
    assert read(path, start=START).jobs[0].due == 14
    assert "add the date, or write 14 h" in refusal(path, start="2027-03-01 08:00")


def test_all_faults_of_a_workbook_come_at_once():
    path = workbook(
        Operations=[
            ["job", "duration", "machines", "workers", "attendance"],
            ["A", 3, "M", "W", datetime(2027, 1, 2)],
            ["B", "=1+1", "M"],
            ["C", "#DIV/0!", "M"],
            [date(2027, 1, 2), date(1900, 1, 5), "M"],
        ],
        shifts=[["worker", "days", "from", "to"], ["W", "Mon-Fry", 8.3, time(16)]],
    )
    expected = [
        ("'Operations', cell E2 (attendance)", "format the cell as Text"),
        ("'Operations', cell B3 (duration)", "no stored value; open the workbook"),
        ("'Operations', cell B4 (duration)", "'#DIV/0!'; mend its formula"),
        ("'Operations', cell A5 (job)", "turned this name into a date"),
        ("'Operations', cell B5 (duration)", "turned this duration into a date"),
        ("'shifts', cell B2 (days)", "like Mon-Fri"),
        ("'shifts', cell C2 (from)", "like 08:30"),
    ]
    for line, (place, remedy) in zip(refusal(path).splitlines(), expected, strict=True):
        assert line.startswith(f"lab.xlsx, sheet {place}")
        assert remedy in line


def test_one_cause_gives_one_message():
    rows = "".join(f"J{day},1,M,,,,2027-03-{day} 08:00\n" for day in range(10, 30))
    assert refusal(saved(HEADER + rows + "K,x,M\n" * 1000)).splitlines() == [
        "lab.csv, cell G2 (due): '2027-03-10 08:00' is a date, which needs the date of time 0; "
        "give --start (19 more: G3 '2027-03-11 08:00', G4 '2027-03-12 08:00', G5 '2027-03-13 "
        "08:00', G6 '2027-03-14 08:00', G7 '2027-03-15 08:00', ...)",
        "lab.csv, cell B22 (duration): 'x' is not a duration; write it like 0.75, 45 min or 1:15 "
        "(999 more: B23, B24, B25, B26, B27, ...)",
    ]


def test_the_list_of_errors_ends():
    names = ["".join(letters) for letters in product("abcdefghijklmnopq", repeat=2)]
    rows = "".join(f"{name},1,M,{name}\n{name},1,M,X{name}\n" for name in names)
    lines = refusal(saved("job,duration,machines,product\n" + rows)).splitlines()
    assert len(lines) == 201
    assert "stopped after 200 errors" in lines[-1]


PRODUCT = "product,duration,machines\nSyrup,1,M"


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"shifts": "worker,days,from,to\nanna,Mon,8,16"}, "did you mean 'Anna'?"),
        ({"shifts": "worker,kind,days,from,to\nHPLC-1,worker,Mon,8,9"}, "is a machine, not a"),
        ({"shifts": "worker,days,from,to\nAnna,Mon,8,25"}, "'25' is not a time of day"),
        ({"downtime": "resource,from,to\nHPLC1,1,2"}, "did you mean 'HPLC-1'?"),
        ({"downtime": "resource,from,to\nAnna,2,1"}, "ends before it starts"),
        ({"downtime": "resource,from,to\nAnna,2,"}, "cell C2 (to): the cell is empty"),
        ({"resources": "resource,cost\nAnna,1\nAnna,2"}, "is in row 2 too"),
        ({"resources": "resource,cost\nAnna,-1"}, "must be a number from 0"),
        ({"jobs": "job,due\nJ2,1"}, "job 'J2' has no operations"),
        ({"operation": ONE}, "both hold operations"),
        ({"operations": PRODUCT, "jobs": "job,product\nA,Syrpu"}, "did you mean 'Syrup'?"),
        ({"operations": PRODUCT, "jobs": "job,product\nA,Syrup\nA,Syrup"}, "is in row 2 too"),
        ({"operations": PRODUCT, "jobs": "job\nA"}, "the column 'product' is missing"),
        (
            {"operations": "product,duration,machines,due\nP,1,M,4", "jobs": "job,product\nA,P"},
            "move it to the jobs table",
        ),
        (
            {"operations": HEADER + "J,1,1,1", "downtime": "resource,from,to\n1,1,2"},
            "say which in a column 'kind'",
        ),
    ],
)
def test_faulty_folder(tables, expected):
    assert expected in refusal(folder(**{"operations": ONE} | tables))


@pytest.mark.parametrize(
    ("tables", "expected"),
    [
        ({"shifts": "worker,days,from,to\nBob,Mon,8,16"}, "no operation names 'Bob'"),
        ({"downtime": "resource,from,to\nHPLC-2,1,2"}, "no operation names 'HPLC-2'"),
        ({"downtime": "resource,from,to\nAnna,1,1"}, "blocks nothing"),
        ({"downtime": "resource,from,to\nAnna,1,2027-03-02"}, "without a time means 00:00"),
        ({"resources": "resource,cost\nHPLC-1,5"}, "a machine has no cost"),
        ({"downtime": "resource,from,to\nAnna,2026-03-02 08:00,9"}, "days from the start; check"),
        ({"shifts": "worker,days,from,to\nAnna,Mon,12:15,3:30"}, "lasts 15.25 hours"),
        (
            {"operations": ONE + "J2,1,M,Bob", "shifts": "worker,days,from,to\nAnna,Mon,22,6"},
            "'Bob' has no shifts",
        ),
        ({"operations": ONE + "J2,1,M,Anna/Bob"}, "'Anna/Bob' is read as one worker"),
        ({"operations": ONE.replace("due", "Needed by")}, "if it is 'due'"),
        ({"Leave": ""}, "rename it if it is 'downtime'"),
        ({"shfits": ""}, "'shfits.csv' (rename it if it is 'shifts')"),
        ({"Book1 - downtime": ""}, "rename it if it is 'downtime'"),
        ({"operations": ONE.replace("attendance", "atendance")}, "if it is 'attendance'"),
        ({"operations": ONE.replace("workers", "Staff")}, "if it is 'workers'"),
        ({"operations": ONE.replace("due", "Promised (h)")}, "if it is 'due'"),
        ({"operations": ONE.replace("workers", "")}, "column D has no header"),
        ({"operations": ONE + "j 1,1,M"}, "'j 1' and 'J1' are read as two jobs"),
        ({"operations": ONE + 'J2,1,"GC-1, GC-2"'}, "put | between several"),
    ],
)
def test_doubt(tables, expected):
    assert expected in doubts(folder(**{"operations": ONE} | tables), start=START)


@pytest.mark.parametrize(
    "slip", ["HPLC1", "hplc-1", "HPLC 1", "HLPC-1", "HPL-1", "HPLC-01", "HPLC-l", "HPLC-I"]
)
def test_a_slip_is_named_with_its_cell(slip):
    message = doubts(saved(f"{ONE}J2,1,{slip}\nJ3,1,HPLC-1"))
    assert f"cell C3 (machines): {slip!r} looks like a slip of 'HPLC-1'" in message


def test_names_that_differ_on_purpose_raise_no_alarm():
    names = "HPLC-1|HPLC-2|HPLC-11|HPLC-1-1|UHPLC-1|GC-MS|LC-MS|Bench A|Bench B|Bench|007|UV/Vis"
    text = f"job,duration,machines,notes,date,customer\n7,1,{names}\n007,1,HPLC-1\nA+,1,M\nA,1,M"
    assert len(read(saved(text)).machines) == 13


def test_the_resources_table_vouches_for_a_name():
    lab = folder(operations=ONE + "J2,1,M,Anne", resources="resource\nAnna\nAnne")
    assert len(read(lab).workers) == 2


def test_a_name_that_alone_is_missing_from_the_resources_is_doubted():
    operations = "job,duration,machines\nJ1,1,GC-1|GC-2|GC-3\nJ2,1,GC-22"
    lab = folder(operations=operations, resources="resource\nGC-1\nGC-2\nGC-3")
    assert "cell C3 (machines): 'GC-22' is read as a further machine" in doubts(lab)


@pytest.mark.parametrize(("label", "encoding"), [("Проба", "cp1251"), ("样品一号", "gbk")])
def test_another_code_page_is_refused(label, encoding):
    assert "line 3 reads as" in refusal(saved(f"{ONE}{label},1,M".encode(encoding)))


def test_a_run_of_western_accents_is_read():
    assert read(saved(f"{ONE}Jäääär ação,1,M".encode("cp1252"))).jobs[1].name == "Jäääär ação"


def test_one_table_of_a_folder_mentions_the_others():
    lab = folder(operations=ONE, shifts="worker,days,from,to\nAnna,Mon,8,16")
    assert "(shifts.csv) are not read; name the folder" in doubts(lab / "operations.csv")


def test_missing_operations():
    assert "no operations.csv" in refusal(folder(notes=""))
    assert "no sheet is named 'operations'" in refusal(workbook(a=[["x"]], b=[["y"]]))
