"""An earlier plan's rows find their operations by name, in every kind of file."""

import json
from pathlib import Path

import pytest

SEC, REPEAT, CEX = "A,SEC,2,HPLC", "A,SEC repeat,2,HPLC", "A,CEX,3,HPLC"
PLAN = "job,operation,name,machine,worker,start,end\nA,1,SEC,HPLC,,0,2\nA,2,CEX,HPLC,,{},{}\n"


def write_lab(*rows):
    Path("lab.csv").write_text("\n".join(["job,operation,duration,machines", *rows]))


def replanned(drfjssp, plan, now):
    run = drfjssp(f"replan lab.csv {plan} --now {now} --tolerance 0 --generations 3 --json")
    assert run.status == 0, run.err
    record = json.loads(run.out)
    starts = [row["start"] for row in record["schedule"]]
    return dict(zip(record["routes"]["A"], starts, strict=True)), record


@pytest.fixture
def solved(drfjssp):
    write_lab(SEC, CEX)
    assert drfjssp("solve lab.csv --generations 1 --out plan").status == 0


def forget_names():
    """Make result.json as the releases that recorded no routes wrote it."""
    record = json.loads(Path("plan/result.json").read_text())
    del record["routes"]
    Path("plan/result.json").write_text(json.dumps(record))


def test_a_step_does_not_inherit_the_past_of_a_removed_one(drfjssp):
    write_lab(CEX)
    Path("plan.csv").write_text(PLAN.format(4, 7))
    starts, record = replanned(drfjssp, "plan.csv", 3)
    assert (starts, record["objectives"]["makespan"]) == ({"CEX": 3}, 6)
    assert [change["kind"] for change in record["changes"]] == ["moved", "cancelled"]


@pytest.mark.parametrize("file", ["schedule.csv", "schedule.xlsx", "result.json"])
def test_a_route_of_the_same_length_is_matched_by_name(drfjssp, solved, file):
    write_lab(CEX, REPEAT)
    assert replanned(drfjssp, f"plan/{file}", 9)[0] == {"CEX": 2, "SEC repeat": 9}


def test_a_result_knows_its_names_when_it_is_moved(drfjssp, solved):
    Path("plan/result.json").rename("moved.json")
    write_lab(CEX)
    assert replanned(drfjssp, "moved.json", 9)[0] == {"CEX": 2}


def test_an_older_result_takes_its_names_from_the_schedule_beside_it(drfjssp, solved):
    forget_names()
    write_lab(CEX, REPEAT)
    assert replanned(drfjssp, "plan/result.json", 9)[0] == {"CEX": 2, "SEC repeat": 9}


def test_an_older_result_on_its_own_is_refused_for_a_shorter_route(drfjssp, solved):
    forget_names()
    Path("plan/schedule.csv").unlink()
    write_lab(CEX)
    run = drfjssp("replan lab.csv plan/result.json --now 9")
    assert run.status != 0
    assert "job A: its route has another length" in run.err


@pytest.mark.parametrize("flags", ["", "--now 9"])
def test_check_does_not_take_one_step_for_another(drfjssp, solved, flags):
    write_lab(SEC, "A,IEX,3,HPLC")
    verdict = json.loads(drfjssp(f"check lab.csv plan/schedule.csv --json {flags}").out)
    assert [violation["kind"] for violation in verdict["violations"]] == ["unknown", "missing"]
    assert "'CEX'" in verdict["violations"][0]["message"]
