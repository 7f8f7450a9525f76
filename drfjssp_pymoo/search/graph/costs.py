"""An objective as longest paths.

Tails have a *column* for each maximum that the objective needs: one in all for a makespan or a
lateness, and one a job for a sum. A job's node has minus its due date in its own column, and no
path in the others. So a column's longest path is a lateness, and the cost of a schedule is

    the sum over columns of  weight * max(0, longest path).

A column per job, after Mati, Dauzère-Pérès and Lahlou (2011), lets a move be judged for all jobs
at once, by one loop that the processor vectorises.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.tables import Ints
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.search.graph.tables import GraphTables

Times = NDArray[np.signedinteger[Any]]
"""32 bits wide where the horizon allows, which doubles the speed."""

_LANES = 8  # columns are padded to whole vectors
_MAX_TAILS = 4_000_000  # beyond this, a move takes milliseconds
_HEAVIEST = 2**12  # fractional weights are scaled to this and rounded; the incumbent has the truth


class JobCosts(NamedTuple):
    tails: Times  # by node and column, for the nodes of jobs and machines
    weights: Times | None  # by column; None if there is only one, which compiles to scalar code
    columns: Ints  # by job


def is_longest_paths(ticked: TickedInstance, objective: str) -> bool:
    """Whether an objective has the form above, with few enough columns."""
    traits = TRAITS[objective]
    is_small = len(ticked.operations) * len(ticked.jobs) <= _MAX_TAILS
    return traits.unit == "time" and traits.over_jobs in (("max", "sum") if is_small else ("max",))


def job_costs(ticked: TickedInstance, tables: GraphTables, objective: str) -> JobCosts:
    """Return the columns of an objective. Their cost differs from it by a factor and a constant."""
    traits, n_ops, horizon = TRAITS[objective], len(ticked.operations), _horizon(tables)
    is_dated, is_sum = traits.counts_from == "due", traits.over_jobs == "sum"
    jobs = np.array([n for n, job in enumerate(ticked.jobs) if not is_dated or job.due is not None])
    dates = np.array([job.due or 0 if is_dated else 0 for job in ticked.jobs])
    if not is_sum:  # a lateness may be below 0, where the formula would not see it
        dates -= dates.max()
    dates = dates.clip(max=horizon)
    dtype = np.int32 if horizon + abs(dates).max() < 2**28 else np.int64
    width = -(-len(dates) // _LANES) * _LANES if is_sum else 1
    columns = np.arange(len(dates)) if is_sum else np.zeros(len(dates), np.int64)
    tails = np.full((len(tables.nodes), width), np.iinfo(dtype).min // 2, dtype)
    for job in jobs:
        tails[n_ops + job, columns[job]] = -dates[job]
    if not is_sum:
        return JobCosts(tails, None, columns)
    weights = np.zeros(width)
    weights[: len(dates)] = [job.weight if traits.is_weighted else 1 for job in ticked.jobs]
    heaviest = max(1, min(_HEAVIEST, 2**60 // (len(dates) * (horizon + abs(int(dates.min())) + 1))))
    if weights.max() > heaviest or (weights % 1).any():
        weights = np.ceil(weights * heaviest / weights.max())
    return JobCosts(tails, weights.astype(dtype), columns)


def _horizon(tables: GraphTables) -> int:
    """No path is longer, even with every operation in its slowest mode."""
    own = tables.nodes[: len(tables.depth)]
    longest = np.maximum.reduceat(tables.modes["duration"], own["first_mode"].astype(np.int64))
    changeovers = len(own) * int(tables.changeovers.max())
    return int(tables.ends.max() + longest.sum() + own["gap"].sum()) + changeovers


@inlined
def n_columns(weights: Times | None) -> int:
    if weights is None:
        return 1
    return len(weights)


@inlined
def weight_of(weights: Times | None, column: int) -> int:
    if weights is None:
        return 1
    return np.int64(weights[column])  # type: ignore[return-value]


@inlined
def narrow(times: Times, time: int) -> int:
    """A time in the type of `times`. numba would widen it to 64 bits, and halve the vectors."""
    return times.dtype.type(time)  # type: ignore[return-value]
