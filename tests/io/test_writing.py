"""Every writer's output reads back equal, or is refused."""

import json
import warnings
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import (
    Changeover,
    Fixed,
    InputError,
    InputWarning,
    Instance,
    Job,
    Machine,
    Mode,
    Operation,
    Worker,
    generate,
    read,
    write,
)
from drfjssp_pymoo.io import write_template
from drfjssp_pymoo.io.round_trip import losses
from drfjssp_pymoo.io.spreadsheet.columns import LAB_TABLES
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.io.files import ROOT, START, folder
from tests.io.lab.test_rules import clean
from tests.rule_strategies import rule_instances
from tests.strategies import instances

LABELS = ["=1+1", "'=1+1", "@x", "-2", "<b>", "../x", "#N/A", "007", "_x0041_", 'a,"b"\nc\rd', "\a"]


def copy_of(instance, path, **options):
    write(instance, path, **options)
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # of odd labels
        return replace(read(path), name=instance.name)


def for_tables(instance):
    """The instance without what only native JSON holds."""
    jobs = [
        replace(job, operations=[replace(op, modes=(), fixed=None) for op in job.operations])
        for job in instance.jobs
    ]
    return replace(instance, jobs=jobs, now=0)


@given(instances() | rule_instances())
def test_native_json(instance):
    assert copy_of(instance, "lab.json") == instance


@pytest.mark.parametrize(
    ("operation", "terms", "version"),
    [
        (Operation(1, "M", "W", can_wait=True, fixed=Fixed("M", "W", 2)), {}, 1),
        (Operation(1), {}, 2),
        (Operation(modes=[Mode(None, "W", 1)]), {}, 2),
        (Operation(1, "M", after=()), {}, 2),
        (Operation(1, "M"), {"machines": [Machine("M", shifts=[(8, 16)])]}, 2),
        (Operation(1, "M"), {"changeovers": [Changeover(1)]}, 2),
        (Operation(1, "M"), {"start": datetime(2027, 3, 1), "timezone": "Europe/Lisbon"}, 2),
    ],
)
def test_version_2_is_written_only_for_a_new_field(operation, terms, version):
    instance = Instance([Job("J", [operation])], **terms)
    assert copy_of(instance, "lab.json") == instance
    assert json.loads(Path("lab.json").read_bytes())["format_version"] == version


@given(rule_instances())
def test_tables_hold_every_rule(instance):
    for table in Path("lab").glob("*.csv"):
        table.unlink()
    instance = replace(instance, now=0)
    copy = copy_of(instance, "lab")
    assert not losses(instance, copy)
    assert copy.features == instance.features


@pytest.mark.parametrize("name", ["copy.xlsx", "copy"])
def test_tables_keep_dated_shifts_and_say_that_they_need_the_zone(name):
    lab = replace(clean(), name="copy", timezone="Europe/Lisbon")
    with pytest.warns(InputWarning, match="--timezone Europe/Lisbon"):
        write(lab, name)
    assert read(name, start=START, timezone="Europe/Lisbon") == lab


@settings(max_examples=30)
@given(instances().map(for_tables), st.sampled_from(["lab.xlsx", "lab"]))
def test_tables(instance, name):
    for table in Path("lab").glob("*.csv"):
        table.unlink()
    assert copy_of(instance, name) == instance


@pytest.mark.parametrize("name", ["lab.json", "lab.xlsx", "lab", "lab.csv"])
def test_products_and_labels(name):
    week = generate(12, flexibility=0.7)
    assert copy_of(week, name) == week
    odd = Instance([Job(text, [Operation(1, text, text, name=text)]) for text in sorted(LABELS)])
    assert copy_of(odd, f"odd-{name}").jobs == odd.jobs


def test_no_label_becomes_a_formula():
    odd = Instance([Job(text, [Operation(1, "M")]) for text in LABELS])
    write(odd, "lab.xlsx")
    assert {cell.data_type for cell in openpyxl.load_workbook("lab.xlsx").active["A"]} == {"s"}


def test_a_machine_and_a_worker_may_share_a_name():
    lab = Instance(
        [Job("J", [Operation(1, [1], [1])])],
        [Machine(2), Machine(1, downtime=[(1, 2)], power=3)],
        [Worker(1, downtime=[(-3, 4)], cost=5)],
    )
    assert copy_of(lab, "lab") == lab


def test_a_shift_of_several_days_takes_several_rows():
    lab = Instance([Job("J", [Operation(1, "M", "W")])], workers=[Worker("W", shifts=[(8, 60)])])
    assert copy_of(lab, "lab").workers[0].shifts == ((8, 32), (32, 56), (56, 60))


@pytest.mark.parametrize("name", ["lab.xlsx", "lab"])
def test_tables_keep_dates_and_say_that_they_need_the_start(name):
    lab = Instance([Job("J", [Operation(1, "M")], due=24)], name="lab", start=datetime(2027, 3, 1))
    with pytest.warns(InputWarning, match="--start 2027-03-01T00:00:00"):
        write(lab, name)
    assert read(name, start=START) == lab
    assert read(name, start="2027-03-01 08:00").jobs[0].due == 16


def numbered(*operations, unit="", **terms):
    return Instance([Job(1, operations, **terms)], unit=unit)


@pytest.mark.parametrize(
    ("format", "instance"),
    [
        ("jsp", numbered(Operation(3, [0]), Operation(0, [1]), Operation(2.5, [0]))),
        ("fjsp", numbered(Operation(modes=[Mode(1, None, 3), Mode(2, None, 4)]))),
        ("fjssp-w", numbered(Operation(3, [1, 2], [1]), Operation(4, [2], [2]))),
        ("qc", numbered(Operation(3, [1], [1], [(0, 1)]), Operation(4, [2]), unit="h", due=0)),
    ],
)
def test_numbered_formats(format, instance):
    assert copy_of(instance, "shop.txt", format=format) == instance


MODES = Operation(modes=[Mode(1, 1, 3), Mode(2, 1, 4)])


@pytest.mark.parametrize(
    ("name", "format", "instance", "lost"),
    [
        ("x.csv", None, ROOT / "problems/lab_week", "shifts; downtime; costs; power"),
        ("x.json", "qc", ROOT / "problems/qc_week", "the names of the machines"),
        ("x.json", "qc", numbered(Operation(1, [1], name="Mix"), weight=2), "weights; the oper"),
        ("x", "qc", numbered(MODES, unit="h"), "each pair of machine and worker with its duration"),
        ("x", None, numbered(Operation(1, "M"), unit="min"), "the time unit"),
        ("x", None, numbered(Operation(1, "A|B")), "by its name"),
        ("x", "jsp", numbered(Operation(1, [0], min_gap=1), deadline=9), "deadlines; min_gap"),
        ("x", "fjsp", numbered(Operation(1, [1]), Operation(1, [1], after=())), "branches"),
        ("x", "jsp", numbered(Operation(1, [0, 1])), "a choice of machines"),
        ("x", "fjsp", numbered(MODES), "workers"),
        ("x", "fjsp", numbered(Operation(1, [1]), due=3), "due dates"),
        ("x", "fjssp-w", numbered(Operation(2, [1], [1], [(0, 1)])), "attendance"),
    ],
)
def test_nothing_is_dropped(name, format, instance, lost):
    with pytest.raises(InputError, match=f"cannot hold .*{lost}.*native JSON"):
        write(read(instance) if isinstance(instance, Path) else instance, name, format=format)
    assert not list(Path().iterdir())


def test_an_unknown_extension_is_refused():
    with pytest.raises(InputError, match="names no fitting format"):
        write(generate(1), "lab.xls")


def test_tables_left_in_a_folder_do_not_join_the_instance():
    with pytest.raises(InputError, match=r"shifts\.csv would become part of the instance"):
        write(generate(1), folder(shifts="worker,days,from,to"))


def test_the_template_is_a_whole_lab_that_can_be_scheduled():
    write_template("lab.xlsx")
    write_template("lab")
    lab = read("lab.xlsx")
    assert lab == read("lab")
    assert lab.has_due_dates
    assert all(worker.shifts and worker.cost for worker in lab.workers)
    assert any(machine.downtime for machine in lab.machines)
    assert len(TickedInstance(lab).operations) == 18  # raises if an operation fits no shift


def test_the_template_explains_each_column_and_keeps_typed_ranges_as_text():
    write_template("lab.xlsx")
    guide, *sheets = openpyxl.load_workbook("lab.xlsx")
    explained = {cell.value for cell in guide["B"]}
    for sheet in sheets:
        headers = [cell.value for cell in sheet[1]][: 1 if sheet.title == "skills" else None]
        assert [hint.promptTitle for hint in sheet.data_validations.dataValidation] == headers
        assert explained >= set(headers)
        assert all(len(hint.prompt) < 256 for hint in sheet.data_validations.dataValidation)
    assert {sheet.title for sheet in sheets} == LAB_TABLES.keys() - {"operations", "columns"}
    assert explained >= {column for table in LAB_TABLES.values() for column in table.tentative} - {
        "date",
        "skills",
    }
    assert sheets[2].column_dimensions["G"].number_format == "@"


def test_the_template_offers_names_in_drop_down_lists():
    write_template("lab.xlsx")
    book = openpyxl.load_workbook("lab.xlsx")

    def offered(table, column):
        (hint,) = (
            h for h in book[table].data_validations.dataValidation if h.promptTitle == column
        )
        assert hint.type == "list"
        sheet, cells = hint.formula1.split("!")
        return [cell.value for row in book[sheet][cells] for cell in row if cell.value]

    assert offered("jobs", "product") == ["Tablets", "Syrup"]
    assert offered("methods", "workers") == ["Bench work", "Dissolution", "Chromatography"]
    assert offered("shifts", "worker") == [worker.name for worker in read("lab.xlsx").workers]


@pytest.mark.parametrize(("name", "jobs"), [("qc_week", 70), ("qc_day.csv", 5), ("lab_week", 32)])
def test_bundled_problems(name, jobs):
    assert len(TickedInstance(read(ROOT / "problems" / name)).jobs) == jobs


def test_stored_workbook():
    lab = read(ROOT / "tests/stored/lab-v1.xlsx")
    assert (len(lab.jobs), lab.n_operations, lab.jobs[0].due) == (6, 18, 21)
    assert lab.jobs[0].operations[2].attendance == ((0, 0.5), (5.5, 6))
    assert lab.machines[1] == Machine("HPLC-2", downtime=[(32, 38)], power=0.9, idle_power=0.1)
    assert lab.workers[0].shifts[:2] == ((8, 12), (12.5, 16.5))
