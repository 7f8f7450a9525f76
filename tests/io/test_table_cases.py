"""Tables in other people's layouts, each with its least makespan or the words of its refusal."""

import csv

import pytest

from drfjssp_pymoo import InputError, solve
from tests.io.files import ROOT, read_with_doubts

FOLDER = ROOT / "tests" / "cases" / "tables"
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


def _cases(*, are_refused):
    cases = [case for case in CASES if (case["makespan"] == "refused") == are_refused]
    return pytest.mark.parametrize("case", cases, ids=lambda case: case["case"])


@_cases(are_refused=False)
def test_a_table_is_read_as_its_author_means_it(case):
    path = FOLDER / case["case"]
    instance, text = read_with_doubts(path, columns=case["flags"].removeprefix("--columns "))
    assert case["message_names"] in text.replace(str(path), "")
    if case["makespan"]:
        result = solve(instance, objective="makespan", method="cp-sat")
        assert result.status == "optimal"
        assert result.value == pytest.approx(float(case["makespan"]))


@_cases(are_refused=True)
def test_a_table_in_doubt_is_refused_with_the_remedy(case):
    path = FOLDER / case["case"]
    with pytest.raises(InputError) as refusal:
        read_with_doubts(path)
    assert case["message_names"] in str(refusal.value).replace(str(path), "")
