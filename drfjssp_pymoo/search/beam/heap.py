"""The rows of least `score` among many: a heap with the worst on top. The last row is scratch."""

from drfjssp_pymoo.kernels.jit import inlined, routine
from drfjssp_pymoo.kernels.tables import Records


@inlined
def offer(heap: Records, size: int, capacity: int) -> int:
    """Keep the scratch row if it is among the best, and return the heap's new size."""
    if size == capacity:
        if heap[-1].score < heap[0].score:
            _replace_top(heap, size)
        return size
    slot = size
    while slot > 0 and heap[(slot - 1) >> 1].score < heap[-1].score:
        heap[slot] = heap[(slot - 1) >> 1]
        slot = (slot - 1) >> 1
    heap[slot] = heap[-1]
    return size + 1


@inlined
def sort(heap: Records, size: int) -> None:
    """Put the best first."""
    for last in range(size - 1, 0, -1):
        heap[-1] = heap[last]
        heap[last] = heap[0]
        _replace_top(heap, last)


@routine
def _replace_top(heap: Records, size: int) -> None:
    slot = 0
    while 2 * slot + 1 < size:
        child = 2 * slot + 1
        child += child + 1 < size and heap[child + 1].score > heap[child].score
        if heap[child].score <= heap[-1].score:
            break
        heap[slot] = heap[child]
        slot = child
    heap[slot] = heap[-1]
