"""The random draws that several moves share."""

from drfjssp_pymoo.kernels.builder import NONE, last_changed
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.rng import Rng, below, uniform
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables

_SHORTEST_TIME = 1 / 8  # in mean durations


@routine
def coin(rng: Rng) -> bool:
    return uniform(rng) < 0.5


@routine
def any_op(walk: WalkTables) -> int:
    """An operation that is not fixed, mostly one in focus.

    In replanning, it is likelier one that is new or has moved.
    """
    focus = walk.weights.focus
    if focus[len(focus) - 1] and uniform(walk.rng) < walk.parameters.p_focus:
        return focus[below(walk.rng, focus[len(focus) - 1])]
    touched = last_changed(walk.builder)
    if len(touched) and uniform(walk.rng) < walk.settings.p_nearby:
        op = touched[below(walk.rng, len(touched))]
        if walk.classes.of_op[op] != NONE:
            return op
    while True:
        op = walk.classes.ops[below(walk.rng, len(walk.classes.ops))]
        if (
            not walk.settings.is_anchored
            or walk.move_costs[op]
            or walk.function.anchors[op].start < 0
        ):
            return op
        if uniform(walk.rng) >= walk.parameters.p_redraw_unmoved:
            return op


@routine
def random_time(walk: WalkTables, longest: float) -> int:
    """Up to `longest` mean durations. Each doubling is equally likely."""
    durations = _SHORTEST_TIME * (longest / _SHORTEST_TIME) ** uniform(walk.rng)
    return int(durations * walk.settings.duration + uniform(walk.rng))


@routine
def weighted_choice(rng: Rng, weights: tuple[float, ...]) -> int:
    """An index, with a probability in proportion to its weight."""
    left = uniform(rng) * sum(weights)
    for index, weight in enumerate(weights):
        left -= weight
        if left < 0:
            return index
    return 0
