"""The makespan of a shop without workers: a shrinking pool of tabu searches' results, crossed."""

from collections.abc import Generator

import numpy as np

from drfjssp_pymoo.kernels.adoption import start_order
from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.sampling import sample_by_job
from drfjssp_pymoo.kernels.tables import Ints, Records
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.graph_tabu.disjunctive_graph import new_graph
from drfjssp_pymoo.search.graph_tabu.kernel import new_memory, search
from drfjssp_pymoo.search.incumbent import Incumbent

SUPPORTED = frozenset({Feature.CAN_WAIT})  # without workers, nothing waits

_POOL = 12
_FOUNDING_ENDS = 0.35  # a share of the time limit
# A move takes time in proportion to the operations, so work counts moves times operations.
_WORK_PER_STEP = 200_000
_PATIENCE_PER_SECOND = 120_000  # work without a record, about 1/400 of what a core can do
_LEAST_PATIENCE = 4  # moves per operation


def evolve(incumbent: Incumbent, budget: Budget, random_state: np.random.Generator) -> Steps:
    """Search from the incumbent's best, then from random schedules, then from children of two."""
    encoding = incumbent.encoding
    pool = [
        (
            yield from _improve(
                incumbent, budget, incumbent.placed, start_order(incumbent.placed), random_state
            )
        )
    ]
    while len(pool) < _POOL and budget.progress() < _FOUNDING_ENDS:
        x, buffers = np.zeros_like(incumbent.x), np.empty((2, len(encoding.shop.jobs)), np.int64)
        shares, rng = np.array([0.9, 0.05, 0.05]), new_rng(random_state)
        sample_by_job(encoding.shop, encoding.layers(x[None]), shares, *buffers, rng)
        start = encoding.place(x)
        pool.append(
            (yield from _improve(incumbent, budget, start, start_order(start), random_state))
        )
    while True:
        if len(pool) < 2 or _makespan(incumbent.placed) < min(map(_makespan, pool)):
            pool.append(incumbent.placed)
        pool.sort(key=_makespan)
        del pool[max(3, round(_POOL * (1 - budget.progress()))) :]
        better, worse = sorted(random_state.choice(len(pool), 2, replace=False))
        child, order = _cross(encoding.shop.ops["job"], pool[better], pool[worse], random_state)
        child = yield from _improve(incumbent, budget, child, order, random_state)
        if _makespan(child) <= _makespan(pool[worse]):
            pool[worse] = child


def _cross(
    jobs: Ints, one: Records, other: Records, random_state: np.random.Generator
) -> tuple[Records, Ints]:
    """Take each operation's machine, and each job's place in the order, from either parent."""
    share = random_state.uniform(0.3, 0.7)
    by_operation, by_job = random_state.random((2, len(jobs))) < share
    return np.where(by_operation, one, other), start_order(np.where(by_job[jobs], one, other))


def _improve(
    incumbent: Incumbent,
    budget: Budget,
    start: Records,
    order: Ints,
    random_state: np.random.Generator,
) -> Generator[None, None, Records]:
    """Search until no record has come for a while, and return the best schedule seen."""
    shop, size = incumbent.encoding.shop, len(order)
    graph, memory, rng = new_graph(shop, start, order), new_memory(shop), new_rng(random_state)
    patience = max(_LEAST_PATIENCE * size, budget.seconds * _PATIENCE_PER_SECOND / size)
    status = memory.status[0]
    while status.step - status.best_step < patience:
        search(shop, graph, memory, max(1, _WORK_PER_STEP // size), rng)
        if status.best < _makespan(incumbent.placed):
            incumbent.offer(memory.best)
        yield
    return memory.best


def _makespan(placed: Records) -> int:
    return int(placed["end"].max())
