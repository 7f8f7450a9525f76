"""Replanning with tools, helpers, and rules that tie a later step to one that has begun."""

from dataclasses import replace

import pytest

from drfjssp_pymoo import (
    Actual,
    Assignment,
    InputWarning,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Tool,
    Worker,
)
from tests.solver.replan.test_rules import replanned


def rows(result):
    return {(row.job, row.operation): row for row in result.schedule}


def test_running_work_keeps_its_tool():
    jobs = [Job(name, [Operation(4, f"M{name}", tools="Column")]) for name in "AB"]
    lab = Instance(jobs)
    plan = Schedule(
        lab, [Assignment("A", 1, "MA", None, 0, 4), Assignment("B", 1, "MB", None, 4, 8)]
    )
    overrun = Actual("A", 1, "running", start=0, end=6)
    assert rows(replanned(lab, plan, 3, actuals=[overrun]))["B", 1].start == 6


def test_work_restarts_when_its_tool_breaks():
    lab = Instance([Job("A", [Operation(4, "M", tools="Column")])])
    plan = Schedule(lab, [Assignment("A", 1, "M", None, 0, 4)])
    result = replanned(replace(lab, tools=[Tool("Column", downtime=[(1, 5)])]), plan, 2)
    assert ([change.kind for change in result.changes], rows(result)["A", 1].start) == (
        ["restarted"],
        5,
    )


@pytest.mark.parametrize(("now", "status"), [(0, "planned"), (3, "running")])
@pytest.mark.filterwarnings("ignore:.*Ben cannot finish it, so Cem does")
def test_a_helper_who_is_ill_is_replaced(now, status):
    weighing = Operation(4, "Balance", "Ana", [(0, 1), (3, 4)], helpers="Ben|Cem")
    lab = Instance([Job("A", [weighing], release=1)])
    plan = Schedule(lab, [Assignment("A", 1, "Balance", "Ana", 1, 5, helpers=["Ben"])])
    ill = replace(lab, workers=[Worker("Ana"), Worker("Ben", downtime=[(3, 24)]), Worker("Cem")])
    (row,) = replanned(ill, plan, now).schedule
    assert (row.helpers, row.start, row.status) == (("Cem",), 1, status)


def test_the_second_weighing_waits_for_the_balance_of_the_first():
    weigh = Operation(1, ["B1", "B2"])
    lab = Instance([Job("A", [weigh, Operation(2), replace(weigh, same_machine_as=[1])])])
    times = ("B1", None, 0, 1), (None, None, 1, 3), ("B1", None, 3, 4)
    plan = Schedule(lab, [Assignment("A", n, *own) for n, own in enumerate(times, 1)])
    down = replace(lab, machines=[Machine("B1", downtime=[(2, 9)]), Machine("B2")])
    last = rows(replanned(down, plan, 2))["A", 3]
    assert (last.machine, last.start) == ("B1", 9)


def test_a_plate_that_was_seeded_is_read_without_a_newcomer():
    seed = Operation(1, "Hood", name="Seed", max_batch=3)
    read = Operation(1, "Reader", name="Read", max_batch=3, min_gap=9, same_batch_as="Seed")
    lab = Instance([Job(name, [seed, read], product="P") for name in "AB"])
    steps = ((1, "Hood", None, 0, 1), "one"), ((2, "Reader", None, 10, 11), "two")
    plan = Schedule(lab, [Assignment(job, *own, batch=b) for job in "AB" for own, b in steps])
    more = replace(lab, jobs=[*lab.jobs, replace(lab.jobs[0], name="C")])
    found = rows(replanned(more, plan, 1, objective="total_machine_load", tolerance=0))
    assert found["A", 2].batch == found["B", 2].batch != found["C", 2].batch


def test_all_is_done_again_from_a_step_that_has_expired():
    last = Operation(1, "HPLC", name="Run", max_gap=6, max_gap_from="Thaw")
    route = [Operation(1, "Bath", name="Thaw"), Operation(1, "Bench", name="Dilute"), last]
    lab = Instance([Job("A", route)])
    places = ("Bath", None, 0, 1), ("Bench", None, 1, 2), ("HPLC", None, 4, 5)
    plan = Schedule(lab, [Assignment("A", n, *own) for n, own in enumerate(places, 1)])
    down = replace(lab, machines=[*lab.machines[:2], Machine("HPLC", downtime=[(3, 20)])])
    with pytest.warns(InputWarning, match="Thaw.* is done again"):
        result = replanned(down, plan, 3)
    assert [change.kind for change in result.changes] == ["expired", "repeated", "moved"]
