"""The default front beside stock NSGA-II and beside `auto`, at equal time.

python -m experiments.fronts FOLDER_OF_THE_54_INSTANCES
"""

import sys
from pathlib import Path

import numpy as np
from pymoo.indicators.hv import HV

from drfjssp_pymoo import Front, read, solve
from experiments.reporting import publish

OBJECTIVES = ["total_completion_time", "worker_imbalance"]
SECONDS = 5


def _row(path: Path) -> dict[str, object]:
    instance, points = read(path), []
    for method in ("auto", "nsga2"):
        front = solve(instance, method=method, objective=OBJECTIVES, time_limit=SECONDS, seed=1)
        assert isinstance(front, Front)
        points.append(np.array(front.values))
    both = np.vstack(points)
    low, span = both.min(axis=0), np.maximum(np.ptp(both, axis=0), 1e-9)
    ours, stock = (HV(ref_point=np.full(2, 1.1))((F - low) / span) / 1.21 for F in points)
    single = solve(instance, time_limit=SECONDS, seed=1).value
    return {
        "instance": instance.name,
        "points": len(points[0]),
        "hypervolume": round(ours, 3),
        "that of NSGA-II": round(stock, 3),
        "best completion time above `auto`, %": f"{100 * (points[0][0, 0] / single - 1):+.2f}",
    }


if __name__ == "__main__":
    publish("fronts", [_row(path) for path in sorted(Path(sys.argv[1]).glob("ex_j70_*_r0.json"))])
