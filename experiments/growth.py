"""How the search's costs grow with the lab: a move, memory, and keeping a time limit.

python -m experiments.growth
"""

import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor
from statistics import fmean

import numpy as np
import psutil

from drfjssp_pymoo import DRFJSSP, generate_lab, solve
from drfjssp_pymoo.operators import MLAST
from drfjssp_pymoo.search.annealing_setup import annealing_setup
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from experiments.reporting import Table, publish

_OBJECTIVE = "total_flow_time"
_SEEDS = (101, 102, 103)
_USUAL, _TENFOLD, _HUGE = 60, 600, 4800
_SWEEPS, _TURNS, _WORK = 600, 7, 200_000


def _warm_walk(jobs: int, seed: int) -> tuple[Walk, float]:
    """Return a walk that has booked each operation equally often, and its first temperature."""
    problem = DRFJSSP(generate_lab(jobs, seed=seed), _OBJECTIVE, waits=True)
    walk, setup = Walk(problem.encoding.tables), annealing_setup(problem.shop, _OBJECTIVE)
    start = problem.place(MLAST()(problem, 1).get("X")[0])
    walk.begin(setup.function, start, np.random.default_rng(seed))
    for _ in walk.cool(setup, 10 * len(start), lambda steps: 10 * steps / _SWEEPS, is_brief=False):
        pass
    return walk, setup.hot


def _microseconds_a_move(walk: Walk, temperature: float) -> float:
    began, moves = time.process_time(), walk.n_moves
    walk.advance(temperature, _WORK)
    return 1e6 * (time.process_time() - began) / (walk.n_moves - moves)


def moves() -> Table:
    """The two sizes take turns, and each counts with its median."""
    rows = Table()
    for seed in _SEEDS:
        walks = [_warm_walk(jobs, seed) for jobs in (_USUAL, _TENFOLD)]
        turns = [[_microseconds_a_move(*each) for each in walks] for _ in range(_TURNS)]
        (usual, tenfold), sizes = np.median(turns, axis=0), [len(w.current()) for w, _ in walks]
        rows.append(
            {
                "operations": " and ".join(map(str, sizes)),
                "µs a move": f"{usual:.1f} and {tenfold:.1f}",
                "ratio": f"{tenfold / usual:.2f}",
            }
        )
    return rows


def _solved(jobs: int, limit: float, seed: int) -> tuple[int, float, float, float]:
    """Return the operations, the seconds to the first plan and in all, and the memory added."""
    solve(generate_lab(5), objective=_OBJECTIVE, time_limit=1)
    process, sizes = psutil.Process(), list[int]()

    def sample(*_: object) -> None:
        sizes.append(process.memory_info().rss)

    sample()
    instance, began = generate_lab(jobs, seed=1), time.perf_counter()
    result = solve(instance, objective=_OBJECTIVE, time_limit=limit, seed=seed, progress=sample)
    seconds, first = time.perf_counter() - began, result.convergence[0][0]
    return instance.n_operations, first, seconds, (max(sizes) - sizes[0]) / 1e6


def limits() -> Table:
    """Each run has a process of its own. A cell has the mean and the worst case."""
    rows, context = Table(), multiprocessing.get_context("spawn")
    for jobs, limit in ((_USUAL, 2), (_TENFOLD, 5), (_HUGE, 5), (_HUGE, 15)):
        with ProcessPoolExecutor(1, context, max_tasks_per_child=1) as pool:
            runs = [pool.submit(_solved, jobs, limit, seed).result() for seed in _SEEDS]
        sizes, *figures = zip(*runs, strict=True)
        titles = "first plan, s", "in all, s", "memory added, MB"
        cells = (f"{fmean(own):.1f} ({max(own):.1f})" for own in figures)
        rows.append(
            {"operations": sizes[0], "limit, s": limit, **dict(zip(titles, cells, strict=True))}
        )
    return rows


if __name__ == "__main__":
    publish("moves", moves())
    publish("limits", limits())
