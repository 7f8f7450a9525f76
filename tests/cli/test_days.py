"""What a planner does from day to day, through the files that the commands read and write."""

import csv
import json
from datetime import datetime
from pathlib import Path

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

ROUTES = """job,product,operation,duration,machines,workers,release,due
A,Tablet,Prepare,1,Bench,Ann;Bo,2027-03-01 08:00,2027-03-01 12:00
A,Tablet,Assay,2,HPLC,Ann,,
B,Syrup,Prepare,1,Bench,Ann;Bo,2027-03-01 09:00,2027-03-01 14:00
B,Syrup,Assay,3,HPLC,Ann,,
"""
PLAN = """job,operation,name,machine,worker,start,end
A,1,Prepare,Bench,Ann,8,9
A,2,Assay,HPLC,Ann,9,11
B,1,Prepare,Bench,Bo,9,10
B,2,Assay,HPLC,Ann,11,14
"""
HEADER = "job,operation,status,start,end,machine,worker\n"


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)


def plan_in(folder):
    rows = csv.DictReader(Path(folder, "schedule.csv").read_text("utf-8-sig").splitlines())
    return {(row["job"], row["name"]): row for row in rows}


def record_in(folder):
    return json.loads(Path(folder, "result.json").read_text())


def sheet(path, title):
    header, *rows = load_workbook(path)[title].values
    return [dict(zip(header, row, strict=True)) for row in rows]


def events(path):
    found = Calendar.from_ical(Path(path).read_bytes()).walk("VEVENT")
    return {str(event["uid"]): event for event in found}


@pytest.fixture
def replan(drfjssp):
    def run(plan, now, out, *more):
        return drfjssp(f"replan lab {plan} --generations 2 --out {out} --now", now, *more)

    return run


@pytest.fixture
def _monday(replan):
    write("lab/operations.csv", ROUTES)
    write("plan.csv", PLAN)
    assert replan("plan.csv", 0, "monday", "--start", "2027-03-01").status == 0


pytestmark = pytest.mark.usefixtures("_monday")


@pytest.mark.parametrize(
    ("row", "cell", "cause", "remedy"),
    [
        ("A,Prepare,dnoe,,,,", "C2", "unknown status 'dnoe'", "done, running, failed"),
        ("Z,Prepare,done,,,,", "A2", "no job 'Z'", "Correct the name"),
        ("A,Asay,done,,,,", "B2", "no operation 'Asay'", "Prepare, Assay"),
        ("A,Prepare,done,9,8,,", "E2", "ends before it starts", "correct the start"),
        ("A,Prepare,done,8,15,,", "E2", "after now", "set the status to running"),
        ("A,Prepare,done,08:00,,,", "D2", "of which day", "Add the date"),
        ("A,Prepare,done,,,Bnech,", "F2", "no machine 'Bnech'", "'Bench'"),
        ("A,,done,,,,Ann", "B2", "cannot name a machine or a worker", "name the operation"),
        ("A,1,done,8,9,,\nA,1,done,8,9.5,,", "E3", "another end", "keep one"),
    ],
)
def test_a_bad_record_is_refused_at_its_cell(replan, row, cell, cause, remedy):
    write("day.csv", HEADER + row)
    run = replan("monday/schedule.csv", 10, "new", "--actuals", "day.csv")
    assert run.status == 2
    assert all(text in run.err for text in ("day.csv", cell, cause, remedy)), run.err
    assert not Path("new").exists()


def test_with_no_news_nothing_moves(replan):
    assert replan("monday/schedule.csv", 9.5, "new").status == 0
    assert record_in("new")["changes"] == []
    statuses = [row["status"] for row in plan_in("new").values()]
    assert statuses == ["done", "running", "running", "planned"]


@pytest.mark.parametrize("file", ["schedule.xlsx", "schedule.csv", "result.json"])
def test_the_day_is_recorded_in_the_plans_workbook(replan, file):
    book = load_workbook("monday/schedule.xlsx")
    header, *rows = book["Actuals"].rows
    columns = {cell.value.lower(): index for index, cell in enumerate(header)}
    [row] = (own for own in rows if (own[0].value, own[1].value) == ("A", "Assay"))
    row[columns["status"]].value = "running"
    row[columns["end"]].value = datetime(2027, 3, 1, 12, 30)
    book.save("monday/schedule.xlsx")
    assert replan(f"monday/{file}", 10, "new").status == 0
    assert plan_in("new")["B", "Assay"]["start"] == "12.5"


def test_a_replan_into_an_earlier_plans_folder_keeps_that_plan(replan):
    before = {path.name: path.read_bytes() for path in Path("monday").glob("schedule.*")}
    assert replan("plan.csv", 10, "monday", "--start", "2027-03-01").status == 0
    assert {name: Path("monday/replaced-1", name).read_bytes() for name in before} == before
    assert plan_in("monday")["A", "Prepare"]["status"] == "done"


def test_an_export_with_statuses_needs_no_earlier_plan(drfjssp):
    write(
        "export.csv",
        "job,operation,duration,machines,status,actual start,actual end\n"
        "A,Cut,2,Saw,CNF,0,3\nA,Mill,4,Mill,in progress,3,\nB,Mill,1,Mill,open,,\n",
    )
    assert drfjssp("solve export.csv --now 4 --generations 1 --out new").status == 0
    times = [(row["status"], row["start"], row["end"]) for row in plan_in("new").values()]
    assert times == [("done", "0", "3"), ("running", "3", "7"), ("planned", "7", "8")]


def test_an_export_may_still_name_a_job_that_has_left(drfjssp, replan):
    write("lab/operations.csv", "".join(r for r in ROUTES.splitlines(True) if r[:2] != "A,"))
    write("lab/jobs.csv", "job,after_jobs\nB,A\n")
    write("lab/changeovers.csv", "machine,from,to,time\nHPLC,Tablet,Syrup,0\n")
    write("lab/fixed.csv", "job,operation,start\nA,Assay,9\n")
    run = replan("monday/schedule.csv", 11, "new")
    assert run.status == 0, run.err
    assert {own["kind"] for own in record_in("new")["changes"]} == {"finished"}
    assert [row["Job"] for row in sheet("new/schedule.xlsx", "History")].count("A") == 2
    assert drfjssp("check lab new/schedule.csv").status == 0


def test_a_new_start_keeps_every_date_and_the_history(drfjssp, replan):
    write("day.csv", HEADER + "B,Assay,failed,,,,")
    now, flags = "2027-03-08 08:00", ("--start", "2027-03-08", "--actuals", "day.csv")
    assert replan("monday/schedule.csv", now, "next", *flags).status == 0
    plan = plan_in("next")
    assert (plan["A", "Assay"]["start"], plan["B", "Assay"]["start"]) == (str(9 - 168), "8")
    history = sheet("next/schedule.xlsx", "History")
    assert [(r["Outcome"], r["Start"]) for r in history[:1]] == [
        ("failed", datetime(2027, 3, 1, 11))
    ]
    assert "Deviations" not in load_workbook("next/schedule.xlsx")
    assert drfjssp("check lab next/schedule.xlsx").status == 0


def test_calendars_update_their_events_and_cancel_what_is_withdrawn(replan):
    before = {name: events(f"monday/tasks-{name}.ics") for name in ("Ann", "Bo")}
    write("lab/downtime.csv", "resource,from,to\nBo,2027-03-01 08:00,2027-03-02 08:00\n")
    assert replan("monday/schedule.csv", 8.5, "new").status == 0
    after = {name: events(f"new/tasks-{name}.ics") for name in before}
    assert after["Bo"].keys() == before["Bo"].keys()
    assert [str(event["status"]) for event in after["Bo"].values()] == ["CANCELLED"]
    assert len(after["Ann"].keys() - before["Ann"].keys()) == 1
    assert all(
        after["Ann"][uid]["sequence"] > own["sequence"] for uid, own in before["Ann"].items()
    )
    starts = {str(event["summary"]): event.decoded("dtstart") for event in after["Ann"].values()}
    [last] = (time for text, time in starts.items() if "Assay for B" in text)
    assert last == datetime(2027, 3, 1, 12)


def test_task_lists_say_what_is_news_to_each_person(replan):
    write("lab/downtime.csv", "resource,from,to\nBo,2027-03-01 08:00,2027-03-02 08:00\n")
    assert replan("monday/schedule.csv", 9, "new").status == 0
    tasks = {
        (r["Worker"], r["Job"], r["Machine"]): r for r in sheet("new/schedule.xlsx", "Analysts")
    }
    assert tasks["Ann", "A", "Bench"]["Status"] == "Done"
    assert tasks["Ann", "B", "Bench"]["Status"] == "New"
    assert tasks["Bo", "B", "Bench"]["Status"] == "Withdrawn: now with Ann"
    assay = tasks["Ann", "B", "HPLC"]
    assert assay["Status"].startswith("Changed")
    assert (assay["Product"], assay["Due"]) == ("Syrup", datetime(2027, 3, 1, 14))
