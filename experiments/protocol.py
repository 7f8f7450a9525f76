"""What the benchmarks of the pymoo plugin share: their flags, and runs that are stored at once."""

import argparse
import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize

from drfjssp_pymoo import DRFJSSP, Front, Instance, read, solve
from experiments.reporting import RESULTS

Points = NDArray[np.float64]

LAB_OBJECTIVES = ["total_flow_time", "total_changeover_time"]
_STORE = RESULTS / "pymoo-runs.jsonl"


@dataclass(frozen=True)
class Protocol:
    """Each run gives the values of checked schedules. One that is stored is not made again."""

    data: Path
    labs: Path
    seconds: float
    seeds: range

    def read_labs(self) -> list[Instance]:
        return [read(folder) for folder in sorted(self.labs.iterdir()) if folder.is_dir()]

    def solved(
        self,
        instance: Instance,
        objectives: Sequence[str],
        method: str,
        seed: int,
        threads: int = 2,
    ) -> Points:
        """The value or the front that `solve` finds, a row a point."""

        def run() -> Any:
            options: Any = {"time_limit": self.seconds, "seed": seed, "threads": threads}
            found = solve(instance, objective=objectives, method=method, **options)
            return found.values if isinstance(found, Front) else [[found.value]]

        return self._stored([instance.name, *objectives, method, seed, threads], run)

    def minimized(
        self, instance: Instance, objectives: Sequence[str], label: str, algorithm: Any, seed: int
    ) -> Points:
        """The same for pymoo's `minimize`, with the wait layer."""

        def run() -> Any:
            problem = DRFJSSP(instance, objectives, waits=True, threads=2)
            result = minimize(problem, algorithm, ("time", self.seconds), seed=seed)
            schedules = [problem.decode(x) for x in np.atleast_2d(result.X)]
            return sorted({tuple(map(schedule.value, objectives)) for schedule in schedules})

        return self._stored([instance.name, *objectives, label, seed, 2], run)

    def _stored(self, key: list[object], run: Callable[[], Any]) -> Points:
        key = [*key, self.seconds]
        lines = _STORE.read_text(encoding="utf-8").splitlines() if _STORE.exists() else []
        for stored in map(json.loads, lines):
            if stored["run"] == key:
                return np.array(stored["points"], float)
        points = run()
        print(*key, "->", len(points), "points, least", np.min(points, axis=0), flush=True)
        with _STORE.open("a", encoding="utf-8") as file:
            file.write(json.dumps({"run": key, "points": points}) + "\n")
        return np.array(points, float)


def main(description: str, parts: dict[str, Callable[[Protocol], None]]) -> None:
    """Run the parts that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("data", type=Path, help="the folder of published instances and values")
    parser.add_argument("labs", type=Path, help="a folder of lab folders")
    parser.add_argument("--part", action="append", choices=parts, help="by default all")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10, help="of each run")
    args = parser.parse_args()
    for name in args.part or parts:
        parts[name](Protocol(args.data, args.labs, args.seconds, range(1, args.seeds + 1)))


def hypervolumes(fronts: Sequence[Points]) -> list[float]:
    """Of fronts scaled together to [0, 1], as a share of the box up to 1.1."""
    together = np.vstack(fronts)
    low, span = together.min(axis=0), np.maximum(np.ptp(together, axis=0), 1e-9)
    corner = np.full(together.shape[1], 1.1)
    return [HV(ref_point=corner)((front - low) / span) / corner.prod() for front in fronts]


def percent_above(value: float, reference: float) -> float:
    """Of a reference of 0, any excess is infinitely much."""
    return 0.0 if value == reference else 100 * (value / reference - 1) if reference else np.inf
