"""Stock pymoo algorithms with the memetic preset, and what each of its operators is worth.

    python -m experiments.memetic DATA LABS [--part NAME ...]

Runs are stored as they end, so the command resumes. docs/benchmarks.md describes the parts.
"""

import csv
import timeit
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA

from drfjssp_pymoo import (
    DRFJSSP,
    Instance,
    Schedule,
    ScheduleArrays,
    generate,
    generate_lab,
    pymoo_operators,
    read,
    vectorized,
)
from drfjssp_pymoo.operators import (
    IJPR,
    POX,
    ChainedMutation,
    MixedCrossover,
    MixedSampling,
    TimeCutCrossover,
)
from experiments.protocol import LAB_OBJECTIVES, Points, Protocol, hypervolumes, main, percent_above
from experiments.reporting import publish

OBJECTIVES = ["total_completion_time", "worker_imbalance"]
_POP_SIZE = 40
_VARIANTS: dict[str, dict[str, Any]] = {
    "the memetic preset": {},
    "with the paper's sampling": {"sampling": MixedSampling()},
    "with the paper's mutation": {"mutation": ChainedMutation()},
    "with the paper's crossover": {"crossover": MixedCrossover(prob=0.3)},
    "with POX": {"crossover": POX(prob=0.3)},
    "without crossover": {"crossover": TimeCutCrossover(prob=0)},
    "the paper's preset": {"preset": "paper"},
}


def _all_different(seed: int) -> Instance:
    return generate(70, job_types=70, flexibility=0.5, seed=seed)


def _nsga2(
    protocol: Protocol, instance: Instance, objectives: list[str], variant: str, seed: int
) -> Points:
    operators = pymoo_operators(**{"preset": "memetic", **_VARIANTS[variant]})
    algorithm = NSGA2(pop_size=_POP_SIZE, **operators)
    return protocol.minimized(instance, objectives, f"NSGA2, {variant}", algorithm, seed)


def nsga2(protocol: Protocol) -> None:
    """Its best value of the first objective, against `auto` on that objective alone."""
    weeks = [read(path) for path in sorted(protocol.data.glob("qc54/ex_j70_*_r0.json"))]
    groups = [
        ("70-job weeks", weeks, OBJECTIVES),
        ("70 different jobs", [_all_different(101), _all_different(102)], OBJECTIVES),
        ("labs", protocol.read_labs(), LAB_OBJECTIVES),
    ]
    rows: list[dict[str, object]] = []
    for name, instances, objectives in groups:
        gaps = [
            percent_above(
                _nsga2(protocol, instance, objectives, "the memetic preset", seed)[:, 0].min(),
                protocol.solved(instance, objectives[:1], "auto", seed).item(),
            )
            for seed in protocol.seeds
            for instance in instances
        ]
        facts = {"instances": name, "objectives": ", ".join(objectives), "runs": len(gaps)}
        rows.append(facts | _summary(gaps, "above `auto`"))
    publish("memetic-nsga2", rows)


def ga(protocol: Protocol) -> None:
    """Stock GA against the paper's best, on each of its 70-job weeks."""
    with (protocol.data / "qc54-reference.csv").open(encoding="utf-8") as file:
        weeks = [row for row in csv.DictReader(file) if row["instance"].startswith("ex_j70_")]
    gaps = []
    for seed in protocol.seeds:
        for row in weeks:
            instance = read(protocol.data / "qc54" / f"{row['instance']}.json")
            algorithm = GA(pop_size=_POP_SIZE, **pymoo_operators(preset="memetic"))
            value = protocol.minimized(instance, OBJECTIVES[:1], "GA", algorithm, seed).min()
            gaps.append(percent_above(value, float(row["paper_best"])))
    counts: dict[str, object] = {"runs": len(gaps), "better": sum(gap < 0 for gap in gaps)}
    publish("memetic-ga", [counts | _summary(gaps, "above the paper's best")])


def _summary(gaps: list[float], what: str) -> dict[str, object]:
    return {f"mean {what}, %": f"{np.mean(gaps):+.2f}", "worst, %": f"{max(gaps):+.2f}"}


def ablation(protocol: Protocol) -> None:
    """NSGA-II with one operator replaced at a time, at half the time."""
    protocol = replace(protocol, seconds=protocol.seconds / 2)
    cases = {
        "week": (generate(70, flexibility=0.6, seed=101), OBJECTIVES),
        "different jobs": (_all_different(101), OBJECTIVES),
        "lab": (generate_lab(30, seed=101), LAB_OBJECTIVES),
    }
    rows: list[dict[str, object]] = [{"NSGA-II": variant} for variant in _VARIANTS]
    for name, (instance, objectives) in cases.items():
        gaps, volumes = [], []
        for seed in protocol.seeds:
            fronts = [_nsga2(protocol, instance, objectives, each, seed) for each in _VARIANTS]
            gaps.append([percent_above(each[:, 0].min(), fronts[0][:, 0].min()) for each in fronts])
            volumes.append(hypervolumes(fronts))
        for row, gap, volume in zip(rows, np.mean(gaps, 0), np.mean(volumes, 0), strict=True):
            row[f"{name}: best value, %"] = f"{gap:+.1f}"
            row[f"{name}: hypervolume"] = f"{volume:.3f}"
    publish("memetic-ablation", rows)


def objectives(_: Protocol) -> None:
    """What evaluating a population of 100 costs for each way to write one objective."""

    @vectorized
    def in_numpy(schedules: ScheduleArrays) -> Points:
        return np.asarray(schedules.completion.sum(axis=1))

    def in_python(schedule: Schedule) -> float:
        return sum(schedule.completion_times().values())

    ways: dict[str, Any] = {
        "built in": "total_completion_time",
        "`@vectorized`": in_numpy,
        "function of a `Schedule`": in_python,
    }
    instance, rows = generate(70, flexibility=0.6, seed=101), list[dict[str, object]]()
    X = IJPR()(DRFJSSP(instance), 100, random_state=np.random.default_rng(1)).get("X")
    for threads in (1, 2):
        problems = [DRFJSSP(instance, objective, threads=threads) for objective in ways.values()]
        seconds = [
            min(timeit.repeat(partial(p.evaluate, X), number=1, repeat=15)) for p in problems
        ]
        rows += [
            {
                "objective": name,
                "threads": threads,
                "µs a chromosome": round(1e6 * own / len(X), 1),
                "times the built-in": round(own / seconds[0], 1),
            }
            for name, own in zip(ways, seconds, strict=True)
        ]
    publish("objectives", rows)


if __name__ == "__main__":
    parts = {"objectives": objectives, "nsga2": nsga2, "ga": ga, "ablation": ablation}
    main("Benchmark the memetic operators.", parts)
