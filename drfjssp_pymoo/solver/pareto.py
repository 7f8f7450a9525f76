"""Searches for a Pareto front."""

import copy
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from pymoo.util.nds.non_dominated_sorting import find_non_dominated

from drfjssp_pymoo.algorithms.auto_search import AutoSearch
from drfjssp_pymoo.algorithms.multi_objective import FRONT_ALGORITHMS
from drfjssp_pymoo.kernels.objectives import WORKER_IMBALANCE
from drfjssp_pymoo.kernels.tables import Ints, Records
from drfjssp_pymoo.operators.sampling import IJPR, MLAST, MixedSampling, WarmStart
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, code_of
from drfjssp_pymoo.search.annealing.landscapes import compromise
from drfjssp_pymoo.solver.methods import Search, drive, refuse_warm_start, warm_or
from drfjssp_pymoo.solver.run import Run
from drfjssp_pymoo.solver.walks import walk_together

# Shares of the time. NSGA-II gets the rest.
_ENDS, _BETWEEN = 0.75, 0.2
_COMPROMISES = 12
_POP_SIZE = 100


def search_for(method: Any) -> Search:
    """Return the search for a method's name or a pymoo Algorithm."""
    if not isinstance(method, str):
        return partial(_given_algorithm, method)
    return _from_the_ends if method == "auto" else partial(_stock, method)


def _keep(problem: DRFJSSP, run: Run, X: Ints) -> Ints:
    """Make those rows the run's front that no other dominates, one per point, and return them."""
    F, firsts = np.unique(problem.evaluated(X).F, axis=0, return_index=True)
    front: Ints = X[firsts[find_non_dominated(F)]]
    run.best = lambda: [problem.decode(x) for x in front]
    run.reserve_for(len(front) * problem.n_operations)
    return front


def _evolve(algorithm: Any, problem: DRFJSSP, run: Run) -> None:
    drive(algorithm, problem, run, lambda: _keep(problem, run, algorithm.pop.get("X")))


def _given_algorithm(algorithm: Any, problem: DRFJSSP, run: Run) -> None:
    refuse_warm_start(type(algorithm).__name__, run)
    _evolve(copy.deepcopy(algorithm), problem, run)


def _stock(name: str, problem: DRFJSSP, run: Run) -> None:
    random_state = np.random.default_rng(run.seed)
    _keep(problem, run, warm_or(IJPR(), run)(problem, 1, random_state=random_state).get("X"))
    sampling = warm_or(MixedSampling(), run)
    _evolve(FRONT_ALGORITHMS[name](problem.n_obj, sampling=sampling), problem, run)


def _from_the_ends(problem: DRFJSSP, run: Run) -> None:
    """Optimise each objective alone, anneal towards compromises, then let NSGA-II fill gaps."""
    random_state = np.random.default_rng(run.seed)
    first = warm_or(MLAST(), run)(problem, 1, random_state=random_state)
    front = _keep(problem, run, first.get("X"))
    codes = [code_of(objective) for objective in problem.objectives]
    # Loads depend on the choice of resources alone, and settle much sooner than an order does.
    efforts = np.array([1 if code >= WORKER_IMBALANCE else 8 for code in codes])
    for index in np.argsort(-efforts, kind="stable"):
        share = _ENDS * efforts[index] / efforts.sum()
        front = _one_end(problem, run, index, share, front)
    if min(codes) >= 0:
        for _ in range(_COMPROMISES):
            found = _compromises(problem, run, front, random_state)
            front = _keep(problem, run, np.array([*front, *map(problem.chromosome, found)]))
    if not run.is_over:
        sampling = _Chromosomes(front)
        pop_size = max(_POP_SIZE, len(front))
        _evolve(FRONT_ALGORITHMS["nsga2"](problem.n_obj, pop_size, sampling=sampling), problem, run)


def _one_end(problem: DRFJSSP, run: Run, index: int, share: float, front: Ints) -> Ints:
    if run.is_over:
        return front
    single = problem.with_objectives([problem.objectives[index]])
    start = front[problem.evaluate(front)[:, index].argmin()]
    search = AutoSearch(warm_start=problem.decode(start))

    def keep() -> Ints:
        return _keep(problem, run, np.vstack([front, search.best_x]))

    drive(search, single, run.part(share), keep)
    return keep() if len(search.best_x) else front


def _compromises(
    problem: DRFJSSP, run: Run, front: Ints, random_state: np.random.Generator
) -> Sequence[Records]:
    """Anneal weighted sums of the objectives, each from the point that is best by its weights."""
    F, codes = problem.evaluate(front), [code_of(objective) for objective in problem.objectives]
    spans = np.maximum(np.ptp(F, axis=0), 0.01 * abs(F).max(axis=0)) + 1e-9
    scales = np.array([problem.scale(code) for code in codes])
    walks = []
    for shares in random_state.dirichlet(np.ones(len(codes)), 2):
        land = compromise(problem.shop, [*map(str, problem.objectives)], shares / spans * scales)
        walks.append((land, problem.place(front[(F @ (shares / spans)).argmin()])))
    return walk_together(problem, run.part(_BETWEEN / _COMPROMISES), walks, random_state)


class _Chromosomes(WarmStart):
    """A warm start from chromosomes, which spares decoding and checking them all."""

    def __init__(self, X: Ints) -> None:
        super().__init__(())
        self.X = X

    def given(self, problem: DRFJSSP) -> Ints:
        return self.X
