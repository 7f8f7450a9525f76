import dataclasses
import math
from datetime import datetime
from fractions import Fraction

import pytest
from hypothesis import given

from drfjssp_pymoo import (
    Fixed,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    Job,
    Machine,
    Mode,
    Operation,
    Worker,
    check,
    generate,
    solve,
)
from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.strategies import seeds

STEP = Operation(1, ["M"], ["W"])


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Operation(-1, ["M"]), "duration must be a number from 0"),
        (lambda: Operation(math.nan, ["M"]), "duration"),
        (lambda: Operation(1e300, ["M"]), "duration"),
        (lambda: Operation(1, ["M"], ["W"], [(0.5, 2)]), "ends after the operation"),
        (lambda: Operation(2, ["M"], ["W"], [(0, 1), (0.5, 2)]), "overlap"),
        (lambda: Operation(2, ["M"], [], [(0, 1)]), "no worker"),
        (lambda: Operation(2, modes=[Mode("M", "W", 1)]), "contradicts"),
        (lambda: Operation(1, ["M"], fixed=Fixed("N", None, 0)), "not eligible"),
        (lambda: Job("J", []), "no operations"),
        (lambda: Job("J", [STEP], weight=-1), "weight"),
        (lambda: Fixed("M", None, 5, 4, status="done"), "ends before it starts"),
        (lambda: Instance([]), "no jobs"),
        (lambda: Instance([Job("J", [STEP])] * 2), "2 jobs are named 'J'"),
        (lambda: Instance([Job("J", [STEP])], unit="days"), "Choose from: h, min, s"),
        (lambda: Instance([Job("J", [STEP])], [], [Worker("W", shifts=[(200, 208)])]), "week"),
        (lambda: Instance([Job("J", [STEP] * 50_001)]), "limit of 50,000"),
    ],
)
def test_bad_data_is_refused_when_built(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_an_instance_is_immutable_and_completes_its_resources():
    instance = Instance([Job(7, [Operation(1, ["B", "A"], [1])])], [Machine("C")])
    assert [machine.name for machine in instance.machines] == ["C", "B", "A"]
    assert (instance.jobs[0].name, instance.workers[0].name) == ("7", "1")
    assert hash(instance) == hash(dataclasses.replace(instance))
    with pytest.raises(dataclasses.FrozenInstanceError):
        instance.name = "other"


@pytest.mark.parametrize(
    ("times", "tick"),
    [
        ([0.30000000000000004, 2], Fraction(1, 10)),
        ([0.3333333333, 0.5], Fraction(1, 6)),
        ([3600, 360, 31_536_000], Fraction(360)),
        ([1 / 60, 8760], Fraction(1, 60)),
        ([0], Fraction(1)),
    ],
)
def test_the_tick_follows_from_the_data(times, tick):
    assert Grid.fitting(times) == Grid(tick, exact=True)


@given(seeds)
def test_times_without_a_common_tick_are_rounded_with_a_warning_and_stay_feasible(seed):
    def operation(k):
        time = math.sqrt(2 + seed % 97) * math.pi / k
        return Operation(time, ["M", "N"], ["W"], [(0, time / math.e), (time * 0.9, time)])

    instance = Instance([Job(k, [operation(k), operation(k + 0.1)]) for k in range(1, 5)])
    with pytest.warns(InputWarning, match="no common step"):
        assert check(instance, solve(instance, method="m-last").schedule) == []


def test_shifts_are_counted_from_the_start():
    worker = Worker("W", shifts=[(24 * day + 8, 24 * day + 16) for day in range(5)])
    friday_evening = datetime(2027, 1, 8, 17)
    instance = Instance([Job("J", [STEP])], workers=[worker], start=friday_evening)
    (row,) = solve(instance, method="m-last").schedule
    assert instance.to_clock(row.start) == datetime(2027, 1, 11, 8)


def test_clashing_fixed_operations_are_named():
    pinned = Operation(2, "M", fixed=Fixed("M", None, 1))
    with pytest.raises(InfeasibleError, match="job B, operation 1: machine M is busy with job A"):
        TickedInstance(Instance([Job("A", [pinned]), Job("B", [pinned])]))


def test_work_longer_than_any_shift_is_explained():
    instance = Instance([Job("J", [Operation(9, "M", "W")])], [], [Worker("W", shifts=[(8, 16)])])
    with pytest.raises(
        InfeasibleError, match="for 9 h without a break, but the longest shift of W is 8 h"
    ):
        TickedInstance(instance)


def test_the_generator_follows_the_papers_design():
    instance = generate(40, machines=5, workers=2, job_types=4, seed=3)
    assert instance == generate(40, machines=5, workers=2, job_types=4, seed=3)
    assert (len(instance.jobs), len(instance.machines), len(instance.workers)) == (40, 5, 2)
    assert len({job.operations for job in instance.jobs}) == 4
    for operation in {op for job in instance.jobs for op in job.operations}:
        shares = [time / operation.duration for span in operation.attendance for time in span]
        assert shares == pytest.approx([0, 0.05, 0.3, 0.4, 0.9, 1])
