"""Compiling the searches' kernels on two cores; within a process, numba uses only one."""

import gc
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.kernels import mlast
from drfjssp_pymoo.kernels.builder.coder import WideCoder
from drfjssp_pymoo.kernels.decoder import new_workspace
from drfjssp_pymoo.kernels.encoding import Encoding
from drfjssp_pymoo.kernels.jit import (
    compiling,
    needs_compiling,
    raise_if_abandoned,
    without_compiling,
)
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.generate import generate
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.search.annealing.cooling import cool
from drfjssp_pymoo.search.annealing.landscapes import landscape
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.kernel import START_ROW, advance, new_beam
from drfjssp_pymoo.search.beam.load_estimate import LoadEstimate
from drfjssp_pymoo.search.ruin_recreate.kernel import anneal
from drfjssp_pymoo.search.ruin_recreate.walk import RuinWalk

_OBJECTIVE = "total_completion_time"
_POLL_SECONDS = 0.05


def precompile(encoding: Encoding) -> None:
    """On a cold cache, let another process fill half of what this kind of instance needs.

    Whatever that leaves out, or fails at, numba compiles when it is first called.
    """
    kind = "plain" if encoding.is_plain else "wide"
    halves = _HALVES[kind]
    if thread_count(None) == 1 or not needs_compiling(halves.kernel):
        return
    command, silent = [sys.executable, "-P", "-m", __name__, kind], subprocess.DEVNULL
    with (
        suppress(OSError),
        compiling(),
        _without_garbage_collection(),
        subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent) as child,
    ):
        try:
            halves.own(_encoded(halves.example()))
            while child.poll() is None:
                raise_if_abandoned()
                time.sleep(_POLL_SECONDS)
        finally:
            child.kill()  # a stopped search does not wait for it


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """numba makes millions of objects, and searching them for cycles slows it markedly."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _encoded(instance: Instance) -> Encoding:
    return Encoding(TickedInstance(instance), waits=False)


def _use_decoder_and_annealing(encoding: Encoding) -> None:
    shop, random_state = encoding.shop, np.random.default_rng(0)
    x = np.zeros(encoding.n_layers * encoding.n_operations, np.int64)
    buffers = mlast.new_queues(shop), new_workspace(shop), new_rng(random_state)
    mlast.dispatch(shop, encoding.layers(x), 0.0, *buffers)
    next(cool(shop, landscape(shop, _OBJECTIVE), encoding.place(x), 1, lambda: 1, random_state))


def _use_beam_and_bound(encoding: Encoding) -> None:
    shop, job_types = encoding.shop, JobTypes(encoding.shop, _OBJECTIVE)
    loads, path = LoadEstimate(shop, job_types), np.zeros(job_types.n_levels, START_ROW)
    beam = new_beam(shop, len(job_types), len(path), 1)
    advance(shop, loads.ranking(loads.start, None, 0.0, 0), beam, path, 0, len(path), 0)
    list(lagrangian_bounds(encoding.ticked, _OBJECTIVE, int(path["end"].max())))


def _dispatched(encoding: Encoding) -> Records:
    x = np.zeros((1, encoding.n_layers * encoding.n_operations), np.int64)
    encoding.m_last(encoding.layers(x), 0.0, np.random.default_rng(0))
    return encoding.place(x[0])


def _use_builder_and_bound(encoding: Encoding) -> None:
    list(lagrangian_bounds(encoding.ticked, _OBJECTIVE, int(_dispatched(encoding)["end"].max())))


def _use_ruin_and_recreate(encoding: Encoding) -> None:
    assert isinstance(encoding.coder, WideCoder)
    walk, land = RuinWalk(encoding.coder.tables), landscape(encoding.shop, _OBJECTIVE)
    with without_compiling():  # the other process compiles the builder's kernel
        walk.begin(land.function, _dispatched(encoding), np.random.default_rng(0))
    walk.advance(land.ruin_cold, 1)


class _Halves(NamedTuple):
    """Two uses of a tiny instance that take about equally long to compile."""

    example: Callable[[], Instance]
    own: Callable[[Encoding], None]
    other: Callable[[Encoding], None]
    kernel: object  # of the other half; if the cache has it, there is little left to share


_HALVES = {
    "plain": _Halves(lambda: generate(2), _use_decoder_and_annealing, _use_beam_and_bound, advance),
    "wide": _Halves(
        lambda: Instance([Job("J", [Operation(1, "M", "W"), Operation(1, "M", after=())])]),
        _use_builder_and_bound,
        _use_ruin_and_recreate,
        anneal,
    ),
}

if __name__ == "__main__":
    gc.disable()
    _halves = _HALVES[sys.argv[1]]
    _halves.other(_encoded(_halves.example()))
