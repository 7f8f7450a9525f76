"""Running kernels side by side. They release the GIL, so plain threads use all cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextvars import copy_context
from functools import cache

from drfjssp_pymoo.errors import whole_number

MAX_THREADS = 256


def thread_count(threads: int | None) -> int:
    """Return `threads`, checked, or the number of cores that this process may use."""
    if threads is not None:
        return whole_number("threads", threads, 1, MAX_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool per process, since threads do not survive a fork."""
    return ThreadPoolExecutor(MAX_THREADS, f"drfjssp-{process}")


def run_together(tasks: Sequence[Callable[[], object]]) -> None:
    """Run the first task on this thread and the others beside it, and wait for all."""
    others = [_pool(os.getpid()).submit(copy_context().run, task) for task in tasks[1:]]
    try:
        tasks[0]()
    finally:
        wait(others)
    for future in others:
        future.result()
