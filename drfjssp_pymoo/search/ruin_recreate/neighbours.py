"""Making room for removed runs, by removing what shares their resources in a window of time.

A resource's *pool* is those that could take its place in a run.
"""

from drfjssp_pymoo.kernels.builder import ANY, NONE, remove, remove_during, removed, run_length
from drfjssp_pymoo.kernels.eligibility import find_choice, random_choice, random_worker
from drfjssp_pymoo.kernels.jit import TRUE, routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.draws import any_op, coin, random_time
from drfjssp_pymoo.search.ruin_recreate.recreate import request_pair
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_SMALL_POOL = 3  # of a larger pool, a run's own member and some drawn ones make up this many
_RIVALS = 3  # so many more operations are drawn, to find one on a scarce resource


@routine
def remove_neighbours(walk: WalkTables) -> None:
    """Make room around up to two removed runs, where they are now or where they are shifted to."""
    builder, p, rng, ops = walk.builder, walk.parameters, walk.rng, removed(walk.builder)
    for number in range(below(rng, 2) + below(rng, 2)):
        op = ops[below(rng, len(ops)) if number else 0]
        for _ in range(below(rng, _RIVALS)):
            op = _scarcer(walk, op, ops[below(rng, len(ops))])
        head = builder.runs[op].batch_head
        op_type = builder.rules.ops[head].op_type
        if uniform(rng) < p.p_redraw:
            choice = random_choice(builder.shop, op_type, rng)
            machine = builder.shop.choices[choice].machine
            request_pair(builder, head, machine, random_worker(builder.shop, choice, rng))
        start = int(builder.requests[head].priority) + walk.move[0].shift
        end = start + run_length(builder, head, builder.shop.op_types[op_type].shortest)
        window = start - random_time(walk, p.max_room), end + random_time(walk, p.max_room)
        _remove_rivals(walk, head, window, coin(rng))


@routine
def remove_pool(walk: WalkTables) -> None:
    """Remove a run, likely one on a scarce resource, and what its pool does for a while."""
    op = any_op(walk)
    for _ in range(_RIVALS):
        op = _scarcer(walk, op, any_op(walk))
    run, max_period = walk.builder.runs[op], walk.parameters.max_period
    end = run.end + max(random_time(walk, max_period), random_time(walk, max_period))
    remove(walk.builder, op)
    _remove_rivals(walk, run.batch_head, (run.start, end), TRUE)


@routine
def _scarcer(walk: WalkTables, op: int, other: int) -> int:
    return other if walk.shadow.op_scarcity[other] > walk.shadow.op_scarcity[op] else op


@routine
def _remove_rivals(walk: WalkTables, head: int, window: tuple[int, int], with_pool: bool) -> None:
    """Clear a window on a run's requested machine and worker, and on the scarcer one's pool.

    Its helpers and tools are those that it had.
    """
    shop, request, scarcity = walk.builder.shop, walk.builder.requests[head], walk.shadow.scarcity
    op_type = walk.builder.rules.ops[head].op_type
    machine = NONE if request.machine == ANY else request.machine
    worker = NONE if request.worker in (NONE, ANY) else shop.n_machines + request.worker
    _clear(walk, machine, window)
    _clear(walk, worker, window)
    row = walk.builder.rules.ops[head]
    for use in range(row.first_helper_use, row.end_use):
        _clear(walk, walk.builder.uses[use].resource, window)
    choice = find_choice(shop, op_type, machine)
    if not with_pool or choice == NONE:
        return
    is_machine = worker == NONE or (machine != NONE and scarcity[machine] > scarcity[worker])
    first, end = shop.choices[choice].first_mode, shop.choices[choice].end_mode
    if is_machine:
        first, end = shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice
    is_small = end - first <= _SMALL_POOL
    for index in range(end - first if is_small else _SMALL_POOL - 1):
        row = first + (index if is_small else below(walk.rng, end - first))
        member = (
            shop.choices[row].machine if is_machine else shop.n_machines + shop.modes[row].worker
        )
        _clear(walk, member, window)


@routine
def _clear(walk: WalkTables, resource: int, window: tuple[int, int]) -> None:
    if resource != NONE:
        remove_during(walk.builder, resource, window[0], window[1])
