"""What a trial costs, and the best schedule so far. Both take time only for what has changed."""

from drfjssp_pymoo.kernels.builder import changed, changed_resources, remeasure, save, violation
from drfjssp_pymoo.kernels.jit import routine
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.search.cost_function import MOVED, weigh
from drfjssp_pymoo.search.ruin_recreate.anchors import change_in_move_costs
from drfjssp_pymoo.search.ruin_recreate.state import WalkTables


@routine
def change_in_cost(walk: WalkTables) -> float:
    """Measure the trial, and return how much more it costs than the committed schedule."""
    builder, settings = walk.builder, walk.settings
    for index in range(len(walk.values)):
        walk.trial[index] = walk.values[index]
    remeasure(builder, settings.needs_loads, settings.needs_energy, walk.trial)
    change = save_if_best(walk) - weigh(walk.function, walk.values)[0]
    change += settings.violation_cost * (violation(builder) - builder.committed.totals[0].violation)
    for resource in changed_resources(builder):
        load = builder.loads[resource] - builder.committed.loads[resource]
        change += walk.shadow.load_costs[resource] * load
    for op in changed(builder):
        change += _own_cost(walk, builder.runs, op) - _own_cost(walk, builder.committed.runs, op)
    return change


@routine
def _own_cost(walk: WalkTables, runs: Records, op: int) -> float:
    """What the shadow costs and its job's weights charge for an operation."""
    rules, end = walk.builder.rules, runs[op].end
    weights, run = walk.weights.rows[rules.ops[op].job], runs[runs[op].batch_head]
    overrun = max(0, end + rules.tails[op] - weights.limit)
    penalty = weights.overrun * overrun + weights.violation * run.violation / run.n_members
    return walk.shadow.end_costs[op] * end + penalty


@routine
def accept(walk: WalkTables) -> None:
    """Make the trial's measures the current ones. The builder has yet to commit it."""
    for index in range(len(walk.values)):
        walk.values[index] = walk.trial[index]
    _note_changes(walk)


@routine
def save_if_best(walk: WalkTables) -> float:
    """Complete the trial's measures, and save it if it is the best so far. Return their cost."""
    status, broken = walk.status[0], violation(walk.builder)
    walk.trial[MOVED] = status.moves + change_in_move_costs(walk)
    cost, true_cost = weigh(walk.function, walk.trial)
    if (broken, true_cost) < (status.best_violation, status.best_true_cost):
        status.best_violation, status.best_true_cost = broken, true_cost
        _note_changes(walk)
        for op in walk.unsaved[: status.n_unsaved]:
            save(walk.builder, op, walk.best)
            walk.is_unsaved[op] = False
        status.n_unsaved = 0
        _note_changes(walk)  # since it may yet be rolled back
    return cost


@routine
def _note_changes(walk: WalkTables) -> None:
    for op in changed(walk.builder):
        note_unsaved(walk, op)


@routine
def note_unsaved(walk: WalkTables, op: int) -> None:
    """List an operation that may differ from the best schedule."""
    if not walk.is_unsaved[op]:
        walk.is_unsaved[op], walk.unsaved[walk.status[0].n_unsaved] = True, op
        walk.status[0].n_unsaved += 1


@routine
def is_new_point(walk: WalkTables) -> bool:
    """Whether the current schedule is valid, and no known point is as good."""
    for row in range(len(walk.points)):
        is_as_good = True
        for column in range(len(walk.values)):
            is_as_good &= walk.points[row, column] <= walk.values[column]
        if is_as_good:
            return False
    return violation(walk.builder) == 0
