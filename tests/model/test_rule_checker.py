"""One valid plan that uses every rule, and an edit that breaks each."""

from dataclasses import replace

import pytest

from drfjssp_pymoo import (
    Assignment,
    Changeover,
    Fixed,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Worker,
    check,
)

PREP = Operation(1, "Bench", ["Ann", "Bo"], name="prep", max_batch=2, extra_time=1)
RUN = Operation(
    4,
    "HPLC",
    ["Ann", "Bo"],
    [(0, 1), (3, 4)],
    name="run",
    family="assay",
    max_batch=2,
    extra_time=2,
    min_gap=1,
    max_gap=3,
    handover=True,
    can_wait=True,
    same_worker_as="prep",
)
REVIEW = Operation(1, workers=["Bo", "Cy"], other_worker_than="run")
DRY = Operation(4, "Oven", after="start")
POLISH = Operation(3, "Lathe", "Di", can_pause=True)
LAB = Instance(
    [
        Job("A", [PREP, RUN, REVIEW, DRY], product="P", deadline=14),
        Job("B", [PREP, RUN], product="P"),
        Job("C", [POLISH], after_jobs="D"),
        Job("D", [DRY]),
        Job("E", [DRY]),
    ],
    [
        Machine("HPLC", set_up_for="water", shifts=[(0, 20)], power=1),
        Machine("Oven", capacity=2, power=1, idle_power=10),
        Machine("Lathe", shifts=[(0, 6), (8, 30)]),
    ],
    [Worker("Ann", cost=1), Worker("Di", shifts=[(2, 20)]), Worker("Bo"), Worker("Cy")],
    changeovers=[Changeover(1, attended=True)],
)
HANDED_OVER = {"batch": "two", "attendants": ["Ann", "Bo"]}
ROWS = {
    "A1": Assignment("A", 1, "Bench", "Ann", 0, 2, batch="one"),
    "A2": Assignment("A", 2, "HPLC", "Ann", 3, 10, **HANDED_OVER),
    "A3": Assignment("A", 3, None, "Cy", 10, 11),
    "A4": Assignment("A", 4, "Oven", None, 1, 5),
    "B1": Assignment("B", 1, "Bench", "Ann", 0, 2, batch="one"),
    "B2": Assignment("B", 2, "HPLC", "Ann", 3, 10, **HANDED_OVER),
    "C1": Assignment("C", 1, "Lathe", "Di", 4, 9),
    "D1": Assignment("D", 1, "Oven", None, 0, 4),
    "E1": Assignment("E", 1, "Oven", None, 4, 8),
}


def edited(names, **changes):
    return [replace(row, **changes) if name in names else row for name, row in ROWS.items()]


def found(instance, rows):
    return {(v.kind, f"{v.job}{v.operation}") for v in check(instance, rows)}


def both(kind, position):
    return {(kind, f"A{position}"), (kind, f"B{position}")}


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (edited("A3", start=9, end=10), {("precedence", "A3")}),
        (edited("C1", start=3, end=6), {("after_jobs", "C1")}),
        (edited("A1 B1", start=0.5, end=2.5), both("min_gap", 2) | {("changeover", "A2")}),
        (edited("A2 B2", start=5.5, end=11.5), both("max_gap", 2) | {("precedence", "A3")}),
        (edited("A4", start=11, end=15), {("deadline", "A4")}),
        (edited("A1 B1", worker="Bo"), both("same_worker_as", 2)),
        (edited("A3", worker="Bo"), {("other_worker_than", "A3")}),
        (edited("A3", machine="Bench"), {("ineligible", "A3")}),
        (edited("A2 B2", attendants=["Ann", "Di"]), both("ineligible", 2)),
        (edited("A2 B2", attendants=["Bo", "Ann"]), both("handover", 2)),
        (edited("A2 B2", attendants=["Ann"]), both("handover", 2)),
        (edited("E1", start=3, end=7), {("capacity", "E1")}),
        (edited("C1", end=8.5), {("duration", "C1")}),
        (edited("C1", start=7, end=11), {("pause", "C1")}),
        (edited("A2 B2", end=21), {("shift", "A2"), ("precedence", "A3"), ("deadline", "A2")}),
        (edited("A2 B2", end=8), {("duration", "A2")}),
        (edited("B2", end=9), {("batch", "B2")}),
        (edited("A1 B1", batch=None, end=1), {("overlap", "B1")}),
        (edited("A4 D1", batch="x", start=0, end=4), {("batch", "A4"), ("batch", "D1")}),
    ],
)
def test_each_rule_has_its_kind_of_violation(rows, expected):
    assert found(LAB, rows) == expected


def with_operation(name, position, **changes):
    def edit(job):
        operations = list(job.operations)
        operations[position - 1] = replace(operations[position - 1], **changes)
        return replace(job, operations=operations)

    return [edit(job) if job.name in name else job for job in LAB.jobs]


def test_a_batch_needs_one_family_and_room_for_all():
    other_product = [LAB.jobs[0], replace(LAB.jobs[1], product="Q"), *LAB.jobs[2:]]
    assert found(replace(LAB, jobs=other_product), ROWS.values()) == {("batch", "B1")}
    crowd = Instance([Job(name, [PREP], product="P") for name in "ABC"])
    rows = [Assignment(name, 1, "Bench", "Ann", 0, 3, batch="x") for name in "ABC"]
    assert [v.message for v in check(crowd, rows)] == ["batch x has 3 members, but max_batch is 2"]


def test_without_handover_one_worker_does_all():
    strict = replace(LAB, jobs=with_operation("AB", 2, handover=False))
    assert found(strict, ROWS.values()) == both("handover", 2)


def test_no_free_operation_joins_a_fixed_run():
    pinned = replace(LAB, jobs=with_operation("A", 1, fixed=Fixed("Bench", "Ann", 0, batch="one")))
    assert found(pinned, ROWS.values()) == {("fixed", "A1")}


@pytest.mark.parametrize(
    ("start", "now", "is_fixed", "is_valid"),
    [
        (2, 0, False, True),
        (1, 0, False, False),
        (4, 3, False, False),
        (4, 3, True, True),  # a fixed run's changeover may have begun
        (1, 0, True, False),
        (1, 1, True, True),  # and before a run that has started, it is history
    ],
)
def test_a_changeover_begins_after_time_0_and_after_now(start, now, is_fixed, is_valid):
    operation = Operation(1, "M", family="b", fixed=Fixed("M", None, start) if is_fixed else None)
    machines, changeovers = [Machine("M", set_up_for="a")], [Changeover(2)]
    instance = Instance([Job("J", [operation])], machines, now=now, changeovers=changeovers)
    rows = [Assignment("J", 1, "M", None, start, start + 1)]
    assert found(instance, rows) == (set() if is_valid else {("changeover", "J1")})


def test_a_run_of_no_length_neither_needs_nor_changes_a_set_up():
    work = [("a", 1, 0), ("b", 0, 1), ("a", 1, 1)]
    jobs = [Job(n, [Operation(d, "M", family=f)]) for n, (f, d, _) in enumerate(work)]
    rows = [Assignment(n, 1, "M", None, t, t + d) for n, (_, d, t) in enumerate(work)]
    assert Schedule(Instance(jobs, changeovers=[Changeover(5)]), rows).changeovers() == []


def test_the_views_of_a_schedule():
    schedule = Schedule(LAB, ROWS.values())
    run, polish = schedule.run(ROWS["B2"]), schedule.run(ROWS["C1"])
    assert len(schedule.runs()) == 7
    assert run.members == (ROWS["A2"], ROWS["B2"])
    assert run.interventions() == [("Ann", 3, 4), ("Bo", 9, 10)]
    assert (run.duration, run.wait, schedule.pieces(run)) == (6, (8, 9), [(3, 8), (9, 10)])
    assert (polish.spans(), schedule.pieces(polish)) == ([(4, 9)], [(4, 6), (8, 9)])
    (changeover,) = schedule.changeovers()
    assert (changeover.worker, changeover.start, changeover.from_, changeover.run) == (
        "Ann",
        2,
        "water",
        run,
    )


def test_objectives_worked_by_hand():
    schedule = Schedule(LAB, ROWS.values())
    assert schedule.completion_times() == {"A": 11, "B": 10, "C": 9, "D": 4, "E": 8}
    assert schedule.machine_loads() == {"HPLC": 6, "Oven": 12, "Lathe": 3, "Bench": 2}
    assert schedule.worker_loads() == {"Ann": 2 + 1 + 1, "Di": 3, "Bo": 1, "Cy": 1}
    assert schedule.value("total_changeover_time") == 1
    assert schedule.value("energy") == 6 + 12 + 10 * (11 - 8)


def test_a_plan_without_any_machine_has_every_objective():
    instance = Instance([Job("J", [Operation(2)])])
    schedule = Schedule(instance, [Assignment("J", 1, None, None, 0, 2)])
    assert (schedule.value("makespan"), schedule.value("max_machine_load")) == (2, 0)
