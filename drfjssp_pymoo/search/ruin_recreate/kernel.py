"""The annealing loop: ruin, recreate, then keep the trial or undo it."""

import math

from drfjssp_pymoo.kernels.builder.booking import settle_or_evict
from drfjssp_pymoo.kernels.builder.build import build
from drfjssp_pymoo.kernels.builder.measure import correct_energy, measure
from drfjssp_pymoo.kernels.builder.runs import note_change
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import kernel, routine
from drfjssp_pymoo.kernels.objectives import ENERGY
from drfjssp_pymoo.kernels.reference import by_reference
from drfjssp_pymoo.kernels.rng import uniform
from drfjssp_pymoo.kernels.timeline import copy_timeline
from drfjssp_pymoo.search.annealing.state import MOVED, WORK, weigh
from drfjssp_pymoo.search.ruin_recreate.recreate import wish_for_evicted
from drfjssp_pymoo.search.ruin_recreate.ruin import ruin
from drfjssp_pymoo.search.ruin_recreate.state import RuinTables


@kernel
def anneal(tables: RuinTables, temperature: float, work: int, is_new: bool) -> None:
    """Make moves until `work` operations have been booked. The best schedule goes to `best`.

    A worse trial is accepted by the Metropolis rule, as in simulated annealing.
    `is_new` says that `trial` has just been built, and is to be the current schedule.
    """
    walk = by_reference(tables)
    trial, status = walk.trial, walk.status[0]
    if is_new:
        _note_everything(walk)
        _copy_changes(trial, trial, walk.current)
    status.cost = _judge(walk)
    if walk.function.needs_loads and not _minds_energy(walk):  # for whoever reads `values`
        correct_energy(trial, walk.values)
    _keep_completions(walk)
    while work > 0 and len(walk.roles.ops):
        trial.counters[0].first_rank = trial.totals[0].rank
        ruin(walk)
        settle_or_evict(trial)
        wish_for_evicted(walk)
        build(trial)
        work -= trial.totals[0].rank - trial.counters[0].first_rank
        cost, allowance = _judge(walk), -temperature * math.log(1 - uniform(walk.rng))
        if cost + _change_in_end_costs(walk) <= status.cost + allowance:
            status.cost = cost
            _keep_completions(walk)
            _copy_changes(trial, trial, walk.current)
        else:
            _copy_changes(trial, walk.current, trial)


@routine
def _keep_completions(walk: RuinTables) -> None:
    for job in range(len(walk.trial.completions)):
        walk.current.completions[job] = walk.trial.completions[job]


@routine
def _note_everything(walk: RuinTables) -> None:
    trial, counters = walk.trial, walk.trial.counters[0]
    for op in range(len(trial.placed)):
        note_change(trial, op)
    for resource in range(len(trial.resources)):
        trial.changed_resources[resource] = resource
    counters.n_changed_resources = len(trial.resources)


@routine
def _judge(walk: RuinTables) -> float:
    """Return the trial's cost without `end_costs`, and record it if it is the best so far."""
    trial, status, excess = walk.trial, walk.status[0], walk.trial.totals[0].excess
    measure(trial, walk.function.needs_loads, walk.values)
    if _minds_energy(walk):
        correct_energy(trial, walk.values)
    walk.values[WORK], walk.values[MOVED] = 0, _count_moved(walk)
    cost, rank = weigh(walk.function, walk.values)
    if (excess, rank) < (status.best_excess, status.best_rank):
        status.best_excess, status.best_rank = excess, rank
        for op in range(len(trial.placed)):
            walk.best[op] = trial.placed[op]
        for index in range(len(trial.attendants)):
            walk.best_attendants[index] = trial.attendants[index]
    for resource in range(len(trial.loads)):
        cost += walk.guidance.load_costs[resource] * trial.loads[resource]
    return cost + walk.scales.excess_cost * excess


@routine
def _minds_energy(walk: RuinTables) -> bool:
    return walk.function.cost[ENERGY] != 0 or walk.function.ceilings[ENERGY] < math.inf


@routine
def _count_moved(walk: RuinTables) -> int:
    """How many operations are off their anchors."""
    count = 0
    for op in range(len(walk.function.anchors)):
        anchor, run = walk.function.anchors[op], walk.trial.placed[op]
        has_pair = anchor.machine == run.machine and anchor.worker == run.worker
        count += anchor.start >= 0 and not (has_pair and anchor.start == run.start)
    return count


@routine
def _change_in_end_costs(walk: RuinTables) -> float:
    trial, change = walk.trial, 0.0
    for index in range(trial.counters[0].n_changed_ops):
        op = trial.changed_ops[index]
        change += walk.guidance.end_costs[op] * (trial.placed[op].end - walk.current.placed[op].end)
    return change


@routine
def _copy_changes(trial: Builder, source: Builder, target: Builder) -> None:
    """Copy what has changed in `trial`, which is one of the other two, and empty its lists."""
    counters = trial.counters[0]
    for index in range(counters.n_changed_ops):
        op = trial.changed_ops[index]
        target.placed[op], trial.flags[op].is_changed = source.placed[op], False
        row = trial.rules.ops[op]
        if trial.rules.op_types[row.op_type].handover:
            end = row.first_attendant + span_count(trial.shop, row.op_type)
            for own in range(row.first_attendant, end):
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
