"""The methods for a Pareto front. Each feeds one archive, which is the result."""

import copy
import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from drfjssp_pymoo.algorithms.auto_search import GENERATION_SECONDS, AutoSearch
from drfjssp_pymoo.algorithms.multi_objective import FRONT_ALGORITHMS
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.operators.portfolio_sampling import PortfolioSampling
from drfjssp_pymoo.operators.sampling import IJPR, MLAST, WarmStart
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.problems.evaluated import Evaluated
from drfjssp_pymoo.search.fronts.archive import Archive
from drfjssp_pymoo.search.fronts.direction import efforts
from drfjssp_pymoo.search.fronts.gaps import GapSearch
from drfjssp_pymoo.search.fronts.proofs import GapProver
from drfjssp_pymoo.search.fronts.region import Region
from drfjssp_pymoo.solver.attempt import Attempt
from drfjssp_pymoo.solver.methods import Search, drive, offer_best, refuse_warm_start, warm_or


@dataclass(frozen=True)
class FrontParameters:
    """The default front's shares of the limits. What the ends leave goes to the gaps."""

    ends: float = 0.7
    ends_if_small: float = 0.25  # the ends are soon found, and the points between them are many
    small: int = 80  # operations
    before_proofs: float = 0.1  # of the gaps' time; walks find most points sooner than CP-SAT
    proofs: float = 0.75  # of the rest, but at most one thread
    pop_size: int = 40  # of NSGA-II, which fills in where an objective is a user's function


PARAMETERS = FrontParameters()


def search_for(method: Any) -> Search:
    """Return the search for a method's name or a pymoo Algorithm."""
    if not isinstance(method, str):
        return partial(_given_algorithm, method)
    return _default_front if method == "auto" else partial(_stock, method)


class _FrontAttempt:
    """An attempt whose result is an archive of all that its searches offer."""

    def __init__(self, problem: DRFJSSP, attempt: Attempt) -> None:
        self.problem, self.attempt = problem, attempt
        self.archive = Archive(problem.n_var, problem.n_obj)
        self.bounds = np.full(problem.n_obj, -np.inf)
        self.random_state = np.random.default_rng(attempt.seed)

    def offer(self, X: Ints) -> None:
        """Evaluate one chromosome or several, and keep those that belong to the front."""
        self._keep(self.problem.evaluated(np.atleast_2d(X)))

    def _keep(self, rows: Evaluated) -> None:
        feasible = rows[rows.violation == 0]
        self.archive.add(feasible.X, feasible.F)
        if len(self.archive):
            self.attempt.best = lambda: [self.problem.decode(x) for x in self.archive.points.X]
            self.attempt.reserve_for(len(self.archive) * self.problem.n_operations)
        else:
            offer_best(self.problem, self.attempt, rows)

    def begin(self, sampling: Any) -> None:
        """Offer one chromosome at once, so that there is a result however soon the attempt ends."""
        first = warm_or(sampling, self.attempt)(self.problem, 1, random_state=self.random_state)
        self.offer(first.get("X"))

    def evolve(self, algorithm: Any) -> None:
        """Run a pymoo algorithm until the attempt ends."""

        def report() -> None:
            for population in (algorithm.pop, algorithm.off):
                if isinstance(population, np.ndarray) and len(population):
                    self._keep(Evaluated.of(population))

        drive(algorithm, self.problem, self.attempt, report)

    def search_end(self, column: int, share: float) -> None:
        """Run the default search on one objective, from the point that is best in it."""
        X, F = self.archive.points
        start = self.problem.decode(X[F[:, column].argmin()]) if len(X) else None
        search = AutoSearch(warm_start=start)
        search.observe, search.needs_bound = self.offer, False
        single, part = (
            self.problem.with_objectives([self.problem.objectives[column]]),
            self.attempt.part(share),
        )
        drive(search, single, part, lambda: offer_best(single, part, search.best))
        if len(search.best):
            self.offer(search.best_x)
        if search.lower_bound is not None:
            self.bounds[column] = search.lower_bound

    def search_gaps(self, share: float) -> None:
        """Search the gaps until none is left or time is up, or for this share of generations."""
        p, problem, attempt, region = PARAMETERS, self.problem, self.attempt, Region(self.bounds)
        seconds = share * (attempt.generations or 0) * GENERATION_SECONDS or attempt.remaining
        names, began = [str(name) for name in problem.objectives], attempt.elapsed
        gaps = GapSearch(problem.encoding, names, self.archive, self.offer, seconds, region)
        prover = GapProver(problem.encoding, names, region, self.offer)
        threads = 1 if attempt.generations else problem.threads  # one thread is repeatable

        def search(thread: int, random_state: np.random.Generator) -> None:
            seconds_left, proving = seconds if attempt.generations else math.inf, 0.0
            for_proofs = 0 if thread or attempt.generations else min(1, p.proofs * threads)
            while seconds_left > 0 and not (attempt.is_over or prover.is_whole):
                F, now = self.archive.points.F, attempt.elapsed
                allowed = for_proofs * (now - began - p.before_proofs * seconds)
                if proving < allowed and prover.suits(F):
                    prover.ask(F, attempt.remaining, attempt.halt, random_state)
                    proving += attempt.elapsed - now
                else:
                    seconds_left -= gaps.walk(random_state, lambda: attempt.is_over)

        streams = enumerate(self.random_state.spawn(threads))
        run_together([partial(search, *each) for each in streams])


def _given_algorithm(algorithm: Any, problem: DRFJSSP, attempt: Attempt) -> None:
    refuse_warm_start(type(algorithm).__name__, attempt)
    _FrontAttempt(problem, attempt).evolve(copy.deepcopy(algorithm))


def _stock(name: str, problem: DRFJSSP, attempt: Attempt) -> None:
    front = _FrontAttempt(problem, attempt)
    front.begin(IJPR())
    sampling = warm_or(PortfolioSampling(), attempt)
    front.evolve(FRONT_ALGORITHMS[name](problem.n_obj, sampling=sampling))


def _default_front(problem: DRFJSSP, attempt: Attempt) -> None:
    """Search each objective alone, then the gaps between the points found."""
    p, front = PARAMETERS, _FrontAttempt(problem, attempt)
    front.begin(MLAST())
    ends = p.ends_if_small if problem.n_operations <= p.small else p.ends
    shares = ends * efforts(problem.objectives)
    for column in np.argsort(-shares, kind="stable"):
        if not attempt.is_over:
            front.search_end(column, shares[column])
    if attempt.is_over or not len(front.archive):
        return
    if problem.is_built_in:
        front.search_gaps(1 - ends)
    else:
        X = front.archive.points.X
        front.evolve(
            FRONT_ALGORITHMS["nsga2"](
                problem.n_obj, max(p.pop_size, len(X)), sampling=_Chromosomes(X)
            )
        )


class _Chromosomes(WarmStart):
    """A warm start from chromosomes, which spares decoding and checking them all."""

    def __init__(self, X: Ints) -> None:
        super().__init__(())
        self.X = X

    def given(self, problem: DRFJSSP) -> Ints:
        return self.X
