"""The searches' kernels keep their own accounts; the checker and the formulas audit them."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, OBJECTIVES, Instance, Job, Machine, Operation, generate
from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.search.annealing.kernel import anneal
from drfjssp_pymoo.search.annealing.landscapes import landscape
from drfjssp_pymoo.search.annealing.state import new_walk
from drfjssp_pymoo.search.beam.dual_estimate import dual_tables
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.kernel import START_ROW, advance, new_beam
from drfjssp_pymoo.search.beam.load_estimate import LoadEstimate
from tests.strategies import instances, random_chromosomes, seeds

TOTAL = "total_completion_time"


@given(instances(max_jobs=7), seeds, st.integers(0, len(OBJECTIVES) - 1))
def test_a_walk_stays_feasible_and_knows_its_cost(instance, seed, code):
    problem = DRFJSSP(instance, waits=True)
    start = problem.place(random_chromosomes(problem, seed, 1)[0])
    land, walk = landscape(problem.shop, list(OBJECTIVES)[code]), new_walk(problem.shop)
    function = land.function._replace(cost=np.eye(len(land.function.cost))[code])
    walk.placed[:], walk.order[:] = start, start_order(start)
    rng, name = new_rng(np.random.default_rng(seed)), list(OBJECTIVES)[code]
    seen = [problem.ticked.schedule(start.tolist()).value(name)]
    for _ in range(5):
        anneal(problem.shop, function, walk, 5 * land.hot, land.slack, 500, rng)
        seen.append(problem.ticked.schedule(walk.placed.tolist()).value(name))
        assert walk.status[0].cost * problem.scale(code) == pytest.approx(seen[-1], abs=1e-6)
    assert problem.ticked.schedule(walk.best.tolist()).value(name) <= min(seen) + 1e-6


def beam_run(problem, job_types, ranking, width, path=None, level=0):
    path = np.zeros(job_types.n_levels, START_ROW) if path is None else path.copy()
    beam, size = new_beam(problem.shop, len(job_types), len(path) - level, width), 0
    for first in range(level, len(path)):
        size = advance(problem.shop, ranking, beam, path, first, first + 1, size)
    return job_types.cost(path), path


@given(instances(max_jobs=7), seeds, st.sampled_from([0.0, 0.5, 1.0]), st.integers(0, 3))
def test_a_beam_gives_a_feasible_schedule_and_keeps_its_prefix(
    instance, seed, dual_share, later_starts
):
    problem = DRFJSSP(instance, waits=True)
    job_types = JobTypes(problem.shop, TOTAL)
    assume(job_types.n_levels)
    start = problem.place(random_chromosomes(problem, seed, 1)[0])
    steps = lagrangian_bounds(problem.ticked, TOTAL, int(start["end"].max()))
    prices = next(prices for _, prices in steps if prices)
    loads = LoadEstimate(problem.shop, job_types)
    ranking = loads.ranking(
        loads.start, dual_tables(problem.shop, job_types, prices), dual_share, later_starts
    )
    _, first = beam_run(problem, job_types, ranking, 1)
    level = seed % job_types.n_levels
    cost, path = beam_run(problem, job_types, ranking, 5, first, level)
    schedule = problem.ticked.schedule(job_types.placed(path, start).tolist())
    settled = sum(job.operations[-1].fixed.end for job in instance.jobs if job.operations[-1].fixed)
    assert cost * problem.scale(0) + settled == pytest.approx(schedule.value())
    assert path["start"][:level].tolist() == first["start"][:level].tolist()


def test_the_load_estimate_equals_a_server_simulated_job_by_job():
    problem = DRFJSSP(generate(12, flexibility=0.6, seed=2))
    job_types = JobTypes(problem.shop, TOTAL)
    loads = LoadEstimate(problem.shop, job_types)
    ranking = loads.ranking(loads.start, None, 0.0, 1)
    _, path = beam_run(problem, job_types, ranking, 3)
    rows, counts = ranking.positions, ranking.positions["jobs"].copy()
    for level, run in enumerate(path):
        counts[run.position] -= 1
        counts[run.position + 1 : run.position + 2] += 1 - rows[run.position].is_last
        runs = [(r, rows[r.position], max(0, r.end - run.start)) for r in path[: level + 1]]
        cost = sum(r.end if row.is_last else ranking.own_time * left for r, row, left in runs)
        time = run.start + sum(r.load_rate * left for r, _, left in runs)
        for row in sorted(rows[np.repeat(np.arange(len(rows)), counts)], key=lambda row: row.load):
            time += row.load
            cost += time + ranking.own_time * row.tail
        assert run.score == pytest.approx(cost)


def test_a_beam_does_not_wait_for_a_machine_that_is_down():
    jobs = [Job(number, [Operation(1, ["down", "up"])]) for number in range(3)]
    problem = DRFJSSP(Instance(jobs, [Machine("down", downtime=[(0, 50)])]))
    job_types = JobTypes(problem.shop, TOTAL)
    loads = LoadEstimate(problem.shop, job_types)
    cost, _ = beam_run(problem, job_types, loads.ranking(loads.start, None, 0.0, 0), 1)
    assert cost == 1 + 2 + 3
