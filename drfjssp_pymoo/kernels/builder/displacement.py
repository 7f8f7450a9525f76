"""Making room for a run that would be late, by removing just what stands in its way.

The displaced runs are booked after it, and may displace others in their turn, as far as
`BuildOptions` allows. In one move, no run displaces twice or is displaced twice.
"""

from drfjssp_pymoo.kernels.builder.availability import available_from
from drfjssp_pymoo.kernels.builder.booking import remove
from drfjssp_pymoo.kernels.builder.changeovers import has_changeovers
from drfjssp_pymoo.kernels.builder.rules import NONE
from drfjssp_pymoo.kernels.builder.runs import offsets, run_length
from drfjssp_pymoo.kernels.builder.state import ANY, BEST, Builder
from drfjssp_pymoo.kernels.builder.targets import target_end
from drfjssp_pymoo.kernels.builder.use_index import user_at, uses_from
from drfjssp_pymoo.kernels.eligibility import span_count
from drfjssp_pymoo.kernels.jit import ONE, routine

_LONG_WAIT = 4  # in lengths of the run that waits
_EVICTIONS_AT_ONCE = 3


@routine
def displace(builder: Builder, head: int, ready: int) -> bool:
    """Try to make a better place than `fits[BEST]`. Return whether anything was removed.

    The place is on the run's requested machine and worker, or else on those that it had.
    """
    request, run, notes = builder.requests[head], builder.runs[head], builder.op_notes[head]
    if builder.fits[BEST].start <= ready or notes.has_displaced:
        return False
    machine = run.machine if request.machine == ANY else request.machine
    worker = run.worker if request.worker == ANY else request.worker
    worker = NONE if worker == NONE else builder.shop.n_machines + worker
    counters, options = builder.counters[0], builder.options[0]
    n_removed = counters.n_removed
    if counters.n_evicted < options.max_evictions:
        _evict_less_urgent(builder, head, ready, machine, worker)
    if counters.n_pushed < options.max_pushes and not notes.has_displaced:
        _push_later(builder, head, max(ready, int(request.priority)), machine, worker)
    return counters.n_removed > n_removed


@routine
def _evict_less_urgent(builder: Builder, head: int, ready: int, machine: int, worker: int) -> None:
    """If the run holds up its jobs, or wastes a lead, remove runs that can afford to follow it."""
    best, target = builder.fits[BEST], target_end(builder, head)
    length, until = best.end - best.start, min(best.start, target)
    has_lead = ready < builder.committed.runs[head].ready
    if best.end <= target and not (has_lead and best.start - ready > _LONG_WAIT * length):
        return
    builder.op_notes[head].has_displaced = True
    is_machine_busy = machine != NONE and available_from(builder, machine, ready, length) >= until
    resource, count = machine if is_machine_busy else worker, 0
    if resource == NONE:
        return
    first, end = uses_from(builder, resource, ready)
    for entry in range(first, end):
        other = user_at(builder, entry)
        if builder.entries[entry].time >= until or count == _EVICTIONS_AT_ONCE:
            break
        can_follow = target_end(builder, other) >= min(best.end, target + 1)
        if can_follow and not builder.op_notes[other].is_changed:
            remove(builder, other)
            count += 1
    builder.counters[0].n_evicted += count


@routine
def _push_later(builder: Builder, head: int, start: int, machine: int, worker: int) -> None:
    """Clear the first place from `start` on, as if the runs after it had not been booked yet."""
    run, best, row = builder.runs[head], builder.fits[BEST], builder.rules.ops[head]
    for resource in (machine, worker):
        if resource != NONE and start < best.start:
            start = _after_earlier_runs(builder, resource, start)
    if start >= best.start:
        return
    builder.op_notes[head].has_displaced = True
    length = run_length(builder, head, best.duration)
    held = max(length, run.end - run.start) + builder.committed.runs[head].changeover
    _push(builder, machine, start, start + held)
    may_hand_over = builder.rules.op_types[row.op_type].handover
    for index in range(1 if may_hand_over else span_count(builder.shop, row.op_type)):
        begin, end = offsets(builder, row.op_type, index, best.duration, length)
        _push(builder, worker, start + begin, start + end)
    for use in range(row.first_helper_use, row.end_use):
        _push(builder, builder.uses[use].resource, start, start + length)


@routine
def _after_earlier_runs(builder: Builder, resource: int, time: int) -> int:
    """From `time` on, when the resource is next free or begins a run that may be pushed."""
    free = available_from(builder, resource, time, ONE)
    first, end = uses_from(builder, resource, time)
    for entry in range(first, end):
        if builder.entries[entry].time >= free:
            break
        if not builder.op_notes[user_at(builder, entry)].is_changed:
            return builder.entries[entry].time
    return free


@routine
def _push(builder: Builder, resource: int, start: int, end: int) -> None:
    """Remove the runs that begin to use the resource, which may be none, within this span."""
    if resource == NONE:
        return
    first, last = uses_from(builder, resource, start)
    for entry in range(first, last):
        other = user_at(builder, entry)
        changeover = builder.runs[other].changeover if has_changeovers(builder, resource) else 0
        if builder.entries[entry].time - changeover >= end:
            return
        if not builder.op_notes[other].is_changed:
            remove(builder, other)
            builder.counters[0].n_pushed += 1
