"""CP-SAT on the rules beyond the basic model."""

import csv
import threading
from dataclasses import replace

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import (
    OBJECTIVES,
    Changeover,
    Fixed,
    InfeasibleError,
    InputError,
    Instance,
    Job,
    Machine,
    Operation,
    Worker,
    read,
)
from drfjssp_pymoo.exact import cp_sat_resources
from drfjssp_pymoo.exact.cp_sat import build_model
from drfjssp_pymoo.exact.milp import solve_milp
from drfjssp_pymoo.exact.outcome import TimeLimit
from drfjssp_pymoo.exact.rules import SUPPORTED
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.exact.exhaustive import Search, gains_by_delay, tiny_lab
from tests.exact.running import any_schedule, assert_hint_fits, proven, proven_or_none, run
from tests.rule_strategies import daily, rule_instances
from tests.strategies import seeds

objectives = st.sampled_from(list(OBJECTIVES))
CONFLICTS = {
    "witness_impossible": r"job J1, Weigh .* needs 2 different people.*drop a helper",
    "hold_time_impossible": r"job '.+': operation '.+' must start within its max_gap of .*raise",
    "second_person_impossible": r"job '.+': operations .* \(other_worker_than\): make one more",
    "deadline_impossible": r"ease at least one:\njob .* deadline.*\njob .* deadline[^\n]*$",
}


def test_the_small_cases_reach_their_optima_or_name_their_conflict(cases):
    text = (cases / "rules" / "expected.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        instance = read(cases / "rules" / row["case"])
        if row["optimum"] == "none":
            with pytest.raises(InfeasibleError, match=CONFLICTS[row["case"]]):
                proven(instance)
        else:
            assert proven(instance) == pytest.approx(float(row["optimum"])), row["case"]


@settings(max_examples=120)
@given(seeds.map(tiny_lab), objectives, st.booleans())
@example(tiny_lab(76344), "total_completion_time", False)  # a past run, off shift
def test_cp_sat_agrees_with_exhaustive_search(instance, objective, lists_weeks):
    assume(not gains_by_delay(instance, objective))
    with pytest.MonkeyPatch.context() as patch:
        if not lists_weeks:
            patch.setattr(cp_sat_resources, "_MAX_LISTED_WEEKS", 0)
        found = proven_or_none(instance, objective)
    assert found == pytest.approx(Search(instance).optimum(objective), abs=1e-7)


@settings(max_examples=60)
@given(rule_instances(), objectives)
def test_the_hint_is_complete_and_satisfies_the_model(instance, objective):
    ticked = TickedInstance(instance)
    try:
        hint = any_schedule(ticked)
    except InfeasibleError:
        assume(False)
    clock = TimeLimit(60, threading.Event())
    assert_hint_fits(build_model(ticked, objective, None, clock, hint=hint), objective, hint)


def test_every_feature_is_supported():
    assert frozenset(Feature) == SUPPORTED


def test_milp_refuses_the_rules_by_name():
    job = Job("A", [Operation(1, ["M"]), Operation(1, ["M"], max_gap=2)], deadline=9)
    with pytest.raises(InputError, match="does not know max_gap, deadline; use the method cp-sat"):
        run(TickedInstance(Instance([job])), method=solve_milp)


def test_identical_jobs_may_overtake_each_other_where_a_rule_gains_by_it():
    """Each job must keep its own worker, and the one who started first is away afterwards."""
    first = Operation(1, ["M"], ["early", "late"])
    second = Operation(1, ["N"], ["early", "late"], same_worker_as=[1])
    workers = [Worker("early", downtime=[(1, 3)]), Worker("late", downtime=[(0, 1), (3, 50)])]
    instance = Instance([Job(name, [first, second]) for name in "AB"], workers=workers)
    assert proven(instance) == 3 + 4


def test_a_job_that_another_waits_for_is_not_identical_to_its_twin():
    twins = [Job(name, [Operation(2, ["M"])]) for name in "AB"]
    assert proven(Instance([*twins, Job("C", [Operation(2, ["N"])], after_jobs=["B"])])) == 10


def test_a_machine_with_capacity_is_idle_only_while_nothing_runs_on_it():
    jobs = [Job(name, [Operation(2, ["Oven"])]) for name in "AB"]
    jobs.append(Job("C", [Operation(3, ["M"])]))
    machines = [Machine("Oven", capacity=2, power=1, idle_power=5), Machine("M")]
    assert proven(Instance(jobs, machines), "energy") == 4


def test_a_conflict_names_only_what_is_needed_for_it():
    jobs = [Job(f"loose {n}", [Operation(1, ["M"])], deadline=40) for n in range(8)]
    jobs += [Job(name, [Operation(3, ["M"])], deadline=5) for name in "AB"]
    with pytest.raises(InfeasibleError) as raised:
        proven(Instance(jobs))
    assert [line[:7] for line in str(raised.value).splitlines()[1:]] == ["job 'A'", "job 'B'"]


def test_a_changeover_without_room_before_a_fixed_run_is_named():
    job = Job("A", [Operation(1, ["M"], family="b", fixed=Fixed("M", None, 1))])
    instance = Instance([job], [Machine("M", set_up_for="a")], changeovers=[Changeover(2)])
    with pytest.raises(InfeasibleError, match="machine 'M' needs its changeovers"):
        proven(instance)
    assert proven(replace(instance, now=1), "total_changeover_time") == 2


def test_a_conflict_says_that_a_changeover_cannot_be_done_ahead():
    machine = Machine("M", set_up_for="a", shifts=[(8, 11)])
    job = Job("J", [Operation(2, "M", family="b")])
    with pytest.raises(InfeasibleError, match="ends exactly when its run starts"):
        proven(Instance([job], [machine], changeovers=[Changeover(2)]), "makespan")


def test_a_conflict_says_that_work_does_not_pause_for_downtime():
    job = Job("J", [Operation(4, "M", can_pause=True)], deadline=5)
    with pytest.raises(InfeasibleError, match="not for downtime"):
        proven(Instance([job], [Machine("M", downtime=[(2, 3)])]), "makespan")


def test_without_time_for_a_proof_none_is_said_to_exist():
    ticked = TickedInstance(Instance([Job("A", [Operation(3, ["M"])], deadline=2)]))
    assert run(ticked, time_limit=0) == (None, None, False)


def test_a_first_schedule_is_found_beyond_the_first_weeks():
    jobs = [Job(f"J{n}", [Operation(2, [], ["W"])]) for n in range(5)]
    assert proven(Instance(jobs, workers=[Worker("W", shifts=[(0, 2)])]), "makespan") == 4 * 168 + 2


def test_dated_shifts_hold_for_pauses_and_may_run_out():
    jobs = [Job("A", [Operation(6, ["M"], ["W"], can_pause=True)])]
    short_day = Worker("W", shifts=daily((8, 12)), dated_shifts=[(33, 34)])
    assert proven(Instance(jobs, workers=[short_day])) == 57
    with pytest.raises(InfeasibleError, match="job 'A'"):
        proven(Instance(jobs, workers=[Worker("W", dated_shifts=[(8, 12)])]))
