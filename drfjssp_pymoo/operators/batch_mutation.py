"""A mutation of who shares a batch."""

from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation

from drfjssp_pymoo.kernels.tables import JOB, Ints
from drfjssp_pymoo.operators.repair import checked_offspring
from drfjssp_pymoo.operators.support import Random, column_operations, probability, shares
from drfjssp_pymoo.problems.drfjssp import as_drfjssp


class BatchMutation(Mutation):
    """Split a batch, merge two, or move one operation to the batch before or after its own.

    In a chromosome, a batch is a row of operations that may share one: each joins the one before
    it unless its gene in the last layer is 1. Without batches, this mutation does nothing.

    Args:
        split, merge, move: The weights with which one of the three is drawn.
    """

    def __init__(
        self, split: float = 1, merge: float = 1, move: float = 2, *, prob: float = 0.5
    ) -> None:
        super().__init__(prob=probability("prob", prob))
        self.shares = shares({"split": split, "merge": merge, "move": move})

    def _do(self, problem: Any, X: Ints, *, random_state: Random, **kwargs: Any) -> Ints:
        problem = as_drfjssp(problem, self)
        rows = checked_offspring(problem, X, kwargs.get("algorithm"), random_state).copy()
        keys = np.array([operation.batch_key for operation in problem.ticked.operations])
        for genes in rows if problem.shop.split_layer else ():
            by_column = keys[column_operations(genes)]
            key = random_state.choice(by_column[by_column >= 0])
            change = (_split, _merge, _move)[random_state.choice(3, p=self.shares)]
            change(genes, np.flatnonzero(by_column == key), random_state)
        return rows.reshape(X.shape)


def _split(genes: Ints, columns: Ints, random_state: Random) -> None:
    followers = columns[1:][genes[-1, columns[1:]] == 0]
    if len(followers):
        genes[-1, random_state.choice(followers)] = 1


def _merge(genes: Ints, columns: Ints, random_state: Random) -> None:
    batches = _batches(genes, columns)
    if len(batches) > 1:
        first = random_state.integers(len(batches) - 1)
        _gather(genes, batches[first], batches[first + 1])


def _move(genes: Ints, columns: Ints, random_state: Random) -> None:
    batches = _batches(genes, columns)
    if len(batches) > 1:
        first = random_state.integers(len(batches) - 1)
        source, target = (batches[first + side] for side in random_state.permutation(2))
        mover = random_state.choice(source)
        genes[-1, source[source != mover][:1]] = 1  # those that stay remain a batch
        _gather(genes, np.array([mover]), target)


def _batches(genes: Ints, columns: Ints) -> list[Ints]:
    """Part the columns of one batch key into batches."""
    return np.split(columns, 1 + np.flatnonzero(genes[-1, columns[1:]]))


def _gather(genes: Ints, movers: Ints, batch: Ints) -> None:
    """Put some columns behind a batch's first, as its followers.

    Other columns of their jobs go along as far as they must to keep their order.
    """
    head = batch[0]
    genes[-1, head], genes[-1, movers] = 1, 0
    places = np.arange(genes.shape[1], dtype=float)
    for mover in movers:
        own = np.flatnonzero(genes[JOB] == genes[JOB, mover])
        before, after = own[own < mover], own[own > mover]
        places[mover] = head + 0.25
        places[before] = np.minimum(places[before], head - 0.5)
        places[after] = np.maximum(places[after], batch[-1] + 0.5)
    for job in np.unique(genes[JOB, movers]):  # one that is in the batch twice needs this
        own = genes[JOB] == job
        places[own] = np.maximum.accumulate(places[own])
    genes[:] = genes[:, np.argsort(places, kind="stable")]
