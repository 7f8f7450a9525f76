"""Each example of docs/rules.md is typed into tables, and its plan is held against the solver's."""

import csv
import re
from pathlib import Path

import pytest

from drfjssp_pymoo import Schedule, read, read_schedule, solve
from drfjssp_pymoo.model.features import BASIC, Feature

PAGE = (Path(__file__).parents[1] / "docs/rules.md").read_text(encoding="utf-8")
EXAMPLES = dict(section.split("\n", 1) for section in PAGE.split("\n## ")[1:])
TABLE = re.compile(r"^(?:Sheet `(\w+)`|Plan):\n\n((?:\|.*\n)+)", re.MULTILINE)

pytestmark = pytest.mark.filterwarnings("error::drfjssp_pymoo.InputWarning")


def typed_in(example, folder):
    """Returns the example's instance, and the plan that the page shows for it."""
    (lab := folder / "lab").mkdir(parents=True)
    for sheet, table in TABLE.findall(example):
        header, _, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in table.splitlines())
        cells = [[cell.strip().replace("\\|", "|") for cell in row] for row in (header, *rows)]
        path = lab / f"{sheet}.csv" if sheet else folder / "plan.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(cells)
    instance = read(lab)
    return instance, Schedule(instance, read_schedule(folder / "plan.csv", instance))


@pytest.mark.parametrize("title", EXAMPLES)
def test_the_plan_shown_is_valid_and_has_the_shortest_turnaround(title, tmp_path):
    instance, shown = typed_in(EXAMPLES[title], tmp_path)
    best = solve(instance, method="cp-sat", objective="total_flow_time", threads=1)
    assert (best.status, best.value) == ("optimal", shown.value("total_flow_time"))


def test_every_rule_has_an_example(tmp_path):
    shown = [typed_in(text, tmp_path / title)[0].features for title, text in EXAMPLES.items()]
    assert set(Feature) - BASIC.union(*shown) == set()
