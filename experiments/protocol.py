"""What the benchmarks of the pymoo plugin share: their flags, and runs that are stored at once."""

import argparse
import json
import multiprocessing
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.indicators.hv import HV

from drfjssp_pymoo import Front, InfeasibleError, InputError, Instance, read, solve
from drfjssp_pymoo.io.atomic import write_files
from experiments.reporting import RESULTS, Table, publish, show

Points = NDArray[np.float64]

LAB_OBJECTIVES = ["total_flow_time", "total_changeover_time"]
CORES = 2
_TRIALS = RESULTS.parent / "out" / "trial"


@dataclass(frozen=True)
class Task:
    """One run. `search` gets the task, and returns the values of checked schedules, a row each."""

    instance: Instance
    objectives: Sequence[str]
    method: str
    seed: int
    threads: int
    seconds: float
    search: Callable[["Task"], Any]

    @property
    def key(self) -> str:
        limits = f"seed {self.seed}", f"threads {self.threads}", f"{self.seconds:g} s"
        return " | ".join([self.instance.name, *self.objectives, self.method, *limits])


def _solve(task: Task) -> Any:
    options: Any = {"time_limit": task.seconds, "seed": task.seed, "threads": task.threads}
    try:
        found = solve(task.instance, objective=task.objectives, method=task.method, **options)
    except InfeasibleError:
        return []
    return found.values if isinstance(found, Front) else [[found.value]]


@dataclass
class Protocol:
    """A part first plans all its runs, so that those on one thread can go side by side.

    Attributes:
        full: Runs on two threads get every seed, and not one for each instance.
        is_trial: Nothing is published, and runs are stored apart.
    """

    data: Path
    labs: Path
    seconds: float
    seeds: range
    full: bool = False
    is_trial: bool = False
    _planned: dict[str, Task] = field(default_factory=dict)

    @property
    def folder(self) -> Path:
        return _TRIALS if self.is_trial else RESULTS

    def read_labs(self) -> list[Instance]:
        return [read(folder) for folder in sorted(self.labs.iterdir()) if folder.is_dir()]

    def seeded(
        self, instances: Sequence[Instance], in_turn: bool
    ) -> Iterator[tuple[Instance, int]]:
        """Each instance with each seed; or, to save time, the instances take the seeds in turn."""
        for number, instance in enumerate(instances):
            own = [self.seeds[number % len(self.seeds)]]
            yield from ((instance, s) for s in (own if in_turn and not self.full else self.seeds))

    def plan(
        self,
        instance: Instance,
        objectives: Sequence[str],
        method: str,
        seed: int,
        threads: int,
        search: Callable[[Task], Any] = _solve,
        share: float = 1,
    ) -> Task:
        """Note a run that has this share of the seconds."""
        task = Task(instance, objectives, method, seed, threads, share * self.seconds, search)
        return self._planned.setdefault(task.key, task)

    def points(self, task: Task) -> Points:
        """What a run found; no rows if no schedule. First makes the planned runs not yet stored."""
        stored = self._read()
        missing = [each for key, each in self._planned.items() if key not in stored]
        for threads in sorted({each.threads for each in missing}):
            self._make([each for each in missing if each.threads == threads], CORES // threads)
        return np.array(self._read()[task.key], float).reshape(-1, len(task.objectives))

    def least(self, task: Task, column: int = 0) -> float:
        """A run's best value of one objective; infinite if it found no schedule."""
        return float(self.points(task)[:, column].min(initial=np.inf))

    def report(self, name: str, rows: Table) -> None:
        print(f"<!-- {name} -->")
        if self.is_trial:
            show(rows)
        else:
            publish(name, rows)

    def _make(self, tasks: list[Task], processes: int) -> None:
        pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"))
        try:
            futures = {pool.submit(task.search, task): task for task in tasks}
            for future in as_completed(futures):
                key, points = futures[future].key, future.result()
                lines = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in self._read().items()]
                text = ",\n".join([*lines, f"{json.dumps(key)}: {json.dumps(points)}"])
                write_files({self._store: f"{{\n{text}\n}}\n".encode()})
                print(key, "->", len(points), "found", *points[:1], file=sys.stderr, flush=True)
        finally:
            pool.shutdown(cancel_futures=True)

    @property
    def _store(self) -> Path:
        return self.folder / "pymoo-runs.json"

    def _read(self) -> dict[str, Any]:
        return json.loads(self._store.read_bytes()) if self._store.exists() else {}


def main(description: str, parts: Mapping[str, Callable[[Protocol], None]]) -> None:
    """Run the parts that the command line names."""
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    add("data", type=Path, help="the folder of published instances and values")
    add("--labs", type=Path, help="a folder of lab folders; by default DATA/../labs")
    add("--part", action="append", choices=parts, help="by default all")
    add("--seeds", type=int, default=3, choices=range(1, 100), metavar="N")
    add("--full", action="store_true", help="every seed on every instance; takes twice as long")
    add("--trial", type=float, metavar="SECONDS", help="in place of 10; nothing is published")
    args = parser.parse_args()
    labs, seeds = args.labs or args.data.resolve().parent / "labs", range(1, args.seeds + 1)
    protocol = Protocol(args.data, labs, args.trial or 10, seeds, args.full, bool(args.trial))
    protocol.folder.mkdir(parents=True, exist_ok=True)
    try:
        for name in args.part or parts:
            parts[name](protocol)
    except (FileNotFoundError, InputError) as error:
        sys.exit(f"{error}\ndocs/benchmarks.md says what DATA and --labs must hold.")


def hypervolumes(fronts: Sequence[Points]) -> list[float]:
    """Of fronts scaled together to [0, 1], as a share of the box up to 1.1; 0 for an empty one."""
    together = np.vstack(fronts)
    low, span = together.min(axis=0), np.maximum(np.ptp(together, axis=0), 1e-9)
    corner = np.full(together.shape[1], 1.1)
    volume = HV(ref_point=corner)
    return [volume((front - low) / span) / corner.prod() if len(front) else 0 for front in fronts]


def percent_above(value: float, reference: float) -> float:
    """Of a reference of 0, any excess is infinitely much."""
    return 0.0 if value == reference else 100 * (value / reference - 1) if reference else np.inf
