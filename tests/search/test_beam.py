"""The beam keeps its own accounts; the checker and the formulas audit them."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from drfjssp_pymoo import DRFJSSP, Instance, Job, Machine, Operation, generate
from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.search.beam.dual_estimate import dual_tables
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.kernel import START_ROW, advance, new_beam
from drfjssp_pymoo.search.beam.load_estimate import LoadEstimate
from tests.strategies import instances, random_chromosomes, seeds

TOTAL = "total_completion_time"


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
    schedule = problem.ticked.schedule(problem.encoding.rows(job_types.placed(path, start)))
    finished = sum(
        job.operations[-1].fixed.end for job in instance.jobs if job.operations[-1].fixed
    )
    assert cost * problem.scale(0) + finished == pytest.approx(schedule.value())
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
