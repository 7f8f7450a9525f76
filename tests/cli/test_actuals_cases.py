"""The small cases of `tests/cases/actuals`: a lab, its earlier plan, and what must come of them."""

import csv
import json
from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases" / "actuals"


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("case", rows_of(CASES / "expected.csv"), ids=lambda case: case["case"])
def test_the_case_holds_and_check_accepts_it(drfjssp, case):
    lab, plan = CASES / case["case"] / "lab", CASES / case["case"] / "plan.csv"
    aim = "" if "--objective" in case["flags"] else "--objective makespan"
    flags = f"--now {case['now']} --tolerance 0 --generations 3 {aim} {case['flags']} --out new"
    run = drfjssp("replan", lab, plan, *flags.split())
    assert run.status == 0, run.err
    assert case["message_names"] in run.out + run.err
    record = json.loads(Path("new/result.json").read_text())
    assert record["objectives"]["makespan"] == float(case["makespan"])
    starts = {f"{r['job']}/{r['name']}={r['start']}" for r in rows_of("new/schedule.csv")}
    assert starts >= set(filter(None, case["starts"].split("|")))
    for name in ("schedule.csv", "schedule.xlsx", "result.json"):
        assert drfjssp("check", lab, f"new/{name}").status == 0
    Path("new/schedule.csv").rename("alone.csv")
    assert drfjssp("check", lab, "alone.csv").status == 0
