"""The state of an annealing walk: a schedule, its operations in order, and a trial beside it."""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.decoder import Workspace, new_workspace
from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.objectives import N_OBJECTIVES
from drfjssp_pymoo.kernels.tables import HOLD, PLACED_ROW, Floats, Ints, Records, Shop, zeros
from drfjssp_pymoo.kernels.timeline import Timelines, new_timelines

WORK, MOVED, EXCESS = range(N_OBJECTIVES, N_OBJECTIVES + 3)
"""More measures after the objectives: the sum of durations, the operations off their anchor, and
the penalties for objectives above their ceilings."""
N_MEASURES = EXCESS + 1

KEEP, ANY_WORKER, ANY_PAIR = range(3)
"""What an operation may change to when it would start later than before."""


class WalkStatus(NamedTuple):
    cursor: int  # the position in the order that moves concern
    cost: float  # of the current schedule
    best_rank: float


class Edit(NamedTuple):
    """A move. -1 is none."""

    last: int  # nothing after this position is reordered
    op: int  # gets the next three
    machine: int
    worker: int
    start: int
    other: int  # gets the next two
    other_machine: int
    other_worker: int
    job: int  # its operations may take other resources even if they are not delayed
    freedom: int  # KEEP, ANY_WORKER or ANY_PAIR


class CostFunction(NamedTuple):
    """Weights on the measures, and what the last two measures refer to."""

    cost: Floats  # by measure: what the walk minimises
    rank: Floats  # by measure: what decides which schedule is the best
    anchors: Records  # by operation: where an earlier plan had it (start -1: nowhere); or no rows
    needs_loads: bool
    ceilings: Floats  # by measure; infinite where there is none
    penalties: Floats  # by measure: what one unit above its ceiling adds to the excess


@inlined
def weigh(function: CostFunction, values: Floats) -> tuple[float, float]:
    """Fill in the excess, and return the cost and the rank of these measures."""
    cost = rank = values[EXCESS] = 0.0
    for measure in range(len(values)):  # the excess comes last
        if values[measure] > function.ceilings[measure]:
            above = values[measure] - function.ceilings[measure]
            values[EXCESS] += function.penalties[measure] * above
        cost += function.cost[measure] * values[measure]
        rank += function.rank[measure] * values[measure]
    return cost, rank


class Walk(NamedTuple):
    """A cursor sweeps over `order`. Moves touch nothing before it, so that part is decoded once."""

    status: Records
    placed: Records  # by operation: the current schedule
    best: Records
    order: Ints  # the operations in the order of placing
    waits: Ints  # by operation: how long after its earliest start it starts
    prefix: Timelines  # holds the operations before the cursor
    prefix_next: Ints  # by job: its first operation at or after the cursor
    edit: Records  # the move under trial: up to two operations with new resources, or a new start
    sequence: Ints  # jobs in trial order
    trial_order: Ints
    trial_waits: Ints
    workspace: Workspace  # `workspace.placed` equals `placed` between trials
    delays: Ints  # by job: how much later it runs in the trial
    genes: Ints
    values: Floats  # by measure


def new_walk(shop: Shop) -> Walk:
    """Return buffers for a walk, which will begin from the `placed` and `order` written there."""
    status = zeros(WalkStatus, 1)
    status["cursor"], status["cost"], status["best_rank"] = len(shop.ops), np.inf, np.inf

    def per_op() -> Ints:
        return np.zeros(len(shop.ops), np.int64)

    return Walk(
        status=status,
        placed=np.zeros(len(shop.ops), PLACED_ROW),
        best=np.zeros(len(shop.ops), PLACED_ROW),
        order=per_op(),
        waits=per_op(),
        prefix=new_timelines(shop),
        prefix_next=np.zeros(len(shop.jobs), np.int64),
        edit=zeros(Edit, 1),
        sequence=per_op(),
        trial_order=per_op(),
        trial_waits=per_op(),
        workspace=new_workspace(shop),
        delays=np.zeros(len(shop.jobs), np.int64),
        genes=np.zeros((HOLD + 1, len(shop.ops)), np.int64),
        values=np.zeros(N_MEASURES),
    )
