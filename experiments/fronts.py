"""The default front: against proven fronts, against `auto` on each end, and against stock methods.

    python -m experiments.fronts DATA LABS [--part NAME ...]

Runs are stored as they end, so the command resumes. docs/benchmarks.md describes the parts.
"""

import csv
from collections import defaultdict

import numpy as np
from matplotlib.figure import Figure

from drfjssp_pymoo import read
from drfjssp_pymoo.solver.names import FRONT_METHODS
from experiments.protocol import LAB_OBJECTIVES, Protocol, hypervolumes, main, percent_above
from experiments.reporting import RESULTS, publish

_EXACT_OBJECTIVES = ["makespan", "max_machine_load", "total_machine_load"]


def exact(protocol: Protocol) -> None:
    """How many points of each proven front are found."""
    proven = defaultdict[str, set[tuple[float, ...]]](set)
    with (protocol.data / "exact-fronts.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            proven[row["instance"]].add(tuple(float(row[name]) for name in _EXACT_OBJECTIVES))
    rows: list[dict[str, object]] = []
    for path, points in proven.items():
        instance = read(protocol.data / path)
        fronts = [protocol.solved(instance, _EXACT_OBJECTIVES, "auto", s) for s in protocol.seeds]
        found = [len(points & set(map(tuple, front))) for front in fronts]
        by_seed = " / ".join(map(str, found))
        rows.append({"instance": instance.name, "points": len(points), "found, by seed": by_seed})
    publish("exact-fronts", rows)


def ends(protocol: Protocol) -> None:
    """Each end of a lab's front, against `auto` with the whole time for that objective alone."""
    rows = []
    for threads in (2, 1):
        for lab in protocol.read_labs():
            row: dict[str, object] = {"lab": lab.name, "threads": threads}
            runs = [(seed, threads) for seed in protocol.seeds]
            fronts = [protocol.solved(lab, LAB_OBJECTIVES, "auto", *run) for run in runs]
            for column, name in enumerate(LAB_OBJECTIVES):
                end = np.mean([front[:, column].min() for front in fronts])
                alone = np.mean([protocol.solved(lab, [name], "auto", *run) for run in runs])
                row[f"`{name}`: end / alone"] = (
                    f"{end:.1f} / {alone:.1f} ({percent_above(float(end), float(alone)):+.1f}%)"
                )
            rows.append(row)
    publish("front-ends", rows)


def stock(protocol: Protocol) -> None:
    """The hypervolume of each method on the labs, and a picture of the first seed's fronts."""
    labs, rows = protocol.read_labs(), list[dict[str, object]]()
    figure = Figure(figsize=(3.6 * len(labs), 3.9), layout="constrained")
    for lab, axes in zip(labs, figure.subplots(1, len(labs), squeeze=False)[0], strict=True):
        by_seed = [
            [protocol.solved(lab, LAB_OBJECTIVES, method, seed) for method in FRONT_METHODS]
            for seed in protocol.seeds
        ]
        volumes = np.mean([hypervolumes(fronts) for fronts in by_seed], axis=0)
        size = round(np.mean([len(fronts[0]) for fronts in by_seed]))
        named = {f"`{m}`": f"{v:.3f}" for m, v in zip(FRONT_METHODS, volumes, strict=True)}
        rows.append({"lab": lab.name, "points of `auto`": size, **named})
        for method, front, marker in zip(FRONT_METHODS, by_seed[0], "os^vDx", strict=True):
            turnaround, changeovers = front[:, 0] / len(lab.jobs), front[:, 1]
            line = {"linestyle": "-", "zorder": 3} if method == "auto" else {"linestyle": ""}
            style = {"marker": marker, "markersize": 4, "drawstyle": "steps-post", **line}
            axes.plot(turnaround, changeovers, label=method, **style)
        axes.set(title=lab.name, xlabel="Mean turnaround (h)", ylabel="Changeover time (h)")
        axes.grid(alpha=0.3)
    handles = figure.axes[0].get_legend_handles_labels()
    figure.legend(*handles, loc="outside lower center", ncols=len(FRONT_METHODS), frameon=False)
    figure.savefig(RESULTS / "fronts.png", dpi=110)
    publish("fronts", rows)


if __name__ == "__main__":
    main("Benchmark the default front.", {"exact": exact, "ends": ends, "stock": stock})
