"""The user's word on what a column is, and the layouts that are refused without it."""

import json
import re
from datetime import date
from pathlib import Path

import pytest

from drfjssp_pymoo import InputError, read
from drfjssp_pymoo.cli.main import main
from tests.io.files import doubts, folder, read_with_doubts, refusal, saved, workbook

FOREIGN = "Pedido,Máquina,Tiempo\nA,M,90\nA,N,30"
OURS = {"Pedido": "job", "Máquina": "machines", "Tiempo": "duration (min)"}
FLAG = "Pedido=job,Máquina=machines,Tiempo=duration (min)"
NUMBERS = "job,Cut,Weld,Paint\nA,1,2,3\nB,2,,1"


def routes(instance):
    return [[(*op.machines, op.duration) for op in job.operations] for job in instance.jobs]


@pytest.mark.parametrize(
    "columns", [OURS, FLAG, "pedido = Job, MÁQUINA=machine,tiempo=duration(min)"]
)
def test_columns_are_read_as_told_and_without_a_warning(columns):
    assert routes(read(saved(FOREIGN), columns=columns)) == [[("M", 1.5), ("N", 0.5)]]


def test_it_overrules_our_own_names():
    path = saved("job,lot,duration,time,machines\nX,A,9,1,M")
    lab = read(path, columns="job=ignore,lot=job,duration=ignore,time=duration")
    assert (lab.jobs[0].name, routes(lab)) == ("A", [[("M", 1)]])


def test_it_names_tables_and_the_columns_of_one():
    path = folder(Rutas="Nombre,Máquina,Tiempo\nP,M,60", Pedidos="Nombre,Artículo\nA,P")
    told = "Rutas=operations,Pedidos=jobs,Nombre=product,jobs.Nombre=job,Artículo=product"
    (job,) = read(path, columns=f"{told},Máquina=machines,Tiempo=duration").jobs
    assert (job.name, job.product) == ("A", "P")


def test_it_may_be_stored_as_a_table():
    rows = "".join(f"\n{theirs},{ours}" for theirs, ours in OURS.items())
    lab = read(folder(operations=FOREIGN, columns=f"theirs,ours{rows}"))
    assert routes(lab) == [[("M", 1.5), ("N", 0.5)]]


def test_it_is_remembered_with_the_plan():
    path, quick = str(saved(FOREIGN)), ["--generations", "1", "--quiet"]
    assert main(["solve", path, "--columns", FLAG, "--out", "monday", *quick]) == 0
    assert main(["check", path, "monday/schedule.csv"]) == 0
    assert main(["replan", path, "monday/schedule.csv", "--now", "1", "--out", "next", *quick]) == 0
    assert json.loads(Path("next/result.json").read_text(encoding="utf-8"))["columns"] == FLAG


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ("Pedido=jbo", "'jbo' is no column or table of ours. Did you mean 'job'?"),
        ("Pedido", "write it like Order=job"),
        ("Pedido=job,pedido=product", "names 'pedido' twice"),
        (["job"], "columns must be like"),
    ],
)
def test_a_faulty_word(columns, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(saved(FOREIGN), columns=columns)


def test_a_name_that_nothing_has_gets_a_warning():
    assert "--columns names 'Fecha'" in doubts(saved(FOREIGN), columns=f"{FLAG},Fecha=due")


def test_the_flag_that_a_refusal_prints_settles_it():
    path = saved("Pedido,Máquina,Duración [h]\nA,M,1.5\nA,N,0.5")
    flag = re.search(r'--columns "(.*)"', refusal(path))[1]
    assert routes(read(path, columns=flag)) == [[("M", 1.5), ("N", 0.5)]]


def test_columns_of_numbers_are_not_guessed_to_be_stages_or_alternatives():
    path = saved(NUMBERS)
    likely, other = re.findall(r'--columns "(.*?)"', refusal(path))
    stages = [[("Cut", 1), ("Weld", 2), ("Paint", 3)], [("Cut", 2), ("Paint", 1)]]
    assert routes(read(path, columns=likely)) == stages
    assert routes(read(path, columns="Cut=stages,Weld=stages,Paint=stages")) == stages
    assert read(path, columns=other).jobs[1].operations[0].machines == ("Cut", "Paint")


@pytest.mark.parametrize("heading", ["duration", "duration (mm:ss)"])
def test_minutes_and_seconds_are_read_only_if_the_heading_says_so(heading):
    lab, message = read_with_doubts(saved(f"job,machines,{heading}\nA,M,45:00\nA,M,22:30"))
    is_told = "mm" in heading
    assert routes(lab) == [[("M", hours / (60 if is_told else 1)) for hours in (45, 22.5)]]
    assert ("minutes and seconds" in message) != is_told


@pytest.mark.parametrize(
    ("cells", "remedy"), [("Press + Die,Ana", "'tools'"), ("Press,Ana + Ben", "'helpers'")]
)
def test_a_sum_is_no_new_name(cells, remedy):
    assert remedy in refusal(saved(f"job,duration,machines,workers\nA,1,{cells}"))


def test_a_listed_name_may_hold_a_plus():
    steps = "job,duration,machines\nA,1,LC + MS"
    assert routes(read(folder(operations=steps, resources="resource\nLC + MS"))) == [
        [("LC + MS", 1)]
    ]


@pytest.mark.parametrize(
    "tables",
    [
        {"operations": "job,duration,machines,family,max_batch\nA,1,M,F,5000"},
        {"operations": "job,duration,machines\nA,1,M", "resources": "resource,capacity\nM,5000"},
    ],
)
def test_a_count_past_its_limit_is_refused(tables):
    assert re.search("1,?000", refusal(folder(**tables)))


def test_a_date_that_is_shown_as_a_weekday_is_not_one_dated_shift():
    def shown_as_weekday(book):
        book["shifts"]["B2"].number_format = "ddd"

    path = workbook(
        shown_as_weekday,
        operations=[["job", "duration", "machines", "workers"], ["A", 1, "M", "W"]],
        shifts=[["worker", "days", "from", "to"], ["W", date(2027, 3, 1), "08:00", "16:00"]],
    )
    assert "Mon" in refusal(path, start="2027-03-01")


@pytest.mark.parametrize(
    ("more", "cells", "hours"),
    [
        ("Unit", "min", 0.5),
        ("Unit", "h", 30),
        ("Wait time,Wait time unit", "2,min", 30),
        ("Lead time,Unit", "2,days", 30),
    ],
)
def test_a_column_of_units_speaks_only_for_its_own(more, cells, hours):
    lab, _ = read_with_doubts(saved(f"job,machines,duration,{more}\nA,M,30,{cells}"))
    assert routes(lab) == [[("M", hours)]]


@pytest.mark.parametrize(
    ("tables", "doubt"),
    [
        (
            {"operations": "job,machines,setup,time_per_piece (s),quantity\nA,M,15,9,2"},
            "'setup (min)'",
        ),
        (
            {"operations": "job,machines,time_per_piece,quantity\nA,M,01:30,2"},
            "minutes and seconds",
        ),
        ({"operations": "job,machines,duration,unit,due\nA,M,30,min,480"}, "'due (min)'"),
        (
            {
                "operations": "job,machines,duration (min)\nA,M,90\nB,M,90",
                "changeovers": ",A,B\nA,0,30\nB,45,0",
            },
            "45 is read as hours",
        ),
        (
            {"operations": "job,op,Description,machines,duration\nA,1,Sew,M,1\nA,1,Weld,N,1"},
            "only one of them is done",
        ),
        (
            {
                "operations": "job,machines,duration\nA,M,1",
                "resources": "resource,capacity,E\nM,20,Stk/h",
            },
            "it is in stk/h",
        ),
    ],
)
def test_a_likely_misreading_gets_a_warning(tables, doubt):
    assert doubt in doubts(folder(**tables))


def test_stages_with_a_time_a_piece_are_refused():
    path = saved("job,Saw (min/pc),Turn (min/pc),quantity\nA,3,4,20")
    assert "holds a time a piece" in refusal(path, columns="*=stages")


@pytest.mark.parametrize("more", [[], ["--columns", "schedule=operations"]])
def test_a_table_under_the_name_of_an_output_is_not_overwritten(more, capsys):
    text = "job,duration,machines\nA,1,M"
    lab = str(folder(schedule=text))
    assert main(["solve", lab, "--method", "m-last", "--out", lab, *more]) == 2
    assert "schedule.csv" in capsys.readouterr().err
    assert Path(lab, "schedule.csv").read_text(encoding="utf-8") == text


def test_a_plan_may_be_written_twice_beside_tables_of_other_names():
    lab = str(folder(routes="job,duration,machines\nA,1,M"))
    assert [main(["solve", lab, "--method", "m-last", "--out", lab]) for _ in range(2)] == [0, 0]
