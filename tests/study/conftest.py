import importlib
import os
import shutil
import sys
from pathlib import Path

import pytest

from drfjssp_pymoo import generate, write


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a plugin package visible to this process and to those that it starts."""

    def install(module, entry_points):
        site = tmp_path / "site"
        info = site / "test_plugins-1.0.dist-info"
        info.mkdir(parents=True)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: test-plugins\nVersion: 1.0\n")
        (info / "entry_points.txt").write_text(entry_points)
        shutil.copy(Path(__file__).with_name(f"{module}.py"), site)
        monkeypatch.syspath_prepend(site)
        monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)
        sys.modules.pop(module, None)
        importlib.invalidate_caches()
        return site

    return install


@pytest.fixture
def troubles(install):
    names = ("Dies", "Raises", "Watched")
    lines = (f"{name} = troubles:{name}" for name in names)
    return install("troubles", "\n".join(["[drfjssp_pymoo.operators]", *lines]))


@pytest.fixture
def configure(tmp_path):
    """Write a configuration, by default over the two small instances a.json and b.json."""
    for seed, name in enumerate("ab"):
        write(generate(6, workers=2, seed=seed), tmp_path / f"{name}.json")

    def configure(text):
        path = tmp_path / "study.toml"
        prefix = "" if "instances" in text else 'instances = ["*.json"]\n'
        path.write_text(prefix + text, encoding="utf-8")
        return path

    return configure
