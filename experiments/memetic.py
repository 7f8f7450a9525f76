"""Stock pymoo algorithms with the memetic preset, and what each of its operators is worth.

    python -m experiments.memetic DATA [--labs FOLDER] [--part NAME ...]

Runs are stored as they end, so the command resumes. results/README.md describes the parts.
"""

import csv
import timeit
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize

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
from experiments.protocol import (
    CORES,
    LAB_OBJECTIVES,
    Points,
    Protocol,
    Task,
    hypervolumes,
    main,
    percent_above,
)
from experiments.reporting import Table

OBJECTIVES = ["total_completion_time", "worker_imbalance"]
_POP_SIZE = 40
_ABLATION_SHARE = 0.2  # of the seconds
_PRESET = "the memetic preset"
_VARIANTS: dict[str, dict[str, Any]] = {
    _PRESET: {},
    "with the paper's sampling": {"sampling": MixedSampling()},
    "with the paper's mutation": {"mutation": ChainedMutation()},
    "with the paper's crossover": {"crossover": MixedCrossover(prob=0.3)},
    "with POX": {"crossover": POX(prob=0.3)},
    "without crossover": {"crossover": TimeCutCrossover(prob=0)},
    "the paper's preset": {"preset": "paper"},
}


def _all_different(seed: int) -> Instance:
    return generate(70, job_types=70, flexibility=0.5, seed=seed)


def _minimize(task: Task, algorithm: Any) -> Any:
    problem = DRFJSSP(task.instance, task.objectives, waits=True, threads=task.threads)
    result = minimize(problem, algorithm, ("time", task.seconds), seed=task.seed)
    schedules = [] if result.X is None else map(problem.decode, np.atleast_2d(result.X))
    return sorted({tuple(map(schedule.value, task.objectives)) for schedule in schedules})


def _nsga2(task: Task) -> Any:
    operators = pymoo_operators(**{"preset": "memetic", **_VARIANTS[task.method]})
    return _minimize(task, NSGA2(pop_size=_POP_SIZE, **operators))


def _ga(target: float, task: Task) -> Any:
    """GA never loses its best, so the run may end once that is below the target."""

    def stop_below_target(algorithm: Any) -> None:
        if algorithm.opt[0].F[0] < target:
            algorithm.termination.terminate()

    operators = pymoo_operators(preset="memetic")
    return _minimize(task, GA(pop_size=_POP_SIZE, callback=stop_below_target, **operators))


def _known_auto(protocol: Protocol) -> dict[str, float]:
    """What `experiments.benchmark` has stored for `auto` on the paper's weeks, at this limit."""
    if not (path := protocol.folder / "runs.csv").exists():
        return {}
    runs = pd.read_csv(path)
    runs = runs[runs.suite.str.startswith("70 jobs") & (runs.method == "auto")]
    return dict(runs[runs.limit == protocol.seconds].groupby("instance").value.mean())


def nsga2(protocol: Protocol) -> None:
    """Its best value of the first objective, against `auto` on that objective alone."""
    weeks = [read(protocol.data / "qc54" / f"{name}.json") for name in _paper_bests(protocol)]
    groups = [
        ("70-job weeks", [each for each in weeks if each.name.endswith("_r0")], OBJECTIVES),
        ("70 different jobs", [_all_different(s) for s in (101, 102, 103)], OBJECTIVES),
        ("labs", protocol.read_labs(), LAB_OBJECTIVES),
    ]
    known, rows = _known_auto(protocol), Table()
    for name, instances, objectives in groups:
        runs = list(protocol.seeded(instances, in_turn=True))
        ours = [
            protocol.plan(each, objectives, _PRESET, seed, CORES, _nsga2) for each, seed in runs
        ]
        alone = [
            known.get(each.name) or protocol.plan(each, objectives[:1], "auto", seed, CORES)
            for each, seed in runs
        ]
        values = [protocol.least(each) if isinstance(each, Task) else each for each in alone]
        gaps = list(map(percent_above, map(protocol.least, ours), values))
        facts = {"instances": name, "objectives": ", ".join(f"`{each}`" for each in objectives)}
        rows.append(facts | {"runs": len(gaps)} | _summary(gaps, "above `auto`"))
    protocol.report("memetic-nsga2", rows)


def _paper_bests(protocol: Protocol) -> dict[str, float]:
    with (protocol.data / "qc54-reference.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["instance"].startswith("ex_j70_")]
    return {row["instance"]: float(row["paper_best"]) for row in rows}


def ga(protocol: Protocol) -> None:
    """Stock GA on one thread against the paper's best, on each of its 70-job weeks."""
    bests = _paper_bests(protocol)
    weeks = [read(protocol.data / "qc54" / f"{name}.json") for name in bests]
    tasks = [
        protocol.plan(week, OBJECTIVES[:1], "GA", seed, 1, partial(_ga, bests[week.name]))
        for week, seed in protocol.seeded(weeks, in_turn=False)
    ]
    gaps = [percent_above(protocol.least(task), bests[task.instance.name]) for task in tasks]
    counts: dict[str, object] = {"runs": len(gaps), "better": sum(gap < 0 for gap in gaps)}
    protocol.report("memetic-ga", [counts | _summary(gaps, "above the paper's best")])


def _summary(gaps: list[float], what: str) -> dict[str, object]:
    return {f"mean {what}, %": f"{np.mean(gaps):+.2f}", "worst, %": f"{max(gaps):+.2f}"}


def ablation(protocol: Protocol) -> None:
    """NSGA-II on one thread with one operator replaced at a time, in short runs."""
    cases = {
        "week": (generate(70, flexibility=0.6, seed=101), OBJECTIVES),
        "different jobs": (_all_different(101), OBJECTIVES),
        "lab": (generate_lab(30, seed=101), LAB_OBJECTIVES),
    }
    rows: Table = [{"NSGA-II": variant} for variant in _VARIANTS]
    for name, (instance, objectives) in cases.items():
        plan = partial(protocol.plan, instance, objectives)
        by_seed = [
            [plan(variant, seed, 1, _nsga2, _ABLATION_SHARE) for variant in _VARIANTS]
            for seed in protocol.seeds
        ]
        bests = np.mean([list(map(protocol.least, tasks)) for tasks in by_seed], axis=0)
        volumes = [hypervolumes(list(map(protocol.points, tasks))) for tasks in by_seed]
        for row, best, volume in zip(rows, bests, np.mean(volumes, axis=0), strict=True):
            gap = f"{percent_above(best, bests[0]):+.1f}" if best < np.inf else "not always valid"
            row[f"{name}: best value, %"], row[f"{name}: hypervolume"] = gap, f"{volume:.2f}"
    protocol.report("memetic-ablation", rows)


def objectives(protocol: Protocol) -> None:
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
    instance, rows = generate(70, flexibility=0.6, seed=101), Table()
    X = IJPR()(DRFJSSP(instance), 100, random_state=np.random.default_rng(1)).get("X")
    for threads in (1, 2):
        problems = [DRFJSSP(instance, objective, threads=threads) for objective in ways.values()]
        seconds = [min(timeit.repeat(partial(p.evaluate, X), number=1, repeat=9)) for p in problems]
        rows += [
            {
                "objective": name,
                "threads": threads,
                "µs a chromosome": round(1e6 * own / len(X), 1),
                "times the built-in": round(own / seconds[0], 1),
            }
            for name, own in zip(ways, seconds, strict=True)
        ]
    protocol.report("objectives", rows)


if __name__ == "__main__":
    parts = {"objectives": objectives, "nsga2": nsga2, "ga": ga, "ablation": ablation}
    main("Benchmark the memetic operators.", parts)
