"""Finding the earliest place for one operation, and booking it."""

from typing import Any

from drfjssp_pymoo.kernels.eligibility import span_count, span_of
from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import Shop
from drfjssp_pymoo.kernels.timeline import (
    MEMO_SIZE,
    Board,
    free_from,
    occupy,
    on_shift_from,
    slot_after,
)

Placed = Any
"""A record of `tables.PLACED_ROW`."""


@inlined
def fit(shop: Shop, board: Board, kind: int, placed: Placed, ready: int, hold: int) -> None:
    """Set the earliest start and end from `ready` on, for the machine, worker and duration given.

    Gaps count, on both resources. A last intervention that can wait is put off by at least `hold`.
    """
    row = shop.kinds[kind]
    if row.fixed:
        placed.start, placed.end = row.fixed_start, row.fixed_end
        return
    # Timelines only fill up within an epoch, so no start before an earlier answer can fit now.
    # That spares identical jobs from scanning the same gaps again.
    key = (kind * len(shop.resources) + placed.machine) * len(shop.resources) + placed.worker + 1
    memo, epoch = board.memo[(key * 40503 >> 4) & (MEMO_SIZE - 1)], board.memo[MEMO_SIZE].epoch
    if hold > 0 or memo.key != key or memo.epoch != epoch or not memo.asked <= ready <= memo.start:
        memo.key, memo.epoch, memo.asked, memo.start = key, epoch, ready, ready
    _scan(shop, board, kind, placed, memo.start, hold)
    memo.start = ready if hold > 0 else placed.start


@routine
def fit_called(shop: Shop, board: Board, kind: int, placed: Placed, ready: int, hold: int) -> None:
    """`fit` for places that are not hot: every inlined copy adds a second of compiling."""
    fit(shop, board, kind, placed, ready, hold)


@inlined
def _scan(shop: Shop, board: Board, kind: int, placed: Placed, start: int, hold: int) -> None:
    row, duration = shop.kinds[kind], placed.duration
    worker = shop.n_machines + placed.worker
    # Blocking a machine for work that is attended throughout gains nothing, so only on request.
    waits = row.can_wait and (row.end_span > row.first_span or hold > 0)
    rigid = 0 if placed.worker < 0 else span_count(shop, kind) - (1 if waits else 0)
    while True:
        start = tried = free_from(board, placed.machine, start, duration)
        for index in range(rigid):
            begin, end = span_of(shop, kind, index, duration)
            start = _available_from(shop, board, worker, start + begin, end - begin) - begin
            if start > tried:
                break
        if start > tried:
            continue
        placed.start, placed.end = start, start + duration
        if not waits:
            return
        begin, end = span_of(shop, kind, rigid, duration)
        last = _available_from(shop, board, worker, start + begin + hold, end - begin)
        placed.end = last - begin + duration
        in_the_way = board.busy[slot_after(board, placed.machine, start)]
        if placed.end == start or placed.end <= in_the_way.start:
            return
        start = in_the_way.end


@inlined
def _available_from(shop: Shop, board: Board, worker: int, time: int, length: int) -> int:
    while True:
        free = free_from(board, worker, time, length)
        time = on_shift_from(shop, worker, free, length)
        if time == free:
            return time


@inlined
def intervention(shop: Shop, kind: int, placed: Placed, index: int) -> tuple[int, int]:
    """When the worker is needed. The last intervention moves with the operation's end."""
    begin, end = span_of(shop, kind, index, placed.duration)
    is_last = index == span_count(shop, kind) - 1
    origin = placed.end - placed.duration if is_last else placed.start
    return origin + begin, origin + end


@inlined
def book(shop: Shop, board: Board, kind: int, placed: Placed) -> None:
    if shop.kinds[kind].fixed:  # on the board from the start
        return
    occupy(board, placed.machine, placed.start, placed.end)
    if placed.worker >= 0:
        for index in range(span_count(shop, kind)):
            start, end = intervention(shop, kind, placed, index)
            occupy(board, shop.n_machines + placed.worker, start, end)
