"""Whatever holds data and is not used is named, in one warning."""

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo import InputWarning, read
from drfjssp_pymoo.io.spreadsheet.hints import is_note
from tests.io.files import doubts, folder, read_with_doubts, refusal, saved, workbook

TABLES = {
    "operations": ["job,operation,duration,machines,workers,family", "A,Cut,1,M,W,F"],
    "jobs": ["job,due", "A,5"],
    "shifts": ["worker,days,from,to", "W,Mon,8,16"],
    "downtime": ["resource,from,to", "M,1,2"],
    "resources": ["resource,kind", "M,machine"],
    "changeovers": ["from,to,duration", "F,,1"],
    "fixed": ["job,operation,start", "A,1,9"],
}


def lab(table="", heading="", cell=""):
    texts = {name: "\n".join(lines) for name, lines in TABLES.items()}
    if table:
        texts[table] = f"{TABLES[table][0]},{heading}\n{TABLES[table][1]},{cell}"
    return folder(**texts)


# With a q and a z, a heading has no name of ours; the other words tempt the hints.
WORDS = st.sampled_from(["", "due ", "setup ", "job ", "crew ", "no of ", "min ", "# "])
HEADINGS = st.builds("{}qz{}".format, WORDS, st.text("abenost_1%(). äß", max_size=8).map(str.strip))


@given(st.sampled_from(list(TABLES)), HEADINGS, st.sampled_from(["0", "x", "2 h", "-", "yes"]))
def test_an_unknown_unmarked_column_with_data_always_gives_a_warning(table, heading, cell):
    assume(not is_note(heading))
    instance, message = read_with_doubts(lab(table, heading, cell))
    assert f"not read: in {table}, column {heading!r}" in message
    assert instance == read(lab())


@pytest.mark.parametrize(
    "heading", ["Notes", "note: customer", "WorkerOptions (note)", "after (note)"]
)
def test_a_note_is_quiet(heading):
    assert read(lab("operations", heading, "2")) == read(lab())


def test_a_column_without_data_is_quiet():
    assert read(lab("operations", "crew", "")) == read(lab())


@pytest.mark.parametrize(
    ("heading", "hint"),
    [
        ("people needed", "in a column 'helpers'"),
        ("No. of operators", "in a column 'helpers'"),
        ("Cleaning (min)", "name it 'setup' in --columns"),
        ("Order qty", "name it 'time_per_piece'"),
        ("Tool ID", "name the column 'tools'"),
        ("Overlap %", "operations never overlap"),
        ("Blocking", "never blocks its machine"),
        ("Travel distance", "travel takes no time"),
        ("Successors", "in a column 'after'"),
        ("Alt. work center", "list all eligible machines"),
        ("Transport time", "if it is 'min_gap'"),
        ("Needed by", "if it is 'due'"),
        ("relase", "if it is 'release'"),
        *((heading, None) for heading in ("height", "water", "Due to", "Job owner", "customer")),
    ],
)
def test_a_hint_is_plausible(heading, hint):
    message = doubts(lab("operations", heading, "2"))
    assert hint in message if hint else f"column {heading!r}. To quiet" in message


@pytest.mark.parametrize(
    ("heading", "harmless", "telling", "hint"),
    [
        ("UoM", "PCS", "M", "put the unit in the header"),
        ("Order status", "open", "Done", "every row is"),
    ],
)
def test_a_hint_that_depends_on_the_cells(heading, harmless, telling, hint):
    assert hint in doubts(lab("operations", heading, telling))
    assert hint not in doubts(lab("operations", heading, harmless))


@pytest.mark.parametrize(
    ("headings", "cells", "doubt"),
    [
        ("Run Time (min),duration", "3,75", "read as hours, although 'Run Time (min)'"),
        ("Run Time (min),duration", "3,75 min", None),
        ("Run Time (min),duration (h)", "3,1.25", None),
        ("Run Time (h),duration", "3,75", None),
        ("Run Time (min),Total Time (min)", "3,75", "instead, rename it 'duration (min)'"),
        ("duration (min),Total Time (min)", "3,75", None),
    ],
)
def test_a_column_added_for_the_whole_duration_is_not_misread_in_silence(headings, cells, doubt):
    message = doubts(saved(f"job,machines,{headings}\nA,M,{cells}"))
    assert doubt in message if doubt else "rename it" not in message


def test_columns_rows_and_sheets_share_one_warning():
    path = workbook(
        operations=[
            ["Week 9"],
            ["P", 5, "M"],
            ["product", "duration", "machines", "colour", None, "room"],
            ["P", 1, "M", "red", "x", 7],
            ["Q", 1, "M"],
        ],
        jobs=[["job", "product"], ["A", "P"]],
        Prices=[["x"]],
        Empty=[],
        **{"My notes": [["x"]]},
    )
    with pytest.warns(InputWarning) as caught:
        read(path)
    assert [str(warning.message) for warning in caught] == [
        "lab.xlsx: not read: sheet 'Prices'; in operations, columns 'colour', 'room'; column E has "
        "no header; row 5 ('Q'), and the rest of a product that no job has; row 2, above the "
        "header. To quiet a column or a sheet, put the word 'note' in its name"
    ]


def test_other_files_of_a_folder():
    path = lab()
    for name in ("prices.csv", "leave.ods", "README.txt", "chart.png"):
        saved("x", path / name)
    assert "not read: file 'prices.csv'; file 'leave.ods' (save it as CSV)." in doubts(path)


OWN_COLUMNS = [
    ("step", "Weigh", "10"),
    ("after", "lunch", "start"),
    ("min_gap", "5 mm", "1"),
    ("max_gap", "wide", "1"),
    ("max_batch", "0.5", "1"),
    ("extra_time", "if needed", "1"),
    ("handover", "to QA", "no"),
    ("same_worker_as", "last week", "Cut"),
    ("other_worker_than", "Ana", "Cut"),
    ("can_pause", "ask", "no"),
    ("deadline", "urgent", "9"),
    ("after_jobs", "cleaning", "B"),
]


@pytest.mark.parametrize(("column", "own", "ours"), OWN_COLUMNS)
def test_an_older_table_may_have_its_own_column_under_our_name(column, own, ours):
    text = "job,operation,duration,machines,{}\nA,Cut,1,M,{}\nA,Dry,1,M,{}\nB,Cut,1,M,{}"
    instance, message = read_with_doubts(saved(text.format(column, own, own, "-")))
    assert f"column {column!r} (no cell of it makes sense as {column!r}; in E2," in message
    assert instance == read(saved(text.format("note", "", "", "")))
    assert f"cell E2 ({column})" in refusal(saved(text.format(column, own, ours, "")))


@pytest.mark.parametrize(
    ("table", "text", "expected"),
    [
        ("resources", "resource,capacity\nM,0.8", "column 'capacity' (no cell of it"),
        ("resources", "resource,capacity\nW,40", "column 'capacity' (only a machine"),
        ("resources", "resource,Capacity (kg)\nM,300", "column 'Capacity (kg)'."),
        ("changeovers", ",Red,Blue\nRed,0,1", "the table 'changeovers', which lacks"),
        ("changeovers", "from,to,duration\nRed,Blue,1", "cell A2 (from): no operation has the"),
        ("fixed", "item,cost\nRent,9", "the table 'fixed', which lacks"),
    ],
)
def test_an_older_table_under_our_name(table, text, expected):
    operations = "job,duration,machines,workers\nA,1,M,W"
    plain = read(folder(operations=operations))
    instance, message = read_with_doubts(folder(**{table: text}))
    assert expected in message
    assert instance == plain
