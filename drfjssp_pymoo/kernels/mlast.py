"""M-LAST, the dispatching rule of Martins et al. (2023): machine, then operation, then worker."""

import math
from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.decoder import Workspace, ready_time
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel, routine
from drfjssp_pymoo.kernels.placement import book, fit_called
from drfjssp_pymoo.kernels.rng import Rng, uniform
from drfjssp_pymoo.kernels.tables import JOB, MACHINE, NEVER, WORKER, Ints, Records, Shop, zeros
from drfjssp_pymoo.kernels.timeline import clear


class _QueueRow(NamedTuple):
    offset: int  # where the type's tree begins
    leaves: int
    share: int  # 1 / the number of eligible machines, scaled to a whole number


class _TallyRow(NamedTuple):
    free: int  # when a machine's last operation ends
    placed: int  # operations of a machine, or interventions of a worker
    outstanding: int  # the shares of the operations that a machine may still get


class Queues(NamedTuple):
    """Per type, a tournament tree over its operations in job order, holding their ready times.

    It finds the first job that is ready by some time without a scan of all jobs.
    """

    of_type: Records
    ready: Ints  # the trees; NEVER where an operation is placed or not yet its job's next
    leaf_of: Ints  # by operation
    op_at: Ints  # by node
    tallies: Records  # by resource


def new_queues(shop: Shop) -> Queues:
    op_types = shop.ops["op_type"]
    counts = np.bincount(op_types)
    of_type = zeros(_QueueRow, len(counts))
    leaves = of_type["leaves"] = 1 << np.ceil(np.log2(counts)).astype(np.int64)
    of_type["offset"] = np.cumsum(2 * leaves) - 2 * leaves
    flexibility = shop.op_types["end_choice"] - shop.op_types["first_choice"]
    of_type["share"] = min(math.lcm(*np.unique(flexibility).tolist()), 2**44) // flexibility
    by_type = np.argsort(op_types, kind="stable")
    leaf_of = np.empty(len(op_types), np.int64)
    leaf_of[by_type] = np.arange(len(op_types)) + np.repeat(
        leaves + counts - np.cumsum(counts), counts
    )
    op_at = np.zeros(2 * leaves.sum(), np.int64)
    op_at[of_type["offset"][op_types] + leaf_of] = np.arange(len(op_types))
    return Queues(of_type, op_at.copy(), leaf_of, op_at, zeros(_TallyRow, len(shop.resources)))


@inlined
def _set_ready(shop: Shop, queues: Queues, op: int, time: int) -> None:
    tree = queues.ready[queues.of_type[shop.ops[op].op_type].offset :]
    node = queues.leaf_of[op]
    tree[node] = time
    while node > 1:
        node >>= 1
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@inlined
def _first_ready_by(queues: Queues, op_type: int, time: int) -> int:
    queue, node = queues.of_type[op_type], 1
    while node < queue.leaves:
        node = 2 * node + (queues.ready[queue.offset + 2 * node] > time)
    return queues.op_at[queue.offset + node]


@inlined
def _add_outstanding(shop: Shop, queues: Queues, op_type: int, sign: int) -> None:
    for choice in range(shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice):
        queues.tallies[shop.choices[choice].machine].outstanding += (
            sign * queues.of_type[op_type].share
        )


@routine
def _reset(shop: Shop, queues: Queues) -> None:
    for node in range(len(queues.ready)):
        queues.ready[node] = NEVER
    for tally in queues.tallies:
        tally.free = tally.placed = tally.outstanding = 0
    for op in shop.ops:
        _add_outstanding(shop, queues, op.op_type, 1)
    for job in shop.jobs:
        _set_ready(shop, queues, job.first_op, job.ready)


@routine
def _pick(shop: Shop, queues: Queues, noise: float, rng: Rng) -> tuple[int, int]:
    """Return the next operation and its row in `shop.choices`."""
    best, best_choice = (NEVER, 0, 0, 0), 0
    for op_type in range(len(shop.op_types)):
        ready = queues.ready[queues.of_type[op_type].offset + 1]
        if ready > best[0] or ready == NEVER:
            continue
        row = shop.op_types[op_type]
        candidate, machine = (
            row.first_choice,
            queues.tallies[shop.choices[row.first_choice].machine],
        )
        for choice in range(row.first_choice + 1, row.end_choice):
            other = queues.tallies[shop.choices[choice].machine]
            if (other.free, other.placed) < (machine.free, machine.placed):
                candidate, machine = choice, other
        start = max(ready, machine.free)
        handicap = int(noise * uniform(rng) * (row.shortest + 1))
        op = _first_ready_by(queues, op_type, start)
        key = (start + handicap, row.shortest, machine.outstanding, op)
        if key < best:
            best, best_choice = key, candidate
    return best[3], best_choice


@kernel
def dispatch(
    shop: Shop, genes: Ints, noise: float, queues: Queues, workspace: Workspace, rng: Rng
) -> None:
    """Write M-LAST's chromosome. `noise` blurs start times by up to that share of a duration."""
    clear(shop, workspace.timelines)
    _reset(shop, queues)
    for column in range(len(shop.ops)):
        op, choice = _pick(shop, queues, noise, rng)
        job, op_type, placed = shop.ops[op].job, shop.ops[op].op_type, workspace.placed[op]
        placed.machine = shop.choices[choice].machine
        best = (NEVER, 0, 0, 0, 0)
        for mode in shop.modes[shop.choices[choice].first_mode : shop.choices[choice].end_mode]:
            placed.worker, placed.duration = mode.worker, mode.duration
            fit_called(
                shop,
                workspace.timelines,
                op_type,
                placed,
                ready_time(shop, workspace.placed, op),
                ZERO,
            )
            served = queues.tallies[shop.n_machines + mode.worker].placed
            key = (placed.start, served, mode.worker, mode.duration, placed.end)
            if key < best:
                best = key
        placed.start, _, placed.worker, placed.duration, placed.end = best
        book(shop, workspace.timelines, op_type, placed)
        genes[JOB, column] = job
        genes[MACHINE, column], genes[WORKER, column] = placed.machine, placed.worker

        queues.tallies[placed.machine].free = placed.end
        queues.tallies[placed.machine].placed += 1
        if placed.worker >= 0:
            queues.tallies[shop.n_machines + placed.worker].placed += span_count(shop, op_type)
        _add_outstanding(shop, queues, op_type, -1)
        _set_ready(shop, queues, op, NEVER)
        if op + 1 < shop.jobs[job].end_op:
            _set_ready(shop, queues, op + 1, ready_time(shop, workspace.placed, op + 1))
