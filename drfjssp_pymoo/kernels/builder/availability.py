"""When a resource is available: on shift, not busy, and not full."""

from drfjssp_pymoo.kernels.builder.load_profile import room_from, room_until
from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import ONE, routine
from drfjssp_pymoo.kernels.tables import NEVER
from drfjssp_pymoo.kernels.timeline import free_from, on_shift_from, slot_after, window_after


@routine
def available_from(builder: Builder, resource: int, time: int, length: int) -> int:
    """The first start at or after `time` from which it is available for `length`, or NEVER."""
    if length == 0:
        return time
    rules, row = builder.rules, builder.rules.resources[resource]
    if length > row.longest_window:
        return NEVER
    while True:
        time = free = free_from(builder.timelines, resource, time, length)
        if time + length > rules.unrolled_until or time < rules.now:
            time = on_shift_from(builder.shop, resource, time, length)
        if row.capacity > 1:
            time = room_from(builder, resource, time, length, ONE)
        if time == free:
            return time


@routine
def free_until(builder: Builder, resource: int, time: int, units: int) -> int:
    """When it is next busy or short of these units, from `time` on. Shifts may be left out."""
    until = max(time, builder.timelines.busy[slot_after(builder.timelines, resource, time)].start)
    if builder.rules.resources[resource].capacity > 1:
        return min(until, room_until(builder, resource, time, units))
    return until


@routine
def shift_from(builder: Builder, resource: int, time: int) -> tuple[int, int]:
    """The first span from `time` on in which the resource, which may be none, is on shift."""
    if resource < 0 or builder.rules.resources[resource].longest_window == NEVER:
        return time, NEVER
    window, monday = window_after(builder.shop, resource, time)
    span = builder.shop.spans[window]
    return max(time, monday + span.start), monday + span.end


@routine
def shared_shift_from(builder: Builder, machine: int, worker: int, time: int) -> tuple[int, int]:
    """`shift_from` for two resources together. It starts NEVER if their shifts do not meet."""
    repeats_from = time + builder.shop.week
    while time <= repeats_from:
        opens, closes = shift_from(builder, machine, time)
        time, leaves = shift_from(builder, worker, opens)
        if time < closes:
            return time, min(closes, leaves)
    return NEVER, NEVER


@routine
def paused_end(builder: Builder, machine: int, worker: int, start: int, length: int) -> int:
    """When work ends that advances only while both resources, whose shifts meet, are on shift."""
    week, time, left = builder.shop.week, start, length
    first_pause, left_then = NEVER, length
    while True:
        resumes, time = shared_shift_from(builder, machine, worker, time)
        if resumes + left <= time:
            return resumes + left
        left -= time - resumes
        if first_pause == NEVER:
            first_pause, left_then = time, left
        elif time == first_pause + week:  # every further week does as much as this one
            weeks = (left - 1) // (left_then - left)
            if weeks > (NEVER // 2 - time) // week:
                return NEVER
            time, left = time + weeks * week, left - weeks * (left_then - left)
