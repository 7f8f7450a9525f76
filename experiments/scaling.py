"""Time and memory of each stage at 70, 700 and 7,000 jobs.

python -m experiments.scaling
"""

import resource
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from pathlib import Path

from drfjssp_pymoo import check, generate, read, save, solve, write
from experiments.reporting import publish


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


def _row(jobs: int, folder: Path) -> dict[str, object]:
    instance = generate(jobs, machines=20, workers=8, job_types=20, seed=1)
    write(instance, folder / f"{jobs}.json")
    result = solve(instance, method="m-last")
    return {
        "jobs": jobs,
        "operations": instance.n_operations,
        "reading JSON": _measured(lambda: read(folder / f"{jobs}.json")),
        "`m-last`": _measured(lambda: solve(instance, method="m-last")),
        "checking": _measured(lambda: check(instance, result.schedule)),
        "all reports": _measured(lambda: save(result, folder / str(jobs))),
    }


def main() -> None:
    solve(generate(700, machines=20, workers=8, job_types=20, seed=101), time_limit=30)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    with tempfile.TemporaryDirectory() as folder:
        _row(5, Path(folder))  # imports and compiles
        publish("scaling", [_row(jobs, Path(folder)) for jobs in (70, 700, 7000)])
    publish("memory", [{"`auto` for 30 s on 700 jobs": "peak of the process", "MB": round(peak)}])


if __name__ == "__main__":
    main()
