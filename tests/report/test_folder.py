import json
from dataclasses import replace
from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, Schedule, io, report
from drfjssp_pymoo.report.folder import earlier_run
from tests.report import plans

STORED = Path(__file__).parents[1] / "stored"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "result",
    [
        plans.lab(),
        plans.campaign(),
        plans.across_summer_time(),
        *map(plans.labelled, ["../x", "=1+1", "a\x1b[31m\n\u202eb"]),
    ],
)
def test_every_form_of_the_schedule_reads_back(tmp_path, result):
    paths = report.save(result, tmp_path / "out")
    assert sorted(paths) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    names = {"schedule.csv", "schedule.xlsx", "result.json"}
    assert {path.name for path in paths if path.suffix != ".ics"} == {
        *names,
        "gantt.png",
        "report.html",
    }
    instance = result.schedule.instance
    for name in names:
        rows = io.read_schedule(tmp_path / "out" / name, instance)
        assert Schedule(instance, rows) == result.schedule, name


def test_a_front_lists_a_schedule_for_each_point(tmp_path):
    report.save(plans.front(2), tmp_path)
    assert (tmp_path / "front.csv").read_text("utf-8-sig").splitlines() == [
        "point,makespan,energy,schedule",
        "1,0,2,schedule-001.csv",
        "2,1,1,schedule-002.csv",
    ]
    assert contents(tmp_path)["front.png"].startswith(b"\x89PNG")
    assert b"Trade-off" in contents(tmp_path)["report.html"]


def test_result_json_has_version_2_only_for_rows_that_need_it(tmp_path):
    for result, version in [(plans.lab(), 1), (plans.campaign(), 2)]:
        report.save(result, tmp_path, data_only=True)
        record = json.loads((tmp_path / "result.json").read_bytes())
        assert record["format_version"] == version
        assert ("batch" in record["schedule"][0]) == (version == 2)


def test_the_time_zone_and_the_second_aim_are_kept_for_the_next_run(tmp_path):
    report.save(replace(plans.across_summer_time(), then="makespan"), tmp_path, data_only=True)
    run = earlier_run(tmp_path)
    assert (run.timezone, run.then) == ("Europe/Berlin", "makespan")


def test_nothing_of_an_earlier_run_stays_but_other_files_do(tmp_path):
    (tmp_path / "schedule-2026.csv").write_text("mine")
    report.save(plans.front(3), tmp_path)
    always = {"schedule-2026.csv", "result.json"}
    report.save(plans.front(1), tmp_path, data_only=True)
    assert contents(tmp_path).keys() == {*always, "front.csv", "schedule-001.csv"}
    report.save(plans.lab(), tmp_path, data_only=True)
    assert contents(tmp_path).keys() == {*always, "schedule.csv"}


def listing(files):
    return json.dumps({"files": files, "instance": {"start": None}, "objective": "makespan"})


@pytest.mark.parametrize("earlier", [listing(["../keep", "keep"]), listing(3), "{}", "[]", "{"])
def test_a_foreign_result_json_gets_nothing_removed(tmp_path, earlier):
    (folder := tmp_path / "out").mkdir()
    (folder / "result.json").write_text(earlier)
    for place in (tmp_path, folder):
        (place / "keep").touch()
    report.save(plans.lab(), folder, data_only=True)
    assert len(list(tmp_path.rglob("keep"))) == 2


def test_one_file_that_cannot_be_replaced_leaves_all_as_they_were(tmp_path):
    report.save(plans.front(2), tmp_path, data_only=True)
    (tmp_path / "report.html").mkdir()
    before = contents(tmp_path)
    with pytest.raises(InputError, match=r"report\.html"):
        report.save(plans.lab(), tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("sample", "outcome"),
    [("report-result.json", plans.replanned()), ("report-front.json", plans.front(2))],
)
def test_result_json_keeps_every_key_of_its_stored_sample(tmp_path, sample, outcome):
    report.save(outcome, tmp_path, data_only=True)
    written = json.loads((tmp_path / "result.json").read_bytes())
    stored = json.loads((STORED / sample).read_bytes()) | {"version": written["version"]}
    assert written.pop("objectives", {}).items() >= stored.pop("objectives", {}).items()
    assert {key: written[key] for key in stored} == stored


@pytest.mark.parametrize("sample", ["report-result.json", "report-schedule.xlsx"])
def test_a_stored_schedule_opens(sample):
    schedule = plans.lab().schedule
    assert io.read_schedule(STORED / sample, schedule.instance) == list(schedule)
