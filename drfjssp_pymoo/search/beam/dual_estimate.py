"""From the Lagrangian bound's multipliers to the tables of the dual estimate."""

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import Multipliers
from drfjssp_pymoo.kernels.tables import Floats, Shop
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.load_estimate import eligible_workers
from drfjssp_pymoo.search.beam.ranking import DualTables

# The tables are read at random, so they are kept small enough for the processor's caches.
_MAX_ENTRIES = 1_000_000
_MIN_ROWS, _MAX_ROWS = 64, 16_384


def dual_tables(shop: Shop, job_types: JobTypes, multipliers: Multipliers) -> DualTables:
    """Solve each job type's subproblem for every position and time, backwards from its end.

    A job that is ready at a time may start then or later. It pays for its cheapest machine and
    its cheapest worker, and then what the next position costs when it ends.
    """
    origin, width, count = multipliers.periods
    length = width * count * 3 // 2  # prices end with the periods, but the jobs' own costs go on
    max_rows = min(
        _MAX_ROWS, max(_MIN_ROWS, _MAX_ENTRIES // (len(job_types) + len(shop.resources)))
    )
    shift = (length // max_rows).bit_length()
    times = origin + (np.arange((length >> shift) + 2) << shift)
    amounts = np.vstack(
        [multipliers.values, (multipliers.values * multipliers.capacity).sum(axis=0)]
    )
    edges = multipliers.periods.edges()
    cumulative = np.array([np.interp(times, edges, np.r_[0, np.cumsum(row)]) for row in amounts])

    def ahead(table: Floats, ticks: int) -> Floats:
        """The table as seen this much later."""
        rows = np.arange(len(times)) + round(ticks / 2**shift)
        return np.asarray(np.take(table, rows, axis=-1, mode="clip"))

    def cheapest_later(costs: Floats) -> Floats:
        """For each time, the least cost at that time or a later one."""
        return np.minimum.accumulate(costs[..., ::-1], axis=-1)[..., ::-1]

    to_go = np.empty((len(job_types), len(times)))
    for index in reversed(range(len(job_types))):
        position = job_types.rows[index]
        op_type, duration = (
            shop.op_types[position.op_type],
            shop.op_types[position.op_type].shortest,
        )
        machines = cumulative[shop.choices["machine"][op_type.first_choice : op_type.end_choice]]
        own_cost = position.weight * np.maximum(times + duration - position.date, 0)
        onward = own_cost if position.is_last else ahead(to_go[index + 1], duration)
        workers = cumulative[eligible_workers(shop, position.op_type)]
        spans = shop.spans[op_type.first_span : op_type.end_span].tolist() or [(0, duration)]
        fees = [ahead(workers, end) - ahead(workers, start) for start, end in spans]
        if op_type.can_wait and len(fees) > 1:  # the same worker comes back
            held = ahead(np.r_[0, np.diff(machines).min(axis=0).cumsum()], duration)
            onward = cheapest_later(held + fees.pop() + onward) - held
        if len(workers):
            onward = (np.sum(fees, axis=0) + onward).min(axis=0)
        costs = (ahead(machines, duration) - machines).min(axis=0) + onward
        costs[times < min(position.ready, times[-1])] = np.inf
        to_go[index] = cheapest_later(costs)
    return DualTables(origin, shift, to_go.T.copy(), cumulative.T.copy())
