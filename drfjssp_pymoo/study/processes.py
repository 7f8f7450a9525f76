"""Run tasks in child processes, so that a run that crashes takes nothing else with it.

`concurrent.futures` would not do: one death breaks its whole pool without saying whose it was,
its workers outlive a killed parent, and it imports the user's script again in each of them.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed

from drfjssp_pymoo.study.run import Outcome, Run, failure

Finish = Callable[[Run, Outcome], None]


class Children:
    """One child process for each thread that calls `perform`, kept from run to run."""

    def __init__(self) -> None:
        self._by_thread: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def perform(self, run: Run) -> Outcome | None:
        """Return the run's outcome, or None if `close` cut it short."""
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return None
            child = self._by_thread.pop(thread, None) or _start()
            if child.poll() is not None:  # it ended before this run
                _end(child)
                child = _start()
            self._by_thread[thread] = child
        assert child.stdin is not None and child.stdout is not None  # noqa: PT018
        try:
            pickle.dump(run, child.stdin)
            child.stdin.flush()
            outcome, is_reusable = pickle.load(child.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            _end(child)
            return None if self._closed else failure(_cause_of_death(child.returncode))
        if not is_reusable:
            _end(child)
        return dict(outcome)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._by_thread.values():
                _end(child)


def run_locally(runs: Sequence[Run], finish: Finish, processes: int) -> None:
    """Call `finish` with each outcome as it arrives."""
    children = Children()

    # Outcomes are stored in these threads, where Ctrl-C cannot interrupt the writing.
    def attend(run: Run) -> None:
        if outcome := children.perform(run):
            finish(run, outcome)

    with ThreadPoolExecutor(processes) as threads:
        try:
            for future in as_completed([threads.submit(attend, run) for run in runs]):
                future.result()
        finally:
            children.close()


def _start() -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "drfjssp_pymoo.study.child"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},  # the same plugins as here
        start_new_session=True,  # Ctrl-C is for the parent alone
    )


def _end(child: subprocess.Popen[bytes]) -> None:
    with contextlib.suppress(OSError):
        child.kill()
    child.wait()
    for pipe in (child.stdin, child.stdout):
        with contextlib.suppress(OSError):
            if pipe:
                pipe.close()


def _cause_of_death(status: int) -> str:
    how = f"signal {-status}" if status < 0 else f"exit status {status}"
    return f"its process died ({how}); it may have crashed or run out of memory"
