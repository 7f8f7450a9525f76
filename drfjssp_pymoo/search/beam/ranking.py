"""How the beam search ranks a partial schedule: by an estimate of its final cost, least first.

A state has a clock, the start of its latest run. A job whose last operation has started has a
known cost. Each other job is counted at a *position*: the next operation that it has to start.

    score = known costs + (1 - dual_share) * load estimate + dual_share * dual estimate

The *load estimate* treats the whole shop as one server. An operation's load is the time that it
takes on that server: its machine time and its attended time, each multiplied by the resource's
rate, which is high for a scarce one. The server first works off what is left of the running
operations. It then serves whole jobs in order of least remaining load per weight, which is optimal
for one machine (Smith 1956). A job is taken to end when it leaves the server, plus the share
`own_time` of its remaining duration, since its operations cannot overlap. The rates can be tuned
to how well operations really pack, which matters most where workers are scarce. Due dates play no
part in it.

The *dual estimate* is the Lagrangian bound of what is left, at fixed multipliers. A multiplier is
the price of one resource for one period. Each job takes its cheapest way to the end as if it were
alone, paying for the resources that it uses and for its own completion time. Running operations
pay for the rest of their time, and the price of all capacity after the clock is deducted. This
sees bottlenecks change over time, and releases, shifts and due dates.

The cost is always a sum over jobs: completion time stands in for a makespan, and tardiness for
tardy jobs. `restarts` picks each pass's `dual_share`, and `kernel._score` adds up the parts below.
"""

from typing import NamedTuple

from drfjssp_pymoo.kernels.eligibility import attended_time, span_count
from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.placement import Placed, intervention
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, Shop


class PositionRow(NamedTuple):
    """One free operation of a job type. The next row is its next operation, unless `is_last`."""

    op_type: int
    is_last: bool
    ready: int  # when the jobs' first free operation may start
    jobs: int  # how many are at this position before anything has started
    date: int  # a job costs `weight` per tick by which it ends after this
    weight: float
    load: float  # of this operation and all after it
    tail: float  # their shortest duration
    pace: float  # a factor on this operation's load while it runs


class DualTables(NamedTuple):
    """The dual estimate's tables, with a row for every 2**`shift` ticks from `origin` on."""

    origin: int
    shift: int
    to_go: Floats  # by time and position: the least that a job which is ready there will pay
    cumulative: Floats  # by time and resource: its price so far; last column: of all capacity


class Ranking(NamedTuple):
    """All that one pass of the beam needs to rank its states."""

    positions: Records
    by_load: Ints  # positions by ascending load per weight: the order of the server's queue
    rates: Floats  # by resource: the load of one tick of its time
    own_time: float  # the share of a job's own remaining duration that is added to its end
    duals: DualTables
    dual_share: float
    later_starts: int  # how many starts to try beside the earliest


@inlined
def job_cost(ranking: Ranking, position: int, end: int) -> float:
    """The cost of a job of this position's type that is complete at `end`."""
    return float(
        ranking.positions[position].weight * max(0, end - ranking.positions[position].date)
    )


@inlined
def load_rate(shop: Shop, ranking: Ranking, run: Placed) -> float:
    """The load that a run works off per tick."""
    position = ranking.positions[run.position]
    load = ranking.rates[run.machine] * run.duration
    if run.worker >= 0:
        attended = attended_time(shop, position.op_type, run.duration)
        load += ranking.rates[shop.n_machines + run.worker] * attended
    return float(position.pace * load / max(1, run.duration))


@inlined
def queue_by_load(ranking: Ranking, counts: Ints, delays: Floats) -> tuple[float, float]:
    """Return the weight of the jobs in the server's queue, and their cost if it started at 0.

    `counts` has the jobs by position. `delays` gets, by position, what one job there adds to that
    cost, its own and that of those behind it. A child state differs from its parent in one job's
    position, so its queue is estimated from two of these, without another pass.
    """
    weight = cost = ahead = 0.0
    for index in range(len(counts)):
        weight += counts[index] * ranking.positions[index].weight
    behind = weight
    for index in ranking.by_load:
        position, count = ranking.positions[index], counts[index]
        own = ranking.own_time * position.tail
        delays[index] = position.weight * (ahead + own) + position.load * behind
        cost += count * position.weight * (ahead + own + position.load * (count + 1) / 2)
        ahead += count * position.load
        behind -= count * position.weight
    return weight, cost


@inlined
def own_rest(ranking: Ranking, run: Placed, clock: int) -> float:
    """What the rest of a run adds to its own job's cost. A last run's end is counted exactly."""
    position = ranking.positions[run.position]
    return (
        0.0 if position.is_last else float(ranking.own_time * position.weight * (run.end - clock))
    )


@inlined
def dual_row(duals: DualTables, time: int) -> int:
    """The row of the tables for a time; the last one serves for all later times."""
    return min((time - duals.origin) >> duals.shift, len(duals.cumulative) - 1)


@inlined
def price_of(duals: DualTables, resource: int, start: int, end: int) -> float:
    """The sum of a resource's multipliers from `start` to `end`."""
    before, after = dual_row(duals, start), dual_row(duals, end)
    return float(duals.cumulative[after, resource] - duals.cumulative[before, resource])


@inlined
def queue_by_duals(duals: DualTables, counts: Ints, clock: int) -> float:
    """What the jobs at all positions pay if ready at `clock`, less the price of later capacity.

    The price of all capacity is the same for every state, so adding that of the capacity before
    the clock ranks them alike.
    """
    row = dual_row(duals, clock)
    cost = duals.cumulative[row, -1]
    for index in range(len(counts)):
        cost += counts[index] * duals.to_go[row, index]
    return float(cost)


@inlined
def rest_by_duals(shop: Shop, ranking: Ranking, run: Placed, clock: int) -> float:
    """What a run still pays for its resources, and for its job not being ready before it ends."""
    duals, position = ranking.duals, ranking.positions[run.position]
    cost = price_of(duals, run.machine, clock, run.end)
    for index in range(span_count(shop, position.op_type) if run.worker >= 0 else 0):
        start, end = intervention(shop, position.op_type, run, index)
        if end > clock:
            cost += price_of(duals, shop.n_machines + run.worker, max(start, clock), end)
    if not position.is_last:
        cost += duals.to_go[dual_row(duals, run.end), run.position + 1]
        cost -= duals.to_go[dual_row(duals, clock), run.position + 1]
    return cost


@inlined
def machine_cost(ranking: Ranking, machine: int, run: Placed, weight: float) -> float:
    """The part of both estimates that depends on the machine alone."""
    cost = (1 - ranking.dual_share) * weight * ranking.rates[machine] * run.duration
    if ranking.dual_share > 0:
        cost += ranking.dual_share * price_of(ranking.duals, machine, run.start, run.end)
    return float(cost)
