"""Ctrl-C and SIGTERM, which are treated alike."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def abort() -> None:
    raise KeyboardInterrupt


@contextmanager
def handled_by(handler: Callable[[], None]) -> Iterator[None]:
    """Call `handler` on either signal, until the block ends."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main_thread else ()
    earlier = {number: signal.signal(number, lambda *_: handler()) for number in numbers}
    try:
        yield
    finally:
        for number, previous in earlier.items():
            signal.signal(number, previous or signal.SIG_DFL)
