import csv
import warnings
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import (
    OBJECTIVES,
    Changeover,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Operation,
    Worker,
    generate,
    generate_lab,
    read,
)
from drfjssp_pymoo.bounds.lagrangian.dual import DualParameters, lagrangian_bounds
from drfjssp_pymoo.bounds.quick import quick_bound
from drfjssp_pymoo.bounds.relaxation import SUPPORTED
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance
from tests.exact.exhaustive import gains_by_delay
from tests.exact.running import proven, proven_or_none
from tests.rule_strategies import daily, rule_instances
from tests.strategies import instances

JOB_SUMS = [name for name in OBJECTIVES if TRAITS[name].over_jobs == "sum"]
objectives = st.sampled_from([*OBJECTIVES, *JOB_SUMS])
any_instances = instances(max_jobs=4) | rule_instances()
BRIEF = DualParameters(rounds=6)
COARSE = DualParameters(rounds=6, first_work=1_000, max_work=1_000, certifying_work=1_000)


def lagrangian(ticked, objective="total_completion_time", makespan=40, *parameters):
    steps = lagrangian_bounds(ticked, objective, makespan, *parameters)
    return max((bound for bound, _ in steps), default=None)


def assert_bounds_hold(ticked, objective, makespan=40):
    best = proven_or_none(ticked.instance, objective)
    assume(best is not None)
    assert quick_bound(ticked, objective) <= best + 1e-7
    if objective in JOB_SUMS:
        assert lagrangian(ticked, objective, makespan, BRIEF) <= best + 1e-7
        assert lagrangian(ticked, objective, makespan, COARSE) <= best + 1e-7


@settings(max_examples=120)
@given(any_instances, objectives, st.integers(0, 100))
def test_no_bound_exceeds_the_optimum(instance, objective, makespan):
    assume(not gains_by_delay(instance, objective))
    assert_bounds_hold(TickedInstance(instance), objective, makespan)


@given(any_instances, objectives, st.sampled_from([Fraction(1, 7), Fraction(2, 5), Fraction(3, 4)]))
def test_no_bound_exceeds_the_optimum_on_a_rounded_grid(instance, objective, tick):
    assume(not gains_by_delay(instance, objective))
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings(action="ignore"):
        patch.setattr(Grid, "fitting", lambda _: Grid(tick, exact=False))
        try:
            ticked = TickedInstance(instance)
        except InfeasibleError:  # the operation fitted its shift exactly
            assume(False)
    assert_bounds_hold(ticked, objective)


def test_no_bound_exceeds_the_optima_of_the_small_cases(cases):
    text = (cases / "rules" / "expected.csv").read_text(encoding="utf-8")
    for row in csv.DictReader(text.splitlines()):
        if row["optimum"] != "none":
            ticked = TickedInstance(read(cases / "rules" / row["case"]))
            quick = quick_bound(ticked, "total_completion_time")
            assert 0 < quick <= float(row["optimum"]) >= lagrangian(ticked, makespan=200)


def test_an_unknown_rule_leaves_only_the_trivial_bound():
    ticked = TickedInstance(Instance([Job("A", [Operation(3, ["M"])], due=5)]))
    assert frozenset(Feature) == SUPPORTED
    ticked.features |= {"a rule of the future"}
    assert quick_bound(ticked, "makespan") == 0
    assert quick_bound(ticked, "max_lateness") < -5
    assert lagrangian(ticked) is None


def test_the_quick_bound_follows_a_job_through_its_calendars():
    test = Operation(3, ["M"], ["day", "late"], [(0, 1), (2, 3)], handover=True)
    review = Operation(1, [], ["day"], min_gap=1)
    workers = [Worker("day", shifts=daily((8, 16))), Worker("late", shifts=daily((14, 22)))]
    jobs = [
        Job("A", [test, review], release=14),
        Job("B", [Operation(9, [], ["late"], can_pause=True)], after_jobs=["A"]),
    ]
    ticked = TickedInstance(Instance(jobs, workers=workers))
    assert quick_bound(ticked, "total_flow_time") == (33 - 14) + 63


def test_the_quick_bound_counts_a_changeover_to_each_family():
    jobs = [Job(n, [Operation(1, ["M"], family=family)]) for n, family in enumerate("abcabc")]
    instance = Instance(jobs, changeovers=[Changeover(2), Changeover(5, to="c")])
    assert quick_bound(TickedInstance(instance), "total_changeover_time") == 4
    set_up = replace(instance, machines=[Machine("M", set_up_for="a")])
    assert quick_bound(TickedInstance(set_up), "total_changeover_time") == 7


def test_multipliers_see_that_a_cheap_batch_ends_late():
    run = Operation(4, ["M"], family="assay", max_batch=4, extra_time=2)
    instance = Instance([Job(n, [run]) for n in range(6)])
    ticked, best = TickedInstance(instance), proven(instance)
    assert quick_bound(ticked, "total_completion_time") < lagrangian(ticked) <= best


def test_multipliers_see_the_queue_on_each_branch():
    branches = [Operation(d, [m], after=[]) for d, m in ((1, "M"), (3, "N"), (2, "M"))]
    mirrored = [Operation(d, [m], after=[]) for d, m in ((4, "M"), (1, "N"))]
    instance = Instance([Job(n, [branches, mirrored][n % 2]) for n in range(4)])
    assert 0.9 * proven(instance) < lagrangian(TickedInstance(instance)) <= proven(instance)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_the_quick_bound_is_exact_on_one_machine(objective):
    jobs = [Job(f"J{n}", [Operation(n, ["M"], ["W"])], due=4, weight=2) for n in (3, 1, 4, 2)]
    machines, workers = [Machine("M", power=3, idle_power=1)], [Worker("W", cost=2), Worker("V")]
    instance = Instance(jobs, machines, workers)
    assert quick_bound(TickedInstance(instance), objective) == proven(instance, objective)


def test_multipliers_see_what_loads_do_not():
    instance = generate(6, machines=3, workers=2, seed=2)
    ticked, best = TickedInstance(instance), proven(instance)
    quick = quick_bound(ticked, "total_completion_time")
    assert (quick + best) / 2 < lagrangian(ticked, makespan=600) <= best


def test_multipliers_see_that_a_run_blocks_its_machine_until_its_own_worker_is_back():
    run = Operation(6, "M", ["early", "late"], [(0, 1), (5, 6)], can_wait=True)
    workers = [
        Worker(name, shifts=[(day + start, day + start + 4) for day in range(0, 168, 24)])
        for name, start in (("early", 6), ("late", 11))
    ]
    instance = Instance([Job(n, [run]) for n in range(4)], workers=workers)
    best = proven(instance)
    assert 0.9 * best < lagrangian(TickedInstance(instance), makespan=110) <= best


def test_the_lagrangian_bound_is_repeatable_and_can_be_cut_short():
    ticked = TickedInstance(generate(6, machines=2))
    full = lagrangian(ticked, makespan=400)
    assert lagrangian(ticked, makespan=400) == full
    assert 0 < next(lagrangian_bounds(ticked, "total_completion_time", 400))[0] < full


def test_the_steps_never_fall_and_bring_each_round_s_multipliers():
    ticked = TickedInstance(generate(6, machines=2, workers=1))
    bounds, lists = zip(*lagrangian_bounds(ticked, "total_completion_time", 400), strict=True)
    assert list(bounds) == sorted(bounds)
    first, *_, last = filter(None, lists)
    assert last.values.shape == last.capacity.shape == (3, last.periods.number)
    assert first.values.sum() != last.values.sum()


def test_the_lagrangian_bound_declines_what_it_cannot_do():
    assert lagrangian(TickedInstance(generate(3)), "makespan") is None
    assert lagrangian(TickedInstance(generate(1500, machines=20, job_types=1500))) is None


def test_a_late_start_costs_the_lagrangian_bound_nothing():
    instance = generate(6, machines=2)
    early = lagrangian(TickedInstance(instance), makespan=400)
    late = TickedInstance(replace(instance, now=1000))
    assert lagrangian(late, makespan=late.grid.up(1000) + 400) == pytest.approx(early + 6000, abs=1)


def test_the_lagrangian_bound_matches_the_linear_program_on_a_published_instance(data):
    name = "ex_j70_m7_w2_s3_f0.3_r1"
    rows = csv.DictReader((data / "qc54-reference.csv").read_text(encoding="utf-8").splitlines())
    reference = next(row for row in rows if row["instance"] == name)
    bound = lagrangian(TickedInstance(read(data / "qc54" / f"{name}.json")), makespan=1400)
    assert 0.997 * float(reference["lower_bound"]) < bound < float(reference["best_known"])


def test_a_wide_instance_s_sweep_fits_the_time_that_it_is_given():
    ticked = TickedInstance(generate_lab(10, seed=1))

    def sweep(seconds):
        steps = lagrangian_bounds(ticked, "total_flow_time", 600, seconds=seconds)
        return [bound for bound, _ in steps]

    assert not sweep(0.01)
    assert 0 < len(sweep(0.3)) < len(sweep(0.6))
