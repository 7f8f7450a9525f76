"""Compiling the searches' kernels on two cores; within a process, numba uses only one."""

import gc
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.jit import (
    compiling,
    needs_compiling,
    raise_if_abandoned,
    without_compiling,
)
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.garbage import without_garbage_collection
from drfjssp_pymoo.model.generate import generate
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.search.annealing_setup import annealing_setup
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.kernel import START_ROW, advance, new_beam
from drfjssp_pymoo.search.beam.load_estimate import LoadEstimate
from drfjssp_pymoo.search.ruin_recreate.kernel import anneal
from drfjssp_pymoo.search.ruin_recreate.walk import Walk

_OBJECTIVE = "total_completion_time"
_POLL_SECONDS = 0.05


def precompile(*, is_basic: bool) -> None:
    """On a cold cache, compile the builder, while another process compiles the searches.

    Whatever that leaves out, or fails at, numba compiles when it is first called.
    """
    if thread_count(None) == 1 or not needs_compiling(anneal):
        return
    kind = "basic" if is_basic else "general"
    command, silent = [sys.executable, "-P", "-m", __name__, kind], subprocess.DEVNULL
    with (
        suppress(OSError),
        compiling(),
        without_garbage_collection(),
        subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as child,
    ):
        try:
            _use_builder(_example(is_basic))
            while child.poll() is None:
                raise_if_abandoned()
                time.sleep(_POLL_SECONDS)
        finally:
            child.kill()  # a stopped search does not wait for it


def _use_builder(encoding: Encoding) -> None:
    encoding.chromosome(_dispatched(encoding))


def _compile_searches(encoding: Encoding) -> None:
    """Nothing here may run the builder, or this process would compile it too."""
    with without_compiling():
        start = _dispatched(encoding)
        walk, setup = Walk(encoding.tables), annealing_setup(encoding.shop, _OBJECTIVE)
        walk.begin(setup.function, start, np.random.default_rng(0))
    walk.compile()
    list(lagrangian_bounds(encoding.ticked, _OBJECTIVE, int(start["end"].max())))
    if encoding.is_basic:
        _use_beam(encoding)


def _use_beam(encoding: Encoding) -> None:
    shop, job_types = encoding.shop, JobTypes(encoding.shop, _OBJECTIVE)
    loads, path = LoadEstimate(shop, job_types), np.zeros(job_types.n_levels, START_ROW)
    beam = new_beam(shop, len(job_types), len(path), 1)
    advance(shop, loads.ranking(loads.start, None, 0.0, 0), beam, path, 0, len(path), 0)


def _dispatched(encoding: Encoding) -> Records:
    x = np.zeros((1, encoding.n_layers * encoding.n_operations), np.int64)
    encoding.m_last(encoding.layers(x), 0.0, np.random.default_rng(0))
    return encoding.place(x[0])


def _example(is_basic: bool) -> Encoding:
    branched = Instance([Job("J", [Operation(1, "M", "W"), Operation(1, "M", after=())])])
    return Encoding(TickedInstance(generate(2) if is_basic else branched), waits=False)


if __name__ == "__main__":
    gc.disable()
    _compile_searches(_example(is_basic=sys.argv[1] == "basic"))
