import csv
import html
import json
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from drfjssp_pymoo import __version__, generate, io
from tests.report import plans

QUICK = "--method m-last"


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "drfjssp_pymoo", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "drfjssp_pymoo.cli.solve" in imported
    assert not imported & {"numba", "pymoo", "numpy", "matplotlib", "plotly", "openpyxl", "tqdm"}
    assert "drfjssp template lab.xlsx" in done.stdout


def test_version(drfjssp):
    assert drfjssp("--version") == (0, f"drfjssp {__version__}\n", "")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "drfjssp --help"),
        ("solve", "drfjssp solve --help"),
        ("solve nowhere.xlsx", "nowhere.xlsx"),
        ("solve lunch --time 1", "unrecognized arguments"),
        ("solve lunch --method mlast", "Did you mean 'm-last'?"),
        ("solve lunch --objective span", "Did you mean 'makespan'?"),
        ("solve lunch --time-limit -1", "-1"),
        ("solve lunch --start soon", "soon"),
        ("generate --jobs 0", "jobs must be"),
    ],
)
def test_bad_usage_exits_2_and_says_why(drfjssp, line, message):
    status, out, err = drfjssp(line)
    assert (status, out) == (2, "")
    assert message in err


def test_without_out_a_small_plan_is_shown_in_clock_times(drfjssp):
    status, out, _ = drfjssp(f"solve lunch {QUICK} --start", "2026-03-02 00:00")
    assert status == 0
    assert out.count(" 2026-03-0") == 5  # two starts, two ends and the last end
    assert "Add --out DIR" in out
    assert [path.name for path in Path().iterdir()] == ["lunch"]


def test_json_prints_result_json_alone(drfjssp):
    status, out, _ = drfjssp(f"solve lunch {QUICK} --json --out plan")
    assert status == 0
    assert out == Path("plan/result.json").read_text()
    assert sorted(json.loads(out)["files"]) == sorted(path.name for path in Path("plan").iterdir())


def test_quiet_prints_nothing(drfjssp):
    assert drfjssp(f"solve lunch {QUICK} --quiet") == (0, "", "")


def test_a_warning_is_one_plain_line(drfjssp):
    Path("odd.csv").write_text("job,duration,machines,atendance\nA,1,M,\n")
    status, _, err = drfjssp(f"solve odd.csv {QUICK} --quiet")
    assert status == 0
    assert err.startswith("warning: odd.csv")
    assert err.count("\n") == 1


def test_a_warning_reaches_those_who_only_get_the_files(drfjssp):
    Path("odd.csv").write_text("job,duration,machines,<b>attendance\nA,1,M,\n")
    warning = drfjssp(f"solve odd.csv {QUICK} --quiet --out plan").err.removeprefix("warning: ")[
        :-1
    ]
    assert "<b>" in warning
    assert json.loads(Path("plan/result.json").read_bytes())["warnings"] == [warning]
    assert f"<li>{html.escape(warning)}</li>" in Path("plan/report.html").read_text("utf-8")
    assert ("Warning", None, warning) in load_workbook("plan/schedule.xlsx")["Summary"].values


def test_an_instance_without_a_schedule_exits_1(drfjssp, cases):
    status, out, err = drfjssp("solve --out plan", cases / "overnight_impossible")
    assert (status, out) == (1, "")
    assert "can_wait" in err
    assert not Path("plan").exists()


def test_several_objectives_give_a_front_of_valid_schedules(drfjssp):
    drfjssp("generate --jobs 6 --flexibility 0.6 --out shop.json")
    goals = "--objective makespan --objective worker_imbalance"
    status, out, _ = drfjssp(f"solve shop.json {goals} --method nsga2 --generations 3 --out plan")
    assert status == 0
    assert "on the front" in out
    points = list(csv.DictReader(Path("plan/front.csv").read_text("utf-8-sig").splitlines()))
    assert points
    for point in points:
        verdict = json.loads(drfjssp(f"check shop.json plan/{point['schedule']} --json").out)
        assert verdict["objectives"]["makespan"] == pytest.approx(float(point["makespan"]))


def test_check_names_each_violation(drfjssp):
    io.write(plans.lab().schedule.instance, "lab.json")
    io.write_schedule(plans.lab().schedule, "plan.csv")
    status, out, _ = drfjssp("check lab.json plan.csv")
    assert status == 0
    assert "46.5 h" in out
    Path("plan.csv").write_text("job,operation,machine,worker,start,end\nA,1,Bench,Ana,7,8\n")
    status, out, _ = drfjssp("check lab.json plan.csv")
    assert status == 1
    assert "job A, Weigh: worker Ana is off shift at Mon 2026-03-02 07:00" in out
    verdict = json.loads(drfjssp("check lab.json plan.csv --json").out)
    stored = json.loads((Path(__file__).parents[1] / "stored/check.json").read_bytes())
    # The release gave the plain number too.
    stored["violations"][-1]["message"] = "worker Ana is off shift at Mon 2026-03-02 07:00"
    assert [own.pop("name") for own in verdict["violations"]] == ["Assay", "", "", "Weigh"]
    assert verdict == stored


def test_replan_lists_a_rush_job(drfjssp):
    Path("lab.csv").write_text("job,duration,machines\nA,2,M\nB,3,M\nrush,1,M\n")
    Path("old.csv").write_text("job,operation,machine,worker,start,end\nA,1,M,,0,2\nB,1,M,,2,5\n")
    status, out, _ = drfjssp("replan lab.csv old.csv --now 1 --time-limit 0.5")
    assert status == 0
    assert "Replanned from 1 h. 2 operations changed: 1 added, 1 moved." in out


def test_replan_and_check_remember_the_start_and_the_objective(drfjssp):
    drfjssp(f"solve lunch {QUICK} --objective makespan --start 2026-03-04 --out plan")

    def replanned(line):
        record = json.loads(drfjssp(f"replan lunch {line} --now 9 {QUICK} --json").out)
        return record["objective"], record["instance"]["start"]

    wednesday = "2026-03-04T00:00:00"
    assert replanned("plan/schedule.xlsx") == ("makespan", wednesday)
    assert replanned("plan/schedule.csv --objective energy") == ("energy", wednesday)
    status, _, err = drfjssp("check lunch plan/schedule.csv")
    assert (status, err) == (0, "Using --start '2026-03-04 00:00:00', as for plan/schedule.csv.\n")
    Path("plan/schedule.csv").rename("plan/other.csv")  # which that run did not write
    assert replanned("plan/other.csv --start 2026-03-04")[0] == "total_completion_time"


def test_check_can_take_the_past_as_it_ran_but_not_the_future(drfjssp):
    Path("old.csv").write_text("job,operation,machine,worker,start,end\nA,1,M,,0,2\nB,1,M,,2,5\n")
    Path("lab.csv").write_text("job,duration,machines\nA,1,M\nB,3,M\n")
    assert drfjssp("check lab.csv old.csv").status == 1
    assert drfjssp("check lab.csv old.csv --now 3").status == 0
    Path("lab.csv").write_text("job,duration,machines\nA,2,M\nB,4,M\n")
    assert [drfjssp(f"check lab.csv old.csv --now {now}").status for now in (1, 3)] == [1, 1]


def test_check_writes_the_report_of_a_valid_schedule_only(drfjssp):
    drfjssp(f"solve lunch {QUICK} --objective makespan --out plan")
    assert "Open again/report.html" in drfjssp("check lunch plan/schedule.xlsx --out again").out
    assert Path("again/schedule.csv").read_bytes() == Path("plan/schedule.csv").read_bytes()
    assert json.loads(Path("again/result.json").read_bytes())["objective"] == "makespan"
    assert drfjssp("check lunch plan/schedule.xlsx --out plan").status == 2
    Path("none.csv").write_text("job,operation,machine,worker,start,end\n")
    assert drfjssp("check lunch none.csv --out never").status == 1
    assert not Path("never").exists()


def test_a_weight_without_a_due_date_is_pointed_out(drfjssp):
    Path("lab.csv").write_text("job,duration,machines,due,weight\nA,2,M,3,\nrush,1,M,,10\n")
    assert (
        "job rush has a weight" in drfjssp(f"solve lab.csv {QUICK} --objective total_tardiness").err
    )


def test_an_empty_schedule_is_called_empty(drfjssp):
    Path("result.json").touch()
    status, _, err = drfjssp("check lunch result.json")
    assert status == 2
    assert "result.json: is empty" in err


def test_the_template_solves_as_it_is(drfjssp):
    assert drfjssp("template lab.xlsx").status == 0
    status, out, err = drfjssp(f"solve lab.xlsx {QUICK}")
    assert status == 0
    assert "Late jobs" in out
    assert "warning" not in err


def test_generate_prints_an_instance_that_reads_back(drfjssp):
    line = "generate --jobs 4 --machines 3 --workers 2 --job-types 2 --flexibility 0.5 --seed 9"
    Path("shop.json").write_text(drfjssp(line).out)
    expected = generate(4, machines=3, workers=2, job_types=2, flexibility=0.5, seed=9)
    assert io.read("shop.json") == expected


def test_convert_goes_there_and_back(drfjssp):
    for line in ("convert lunch lab.xlsx", "convert lab.xlsx lab.json", "convert lab.json back"):
        assert drfjssp(line).status == 0
    back, first = io.read("back"), io.read("lunch")
    assert (back.jobs, back.workers) == (first.jobs, first.workers)


@pytest.mark.parametrize("command", ["template", "convert lunch", "generate --out"])
def test_an_existing_file_is_replaced_only_by_force(drfjssp, command):
    Path("mine.xlsx").write_bytes(b"a week of typing")
    status, _, err = drfjssp(f"{command} mine.xlsx")
    assert status == 2
    assert "--force" in err
    assert Path("mine.xlsx").read_bytes() == b"a week of typing"
    assert drfjssp(f"{command} mine.xlsx --force").status == 0
    assert io.read("mine.xlsx").jobs


@pytest.mark.parametrize(
    ("label", "shown"),
    [*((label, label) for label in plans.LABELS), ("a\x1b[2J\r\n\x9bb", r"a\x1b[2J\r\n\x9bb")],
)
def test_a_label_is_printed_as_typed_and_steers_nothing(drfjssp, label, shown):
    io.write(plans.labelled(label).schedule.instance, "lab.json")
    Path("plan.csv").write_text("job,operation,machine,worker,start,end\nother,1,M,,0,1\n")
    for line in (f"solve lab.json {QUICK}", "check lab.json plan.csv"):
        out = drfjssp(line).out
        assert shown in out
        assert out.replace("\n", "").isprintable()
