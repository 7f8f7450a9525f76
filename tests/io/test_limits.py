"""Files that are too large, too deep or not what they claim to be."""

import subprocess
import sys
import zipfile

import pytest

from drfjssp_pymoo import read
from drfjssp_pymoo.io import limits
from tests.io.files import folder, parts_of, patched, refusal, saved, workbook, zipped

TABLE = [["job", "duration", "machines"], ["J", 1, "M"]]
FILES = {
    "empty": (b"", "is empty"),
    "truncated JSON": (b'{"jobs": [{"job": 1', "line 1, column 20: not valid JSON"),
    "deep list": (b"[" * 200_000, "nested"),
    "deep object": (b'{"a":' * 200_000, "nested"),
    "long number": (b'{"a":' + b"9" * 10_000 + b"}", "thousands of digits"),
    "a billion jobs": (b"1000000000 5\n0 1\n", "number of jobs must be"),
    "a billion machines": (b"1 1000000000\n0 1\n", "number of machines must be"),
    "a billion operations": (b"1 2 1.5\n1000000000 1 1 1\n", "line 2"),
    "picture": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is a picture"),
    "other bytes": (bytes(range(256)), "is not text"),
    "old workbook": (b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as a plain .xlsx"),
    "other archive": (zipped({"content.xml": ""}), "is not an xlsx workbook"),
    "truncated workbook": (zipped({"xl/workbook.xml": ""})[:40], "is damaged"),
    "endless cell": (b"job,duration,machines\n" + b"x" * 200_000, "row 2 has a cell of over"),
    "endless empty lines": (b"job" + b"\n" * (limits.MAX_LINES + 1), "lines"),
}


@pytest.mark.parametrize("name", FILES)
def test_refused(name):
    content, expected = FILES[name]
    assert expected in refusal(saved(content))


@pytest.mark.parametrize("name", ["missing.csv", "x" * 300])
def test_no_such_file(name):
    assert "check the path" in refusal(name)


def test_file_size():
    with saved(b"").open("r+b") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    assert "exceeds the limit of 100 MB" in refusal("lab.csv")


def test_unpacked_size():
    path = workbook(operations=TABLE)
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/more.xml", "w") as part,
    ):
        part.write(bytes(limits.MAX_UNPACKED_BYTES))
    assert "unpacks to more than the limit" in refusal(path)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (b"<worksheet", b'<!DOCTYPE x [<!ENTITY a "aaaa">]><worksheet', "DOCTYPE"),
        (b"<sheetData>", b"<a>" * 200_000, "nested too deep"),
        (b"<v>1</v>", b"<v>one</v>", "is damaged"),
    ],
    ids=["entities", "nesting", "value"],
)
def test_damaged_sheet(old, new, expected):
    assert expected in refusal(patched(workbook(operations=TABLE), old, new))


def test_missing_part():
    parts = parts_of(workbook(operations=TABLE))
    del parts["xl/worksheets/sheet1.xml"]
    assert "is damaged" in refusal(saved(zipped(parts)))


@pytest.mark.parametrize(
    "limit", ["xlsx_package.MAX_XML_ELEMENTS", "sheet.MAX_CELLS", "sheet.MAX_ROWS"]
)
def test_too_many_cells(limit, monkeypatch):
    monkeypatch.setattr(f"drfjssp_pymoo.io.spreadsheet.{limit}", 1)
    assert "cells" in refusal(workbook(operations=TABLE))


def test_a_sheet_costs_only_what_it_holds():
    def last_row(book):
        for column, value in zip(["A", "B", "C", "XFD"], ["K", 2, "M", "note"], strict=True):
            book.active[f"{column}1048576"] = value

    assert len(read(workbook(last_row, operations=TABLE)).jobs) == 2


def test_products_cannot_multiply_past_the_limit():
    operations = "product,duration,machines\n" + "P,1,M\n" * 5000
    jobs = "job,product\n" + "".join(f"{number},P\n" for number in range(5000))
    assert "more than 50,000 operations" in refusal(folder(operations=operations, jobs=jobs))


def test_the_promised_size():
    rows = (f"J{i // 3},{i + 1} s,M{i % 500},W{i % 500}" for i in range(20_000))
    lab = read(saved("\n".join(["job,duration,machines,workers", *rows])))
    assert (lab.n_operations, len(lab.machines), len(lab.workers)) == (20_000, 500, 500)


def test_importing_loads_no_heavy_library():
    script = "import sys, drfjssp_pymoo.io; print({'openpyxl', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


@pytest.mark.parametrize(
    ("tables", "what"),
    [
        ({"operations": "job,step,duration,machines\nJ,1,1,M|N\nJ,1,2,O"}, "pairs of machine"),
        ({"shifts": "resource,days,from,to\nall,Mon-Tue,8,16"}, "shifts"),
        ({"downtime": "resource,from,to\nall,1,2\nall,3,4"}, "downtimes"),
    ],
)
def test_lists_cannot_multiply_past_the_limit(tables, what, monkeypatch):
    monkeypatch.setattr(limits, "MAX_EXPANDED", 2)
    lab = folder(**{"operations": "job,duration,machines\nJ,1,M|N"} | tables)
    assert f"more than 2 {what}" in refusal(lab)
