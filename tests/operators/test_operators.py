from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.population import Population
from pymoo.operators.crossover.pntx import TwoPointCrossover
from pymoo.optimize import minimize

from drfjssp_pymoo import (
    DRFJSSP,
    InputError,
    InputWarning,
    generate,
    get_problem,
    pymoo_operators,
    read,
    solve,
)
from drfjssp_pymoo.operators import (
    IIJWR,
    IJPR,
    MLAST,
    VNS,
    ChainedMutation,
    ChromosomeDuplicates,
    DoublePointCrossover,
    FeasibilityRepair,
    IntelligentMutation,
    MixedCrossover,
    MixedSampling,
    MultiPointCrossover,
    ShiftMutation,
    SinglePointCrossover,
    VNSCallback,
    VNSRepair,
    WaitMutation,
    WarmStart,
    WorkerMachineMutation,
)
from tests import naive
from tests.strategies import instances, random_chromosomes, seeds

SAMPLINGS = [IJPR(), IJPR(0, 1, 1), IIJWR(), MLAST(), MixedSampling(1, 1, 1)]
CROSSOVERS = [
    SinglePointCrossover(),
    DoublePointCrossover(),
    MultiPointCrossover(),
    MixedCrossover(),
]
MUTATIONS = [
    ShiftMutation(prob=1),
    IntelligentMutation(prob=1),
    WorkerMachineMutation(prob=1),
    WaitMutation(prob=1),
    ChainedMutation(prob=1),
]
DAY = DRFJSSP(generate(10, flexibility=0.6, seed=1), waits=True)


def cross(crossover, problem, X, rng):
    parents = np.arange(len(X)).reshape(-1, 2)
    return crossover(problem, Population.new(X=X), parents, random_state=rng).get("X")


def mutate(mutation, problem, X, rng):
    return mutation(problem, Population.new(X=X), random_state=rng).get("X")


@settings(max_examples=40)
@given(instances(), seeds, st.booleans())
def test_every_operator_returns_feasible_chromosomes(instance, seed, waits):
    problem, rng = DRFJSSP(instance, waits=waits), np.random.default_rng(seed)
    X = random_chromosomes(problem, seed)
    noise = rng.normal(0, 3, X.shape)
    results = [
        *(
            s(problem, 4, random_state=rng).get("X")
            for s in [*SAMPLINGS, WarmStart(problem.decode(X[0]))]
        ),
        *(cross(crossover, problem, X, rng) for crossover in CROSSOVERS),
        *(mutate(mutation, problem, X, rng) for mutation in MUTATIONS),
        VNSRepair(share=1)(problem, Population.new(X=X), random_state=rng).get("X"),
        FeasibilityRepair()(problem, Population.new(X=X + noise)).get("X"),
    ]
    for rows in results:
        assert rows.shape == X.shape
        assert all(len(problem.decode(x)) == instance.n_operations for x in rows)
    assert (FeasibilityRepair()(problem, Population.new(X=X)).get("X") == X).all()


@pytest.mark.parametrize("sampling", SAMPLINGS)
def test_samplings_give_distinct_rows(sampling):
    X = sampling(DAY, 100, random_state=np.random.default_rng(0)).get("X")
    assert len(np.unique(X, axis=0)) == 100


def test_ijpr_can_follow_one_rule_alone():
    x = IJPR(random=0, longest=0, most_operations=1)(DAY, 1)[0].X
    left = Counter({j: len(job.operations) for j, job in enumerate(DAY.instance.jobs)})
    for job in DAY.layers(x)[0]:
        assert left[job] == max(left.values())
        left[job] -= 1


@pytest.mark.parametrize("crossover", CROSSOVERS)
@given(seed=seeds)
def test_each_operation_of_a_child_has_the_resources_of_a_parent(crossover, seed):
    X = random_chromosomes(DAY, seed, 2)
    children = cross(crossover, DAY, X, np.random.default_rng(seed))
    first, second = map(naive.genes_by_operation, DAY.layers(X))
    for child in map(naive.genes_by_operation, DAY.layers(children)):
        assert all(genes in (first[op], second[op]) for op, genes in child.items())
    if isinstance(crossover, MultiPointCrossover):
        assert (DAY.layers(children)[:, 0] == DAY.layers(X)[:, 0]).all()
        assert (children != X).any()


@given(seeds)
def test_each_mutation_changes_only_what_it_names(seed):
    X = random_chromosomes(DAY, seed, 1)
    before = DAY.layers(X)[0]
    old = naive.genes_by_operation(before)

    def differences(mutation):
        after = DAY.layers(mutate(mutation, DAY, X, np.random.default_rng(seed)))[0]
        new = naive.genes_by_operation(after)
        return (after[0] != before[0]).sum(), [
            (old[op], new[op]) for op in old if old[op] != new[op]
        ]

    assert differences(ShiftMutation(prob=1)) in [(0, []), (2, [])]
    reordered, changed = differences(WorkerMachineMutation(prob=1))
    assert (reordered, len(changed) <= 2) == (0, True)
    _, ((was, now),) = differences(WaitMutation(prob=1))
    assert was[:2] == now[:2]
    loads = list(DAY.decode(X[0]).machine_loads().values())
    for was, now in differences(IntelligentMutation(prob=1))[1]:
        assert (loads[was[0]], loads[now[0]]) == (max(loads), min(loads))


@pytest.mark.parametrize(
    "choice",
    [
        *({"sampling": sampling} for sampling in SAMPLINGS),
        *({"crossover": crossover} for crossover in CROSSOVERS),
        *({"mutation": mutation} for mutation in MUTATIONS),
        {"repair": VNSRepair()},
        {"callback": VNSCallback()},
    ],
)
def test_each_operator_works_in_a_stock_ga(choice):
    def best(generations):
        algorithm = GA(pop_size=20, **pymoo_operators() | choice)
        return minimize(DAY, algorithm, ("n_gen", generations), seed=1)

    result = best(25)
    assert result.F[0] == pytest.approx(DAY.decode(result.X).value())
    assert result.F[0] < best(1).pop.get("F").mean()


@pytest.mark.parametrize("neighbourhood", ["exchange", "replace", "change", "intelligent", "wait"])
def test_each_neighbourhood_improves_some_rows_and_harms_none(neighbourhood):
    X = random_chromosomes(DAY, 0, 30)
    F = DAY.evaluate(X)
    better, values = VNS([neighbourhood], budget=10).improve(DAY, X, F, np.random.default_rng(0))
    assert (values == DAY.evaluate(better)).all()
    assert (values <= F).all()
    assert (values < F).any()


def test_the_vns_counts_its_decodes():
    algorithm = GA(pop_size=10, **pymoo_operators())
    result = minimize(DAY, algorithm, ("n_gen", 1), callback=VNSCallback(VNS(budget=7), share=0.5))
    assert result.algorithm.evaluator.n_eval == 10 + 5 * 7


def test_a_warm_start_begins_with_its_schedule():
    schedule = solve(DAY.instance, generations=3).schedule
    assert DAY.decode(WarmStart(schedule)(DAY, 3)[0].X) == schedule


def test_a_warm_start_that_needs_waits_says_so(cases):
    instance = read(cases / "wait_to_interleave.csv")
    result = solve(instance, method="cp-sat")
    with pytest.warns(InputWarning, match="waits=True"):
        WarmStart(result.schedule)(DRFJSSP(instance), 1)
    with pytest.raises(InputError, match=r"not a Result; give its \.schedule"):
        WarmStart(result)


def test_a_stock_crossover_works_with_the_algorithms_repair():
    operators = pymoo_operators(crossover=TwoPointCrossover())
    result = minimize(DAY, GA(20, repair=FeasibilityRepair(), **operators), ("n_gen", 4), seed=1)
    assert result.F[0] == pytest.approx(DAY.decode(result.X).value())
    with pytest.raises(InputError, match="FeasibilityRepair"):
        minimize(DAY, GA(20, **operators), ("n_gen", 4), seed=1)


def test_duplicates_are_dropped_by_value():
    X = random_chromosomes(DAY, 0, 3)
    kept = ChromosomeDuplicates().do(
        Population.new(X=X[[0, 1, 0, 2]]), Population.new(X=1.0 * X[[1]])
    )
    assert (kept.get("X") == X[[0, 2]]).all()


@pytest.mark.parametrize(
    ("layer", "gene", "message"),
    [
        (0, 0.5, "whole numbers"),
        (0, np.nan, "whole numbers"),
        (0, 99, "no job number 99"),
        (1, 99, "not eligible for job"),
        (2, -1, "not eligible"),
        (3, -1, "the wait of job"),
    ],
)
def test_a_bad_chromosome_is_explained(layer, gene, message):
    x = random_chromosomes(DAY, 0, 1)[0].astype(float)
    DAY.layers(x)[layer, 0] = gene
    with pytest.raises(InputError, match=message):
        DAY.evaluate(x)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: VNS(["exchnge"]), "Did you mean 'exchange'"),
        (lambda: ShiftMutation(prob=2), "prob must be a number from 0 to 1"),
        (lambda: MixedCrossover(0, 0, 0), "at least one of the weights"),
        (lambda: pymoo_operators(mutation=ShiftMutation), "must be a Mutation object"),
        (lambda: DRFJSSP(DAY.instance, ["makespan", "makespan"]), "only once"),
        (lambda: DAY.decode([1, 2]), "genes; got the shape"),
        (lambda: IJPR()(get_problem("zdt1"), 1), "IJPR needs a DRFJSSP"),
    ],
)
def test_bad_parameters_are_explained(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_get_problem_knows_ours_and_pymoos():
    assert get_problem("drfjssp", DAY.instance, waits=True).n_var == 4 * DAY.n_operations
    assert get_problem("zdt1", n_var=7).n_var == 7
