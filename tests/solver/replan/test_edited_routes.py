import pickle

import pytest

from drfjssp_pymoo import (
    Assignment,
    Changeover,
    InputError,
    InputWarning,
    Instance,
    Job,
    Operation,
    Schedule,
    read_schedule,
    replan,
    solve,
    write_schedule,
)

SEC = Operation(2, "M", name="SEC", family="sec")
CEX = Operation(3, "M", name="CEX", family="cex")
ROWS = [Assignment("A", 1, "M", None, 0, 2), Assignment("A", 2, "M", None, 4, 7)]
PLAN = Schedule(Instance([Job("A", [SEC, CEX])]), ROWS)
SHORTER = Instance([Job("A", [CEX])])


def from_file(folder):
    write_schedule(PLAN, folder / "plan.csv")
    return read_schedule(folder / "plan.csv", SHORTER)


def from_older_pickle(_):
    schedule = pickle.loads(pickle.dumps(PLAN))
    vars(schedule)["assignments"] = tuple(ROWS)
    return schedule


@pytest.mark.parametrize(
    "earlier", [lambda _: PLAN, lambda _: list(PLAN), from_file, from_older_pickle]
)
def test_a_step_does_not_inherit_the_past_of_a_removed_one(earlier, tmp_path):
    result = replan(SHORTER, earlier(tmp_path), 3, tolerance=0, generations=3)
    assert list(result.schedule) == [Assignment("A", 1, "M", None, 3, 6)]
    changes = [(change.kind, change.before.name) for change in result.changes]
    assert changes == [("moved", "CEX"), ("cancelled", "SEC")]


def test_a_new_step_is_planned_from_now_on():
    longer = Instance([Job("A", [SEC, Operation(2, "M", name="Repeat"), CEX])])
    result = replan(longer, PLAN, 3, generations=3)
    assert [row.start for row in result.schedule] == [0, 3, 5]


def test_a_machine_stays_set_up_for_a_removed_step():
    jobs = [Job("A", [CEX]), Job("B", [SEC], release=50)]
    edited = Instance(jobs, changeovers=[Changeover(2, from_="sec", to="cex")])
    result = replan(edited, PLAN, 1, tolerance=0, generations=3)
    assert result.schedule.instance.machines[0].set_up_at_now == "sec"
    assert result.schedule.assignments[0].start == 3


def test_without_names_a_route_of_another_length_is_refused():
    with pytest.raises(InputError, match="job A: its route has another length"):
        replan(SHORTER, ROWS, 3)


def test_a_warm_start_says_when_it_goes_by_position():
    with pytest.warns(InputWarning, match="warm_start, job A: its rows have no names"):
        solve(SHORTER, warm_start=ROWS, generations=1)
