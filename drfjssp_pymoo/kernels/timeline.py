"""When each resource is busy: sorted spans, joined where they touch, between two sentinels."""

from typing import Any, NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER, Records, Shop, SpanRow, sparse_zeros, zeros

_ONE = np.uint64(1)
_NEARBY = np.uint64(12)
MEMO_SIZE = 256

Slot = Any


class _LineRow(NamedTuple):
    """Slots in `busy`. They are unsigned, which spares every index a test for a negative value."""

    first: np.uint64  # the two sentinels
    last: np.uint64
    cursor: np.uint64  # where the last search ended


class _MemoRow(NamedTuple):
    """The answer of an earlier search for a place."""

    key: int  # operation type, machine and worker
    epoch: int  # it holds while this equals the epoch of the last row
    asked: int  # from when the search began
    start: int  # what it found


class Timelines(NamedTuple):
    """One thread's timelines."""

    busy: Records
    lines: Records  # by resource
    memo: Records


def new_timelines(shop: Shop) -> Timelines:
    return Timelines(
        sparse_zeros(SpanRow, shop.n_slots),
        zeros(_LineRow, len(shop.resources)),
        zeros(_MemoRow, MEMO_SIZE + 1),
    )


@routine
def clear(shop: Shop, timelines: Timelines) -> None:
    """Leave only downtime and fixed operations."""
    timelines.memo[MEMO_SIZE].epoch += 1
    for index in range(len(shop.resources)):
        resource, line = shop.resources[index], timelines.lines[index]
        slot = line.first = np.uint64(resource.first_slot)
        timelines.busy[slot].start = timelines.busy[slot].end = -NEVER
        for blocked in range(resource.first_blocked, resource.end_blocked):
            slot += _ONE
            timelines.busy[slot] = shop.spans[blocked]
        line.cursor = line.last = slot + _ONE
        timelines.busy[line.last].start = timelines.busy[line.last].end = NEVER


@inlined
def copy_timeline(source: Timelines, target: Timelines, resource: int) -> None:
    line = source.lines[np.uint64(resource)]
    target.lines[np.uint64(resource)] = line
    for slot in range(line.first, line.last + _ONE):
        target.busy[slot] = source.busy[slot]


@inlined
def slot_after(timelines: Timelines, resource: int, time: int) -> Slot:
    """The first span that ends after `time`. Searches cluster, so it starts from the last one."""
    busy, line = timelines.busy, timelines.lines[np.uint64(resource)]
    slot = line.cursor
    if busy[slot].end <= time:
        if slot + _NEARBY < line.last and busy[slot + _NEARBY].end <= time:
            slot = _bisect(busy, slot, line.last, time)
        while busy[slot].end <= time:
            slot += _ONE
    else:
        if slot > line.first + _NEARBY and busy[slot - _NEARBY].end > time:
            slot = _bisect(busy, line.first, slot, time)
        while busy[slot - _ONE].end > time:
            slot -= _ONE
    line.cursor = slot
    return slot


@routine
def _bisect(busy: Records, low: Slot, high: Slot, time: int) -> Slot:
    while high - low > _ONE:
        middle = (low + high) >> _ONE
        if busy[middle].end > time:
            high = middle
        else:
            low = middle
    return high


@inlined
def free_from(timelines: Timelines, resource: int, time: int, length: int) -> int:
    """The start of the first gap of this length at or after `time`."""
    if length == 0:
        return time
    slot = slot_after(timelines, resource, time)
    while timelines.busy[slot].start < time + length:
        time = timelines.busy[slot].end
        slot += _ONE
    timelines.lines[np.uint64(resource)].cursor = slot
    return time


@inlined
def window_after(shop: Shop, resource: int, time: int) -> tuple[int, int]:
    """The first shift window that ends after `time`: its row, and when its week begins."""
    row = shop.resources[resource]
    low, high = row.first_window, row.end_window - 1
    # Only a week's final window can reach into the next week.
    monday = (time - shop.spans[high].end) // shop.week * shop.week + shop.week
    while low < high:
        middle = (low + high) >> 1
        if monday + shop.spans[middle].end > time:
            high = middle
        else:
            low = middle + 1
    return low, monday


@inlined
def on_shift_from(shop: Shop, resource: int, time: int, length: int) -> int:
    """The first start at or after `time` from which the resource stays on shift for `length`.

    One of its windows must be that long.
    """
    row = shop.resources[resource]
    if row.first_window == row.end_window or length == 0:
        return time
    window, monday = window_after(shop, resource, time)
    while True:
        start = max(time, monday + shop.spans[window].start)
        if start + length <= monday + shop.spans[window].end:
            return start
        window += 1
        if window == row.end_window:
            window, monday = row.first_window, monday + shop.week


@inlined
def occupy(timelines: Timelines, resource: int, start: int, end: int) -> None:
    """Mark a free span as busy."""
    if end <= start:
        return
    busy = timelines.busy
    slot = slot_after(timelines, resource, start)
    if busy[slot - _ONE].end == start:
        busy[slot - _ONE].end = end
        if busy[slot].start == end:
            busy[slot - _ONE].end = busy[slot].end
            _close_slot(timelines, resource, slot)
    elif busy[slot].start == end:
        busy[slot].start = start
    else:
        _open_slot(timelines, resource, slot)
        busy[slot].start, busy[slot].end = start, end


@inlined
def release(timelines: Timelines, resource: int, start: int, end: int) -> None:
    """Undo `occupy`."""
    if end <= start:
        return
    busy = timelines.busy
    slot = slot_after(timelines, resource, start)
    if busy[slot].start == start:
        if busy[slot].end == end:
            _close_slot(timelines, resource, slot)
        else:
            busy[slot].start = end
    else:
        if busy[slot].end > end:
            _open_slot(timelines, resource, slot)
            busy[slot + _ONE].start = end
        busy[slot].end = start


@inlined
def _open_slot(timelines: Timelines, resource: int, slot: Slot) -> None:
    line = timelines.lines[np.uint64(resource)]
    line.last += _ONE
    later = line.last
    while later > slot:
        timelines.busy[later] = timelines.busy[later - _ONE]
        later -= _ONE


@inlined
def _close_slot(timelines: Timelines, resource: int, slot: Slot) -> None:
    line = timelines.lines[np.uint64(resource)]
    for later in range(slot, line.last):
        timelines.busy[later] = timelines.busy[later + _ONE]
    line.last -= _ONE
