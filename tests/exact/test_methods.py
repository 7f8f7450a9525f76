import csv
import math
import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import (
    OBJECTIVES,
    InfeasibleError,
    InputError,
    InputWarning,
    Instance,
    Job,
    Operation,
    Worker,
    generate,
    read,
)
from drfjssp_pymoo.exact import cp_sat_resources as intervals
from drfjssp_pymoo.exact import milp_resources as big_m
from drfjssp_pymoo.exact.cp_sat import solve_cp_sat
from drfjssp_pymoo.exact.formulation import Formulation
from drfjssp_pymoo.exact.milp import solve_milp
from drfjssp_pymoo.exact.outcome import TimeLimit
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.exact.exhaustive import Search, optimum, tiny_instance, tiny_instances
from tests.exact.running import any_schedule, assert_hint_fits, proven, run
from tests.strategies import instances

objectives = st.sampled_from(list(OBJECTIVES))
both_methods = pytest.mark.parametrize("method", [solve_cp_sat, solve_milp])


@settings(max_examples=10)
@given(tiny_instances())
def test_cp_sat_agrees_with_exhaustive_search_with_and_without_a_hint(instance):
    hint = any_schedule(TickedInstance(instance))
    search = Search(instance)
    for objective in OBJECTIVES:
        expected = pytest.approx(search.optimum(objective), abs=1e-7)
        assert proven(instance, objective) == expected
        assert proven(instance, objective, hint=hint) == expected


@pytest.mark.parametrize(("seed", "objective"), list(enumerate(OBJECTIVES)))
def test_milp_agrees_with_exhaustive_search(seed, objective):
    instance = tiny_instance(seed)
    hint = any_schedule(TickedInstance(instance)) if seed % 2 else None
    found = proven(instance, objective, solve_milp, hint=hint)
    assert found == pytest.approx(optimum(instance, objective), abs=1e-7)


@both_methods
def test_the_small_cases_reach_their_optima(cases, method):
    for row in csv.DictReader((cases / "expected.csv").read_text(encoding="utf-8").splitlines()):
        instance = read(cases / row["case"])
        if row["optimum"] == "none":
            with pytest.raises(InfeasibleError, match="can_wait"):
                proven(instance, method=method)
        else:
            assert proven(instance, method=method) == pytest.approx(float(row["optimum"]))


@settings(max_examples=30)
@given(instances(), objectives)
def test_the_hint_is_complete_and_satisfies_the_milp(instance, objective):
    ticked = TickedInstance(instance)
    hint = any_schedule(ticked)
    formulation = Formulation(ticked, [objective], hint, TimeLimit(60, threading.Event()))
    big_m.add_resources(formulation)
    assert_hint_fits(formulation, objective, hint)


@settings(max_examples=40)
@given(tiny_instances(), st.booleans())
def test_shifts_hold_where_the_weeks_are_too_many_to_list(instance, hinted):
    hint = any_schedule(TickedInstance(instance)) if hinted else None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(intervals, "_MAX_LISTED_WEEKS", 0)
        found = proven(instance, hint=hint)
    assert found == pytest.approx(optimum(instance, "total_completion_time"), abs=1e-7)


@both_methods
def test_a_shift_may_cross_the_end_of_the_week(method):
    jobs = [Job(f"J{i}", [Operation(2, ["M"], ["W"])]) for i in range(3)]
    instance = Instance(jobs, workers=[Worker("W", shifts=[(167, 169)])])
    assert proven(instance, "makespan", method) == 3 * 168 + 1


@both_methods
def test_a_ceiling_limits_one_objective_while_another_is_minimised(method):
    long, short = (Operation(duration, ["M"]) for duration in (5, 1))
    instance = Instance([Job("urgent", [long], due=5), Job("quick", [short], due=20)])
    ticked = TickedInstance(instance)
    beyond_it = run(ticked).placements
    assert proven(instance, method=method, ceiling=("total_tardiness", 1)) == 7
    assert proven(instance, method=method, ceiling=("total_tardiness", 0), hint=beyond_it) == 11
    assert run(ticked, method=method, ceiling=("makespan", 5)) == (None, None, False)


@both_methods
def test_stopping_keeps_the_best_schedule_announced(method):
    ticked, stop, seen = TickedInstance(generate(10, workers=2, seed=1)), threading.Event(), []

    def on_solution(placements):
        seen.append(ticked.schedule(placements).value())
        stop.set()

    outcome = run(ticked, method=method, stop=stop, on_solution=on_solution)
    assert not outcome.optimal
    assert seen == sorted(set(seen), reverse=True)
    assert ticked.schedule(outcome.placements).value() == seen[-1]


@both_methods
def test_without_time_the_hint_comes_back(method):
    ticked = TickedInstance(generate(3))
    hint = any_schedule(ticked)
    assert run(ticked, method=method, time_limit=0) == (None, None, False)
    assert run(ticked, method=method, time_limit=0, hint=hint) == (hint, None, False)


def test_a_rounded_grid_proves_nothing():
    with pytest.warns(InputWarning, match="rounded"):
        ticked = TickedInstance(Instance([Job("A", [Operation(100 * math.e + 1e-7, ["M"])])]))
    outcome = run(ticked)
    assert ticked.schedule(outcome.placements).value() == pytest.approx(100 * math.e)
    assert outcome[1:] == (None, False)
    with pytest.raises(InputError, match="too finely divided"):
        run(ticked, method=solve_milp)


@both_methods
def test_rounded_weights_prove_nothing(method):
    jobs = generate(2).jobs
    weighted = [replace(job, weight=w) for job, w in zip(jobs, [1e9, 1e-9], strict=True)]
    outcome = run(TickedInstance(Instance(weighted)), "weighted_completion_time", method)
    assert outcome.placements
    assert outcome[1:] == (None, False)


@both_methods
def test_a_model_too_large_is_refused(method):
    ticked = TickedInstance(generate(2000, machines=200, workers=50, flexibility=1))
    with pytest.raises(InputError, match=r"limit is .* auto"):
        run(ticked, method=method)
