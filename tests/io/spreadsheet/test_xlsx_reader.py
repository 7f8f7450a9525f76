"""What ECMA-376 allows, and what other programs write."""

import csv
from pathlib import Path

import pytest

from drfjssp_pymoo import read
from drfjssp_pymoo.cli.main import main
from tests.io.files import START, refusal
from tests.io.spreadsheet.raw_workbooks import (
    HEADER,
    SHEET,
    STRICT,
    TRANSITIONAL,
    number,
    one_operation,
    parts,
    row,
    saved_parts,
    text,
)

CASES = Path(__file__).parents[2] / "cases" / "workbooks"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text(encoding="utf-8").splitlines()))


def durations(path):
    return {job.name: job.operations[0].duration for job in read(path).jobs}


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["case"])
def test_a_workbook_of_another_program(case, capsys):
    path = str(CASES / case["case"])
    if case["makespan"] == "refused":
        assert main(["solve", path, "--start", START]) == 2
        assert case["message_names"] in capsys.readouterr().err
    else:
        operations = [op for job in read(path, start=START).jobs for op in job.operations]
        # With one machine, the least makespan is the sum of the durations.
        assert {operation.machines for operation in operations} == {("M",)}
        assert sum(operation.duration for operation in operations) == float(case["makespan"])


@pytest.mark.parametrize(
    "options",
    [
        {"book": '<calcPr fullCalcOnLoad="1"/>'},
        {"book": '<calcPr fullCalcOnLoad="true"/>'},
        {"book": '<calcPr calcCompleted="0"/>'},
        {"book": '<calcPr calcMode="manual" calcOnSave="0"/>'},
        {"sheet": '<sheetCalcPr fullCalcOnLoad="1"/>'},
    ],
)
@pytest.mark.parametrize(
    "cell",
    [
        "<c><f>45/60</f><v>0</v></c>",
        '<c><f t="shared" si="0"/><v>0.0</v></c>',
        '<c t="str"><f>A1</f><v>0</v></c>',
    ],
)
def test_a_formula_that_was_never_calculated(cell, options):
    message = refusal(one_operation(cell, **options))
    assert "cell B2 (duration): the formula's stored 0 may never have been calculated" in message


@pytest.mark.parametrize("cell", ["<c><f>1</f></c>", "<c><f>1</f><v/></c>"])
def test_a_formula_without_a_value(cell):
    assert "has no stored value" in refusal(one_operation(cell))


@pytest.mark.parametrize(
    ("cell", "book", "hours"),
    [
        ("<c><f>1-1</f><v>0</v></c>", '<calcPr calcId="191029"/>', 0),
        ("<c><f>1-1</f><v>0</v></c>", '<calcPr calcMode="manual"/>', 0),
        ("<c><f>45/60</f><v>0.75</v></c>", '<calcPr fullCalcOnLoad="1"/>', 0.75),
        ("<c><v>0</v></c>", '<calcPr fullCalcOnLoad="1"/>', 0),
    ],
)
def test_a_calculated_formula_and_a_typed_zero(cell, book, hours):
    assert durations(one_operation(cell, book=book)) == {"J": hours}


@pytest.mark.parametrize(
    ("table", "jobs"),
    [
        ('ref="A1:D4" totalsRowCount="1"', "AB"),
        ('ref="A1:D3" totalsRowCount="1"', "AC"),
        ('ref="A1:D4" totalsRowCount="2"', "A"),
        ('ref="A1:D4" totalsRowShown="1"', "ABC"),
        ('ref="A1:D4" totalsRowCount="0"', "ABC"),
        ('ref="F1:G4" totalsRowCount="1"', "ABC"),
    ],
)
def test_only_the_totals_row_of_an_excel_table_is_left_out(table, jobs):
    rows = row("A", "1", "M") + row("B", "2", "M") + row("C", "7", "M")
    assert list(durations(saved_parts(parts(HEADER + rows, table=table)))) == list(jobs)


@pytest.mark.parametrize(
    "cell",
    [
        '<c t="inlineStr"><v>12</v><is><t>12</t></is></c>',
        '<c t="inlineStr"><is><t>12</t></is><v>12</v></c>',
        '<c t="inlineStr"><v>0</v><is><r><t>1</t></r><r><t>2</t></r></is></c>',
        '<c t="inlineStr"><is><t>12</t><rPh><t>9</t></rPh></is></c>',
        '<c t="inlineStr"><v>12</v></c>',
        "<c><is><t>12</t></is></c>",
        '<c s=""><v>12</v></c>',
        '<c r="" s=" " t=""><v> 12 </v></c>',
    ],
)
def test_the_ways_to_store_a_cell(cell):
    assert durations(one_operation(cell, code=20)) == {"J": 12}


@pytest.mark.parametrize("cell", ['<c t="s"/>', '<c t="s"><v/></c>', '<c t="s"><v> </v></c>'])
def test_an_empty_shared_string(cell):
    assert read(one_operation(due=cell)).jobs[0].due is None


@pytest.mark.parametrize("cell", [number(-1, 't="s"'), number(1, 't="s"'), number(1, 's="9"')])
def test_a_text_or_style_that_is_not_there_is_not_guessed(cell):
    assert "is missing" in refusal(one_operation(cell, strings="<si><t>1</t></si>"))


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ("_x0141__x00f3_d_x017A_", "Łódź"),
        ("_x8A66__x6599_", "試料"),
        ("_xD83E__xDDEA_", "\U0001f9ea"),
        ("a_xD83E_", "a\ufffd"),
        ("_x005F_x0141_", "_x0141_"),
        ("lot_x12_", "lot_x12_"),
    ],
)
def test_escapes(stored, name):
    shared = f"<si><t>{stored}</t></si>"
    for cell in (text(stored), number(0, 't="s"'), number(stored, 't="str"')):
        assert read(one_operation(job=cell, strings=shared)).jobs[0].name == name


def test_cells_and_rows_without_addresses():
    first = row("A", "1", "M", attributes='r="4"')
    mixed = row("B", text("2", 'r="B7"'), "M", attributes='r="7"')
    gap = row("C", "<c/>", text("M", 'r="C8"'))
    assert durations(saved_parts(parts(HEADER + first + mixed))) == {"A": 1, "B": 2}
    assert "cell B8 (duration)" in refusal(saved_parts(parts(HEADER + first + mixed + gap)))


def renamed(names=str, targets=str, without=()):
    """Return an edit of the parts' names, and of the targets of their links."""

    def edit(found):
        edited = {}
        for name, xml in found.items():
            head, *links = xml.split('Target="')
            pieces = (link.split('"', 1) for link in links)
            xml = 'Target="'.join([head, *(f'{targets(old)}"{rest}' for old, rest in pieces)])
            if name not in without:
                edited[names(name)] = xml
        return edited

    return edit


def backslashes(name):
    return name.replace("/", "\\")


def moved(old, new):
    return lambda name: name.replace(old, new)


PACKAGES = {
    "plain": renamed(),
    "another folder": renamed(moved("xl/", "book/data/"), moved("xl/", "book/data/")),
    "no folder": renamed(moved("xl/", ""), moved("xl/", "")),
    "another main part": renamed(moved("workbook", "main"), moved("workbook", "main")),
    "a sheet outside": renamed(
        moved("xl/worksheets", "s"),
        lambda target: target.replace("../", "../xl/").replace("worksheets", "../s"),
    ),
    "absolute targets": renamed(targets=moved("worksheets", "/xl/worksheets")),
    "leading slashes": renamed(lambda name: f"/{name}"),
    "backslashes in names": renamed(backslashes),
    "backslashes in targets": renamed(targets=backslashes),
    "backslashes in both": renamed(backslashes, backslashes),
    "another case": renamed(str.upper),
    "percent signs": renamed(moved("sheet1", "sheet 1"), moved("sheet1", "sheet%201")),
    "no root links": renamed(without=["_rels/.rels"]),
}


@pytest.mark.parametrize("flavour", [TRANSITIONAL, STRICT], ids=["transitional", "strict"])
@pytest.mark.parametrize("package", PACKAGES)
def test_parts_are_found_wherever_they_are(package, flavour):
    rows = HEADER + row(number(0, 't="s"'), number(0.0625), "M") + row("Sum", "9", "M")
    totals = 'ref="A1:D3" totalsRowCount="1"'
    found = parts(rows, code=20, strings="<si><t>J</t></si>", table=totals, flavour=flavour)
    assert durations(saved_parts(PACKAGES[package](found))) == {"J": 1.5}


@pytest.mark.parametrize("part", ["xl/sharedStrings.xml", "xl/styles.xml"])
def test_a_linked_part_that_no_cell_needs_may_be_missing(part):
    found = parts(HEADER + row("J", number(2, ""), "M"))
    assert durations(saved_parts(renamed(without=[part])(found))) == {"J": 2}


def test_a_time_whose_style_is_lost_is_not_read_as_a_number():
    found = parts(HEADER + row("J", number(0.0625), "M"), code=20)
    assert "style is missing" in refusal(saved_parts(renamed(without=["xl/styles.xml"])(found)))


def test_another_office_document_is_no_workbook():
    found = parts("") | {"xl/workbook.xml": "<document><body/></document>"}
    assert "is not an xlsx workbook" in refusal(saved_parts(found))
    assert SHEET in refusal(saved_parts(renamed(without=[SHEET])(parts(""))))
