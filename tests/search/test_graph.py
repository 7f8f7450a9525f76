"""The disjunctive graph against plain recursion, and its tabu search against the checker."""

import random
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from drfjssp_pymoo import Changeover, Fixed, Instance, Job, Machine, Mode, Operation, solve
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.search.graph.costs import job_costs
from drfjssp_pymoo.search.graph.disjunctive_graph import Solution, load, new_graph
from drfjssp_pymoo.search.graph.memetic import suits
from drfjssp_pymoo.search.graph.memory import TabuSettings, new_memory
from drfjssp_pymoo.search.graph.population import Member, Population
from drfjssp_pymoo.search.graph.tables import graph_tables
from drfjssp_pymoo.search.graph.tabu import search
from tests.strategies import seeds

objectives = st.sampled_from(["makespan", "max_lateness", "total_tardiness", "total_flow_time"])


def shop(seed, n_jobs=5):
    """No workers. Odd seeds have changeovers, and even ones operations without length."""
    rng, shortest = random.Random(seed), seed % 2

    def operation(position):
        rules = {"family": rng.choice("xyz"), "min_gap": rng.choice([0, 0, 3])}
        if position and rng.random() < 0.4:
            rules["after"] = rng.sample(range(1, position + 1), rng.randint(0, min(2, position)))
        if rng.random() < 0.1:
            return Operation(rng.randint(0, 9), [], **rules)
        machines = rng.sample("ABCD", rng.choice([1, 1, 2, 3]))
        return Operation(modes=[Mode(m, None, rng.randint(shortest, 9)) for m in machines], **rules)

    jobs = [
        Job(
            number,
            [operation(position) for position in range(rng.randint(1, 5))],
            release=rng.choice([0, 0, 7]),
            due=rng.choice([None, 8, 20]) if number else 10,
            weight=rng.choice([1, 2, 5]),
            after_jobs=[number - 1] if number and rng.random() < 0.15 else [],
        )
        for number in range(n_jobs)
    ]
    families = sorted({op.family for job in jobs for op in job.operations})
    pairs = [(a, b) for a in families for b in families if shortest and rng.random() < 0.6]
    changeovers = [Changeover(rng.randint(1, 6), from_=a, to=b) for a, b in pairs]
    machines = [Machine("A", set_up_for=families[0])] if shortest else []
    return Instance(jobs, machines, changeovers=changeovers)


def walk(seed, steps, objective="total_tardiness"):
    """Yield the instance in ticks, the graph and the memory after each move."""
    ticked = TickedInstance(shop(seed))
    tables = graph_tables(ticked)
    costs = job_costs(ticked, tables, objective)
    graph, rng = new_graph(tables, costs), new_rng(np.random.default_rng(seed))
    first_modes = tables.nodes["first_mode"][: len(tables.depth)].astype(np.int64)
    load(graph, np.argsort(tables.depth), first_modes)
    memory = new_memory(graph, costs, TabuSettings(tenure=3, reach=5, work_price=0.5))
    for _ in range(steps):
        search(graph, memory, 1, steps, rng)
        yield ticked, graph, memory


def naive_paths(ticked, graph):
    """Ends, and the longest path from each start to each job's completion, from the sequences."""
    size, nodes = len(ticked.operations), graph.nodes
    job_of = [number for number, job in enumerate(ticked.jobs) for _ in job.operations]
    earliest, arcs = [], []
    for op, operation in enumerate(ticked.operations):
        job, machine = ticked.jobs[job_of[op]], graph.modes[nodes[op].mode].number
        waits_for = ticked.predecessors[op] or [
            o for o in range(size) if job_of[o] in job.after_jobs
        ]
        arcs += [(other, op, operation.min_gap) for other in waits_for]
        earliest.append(job.release + operation.min_gap)
        if (before := int(nodes[op].before)) < size:
            families = ticked.operations[before].family, operation.family
            arcs.append((before, op, ticked.changeover(machine, *families)[0]))
        elif machine >= 0:
            first = ticked.changeover(machine, ticked.set_up_for[machine], operation.family)[0]
            earliest[op] = max(earliest[op], first)

    @cache
    def end(op):
        starts = [end(a) + gap for a, b, gap in arcs if b == op]
        return max([earliest[op], *starts]) + nodes[op].duration

    @cache
    def tail(op, job):
        onward = [gap + tail(b, job) for a, b, gap in arcs if a == op]
        return max([0 if job_of[op] == job else -np.inf, *onward]) + nodes[op].duration

    jobs = range(len(ticked.jobs))
    return [*map(end, range(size))], [[tail(op, job) for job in jobs] for op in range(size)]


@settings(max_examples=25)
@given(seeds)
def test_paths_equal_their_naive_twin_after_every_move(seed):
    for ticked, graph, _ in walk(seed, 20, "total_flow_time"):
        ends, tails = naive_paths(ticked, graph)
        own = graph.tails[: len(ends), : len(ticked.jobs)]
        assert graph.ends[: len(ends)].tolist() == ends
        assert np.where(own < 0, -np.inf, own).tolist() == tails


@settings(max_examples=40)
@given(seeds, objectives)
def test_the_best_schedule_is_valid_and_its_cost_follows_the_objective(seed, objective):
    offsets, costs = set(), [np.inf]
    for ticked, graph, memory in walk(seed, 40, objective):
        if (cost := memory.status[0].best) != costs[-1]:
            modes, starts = graph.modes[memory.best.modes], memory.best.starts.tolist()
            rows = [(m.number, -1, s, s + m.duration) for m, s in zip(modes, starts, strict=True)]
            offsets.add(ticked.schedule(rows).value(objective) - ticked.grid.time(cost))
            costs.append(cost)
    assert len(offsets) == 1
    assert costs == sorted(costs, reverse=True)


@pytest.mark.filterwarnings("ignore::drfjssp_pymoo.InputWarning")
@pytest.mark.parametrize("objective", ["makespan", "total_tardiness"])
@pytest.mark.parametrize("seed", range(4))
def test_auto_without_cp_sat_reaches_a_proven_optimum(seed, objective):
    instance = shop(seed, n_jobs=6)
    exact = solve(instance, method="cp-sat", objective=objective, time_limit=60)
    assert exact.status == "optimal"
    assert solve(instance, objective=objective, generations=20, seed=1).value == exact.value


def test_times_too_long_for_32_bits_get_64():
    jobs = [Job(n, [Operation(10**8 + n, ["A"])], due=1) for n in range(30)]
    ticked = TickedInstance(Instance(jobs, unit="s"))
    assert job_costs(ticked, graph_tables(ticked), "total_tardiness").tails.dtype == np.int64


def test_fractional_weights_keep_their_ratio():
    jobs = [Job(n, [Operation(1, ["A"])], weight=weight) for n, weight in enumerate([0.1, 0.4])]
    ticked = TickedInstance(Instance(jobs))
    weights = job_costs(ticked, graph_tables(ticked), "weighted_completion_time").weights
    assert weights[1] == 4 * weights[0] > 0


def test_a_member_replaces_worse_ones_near_it_and_yields_to_a_better_one():
    def member(cost, start):
        return Member(cost, Solution(np.zeros(1, int), np.array([start])))

    population = Population(size=3, duration=1)
    population.found(member(5, 0))
    population.found(member(7, 100))
    for new in (member(6, 10), member(6, 90), member(9, 50)):
        population.add(new, spacing=0.2)
    assert [(m.cost, m.solution.starts[0]) for m in population.members] == [
        (5, 0),
        (6, 90),
        (9, 50),
    ]


BASIC = Instance([Job(1, [Operation(1, ["A"], family="x"), Operation(0, ["A"], family="y")])])


@pytest.mark.parametrize(
    ("instance", "objective", "expected"),
    [
        (BASIC, "makespan", True),
        (BASIC, "tardy_jobs", False),
        (BASIC, "energy", False),
        (replace(BASIC, changeovers=[Changeover(1)]), "makespan", False),
        (replace(BASIC, machines=[Machine("A", downtime=[(2, 3)])]), "makespan", False),
        (replace(BASIC, machines=[Machine("A", capacity=2)]), "makespan", False),
        (Instance([Job(1, [Operation(1, ["A"], ["Ana"])])]), "makespan", False),
        (Instance([Job(1, [Operation(1, ["A"], fixed=Fixed("A", None, 2))])]), "makespan", False),
    ],
)
def test_the_graph_search_stands_aside_where_paths_do_not_tell_all(instance, objective, expected):
    assert suits(TickedInstance(instance), objective) == expected
