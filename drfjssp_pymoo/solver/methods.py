"""The single-objective methods, each as a search that reports to an `Attempt`."""

import copy
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from drfjssp_pymoo.algorithms.auto_search import AutoSearch
from drfjssp_pymoo.algorithms.paper_ga import PaperGA
from drfjssp_pymoo.algorithms.tabu import TabuSearch
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.exact.methods import exact_method
from drfjssp_pymoo.kernels.jit import without_compiling
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.operators.sampling import IJPR, MLAST, MixedSampling, WarmStart
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.problems.evaluated import Evaluated
from drfjssp_pymoo.solver.attempt import Attempt

Search = Callable[[DRFJSSP, Attempt], None]

_MAX_OPERATIONS_FOR_M_LAST_IN_PYTHON = 500  # about two seconds


def search_for(method: Any) -> Search:
    """Return the search for a method's name or a pymoo Algorithm, with its libraries loaded."""
    if not isinstance(method, str):
        return partial(_given_algorithm, method)
    if method in ("cp-sat", "milp"):
        return partial(_exact, exact_method(method))
    return _SEARCHES[method]


def drive(algorithm: Any, problem: DRFJSSP, attempt: Attempt, report: Callable[[], object]) -> None:
    """Step a pymoo Algorithm until it or the attempt ends, and report after each generation."""
    settings: dict[str, Any] = {"seed": attempt.seed}
    if attempt.generations is not None:
        settings["termination"] = MaximumGenerationTermination(attempt.generations)
    elif attempt.time_limit is not None and not isinstance(algorithm, PaperGA | TabuSearch):
        settings["termination"] = TimeBasedTermination(max(attempt.remaining, 1e-3))
    algorithm.setup(problem, **settings)
    reported = None
    try:
        while algorithm.has_next() and not (attempt.is_over and attempt.has_begun):
            algorithm.next()
            if algorithm.n_gen != reported:  # MOEA/D takes a step per offspring
                reported, attempt.fraction = algorithm.n_gen, algorithm.termination.perc
                report()
    finally:
        algorithm.finalize()


def _optimise(algorithm: Any, problem: DRFJSSP, attempt: Attempt) -> None:
    def report() -> None:
        offer_best(problem, attempt, Evaluated.of(algorithm.opt))
        attempt.lower_bound = getattr(algorithm, "lower_bound", None)

    drive(algorithm, problem, attempt, report)
    if proof := getattr(algorithm, "infeasibility", None):
        raise proof


def offer_best(problem: DRFJSSP, attempt: Attempt, rows: Evaluated) -> None:
    """Offer the best of these rows to the attempt, or note it as a miss if it breaks a rule."""
    best = rows.best()
    decode = partial(problem.decode, best.X[0])
    if violation := float(best.violation[0]):
        attempt.miss(violation, decode)
    else:
        attempt.offer(float(best.F[0, 0]), decode)


def _offer_first(sampling: Any, problem: DRFJSSP, attempt: Attempt) -> Evaluated:
    """Offer one chromosome at once, so that there is a result however soon the attempt ends."""
    X = sampling(problem, 1, random_state=np.random.default_rng(attempt.seed)).get("X")
    first = problem.evaluated(X)
    offer_best(problem, attempt, first)
    return first


def unsearched(problem: DRFJSSP, attempt: Attempt) -> Sequence[Schedule]:
    """Return a first schedule, if it is valid, for an attempt that was stopped without one."""
    is_small = problem.n_operations <= _MAX_OPERATIONS_FOR_M_LAST_IN_PYTHON
    # On a general instance M-LAST costs about one decoding, and a random order breaks hold times.
    sampling = MLAST() if is_small or not problem.encoding.is_basic else IJPR()
    with without_compiling():
        _offer_first(warm_or(sampling, attempt), problem, attempt)
        return attempt.best() if attempt.best else ()


def warm_or(sampling: Any, attempt: Attempt) -> Any:
    return sampling if attempt.warm_start is None else WarmStart(attempt.warm_start)


def _auto(problem: DRFJSSP, attempt: Attempt) -> None:
    _optimise(AutoSearch(warm_start=attempt.warm_start), problem, attempt)


def _ga(mlast_weight: float, problem: DRFJSSP, attempt: Attempt) -> None:
    _offer_first(warm_or(MLAST() if mlast_weight else IJPR(), attempt), problem, attempt)
    sampling = warm_or(MixedSampling(mlast=mlast_weight), attempt)
    _optimise(PaperGA(sampling=sampling), problem, attempt)


def _m_last(problem: DRFJSSP, attempt: Attempt) -> None:
    refuse_warm_start("m-last", attempt)
    _offer_first(MLAST(), problem, attempt)


def _tabu(problem: DRFJSSP, attempt: Attempt) -> None:
    _optimise(TabuSearch(sampling=warm_or(MLAST(), attempt)), problem, attempt)


def _given_algorithm(algorithm: Any, problem: DRFJSSP, attempt: Attempt) -> None:
    if not problem.constraints:  # else this is the turn of a second objective
        refuse_warm_start(type(algorithm).__name__, attempt)
    _optimise(copy.deepcopy(algorithm), problem, attempt)


def refuse_warm_start(method: str, attempt: Attempt) -> None:
    if attempt.warm_start is not None:
        raise InputError(
            f"{method} takes no warm start; use auto, or give an algorithm sampling=WarmStart(...)"
        )


def _exact(solver: Any, problem: DRFJSSP, attempt: Attempt) -> None:
    objective = str(problem.objectives[0])
    if not (problem.is_built_in or problem.ceiling):
        raise InputError("exact methods cannot optimise a Python function; use auto")

    def offer(placements: Sequence[Sequence[int]]) -> float:
        schedule = problem.ticked.schedule(placements)
        attempt.offer(value := schedule.value(objective), lambda: schedule)
        return value

    first = _offer_first(warm_or(MLAST(), attempt), problem, attempt)
    hint = None if first.violation[0] else problem.encoding.rows(problem.place(first.X))
    attempt.may_hang = True
    outcome = solver(
        problem.ticked,
        objective,
        time_limit=attempt.remaining,
        seed=attempt.seed,
        threads=problem.threads,
        hint=hint,
        ceiling=problem.ceiling,
        stop=attempt.halt,
        on_solution=offer,
    )
    attempt.lower_bound = outcome.lower_bound
    if outcome.placements is not None:
        value = offer(outcome.placements)
        attempt.lower_bound = value if outcome.optimal else outcome.lower_bound


_SEARCHES: dict[str, Search] = {
    "auto": _auto,
    "ga": partial(_ga, 0),
    "m-last-ga": partial(_ga, 25),
    "m-last": _m_last,
    "m-last-tabu": _tabu,
}
