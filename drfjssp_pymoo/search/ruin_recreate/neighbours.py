"""Making room for evicted runs, by unbooking what shares their resources in a period."""

from drfjssp_pymoo.kernels.builder import NONE, remove_during, removed, run_length
from drfjssp_pymoo.kernels.eligibility import find_choice, random_choice, random_worker
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.draws import random_time
from drfjssp_pymoo.search.ruin_recreate.recreate import request_pair
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_SMALL_CREW = 3  # of a larger crew, about this many members are drawn
_RIVALS = 2


@routine
def remove_neighbours(walk: WalkTables) -> None:
    """Make room around some evicted runs, where they are now or where they are shifted to."""
    builder, p, rng = walk.builder, walk.parameters, walk.rng
    count = int(p.neighbours * 2 * uniform(rng) + uniform(rng))
    for number in range(count):
        head = builder.runs[_draw_evicted(walk, number == 0)].batch_head
        request, op_type = builder.requests[head], builder.rules.ops[head].op_type
        if uniform(rng) < p.redraw:
            choice = random_choice(builder.shop, op_type, rng)
            machine = builder.shop.choices[choice].machine
            request_pair(builder, head, machine, random_worker(builder.shop, choice, rng))
        start = int(request.priority) + walk.move[0].shift
        end = start + run_length(builder, head, builder.shop.op_types[op_type].shortest)
        period = start - random_time(walk, p.room_before), end + random_time(walk, p.room_after)
        mark_period(walk, head, period, uniform(rng) < p.whole_crew)
    if count:
        remove_periods(walk)


@routine
def _draw_evicted(walk: WalkTables, is_first: bool) -> int:
    """The first seed or any evicted operation; often the one of a few on the scarcest resource."""
    evicted, count = removed(walk.builder), len(removed(walk.builder))
    op, scarcity = evicted[0 if is_first else below(walk.rng, count)], walk.shadow.op_scarcity
    for _ in range(_RIVALS if uniform(walk.rng) < walk.parameters.prefer_scarce else 0):
        other = evicted[below(walk.rng, count)]
        op = other if scarcity[other] > scarcity[op] else op
    return op


@routine
def mark_period(walk: WalkTables, head: int, period: tuple[int, int], with_crew: bool) -> None:
    """Mark a period on an evicted run's machine and worker, and on the scarcer one's crew.

    A resource's crew is those that could take its place in this run.
    """
    shop, request, scarcity = walk.builder.shop, walk.builder.requests[head], walk.shadow.scarcity
    op_type = walk.builder.rules.ops[head].op_type
    worker = NONE if request.worker == NONE else shop.n_machines + request.worker
    _mark(walk, request.machine, period, 1.0)
    _mark(walk, worker, period, 1.0)
    choice = find_choice(shop, op_type, request.machine)
    if not with_crew or choice == NONE:
        return
    if worker == NONE or (request.machine != NONE and scarcity[request.machine] > scarcity[worker]):
        first, end = shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice
        for other in range(first, end):
            _mark(walk, shop.choices[other].machine, period, _SMALL_CREW / (end - first))
    else:
        first, end = shop.choices[choice].first_mode, shop.choices[choice].end_mode
        for mode in range(first, end):
            worker = shop.n_machines + shop.modes[mode].worker
            _mark(walk, worker, period, _SMALL_CREW / (end - first))


@routine
def _mark(walk: WalkTables, resource: int, period: tuple[int, int], probability: float) -> None:
    if resource != NONE and uniform(walk.rng) < probability:
        walk.windows[resource].start, walk.windows[resource].end = period


@routine
def remove_periods(walk: WalkTables) -> None:
    """Unbook the runs that overlap a marked period on their machine or worker; clear the marks."""
    remove_during(walk.builder, walk.windows)
    for resource in range(len(walk.windows)):
        walk.windows[resource].start = walk.windows[resource].end = 0
