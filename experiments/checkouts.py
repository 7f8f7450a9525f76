"""Solving with any checkout of the project, in a process of its own and by the public API alone."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, Self

import numpy as np

from drfjssp_pymoo import Instance, generate, write
from drfjssp_pymoo.kernels.tables import Floats

_SERVE = """
import json, sys, warnings
from drfjssp_pymoo import Front, read, solve

warnings.simplefilter("ignore")
for line in sys.stdin:
    path, options = json.loads(line)
    found = solve(read(path), **options)
    print(json.dumps(found.values if isinstance(found, Front) else [[found.value]]), flush=True)
"""


class Checkout:
    """A context manager, whose process lives as long as its block."""

    def __init__(self, folder: Path) -> None:
        environment, pipe = os.environ | {"PYTHONPATH": str(folder.resolve())}, subprocess.PIPE
        command = [sys.executable, "-P", "-c", _SERVE]
        self._server = subprocess.Popen(
            command, env=environment, stdin=pipe, stdout=pipe, text=True
        )

    def __enter__(self) -> Self:
        self.solve(generate(5), {"method": "cp-sat", "time_limit": 0.5})  # no run pays for imports
        return self

    def __exit__(self, *_: object) -> None:
        self._server.communicate()

    def solve(self, instance: Instance, options: dict[str, Any]) -> Floats:
        """Return a row of objectives for each schedule that is found."""
        assert self._server.stdin and self._server.stdout  # noqa: PT018
        with tempfile.TemporaryDirectory() as folder:
            write(instance, path := Path(folder, "instance.json"))
            print(json.dumps([str(path), options]), file=self._server.stdin, flush=True)
            return np.array(json.loads(self._server.stdout.readline()))
