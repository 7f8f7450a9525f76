"""Methods, skills, groups, times a piece and square changeovers give what the long form does."""

import csv
from dataclasses import replace
from pathlib import Path

import pytest

from drfjssp_pymoo import Changeover, read
from drfjssp_pymoo.cli.main import main
from tests.io.files import ROOT, doubts, folder, read_with_doubts, refusal

BIOLOGICS = ROOT / "tests" / "cases" / "biologics"
METHODS = """method,stage,operation,duration,machines,family,max_batch
Log in,first,,1,Desk,,
Assay,,Prepare,1,Bench,,
Assay,,Run,3,HPLC,,4
Water,,,2,KF,KF {product},4
Release,last,,1,Desk,,"""
STAFFED = "job,operation,duration,machines,workers\nA,Run,1,M,HPLC\nA,Titrate,1,N,KF"


def operations(instance):
    return instance.jobs[0].operations


def n_cells(lab, tables="*"):
    texts = (path.read_text(encoding="utf-8") for path in Path(lab).glob(f"{tables}.csv"))
    return sum(
        bool(cell) for text in texts for row in csv.reader(text.splitlines()) for cell in row
    )


def test_a_biologics_lab_is_the_same_in_a_third_of_the_cells():
    long, short = BIOLOGICS / "long", BIOLOGICS / "short"
    assert replace(read(short), name="long") == read(long)
    assert 3 * n_cells(short) <= n_cells(long)
    in_its_place = sum(n_cells(short, table) for table in ("methods", "products", "skills"))
    assert 3 * in_its_place <= n_cells(long, "operations")


@pytest.mark.parametrize("target", ["copy", "copy.xlsx"])
def test_convert_keeps_the_short_form(target):
    assert main(["convert", str(BIOLOGICS / "short"), target]) == 0
    assert main(["convert", target, "again"]) == 0
    assert replace(read("again"), name="short") == read(BIOLOGICS / "short")
    assert not Path("again/operations.csv").exists()
    assert n_cells("again", "methods") == n_cells(BIOLOGICS / "short", "methods")


@pytest.mark.parametrize(
    "tables",
    [
        {"jobs": "job,product,methods\nA,P,Assay|Water"},
        {"jobs": "job,product,method\nA,P,Assay\nA,P,Water"},
        {"jobs": "job,product,Test 1,Test 2\nA,P,Assay,Water"},
        {"jobs": "job,product,Assay,Water\nA,P,x,1"},
        {"jobs": "job,product\nA,P", "products": "product,methods\nP,Assay|Water"},
        {"jobs": "job,product\nA,P", "products": "product,methods\nP,Assay\n,Water"},
        {"jobs": "job,product,methods\nA,P,Assay|Water", "products": "product,methods\nP,Water"},
    ],
)
def test_a_jobs_methods_run_side_by_side_between_the_first_and_the_last(tables):
    (job,) = read_with_doubts(folder(methods=METHODS, **tables))[0].jobs
    assert [op.name for op in job.operations] == ["Log in", "Prepare", "Run", "Water", "Release"]
    assert job.predecessors == ((), (0,), (1,), (0,), (2, 3))


def test_steps_share_batches_across_products_unless_the_family_names_the_product():
    jobs = "job,product,methods\nA,P,Assay|Water\nB,Q,Water|Assay"
    one, other = read(folder(methods=METHODS, jobs=jobs)).jobs
    assert one.batch_key(2) == other.batch_key(3) is not None
    assert (one.operations[3].family, other.operations[1].family) == ("KF P", "KF Q")


def test_steps_of_one_name_are_told_apart_by_their_method():
    methods = "method,operation,duration,machines\nAssay,Run,1,M\nWater,Run,2,N"
    lab = read(folder(methods=methods, jobs="job,methods\nA,Water"))
    assert [op.name for op in operations(lab)] == ["Water Run"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"jobs": "job,methods\nA,Asay"}, "B2 (methods): there is no method 'Asay'; did you mean"),
        ({"jobs": "job,product,methods\nA,P,Assay\nB,P,"}, "product 'P' has no methods"),
        (
            {"jobs": "job,methods\nA,Water", "methods": METHODS.replace("product", "site")},
            "neither jobs nor products has a column 'site'",
        ),
        (
            {"jobs": "job,methods\nA,Water", "methods": METHODS.replace("last", "lsat")},
            "(stage)",
        ),
    ],
)
def test_a_faulty_library(tables, message):
    assert message in refusal(folder(**{"methods": METHODS} | tables))


@pytest.mark.parametrize(
    "tables",
    [
        {"skills": "worker,HPLC,KF\nAna,x,\nBen,yes,2"},
        {"skills": ",HPLC,KF\nAna,x,-\nBen,x,x"},
        {"skills": "skill,Ana,Ben\nHPLC,x,x\nKF,0,1"},
        {"skills": "worker,skills\nAna,HPLC\nBen,HPLC|KF"},
        {"skills": "worker,skill\nAna,HPLC\nBen,HPLC\nBen,KF"},
        {"skills": "WORKER,hplc,kf\nAna,L2,0%\nBen,\u2705,1\nTotal trained,2,1"},
        {"skills": "skill,Ana,Ben,Total\nHPLC,x,x,2\nKF,,x,1"},
        {"skills": "worker,skill,status\nAna,HPLC,ok\nAna,KF,expired\nBen,HPLC|KF,"},
        {"skills": "worker,Skill 1,Skill 2\nAna,HPLC,\nBen,KF,HPLC"},
        {"employees": "Employee,Role\nAna,HPLC\nBen,HPLC\nBen,KF"},
        {"skills": "skill,workers\nHPLC,Ana|Ben\nKF,Ben"},
        {"resources": "resource,kind,skills\nAna,worker,HPLC\nBen,worker,HPLC|KF"},
    ],
)
def test_skills_in_every_layout(tables):
    lab, _ = read_with_doubts(folder(operations=STAFFED, **tables))
    assert [op.workers for op in operations(lab)] == [("Ana", "Ben"), ("Ben",)]


@pytest.mark.parametrize(
    ("skills", "message"),
    [
        ("worker,HPLC,KF", "nobody has the skill 'HPLC'"),
        ("worker,HPLC,KF\nAna,x,", "nobody has the skill 'KF'"),
        ("worker,HPLC,KF\nAna,x,soon\nBen,x,x", "'soon' does not say whether the person has"),
        ("worker,HPLC,K F\nAna,x,x", "there is no skill 'KF'; did you mean 'K F'"),
    ],
)
def test_faulty_skills(skills, message):
    assert message in refusal(folder(operations=STAFFED, skills=skills))


def test_helpers_may_name_a_skill():
    steps = "job,duration,machines,workers,helpers\nA,1,M,Ana,2 x Witness"
    lab = read(folder(operations=steps, skills="worker,Witness\nAna,\nBen,x\nCem,x"))
    assert operations(lab)[0].helpers == (("Ben", "Cem"),) * 2


@pytest.mark.parametrize(
    "resources", ["resource,count\nHPLC,2", "resource,group\nHPLC-1,HPLC\nHPLC-2,HPLC"]
)
def test_a_group_stands_for_its_machines_in_every_table(resources):
    tables = {
        "operations": "job,duration,machines,family\nA,1,HPLC,F\nB,1,HPLC-2,G",
        "downtime": "resource,from,to\nHPLC,1,2",
        "changeovers": "machines,from,to,duration\nHPLC,F,G,1",
    }
    lab = read(folder(resources=resources, **tables))
    assert operations(lab)[0].machines == lab.changeovers[0].machines == ("HPLC-1", "HPLC-2")
    assert [machine.downtime for machine in lab.machines] == [((1, 2),)] * 2


def test_a_duration_is_the_setup_and_the_time_of_each_piece():
    steps = "product,machines,setup (min),time_per_piece (s)\nP,M,30,90\nP,N,15,"
    lab = read(folder(operations=steps, jobs="job,product,quantity\nA,P,40\nB,P,100"))
    assert [[op.duration for op in job.operations] for job in lab.jobs] == [[1.5, 0.25], [3, 0.25]]
    assert "needs the job's quantity" in refusal(folder(jobs="job,product\nA,P"))


@pytest.mark.parametrize(
    "square",
    [
        "from (min),Red,Blue\nRed,,30\nBlue,90,-",
        "BLUE,RED,from\n0.5,,Red\n,1.5,Blue",
        "to \\ from,Red,Blue\nBlue,0.5,0\nRed,0,1.5",
    ],
)
def test_a_square_of_changeovers_has_a_row_for_each_family_before(square):
    steps = "job,duration,machines,family\nA,1,M,Red\nB,1,M,Blue"
    lab = read(folder(operations=steps, changeovers=square))
    assert lab.changeovers == (
        Changeover(0.5, from_="Red", to="Blue"),
        Changeover(1.5, from_="Blue", to="Red"),
    )


def test_without_families_changeovers_are_between_products():
    tables = {"jobs": "job,product\nA,P\nB,Q", "changeovers": ",P,Q\nP,0,1\nQ,2,0"}
    lab = read(folder(operations="product,duration,machines\nP,1,M\nQ,1,M", **tables))
    assert [job.operations[0].family for job in lab.jobs] == ["P", "Q"]
    assert lab.changeover_index.between("M", "Q", "P")[0] == 2


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("tools", "pipette and gloves"),
        ("helpers", "2"),
        ("quantity", "40"),
        ("setup", "0.5"),
        ("same_batch_as", "last week's"),
        ("same_machine_as", "before lunch"),
        ("max_gap_from", "sampling"),
    ],
)
def test_an_older_tables_own_column_keeps_its_meaning(heading, cell):
    plain = "job,duration,machines,workers{}\nA,1,M,W{}"
    lab, message = read_with_doubts(folder(operations=plain.format(f",{heading}", f",{cell}")))
    assert f"column {heading!r}" in message
    assert lab == read(folder(operations=plain.format("", "")))


@pytest.mark.parametrize("table", ["methods", "products", "skills", "columns"])
def test_an_older_workbooks_own_table_keeps_its_meaning(table):
    path = folder(operations=STAFFED, **{table: "name,owner\nUSP 621,QA"})
    assert [op.workers for op in operations(read_with_doubts(path)[0])] == [("HPLC",), ("KF",)]
    assert table in doubts(path)


def test_a_method_that_is_listed_twice_gets_a_warning():
    assert "done once" in doubts(folder(methods=METHODS, jobs="job,method\nA,Water\nA,Water"))


def test_a_slip_in_a_method_is_no_column_of_the_users_own():
    methods = "method,duration,machines,other_worker_than\nAssay,1,M,\nReview,1,,Asay"
    path = folder(methods=methods, jobs="job,methods\nA,Assay|Review")
    assert "Did you mean 'Assay'" in refusal(path)


@pytest.mark.parametrize("cell", ["2 x Rack", "2*Rack", "2 \N{MULTIPLICATION SIGN} Rack"])
def test_a_count_of_tools_in_every_spelling(cell):
    steps = f"job,duration,machines,tools\nA,1,M,{cell}"
    lab = read(folder(operations=steps, resources="resource,kind,capacity\nRack,tool,2"))
    assert operations(lab)[0].tools == ("Rack", "Rack")
