"""Plugins that misbehave, or let a test see and hold the runs."""

import os
import time
from pathlib import Path

from pymoo.core.mutation import Mutation

from drfjssp_pymoo.operators import ShiftMutation


class Raises(Mutation):
    def _do(self, problem, X, **kwargs):
        print("noise on standard output")
        raise RuntimeError("out of order")


class Dies(Mutation):
    def _do(self, problem, X, **kwargs):
        os._exit(7)


class Watched(ShiftMutation):
    """Logs each run's process. From the third run on, waits while a file named hold exists."""

    def __init__(self):
        super().__init__()
        self.started = False

    def _do(self, problem, X, **kwargs):
        if not self.started:
            self.started = True
            log, hold = Path(__file__).with_name("log"), Path(__file__).with_name("hold")
            with log.open("a") as file:
                file.write(f"{os.getpid()}\n")
            while len(log.read_text().split()) >= 3 and hold.exists():
                time.sleep(0.02)
        return super()._do(problem, X, **kwargs)
