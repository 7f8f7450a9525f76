"""Child processes that behave alike on Linux, macOS and Windows.

The parent calls `start_child`, `send` and `end_child`; the child calls `connect`. Ctrl-C is for the
parent alone, which may want what the child has found so far. No child outlives its parent.
"""

import errno
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from contextlib import suppress
from typing import IO, Any

_STDIN, _STDOUT, _STDERR = 0, 1, 2


def start_child(module: str, *, stderr: IO[bytes] | None = None) -> subprocess.Popen[bytes]:
    """Run a module with this Python and its packages, with pipes to its input and output."""
    own_group: dict[str, Any]
    if sys.platform == "win32":
        own_group = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    else:
        own_group = {"start_new_session": True}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=stderr,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
        **own_group,
    )


def send(child: subprocess.Popen[bytes], request: object) -> bool:
    """Pickle a request to the child. Return False if the child has ended."""
    content = pickle.dumps(request)
    assert child.stdin is not None
    try:
        child.stdin.write(content)
        child.stdin.flush()
    except ValueError:  # another thread has called `end_child`
        return False
    except OSError as error:
        if not is_dead_pipe(error):
            raise
        return False
    return True


def is_dead_pipe(error: OSError) -> bool:
    """Whether a write failed because the reader has gone. Windows reports that as EINVAL."""
    return error.errno in (errno.EPIPE, errno.EINVAL)


def end_child(child: subprocess.Popen[bytes]) -> None:
    """Kill the child if it still runs, wait for it, and close its pipes."""
    with suppress(OSError):
        child.kill()
    child.wait()
    for pipe in filter(None, (child.stdin, child.stdout)):
        with suppress(OSError):  # closing writes what a dead pipe has left in the buffer
            pipe.close()


def connect() -> tuple[queue.SimpleQueue[Any], IO[bytes]]:
    """In the child, return the queue of the parent's requests and the file for the answers.

    Standard input becomes empty, and what is printed goes to standard error.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    pipe, answers = os.fdopen(os.dup(_STDIN), "rb"), os.fdopen(os.dup(_STDOUT), "wb")
    # Windows makes every call on a pipe wait for a pending read. The libraries of NumPy and SciPy
    # inspect standard input as they load, so importing them would hang if it were still that pipe.
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), _STDIN)
    os.dup2(_STDERR, _STDOUT)
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=[pipe, requests], daemon=True).start()
    return requests, answers


def _listen(pipe: IO[bytes], requests: queue.SimpleQueue[Any]) -> None:
    """Queue the requests. The pipe closes however the parent ends, and the child then ends too."""
    try:
        while True:
            requests.put(pickle.load(pipe))
    except (EOFError, OSError, pickle.UnpicklingError):
        pass
    except Exception:  # a request whose classes cannot be imported
        traceback.print_exc()
    finally:
        os._exit(1)
