import importlib
import inspect
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core import caching, codegen, event
from numba.experimental import jitclass

from drfjssp_pymoo.kernels import jit, jit_cache
from drfjssp_pymoo.kernels.reference import by_reference

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="these test compiling")

KERNEL = """
from drfjssp_pymoo.kernels.jit import kernel, routine
{statement}

@routine
def double(x):
    return 2 * x

@kernel
def answer(x):
    return double(x) + {constant}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Imports a small package afresh, as a new process would, and returns its kernel."""
    package = tmp_path / "toy"
    (package / "deep").mkdir(parents=True)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def forget():
        jit_cache._scan.cache_clear()
        importlib.invalidate_caches()
        for name in [name for name in sys.modules if name.partition(".")[0] == "toy"]:
            del sys.modules[name]

    def load(value=1, statement="from toy.deep.values import N", constant="N"):
        forget()
        (package / "__init__.py").write_text("")
        (package / "deep" / "__init__.py").write_text("from .values import N")
        (package / "deep" / "values.py").write_text(f"N = {value}")
        (package / "main.py").write_text(KERNEL.format(statement=statement, constant=constant))
        return importlib.import_module("toy.main").answer

    yield load
    forget()


def test_other_peoples_numba_is_left_alone():
    @jitclass([("count", numba.int64)])
    class Counter:
        def __init__(self):
            self.count = 3

    compiled_before = jit._compile_clock.seconds()
    assert Counter().count == 3
    assert jit._compile_clock.seconds() == compiled_before
    listeners = [listener for kind in event._registered.values() for listener in kind]
    assert not [each for each in listeners if "drfjssp" in type(each).__module__]


def test_the_private_names_of_numba_that_we_use_still_exist():
    dispatcher = numba.njit(lambda: 0)
    used = {
        dispatcher: ["_cache", "_compile_for_args", "_compiler", "compile"],
        dispatcher._compiler: ["compile"],
        caching.FunctionCache: ["_impl_class", "load_overload", "save_overload", "flush"],
        caching.CompileResultCacheImpl: ["get_filename_base", "reduce", "rebuild"],
        dispatcher.targetdescr.options: [*jit._OPTIONS, "no_cpython_wrapper", "forceinline"],
        codegen.JITCodeLibrary: ["_optimize_functions", "_optimize_final_module", "codegen"],
    }
    gone = [name for owner, names in used.items() for name in names if not hasattr(owner, name)]
    assert not gone, f"numba {numba.__version__} lacks {gone}: adapt kernels/jit*.py"
    asked = {name for name, _ in inspect.getmembers(caching._CacheLocator) if "get_" in name}
    assert asked - {"get_suitable_cache_subpath"} <= set(dir(jit_cache._Locator))


def test_a_kernel_is_compiled_once_and_then_loaded(load):
    first = load()
    assert jit.needs_compiling(first)
    assert first(10) == 21
    second = load()
    assert not jit.needs_compiling(second)
    assert second(10) == 21
    assert (len(second.stats.cache_hits), len(second.stats.cache_misses)) == (1, 0)


@pytest.mark.parametrize(
    ("statement", "constant"),
    [
        ("from toy.deep.values import N", "N"),
        ("from toy.deep.values import (\n    N as M,\n)", "M"),
        ("from toy.deep.values import *", "N"),
        ("from toy.deep import values", "values.N"),
        ("from toy.deep import N", "N"),
        ("import toy.deep.values", "toy.deep.values.N"),
        ("import os, toy.deep.values as v", "v.N"),
        ("from .deep.values import N", "N"),
        ("from . import deep", "deep.N"),
        ("try:\n    from toy.deep.values import N\nexcept ImportError:\n    N = 0", "N"),
    ],
)
def test_a_change_behind_any_form_of_import_is_noticed(load, statement, constant):
    assert load(1, statement, constant)(10) == 21
    assert load(5, statement, constant)(10) == 25


def flip_a_byte(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 0xFF]) + data[middle + 1 :]


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda _: b"", lambda data: data[:40], flip_a_byte])
def test_a_damaged_cache_is_rebuilt(load, files, damage):
    first = load()
    first(10)
    (file,) = Path(first.stats.cache_path).glob(files)
    file.write_bytes(damage(file.read_bytes()))
    assert load()(10) == 21
    third = load()
    assert third(10) == 21
    assert third.stats.cache_hits


def test_kernels_run_where_no_cache_can_be_written(load, tmp_path):
    (tmp_path / "cache").write_text("a file in place of the folder")
    answer = load()
    assert not jit.needs_compiling(answer)
    assert answer(10) == 21


def test_the_working_clock_stands_still_while_compiling(load):
    before = jit._compile_clock.seconds()
    load()(10)
    assert jit._compile_clock.seconds() > before
    with jit.compiling():
        start = jit.working_clock()
        ticks = iter([1e6, 1e6])
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(time, "perf_counter", lambda: next(ticks))
            much_later = jit.working_clock()
    assert much_later == pytest.approx(start, abs=1)


@pytest.mark.parametrize("questions", [0, 1, 2])
def test_compiling_can_be_abandoned_and_taken_up_again(load, questions):
    answer, replies = load(), iter([False] * questions)
    with jit.abandoned_when(lambda: next(replies, True)), pytest.raises(jit.Abandoned):
        answer(10)
    assert answer(10) == 21


class Tally(NamedTuple):
    counts: np.ndarray


@jit.linked
def count_up(tally: Tally) -> int:
    tally.counts[0] += 1
    return tally.counts[0]


@jit.routine
def count_twice(tally):
    return count_up(tally) + count_up(tally)


@jit.kernel
def counted(by_value):
    return count_twice(by_reference(by_value))


def test_a_linked_routine_is_called_by_address_or_as_python():
    tally = Tally(np.zeros(1, np.int64))
    with jit.without_compiling():
        assert counted(tally) == 1 + 2
    assert not counted.signatures
    assert counted(tally) == 3 + 4
    assert counted(Tally(np.full(2, 10, np.int8))) == 11 + 12  # another type has its own address
    assert counted(tally) == 5 + 6


def test_a_kernel_can_run_without_compiling(load):
    answer = load()
    with jit.without_compiling():
        assert answer(10) == 21
    assert not answer.signatures
    assert answer(10) == 21
    assert answer.signatures
