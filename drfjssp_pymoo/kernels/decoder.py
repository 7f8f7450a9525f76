"""The basic decoder: a special case of the builder, which it outruns on basic instances."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.eligibility import duration_on
from drfjssp_pymoo.kernels.genome import rewind, take
from drfjssp_pymoo.kernels.jit import inlined, kernel
from drfjssp_pymoo.kernels.objectives import measure_jobs, measure_resources
from drfjssp_pymoo.kernels.placement import book, fit, fit_called
from drfjssp_pymoo.kernels.tables import (
    FINISH_DELAY,
    JOB,
    MACHINE,
    PLACED_ROW,
    START_DELAY,
    WORKER,
    Floats,
    Ints,
    Records,
    Shop,
)
from drfjssp_pymoo.kernels.timeline import Timelines, clear, new_timelines


class Workspace(NamedTuple):
    """One thread's buffers for decoding."""

    timelines: Timelines
    placed: Records  # by operation
    next_op: Ints
    loads: Floats


def new_workspace(shop: Shop) -> Workspace:
    return Workspace(
        new_timelines(shop),
        np.zeros(len(shop.ops), PLACED_ROW),
        np.zeros(len(shop.jobs), np.int64),
        np.zeros(len(shop.resources)),
    )


@inlined
def ready_time(shop: Shop, placed: Records, op: int) -> int:
    job = shop.jobs[shop.ops[op].job]
    return job.ready if op == job.first_op else max(job.ready, placed[op - 1].end)


@kernel
def evaluate(
    shop: Shop, chromosomes: Ints, with_loads: bool, workspace: Workspace, values: Floats
) -> None:
    """Decode each chromosome into a row of `values`. The last one stays in `workspace.placed`.

    Each operation in turn goes to its earliest start. With a wait, it goes to the earliest start
    that lies at least that much later.
    """
    for row in range(len(chromosomes)):
        genes = chromosomes[row]
        clear(shop, workspace.timelines)
        rewind(shop, workspace.next_op)
        for column in range(len(shop.ops)):
            op = take(workspace.next_op, genes[JOB, column])
            op_type, placed = shop.ops[op].op_type, workspace.placed[op]
            placed.machine, placed.worker = genes[MACHINE, column], genes[WORKER, column]
            placed.duration = shop.op_types[op_type].shortest
            if placed.duration < shop.op_types[op_type].longest:
                placed.duration = duration_on(shop, op_type, placed.machine, placed.worker)
            finish_delay = genes[FINISH_DELAY, column] if len(genes) > FINISH_DELAY else 0
            fit(
                shop,
                workspace.timelines,
                op_type,
                placed,
                ready_time(shop, workspace.placed, op),
                finish_delay,
            )
            if len(genes) > START_DELAY and genes[START_DELAY, column] > 0:
                fit_called(
                    shop,
                    workspace.timelines,
                    op_type,
                    placed,
                    placed.start + genes[START_DELAY, column],
                    finish_delay,
                )
            book(shop, workspace.timelines, op_type, placed)
        measure_jobs(shop, workspace.placed, values[row])
        if with_loads:
            measure_resources(shop, workspace.placed, workspace.loads, values[row])
