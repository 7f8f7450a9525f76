"""The speed of the decoder, of a generation, and of starting up.

python -m experiments.speed
"""

import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from importlib import import_module
from threading import current_thread, main_thread
from typing import Any
from unittest.mock import patch

import numpy as np
from pymoo.optimize import minimize

from drfjssp_pymoo import DRFJSSP, PaperGA, read, solve
from drfjssp_pymoo.kernels import crossing, decoder, genome, moves
from drfjssp_pymoo.operators import MixedSampling
from experiments.reporting import publish

WEEK = "problems/qc_week"
_KERNELS = [(decoder, "evaluate"), (genome, "first_error"), (moves, "mutate"), (crossing, "cross")]

Figures = Iterator[tuple[str, str]]


def decoding() -> Figures:
    twin = import_module("tests.naive").decode
    problem = DRFJSSP(read(WEEK), threads=1)
    genes = problem.checked(
        MixedSampling()(problem, 20, random_state=np.random.default_rng(1)).get("X")
    )
    many = np.tile(genes, (25, 1, 1))
    compiled = min(timeit.repeat(lambda: problem.values(many), number=1, repeat=7)) / len(many)
    plain = min(
        timeit.repeat(lambda: [twin(problem.ticked, g.tolist()) for g in genes], number=1, repeat=2)
    )
    yield "Decoding a chromosome, one thread", f"{compiled * 1e6:.0f} µs"
    yield "Times as fast as its plain Python twin", f"{plain / len(genes) / compiled:.0f}"


def overhead(threads: int) -> Figures:
    """Waiting for the other threads counts as outside, so the share is an upper limit."""
    inside = 0.0

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*args: Any) -> Any:
            nonlocal inside
            began = time.perf_counter()
            result = function(*args)
            inside += (time.perf_counter() - began) * (current_thread() is main_thread())
            return result

        return call

    algorithm = PaperGA().setup(DRFJSSP(read(WEEK), threads=threads), seed=1)
    for _ in range(3):
        algorithm.next()
    with ExitStack() as stack:
        for module, name in _KERNELS:
            stack.enter_context(patch.object(module, name, timed(getattr(module, name))))
        total = timeit.timeit(algorithm.next, number=100)
    what = f"A `PaperGA` generation on {threads} thread{'s' * (threads > 1)}"
    yield what, f"{total * 10:.1f} ms, {100 * (1 - inside / total):.0f}% outside the kernels"


def whole_runs() -> Figures:
    result = minimize(DRFJSSP(read(WEEK)), PaperGA(), seed=1)
    yield (
        "`PaperGA` to its stopping rule",
        f"{result.exec_time:.0f} s, {result.algorithm.n_gen} generations",
    )
    for method in ("auto", "ga", "cp-sat"):
        seconds = solve(read(WEEK), method=method, time_limit=2).seconds
        yield f"`{method}` with a limit of 2 s", f"{seconds:.2f} s"


def starting() -> Figures:
    def seconds(cache: str, *arguments: str) -> float:
        command = [sys.executable, "-m", "drfjssp_pymoo", *arguments]
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        began = time.perf_counter()
        subprocess.run(command, env=environment, check=True, capture_output=True)
        return time.perf_counter() - began

    with tempfile.TemporaryDirectory() as cache:
        yield "`drfjssp --help`", f"{seconds(cache, '--help'):.1f} s"
        for which in ("first, compiling", "later"):
            taken = seconds(cache, "solve", WEEK, "--time-limit", "1") - 1
            yield f"`drfjssp solve` beyond its time limit: {which}", f"{taken:.1f} s"


def main() -> None:
    figures = [*starting(), *decoding(), *overhead(1), *overhead(2), *whole_runs()]
    publish("speed", [{f"On `{WEEK}`": what, "Measured": value} for what, value in figures])


if __name__ == "__main__":
    main()
