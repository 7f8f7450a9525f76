"""One run of the quality benchmark: making it, measuring its memory, and having it checked."""

import json
import math
import multiprocessing
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

import psutil

from drfjssp_pymoo import InfeasibleError, Instance, Schedule, solve
from drfjssp_pymoo.exact.cp_sat import solve_cp_sat
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.ticked import TickedInstance
from experiments.peer import solve_with_peer
from experiments.suites import AUTO, PATIENT, PEER, UNHINTED

ACCEPTED, UNREAD = "accepted", "unread"
_SAMPLE_SECONDS = 0.25


class Request(NamedTuple):
    instance: Instance
    objective: str
    method: str
    seconds: float
    seed: int


class Found(NamedTuple):
    schedule: Schedule | None  # None if the method found none in time
    seconds: float
    is_optimal: bool = False
    lower_bound: float | None = None
    convergence: Sequence[tuple[float, float]] = ()


def run(request: Request) -> Found:
    """Run one method on all cores. Each stops as soon as it has a proof."""
    instance, objective, method, seconds, seed = request
    began, threads = time.perf_counter(), thread_count(None)
    if method == PEER:
        schedule, is_optimal = solve_with_peer(instance, objective, seconds, seed, threads)
        return Found(schedule, time.perf_counter() - began, is_optimal)
    options: Any = {"time_limit": seconds, "seed": seed, "threads": threads}
    if method == UNHINTED:
        ticked = TickedInstance(instance)
        rows = solve_cp_sat(ticked, objective, stop=threading.Event(), **options).placements
        return Found(None if rows is None else ticked.schedule(rows), time.perf_counter() - began)
    try:
        name = AUTO if method == PATIENT else method
        result = solve(instance, method=name, objective=objective, **options)
    except InfeasibleError:
        return Found(None, time.perf_counter() - began)
    is_optimal = result.status == "optimal"
    return Found(
        result.schedule, result.seconds, is_optimal, result.lower_bound, result.convergence
    )


def run_apart(request: Request) -> tuple[Found, int]:
    """Run in a new process. Also return the sampled peak of its and its children's memory in MB."""
    peak = 0
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        future = pool.submit(run, request)
        while wait([future], _SAMPLE_SECONDS).not_done:
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process().children(recursive=True)
                peak = max(peak, sum(child.memory_info().rss for child in children))
    return future.result(), round(peak / 1e6)


def verdict(checker: Path, instance: Path, schedule: Path, objective: str, value: float) -> str:
    """Ask a Python script, called as `checker INSTANCE SCHEDULE`, about a schedule's file.

    It accepts by the status 0, and may print objectives as JSON. It rejects by another status,
    with its reasons on standard output. If it fails without any, it could not read the input.
    """
    command = [sys.executable, *map(str, (checker, instance, schedule))]
    answer = subprocess.run(command, capture_output=True, text=True, check=False)
    if answer.returncode:
        return f"rejected: {answer.stdout.splitlines()[0]}" if answer.stdout.strip() else UNREAD
    with suppress(ValueError, KeyError, TypeError):
        if not math.isclose(own := json.loads(answer.stdout)[objective], value, abs_tol=1e-4):
            return f"rejected: its {objective} is {own}"
    return ACCEPTED
