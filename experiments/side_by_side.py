"""Decoding, and the first run's compiling, beside another checkout.

    python -m experiments.side_by_side DATA OTHER [--part decoding] [--part compiling]

The checkouts take turns, each in a process of its own, and only the public API is used.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean

from experiments.reporting import Table, publish

_HERE = Path(__file__).parents[1]
_WEEKS = "qc54/ex_j70_*_r0.json"
_LAB = _HERE / "problems" / "campaign_week"
_TURNS = 3
_DECODE = """
import json, sys, time, timeit
import numpy as np
from drfjssp_pymoo import DRFJSSP, read
from drfjssp_pymoo.operators import MixedSampling

seconds = []
for path in sys.argv[1:]:
    problem = DRFJSSP(read(path), threads=1)
    X = MixedSampling()(problem, 500, random_state=np.random.default_rng(1)).get("X")
    calls = timeit.repeat(lambda: problem.evaluate(X), timer=time.thread_time, number=1, repeat=7)
    seconds.append(min(calls) / len(X))
print(json.dumps(seconds))
"""

Figures = dict[str, list[float]]
"""For each thing measured, this checkout's figure and the other's."""


def _python(checkout: Path, *arguments: str, **variables: str) -> str:
    environment = os.environ | {"PYTHONPATH": str(checkout)} | variables
    command = [sys.executable, "-P", *arguments]
    return subprocess.check_output(command, env=environment, text=True)


def decoding(checkouts: list[Path], weeks: list[str]) -> Figures:
    """The mean over the instances of the best turn."""
    turns = [
        [json.loads(_python(checkout, "-c", _DECODE, *weeks)) for checkout in checkouts]
        for _ in range(_TURNS)
    ]
    means = [sum(map(min, *own)) / len(weeks) for own in zip(*turns, strict=True)]
    return {"Evaluating a chromosome on one thread, µs": [1e6 * mean for mean in means]}


def compiling(checkouts: list[Path], weeks: list[str]) -> Figures:
    """`drfjssp solve` with a limit of 1 s, on an empty cache and then again, in turns."""
    figures: Figures = {}
    for name, path in {"a week": weeks[0], "a lab": str(_LAB)}.items():
        turns = [[_first_runs(checkout, path) for checkout in checkouts] for _ in range(_TURNS)]
        figures |= {
            f"{what}, {name}, s": [
                fmean(turn[what] for turn in own) for own in zip(*turns, strict=True)
            ]
            for what in turns[0][0]
        }
    return figures


def _first_runs(checkout: Path, path: str) -> dict[str, float]:
    compileall.compile_dir(checkout / "drfjssp_pymoo", quiet=1)  # as installing does
    figures, solve = {}, ("-m", "drfjssp_pymoo", "solve", path, "--time-limit", "1", "--quiet")
    with tempfile.TemporaryDirectory() as cache:
        for which in ("First", "Second"):
            began = time.perf_counter()
            _python(checkout, *solve, "--start", "2027-03-01", NUMBA_CACHE_DIR=cache)
            figures[f"{which} run"] = time.perf_counter() - began
    return figures


def main() -> None:
    parts = {"decoding": decoding, "compiling": compiling}
    parser = argparse.ArgumentParser(description="Compare speed with another checkout.")
    parser.add_argument("data", type=Path, help="the folder of published instances and values")
    parser.add_argument("other", type=Path, help="the other checkout")
    parser.add_argument("--part", action="append", choices=parts, help="by default both")
    args = parser.parse_args()
    weeks = sorted(map(str, args.data.glob(_WEEKS)))
    if not weeks or not (args.other / "drfjssp_pymoo").is_dir():
        parser.error(f"{args.data} must hold {_WEEKS}, and {args.other} the package")
    rows: Table = [
        {"Measured": what, "this": f"{this:.3g}", "other": f"{other:.3g}"}
        | {"ratio": f"{this / other:.2f}" if other else ""}
        for name in args.part or parts
        for what, (this, other) in parts[name]([_HERE, args.other.resolve()], weeks).items()
    ]
    publish("side-by-side", rows)


if __name__ == "__main__":
    main()
