from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.optimize import minimize

from drfjssp_pymoo import (
    DRFJSSP,
    InputError,
    Instance,
    Job,
    Operation,
    PaperGA,
    check,
    generate,
    generate_lab,
    pymoo_operators,
)
from drfjssp_pymoo.operators import (
    IJPR,
    JOX,
    MLAST,
    POX,
    AnnealingMutation,
    BatchMutation,
    PortfolioSampling,
    TimeCutCrossover,
    VNSRepair,
)
from tests.operators.test_operators import CROSSOVERS, MUTATIONS, SAMPLINGS, cross, mutate
from tests.rule_strategies import rule_instances
from tests.strategies import instances, seeds

TWO = ["total_completion_time", "worker_imbalance"]
DAY = generate(12, flexibility=0.6, seed=1)
ORDER_CROSSOVERS = [TimeCutCrossover(), POX(), JOX()]


def sample(problem, count, seed=0, sampling=None):
    return (sampling or IJPR())(problem, count, random_state=np.random.default_rng(seed)).get("X")


def columns(problem, x):
    """Each column as (job, which of its operations, the other genes)."""
    seen = Counter()
    for job, *genes in problem.layers(x).T.tolist():
        seen[job] += 1
        yield job, seen[job], *genes


@settings(max_examples=40)
@given(instances() | rule_instances(), seeds, st.booleans())
def test_every_operator_returns_chromosomes_under_every_rule(instance, seed, waits):
    problem, rng = DRFJSSP(instance, waits=waits), np.random.default_rng(seed)
    X = sample(problem, 4, seed)
    mutations = [*MUTATIONS, AnnealingMutation(), BatchMutation(prob=1)]
    for rows in [
        *(sample(problem, 4, seed, each) for each in [*SAMPLINGS, PortfolioSampling(0.01)]),
        *(cross(each, problem, X, rng) for each in CROSSOVERS + ORDER_CROSSOVERS),
        *(mutate(each, problem, X, rng) for each in mutations),
        VNSRepair(share=1)(problem, Population.new(X=X), random_state=rng).get("X"),
    ]:
        assert rows.shape == X.shape
        for x, violation in zip(rows, problem.evaluated(rows).violation, strict=True):
            placements = problem.encoding.rows(problem.place(x))
            assert violation or not check(instance, problem.ticked.assignments(placements))


@pytest.mark.parametrize("seed", range(5))
def test_a_time_cut_keeps_one_parents_beginning_and_the_others_order(seed):
    problem = DRFJSSP(DAY, waits=True)
    X = np.array([problem.encode(problem.decode(x)) for x in sample(problem, 2, seed)])
    children = cross(TimeCutCrossover(), problem, X, np.random.default_rng(seed))
    for child, own, other in zip(children, X, X[::-1], strict=True):
        own_columns, own_starts = list(columns(problem, own)), problem.arrays(own).start[0]

        def child_at(size, own_columns=own_columns, other=other):
            early = {column[:2] for column in own_columns[:size]}
            return own_columns[:size] + [c for c in columns(problem, other) if c[:2] not in early]

        sizes = [
            n for n in range(len(own_columns) + 1) if child_at(n) == [*columns(problem, child)]
        ]
        assert sizes
        early = np.argsort(own_starts, kind="stable")[: sizes[-1]]
        assert np.array_equal(problem.arrays(child).start[0, early], own_starts[early])


@pytest.mark.parametrize("crossover", [POX(), JOX()])
def test_pox_and_jox_keep_the_columns_of_some_jobs(crossover):
    problem = DRFJSSP(DAY)
    X = sample(problem, 2)
    chosen = np.random.default_rng(3).random(len(DAY.jobs)) < 0.5
    children = crossover._do(problem, X[:, None], random_state=np.random.default_rng(3))[:, 0]
    kept = [chosen, ~chosen if isinstance(crossover, JOX) else chosen]
    for child, own, other, keeps in zip(children, X, X[::-1], kept, strict=True):
        fill = (column for column in columns(problem, other) if not keeps[column[0]])
        expected = [c if keeps[c[0]] else next(fill) for c in columns(problem, own)]
        assert list(columns(problem, child)) == expected != list(columns(problem, own))


def test_the_sampling_is_good_varied_and_repeatable():
    problem = DRFJSSP(generate(30, flexibility=0.6, seed=1), TWO, waits=True)
    X = sample(problem, 20, 1, PortfolioSampling(0.1))
    F, by_rule = problem.evaluate(X), problem.evaluate(sample(problem, 20, 1, MLAST()))
    assert F[:, 0].min() < by_rule[:, 0].min()
    assert F[:, 1].min() <= by_rule[:, 1].min()
    assert len(np.unique(F, axis=0)) >= 15
    assert np.array_equal(X, sample(problem, 20, 1, PortfolioSampling(0.1)))


@pytest.mark.parametrize("instance", [DAY, generate_lab(6)], ids=["plain", "lab"])
def test_annealing_improves_each_offspring_alike_on_any_threads(instance):
    one, two = (DRFJSSP(instance, waits=True, threads=threads) for threads in (1, 2))
    X = sample(one, 4)
    mutants = [mutate(AnnealingMutation(), p, X, np.random.default_rng(1)) for p in (one, two)]
    assert np.array_equal(*mutants)
    assert one.evaluated(mutants[0]).dominates(one.evaluated(X)).all()


def test_annealing_leaves_alone_what_prob_does_not_choose():
    problem = DRFJSSP(DAY, waits=True)
    X = sample(problem, 40)
    mutants = mutate(AnnealingMutation(0.5, prob=0.25), problem, X, np.random.default_rng(1))
    assert 0 < (mutants != X).any(axis=1).sum() < 20


def test_annealing_heads_for_a_limit_on_another_objective():
    free, capped = (
        DRFJSSP(DAY, constraints=limits, waits=True) for limits in ({}, {"worker_imbalance": 1})
    )
    X = sample(free, 8)
    violations = [
        capped.evaluated(mutate(AnnealingMutation(8), p, X, np.random.default_rng(1))).violation
        for p in (free, capped)
    ]
    assert violations[1].sum() < violations[0].sum() / 4


def test_batch_moves_reach_every_way_to_share_runs():
    run = Operation(3, "M", family="F", max_batch=3, extra_time=1)
    problem = DRFJSSP(Instance([Job(name, [run]) for name in "abc"]))
    X, rng, seen = sample(problem, 20), np.random.default_rng(0), set()
    for _ in range(20):
        X = mutate(BatchMutation(prob=1), problem, X, rng)
        seen |= {tuple(np.unique(row, return_inverse=True)[1]) for row in problem.arrays(X).start}
    assert len(seen) == 13  # the ordered partitions of three jobs


@pytest.mark.parametrize(("weights", "change"), [((1, 0, 0), 1), ((0, 1, 0), -1)])
def test_a_split_adds_a_run_and_a_merge_saves_one(weights, change):
    run = Operation(3, "M", family="F", max_batch=4)
    problem = DRFJSSP(Instance([Job(name, [run]) for name in "abcd"]))
    X = sample(problem, 1)
    problem.layers(X)[0, -1] = [1, 0, 1, 0]
    (x,) = mutate(BatchMutation(*weights, prob=1), problem, X, np.random.default_rng(0))
    assert len(problem.decode(x).runs()) == 2 + change


@pytest.mark.parametrize(
    "algorithm",
    [
        lambda preset: GA(10, **pymoo_operators(preset=preset)),
        lambda preset: PaperGA(10, **pymoo_operators(preset=preset, eliminate_duplicates=None)),
    ],
)
def test_the_memetic_preset_beats_the_papers(algorithm):
    problem = DRFJSSP(DAY, waits=True)
    paper, memetic = (
        minimize(problem, algorithm(preset), ("n_gen", 4), seed=1).F[0]
        for preset in ("paper", "memetic")
    )
    assert memetic < paper


@pytest.mark.parametrize("preset", ["paper", "memetic"])
def test_stock_nsga2_gives_checked_plans_of_a_lab(preset):
    objectives = ["total_flow_time", "total_changeover_time"]
    problem = DRFJSSP(generate_lab(6), objectives, waits=True)
    operators = pymoo_operators(preset=preset)
    result = minimize(problem, NSGA2(pop_size=8, **operators), ("n_gen", 3), seed=1)
    for x, f in zip(result.X, result.F, strict=True):
        assert [problem.decode(x).value(name) for name in objectives] == pytest.approx(f)


def test_an_unknown_preset_is_explained():
    with pytest.raises(InputError, match="Did you mean 'memetic'"):
        pymoo_operators(preset="mimetic")
