"""Compiling the searches' kernels on two cores; within a process, numba uses only one."""

import subprocess
import sys
import time
from contextlib import suppress

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.kernels import mlast
from drfjssp_pymoo.kernels.decoder import new_workspace
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.jit import compiling, needs_compiling, raise_if_abandoned
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.generate import generate
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.search.annealing.cooling import cool
from drfjssp_pymoo.search.annealing.landscapes import landscape
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.kernel import RUN_ROW, advance, new_beam
from drfjssp_pymoo.search.beam.load_estimate import LoadEstimate

_OBJECTIVE = "total_completion_time"
_POLL_SECONDS = 0.05


def precompile() -> None:
    """On a cold cache, let another process fill half of it. If that fails, numba compiles later."""
    if thread_count(None) == 1 or not needs_compiling(advance):
        return
    command, silent = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
    with (
        suppress(OSError),
        compiling(),
        subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as child,
    ):
        try:
            _use_decoder_and_annealing(_example())
            while child.poll() is None:
                raise_if_abandoned()
                time.sleep(_POLL_SECONDS)
        finally:
            child.kill()  # a stopped search does not wait for it


def _example() -> Encoding:
    return Encoding(TickedInstance(generate(2)), waits=False)


def _use_decoder_and_annealing(encoding: Encoding) -> None:
    shop, random_state = encoding.shop, np.random.default_rng(0)
    x = np.zeros(encoding.n_layers * encoding.n_operations, np.int64)
    buffers = mlast.new_queues(shop), new_workspace(shop), new_rng(random_state)
    mlast.dispatch(shop, encoding.layers(x), 0.0, *buffers)
    next(cool(shop, landscape(shop, _OBJECTIVE), encoding.place(x), 1, lambda: 1, random_state))


def _use_beam_and_bound(encoding: Encoding) -> None:
    shop, job_types = encoding.shop, JobTypes(encoding.shop, _OBJECTIVE)
    loads, path = LoadEstimate(shop, job_types), np.zeros(job_types.n_levels, RUN_ROW)
    beam = new_beam(shop, len(job_types), len(path), 1)
    advance(shop, loads.ranking(loads.start, None, 0.0, 0), beam, path, 0, len(path), 0)
    list(lagrangian_bounds(encoding.ticked, _OBJECTIVE, int(path["end"].max())))


if __name__ == "__main__":
    _use_beam_and_bound(_example())
