"""Each form in which people save and type the tables, against its clean twin."""

import codecs
import shutil
import subprocess
from datetime import date, datetime, time, timedelta
from pathlib import Path

import pytest
from openpyxl.utils.datetime import MAC_EPOCH

from drfjssp_pymoo import (
    Assignment,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Worker,
    read,
    read_schedule,
    write,
    write_schedule,
)
from tests.io.files import START, folder, patched, saved, workbook

CLEAN = """\
job,operation,duration,machines,workers,attendance,can_wait,due
Lote 7/ä,Weigh,0.75,B1|B2,Zoë,,no,36
Lote 7/ä,Assay,1.25,HPLC-1,Zoë|NA,0-0.25|1-1.25,yes,36
007,Dry,30,Oven,,,no,60.5
"""
HEADER = CLEAN.splitlines()[0].split(",")


def rows():
    return [
        list(HEADER),
        ["Lote 7/ä", "Weigh", 0.75, "B1|B2", "Zoë", None, "no", 36],
        ["Lote 7/ä", "Assay", 1.25, "HPLC-1", "Zoë|NA", "0-0.25|1-1.25", "yes", 36],
        ["007", "Dry", 30, "Oven", None, None, "no", 60.5],
    ]


@pytest.fixture
def clean():
    return read(saved(CLEAN), start=START)


def test_the_clean_file(clean):
    weigh = Operation(0.75, ["B1", "B2"], ["Zoë"], name="Weigh")
    spans = [(0, 0.25), (1, 1.25)]
    assay = Operation(1.25, ["HPLC-1"], ["Zoë", "NA"], spans, name="Assay", can_wait=True)
    assert clean == Instance(
        [
            Job("Lote 7/ä", [weigh, assay], due=36),
            Job("007", [Operation(30, ["Oven"], name="Dry")], due=60.5),
        ],
        [Machine(name) for name in ("B1", "B2", "HPLC-1", "Oven")],
        [Worker("NA"), Worker("Zoë")],
        name="lab",
        start=datetime(2027, 3, 1),
    )


SEMICOLONS = CLEAN.replace(",", ";")
IN_MINUTES = CLEAN.replace(",0.75,", ",45,").replace(",1.25,", ",75,").replace(",30,", ",1800,")
CSV_FORMS = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.replace("0-0.25", "0\u20130.25").encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no final newline": CLEAN.rstrip(),
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "sep line with a rare delimiter": "sep=^\r\n" + CLEAN.replace(",", "^"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": CLEAN.replace("0.75", '"0,75"').replace("60.5", '"60,500"'),
    "title": "Week 9, job list\n[draft]\n\n" + CLEAN,
    "title with the other delimiter": "Plan, week 9, lab 2, draft;;\n" + SEMICOLONS,
    "empty rows": CLEAN.replace("\n", "\n,,,,,,,\n\n"),
    "empty columns": "".join(f",{line.replace(',', ',,', 1)},,\n" for line in CLEAN.splitlines()),
    "a delimiter after each row": CLEAN.replace("\n", ",\n").replace("due,", "due"),
    "extra column": "".join(f"remark,{line}\n" for line in CLEAN.splitlines()),
    "header once more": CLEAN.replace("007", ",".join(HEADER) + "\n007"),
    "case and spacing": CLEAN.replace("job,", " JOB ,").replace("can_wait", "Can  Wait?"),
    "singular and long names": CLEAN.replace("machines", "Machine").replace("due", "Due date"),
    "spaces around values": CLEAN.replace(",", " , ").replace("|", "\xa0| "),
    "unit in brackets": IN_MINUTES.replace("duration", "Duration (min)"),
    "unit in square brackets": IN_MINUTES.replace("duration", "Duration [minutes]"),
    "unit as a suffix": IN_MINUTES.replace("duration", "duration_min"),
    "attendance in percent": CLEAN.replace("attendance", "Attendance (%)").replace(
        "0-0.25|1-1.25", "0-20|80-100"
    ),
    "blank job": CLEAN.replace("Lote 7/ä,Assay", ",Assay").replace("yes,36", "yes,"),
    "dash for nothing": CLEAN.replace("Oven,,,no", "Oven,-,\u2013,-"),
    "true and false": CLEAN.replace("yes", "TRUE").replace(",no,", ",False,"),
}


@pytest.mark.parametrize("form", CSV_FORMS)
def test_csv_form(form, clean):
    assert read(saved(CSV_FORMS[form]), start=START) == clean


SPELLINGS = {
    ",1.25,": ["75 min", "75min", "1:15", "01:15:00", "1h15", "1 h 15 min", "4500 s", "1,25 hrs"],
    ",0-0.25|1-1.25,": [
        *(f"0{dash}0.25|1 {dash} 1.25" for dash in "\u2010\u2011\u2012\u2013\u2014\u2212"),
        "0-15 min|60-75 min",
        "0 to 15 min; 1 h-75 min",
        "0:00-0:15, 1:00-1:15",
        "0-20%|80%-100%",
        "1-1,25\n0-0,25",
    ],
    ",60.5\n": [
        *("2027-03-03 12:30", "2027-03-03T12:30:00", "2027/3/3 12:30", "03.03.2027 12:30"),
        *("3/3/27 12:30 PM", "3 Mar 2027 12:30", "Wed, March 3rd, 2027 12:30", "03-Mar-27 12h30"),
        *("60:30", "2 days 12.5 h"),
    ],
}


@pytest.mark.parametrize(
    ("old", "new"), [(old, new) for old, forms in SPELLINGS.items() for new in forms]
)
def test_spelling(old, new, clean):
    assert old in CLEAN
    assert read(saved(CLEAN.replace(old, f',"{new}"{old[-1]}')), start=START) == clean


@pytest.mark.parametrize(
    ("header", "text", "hours"),
    [
        ("due", "13/03/2027 08:00", 296),
        ("due", "03/13/2027 08:00", 296),
        ("due", "04.03.2027 08:00", 80),
        ("Due (dd/mm/yyyy)", "04/03/2027 08:00", 80),
        ("Due (mm/dd/yyyy)", "03/04/2027 08:00", 80),
        ("due", '"1,234.5"', 1234.5),
        ("due", '"1.234,5"', 1234.5),
        ("due", "1 234", 1234),
    ],
)
def test_order_of_a_date_and_groups_of_digits(header, text, hours):
    path = saved(f"job,duration,machines,{header}\nJ,1,M,{text}")
    assert read(path, start=START).jobs[0].due == hours


def cells(**values):
    def edit(book):
        for address, value in values.items():
            book.active[address] = value

    return edit


def dates_from_1904(book):
    book.epoch = MAC_EPOCH
    cells(H4=datetime(2027, 3, 3, 12, 30), C2=time(0, 45))(book)


def formatted(address, value, code):
    def edit(book):
        book.active[address] = value
        book.active[address].number_format = code

    return edit


def titled(book):
    book.active.insert_rows(1, 3)
    book.active.insert_cols(1, 2)
    book.active["A1"] = "Job list"
    book.active.merge_cells("A1:H2")


def with_faults_elsewhere(book):
    cells(I1="remark", I2="=1/0", I3="#REF!")(book)
    book.create_sheet("Notes")["A1"] = "=1/0"


SHEET_FORMS = {
    "plain": None,
    "time cells": cells(C2=time(0, 45), C3=time(1, 15), C4=timedelta(hours=30)),
    "over a day in a time cell": formatted("C4", 1.25, "h:mm"),
    "date cell": cells(H4=datetime(2027, 3, 3, 12, 30)),
    "date cell that hides its time": formatted("H4", datetime(2027, 3, 3, 12, 30), "d-mmm"),
    "dates from 1904": dates_from_1904,
    "unit in the number format": formatted("C2", 0.75, '0.00 "h"'),
    "number shown as 007": formatted("A4", 7, "000"),
    "numbers as text": cells(C2="0,75", C4=" 30 "),
    "booleans": cells(G2=False, G3=True),
    "merged job": lambda book: [book.active.merge_cells(cells) for cells in ("A2:A3", "H2:H3")],
    "title": titled,
    "sheet name": lambda book: setattr(book.active, "title", " OPERATIONS "),
    "unnamed sheet": lambda book: setattr(book.active, "title", "Sheet1"),
    "faults outside the tables": with_faults_elsewhere,
    "a formatted cell far away": formatted("XFD1048576", None, "0.00"),
}


@pytest.mark.parametrize("form", SHEET_FORMS)
def test_sheet_form(form, clean):
    assert read(workbook(SHEET_FORMS[form], operations=rows()), start=START) == clean


def test_formulas_with_stored_values(clean):
    path = workbook(cells(C2="=3/4", F2='=""'), operations=rows())
    patched(path, b"<f>3/4</f><v />", b"<f>3/4</f><v>0.75</v>")
    assert read(patched(path, b'<c r="F2">', b'<c r="F2" t="str">'), start=START) == clean


def test_a_merged_cell_counts_in_each_of_its_rows():
    table = [["job", "duration", "machines", "workers"], ["A", 1, "M", "W"], ["B", 1, "M"]]
    path = workbook(lambda book: book.active.merge_cells("D2:D1048"), operations=table)
    patched(path, b"D2:D1048", b"D2:XFD1048576")
    assert [job.operations[0].workers for job in read(path).jobs] == [("W",), ("W",)]


def test_a_release_before_the_start_has_passed():
    table = [["job", "duration", "machines", "release"], [1, 1, 2, date(2027, 2, 1)]]
    assert read(workbook(operations=table), start=START).jobs == (Job("1", [Operation(1, ["2"])]),)


@pytest.mark.parametrize(
    ("row", "shifts"),
    [
        ("Mon-Tue,08:00,16:30", [(8, 16.5), (32, 40.5)]),
        ("monday \u2013 TUESDAY,8,16.5", [(8, 16.5), (32, 40.5)]),
        ('"Mon, Tues.",8 am,4:30 PM', [(8, 16.5), (32, 40.5)]),
        ("Sun-Mon,22:00,06:00", [(22, 30), (166, 174)]),
        ("weekend,00:00,24:00", [(120, 144), (144, 168)]),
        ("Wed|Fri,16:00,00:00", [(64, 72), (112, 120)]),
    ],
)
def test_shifts(row, shifts):
    path = folder(operations=CLEAN, Shifts=f"worker,days,from,to\nNA,{row}\nZoë,Mon,8,9")
    assert read(path).workers[0] == Worker("NA", shifts=shifts)


def test_time_cells_in_shifts():
    shifts = [["worker", "days", "from", "to"], ["NA", "Mon", time(8, 20), timedelta(days=1)]]
    shifts.append(["Zoë", "Mon", 8, 9])
    assert read(workbook(operations=rows(), shifts=shifts)).workers[0].shifts == ((25 / 3, 24),)


def test_resources_keep_their_order_and_may_be_idle():
    resources = "resource,kind,cost,power\nOven,,,2.5\nZoë,,€ 40,\nTemp,Worker,10,"
    lab = read(folder(operations=CLEAN, resources=resources, downtime=""))
    assert lab.machines[0] == Machine("Oven", power=2.5)
    assert lab.workers == (Worker("Zoë", cost=40), Worker("Temp", cost=10), Worker("NA"))


def test_a_jobs_table_may_give_the_terms_of_named_jobs():
    lab = read(folder(operations=CLEAN, jobs="job,weight\n007,3"))
    assert [(job.due, job.weight) for job in lab.jobs] == [(36, 1), (60.5, 3)]


@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_through_libreoffice_and_back(clean, cases):
    def edit(book):
        cells(C2="=3/4", C3=time(1, 15), F2='=""', H4=datetime(2027, 3, 3, 12, 30))(book)
        book.active.merge_cells("A2:A3")

    workbook(edit, operations=rows())
    week = read(cases / "lab_week")
    write(week, "lab_week.xlsx")
    labels = Instance([Job(name, [Operation(1, ["@M"])]) for name in ("=1+1", "007", "-2")])
    plan = [Assignment(j.name, 1, "@M", None, i, i + 1) for i, j in enumerate(labels.jobs)]
    write_schedule(Schedule(labels, plan), "plan.csv")
    profile = f"-env:UserInstallation={Path('profile').resolve().as_uri()}"
    convert = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "back"]
    files = ["lab.xlsx", "lab_week.xlsx", "plan.csv"]
    subprocess.run([*convert, *files], check=True, capture_output=True, timeout=300)
    assert read("back/lab.xlsx", start=START) == clean
    assert read("back/lab_week.xlsx") == week
    assert read_schedule("back/plan.xlsx", labels) == plan
