"""How kernels are compiled and cached, and how long that took.

Kernels run without numba's reference counting, whose atomic updates on shared arrays cost more
than the work itself and stall other threads. So they cannot allocate: callers pass every buffer.
"""

import hashlib
import logging
import os
import re
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.core.compiler_lock import global_compiler_lock

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    shared_setting = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _cache_folder(Path(function.__code__.co_filename))
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = shared_setting


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a routine into its callers: passing a tuple of arrays costs more than it does."""
    options = {"no_cpython_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(**options)(function))


ZERO = cast(int, np.int64(0))
"""For a literal 0 as an argument, numba would compile the callee once more."""


def needs_compiling(function: Any) -> bool:
    """Whether a kernel is neither loaded nor in the cache that it could be stored in."""
    if numba.config.DISABLE_JIT or function.signatures or not function.stats.cache_path:
        return False
    stored = f"*.{function.__name__}-*.py{sys.version_info.major}{sys.version_info.minor}*.nbc"
    return not any(Path(function.stats.cache_path).glob(stored))


def compiling() -> AbstractContextManager[object]:
    """A block whose time counts as compiling, and in which no other thread compiles."""
    return cast(AbstractContextManager[object], global_compiler_lock)


def _cache_folder(source: Path) -> str:
    """A folder of its own per version of the code: numba notices changes in one file only."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    root = numba.config.CACHE_DIR or home
    return str(Path(root, "drfjssp_pymoo", _fingerprint(source)))


@cache
def _fingerprint(source: Path) -> str:
    text = source.read_bytes()
    imported = re.findall(rb"^from drfjssp_pymoo\.([\w.]+) import", text, re.MULTILINE)
    files = [Path(__file__).parents[1].joinpath(*name.decode().split(".")) for name in imported]
    parts = [_fingerprint(f.with_suffix(".py")) for f in files if f.with_suffix(".py").exists()]
    return hashlib.sha256(text + "".join(parts).encode()).hexdigest()[:12]


class _CompileClock(event.Listener):  # type: ignore[misc]
    """Adds up the time in which any thread compiles or loads kernels."""

    def __init__(self) -> None:
        self.state = (0, 0.0, 0.0)  # depth, seconds until the outermost start, time of that start
        self.lock = threading.Lock()

    def on_start(self, _: object) -> None:
        with self.lock:
            depth, seconds, since = self.state
            self.state = (depth + 1, seconds, since if depth else time.perf_counter())

    def on_end(self, _: object) -> None:
        with self.lock:
            depth, seconds, since = self.state
            self.state = (depth - 1, self.seconds() if depth == 1 else seconds, since)

    def seconds(self) -> float:
        depth, seconds, since = self.state
        return seconds + (time.perf_counter() - since if depth else 0)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    said = False

    def on_start(self, started: event.Event) -> None:
        if not self.said and started.data["dispatcher"].__module__.startswith("drfjssp_pymoo."):
            self.said = True
            logging.getLogger("drfjssp_pymoo").info(
                "Compiling for this computer. It takes up to half a minute, once, "
                "and does not count against the time limit."
            )

    def on_end(self, _: object) -> None:
        pass


_compile_clock = _CompileClock()
event.register("numba:compiler_lock", _compile_clock)
event.register("numba:compile", _CompileNotice())


def working_clock() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    return time.perf_counter() - _compile_clock.seconds()
