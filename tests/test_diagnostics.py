"""Errors and warnings as data."""

import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import astuple, replace

import pytest

from drfjssp_pymoo import (
    Assignment,
    InputError,
    InputWarning,
    Instance,
    Job,
    Machine,
    Operation,
    read,
    read_schedule,
    replan,
    solve,
)
from drfjssp_pymoo.errors import diagnose, warn

pytestmark = pytest.mark.filterwarnings("error::drfjssp_pymoo.InputWarning")

ONE_JOB = Instance([Job("A", [Operation(4, "M")])])


def written(path, *lines):
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(lines))
    return path


@pytest.mark.parametrize(
    ("text", "cause", "remedy"),
    [
        ("it is empty; fill it; or go", "it is empty", "fill it; or go"),
        ("no 'a; b. c' (d; e). Add it", "no 'a; b. c' (d; e)", "Add it"),
        ("the job's day? Write it", "the job's day?", "Write it"),
        ("must be 1.5, not 2", "must be 1.5, not 2", ""),
        ("none:\njob A; late\nRelax it, or wait.", "none:\njob A; late", "Relax it, or wait."),
    ],
)
def test_a_message_splits_into_cause_and_remedy(text, cause, remedy):
    assert astuple(diagnose(text)) == ("", "", cause, remedy, text)


def test_each_error_of_a_folder_has_its_file_and_cell(tmp_path):
    table = tmp_path / "lab, new" / "operations.csv"
    written(table, "job,duration,machines", "A,,M", "B,-1,M", "C,,M")
    with pytest.raises(InputError) as caught:
        read(table.parent)
    empty, negative = pickle.loads(pickle.dumps(caught.value)).diagnostics
    parts = str(table), "cell B2 (duration)", "the cell is empty", "fill it in or delete the row"
    assert astuple(empty)[:4] == parts
    assert empty.message.endswith("(1 more: B4)")
    assert negative.place == "cell B3 (duration)"
    assert str(caught.value) == f"{empty}\n{negative}"


def test_an_error_of_a_whole_file_has_no_place(tmp_path):
    with pytest.raises(InputError) as caught:
        read_schedule(path := tmp_path / "plan.csv", ONE_JOB)
    (found,) = caught.value.diagnostics
    assert astuple(found)[:4] == (str(path), "", "there is no such file", "check the path")


def test_an_error_of_the_model_has_its_place_in_the_instance():
    with pytest.raises(InputError) as caught:
        Instance([replace(ONE_JOB.jobs[0], after_jobs=["Z"])])
    (found,) = caught.value.diagnostics
    assert astuple(found)[:3] == ("", "job 'A', after_jobs", "there is no job 'Z'")


def test_an_error_of_an_argument_is_data_too():
    with pytest.raises(InputError) as caught:
        solve(ONE_JOB, method="cp-sat", generations=1)
    assert [found.remedy for found in caught.value.diagnostics] == ["give it a time limit"]


def test_a_warning_goes_to_its_call_and_the_next_call_warns_as_usual(tmp_path):
    path = written(tmp_path / "lab.csv", "job,duration,machines,colour", "A,1,M,red")
    found = []
    read(path, on_warning=found.append)
    with pytest.warns(InputWarning) as issued:
        read(path)
    assert [(str(own.message), own.filename) for own in issued] == [(found[0].message, __file__)]
    assert astuple(found[0])[:3] == (str(path), "", "not read: in operations, column 'colour'")


def test_a_schedule_file_tells_its_warnings(tmp_path):
    path = written(tmp_path / "plan.csv", "job,operation,machine,start,end", "A,0,M,0,4")
    found = []
    read_schedule(path, ONE_JOB, on_warning=found.append)
    assert [own.cause for own in found] == ["its operations count from 0"]


def test_replanning_tells_its_own_warnings_and_those_of_its_search():
    broken = replace(ONE_JOB, machines=[Machine("M", downtime=[(2, 3)])])
    found, plan = [], [Assignment("A", 1, "M", None, 0, 4)]
    replan(broken, plan, 2, objective="energy", generations=1, on_warning=found.append)
    restarted, useless = found
    assert "machine M has downtime" in restarted.cause
    assert useless.remedy == "give the machines a power"


def test_calls_that_overlap_keep_their_warnings_apart():
    both_searching = threading.Barrier(2)

    def warnings_of(name):
        found = []

        def objective(schedule):  # runs on the thread of the search
            if not found:
                both_searching.wait(120)
            warn(name, level=1)
            return schedule.value()

        solve(ONE_JOB, objective=objective, method="m-last", on_warning=found.append)
        return [own.message for own in found]

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(warnings_of, "ab")) == [["a"], ["b"]]
