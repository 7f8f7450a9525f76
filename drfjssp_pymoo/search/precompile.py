"""Compiling the search's kernels on two cores; within a process, numba uses only one."""

import subprocess
import sys
from contextlib import suppress

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.kernels.jit import compiling, needs_compiling
from drfjssp_pymoo.kernels.objectives import TOTAL_COMPLETION_TIME
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.generate import generate
from drfjssp_pymoo.operators.sampling import MLAST
from drfjssp_pymoo.problems.drfjssp import DRFJSSP
from drfjssp_pymoo.search.annealing.cooling import cool, landscape
from drfjssp_pymoo.search.beam.job_types import Stages
from drfjssp_pymoo.search.beam.kernel import RUN_ROW, grow, new_beam
from drfjssp_pymoo.search.beam.load_estimate import Claims


def precompile() -> None:
    """On a cold cache, let another process fill half of it. If that fails, numba compiles later."""
    if thread_count(None) == 1 or not needs_compiling(grow):
        return
    command, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with (
        suppress(OSError),
        compiling(),
        subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent),
    ):
        _use_decoder_and_annealing(DRFJSSP(generate(2)))


def _use_decoder_and_annealing(problem: DRFJSSP) -> None:
    start = problem.place(MLAST()(problem, 1)[0].X)
    land = landscape(problem.shop, TOTAL_COMPLETION_TIME)
    next(cool(problem.shop, land, start, 1, lambda: 1, np.random.default_rng(0)))


def _use_beam_and_prices(problem: DRFJSSP) -> None:
    shop, stages = problem.shop, Stages(problem.shop, TOTAL_COMPLETION_TIME)
    claims, path = Claims(shop, stages), np.zeros(stages.n_levels, RUN_ROW)
    guide = claims.guide(claims.start, None, 0.0, 0)
    grow(shop, guide, new_beam(shop, len(stages), len(path), 1), path, 0, len(path), 0)
    list(lagrangian_bounds(problem.ticked, "total_completion_time", int(path["end"].max())))


if __name__ == "__main__":
    _use_beam_and_prices(DRFJSSP(generate(2)))
