"""The disjunctive graph against plain recursion, and the tabu search against the checker."""

import random
from functools import cache

import numpy as np
import pytest
from hypothesis import given

from drfjssp_pymoo import DRFJSSP, Fixed, Instance, Job, Machine, Mode, Operation, solve
from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.search.graph_tabu.disjunctive_graph import NOBODY, may_lead, new_graph
from drfjssp_pymoo.search.graph_tabu.kernel import new_memory, search
from drfjssp_pymoo.search.graph_tabu.memetic import SUPPORTED
from tests.strategies import random_chromosomes, seeds


def unattended(seed, n_jobs=6, shortest=0):
    rng = random.Random(seed)

    def operation():
        machines = rng.sample("ABCD", rng.choice([1, 1, 2, 3]))
        return Operation(modes=[Mode(name, None, rng.randint(shortest, 9)) for name in machines])

    routes = [[operation() for _ in range(rng.randint(1, 5))] for _ in range(n_jobs)]
    return Instance([Job(n, ops, release=rng.choice([0, 0, 7])) for n, ops in enumerate(routes)])


def walk(seed, steps):
    """Yield the problem, the graph and the memory after each move."""
    problem = DRFJSSP(unattended(seed), waits=True)
    start = problem.place(random_chromosomes(problem, seed, 1)[0])
    graph, memory = new_graph(problem.shop, start, start_order(start)), new_memory(problem.shop)
    rng = new_rng(np.random.default_rng(seed))
    for _ in range(steps):
        search(problem.shop, graph, memory, 1, rng)
        yield problem, graph, memory


def naive_paths(shop, graph):
    """Ends, tails and descendants, from nothing but the machines' sequences."""
    jobs, nodes = shop.ops["job"].tolist(), graph.nodes
    arcs = [(op, op + 1) for op in range(len(jobs) - 1) if jobs[op] == jobs[op + 1]]
    for op in graph.first.tolist():
        while op != NOBODY and nodes[op].after != NOBODY:
            arcs.append((op, op := int(nodes[op].after)))

    @cache
    def end(op):
        waits_for = [end(a) for a, b in arcs if b == op]
        return max([shop.jobs[jobs[op]].ready, *waits_for]) + nodes[op].duration

    @cache
    def tail(op):
        return max([0, *(tail(b) for a, b in arcs if a == op)]) + nodes[op].duration

    @cache
    def descendants(op):
        return {op}.union(*(descendants(b) for a, b in arcs if a == op))

    return [[path(op) for op in range(len(jobs))] for path in (end, tail, descendants)]


@given(seeds)
def test_paths_equal_their_naive_twin_after_every_move(seed):
    for problem, graph, _ in walk(seed, 25):
        ends, tails, _ = naive_paths(problem.shop, graph)
        assert graph.nodes["end"].tolist() == [*ends, 0]
        assert graph.nodes["tail"].tolist() == [*tails, 0]


@given(seeds)
def test_no_path_is_overlooked(seed):
    *_, (problem, graph, _) = walk(seed, 10)
    for op, descendants in enumerate(naive_paths(problem.shop, graph)[2]):
        assert all(may_lead.py_func(graph.nodes, op, other) for other in descendants)


@given(seeds)
def test_the_best_schedule_is_feasible_and_the_best_seen(seed):
    seen = []
    for problem, _, memory in walk(seed, 60):
        seen.append(memory.status[0].makespan * problem.scale(0))
        assert problem.ticked.schedule(memory.best.tolist()).value("makespan") == min(seen)


@pytest.mark.parametrize("seed", range(5))
def test_tabu_search_alone_reaches_a_proven_optimum(seed):
    instance = unattended(seed, n_jobs=8, shortest=1)
    exact = solve(instance, method="cp-sat", objective="makespan", time_limit=60)
    assert exact.status == "optimal"
    assert solve(instance, objective="makespan", generations=10, seed=1).value == exact.value


@pytest.mark.parametrize(
    ("operation", "downtime", "expected"),
    [
        (Operation(1, ["A"]), [], True),
        (Operation(1, ["A"], ["Ana"]), [], False),
        (Operation(1, ["A"]), [(2, 3)], False),
        (Operation(1, ["A"], fixed=Fixed("A", None, 2)), [], False),
    ],
)
def test_only_plain_shops_are_graphs(operation, downtime, expected):
    instance = Instance([Job(1, [operation])], [Machine("A", downtime=downtime)])
    assert (instance.features <= SUPPORTED) == expected
