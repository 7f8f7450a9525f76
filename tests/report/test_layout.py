from dataclasses import replace
from itertools import combinations

from hypothesis import given
from hypothesis import strategies as st

from drfjssp_pymoo import Assignment, Instance, Job, Operation, Schedule, Worker
from drfjssp_pymoo.report import colours
from drfjssp_pymoo.report.layout import GanttLayout
from tests.report import plans


def spans(layout, bars, name):
    return [(bar.start, bar.end) for bar in bars if layout.lanes[bar.lane].name == name]


def waits(names, times):
    """Each job is one plain wait."""
    placed = list(zip(names, times, strict=True))
    jobs = [Job(name, [Operation(length)]) for name, (_, length) in placed]
    rows = [Assignment(name, 1, None, None, start, start + n) for name, (start, n) in placed]
    return GanttLayout(Schedule(Instance(jobs), rows))


def test_each_rule_has_its_place():
    layout = GanttLayout(plans.campaign().schedule)
    lanes = [(lane.name, lane.tracks) for lane in layout.lanes]
    assert lanes == [("HPLC", 1), ("Oven", 2), ("Bench", 1), ("Waiting", 1), ("Ana", 1), ("Ben", 1)]
    assert spans(layout, layout.work, "HPLC") == [(8, 14), (15, 20)]
    assert spans(layout, layout.work, "Waiting") == [(20, 22)]
    assert spans(layout, layout.work, "Ana") == [(8, 9), (32, 38), (56, 59)]
    assert sorted(spans(layout, layout.work, "Ben")) == [(13, 14), (15, 16), (16, 17), (19, 20)]
    assert spans(layout, layout.paused, "Bench") == [(38, 56)]
    assert spans(layout, layout.off_shift, "Bench") == [(0, 8), (18, 32), (42, 56)]
    assert spans(layout, layout.late_ends, "Ben") == [(16, 17)]


def test_a_batch_has_the_colour_of_its_product_or_else_a_neutral_one():
    schedule = plans.campaign().schedule
    layout = GanttLayout(schedule)
    assert layout.colours[layout.run_of["Lot 2", 1]] == layout.legend["Tablets"]
    first, *others = schedule.instance.jobs
    mixed = replace(schedule.instance, jobs=[replace(first, product="Capsules"), *others])
    layout = GanttLayout(Schedule(mixed, schedule.assignments))
    assert layout.colours[layout.run_of["Lot 2", 1]] == colours.MIXED


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 5)), min_size=1, max_size=8))
def test_overlapping_runs_lie_on_as_few_tracks_as_can_be(times):
    layout = waits([f"J{number}" for number in range(len(times))], times)
    for a, b in combinations(layout.work, 2):
        assert a.track != b.track or a.end <= b.start or b.end <= a.start
    at_once = max(sum(start <= time < start + n for start, n in times) for time in range(10))
    assert layout.lanes[0].tracks == at_once


def test_short_names_stay_distinct():
    names = ["Lot 1", "Lot 2", "Lot 3", "Rush 1", "3"]
    short = waits(names, [(0, 1)] * 5).short_names
    assert list(short.values()) == ["1", "2", "Lot 3", "Rush 1", "3"]


def test_a_night_is_folded_around_what_begins_in_it():
    ana = Worker("Ana", shifts=[(8, 12), (13, 16), (32, 40)])
    operations = [Operation(3, "M", "Ana", [(0, 1)]), Operation(2, "M"), Operation(1, "M", "Ana")]
    rows = [
        Assignment("A", 1, "M", "Ana", 15, 18),
        Assignment("A", 2, "M", None, 21, 23),
        Assignment("A", 3, "M", "Ana", 32, 33),
    ]
    layout = GanttLayout(Schedule(Instance([Job("A", operations)], workers=[ana]), rows))
    assert layout.folds == [(0, 8), (16, 21), (23, 32)]
    assert layout.axis == ([0, 0, 8, 16, 21, 23, 32], [0, 0, 1, 9, 10, 12, 13])
