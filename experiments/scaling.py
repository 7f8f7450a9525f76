"""Time and memory of each stage as instances grow tenfold: the benchmark's suite `scaling`."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

from drfjssp_pymoo import Instance, check, generate, generate_lab, read, save, solve, write

_plain = partial(generate, machines=20, workers=8, job_types=20, seed=1)
_lab = partial(generate_lab, seed=1)

SIZES: dict[str, Callable[[], Instance]] = {
    **{f"lab of {jobs} samples": partial(_lab, jobs) for jobs in (60, 600)},
    **{f"{jobs} jobs": partial(_plain, jobs) for jobs in (70, 700, 7000)},
}


def stages(name: str) -> dict[str, object]:
    """Measure the instance of this name in `SIZES`."""
    instance = SIZES[name]()
    with tempfile.TemporaryDirectory() as scratch:
        folder, file = Path(scratch, "reports"), Path(scratch, "instance.json")
        save(solve(_plain(5), method="m-last"), folder)  # so that no stage pays for an import
        write(instance, file)
        result = solve(instance, method="m-last")
        return {
            "instance": name,
            "operations": instance.n_operations,
            "reading JSON": _measured(lambda: read(file)),
            "`m-last`": _measured(lambda: solve(instance, method="m-last")),
            "checking": _measured(lambda: check(instance, result.schedule)),
            "all reports": _measured(lambda: save(result, folder)),
        }


def _measured(stage: Callable[[], object]) -> str:
    """Tracing slows Python down, so time and memory come from separate calls."""
    began = time.perf_counter()
    stage()
    seconds = time.perf_counter() - began
    tracemalloc.start()
    stage()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return f"{seconds:.3f} s, {peak / 1e6:.1f} MB"
