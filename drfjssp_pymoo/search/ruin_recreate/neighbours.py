"""Making room for evicted runs, by unbooking what shares their resources in a period."""

from drfjssp_pymoo.kernels.builder.booking import unbook
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import run_length
from drfjssp_pymoo.kernels.eligibility import find_choice, random_choice, random_worker
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.draws import random_time
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables

_SMALL_CREW = 3  # of a larger crew, about this many members are drawn
_RIVALS = 2


@routine
def evict_neighbours(walk: RuinTables) -> None:
    """Make room around some evicted runs, where they are now or where they are shifted to."""
    builder, p, rng = walk.trial, walk.parameters, walk.rng
    count = int(p.neighbours * 2 * uniform(rng) + uniform(rng))
    for number in range(count):
        leader = builder.placed[_draw_evicted(walk, number == 0)].leader
        wish, op_type = builder.wishes[leader], builder.rules.ops[leader].op_type
        if uniform(rng) < p.redraw:
            choice = random_choice(builder.shop, op_type, rng)
            wish.machine = builder.shop.choices[choice].machine
            wish.worker, wish.ends_by = random_worker(builder.shop, choice, rng), NEVER
        start = builder.placed[leader].start + walk.move[0].shift
        end = start + run_length(builder, leader, builder.shop.op_types[op_type].shortest)
        period = start - random_time(walk, p.room_before), end + random_time(walk, p.room_after)
        mark_period(walk, leader, period, uniform(rng) < p.whole_crew)
    if count:
        evict_periods(walk)


@routine
def _draw_evicted(walk: RuinTables, is_first: bool) -> int:
    """The first seed or any evicted operation; often the one of a few on the scarcest resource."""
    evicted, count = walk.trial.unbooked, walk.trial.counters[0].n_unbooked
    op, scarcity = evicted[0 if is_first else below(walk.rng, count)], walk.guidance.op_scarcity
    for _ in range(_RIVALS if uniform(walk.rng) < walk.parameters.prefer_scarce else 0):
        other = evicted[below(walk.rng, count)]
        op = other if scarcity[other] > scarcity[op] else op
    return op


@routine
def mark_period(walk: RuinTables, leader: int, period: tuple[int, int], with_crew: bool) -> None:
    """Mark a period on an evicted run's machine and worker, and on the scarcer one's crew.

    A resource's crew is those that could take its place in this run.
    """
    shop, wish, scarcity = walk.trial.shop, walk.trial.wishes[leader], walk.guidance.scarcity
    op_type = walk.trial.rules.ops[leader].op_type
    worker = NONE if wish.worker == NONE else shop.n_machines + wish.worker
    _mark(walk, wish.machine, period, 1.0)
    _mark(walk, worker, period, 1.0)
    choice = find_choice(shop, op_type, wish.machine)
    if not with_crew or choice == NONE:
        return
    if worker == NONE or (wish.machine != NONE and scarcity[wish.machine] > scarcity[worker]):
        first, end = shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice
        for other in range(first, end):
            _mark(walk, shop.choices[other].machine, period, _SMALL_CREW / (end - first))
    else:
        first, end = shop.choices[choice].first_mode, shop.choices[choice].end_mode
        for mode in range(first, end):
            worker = shop.n_machines + shop.modes[mode].worker
            _mark(walk, worker, period, _SMALL_CREW / (end - first))


@routine
def _mark(walk: RuinTables, resource: int, period: tuple[int, int], probability: float) -> None:
    if resource != NONE and uniform(walk.rng) < probability:
        walk.periods[resource].start, walk.periods[resource].end = period


@routine
def evict_periods(walk: RuinTables) -> None:
    """Unbook the runs that overlap a marked period on their machine or worker; clear the marks."""
    builder, first, last = walk.trial, NEVER, 0
    for period in walk.periods:
        if period.start < period.end:
            first, last = min(first, period.start), max(last, period.end)
    for op in range(len(builder.placed)):
        run = builder.placed[op]
        if (run.start < last) & (run.end > first) and run.leader == op:
            worker = NONE if run.worker == NONE else builder.shop.n_machines + run.worker
            for resource in (run.machine, worker):
                period = walk.periods[resource]
                if resource != NONE and run.start < period.end and run.end > period.start:
                    unbook(builder, op)
    for resource in range(len(walk.periods)):
        walk.periods[resource].start = walk.periods[resource].end = 0
