"""From chromosome to schedule and back."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.eligibility import duration_on
from drfjssp_pymoo.kernels.genome import rewind, take
from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel
from drfjssp_pymoo.kernels.objectives import measure_jobs, measure_resources
from drfjssp_pymoo.kernels.placement import book, fit, fit_called
from drfjssp_pymoo.kernels.tables import (
    HOLD,
    JOB,
    MACHINE,
    PLACED_ROW,
    WAIT,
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
            hold = genes[HOLD, column] if len(genes) > HOLD else 0
            fit(
                shop,
                workspace.timelines,
                op_type,
                placed,
                ready_time(shop, workspace.placed, op),
                hold,
            )
            if len(genes) > WAIT and genes[WAIT, column] > 0:
                fit_called(
                    shop,
                    workspace.timelines,
                    op_type,
                    placed,
                    placed.start + genes[WAIT, column],
                    hold,
                )
            book(shop, workspace.timelines, op_type, placed)
        measure_jobs(shop, workspace.placed, values[row])
        if with_loads:
            measure_resources(shop, workspace.placed, workspace.loads, values[row])


@kernel
def encode(shop: Shop, order: Ints, wanted: Records, workspace: Workspace, genes: Ints) -> None:
    """Write the five layers that place the operations, in this order, as wanted.

    An operation that cannot be where it is wanted goes to the next place that fits.
    """
    clear(shop, workspace.timelines)
    for column in range(len(order)):
        op = order[column]
        op_type, placed, goal = shop.ops[op].op_type, workspace.placed[op], wanted[op]
        placed.machine, placed.worker = goal.machine, goal.worker
        placed.duration = duration_on(shop, op_type, goal.machine, goal.worker)
        ready, hold = ready_time(shop, workspace.placed, op), ZERO
        fit_called(shop, workspace.timelines, op_type, placed, max(ready, goal.start), hold)
        if shop.op_types[op_type].can_wait and (placed.start, placed.end) != (goal.start, goal.end):
            hold = max(hold, goal.end - goal.start - placed.duration)
        fit_called(shop, workspace.timelines, op_type, placed, ready, hold)
        wait = max(0, goal.start - placed.start)
        fit_called(shop, workspace.timelines, op_type, placed, placed.start + wait, hold)
        book(shop, workspace.timelines, op_type, placed)
        genes[JOB, column], genes[WAIT, column], genes[HOLD, column] = shop.ops[op].job, wait, hold
        genes[MACHINE, column], genes[WORKER, column] = goal.machine, goal.worker
