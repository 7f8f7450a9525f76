"""Variable neighbourhood search (the paper's section 4.7), and two ways to plug it into pymoo."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.callback import Callback
from pymoo.core.population import Population
from pymoo.core.repair import Repair
from pymoo.util.optimum import filter_optimum

from drfjssp_pymoo.errors import InputError, one_of, whole_number
from drfjssp_pymoo.kernels import moves
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.operators.duplicates import ChromosomeDuplicates
from drfjssp_pymoo.operators.repair import repeatable
from drfjssp_pymoo.operators.support import Random, expect, neighbours, probability
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp
from drfjssp_pymoo.problems.evaluated import Evaluated

_NEIGHBOURHOODS = {
    "exchange": moves.EXCHANGE,
    "replace": moves.REPLACE,
    "change": moves.CHANGE,
    "intelligent": moves.INTELLIGENT,
    "wait": moves.DELAY,
}


class VNS:
    """Try a random neighbour; after a gain go back to the first neighbourhood, else to the next.

    A neighbour replaces the chromosome if it violates the constraints less, or as much and is no
    worse in any objective.

    Args:
        neighbourhoods: From "exchange" (two columns), "replace" (move a column later), "change"
            (new resources), "intelligent" (unload the busiest machine) and "wait". The last is
            skipped on a problem without the wait layer, unless it is the only one.
        budget: Neighbours tried per chromosome and call.
    """

    def __init__(
        self, neighbourhoods: Sequence[str] = (*_NEIGHBOURHOODS,), budget: int = 4
    ) -> None:
        names = [neighbourhoods] if isinstance(neighbourhoods, str) else neighbourhoods
        self.neighbourhoods = tuple(one_of("neighbourhood", n, _NEIGHBOURHOODS) for n in names)
        if not self.neighbourhoods:
            raise InputError(f"give at least one neighbourhood: {', '.join(_NEIGHBOURHOODS)}")
        self.budget = whole_number("budget", budget, 1)

    def improve(
        self, problem: DRFJSSP, X: Ints, F: Floats, random_state: Random
    ) -> tuple[Ints, Floats]:
        """Return improved copies of chromosomes and their values; see `search`."""
        rows = problem.evaluated(X) if problem.n_constr else Evaluated.unconstrained(X, F)
        improved = self.search(problem, rows, random_state)
        return improved.X, improved.F

    def search(
        self, problem: DRFJSSP, rows: Evaluated, random_state: Random, algorithm: Any = None
    ) -> Evaluated:
        """Return improved copies of evaluated rows, after `budget` tries for each."""
        names = [n for n in self.neighbourhoods if problem.waits or n != "wait"] or ["wait"]
        cycle = np.array([_NEIGHBOURHOODS[name] for name in names])
        rows = replace(rows, X=problem.checked(rows.X).reshape(rows.X.shape)).copy()
        stage = np.zeros(len(rows), np.int64)
        for _ in range(self.budget if len(rows) else 0):
            moved = neighbours(problem, rows, cycle[stage], random_state, algorithm)
            accepted = moved.is_no_worse(rows)
            stage = np.where(moved.dominates(rows), 0, (stage + 1) % len(cycle))
            rows[accepted] = moved[accepted]
        return rows


class VNSRepair(Repair):
    """Run the VNS on a random `share` of new chromosomes, before pymoo evaluates them."""

    def __init__(self, vns: VNS | None = None, share: float = 0.2) -> None:
        super().__init__()
        self.vns: VNS = expect("vns", vns or VNS(), VNS)
        self.share = probability("share", share)

    def _do(
        self,
        problem: Any,
        X: Ints,
        random_state: Random | None = None,
        algorithm: Any = None,
        **kwargs: Any,
    ) -> Ints:
        problem = as_drfjssp(problem, self)
        genes = problem.checked(X).copy()
        X, random_state = genes.reshape(X.shape), repeatable(random_state, genes)
        chosen = np.flatnonzero(random_state.random(len(X)) < self.share)
        if len(chosen):
            rows = problem.evaluated(X[chosen], algorithm)
            X[chosen] = self.vns.search(problem, rows, random_state, algorithm).X
            if algorithm is not None:
                algorithm.evaluator.n_eval += len(chosen) * (1 + self.vns.budget)
        return np.asarray(X)


class VNSCallback(Callback):
    """Run the VNS after each generation on a `share` of the population.

    With one objective these are the best; with several, a random choice.
    """

    def __init__(self, vns: VNS | None = None, share: float = 0.2) -> None:
        super().__init__()
        self.vns: VNS = expect("vns", vns or VNS(), VNS)
        self.share = probability("share", share)

    def notify(self, algorithm: Any) -> None:
        problem, pop = as_drfjssp(algorithm.problem, self), algorithm.pop
        rows, random_state = Evaluated.of(pop), algorithm.random_state
        is_single = problem.n_obj == 1
        ranking = np.argsort(rows.fitness()) if is_single else random_state.permutation(len(rows))
        chosen = ranking[: math.ceil(self.share * len(rows))]
        rows = self.vns.search(problem, rows[chosen], random_state, algorithm)
        for slot, *values in zip(chosen, rows.X, rows.F, rows.G, rows.H, strict=True):
            improved = pop[slot].copy()  # MOEA/D keeps one individual in several slots
            improved.X, improved.F, improved.G, improved.H = values
            improved.CV = None  # pymoo computes it anew
            pop[slot] = improved
        algorithm.evaluator.n_eval += len(chosen) * self.vns.budget
        algorithm.pop = pop
        # With one objective, the optimum may be an individual that the population has lost.
        candidates = Population.merge(algorithm.opt, pop) if is_single else pop
        algorithm.opt = ChromosomeDuplicates().do(filter_optimum(candidates, least_infeasible=True))
