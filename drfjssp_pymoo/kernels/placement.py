"""Finding the earliest place for one operation, and booking it."""

from typing import Any

from drfjssp_pymoo.kernels.eligibility import span_count, span_of
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import Shop
from drfjssp_pymoo.kernels.timeline import (
    MEMO_SIZE,
    Timelines,
    free_from,
    occupy,
    on_shift_from,
    slot_after,
)

Placed = Any
"""A record of `tables.PLACED_ROW`."""


@inlined
def fit(
    shop: Shop, timelines: Timelines, op_type: int, placed: Placed, ready: int, finish_delay: int
) -> None:
    """Set the earliest start and end from `ready` on, for the machine, worker and duration given.

    Gaps count, on both resources. A last intervention that can wait gets `finish_delay` or more.
    """
    row = shop.op_types[op_type]
    if row.fixed:
        placed.start, placed.end = row.fixed_start, row.fixed_end
        return
    # Timelines only fill up within an epoch, so no start before an earlier answer can fit now.
    # That spares identical jobs from scanning the same gaps again.
    key = (op_type * len(shop.resources) + placed.machine) * len(shop.resources) + placed.worker + 1
    memo, epoch = (
        timelines.memo[(key * 40503 >> 4) & (MEMO_SIZE - 1)],
        timelines.memo[MEMO_SIZE].epoch,
    )
    if (
        finish_delay > 0
        or memo.key != key
        or memo.epoch != epoch
        or not memo.asked <= ready <= memo.start
    ):
        memo.key, memo.epoch, memo.asked, memo.start = key, epoch, ready, ready
    _scan(shop, timelines, op_type, placed, memo.start, finish_delay)
    memo.start = ready if finish_delay > 0 else placed.start


@routine
def fit_called(
    shop: Shop, timelines: Timelines, op_type: int, placed: Placed, ready: int, finish_delay: int
) -> None:
    """`fit` for places that are not hot: every inlined copy adds a second of compiling."""
    fit(shop, timelines, op_type, placed, ready, finish_delay)


@inlined
def _scan(
    shop: Shop, timelines: Timelines, op_type: int, placed: Placed, start: int, finish_delay: int
) -> None:
    row, duration = shop.op_types[op_type], placed.duration
    worker = shop.n_machines + placed.worker
    # Blocking a machine for work that is attended throughout gains nothing, so only on request.
    waits = row.can_wait and (row.end_span > row.first_span or finish_delay > 0)
    rigid = 0 if placed.worker < 0 else span_count(shop, op_type) - (1 if waits else 0)
    while True:
        start = tried = free_from(timelines, placed.machine, start, duration)
        for index in range(rigid):
            begin, end = span_of(shop, op_type, index, duration)
            start = _available_from(shop, timelines, worker, start + begin, end - begin) - begin
            if start > tried:
                break
        if start > tried:
            continue
        placed.start, placed.end = start, start + duration
        if not waits:
            return
        begin, end = span_of(shop, op_type, rigid, duration)
        last = _available_from(shop, timelines, worker, start + begin + finish_delay, end - begin)
        placed.end = last - begin + duration
        in_the_way = timelines.busy[slot_after(timelines, placed.machine, start)]
        if placed.end == start or placed.end <= in_the_way.start:
            return
        start = in_the_way.end


@inlined
def _available_from(shop: Shop, timelines: Timelines, worker: int, time: int, length: int) -> int:
    while True:
        free = free_from(timelines, worker, time, length)
        time = on_shift_from(shop, worker, free, length)
        if time == free:
            return time


@inlined
def intervention(shop: Shop, op_type: int, placed: Placed, index: int) -> tuple[int, int]:
    """When the worker is needed. The last intervention moves with the operation's end."""
    begin, end = span_of(shop, op_type, index, placed.duration)
    is_last = index == span_count(shop, op_type) - 1
    origin = placed.end - placed.duration if is_last else placed.start
    return origin + begin, origin + end


@inlined
def book(shop: Shop, timelines: Timelines, op_type: int, placed: Placed) -> None:
    if shop.op_types[op_type].fixed:  # on the timelines from the start
        return
    occupy(timelines, placed.machine, placed.start, placed.end)
    if placed.worker >= 0:
        for index in range(span_count(shop, op_type)):
            start, end = intervention(shop, op_type, placed, index)
            occupy(timelines, shop.n_machines + placed.worker, start, end)
