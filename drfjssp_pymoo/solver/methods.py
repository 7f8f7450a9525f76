"""The single-objective methods, each as a search that reports to a `Run`."""

import copy
from collections.abc import Callable, Sequence
from functools import partial
from importlib import import_module
from typing import Any

import numpy as np
from pymoo.core.termination import NoTermination
from pymoo.termination.max_gen import MaximumGenerationTermination
from pymoo.termination.max_time import TimeBasedTermination

from drfjssp_pymoo.algorithms.auto_search import AutoSearch
from drfjssp_pymoo.algorithms.paper_ga import PaperGA
from drfjssp_pymoo.algorithms.tabu import TabuSearch
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.operators.sampling import IJPR, MLAST, MixedSampling, WarmStart
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.solver.run import Run

Search = Callable[[DRFJSSP, Run], None]


def search_for(method: Any) -> Search:
    """Return the search for a method's name or a pymoo Algorithm, with its libraries loaded."""
    if not isinstance(method, str):
        return partial(_given_algorithm, method)
    if method in ("cp-sat", "milp"):
        name = method.replace("-", "_")
        module = import_module(f"drfjssp_pymoo.exact.{name}")
        return partial(_exact, getattr(module, f"solve_{name}"))
    return _SEARCHES[method]


def drive(algorithm: Any, problem: DRFJSSP, run: Run, report: Callable[[], object]) -> None:
    """Step a pymoo Algorithm until it or the run ends, and report after each generation."""
    settings: dict[str, Any] = {"seed": run.seed}
    if run.generations is not None:
        settings["termination"] = MaximumGenerationTermination(run.generations)
    elif run.time_limit is not None and isinstance(algorithm, AutoSearch):
        settings["termination"] = TimeBasedTermination(max(run.remaining, 1e-3))
    elif run.time_limit is not None and not isinstance(algorithm, PaperGA | TabuSearch):
        settings["termination"] = NoTermination()  # pymoo's own clock would count compiling
    algorithm.setup(problem, **settings)
    reported = None
    try:
        while algorithm.has_next() and not (run.is_over and run.best):
            algorithm.next()
            if algorithm.n_gen != reported:  # MOEA/D takes a step per offspring
                reported, run.fraction = algorithm.n_gen, algorithm.termination.perc
                report()
    finally:
        algorithm.finalize()


def _optimise(algorithm: Any, problem: DRFJSSP, run: Run) -> None:
    def report() -> None:
        best = algorithm.opt[0]
        run.offer(float(best.F[0]), partial(problem.decode, best.X))
        run.lower_bound = getattr(algorithm, "lower_bound", None)

    drive(algorithm, problem, run, report)


def _offer_first(sampling: Any, problem: DRFJSSP, run: Run) -> Ints:
    """Offer one chromosome at once, so that there is a result however soon the run ends."""
    x: Ints = sampling(problem, 1, random_state=np.random.default_rng(run.seed))[0].X
    run.offer(float(problem.evaluate(x)[0]), partial(problem.decode, x))
    return x


def warm_or(sampling: Any, run: Run) -> Any:
    return sampling if run.warm_start is None else WarmStart(run.warm_start)


def _auto(problem: DRFJSSP, run: Run) -> None:
    _optimise(AutoSearch(warm_start=run.warm_start), problem, run)


def _ga(mlast_weight: float, problem: DRFJSSP, run: Run) -> None:
    _offer_first(warm_or(MLAST() if mlast_weight else IJPR(), run), problem, run)
    _optimise(PaperGA(sampling=warm_or(MixedSampling(mlast=mlast_weight), run)), problem, run)


def _m_last(problem: DRFJSSP, run: Run) -> None:
    refuse_warm_start("m-last", run)
    _offer_first(MLAST(), problem, run)


def _tabu(problem: DRFJSSP, run: Run) -> None:
    _optimise(TabuSearch(sampling=warm_or(MLAST(), run)), problem, run)


def _given_algorithm(algorithm: Any, problem: DRFJSSP, run: Run) -> None:
    refuse_warm_start(type(algorithm).__name__, run)
    _optimise(copy.deepcopy(algorithm), problem, run)


def refuse_warm_start(method: str, run: Run) -> None:
    if run.warm_start is not None:
        raise InputError(
            f"{method} takes no warm start; use auto, or give an algorithm sampling=WarmStart(...)"
        )


def _exact(solver: Any, problem: DRFJSSP, run: Run) -> None:
    objective = problem.objectives[0]
    if not isinstance(objective, str):
        raise InputError("exact methods cannot optimise a Python function; use auto")

    def offer(placements: Sequence[Sequence[int]]) -> None:
        schedule = problem.ticked.schedule(placements)
        run.offer(schedule.value(objective), lambda: schedule)

    first = problem.place(_offer_first(warm_or(MLAST(), run), problem, run))
    outcome = solver(
        problem.ticked,
        objective,
        time_limit=run.remaining,
        seed=run.seed,
        threads=problem.threads,
        hint=[row[:4] for row in first.tolist()],
        stop=run.halt,
        on_solution=offer,
    )
    if outcome.placements is not None:
        offer(outcome.placements)
    run.lower_bound = run.value if outcome.optimal else outcome.lower_bound


_SEARCHES: dict[str, Search] = {
    "auto": _auto,
    "ga": partial(_ga, 0),
    "m-last-ga": partial(_ga, 25),
    "m-last": _m_last,
    "m-last-tabu": _tabu,
}
