"""Threads that may never end, and must not keep the interpreter from exiting."""

import atexit
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar
from weakref import WeakSet

Value = TypeVar("Value")

_EXIT_SECONDS = 3.0
_threads: WeakSet[threading.Thread] = WeakSet()


def in_daemon(function: Callable[[], Value], name: str) -> Future[Value]:
    """Call a function in a daemon thread. An executor's threads would be awaited for ever."""
    future: Future[Value] = Future()

    def run() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    thread = threading.Thread(target=run, name=name, daemon=True)
    _threads.add(thread)
    thread.start()
    return future


@atexit.register
def _wait_briefly() -> None:
    """A solver that calls back into a dying interpreter aborts it, so let it finish stopping."""
    end = time.monotonic() + _EXIT_SECONDS
    for thread in list(_threads):
        thread.join(max(0.0, end - time.monotonic()))
