"""Where kernels are cached. Each run is a process of its own, as numba reads its settings once."""

import os
import subprocess
import sys

import numba
import pytest

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="these test compiling")

KERNEL = """
from drfjssp_pymoo.kernels.jit import kernel
from toy.values import N

@kernel
def answer():
    return N
"""
SCRIPT = """
import numba
numba.__version__ += {suffix!r}
from drfjssp_pymoo.kernels.jit import needs_compiling
from toy.main import answer
print(needs_compiling(answer), answer(), len(answer.stats.cache_hits))
"""


@pytest.fixture
def run(tmp_path):
    """Returns whether the kernel was said to need compiling, its answer, and its cache hits."""
    (package := tmp_path / "toy").mkdir()
    (package / "__init__.py").touch()
    (package / "main.py").write_text(KERNEL, encoding="utf-8")

    def run(value, version_suffix="", **settings):
        (package / "values.py").write_text(f"N = {value}", encoding="utf-8")
        command = [sys.executable, "-B", "-c", SCRIPT.format(suffix=version_suffix)]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | settings
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    return run


def test_each_version_of_numba_has_a_cache_of_its_own(run):
    assert run(1) == "True 1 0"
    assert run(1, ".post1") == "True 1 0"
    assert run(1) == "False 1 1"


def test_a_users_choice_of_locators_does_not_keep_stale_kernels(run, tmp_path):
    chosen = {"NUMBA_CACHE_LOCATOR_CLASSES": "InTreeCacheLocator"}
    assert run(1, **chosen) == "True 1 0"
    assert run(5, **chosen) == "True 5 0"
    assert not list((tmp_path / "toy").rglob("*.nbc"))
