"""The runs that may be ready, as a binary heap by priority, then by number."""

from drfjssp_pymoo.kernels.builder.state import Builder
from drfjssp_pymoo.kernels.jit import routine


@routine
def _goes_before(builder: Builder, first: int, second: int) -> bool:
    own, other = builder.requests[first].priority, builder.requests[second].priority
    return own < other or (own == other and first < second)


@routine
def push(builder: Builder, head: int) -> None:
    if builder.op_notes[head].is_queued:
        return
    builder.op_notes[head].is_queued = True
    queue, node = builder.queue, builder.counters[0].n_queued
    builder.counters[0].n_queued += 1
    while node > 0 and _goes_before(builder, head, queue[(node - 1) >> 1]):
        queue[node], node = queue[(node - 1) >> 1], (node - 1) >> 1
    queue[node] = head


@routine
def empty_queue(builder: Builder) -> None:
    for head in builder.queue[: builder.counters[0].n_queued]:
        builder.op_notes[head].is_queued = False
    builder.counters[0].n_queued = 0


@routine
def pop(builder: Builder) -> int:
    queue, size = builder.queue, builder.counters[0].n_queued - 1
    builder.counters[0].n_queued = size
    first, moved, child = queue[0], queue[size], 1
    node = 0
    while child < size:
        child += child + 1 < size and _goes_before(builder, queue[child + 1], queue[child])
        if _goes_before(builder, moved, queue[child]):
            break
        queue[node], node, child = queue[child], child, 2 * child + 1
    queue[node] = moved
    builder.op_notes[first].is_queued = False
    return first
