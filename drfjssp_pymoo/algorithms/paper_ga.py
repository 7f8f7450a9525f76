"""The genetic algorithm of Marta et al. (2026), section 4."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.initialization import Initialization
from pymoo.core.repair import Repair
from pymoo.core.termination import Termination
from pymoo.core.variable import get

from drfjssp_pymoo.algorithms.base import ArrayAlgorithm
from drfjssp_pymoo.errors import number, whole_number
from drfjssp_pymoo.kernels import moves
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.presets import pymoo_operators
from drfjssp_pymoo.operators.support import expect, neighbours, probability
from drfjssp_pymoo.operators.vns import VNS
from drfjssp_pymoo.problems.evaluated import Evaluated

_DEFAULT_VNS = VNS()


class _PaperTermination(Termination):
    def _update(self, algorithm: "PaperGA") -> float:
        return max(
            algorithm.stalled / algorithm.patience, algorithm.seconds / algorithm.max_seconds
        )


class PaperGA(ArrayAlgorithm):
    """The paper's GA. The defaults are its Table 3, where that gives a value.

    Under constraints, every comparison is by violation first.

    Args:
        sampling, crossover, mutation: Any pymoo operators; by default the paper's mixes.
        repair: A pymoo Repair for every new chromosome.
        vns: Run on the best `vns_share` of each generation; None switches it off.
        offspring_share: The rest of a generation are the elite and winners of tournaments.
        elite_start: The first generation with an elite; by default `pop_size / 8`.
        patience, max_seconds: Unless `minimize` gets a termination, stop after this many
            generations without gain, or after this long.
        stagnation_after: After this share of `patience` without gain, the `stagnation_` values
            apply and everyone tries the intelligent mutation, until there is a gain.
    """

    def __init__(
        self,
        pop_size: int = 500,
        *,
        sampling: Any = None,
        crossover: Any = None,
        mutation: Any = None,
        repair: Any = None,
        vns: VNS | None = _DEFAULT_VNS,
        vns_share: float = 0.2,
        offspring_share: float = 0.7,
        elite_share: float = 0.05,
        elite_start: int | None = None,
        tournament_size: int = 5,
        patience: int = 250,
        max_seconds: float = 3 * 3600,
        stagnation_after: float = 0.25,
        stagnation_offspring_share: float = 0.8,
        stagnation_mutation_prob: float = 0.5,
        stagnation_vns_share: float = 0.3,
        **pymoo_keywords: Any,
    ) -> None:
        super().__init__(**{"termination": _PaperTermination(), **pymoo_keywords})
        self.pop_size = whole_number("pop_size", pop_size, 2)
        operators = pymoo_operators(sampling=sampling, crossover=crossover, mutation=mutation)
        self.sampling = operators["sampling"]
        self.crossover, self.mutation = operators["crossover"], operators["mutation"]
        self.repair = None if repair is None else expect("repair", repair, Repair)
        self.vns = None if vns is None else expect("vns", vns, VNS)
        self.vns_share = probability("vns_share", vns_share)
        self.offspring_share = probability("offspring_share", offspring_share)
        self.elite_share = probability("elite_share", elite_share)
        first_elite = pop_size // 8 if elite_start is None else elite_start
        self.elite_start = whole_number("elite_start", first_elite)
        self.tournament_size = whole_number("tournament_size", tournament_size, 1)
        self.patience = whole_number("patience", patience, 1)
        self.max_seconds = number("max_seconds", max_seconds, 1e-3)
        self.stagnation_after = probability("stagnation_after", stagnation_after)
        self.stagnation_offspring_share = probability(
            "stagnation_offspring_share", stagnation_offspring_share
        )
        self.stagnation_mutation_prob = probability(
            "stagnation_mutation_prob", stagnation_mutation_prob
        )
        self.stagnation_vns_share = probability("stagnation_vns_share", stagnation_vns_share)
        self.stalled = 0
        self._record = (math.inf, math.inf)  # the least violation, and the least value with it

    @property
    def is_stagnant(self) -> bool:
        return self.stalled > self.stagnation_after * self.patience

    def propose(self) -> Ints:
        if not self.is_initialized:
            first = Initialization(self.sampling, repair=self.repair)
            population = first.do(self.problem, self.pop_size, **self._context())
            return np.asarray(population.get("X"))
        share = self.stagnation_offspring_share if self.is_stagnant else self.offspring_share
        X = self._mutate(self._cross(max(1, round(share * self.pop_size))))
        return self._repaired(self.repair, X)

    def receive(self, offspring: Evaluated) -> None:
        if self.is_initialized:
            survivors = self._survivors(self.pop_size - len(offspring))
            offspring = Evaluated.joined([offspring, self.members[survivors]])
        self.members = replace(offspring, X=offspring.X.astype(np.int64, copy=False))
        if self.is_initialized:
            self._search_locally()
        best = self.members.best()
        reached = (float(best.violation[0]), float(best.F[0, 0]))
        self.stalled = 0 if reached < self._record else self.stalled + 1
        self._record = min(reached, self._record)

    def _context(self) -> dict[str, Any]:
        return {"algorithm": self, "random_state": self.random_state}

    def _tournament_winners(self, count: int) -> Ints:
        fitness = self.members.fitness()
        entrants = self.random_state.integers(len(fitness), size=(count, self.tournament_size))
        winners: Ints = entrants[np.arange(count), fitness[entrants].argmin(axis=1)]
        return winners

    def _best(self, share: float) -> Ints:
        ranking = np.argsort(self.members.fitness(), kind="stable")
        return ranking[: math.ceil(share * len(ranking))]

    def _survivors(self, count: int) -> Ints:
        elite = self._best(self.elite_share if self.n_gen >= self.elite_start else 0)[:count]
        return np.concatenate([elite, self._tournament_winners(count - len(elite))])

    def _cross(self, count: int) -> Ints:
        crossover, X = self.crossover, self.members.X
        matings = math.ceil(count / crossover.n_offsprings)
        parents = self._tournament_winners(crossover.n_parents * matings).reshape(-1, matings)
        children = crossover._do(self.problem, X[parents], **self._context())
        skipped = self.random_state.random(matings) >= get(crossover.prob, size=matings)
        for child in range(crossover.n_offsprings):
            children[child, skipped] = X[parents[child % len(parents), skipped]]
        return self._repaired(crossover.repair, children.reshape(-1, self.problem.n_var)[:count])

    def _mutate(self, X: Ints) -> Ints:
        prob = get(self.mutation.prob, size=len(X))
        prob = self.stagnation_mutation_prob if self.is_stagnant else prob
        chosen = np.flatnonzero(self.random_state.random(len(X)) < prob)
        if len(chosen):
            mutants = self.mutation._do(self.problem, X[chosen], **self._context())
            X = X.astype(np.result_type(X, mutants), copy=False)
            X[chosen] = mutants
        return self._repaired(self.mutation.repair, X)

    def _repaired(self, repair: Any, X: Ints) -> Ints:
        return X if repair is None else repair._do(self.problem, X, **self._context())

    def _search_locally(self) -> None:
        problem, members = self.problem, self.members
        if self.vns is not None:
            best = self._best(self.stagnation_vns_share if self.is_stagnant else self.vns_share)
            members[best] = self.vns.search(problem, members[best], self.random_state, self)
            self.evaluator.n_eval += len(best) * self.vns.budget
        if self.is_stagnant:
            mutants = neighbours(problem, members, moves.INTELLIGENT, self.random_state, self)
            better = mutants.dominates(members)
            members[better] = mutants[better]
            self.evaluator.n_eval += len(members)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if not isinstance(state["_record"], tuple):  # release 1.0 knew no violation
            state["_record"] = (0.0, state["_record"])
        super().__setstate__(state)
