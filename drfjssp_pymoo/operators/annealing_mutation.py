"""A mutation that anneals each offspring briefly, which makes an algorithm memetic."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.variable import get

from drfjssp_pymoo.errors import number
from drfjssp_pymoo.kernels.jit import working_clock
from drfjssp_pymoo.kernels.tables import Floats, Ints
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.operators.repair import checked_offspring
from drfjssp_pymoo.operators.support import Random, probability, varied
from drfjssp_pymoo.operators.vns import VNS
from drfjssp_pymoo.problems.clock import is_out_of_time, time_limit
from drfjssp_pymoo.problems.criteria import limits_of
from drfjssp_pymoo.problems.drfjssp import DRFJSSP, as_drfjssp
from drfjssp_pymoo.search.fronts.direction import Direction, log_uniform, spans
from drfjssp_pymoo.search.fronts.search import DirectedSearch


@dataclass(frozen=True)
class MutationParameters:
    """How offspring differ in their walks."""

    heat: tuple[float, float] = (0.02, 0.8)  # mostly cool, since the parents are good
    # An offspring's weight on an objective is 1 / (this + its scaled distance from the best).
    nearness: float = 0.1
    concentration: float = 1.5  # of the Dirichlet noise on those weights; higher is more even
    generation_share: float = 0.05  # of a time limit; after it, a generation begins no more walks
    ceiling_penalty: float = 10  # a limit outweighs the objectives
    min_weight: float = 0.02  # of an objective that only a constraint limits, beside the others


PARAMETERS = MutationParameters()


class AnnealingMutation(Mutation):
    """Anneal each offspring briefly, with the kernels of the default search, on all threads.

    With several objectives each offspring has a direction of its own: a weighted sum that favours
    what it is already good at, so the front spreads. Limits on built-in objectives are honoured
    on the way. Kernels cannot see a user's function or subclass. There the walk only proposes:
    its result is dropped if the problem's own values are worse, and a VNS on those follows.

    Under a time limit, a generation gets about a twentieth of it. If that is too little for all
    offspring, the most promising are annealed.

    Args:
        sweeps: The length of a walk. In one sweep, a few moves are tried at each operation.
        prob: The share of offspring that are annealed.
    """

    def __init__(self, sweeps: float = 2, *, prob: float = 1.0) -> None:
        super().__init__(prob=probability("prob", prob))
        self.sweeps = number("sweeps", sweeps, 0.01, 1e6)

    def do(
        self,
        problem: Any,
        pop: Any,
        inplace: bool = True,
        *,
        random_state: Random | None = None,
        **kwargs: Any,
    ) -> Any:
        """As pymoo's, which would anneal all offspring first and apply `prob` afterwards."""
        random_state = random_state or np.random.default_rng(kwargs.get("seed"))
        pop = pop if inplace else copy.deepcopy(pop)
        chosen = pop[random_state.random(len(pop)) < get(self.prob, size=len(pop))]
        if len(chosen):
            chosen.set("X", self._do(problem, chosen.get("X"), random_state=random_state, **kwargs))
        return pop

    def _do(
        self, problem: Any, X: Ints, *, random_state: Random, algorithm: Any = None, **kwargs: Any
    ) -> Ints:
        problem = as_drfjssp(problem, self)
        X = checked_offspring(problem, X, algorithm, random_state).reshape(X.shape)
        peers = _population_of(algorithm, X)
        annealed = self._annealed(problem, X, peers, random_state, algorithm)
        if not (problem.is_built_in or problem.ceiling):
            annealed = _judged(problem, X, annealed, random_state, algorithm)
        return _unlike(problem, annealed, peers, random_state)

    def _annealed(
        self, problem: DRFJSSP, X: Ints, peers: Ints, random_state: Random, algorithm: Any
    ) -> Ints:
        names = [each for each in problem.objectives if isinstance(each, str)]
        limits = {o: limit for o, limit in limits_of(problem.constraints) if isinstance(o, str)}
        if not names:
            return X
        known = list(dict.fromkeys([*names, *limits]))
        values, violation = problem.encoding.evaluate(problem.layers(np.vstack([X, peers])), known)
        ranges = spans(values[violation == violation.min()])
        distances = ((values - values.min(axis=0)) / ranges)[: len(X), : len(names)]
        search, annealed = DirectedSearch(problem.encoding, known), X.copy()
        seconds = self.sweeps * search.seconds_per_sweep
        turns = _by_promise(distances, violation[: len(X)], random_state)
        # Each walk has a stream of its own, so the threads change nothing.
        walks = zip(turns, random_state.spawn(len(X)), strict=True)
        is_over = partial(is_out_of_time, algorithm)
        ends = working_clock() + PARAMETERS.generation_share * (time_limit(algorithm) or math.inf)

        def anneal() -> None:
            for row, stream in walks:
                if is_over() or working_clock() > ends:
                    return
                direction = _direction(known, distances[row], ranges, limits, stream)
                heat = log_uniform(PARAMETERS.heat, stream)
                annealed[row] = search.improve(X[row], direction, seconds, heat, stream, is_over)[0]

        run_together([anneal] * min(problem.threads, len(X)))
        return annealed


def _by_promise(distances: Floats, violation: Floats, random_state: Random) -> list[int]:
    """The rows in the order of annealing: the best in each objective, then mostly good ones."""
    ends = [np.lexsort((column, violation))[0] for column in distances.T]
    others = np.lexsort((distances.sum(axis=1) * random_state.random(len(violation)), violation))
    return list(dict.fromkeys([*ends, *others]))


def _direction(
    names: Sequence[str],
    distances: Floats,
    ranges: Floats,
    limits: Mapping[str, float],
    random_state: Random,
) -> Direction:
    """Draw weights that are larger where an offspring's distance from the best is small.

    `names` has the objectives first, and then what only a constraint limits.
    """
    p = PARAMETERS
    noise = random_state.dirichlet(np.full(len(distances), p.concentration))
    shares = noise / (p.nearness + distances)
    shares /= shares.sum()
    main_objective = names[random_state.choice(len(shares), p=shares)]
    shares = np.r_[shares, [p.min_weight] * (len(names) - len(shares))]
    weights = dict(zip(names, shares / ranges, strict=True))
    return Direction(weights, main_objective, limits, p.ceiling_penalty / shares.min())


def _population_of(algorithm: Any, X: Ints) -> Ints:
    """The chromosomes of the algorithm's population; no rows if there is none to ask."""
    population = getattr(algorithm, "pop", None)
    return X[:0] if population is None or not len(population) else population.get("X").astype(int)


def _judged(
    problem: DRFJSSP, X: Ints, annealed: Ints, random_state: Random, algorithm: Any
) -> Ints:
    """Keep the walks that the problem's own values do not reject, and go on by those values."""
    rows, proposed = (problem.evaluated(each.copy(), algorithm) for each in (X, annealed))
    accepted, vns = ~rows.dominates(proposed), VNS()
    rows[accepted] = proposed[accepted]
    if algorithm is not None:
        algorithm.evaluator.n_eval += len(X) * (2 + vns.budget)
    return vns.search(problem, rows, random_state, algorithm).X


def _unlike(problem: DRFJSSP, X: Ints, peers: Ints, random_state: Random) -> Ints:
    """Vary the rows that repeat another. pymoo would drop them, and anneal again in their place."""
    first_with = dict.fromkeys((x.tobytes() for x in peers), -1)
    repeats = [i for i, x in enumerate(X) if first_with.setdefault(x.tobytes(), i) != i]
    genes = problem.layers(X)
    genes[repeats] = varied(problem, genes[repeats], random_state)
    return X
