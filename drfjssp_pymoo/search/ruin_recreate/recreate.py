"""How the evicted runs are to be booked again: in which order, and on which resources."""

from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.state import ANY
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import below, uniform
from drfjssp_pymoo.search.ruin_recreate.ruin import random_time
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables

_KEYS_PER_TICK = 16  # so that equal starts are taken in a random order
_BACK_TO_ANCHOR = 0.8


@routine
def wish_for_evicted(walk: RuinTables) -> None:
    """Wish for the order of the old starts, disturbed, and mostly leave the workers open."""
    builder, p, rng, move = walk.trial, walk.parameters, walk.rng, walk.move[0]
    _draw_prices(walk)
    noise = random_time(walk, p.most_noise) if uniform(rng) < p.noise else 0
    keeps_workers, by_job = uniform(rng) < p.keep_worker, uniform(rng) < p.by_job
    is_anchored = len(walk.function.anchors) > 0 and uniform(rng) < _BACK_TO_ANCHOR
    for index in range(builder.counters[0].n_unbooked):
        op = builder.unbooked[index]
        run, wish = builder.placed[op], builder.wishes[op]
        start = run.start + (move.shift if index < move.n_seeds else 0)
        clear_wish(walk, op)
        if by_job:
            start = builder.completions[builder.rules.ops[op].job].end
        wish.key = start * _KEYS_PER_TICK + below(rng, (1 + noise) * _KEYS_PER_TICK)
        if run.rank == NONE or uniform(rng) < p.keep_machine:
            wish.machine = run.machine
        if run.rank == NONE or (keeps_workers and index >= move.n_seeds):
            wish.worker = run.worker
        if index == 0 and uniform(rng) < p.wait:
            wish.not_before = start
        if is_anchored and walk.function.anchors[op].start >= 0 and (index > 0 or not move.shift):
            anchor = walk.function.anchors[op]
            wish.machine, wish.worker, wish.not_before = anchor.machine, anchor.worker, anchor.start


@routine
def clear_wish(walk: RuinTables, op: int) -> None:
    builder = walk.trial
    wish, row = builder.wishes[op], builder.rules.ops[op]
    wish.machine = wish.worker = ANY
    wish.follower = wish.start = NONE
    wish.not_before = wish.wait = wish.hold = wish.postponements = 0
    if builder.rules.op_types[row.op_type].handover:
        for index in range(span_count(builder.shop, row.op_type)):
            builder.wished_attendants[row.first_attendant + index] = ANY


@routine
def _draw_prices(walk: RuinTables) -> None:
    """Prices steer work away from scarce resources. Their noise varies the choice among equals."""
    level = walk.parameters.most_price * uniform(walk.rng)
    for resource in range(len(walk.scarcity)):
        price = level * walk.scarcity[resource] * (0.5 + uniform(walk.rng))
        walk.trial.prices[resource] = walk.rates[resource] + price
    walk.trial.counters[0].changeover_price = walk.scales.changeover_price + 2 * uniform(walk.rng)
