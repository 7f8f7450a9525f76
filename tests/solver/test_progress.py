"""What `on_progress` sees of a search."""

from dataclasses import replace
from itertools import pairwise

import pytest

from drfjssp_pymoo import DRFJSSP, generate, generate_lab, replan, solve

DAY = generate(8, flexibility=0.6, seed=2)


def followed(call, *arguments, **options):
    events = []
    return call(*arguments, on_progress=events.append, **options), events


@pytest.mark.parametrize(
    "options",
    [
        {"generations": 3},
        {"method": "ga", "generations": 2},
        {"method": "m-last"},
        {"method": "cp-sat", "time_limit": 0.5, "threads": 1},
        {"generations": 3, "then": "makespan"},
    ],
)
def test_the_last_event_has_the_result(options):
    result, events = followed(solve, DAY, **options)
    assert events[-1].schedule == result.schedule
    assert events[-1].value == pytest.approx(result.value)
    assert events[-1].lower_bound == pytest.approx(result.lower_bound)
    assert all(0 <= a.share <= b.share <= 1 for a, b in pairwise([events[0], *events]))


@pytest.mark.parametrize("instance", [DAY, generate_lab(8)])
def test_reading_schedules_during_the_search_does_not_disturb_it(instance):
    seen = []

    def follow(event):
        if event.value is not None:
            seen.append((event.value, event.schedule.value()))

    result = solve(instance, generations=10, on_progress=follow)
    values, true_values = zip(*seen, strict=True)
    assert values == pytest.approx(true_values)
    assert result.schedule == solve(instance, generations=10).schedule


def test_a_schedule_is_decoded_only_when_it_is_read_and_only_once(monkeypatch):
    decoded, decode = [], DRFJSSP.decode
    monkeypatch.setattr(DRFJSSP, "decode", lambda *given: decoded.append(1) or decode(*given))
    _, events = followed(solve, DAY, generations=3)
    assert len(decoded) == 1  # the result
    assert events[-1].schedule is events[-1].schedule
    assert len(decoded) == 2


def test_a_front_has_no_best_schedule():
    _, events = followed(solve, DAY, objective=["makespan", "worker_imbalance"], generations=2)
    assert {(event.value, event.schedule, event.lower_bound) for event in events} == {(None,) * 3}


@pytest.mark.parametrize("tolerance", [None, 0.01])
def test_replanning_reports_whole_plans_and_never_goes_back(tolerance):
    plan = solve(DAY, method="m-last").schedule
    rush = replace(DAY, jobs=[*DAY.jobs, replace(DAY.jobs[0], name="rush", release=2)])
    result, events = followed(replan, rush, plan, 2, generations=3, tolerance=tolerance)
    last = events[-1]
    assert [row for row in last.schedule if row.start < 2] == [r for r in plan if r.start < 2]
    assert last.value == pytest.approx(last.schedule.value())
    assert last.lower_bound == pytest.approx(result.lower_bound)
    assert len(events) > 1
    assert all(a.share <= b.share for a, b in pairwise(events))


@pytest.mark.parametrize("is_replanning", [False, True])
def test_the_callback_of_three_numbers_works_beside_it(is_replanning):
    call = [replan, DAY, solve(DAY, method="m-last").schedule, 2] if is_replanning else [solve, DAY]
    numbers = []
    _, events = followed(*call, generations=3, progress=lambda *given: numbers.append(given))
    assert numbers == [(event.seconds, event.share, event.value) for event in events] != []
