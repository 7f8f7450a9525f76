"""How the beam search ranks a partial schedule: by a blend of two estimates of its final cost.

Pooled: every stage has a claim on scarce capacity. Unfinished jobs leave one pooled server in
order of least remaining claim per weight, once it has worked off the running operations. Claims
can be tuned to how well operations really pack, which matters most where workers are scarce.

Priced: the lower bound's prices of machine and worker time. Each job pays for its cheapest way
to the end, and the price of all capacity still to come is deducted. This sees bottlenecks change
over time, and release dates, shifts and due dates.
"""

from typing import NamedTuple

from drfjssp_pymoo.kernels.eligibility import attended_time, span_count
from drfjssp_pymoo.kernels.jit import inlined
from drfjssp_pymoo.kernels.placement import Placed, intervention
from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, Shop, record

STAGE_ROW = record("op_type is_last ready date jobs", "weight claim pace tail")
"""A position in a type of job, of which `jobs` start here. A job costs `weight` per tick by which
it ends after `date`. `claim` and `tail` are the claim and the duration from here to its end."""


class Tariff(NamedTuple):
    """Tables with a row for every 2**`shift` ticks from `origin` on."""

    origin: int
    shift: int
    to_go: Floats  # by stage: what a job that is ready there will pay, its own cost included
    paid: Floats  # by resource: the price of its time so far; last column: of all capacity so far


class Guide(NamedTuple):
    stages: Records
    by_claim: Ints  # stages by ascending claim per weight
    rates: Floats  # by resource: the claim of one tick of its time
    own_time: float  # how much a job's own remaining duration adds to its leaving time
    tariff: Tariff
    blend: float  # the share of the priced estimate
    detours: int  # how many later starts to try beside the earliest


@inlined
def job_cost(guide: Guide, stage: int, end: int) -> float:
    return float(guide.stages[stage].weight * max(0, end - guide.stages[stage].date))


@inlined
def drain(shop: Shop, guide: Guide, run: Placed) -> float:
    """The claim that a run works off per tick."""
    stage = guide.stages[run.stage]
    claim = guide.rates[run.machine] * run.duration
    if run.worker >= 0:
        attended = attended_time(shop, stage.op_type, run.duration)
        claim += guide.rates[shop.n_machines + run.worker] * attended
    return float(stage.pace * claim / max(1, run.duration))


@inlined
def pooled_queue(guide: Guide, counts: Ints, delays: Floats) -> tuple[float, float]:
    """Return the weight of the unfinished jobs and the cost of their queue.

    `delays` gets, by stage, what one job there adds to that cost.
    """
    weight = cost = ahead = 0.0
    for index in range(len(counts)):
        weight += counts[index] * guide.stages[index].weight
    behind = weight
    for index in guide.by_claim:
        stage, count = guide.stages[index], counts[index]
        own = guide.own_time * stage.tail
        delays[index] = stage.weight * (ahead + own) + stage.claim * behind
        cost += count * stage.weight * (ahead + own + stage.claim * (count + 1) / 2)
        ahead += count * stage.claim
        behind -= count * stage.weight
    return weight, cost


@inlined
def own_rest(guide: Guide, run: Placed, clock: int) -> float:
    """What the rest of a run adds to its own job's cost. A last run's end is counted exactly."""
    stage = guide.stages[run.stage]
    return 0.0 if stage.is_last else float(guide.own_time * stage.weight * (run.end - clock))


@inlined
def tariff_row(tariff: Tariff, time: int) -> int:
    return min((time - tariff.origin) >> tariff.shift, len(tariff.paid) - 1)


@inlined
def price_of(tariff: Tariff, resource: int, start: int, end: int) -> float:
    before, after = tariff_row(tariff, start), tariff_row(tariff, end)
    return float(tariff.paid[after, resource] - tariff.paid[before, resource])


@inlined
def priced_queue(tariff: Tariff, counts: Ints, clock: int) -> float:
    row = tariff_row(tariff, clock)
    cost = tariff.paid[row, -1]
    for index in range(len(counts)):
        cost += counts[index] * tariff.to_go[row, index]
    return float(cost)


@inlined
def priced_rest(shop: Shop, guide: Guide, run: Placed, clock: int) -> float:
    """What a run still pays for its resources, and for its job not being ready before it ends."""
    tariff, stage = guide.tariff, guide.stages[run.stage]
    cost = price_of(tariff, run.machine, clock, run.end)
    for index in range(span_count(shop, stage.op_type) if run.worker >= 0 else 0):
        start, end = intervention(shop, stage.op_type, run, index)
        if end > clock:
            cost += price_of(tariff, shop.n_machines + run.worker, max(start, clock), end)
    if not stage.is_last:
        cost += tariff.to_go[tariff_row(tariff, run.end), run.stage + 1]
        cost -= tariff.to_go[tariff_row(tariff, clock), run.stage + 1]
    return cost


@inlined
def machine_cost(guide: Guide, machine: int, run: Placed, weight: float) -> float:
    """The part of both estimates that depends on the machine alone."""
    cost = (1 - guide.blend) * weight * guide.rates[machine] * run.duration
    if guide.blend > 0:
        cost += guide.blend * price_of(guide.tariff, machine, run.start, run.end)
    return float(cost)
