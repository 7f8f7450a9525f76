"""Make runs in child processes, so that a run that crashes takes nothing else with it.

A process pool would not do: one death breaks the whole pool without saying whose it was, its
workers outlive a killed parent, and it imports the user's script again in each of them.
"""

import pickle
import subprocess
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue

from drfjssp_pymoo.child_process import end_child, send, start_child
from drfjssp_pymoo.study.run import ExperimentRun, RunOutcome, failure

Finish = Callable[[ExperimentRun, RunOutcome], None]
"""Takes each run's outcome as it arrives."""

_CHILD = "drfjssp_pymoo.study.child"
_WAKE_SECONDS = 0.2  # on Windows, Ctrl-C does not interrupt a wait


class Children:
    """One child process for each thread that calls `perform`, kept from run to run."""

    def __init__(self) -> None:
        self._by_thread: dict[int, subprocess.Popen[bytes]] = {}
        self._lock = threading.Lock()
        self._closed = False

    def perform(self, run: ExperimentRun) -> RunOutcome | None:
        """Return the run's outcome, or None if `close` cut it short."""
        if (child := self._own_child()) is None:
            return None
        assert child.stdout is not None
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            if send(child, run):
                outcome, is_reusable = pickle.load(child.stdout)
                if not is_reusable:
                    end_child(child)
                return dict(outcome)
        end_child(child)
        return None if self._closed else failure(_cause_of_death(child.returncode))

    def close(self) -> None:
        """End every child, and start no other."""
        with self._lock:
            self._closed = True
            for child in self._by_thread.values():
                end_child(child)

    def _own_child(self) -> subprocess.Popen[bytes] | None:
        """Return the calling thread's child, a new one if it has ended; None after `close`."""
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                return None
            if (child := self._by_thread.get(thread)) and child.poll() is not None:
                end_child(self._by_thread.pop(thread))
            if thread not in self._by_thread:
                self._by_thread[thread] = start_child(_CHILD)
            return self._by_thread[thread]


def run_locally(runs: Sequence[ExperimentRun], finish: Finish, processes: int) -> None:
    """Make the runs, `processes` at a time, and call `finish` with each outcome as it arrives."""
    children = Children()
    ended: SimpleQueue[Future[None]] = SimpleQueue()

    # Outcomes are stored in these threads, where Ctrl-C cannot interrupt the writing.
    def attend(run: ExperimentRun) -> None:
        if outcome := children.perform(run):
            finish(run, outcome)

    with ThreadPoolExecutor(processes) as threads:
        try:
            for run in runs:
                threads.submit(attend, run).add_done_callback(ended.put)
            for _ in runs:
                _next_of(ended).result()
        finally:
            children.close()


def _next_of(ended: SimpleQueue[Future[None]]) -> Future[None]:
    while True:
        with suppress(Empty):
            return ended.get(timeout=_WAKE_SECONDS)


def _cause_of_death(status: int) -> str:
    how = f"signal {-status}" if status < 0 else f"exit status {status}"
    return f"its process died ({how}); it may have crashed or run out of memory"
