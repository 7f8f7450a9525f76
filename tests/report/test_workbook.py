from dataclasses import replace
from datetime import datetime
from io import BytesIO

import pytest
from openpyxl import load_workbook

from drfjssp_pymoo import Change, InputError, io
from drfjssp_pymoo.report.workbook import schedule_xlsx
from tests.report import plans


def book_of(result):
    return load_workbook(BytesIO(schedule_xlsx(result)))


def edited(folder, edits):
    book = book_of(plans.lab())
    for address, value in edits.items():
        book["Plan"][address] = value
    book.save(folder / "edited.xlsx")
    return folder / "edited.xlsx"


def test_the_sheets_hold_real_dates():
    result = plans.replanned()
    book = book_of(result)
    assert book.sheetnames == ["Plan", "Actuals", "Jobs", "Analysts", "Changes", "Summary"]
    header = io.schedule_csv(result.schedule).decode("utf-8-sig").splitlines()[0]
    assert ",".join(next(book["Plan"].values)[:-2]) == header
    assert [letter for letter, c in book["Plan"].column_dimensions.items() if c.hidden] == [
        "N",
        "O",
    ]
    start, end, due = datetime(2026, 3, 2, 8), datetime(2026, 3, 3, 8, 30), datetime(2026, 3, 2, 20)
    assert list(book["Plan"].values)[2][8] == end
    assert list(book["Jobs"].values)[1] == ("A", start, end, due, 12.5)
    assert list(book["Analysts"].values)[3][2:7] == (end, "HPLC", "A", "2. Assay", "Finish")
    assert [row[2] for row in book["Changes"].values] == ["Change", "added", "cancelled", "moved"]


@pytest.mark.parametrize("start", [plans.MONDAY, None])
@pytest.mark.parametrize(
    "edits",
    [
        {"E5": 12, "F5": 15},
        {"H5": datetime(2026, 3, 2, 12), "I5": datetime(2026, 3, 2, 15)},
        {"E5": 12, "H5": datetime(2026, 3, 2, 12), "I5": "2026-03-02 15:00"},
    ],
)
def test_a_time_may_be_edited_as_a_number_or_on_the_clock(tmp_path, edits, start):
    *others, last = plans.lab().schedule
    rows = io.read_schedule(edited(tmp_path, edits), plans.lab(start).schedule.instance)
    assert rows == [*others, replace(last, start=12, end=15)]


@pytest.mark.parametrize(
    ("edits", "start", "message"),
    [
        ({"E5": 12, "H5": datetime(2026, 3, 2, 13)}, plans.MONDAY, "cell H5.*disagrees"),
        ({"H5": datetime(2026, 3, 2, 13)}, datetime(2026, 2, 23), "count from 2026-03-02"),
    ],
)
def test_two_edits_at_odds_or_an_earlier_start_are_refused(tmp_path, edits, start, message):
    with pytest.raises(InputError, match=message):
        io.read_schedule(edited(tmp_path, edits), plans.lab(start).schedule.instance)


def test_batches_and_task_lists_name_their_samples():
    book = book_of(plans.campaign())
    assert list(book["Batches"].values)[1][-2:] == ("2 of 4", "Lot 1, Lot 2")
    assert list(book["Analysts"].values)[1][4] == "Lot 1, Lot 2"


def test_only_the_plan_takes_edits_without_a_warning():
    book = book_of(plans.replanned())
    assert [sheet.title for sheet in book if not sheet.data_validations.count] == ["Plan"]


def test_a_change_names_its_operation():
    result = plans.lab()
    _, assay, *_ = result.schedule
    result = replace(result, changes=[Change(kind="added", before=None, after=assay)])
    assert list(book_of(result)["Changes"].values)[1][:3] == ("A", "2. Assay", "added")


def test_each_analyst_prints_on_a_page_of_their_own():
    sheet = book_of(plans.lab())["Analysts"]
    (last_row,) = (page_break.id for page_break in sheet.row_breaks.brk)
    assert (sheet.cell(last_row, 1).value, sheet.cell(last_row + 1, 1).value) == ("Ana", "Ben")


@pytest.mark.parametrize("label", [*plans.LABELS, "#N/A"])
def test_a_label_stays_text_on_every_sheet(label):
    for sheet in book_of(plans.labelled(label)):
        kinds = {cell.data_type for row in sheet for cell in row if label in str(cell.value)}
        assert kinds == {"s"}, sheet.title
