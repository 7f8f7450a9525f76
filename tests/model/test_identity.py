import pytest

from drfjssp_pymoo import Assignment, Instance, Job, Operation, Schedule
from drfjssp_pymoo.model.identity import match_plan


def lab(route):
    return Instance([Job("A", [Operation(1, "M", name=name.strip("_")) for name in route])])


def plan(route):
    """A letter is an operation's name, `_` is one without a name, and a space is a missing row."""
    steps = [(i, name) for i, name in enumerate(route) if name != " "]
    return [Assignment("A", i + 1, "M", None, i, i + 1, name=name.strip("_")) for i, name in steps]


@pytest.mark.parametrize(
    ("was", "route", "positions"),
    [
        ("ab", "b", [None, 1]),
        ("ab", "axb", [1, 3]),
        ("ab", "ba", [2, 1]),
        ("ab", "ax", [1, None]),
        ("xwtw", "wtw", [None, 1, 2, 3]),
        ("wtw", "wt", [1, 2, None]),
        (" tw", "wtw", [2, 3]),
        ("a_", "ab", [1, 2]),
        ("a_b", "_b", [None, 1, 2]),
        ("a_", "ax_", [1, 3]),
        ("a_", "a_b", [1, 2]),
        ("__", "ab", [1, 2]),
        ("ab", "__", [1, 2]),
        ("123", "23", [None, 1, 2]),
    ],
)
def test_rows_find_their_operations(was, route, positions):
    rows = plan(was)
    matched = match_plan(lab(route), rows)
    found = {row.start: row.operation for row in matched.rows}
    assert [found.get(row.start) for row in rows] == positions
    assert matched.gone == [row for row in rows if row.start not in found]
    assert matched.guessed == []


@pytest.mark.parametrize(
    ("was", "route"),
    [("__", "_"), ("_", "__"), ("__", "b"), ("ab", "_"), ("123", "12"), ("a__", "a_")],
)
def test_without_names_a_route_of_another_length_is_a_guess(was, route):
    assert match_plan(lab(route), plan(was)).guessed == ["A"]


def test_a_schedule_names_its_rows_and_they_stay_equal():
    schedule = Schedule(lab("ab"), plan("__"))
    assert [row.name for row in schedule] == ["a", "b"]
    assert list(schedule) == plan("__")
