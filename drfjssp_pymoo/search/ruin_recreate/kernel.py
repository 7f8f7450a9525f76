"""The annealing loop: ruin, recreate, then keep the trial or undo it."""

import math

from drfjssp_pymoo.kernels.builder.build import build
from drfjssp_pymoo.kernels.builder.measure import measure
from drfjssp_pymoo.kernels.builder.runs import note_change
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.rng import uniform
from drfjssp_pymoo.kernels.timeline import copy_timeline
from drfjssp_pymoo.search.annealing.state import MOVED, WORK, weigh
from drfjssp_pymoo.search.ruin_recreate.recreate import clear_wish, wish_for_evicted
from drfjssp_pymoo.search.ruin_recreate.ruin import ruin
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables


@kernel
def anneal(tables: RuinTables, temperature: float, work: int, is_new: bool) -> None:
    """Make moves until `work` operations have been booked. The best schedule goes to `best`.

    `is_new` says that `trial` has just been built, and is to be the current schedule.
    """
    walk = by_reference(tables)
    trial, status = walk.trial, walk.status[0]
    if is_new:
        _note_everything(walk)
        _copy_changes(trial, trial, walk.current)
    status.cost = _judge(walk)
    while work > 0 and len(walk.free_ops):
        booked_before = trial.totals[0].rank
        kind = ruin(walk)
        wish_for_evicted(walk)
        build(trial)
        work -= trial.totals[0].rank - booked_before
        status.n_moves += 1
        cost = _judge(walk)
        walk.stats[kind, 0] += 1
        walk.stats[kind, 1] += trial.totals[0].rank - booked_before
        if cost <= status.cost - temperature * math.log(1 - uniform(walk.rng)):
            walk.stats[kind, 2] += abs(cost - status.cost) > 1e-6
            walk.stats[kind, 3] += max(0, status.cost - cost)
            status.cost = cost
            _copy_changes(trial, trial, walk.current)
        else:
            _copy_changes(trial, walk.current, trial)


@routine
def _note_everything(walk: RuinTables) -> None:
    trial, counters = walk.trial, walk.trial.counters[0]
    for op in range(len(trial.placed)):
        note_change(trial, op)
        clear_wish(walk, op)
    for resource in range(len(trial.resources)):
        trial.changed_resources[resource] = resource
    counters.n_changed_resources = len(trial.resources)


@routine
def _judge(walk: RuinTables) -> float:
    """Return the trial's cost, and record it if it is the best so far."""
    trial, function, status, totals = (
        walk.trial,
        walk.function,
        walk.status[0],
        walk.trial.totals[0],
    )
    measure(trial, function.needs_loads, walk.values)
    work, moved = 0.0, 0
    for resource in range(len(trial.loads)):
        work += trial.loads[resource] * walk.load_costs[resource]
    for op in range(len(function.anchors)):
        anchor, run = function.anchors[op], trial.placed[op]
        is_there = (anchor.start, anchor.machine, anchor.worker) == (
            run.start,
            run.machine,
            run.worker,
        )
        moved += anchor.start >= 0 and not is_there
    walk.values[WORK], walk.values[MOVED] = 0, moved
    cost, rank = weigh(function, walk.values)
    if (totals.excess, rank) < (status.best_excess, status.best_rank):
        status.best_excess, status.best_rank = totals.excess, rank
        for op in range(len(trial.placed)):
            walk.best[op] = trial.placed[op]
        for index in range(len(trial.attendants)):
            walk.best_attendants[index] = trial.attendants[index]
    return (
        cost + work + walk.scales.end_cost * totals.ends + walk.scales.excess_cost * totals.excess
    )


@routine
def _copy_changes(trial: Builder, source: Builder, target: Builder) -> None:
    """Copy what has changed in `trial`, which is one of the other two, and empty its lists."""
    counters = trial.counters[0]
    for index in range(counters.n_changed_ops):
        op = trial.changed_ops[index]
        target.placed[op], trial.flags[op].is_changed = source.placed[op], False
        row = trial.rules.ops[op]
        if trial.rules.op_types[row.op_type].handover:
            for own in range(
                row.first_attendant, row.first_attendant + span_count(trial.shop, row.op_type)
            ):
                target.attendants[own] = source.attendants[own]
    for index in range(counters.n_changed_resources):
        resource = trial.changed_resources[index]
        copy_timeline(source.timelines, target.timelines, resource)
        end_mark = target.resources[resource].end_mark = source.resources[resource].end_mark
        for mark in range(trial.rules.resources[resource].first_mark, end_mark):
            target.marks[mark] = source.marks[mark]
        target.loads[resource], trial.resources[resource].is_changed = source.loads[resource], False
    target.totals[0] = source.totals[0]
    counters.n_changed_ops = counters.n_changed_resources = 0
