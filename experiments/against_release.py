"""Schedule quality beside another checkout, in one run.

    python -m experiments.against_release DATA OTHER [--suite NAME ...] [--share 0.15] [--seeds 3]

The checkouts take turns on all cores, each in a process of its own, and only the public API is
used. Each run is stored as it ends, so the same command resumes, and more seeds add to it.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from drfjssp_pymoo import Instance, generate, read
from experiments.benchmark import Store
from experiments.checkouts import Checkout
from experiments.memetic import OBJECTIVES
from experiments.protocol import LAB_OBJECTIVES, hypervolumes, percent_above
from experiments.reporting import RESULTS, Table, publish
from experiments.suites import suites

_HERE = Path(__file__).parents[1]
_MIN_SECONDS = 1
_FAR_AHEAD = 100_000  # a deadline that never binds
# It has no tools or helpers, and `experiments.demands` has the no-wait shops.
_LEFT_OUT = ("rcpsp", "mspsp", "shapes with tools", "no-wait")
_KEY = ["suite", "instance", "seconds", "seed"]


class Comparison(NamedTuple):
    """`edit` changes the instances for this checkout alone."""

    instances: Callable[[], Sequence[Instance]]
    objectives: Sequence[str]
    seconds: float
    method: str = "auto"
    edit: Callable[[Instance], Instance] = lambda instance: instance


def _with_idle_deadline(instance: Instance) -> Instance:
    first, *others = instance.jobs
    return replace(instance, jobs=[replace(first, deadline=_FAR_AHEAD), *others])


def comparisons(data: Path, labs: Path) -> dict[str, Comparison]:
    known = suites(data, labs)

    def of(name: str, step: int = 1) -> Callable[[], list[Instance]]:
        return lambda: [case.instance for case in known[name].cases()[::step]]

    def different() -> list[Instance]:
        return [generate(70, job_types=70, flexibility=0.5, seed=seed) for seed in (101, 102, 103)]

    def proven() -> list[Instance]:
        return [
            read(data / name) for name in pd.read_csv(data / "exact-fronts.csv").instance.unique()
        ]

    weeks, loads = of("70 jobs, 10 s", 6), ["makespan", "max_machine_load", "total_machine_load"]
    single = {
        name: Comparison(of(name), [suite.objective], suite.seconds)
        for name, suite in known.items()
        if name not in ("qc labs, 2 s", "70 jobs, 60 s")  # other suites have their instances
        and name not in _LEFT_OUT
    }
    return single | {
        "a deadline, 70 jobs": Comparison(
            of("70 jobs, 10 s", 3), OBJECTIVES[:1], 10, edit=_with_idle_deadline
        ),
        "a deadline, fjsp": Comparison(of("fjsp"), ["makespan"], 10, edit=_with_idle_deadline),
        "nsga2, 70 jobs": Comparison(weeks, OBJECTIVES, 10, "nsga2"),
        "nsga2, different jobs": Comparison(different, OBJECTIVES, 10, "nsga2"),
        "nsga2, qc labs": Comparison(of("qc labs"), LAB_OBJECTIVES, 10, "nsga2"),
        "fronts, 70 jobs": Comparison(weeks, OBJECTIVES, 10),
        "fronts, qc labs": Comparison(of("qc labs"), LAB_OBJECTIVES, 10),
        "fronts, fjsp": Comparison(proven, loads, 10),
    }


def _pairs(
    checkouts: Sequence[Checkout],
    name: str,
    comparison: Comparison,
    seconds: float,
    seeds: int,
    done: set[tuple[object, ...]],
) -> Iterator[dict[str, object]]:
    """Yield each missing pair of runs: the best first objective, and the hypervolume of a front."""
    options = {"objective": comparison.objectives, "method": comparison.method}
    for instance in comparison.instances():
        for seed in range(1, seeds + 1):
            if (key := (name, instance.name, seconds, seed)) not in done:
                own = options | {"time_limit": seconds, "seed": seed}
                this = checkouts[0].solve(comparison.edit(instance), own)
                other = checkouts[1].solve(instance, own)
                row = dict(zip(_KEY, key, strict=True))
                row |= {"this": this[:, 0].min(), "other": other[:, 0].min()}
                if this.shape[1] > 1:
                    volumes = np.round(hypervolumes([this, other]), 4)
                    row |= {"this_volume": volumes[0], "other_volume": volumes[1]}
                yield row


def summary(runs: pd.DataFrame) -> Table:
    """An instance counts with its means over the seeds. The error comes from their spread."""
    rows = Table()
    for (name, seconds), own in runs.groupby(["suite", "seconds"], sort=False):
        by_instance = own.assign(difference=own.this - own.other).groupby("instance")
        means = by_instance[["this", "other"]].mean()
        changes = np.array(list(map(percent_above, means.this, means.other)))
        errors = 100 * by_instance.difference.sem() / means.other
        error = np.sqrt((errors**2).sum()) / len(means)
        volumes = own.reindex(columns=["this_volume", "other_volume"]).mean().dropna()
        rows.append(
            {
                "suite": name,
                "limit, s": f"{seconds:g}",
                "instances x seeds": f"{len(means)} x {own.seed.nunique()}",
                "mean, %": f"{changes.mean():+.2f}",
                "standard error": "" if errors.isna().all() else f"{error:.2f}",
                "worst instance, %": f"{changes.max():+.2f}",
                "hypervolumes": " / ".join(f"{volume:.2f}" for volume in volumes),
            }
        )
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description="Compare quality with another checkout.")
    add, names = parser.add_argument, list(comparisons(Path(), Path()))
    add("data", type=Path, help="the folder of published instances and values")
    add("other", type=Path, help="the other checkout")
    add("--labs", type=Path, help="lab folders and their reference.csv; by default DATA/../labs")
    add("--suite", action="append", choices=names, help="by default all")
    add("--share", type=float, default=0.15, help="of each suite's time limit; at least 1 s")
    add("--seeds", type=int, default=3)
    args = parser.parse_args()
    known = comparisons(args.data, args.labs or args.data.resolve().parent / "labs")
    store = Store(RESULTS / "against-release.csv", _KEY)
    done = set(store.read()[_KEY].itertuples(index=False, name=None))
    with Checkout(_HERE) as this, Checkout(args.other) as other:
        checkouts = this, other
        for name in args.suite or names:
            seconds = max(_MIN_SECONDS, args.share * known[name].seconds)
            for row in _pairs(checkouts, name, known[name], seconds, args.seeds, done):
                store.add(row)
    publish("against-release", summary(store.read()))


if __name__ == "__main__":
    main()
