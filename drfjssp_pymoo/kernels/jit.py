"""How kernels are compiled, how long that took, and how to do without it.

Kernels run without numba's reference counting, whose atomic updates on shared arrays cost more
than the work itself and stall other threads. So they cannot allocate: callers pass every buffer.

Only our own functions are hooked. No setting or listener of numba's is touched, since the user's
code shares them.
"""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import is_jitted

from drfjssp_pymoo.kernels.jit_cache import KernelCache
from drfjssp_pymoo.kernels.jit_linking import call_by_address, load_callees
from drfjssp_pymoo.kernels.jit_pipeline import Pipeline

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

ZERO, ONE, TRUE = cast(int, np.int64(0)), cast(int, np.int64(1)), cast(bool, np.True_)
"""For a literal as an argument, numba would compile the callee once more."""


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    dispatcher = _dispatcher(function, nogil=True)
    if is_jitted(dispatcher):
        dispatcher._cache = KernelCache(function)
        compile_for = dispatcher._compile_for_args

        def prepare(*arguments: Any) -> Any:
            if _interpreting.get():
                return _in_python(dispatcher)
            load_callees(function, [*map(numba.typeof, arguments)])
            return compile_for(*arguments)

        dispatcher._compile_for_args = prepare
    return cast(Function, dispatcher)


def linked(function: Function) -> Function:
    """Compile a large routine once for all kernels, as `jit_linking` describes."""
    dispatcher = kernel(function)
    return cast(Function, call_by_address(dispatcher) if is_jitted(dispatcher) else dispatcher)


def compile_only(function: Any, *arguments: Any) -> None:
    """Store a kernel in the cache, for another process. This one must not call it afterwards."""
    function.compile(tuple(map(numba.typeof, arguments)))


def routine(function: Function) -> Function:
    """Compile a function that only kernels call."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True))


def inlined(function: Function) -> Function:
    """Compile a routine into its callers: passing a tuple of arrays costs more than it does."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, forceinline=True))


def view(function: Function) -> Function:
    """Paste a one-line routine into its callers. Only so can it return a slice of an array."""
    return cast(Function, _dispatcher(function, no_cpython_wrapper=True, inline="always"))


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    """A numba function whose compiling is announced, kept off the clock, and can be abandoned."""
    dispatcher = numba.njit(pipeline_class=Pipeline, **_OPTIONS, **options)(function)
    if not is_jitted(dispatcher):  # NUMBA_DISABLE_JIT
        return dispatcher
    load_or_compile, compile_anew = dispatcher.compile, dispatcher._compiler.compile

    def off_the_clock(signature: Any) -> Any:
        with compiling():
            return load_or_compile(signature)

    def unless_abandoned(*types: Any) -> Any:
        raise_if_abandoned()
        _announce()
        compiled = compile_anew(*types)
        if "no_cpython_wrapper" in options:  # a finished kernel is worth keeping
            raise_if_abandoned()
        return compiled

    dispatcher.compile, dispatcher._compiler.compile = off_the_clock, unless_abandoned
    return dispatcher


@cache
def _announce() -> None:
    logging.getLogger("drfjssp_pymoo").info(
        "Compiling for this computer. It takes up to a minute, once, "
        "and does not count against the time limit."
    )


def needs_compiling(function: Any) -> bool:
    """Whether a kernel is neither loaded nor in the cache that it could be stored in."""
    if not is_jitted(function) or function.signatures:
        return False
    return bool(function._cache.awaits(function.__name__))


class _CompileClock:
    """Adds up the time in which any thread compiles or loads kernels."""

    def __init__(self) -> None:
        self.state = (0, 0.0, 0.0)  # depth, seconds until the outermost start, time of that start
        self.lock = threading.Lock()

    def start(self) -> None:
        with self.lock:
            depth, seconds, since = self.state
            self.state = (depth + 1, seconds, since if depth else time.perf_counter())

    def stop(self) -> None:
        with self.lock:
            depth, seconds, since = self.state
            self.state = (depth - 1, self.seconds() if depth == 1 else seconds, since)

    def seconds(self) -> float:
        depth, seconds, since = self.state
        return seconds + (time.perf_counter() - since if depth else 0)


_compile_clock = _CompileClock()


def working_clock() -> float:
    """Seconds on a clock that stands still while kernels compile."""
    return time.perf_counter() - _compile_clock.seconds()


@contextmanager
def compiling() -> Iterator[None]:
    """A block whose time counts as compiling, and in which no other thread compiles."""
    _compile_clock.start()
    try:
        with global_compiler_lock:
            yield
    finally:
        _compile_clock.stop()


class Abandoned(BaseException):
    """The caller no longer wants the work. Like Ctrl-C, this passes `except Exception`."""


_is_abandoned: ContextVar[Callable[[], bool]] = ContextVar("is_abandoned", default=lambda: False)
_interpreting = ContextVar("interpreting", default=False)


@contextmanager
def abandoned_when(condition: Callable[[], bool]) -> Iterator[None]:
    """In this block, once the condition holds, compiling raises `Abandoned` at the next routine."""
    token = _is_abandoned.set(condition)
    try:
        yield
    finally:
        _is_abandoned.reset(token)


def raise_if_abandoned() -> None:
    """Raise `Abandoned` if the condition of the enclosing `abandoned_when` holds."""
    if _is_abandoned.get()():
        raise Abandoned


@contextmanager
def without_compiling() -> Iterator[None]:
    """In this block, kernels that are not loaded run as Python: slowly, but at once."""
    token = _interpreting.set(True)
    try:
        with np.errstate(all="ignore"):  # compiled arithmetic wraps round silently
            yield
    finally:
        _interpreting.reset(token)


class _PythonGlobals(dict[str, Any]):
    """A module's globals, with each numba function replaced by its Python original."""

    def __getitem__(self, name: str) -> Any:
        value = super().__getitem__(name)
        return _in_python(value) if hasattr(value, "py_func") else value


@cache
def _in_python(dispatcher: Any) -> Callable[..., Any]:
    original = dispatcher.py_func
    names = _PythonGlobals(original.__globals__)
    return FunctionType(original.__code__, names, None, original.__defaults__, original.__closure__)
