"""Files as people have them, each with its least makespan and the words of its warning."""

import csv

import pytest

from drfjssp_pymoo import solve
from tests.io.files import ROOT, START, read_with_doubts

FOLDER = ROOT / "tests" / "cases" / "files"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))
SAY_HOW_THEY_WERE_READ = {"column_per_machine.csv", "sequence_column.csv", "other_headers.csv"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_case(case):
    instance, text = read_with_doubts(FOLDER / case["case"], start=START)
    messages = text.replace(str(FOLDER / case["case"]), "").splitlines()
    assert len(messages) == bool(case["message_names"] or case["case"] in SAY_HOW_THEY_WERE_READ)
    assert all(word in "".join(messages) for word in case["message_names"].split("|"))
    result = solve(instance, objective="makespan", method="cp-sat")
    assert result.status == "optimal"
    assert result.value == pytest.approx(float(case["makespan"]))
