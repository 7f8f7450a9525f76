"""Quality per second: `auto` beside `cp-sat`, at equal time on all cores.

    python -m experiments.benchmark DATA [--suite NAME ...]

Every schedule passes the checker. docs/benchmarks.md describes DATA and the suites.
"""

import argparse
import threading
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from drfjssp_pymoo import Instance, Result, generate, solve, write_schedule
from drfjssp_pymoo.exact.cp_sat import solve_cp_sat
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.model.ticked import TickedInstance
from experiments.reporting import RESULTS, publish
from experiments.suites import Suite, suites

SEED = 1
_SCHEDULES = RESULTS.parent / "out" / "schedules"
_PLOTTED = ("70 jobs, 1 s", "70 jobs, 10 s", "70 jobs, 60 s")
_TIMES = np.geomspace(0.05, 60, 60)


def _unhinted(instance: Instance, suite: Suite) -> float:
    ticked = TickedInstance(instance)
    found = solve_cp_sat(
        ticked,
        suite.objective,
        time_limit=suite.seconds,
        seed=SEED,
        threads=thread_count(None),
        stop=threading.Event(),
    ).placements
    return np.nan if found is None else ticked.schedule(found).value(suite.objective)


def _run(name: str, suite: Suite) -> pd.DataFrame:
    rows, curves = [], []
    for instance, reference in suite.cases():
        for method in suite.methods:
            row = {"suite": name, "instance": instance.name, "method": method}
            if method == "cp-sat unhinted":
                rows.append(row | {"reference": reference, "value": _unhinted(instance, suite)})
                continue
            result = solve(
                instance,
                method=method,
                objective=suite.objective,
                time_limit=suite.seconds,
                seed=SEED,
            )
            write_schedule(result.schedule, _SCHEDULES / f"{name}~{instance.name}~{method}.csv")
            facts = {
                key: getattr(result, key) for key in ("value", "lower_bound", "status", "seconds")
            }
            rows.append(row | {"reference": reference} | facts)
            print(*rows[-1].values(), flush=True)
            if name in _PLOTTED and reference:
                curves.append(row | _curve(result, reference, suite.seconds))
    if curves:
        mean = pd.DataFrame(curves).drop(columns="instance").groupby(["suite", "method"]).mean()
        _merge("convergence.csv", mean.round(3).reset_index())
    return pd.DataFrame(rows)


def _curve(result: Result, reference: float, limit: float) -> dict[str, float]:
    """Percent above the reference at each of the plotted times."""
    seconds, values = np.array(result.convergence).T
    known = np.r_[np.nan, 100 * (values / reference - 1)]
    times = np.r_[_TIMES[limit > _TIMES], limit]
    return {f"{t:.3f}": known[np.searchsorted(seconds, t * 1.02)] for t in times}


def _merge(name: str, new: pd.DataFrame) -> pd.DataFrame:
    """Store rows in place of the earlier ones of their suite."""
    if (RESULTS / name).exists():
        old = pd.read_csv(RESULTS / name)
        new = pd.concat([old[~old.suite.isin(new.suite)], new])
    new.to_csv(RESULTS / name, index=False)
    return new


def _summary(runs: pd.DataFrame, known: dict[str, Suite]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name, suite in known.items():
        own = runs[runs.suite == name]
        if own.empty:
            continue
        auto = own[own.method == "auto"].set_index("instance")
        rivals = {m: own[own.method == m].set_index("instance").value for m in suite.methods[1:]}
        if suite.reference:
            rivals = {suite.reference: auto.reference} | rivals
        facts = {
            "suite": name,
            "instances": len(auto),
            "limit, s": suite.seconds,
            "proven optimal": (auto.status == "optimal").sum(),
            "proven gap, %": round(100 * (1 - auto.lower_bound / auto.value).fillna(0).mean(), 2),
        }
        for rival, values in rivals.items():
            excess = 100 * (auto.value / values - 1).where(auto.value != values, 0)
            counts = [(excess < -1e-6).sum(), (excess.abs() <= 1e-6).sum(), (excess > 1e-6).sum()]
            rows.append(
                facts
                | {
                    "against": rival,
                    "mean, %": f"{excess.mean():+.2f}",
                    "worst, %": f"{excess.max():+.2f}",
                    "better / equal / worse": " / ".join(map(str, counts)),
                }
            )
    return rows


def _plot() -> None:
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    axes = figure.subplots()
    for (suite, method), row in pd.read_csv(
        RESULTS / "convergence.csv", index_col=[0, 1]
    ).iterrows():
        curve = row.dropna().rename(float).sort_index()
        label = f"{method}, limit {suite.split(', ')[1]}"
        axes.plot(curve.index, curve, label=label, drawstyle="steps-post")
    axes.axhline(0, color="black", linestyle=":", label="the paper's best (two hours)")
    axes.set(xscale="log", xlabel="Seconds", ylabel="Above the paper's best (%)")
    axes.set_title("Total completion time, mean of the 18 instances of 70 jobs")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    figure.savefig(RESULTS / "quality-against-time.png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description="Run auto beside cp-sat.")
    parser.add_argument("data", type=Path, help="the folder of published instances and values")
    parser.add_argument("--suite", action="append", choices=suites(Path()), help="by default all")
    args = parser.parse_args()
    known = suites(args.data)
    _SCHEDULES.mkdir(parents=True, exist_ok=True)
    solve(generate(5), method="cp-sat", time_limit=0.5)  # so that no run pays for an import
    for name in args.suite or known:
        runs = _merge("benchmark.csv", _run(name, known[name]))
        publish("benchmark", _summary(runs, known))
    if (RESULTS / "convergence.csv").exists():
        _plot()


if __name__ == "__main__":
    main()
