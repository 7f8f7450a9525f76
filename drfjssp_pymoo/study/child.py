"""The child process of an experiment: it answers each run that it is sent with its outcome."""

import pickle
import threading

# Loaded before any thread waits on the parent's pipe; `connect` says why that matters on Windows.
import numpy  # noqa: F401
import scipy.linalg  # noqa: F401

from drfjssp_pymoo.child_process import connect
from drfjssp_pymoo.study.run import perform

_GRACE_SECONDS = 1


def serve() -> None:
    """Answer each run with its outcome, and with whether this process can take another."""
    runs, answers = connect()
    while True:
        outcome = perform(runs.get())
        pickle.dump((outcome, _is_idle()), answers)
        answers.flush()


def _is_idle() -> bool:
    """Whether every search has ended. One that runs on would slow down the next run."""
    searches = [thread for thread in threading.enumerate() if thread.name == "drfjssp-search"]
    for thread in searches:
        thread.join(_GRACE_SECONDS)
    return not any(thread.is_alive() for thread in searches)


if __name__ == "__main__":
    serve()
