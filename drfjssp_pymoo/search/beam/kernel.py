"""Beam search that starts operations in order of time, one more at each level.

Identical jobs are not told apart: a state counts the jobs at each position and holds the last run
of each machine. That is all the future depends on. Nothing here steps through ticks.
"""

from typing import NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ZERO, inlined, kernel, routine
from drfjssp_pymoo.kernels.placement import Placed, book, fit, intervention
from drfjssp_pymoo.kernels.rng import scrambled
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Ints, Records, Shop, row_type
from drfjssp_pymoo.kernels.timeline import Timelines, clear, free_from, new_timelines, slot_after
from drfjssp_pymoo.search.beam.heap import offer, sort
from drfjssp_pymoo.search.beam.ranking import (
    Ranking,
    dual_row,
    job_cost,
    load_rate,
    machine_cost,
    own_rest,
    queue_by_duals,
    queue_by_load,
    rest_by_duals,
)


class StartRow(NamedTuple):
    """An operation as started from a state. The kernels that place it take it as a placement."""

    position: int
    parent: int  # that state
    machine: int
    worker: int
    start: int
    end: int
    duration: int
    load_rate: float
    score: float  # of the state that results


class BeamStateRow(NamedTuple):
    clock: int  # the start of the latest run
    cost: float  # of the jobs whose last operation has started


class EstimatesRow(NamedTuple):
    """The parts of a state's estimates that depend on the clock."""

    state: int
    clock: int
    backlog: float  # when the server has worked off the running operations
    own: float  # the sum of their `own_rest`
    by_duals: float  # the whole dual estimate


START_ROW = row_type(StartRow)

_SPARE = 2  # candidates kept per place in the beam, since some turn out to be equal
_MEMO_SIZE = 64
_NUDGES = 20  # with no intervention to end flush with, a later start is this part of a run later


class Beam(NamedTuple):
    """One thread's buffers. Levels alternate between the two halves of the first three."""

    states: Records
    counts: Ints  # by state and position: how many jobs are there, or on their way
    running: Records  # by state and machine: its last run
    history: Records  # by level and place: the run that led there
    candidates: Records  # a heap of the best runs from this level's states
    seen: Ints  # a hash set of the next level's states
    # The rest describe the state being expanded.
    ready: Ints  # by position: when a job can start there
    delays: Floats  # by position; see `queue_by_load`
    memo: Records
    timelines: Timelines


def new_beam(shop: Shop, n_positions: int, n_levels: int, width: int) -> Beam:
    """Return buffers for a pass that keeps `width` states at each of `n_levels` levels."""
    return Beam(
        np.empty(2 * width, row_type(BeamStateRow)),
        np.empty((2 * width, n_positions), np.int64),
        np.empty((2 * width, shop.n_machines), START_ROW),
        np.empty((n_levels, width), START_ROW),
        np.zeros(_SPARE * width + 1, START_ROW),
        np.empty(4 * width, np.int64),
        np.empty(n_positions, np.int64),
        np.empty(n_positions),
        np.empty(_MEMO_SIZE, row_type(EstimatesRow)),
        new_timelines(shop),
    )


@kernel
def advance(
    shop: Shop, ranking: Ranking, beam: Beam, path: Records, first: int, until: int, size: int
) -> int:
    """Take `size` states from the level `first` to the level `until`. Return how many there are.

    With a size of 0, start from the state after `path[:first]`; the history covers the levels after
    it. At the last level, complete `path` with the best state's runs.
    """
    depth, width = beam.history.shape
    if size == 0:
        _set_root(shop, ranking, beam, path[:first], (first & 1) * width)
        size = 1
    for level in range(first, until):
        here, there = (level & 1) * width, (~level & 1) * width
        for estimates in beam.memo:
            estimates.state = -1
        found = ZERO
        for place in range(size):
            found = _expand(shop, ranking, beam, here + place, found)
        sort(beam.candidates, found)
        for slot in range(len(beam.seen)):
            beam.seen[slot] = 0
        size = 0
        for run in beam.candidates[:found]:
            _copy_state(beam, run.parent, there + size)
            _start(ranking, beam, there + size, run)
            if _is_new(beam, there + size):
                run.parent -= here
                beam.history[level + depth - len(path), size] = run
                size += 1
                if size == width:
                    break
    if until == len(path):
        _trace_back(beam, path, size)
    return size


@inlined
def _set_root(shop: Shop, ranking: Ranking, beam: Beam, prefix: Records, root: int) -> None:
    """Make `root` the state in which the runs of `prefix` have started."""
    beam.states[root].clock, beam.states[root].cost = 0, 0.0
    for position in range(len(ranking.positions)):
        beam.counts[root, position] = ranking.positions[position].jobs
    for run in beam.running[root]:
        run.end = 0
    for run in prefix:
        run.load_rate = load_rate(shop, ranking, run)
        _start(ranking, beam, root, run)


@inlined
def _trace_back(beam: Beam, path: Records, size: int) -> None:
    """Write the runs that led to the cheapest final state into the end of `path`."""
    depth, width = beam.history.shape
    states, best = beam.states[(len(path) & 1) * width :], 0
    for place in range(size):
        best = place if states[place].cost < states[best].cost else best
    for back in range(1, depth + 1):
        path[-back] = beam.history[-back, best]
        best = path[-back].parent


@inlined
def _start(ranking: Ranking, beam: Beam, state: int, run: Placed) -> None:
    """Start a run in a state: its job moves on to the next position, or gets its cost."""
    beam.states[state].clock = run.start
    beam.running[state, run.machine] = run
    beam.counts[state, run.position] -= 1
    if ranking.positions[run.position].is_last:
        beam.states[state].cost += job_cost(ranking, run.position, run.end)
    else:
        beam.counts[state, run.position + 1] += 1


@inlined
def _copy_state(beam: Beam, source: int, target: int) -> None:
    beam.states[target] = beam.states[source]
    for position in range(beam.counts.shape[1]):
        beam.counts[target, position] = beam.counts[source, position]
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
            key += scrambled(np.uint64((run.end * 65_537 + run.position) * 4_099 + run.worker))
    mark = np.int64(key >> np.uint64(1))
    slot = mark % len(beam.seen)
    while beam.seen[slot] != 0:
        if beam.seen[slot] == mark:
            return False
        slot = (slot + 1) % len(beam.seen)
    beam.seen[slot] = mark
    return True


@inlined
def _unpack(shop: Shop, ranking: Ranking, beam: Beam, state: int) -> None:
    """Book the running operations, and find when each position has a job ready."""
    running, clock = beam.running[state], beam.states[state].clock
    clear(shop, beam.timelines)
    for position in range(len(beam.ready)):
        beam.ready[position] = max(clock, ranking.positions[position].ready)
    for run in running:
        if run.end <= clock:
            continue
        book(shop, beam.timelines, ranking.positions[run.position].op_type, run)
        if not ranking.positions[run.position].is_last:
            arriving, first_arrival = 0, NEVER
            for other in running:
                if other.end > clock and other.position == run.position:
                    arriving, first_arrival = arriving + 1, min(first_arrival, other.end)
            if arriving == beam.counts[state, run.position + 1]:
                beam.ready[run.position + 1] = first_arrival


@routine
def _expand(shop: Shop, ranking: Ranking, beam: Beam, state: int, found: int) -> int:
    """Offer every way to start one more operation to the candidates, and return its new size."""
    running, run = beam.running[state], beam.candidates[-1]
    _unpack(shop, ranking, beam, state)
    weight, queue = queue_by_load(ranking, beam.counts[state], beam.delays)
    for position in range(len(ranking.positions)):
        if beam.counts[state, position] == 0:
            continue
        op_type = ranking.positions[position].op_type
        first, end = shop.op_types[op_type].first_choice, shop.op_types[op_type].end_choice
        # Where all machines have the same workers, the first free one stands for all.
        is_pooled = shop.choices[first].first_mode == shop.choices[end - 1].first_mode
        if is_pooled:
            first = _first_free(shop, beam, state, position, op_type)
            end = first + 1
        run.position, run.parent = position, state
        for choice in shop.choices[first:end]:
            for mode in shop.modes[choice.first_mode : choice.end_mode]:
                ready = max(beam.ready[position], running[choice.machine].end)
                run.worker, run.duration = mode.worker, mode.duration
                for _ in range(1 + ranking.later_starts):
                    run.machine = choice.machine
                    fit(shop, beam.timelines, op_type, run, ready, ZERO)
                    if is_pooled:
                        _take_cheapest_machine(shop, ranking, beam, run, weight)
                    run.score = _score(shop, ranking, beam, run, weight, queue)
                    found = offer(beam.candidates, found, len(beam.candidates) - 1)
                    ready = run.start + (
                        _leeway(shop, beam, op_type, run) if ranking.later_starts else 0
                    )
    return found


@inlined
def _first_free(shop: Shop, beam: Beam, state: int, position: int, op_type: int) -> int:
    """The row in `shop.choices` of the machine that can take the position soonest."""
    row = shop.op_types[op_type]
    soonest, chosen = NEVER, row.first_choice
    for choice in range(row.first_choice, row.end_choice):
        machine = shop.choices[choice].machine
        free = beam.running[state, machine].end
        if shop.resources[machine].first_blocked < shop.resources[machine].end_blocked:
            free = free_from(beam.timelines, machine, max(free, beam.ready[position]), row.shortest)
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
    return max(1, leeway) if leeway <= run.duration else max(1, run.duration // _NUDGES)


@inlined
def _take_cheapest_machine(
    shop: Shop, ranking: Ranking, beam: Beam, run: Placed, weight: float
) -> None:
    """Move a run to the free machine that adds least to the estimates."""
    op_type = shop.op_types[ranking.positions[run.position].op_type]
    least = machine_cost(ranking, run.machine, run, weight)
    for choice in shop.choices[op_type.first_choice : op_type.end_choice]:
        machine = choice.machine
        if machine != run.machine and beam.running[run.parent, machine].end <= run.start:
            cost, length = machine_cost(ranking, machine, run, weight), run.end - run.start
            if cost < least and free_from(beam.timelines, machine, run.start, length) == run.start:
                least, run.machine = cost, machine


@inlined
def _estimates_at(shop: Shop, ranking: Ranking, beam: Beam, state: int, clock: int) -> Placed:
    """A state's estimates at a later clock time, kept because many of its runs may start then."""
    estimates = beam.memo[(clock * 40503 >> 8) & (_MEMO_SIZE - 1)]
    if estimates.state == state and estimates.clock == clock:
        return estimates
    estimates.state, estimates.clock = state, clock
    estimates.backlog, estimates.own, estimates.by_duals = clock, 0.0, 0.0
    if ranking.dual_share > 0:
        estimates.by_duals = queue_by_duals(ranking.duals, beam.counts[state], clock)
    for run in beam.running[state]:
        if run.end > clock:
            estimates.backlog += run.load_rate * (run.end - clock)
            estimates.own += own_rest(ranking, run, clock)
            estimates.by_duals += (
                rest_by_duals(shop, ranking, run, clock) if ranking.dual_share > 0 else 0.0
            )
    return estimates


@inlined
def _score(
    shop: Shop, ranking: Ranking, beam: Beam, run: Placed, weight: float, queue: float
) -> float:
    """The estimated final cost of the state after this run, as explained in `ranking`.

    `weight` and `queue` are the parent's `queue_by_load`. Both estimates are the parent's, with the
    run added and its job moved on by one position.
    """
    position, clock = ranking.positions[run.position], run.start
    estimates = _estimates_at(shop, ranking, beam, run.parent, clock)
    score = beam.states[run.parent].cost
    if position.is_last:
        score += job_cost(ranking, run.position, run.end)
        weight -= position.weight
    if ranking.dual_share < 1:
        run.load_rate = load_rate(shop, ranking, run)
        onward = 0.0 if position.is_last else beam.delays[run.position + 1]
        by_load = queue - beam.delays[run.position] + onward
        # The whole queue waits until the server has worked off the running operations.
        by_load += weight * (estimates.backlog + run.load_rate * (run.end - clock))
        by_load = by_load + estimates.own + own_rest(ranking, run, clock)
        score += (1 - ranking.dual_share) * by_load
    if ranking.dual_share > 0:
        to_go = ranking.duals.to_go[dual_row(ranking.duals, clock)]
        by_duals = (
            estimates.by_duals - to_go[run.position] + rest_by_duals(shop, ranking, run, clock)
        )
        score += ranking.dual_share * (
            by_duals + (0.0 if position.is_last else to_go[run.position + 1])
        )
    return float(score)
