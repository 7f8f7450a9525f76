"""The default front: against proven fronts, against `auto` on each end, and against stock methods.

    python -m experiments.fronts DATA [--labs FOLDER] [--part NAME ...]

Runs are stored as they end, so the command resumes. results/README.md describes the parts.
"""

import csv
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from drfjssp_pymoo import read
from drfjssp_pymoo.solver.names import FRONT_METHODS
from experiments.protocol import (
    CORES,
    LAB_OBJECTIVES,
    Protocol,
    Task,
    hypervolumes,
    main,
    percent_above,
)
from experiments.reporting import Table

_EXACT_OBJECTIVES = ["makespan", "max_machine_load", "total_machine_load"]


def exact(protocol: Protocol) -> None:
    """How many points of each proven front are found on one thread."""
    proven = defaultdict[str, set[tuple[float, ...]]](set)
    with (protocol.data / "exact-fronts.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            proven[row["instance"]].add(tuple(float(row[name]) for name in _EXACT_OBJECTIVES))
    instances = {path: read(protocol.data / path) for path in proven}
    tasks = {
        path: [protocol.plan(instance, _EXACT_OBJECTIVES, "auto", s, 1) for s in protocol.seeds]
        for path, instance in instances.items()
    }
    rows = Table()
    for path, points in proven.items():
        found = [len(points & set(map(tuple, protocol.points(task)))) for task in tasks[path]]
        name, by_seed = instances[path].name, " / ".join(map(str, found))
        rows.append({"instance": name, "points": len(points), "found, by seed": by_seed})
    protocol.report("exact-fronts", rows)


def ends(protocol: Protocol) -> None:
    """Each end of a lab's front, against `auto` with the whole time for that objective alone."""
    runs = defaultdict[tuple[str, int], list[list[Task]]](list)
    wholes = [LAB_OBJECTIVES, *([name] for name in LAB_OBJECTIVES)]
    for threads in (CORES, 1):
        for lab, seed in protocol.seeded(protocol.read_labs(), in_turn=threads > 1):
            tasks = [protocol.plan(lab, each, "auto", seed, threads) for each in wholes]
            runs[lab.name, threads].append(tasks)
    rows = Table()
    for (lab_name, threads), by_seed in runs.items():
        row: dict[str, object] = {"lab": lab_name, "threads": threads, "seeds": len(by_seed)}
        for column, name in enumerate(LAB_OBJECTIVES):
            end = float(np.mean([protocol.least(tasks[0], column) for tasks in by_seed]))
            alone = float(np.mean([protocol.least(tasks[1 + column]) for tasks in by_seed]))
            gap = percent_above(end, alone)
            row[f"`{name}`: end / alone"] = f"{end:.1f} / {alone:.1f} ({gap:+.1f}%)"
        rows.append(row)
    protocol.report("front-ends", rows)


def stock(protocol: Protocol) -> None:
    """Each method's hypervolume on the labs, on one thread, and a picture of the first seed's."""
    by_lab = [
        [
            [protocol.plan(lab, LAB_OBJECTIVES, method, seed, 1) for method in FRONT_METHODS]
            for seed in protocol.seeds
        ]
        for lab in protocol.read_labs()
    ]
    rows = Table()
    for by_seed in by_lab:
        fronts = [list(map(protocol.points, tasks)) for tasks in by_seed]
        volumes = np.mean([hypervolumes(each) for each in fronts], axis=0)
        size = round(np.mean([len(each[0]) for each in fronts]))
        named = {f"`{m}`": f"{v:.3f}" for m, v in zip(FRONT_METHODS, volumes, strict=True)}
        rows.append({"lab": by_seed[0][0].instance.name, "points of `auto`": size, **named})
    _draw(protocol, [by_seed[0] for by_seed in by_lab])
    protocol.report("fronts", rows)


def _draw(protocol: Protocol, by_lab: list[list[Task]]) -> None:
    figure = Figure(figsize=(3.6 * max(2, len(by_lab)), 3.9), layout="constrained")
    for tasks, axes in zip(by_lab, figure.subplots(1, len(by_lab), squeeze=False)[0], strict=True):
        lab = tasks[0].instance
        for task, marker in zip(tasks, "os^vDx", strict=True):
            flow_time, changeovers = protocol.points(task).T
            style: dict[str, Any] = {"linestyle": "", "fillstyle": "none"}
            if task.method == "auto":
                style = {"color": "black", "drawstyle": "steps-post", "linewidth": 1, "zorder": 3}
            style |= {"marker": marker, "markersize": 4, "label": task.method}
            axes.plot(flow_time / len(lab.jobs), changeovers, **style)
        axes.set(title=lab.name, xlabel="Mean turnaround (h)", ylabel="Changeover time (h)")
        axes.grid(alpha=0.3)
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=len(FRONT_METHODS), frameon=False)
    figure.savefig(protocol.folder / "fronts.png", dpi=110)


if __name__ == "__main__":
    main("Benchmark the default front.", {"exact": exact, "ends": ends, "stock": stock})
