"""From the lower bound's prices to the tables of the priced estimate."""

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import Multipliers
from drfjssp_pymoo.kernels.tables import Floats, Shop
from drfjssp_pymoo.search.beam.job_types import Stages
from drfjssp_pymoo.search.beam.load_estimate import eligible_workers
from drfjssp_pymoo.search.beam.ranking import Tariff

_MOST_ENTRIES = 1_000_000
_MOST_ROWS = 16_384


def tariff(shop: Shop, stages: Stages, prices: Multipliers) -> Tariff:
    origin, width, count = prices.periods
    length = width * count * 3 // 2  # prices end with the cells, but the jobs' own costs go on
    most_rows = min(_MOST_ROWS, max(64, _MOST_ENTRIES // (len(stages) + len(shop.resources))))
    shift = (length // most_rows).bit_length()
    times = origin + (np.arange((length >> shift) + 2) << shift)
    amounts = np.vstack([prices.values, (prices.values * prices.capacity).sum(axis=0)])
    edges = prices.periods.edges()
    paid = np.array([np.interp(times, edges, np.r_[0, np.cumsum(row)]) for row in amounts])

    def ahead(table: Floats, ticks: int) -> Floats:
        """The table as seen this much later."""
        rows = np.arange(len(times)) + round(ticks / 2**shift)
        return np.asarray(np.take(table, rows, axis=-1, mode="clip"))

    def cheapest_later(costs: Floats) -> Floats:
        return np.minimum.accumulate(costs[..., ::-1], axis=-1)[..., ::-1]

    to_go = np.empty((len(stages), len(times)))
    for index in reversed(range(len(stages))):
        stage = stages.rows[index]
        op_type, duration = shop.op_types[stage.op_type], shop.op_types[stage.op_type].shortest
        machines = paid[shop.choices["machine"][op_type.first_choice : op_type.end_choice]]
        own_cost = stage.weight * np.maximum(times + duration - stage.date, 0)
        onward = own_cost if stage.is_last else ahead(to_go[index + 1], duration)
        workers = paid[eligible_workers(shop, stage.op_type)]
        spans = shop.spans[op_type.first_span : op_type.end_span].tolist() or [(0, duration)]
        fees = [ahead(workers, end) - ahead(workers, start) for start, end in spans]
        if op_type.can_wait and len(fees) > 1:  # the same worker comes back
            held = ahead(np.r_[0, np.diff(machines).min(axis=0).cumsum()], duration)
            onward = cheapest_later(held + fees.pop() + onward) - held
        if len(workers):
            onward = (np.sum(fees, axis=0) + onward).min(axis=0)
        costs = (ahead(machines, duration) - machines).min(axis=0) + onward
        costs[times < min(stage.ready, times[-1])] = np.inf
        to_go[index] = cheapest_later(costs)
    return Tariff(origin, shift, to_go.T.copy(), paid.T.copy())
