"""Beam search that starts operations in order of time, one more at each level.

Identical jobs are not told apart: a state counts the jobs at each stage and holds the last run of
each machine. That is all the future depends on. Nothing here steps through ticks.
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel, routine
from drfjssp_pymoo.kernels.placement import Placed, book, fit, intervention
from drfjssp_pymoo.kernels.rng import scrambled
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Ints, Records, Shop, record
from drfjssp_pymoo.kernels.timeline import Timelines, clear, free_from, new_timelines, slot_after
from drfjssp_pymoo.search.beam.heap import offer, sort
from drfjssp_pymoo.search.beam.ranking import (
    Guide,
    drain,
    job_cost,
    machine_cost,
    own_rest,
    pooled_queue,
    priced_queue,
    priced_rest,
    tariff_row,
)

RUN_ROW = record("stage parent machine worker start end duration", "drain score")
_STATE_ROW = record("clock", "cost")
_MOMENT_ROW = record("state clock", "backlog own priced")

_SPARE = 2  # candidates kept per place in the beam, since some turn out to be equal
_MOMENTS = 64


class Beam(NamedTuple):
    """One thread's buffers. Levels alternate between the two halves of the first three."""

    states: Records
    counts: Ints
    running: Records
    trail: Records  # by level and place: the run that led there
    shortlist: Records
    seen: Ints
    ready: Ints  # this and the rest describe the state being expanded
    delays: Floats
    moments: Records  # its estimates at recent clock times
    timelines: Timelines


def new_beam(shop: Shop, n_stages: int, n_levels: int, width: int) -> Beam:
    return Beam(
        np.empty(2 * width, _STATE_ROW),
        np.empty((2 * width, n_stages), np.int64),
        np.empty((2 * width, shop.n_machines), RUN_ROW),
        np.empty((n_levels, width), RUN_ROW),
        np.zeros(_SPARE * width + 1, RUN_ROW),
        np.empty(4 * width, np.int64),
        np.empty(n_stages, np.int64),
        np.empty(n_stages),
        np.empty(_MOMENTS, _MOMENT_ROW),
        new_timelines(shop),
    )


@kernel
def grow(
    shop: Shop, guide: Guide, beam: Beam, path: Records, first: int, until: int, size: int
) -> int:
    """Take `size` states from the level `first` to the level `until`. Return how many there are.

    With a size of 0, start from the state after `path[:first]`; the trail covers the levels after
    it. At the last level, complete `path` with the best state's runs.
    """
    depth, width = beam.trail.shape
    if size == 0:
        _plant(shop, guide, beam, path[:first], (first & 1) * width)
        size = 1
    for level in range(first, until):
        here, there = (level & 1) * width, (~level & 1) * width
        for moment in beam.moments:
            moment.state = -1
        found = ZERO
        for place in range(size):
            found = _expand(shop, guide, beam, here + place, found)
        sort(beam.shortlist, found)
        for slot in range(len(beam.seen)):
            beam.seen[slot] = 0
        size = 0
        for run in beam.shortlist[:found]:
            _copy_state(beam, run.parent, there + size)
            _start(guide, beam, there + size, run)
            if _is_new(beam, there + size):
                run.parent -= here
                beam.trail[level + depth - len(path), size] = run
                size += 1
                if size == width:
                    break
    if until == len(path):
        _harvest(beam, path, size)
    return size


@inlined
def _plant(shop: Shop, guide: Guide, beam: Beam, prefix: Records, root: int) -> None:
    beam.states[root].clock, beam.states[root].cost = 0, 0.0
    for stage in range(len(guide.stages)):
        beam.counts[root, stage] = guide.stages[stage].jobs
    for run in beam.running[root]:
        run.end = 0
    for run in prefix:
        run.drain = drain(shop, guide, run)
        _start(guide, beam, root, run)


@inlined
def _harvest(beam: Beam, path: Records, size: int) -> None:
    depth, width = beam.trail.shape
    states, best = beam.states[(len(path) & 1) * width :], 0
    for place in range(size):
        best = place if states[place].cost < states[best].cost else best
    for back in range(1, depth + 1):
        path[-back] = beam.trail[-back, best]
        best = path[-back].parent


@inlined
def _start(guide: Guide, beam: Beam, state: int, run: Placed) -> None:
    beam.states[state].clock = run.start
    beam.running[state, run.machine] = run
    beam.counts[state, run.stage] -= 1
    if guide.stages[run.stage].is_last:
        beam.states[state].cost += job_cost(guide, run.stage, run.end)
    else:
        beam.counts[state, run.stage + 1] += 1


@inlined
def _copy_state(beam: Beam, source: int, target: int) -> None:
    beam.states[target] = beam.states[source]
    for stage in range(beam.counts.shape[1]):
        beam.counts[target, stage] = beam.counts[source, stage]
    for machine in range(beam.running.shape[1]):
        beam.running[target, machine] = beam.running[source, machine]


@inlined
def _is_new(beam: Beam, state: int) -> bool:
    """States that differ only in which machine runs what count as equal: the beam stays varied."""
    key = np.uint64(1)
    for count in beam.counts[state]:
        key = key * np.uint64(1_000_003) + np.uint64(count)
    for run in beam.running[state]:
        if run.end > beam.states[state].clock:
            key += scrambled(np.uint64((run.end * 65_537 + run.stage) * 4_099 + run.worker))
    mark = np.int64(key >> np.uint64(1))
    slot = mark % len(beam.seen)
    while beam.seen[slot] != 0:
        if beam.seen[slot] == mark:
            return False
        slot = (slot + 1) % len(beam.seen)
    beam.seen[slot] = mark
    return True


@inlined
def _load(shop: Shop, guide: Guide, beam: Beam, state: int) -> None:
    """Book the running operations, and find when each stage has a job ready."""
    running, clock = beam.running[state], beam.states[state].clock
    clear(shop, beam.timelines)
    for stage in range(len(beam.ready)):
        beam.ready[stage] = max(clock, guide.stages[stage].ready)
    for run in running:
        if run.end <= clock:
            continue
        book(shop, beam.timelines, guide.stages[run.stage].op_type, run)
        if not guide.stages[run.stage].is_last:
            arriving, first_arrival = 0, NEVER
            for other in running:
                if other.end > clock and other.stage == run.stage:
                    arriving, first_arrival = arriving + 1, min(first_arrival, other.end)
            if arriving == beam.counts[state, run.stage + 1]:
                beam.ready[run.stage + 1] = first_arrival


@routine
def _expand(shop: Shop, guide: Guide, beam: Beam, state: int, found: int) -> int:
    """Offer every way to start one more operation to the shortlist, and return its new size."""
    running, run = beam.running[state], beam.shortlist[-1]
    _load(shop, guide, beam, state)
    weight, queue = pooled_queue(guide, beam.counts[state], beam.delays)
    for stage in range(len(guide.stages)):
        if beam.counts[state, stage] == 0:
            continue
        op_type = guide.stages[stage].op_type
        first, end = shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice
        # Where all machines have one crew, the one that is free first stands for all.
        is_pooled = shop.choices[first].first_mode == shop.choices[end - 1].first_mode
        if is_pooled:
            first = _first_free(shop, beam, state, stage, op_type)
            end = first + 1
        run.stage, run.parent = stage, state
        for choice in shop.choices[first:end]:
            for mode in shop.modes[choice.first_mode : choice.end_mode]:
                ready = max(beam.ready[stage], running[choice.machine].end)
                run.worker, run.duration = mode.worker, mode.duration
                for _ in range(1 + guide.detours):
                    run.machine = choice.machine
                    fit(shop, beam.timelines, op_type, run, ready, ZERO)
                    if is_pooled:
                        _take_cheapest_machine(shop, guide, beam, run, weight)
                    run.score = _score(shop, guide, beam, run, weight, queue)
                    found = offer(beam.shortlist, found, len(beam.shortlist) - 1)
                    ready = run.start + (_leeway(shop, beam, op_type, run) if guide.detours else 0)
    return found


@inlined
def _first_free(shop: Shop, beam: Beam, state: int, stage: int, op_type: int) -> int:
    """The row in `shop.choices` of the machine that can take the stage soonest."""
    row = shop.op_types[op_type]
    soonest, chosen = NEVER, row.first_choice
    for choice in range(row.first_choice, row.end_choice):
        machine = shop.choices[choice].machine
        free = beam.running[state, machine].end
        if shop.resources[machine].first_blocked < shop.resources[machine].end_blocked:
            free = free_from(beam.timelines, machine, max(free, beam.ready[stage]), row.shortest)
        if free < soonest:
            soonest, chosen = free, choice
    return chosen


@inlined
def _leeway(shop: Shop, beam: Beam, op_type: int, run: Placed) -> int:
    """How much later the next start worth trying lies.

    That is where an intervention ends flush with the worker's next one, which leaves no hole.
    """
    leeway = NEVER
    for index in range(span_count(shop, op_type) if run.worker >= 0 else 0):
        start, end = intervention(shop, op_type, run, index)
        following = beam.timelines.busy[
            slot_after(beam.timelines, shop.n_machines + run.worker, start)
        ]
        leeway = min(leeway, following.start - end)
    return max(1, leeway) if leeway <= run.duration else max(1, run.duration // 20)


@inlined
def _take_cheapest_machine(
    shop: Shop, guide: Guide, beam: Beam, run: Placed, weight: float
) -> None:
    op_type = shop.op_types[guide.stages[run.stage].op_type]
    least = machine_cost(guide, run.machine, run, weight)
    for choice in shop.choices[op_type.first_choice : op_type.end_choice]:
        machine = choice.machine
        if machine != run.machine and beam.running[run.parent, machine].end <= run.start:
            cost, length = machine_cost(guide, machine, run, weight), run.end - run.start
            if cost < least and free_from(beam.timelines, machine, run.start, length) == run.start:
                least, run.machine = cost, machine


@inlined
def _moment(shop: Shop, guide: Guide, beam: Beam, state: int, clock: int) -> Placed:
    """A state's estimates at a later clock time, at which many of its runs may start."""
    moment = beam.moments[(clock * 40503 >> 8) & (_MOMENTS - 1)]
    if moment.state == state and moment.clock == clock:
        return moment
    moment.state, moment.clock = state, clock
    moment.backlog, moment.own, moment.priced = clock, 0.0, 0.0
    if guide.blend > 0:
        moment.priced = priced_queue(guide.tariff, beam.counts[state], clock)
    for run in beam.running[state]:
        if run.end > clock:
            moment.backlog += run.drain * (run.end - clock)
            moment.own += own_rest(guide, run, clock)
            moment.priced += priced_rest(shop, guide, run, clock) if guide.blend > 0 else 0.0
    return moment


@inlined
def _score(shop: Shop, guide: Guide, beam: Beam, run: Placed, weight: float, queue: float) -> float:
    """The estimated final cost of the state after this run, from its parent's figures."""
    stage, clock = guide.stages[run.stage], run.start
    moment = _moment(shop, guide, beam, run.parent, clock)
    score = beam.states[run.parent].cost
    if stage.is_last:
        score += job_cost(guide, run.stage, run.end)
        weight -= stage.weight
    if guide.blend < 1:
        run.drain = drain(shop, guide, run)
        pooled = (
            queue - beam.delays[run.stage] + (0.0 if stage.is_last else beam.delays[run.stage + 1])
        )
        pooled += weight * (moment.backlog + run.drain * (run.end - clock))
        score += (1 - guide.blend) * (pooled + moment.own + own_rest(guide, run, clock))
    if guide.blend > 0:
        to_go = guide.tariff.to_go[tariff_row(guide.tariff, clock)]
        priced = moment.priced - to_go[run.stage] + priced_rest(shop, guide, run, clock)
        score += guide.blend * (priced + (0.0 if stage.is_last else to_go[run.stage + 1]))
    return float(score)
