from dataclasses import replace

import pytest
from hypothesis import assume, given

from drfjssp_pymoo import (
    DRFJSSP,
    OBJECTIVES,
    Assignment,
    Fixed,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Worker,
    check,
)
from tests.strategies import instances, random_chromosomes, seeds

LAB = Instance(
    [
        Job(
            "A",
            [Operation(4, "M1", "W", [(0, 1), (3, 4)]), Operation(1, "M2")],
            release=1,
            due=5,
            weight=2,
        ),
        Job("B", [Operation(2, ["M1", "M2"], "W", [(0, 1)])], due=9),
        Job("C", [Operation(1, "M3", fixed=Fixed("M3", None, 2))]),
    ],
    [Machine("M1", power=2, idle_power=1), Machine("M2", downtime=[(20, 21)])],
    [Worker("W", shifts=[(0, 30)], downtime=[(10, 11)], cost=10)],
)
ROWS = [
    Assignment("A", 1, "M1", "W", 1, 5),
    Assignment("A", 2, "M2", None, 5, 6),
    Assignment("B", 1, "M2", "W", 2, 4),
    Assignment("C", 1, "M3", None, 2, 3),
]


def edited(index, **changes):
    return [replace(row, **changes) if i == index else row for i, row in enumerate(ROWS)]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (ROWS[:3], ("missing", "C", None, None)),
        ([*ROWS, Assignment("Z", 1, "M1", None, 7, 8)], ("unknown", "Z", "M1", 7)),
        ([*ROWS, ROWS[3]], ("repeated", "C", "M3", 2)),
        (edited(1, machine="M3"), ("ineligible", "A", "M3", 5)),
        (edited(2, worker=None), ("ineligible", "B", "M2", 2)),
        (edited(1, end=7), ("duration", "A", "M2", 5)),
        (edited(0, start=0, end=4), ("release", "A", "M1", 0)),
        (edited(1, start=4, end=5), ("precedence", "A", "M2", 4)),
        (edited(3, start=3, end=4), ("fixed", "C", "M3", 3)),
        (edited(2, machine="M1"), ("overlap", "B", "M1", 2)),
        (edited(2, start=1.5, end=3.5), ("overlap", "B", "W", 1.5)),
        (edited(2, start=19, end=21), ("downtime", "B", "M2", 20)),
        (edited(2, start=10, end=12), ("downtime", "B", "W", 10)),
        (edited(2, start=29.5, end=31.5), ("shift", "B", "W", 30)),
    ],
)
def test_each_violation_is_named_by_job_resource_and_time(rows, expected):
    assert [(v.kind, v.job, v.resource, v.time) for v in check(LAB, rows)] == [expected]
    with pytest.raises(InfeasibleError, match=f"job {expected[1]}, operation"):
        Schedule(LAB, rows)


def test_objectives_worked_by_hand():
    schedule = Schedule(LAB, reversed(ROWS))
    assert list(schedule) == ROWS
    assert {name: schedule.value(name) for name in OBJECTIVES} == {
        "total_completion_time": 13,
        "weighted_completion_time": 19,
        "makespan": 6,
        "total_tardiness": 2,
        "max_lateness": 1,
        "tardy_jobs": 1,
        "worker_imbalance": 0,
        "max_machine_load": 4,
        "labor_cost": 30,
        "energy": 10,
        "total_flow_time": 12,
        "total_machine_load": 8,
        "total_changeover_time": 0,
    }


@given(instances(), seeds)
def test_no_operation_of_an_earliest_start_schedule_can_start_a_tick_sooner(instance, seed):
    problem = DRFJSSP(instance)
    schedule = problem.decode(random_chromosomes(problem, seed, 1)[0])
    rows, tick = list(schedule), problem.ticked.grid.time(1)
    index = seed % len(rows)
    assume(not schedule.operation(rows[index]).can_wait)
    rows[index] = replace(rows[index], start=rows[index].start - tick, end=rows[index].end - tick)
    assert check(instance, rows)
