"""The child process: reads runs from standard input and answers each with its outcome."""

import os
import pickle
import queue
import sys
import threading

from drfjssp_pymoo.study.run import Run, perform


def serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a plugin prints must not get among the answers
    runs: queue.SimpleQueue[Run] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[runs], daemon=True).start()
    while True:
        outcome = perform(runs.get())
        pickle.dump((outcome, _comes_to_rest()), answers)
        answers.flush()


def _comes_to_rest() -> bool:
    """`solve` may leave a late search running, which would slow down the next run."""
    searches = [thread for thread in threading.enumerate() if thread.name == "drfjssp-search"]
    for thread in searches:
        thread.join(1)
    return not any(thread.is_alive() for thread in searches)


def _listen(runs: "queue.SimpleQueue[Run]") -> None:
    """The pipe closes however the parent ends, so no child is left behind, even in mid-run."""
    with os.fdopen(os.dup(sys.stdin.fileno()), "rb") as requests:
        try:
            while True:
                runs.put(pickle.load(requests))
        finally:
            os._exit(1)


if __name__ == "__main__":
    serve()
