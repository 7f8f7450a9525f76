import shutil
from typing import NamedTuple

import pytest

from drfjssp_pymoo.cli.main import main


class Run(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture(autouse=True)
def _scratch_folder(tmp_path, monkeypatch, cases):
    """Each test runs in a folder of its own, which holds the small case `lunch`."""
    shutil.copytree(cases / "lunch", tmp_path / "lunch")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def drfjssp(capsys):
    """Runs a command line in this process."""

    def run(line, *more):
        status = main([*line.split(), *map(str, more)])
        return Run(status, *capsys.readouterr())

    return run
