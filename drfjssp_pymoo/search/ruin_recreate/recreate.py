"""How the removed runs are to be booked again: in which order, and on which resources.

Between moves, every operation has a request for its present turn, machine and workers. A move
disturbs some of these a little.
"""

from drfjssp_pymoo.kernels.builder import (
    ANY,
    NONE,
    Builder,
    attendant,
    completion,
    helper,
    helper_use,
    intervention_use,
    removed,
    role_count,
)
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, routine
from drfjssp_pymoo.kernels.rng import uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.anchors import request_anchor
from drfjssp_pymoo.search.ruin_recreate.draws import coin
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_PRICES_PER_MOVE = 32  # a lab with more resources keeps its prices for some moves


@routine
def request_to_stay(builder: Builder, op: int) -> None:
    """Request its turn, as early as can be; and its machine and workers unless it ends later."""
    run, request, op_type = builder.runs[op], builder.requests[op], builder.rules.ops[op].op_type
    request.priority, request.end, request.may_switch = run.start, run.end, True
    request.machine, request.worker = run.machine, run.worker
    request.not_before = request.finds_delays = request.leeway = request.keeps_wait = 0
    request.gives_way = False
    request.names_attendants = run.worker != NONE and run.batch_head == op
    if request.names_attendants and builder.rules.op_types[op_type].handover:
        for index in range(1, span_count(builder.shop, op_type)):
            use = intervention_use(builder, op, index)
            builder.requested_attendants[use] = attendant(builder, op, index)
    for role in range(role_count(builder, op_type) * request.names_attendants):
        builder.requested_attendants[helper_use(builder, op, role)] = helper(builder, op, role)


@routine
def request_pair(builder: Builder, op: int, machine: int, worker: int) -> None:
    """Request this machine and worker, either of which may be ANY, however late it then ends."""
    request = builder.requests[op]
    request.machine, request.worker = machine, worker
    request.may_switch = request.names_attendants = False


@routine
def request_removed(walk: WalkTables) -> None:
    if uniform(walk.rng) * len(walk.builder.prices) < _PRICES_PER_MOVE:
        _draw_prices(walk)
    _request_order(walk)
    _request_resources(walk)
    if walk.settings.is_anchored:
        _request_anchors(walk)
    else:
        _allow_displacement(walk)


@routine
def _allow_displacement(walk: WalkTables) -> None:
    p, options = walk.parameters, walk.builder.options[0]
    may_push = uniform(walk.rng) < p.p_push
    options.max_pushes = int(p.max_pushes ** uniform(walk.rng) + 1 / 2) if may_push else 0
    options.max_evictions = p.max_evictions


@routine
def _draw_prices(walk: WalkTables) -> None:
    """Prices steer work away from scarce resources. Their noise varies the choice among equals."""
    p, shadow, rng = walk.parameters, walk.shadow, walk.rng
    level = p.max_price * uniform(rng)
    for resource in range(len(shadow.scarcity)):
        price = level * shadow.scarcity[resource] * (0.5 + uniform(rng))
        walk.builder.prices[resource] = shadow.rates[resource] + price


@routine
def _request_order(walk: WalkTables) -> None:
    """Seeds go where the move says, and the others by their old starts or by their slack.

    On one resource, the order of the jobs' completions delays none of them (Jackson's rule), and
    drives out work that is not yet needed.
    """
    builder, p, rng, move = walk.builder, walk.parameters, walk.rng, walk.move[0]
    noise = walk.settings.duration * uniform(rng) if uniform(rng) < p.p_noise else 0.0
    slack_share = uniform(rng) if uniform(rng) < p.p_by_slack else 0.0
    to_completion, per_load = coin(rng), 0.0
    if move.by_completion:
        slack_share, to_completion = 1.0, True
        per_load = p.max_per_load * uniform(rng) ** 2 if uniform(rng) < p.p_by_load else 0.0
    for index, op in enumerate(removed(builder)):
        if builder.runs[op].batch_head != op:
            continue
        request = builder.requests[op]
        if index < move.n_seeds:
            request.priority, request.gives_way = request.priority + move.shift, move.shift > 0
            if index == 0 and uniform(rng) * len(builder.runs) < p.delays:
                request.not_before = request.priority
        elif slack_share:
            load = walk.shadow.job_loads[builder.rules.ops[op].job]
            request.priority += slack_share * _slack(builder, op, to_completion) + per_load * load
        request.priority += (1 + noise) * uniform(rng)  # equal starts are always shuffled


@routine
def _slack(builder: Builder, head: int, to_completion: bool) -> int:
    """By how much the run could have ended later without holding up a successor, or a job."""
    member, needed = head, NEVER
    while member != NONE:
        row = builder.rules.ops[member]
        needed = min(needed, completion(builder, row.job))
        if not to_completion:
            for link in range(row.first_successor, row.end_successor):
                needed = min(needed, builder.runs[builder.rules.links[link]].start)
        member = builder.runs[member].next_member
    return max(0, needed - builder.runs[head].end)


@routine
def _request_resources(walk: WalkTables) -> None:
    """Perhaps let the seeds take any machine and worker."""
    builder, move = walk.builder, walk.move[0]
    are_free = uniform(walk.rng) < walk.parameters.p_free_seeds
    for op in removed(builder)[: move.n_seeds]:
        if are_free and builder.requests[op].may_switch:  # else it has been given a pair
            request_pair(builder, op, ZERO + ANY, ZERO + ANY)
        builder.requests[op].end += min(0, move.shift)


@routine
def _request_anchors(walk: WalkTables) -> None:
    """In replanning, a removed run either asks for its anchor, or goes as early as it can."""
    builder, p, rng, move = walk.builder, walk.parameters, walk.rng, walk.move[0]
    others_return, in_old_order = uniform(rng) < p.p_to_anchor, coin(rng)
    for index, op in enumerate(removed(builder)):
        request, anchor = builder.requests[op], walk.function.anchors[op]
        if move.seeds_return if index < move.n_seeds else others_return:
            request_anchor(walk, op)
            if in_old_order and anchor.start != NONE:
                request.priority = anchor.start + uniform(rng)
        elif request.not_before == anchor.start:
            request.not_before = request.keeps_wait = 0
