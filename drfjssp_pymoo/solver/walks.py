"""Annealing walks outside `AutoSearch`, within the limits of a `Run`."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from drfjssp_pymoo.algorithms.auto_search import GENERATION_SECONDS, STEPS_PER_GENERATION
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.kernels.threads import run_together
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.annealing.landscapes import Landscape
from drfjssp_pymoo.search.cooling import cool
from drfjssp_pymoo.solver.run import Run


def walk_together(
    problem: DRFJSSP,
    run: Run,
    walks: Sequence[tuple[Landscape, Records]],
    random_state: np.random.Generator,
) -> list[Records]:
    """Anneal each landscape from its start, interleaved on the threads, and return their bests."""
    bests = [start for _, start in walks]
    steps = [0] * len(walks)
    seconds = run.generations * GENERATION_SECONDS if run.generations else run.remaining

    def passed(walk: int) -> float:
        if run.generations and not run.is_over:
            return steps[walk] / (run.generations * STEPS_PER_GENERATION)
        return 1.0 if run.is_over else run.elapsed / (run.time_limit or math.inf)

    coolings = {
        walk: cool(problem.encoding, land, start, seconds, partial(passed, walk), stream)
        for walk, ((land, start), stream) in enumerate(
            zip(walks, random_state.spawn(len(walks)), strict=True)
        )
    }

    def follow(own: list[int]) -> None:
        while own:
            walk = own.pop(0)
            for found in coolings[walk]:
                steps[walk] += 1
                bests[walk] = bests[walk] if found is None else found
                own.append(walk)
                break

    threads = min(problem.threads, len(walks))
    run_together([partial(follow, [*range(t, len(walks), threads)]) for t in range(threads)])
    return bests
