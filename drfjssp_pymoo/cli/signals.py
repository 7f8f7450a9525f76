"""Ctrl-C and SIGTERM, which are treated alike."""

import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def abort() -> None:
    """Raise KeyboardInterrupt now or, during an import, as soon as that import has ended.

    Raising inside the set-up of a compiled module can crash the process. A second call does not
    wait, so that an import that hangs can still be ended.
    """
    frames = (frame for frame, _ in traceback.walk_stack(sys._getframe()))
    importing = [frame for frame in frames if "<frozen importlib" in frame.f_code.co_filename]
    if not importing or sys.getprofile():
        raise KeyboardInterrupt

    def raise_on_return(frame: object, event: str, _: object) -> None:
        if frame is importing[-1] and event == "return":
            raise KeyboardInterrupt  # Python then removes this hook

    sys.setprofile(raise_on_return)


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
