"""How the evicted runs are to be booked again: in which order, and on which resources.

On eviction each run wishes to stay as it was. A move disturbs these wishes a little.
"""

from drfjssp_pymoo.kernels.builder.choice import free_attendants
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import ANY, KEYS_PER_TICK
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.search.ruin_recreate.draws import random_time
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables

_BACK_TO_ANCHOR = 0.8


@routine
def wish_for_evicted(walk: RuinTables) -> None:
    _draw_prices(walk)
    _wish_for_order(walk)
    _wish_for_resources(walk)
    if len(walk.function.anchors) and uniform(walk.rng) < _BACK_TO_ANCHOR:
        _wish_for_anchors(walk)


@routine
def _draw_prices(walk: RuinTables) -> None:
    """Prices steer work away from scarce resources. Their noise varies the choice among equals."""
    p, guidance, rng = walk.parameters, walk.guidance, walk.rng
    level = p.most_price * uniform(rng)
    for resource in range(len(guidance.scarcity)):
        price = level * guidance.scarcity[resource] * (0.5 + uniform(rng))
        walk.trial.prices[resource] = guidance.rates[resource] + price
    changeover_price = walk.scales.changeover_price + p.changeover_price * uniform(rng)
    walk.trial.counters[0].changeover_price = changeover_price


@routine
def _wish_for_order(walk: RuinTables) -> None:
    """Seeds go where the move says, and the others by their old starts or by their slack.

    On one resource, the order of the jobs' completions delays none of them (Jackson's rule), and
    drives out work that is not yet needed.
    """
    builder, p, rng, move = walk.trial, walk.parameters, walk.rng, walk.move[0]
    noise = random_time(walk, p.most_noise) if uniform(rng) < p.noise else 0
    slack_share = uniform(rng) if uniform(rng) < p.by_slack else 0.0
    to_completion, per_load = below(rng, 2) == 0, 0.0
    if move.by_completion:
        slack_share, to_completion = 1.0, True
        per_load = p.most_per_load * uniform(rng) ** 2 if uniform(rng) < p.by_load else 0.0
    for index in range(builder.counters[0].n_unbooked):
        op = builder.unbooked[index]
        if builder.placed[op].leader != op:
            continue
        start = builder.placed[op].start
        if index < move.n_seeds:
            start = start + move.shift if move.target == NONE else move.target - 1
            if index == 0 and uniform(rng) < p.wait:
                builder.wishes[op].not_before = start
        elif slack_share:
            load = walk.guidance.job_loads[builder.rules.ops[op].job]
            start += int(slack_share * _slack(walk, op, to_completion) + per_load * load)
        builder.wishes[op].key = start * KEYS_PER_TICK + below(rng, (1 + noise) * KEYS_PER_TICK)


@routine
def _slack(walk: RuinTables, leader: int, to_completion: bool) -> int:
    """By how much the run could have ended later without holding up a successor, or a job."""
    builder, member, needed = walk.trial, leader, NEVER
    while member != NONE:
        row = builder.rules.ops[member]
        needed = min(needed, walk.current.completions[row.job].end)
        if not to_completion:
            for link in range(row.first_successor, row.end_successor):
                needed = min(needed, builder.placed[builder.rules.links[link]].start)
        member = builder.placed[member].next_member
    return max(0, needed - builder.placed[leader].end)


@routine
def _wish_for_resources(walk: RuinTables) -> None:
    """Let the seeds and a few others take any machine and worker, unless theirs were redrawn."""
    builder, p, rng, move = walk.trial, walk.parameters, walk.rng, walk.move[0]
    n_evicted = builder.counters[0].n_unbooked
    frees_seeds = move.target != NONE or uniform(rng) < p.free_seeds
    for index in range(n_evicted):
        op, is_seed = builder.unbooked[index], index < move.n_seeds
        wish = builder.wishes[op]
        if builder.placed[op].leader != op:
            continue
        if wish.ends_by == NEVER:
            free_attendants(builder, op)
        elif frees_seeds if is_seed else uniform(rng) * n_evicted < p.freed:
            wish.machine, wish.worker, wish.ends_by = ANY, ANY, NEVER
            free_attendants(builder, op)
        elif is_seed:
            wish.ends_by += min(0, move.shift)


@routine
def _wish_for_anchors(walk: RuinTables) -> None:
    """In replanning, wish for the places of the earlier plan; a shifted first seed may leave."""
    builder = walk.trial
    for index in range(1 if walk.move[0].shift else 0, builder.counters[0].n_unbooked):
        op = builder.unbooked[index]
        anchor, wish = walk.function.anchors[op], builder.wishes[op]
        if anchor.start >= 0:
            wish.machine, wish.worker = anchor.machine, anchor.worker
            wish.not_before, wish.ends_by = anchor.start, NEVER
