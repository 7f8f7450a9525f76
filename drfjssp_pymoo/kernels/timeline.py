"""When each resource is busy: sorted spans, joined where they touch, between two sentinels."""

from typing import Any, NamedTuple

import numpy as np

from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import NEVER, SPAN_ROW, Records, Shop, record

# Slots are unsigned, which spares every index numba's test for a negative value.
_LINE_ROW = np.dtype((np.record, [("first", "u8"), ("last", "u8"), ("cursor", "u8")]))
_ONE = np.uint64(1)
_NEARBY = np.uint64(12)
_MEMO_ROW = record("key epoch asked start")
MEMO_SIZE = 256

Slot = Any


class Timelines(NamedTuple):
    """One thread's timelines."""

    busy: Records
    lines: Records  # per resource: its two sentinels in `busy`, and where the last search ended
    memo: Records  # answers of earlier searches; the epoch of the last row says which still hold


def new_timelines(shop: Shop) -> Timelines:
    return Timelines(
        np.empty(shop.n_slots, SPAN_ROW),
        np.empty(len(shop.resources), _LINE_ROW),
        np.zeros(MEMO_SIZE + 1, _MEMO_ROW),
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


@routine
def copy_timelines(source: Timelines, target: Timelines) -> None:
    target.memo[MEMO_SIZE].epoch += 1
    for resource in range(len(source.lines)):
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
def on_shift_from(shop: Shop, resource: int, time: int, length: int) -> int:
    """The first start at or after `time` from which the worker stays for `length`."""
    row = shop.resources[resource]
    if row.first_window == row.end_window or length == 0:
        return time
    monday = (time // shop.week - 1) * shop.week  # last week's final window may reach into this
    while True:
        for window in range(row.first_window, row.end_window):
            start = max(time, monday + shop.spans[window].start)
            if start + length <= monday + shop.spans[window].end:
                return start
        monday += shop.week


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
