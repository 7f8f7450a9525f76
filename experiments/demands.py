"""The search under tight rules and on large labs, beside another checkout.

    python -m experiments.demands DATA OTHER [--part NAME ...] [--seeds 3]

Each run is stored as it ends, so the same command resumes. No instance here was used for tuning.
"""

import argparse
import math
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from drfjssp_pymoo import InfeasibleError, Instance, ProgressEvent, generate_lab, read, solve
from drfjssp_pymoo.report.prospects import likely_gain
from experiments.benchmark import Store
from experiments.checkouts import Checkout
from experiments.instances import no_wait_shop
from experiments.no_wait import flow_shop_optimum
from experiments.planted import planted
from experiments.reporting import RESULTS, Table, publish
from experiments.runs import Request, run
from experiments.suites import PEER, suites

THIS, OTHER, FIRST_PLAN = "this", "other", "this, first plan"
_KEY = ["part", "instance", "method", "limit", "seed"]
_FLOW, _TARDINESS = "total_flow_time", "total_tardiness"
_PLANTED_SEEDS = range(101, 116)
_LABS = [(40, "qc"), (55, "qc"), (70, "qc"), (60, "campaigns"), (50, "workshop")]


class Case(NamedTuple):
    instance: Instance
    best_known: float | None = None


class Part(NamedTuple):
    """`runs` has a method, its limit, and whether it gets every seed or only the first."""

    cases: Callable[[], Sequence[Case]]
    objective: str
    runs: Sequence[tuple[str, float, bool]]
    table: Callable[[pd.DataFrame], Table]


def parts(data: Path) -> dict[str, Part]:
    def no_wait() -> list[Case]:
        public = suites(data, data)["no-wait"].cases()
        large = no_wait_shop(100, 10, is_flow_shop=True, seed=101)
        own = [Case(case.instance, case.reference) for case in public]
        return [*own, Case(large, flow_shop_optimum(large))]

    def tight(size: int) -> Callable[[], list[Case]]:
        stored = sorted(data.resolve().parent.glob(f"tight-cases/tight_{size}_*/instance.json"))
        drawn = (planted(size, seed).instance for seed in _PLANTED_SEEDS)
        return lambda: [*map(Case, map(read, stored)), *map(Case, drawn)]

    def labs() -> list[Case]:
        return [Case(generate_lab(n, shape=s, seed=102 + i)) for i, (n, s) in enumerate(_LABS)]

    def large() -> list[Case]:
        return [Case(generate_lab(240, seed=101))]

    lab_runs = [(THIS, 20, True), (THIS, 2, True), (OTHER, 20, False), (OTHER, 200, False)]
    return {
        "no-wait": Part(no_wait, "makespan", [(THIS, 20, True), (PEER, 20, False)], _against_best),
        "first-plans": Part(tight(150), _TARDINESS, [(FIRST_PLAN, 10, True)], _successes),
        "no-tardiness": Part(tight(40), _TARDINESS, [(THIS, 10, True)], _successes),
        "unseen-labs": Part(labs, _FLOW, lab_runs, _against_best),
        "large-lab": Part(large, _FLOW, [(THIS, 60, True), (OTHER, 300, False)], _against_best),
    }


def _measure(method: str, request: Request, other: Checkout) -> dict[str, object]:
    instance, objective, _, seconds, seed = request
    if method == OTHER:
        options = {"objective": objective, "time_limit": seconds, "seed": seed}
        return {"value": other.solve(instance, options).item()}
    if method == PEER:
        schedule = run(request).schedule
        return {"value": schedule.value(objective) if schedule else math.inf}
    stop = threading.Event()

    def watch(event: ProgressEvent) -> None:
        if method == FIRST_PLAN and event.value is not None:
            stop.set()

    try:
        result = solve(
            instance,
            objective=objective,
            time_limit=seconds,
            seed=seed,
            stop=stop,
            on_progress=watch,
        )
    except InfeasibleError:
        return {"value": math.inf, "seconds": seconds}
    return {"value": result.value, "seconds": result.seconds, "forecast": likely_gain(result)}


def _missing(
    name: str, part: Part, seeds: int, other: Checkout, done: set[tuple[object, ...]]
) -> Iterator[dict[str, object]]:
    for instance, best_known in part.cases():
        for method, seconds, is_repeated in part.runs:
            for seed in range(1, 1 + (seeds if is_repeated else 1)):
                if (key := (name, instance.name, method, seconds, seed)) not in done:
                    request = Request(instance, part.objective, method, seconds, seed)
                    row = dict(zip(_KEY, key, strict=True)) | {"best_known": best_known}
                    yield row | _measure(method, request, other)


def _against_best(runs: pd.DataFrame) -> Table:
    """Per cent above the best known, or else the best of all runs: the mean, and the range."""
    best = runs.best_known.fillna(runs.groupby("instance").value.transform("min"))
    runs = runs.assign(best=best, above=100 * (runs.value / best - 1))
    rows: dict[object, dict[str, object]] = {
        name: {"instance": name, "best known": f"{value:g}"}
        for name, value in zip(runs.instance, best, strict=True)
    }
    rows["mean"] = {"instance": "mean", "best known": ""}
    for (method, limit), own in runs.groupby(["method", "limit"], sort=False):
        column = f"{method}, {limit:g} s"
        for name, above in own.groupby("instance").above:
            span = f" ({above.min():.1f} to {above.max():.1f})" if len(above) > 1 else ""
            rows[name][column] = f"{above.mean():.1f}{span}"
        rows["mean"][column] = f"{own.above.mean():.1f}"
    return list(rows.values())


def _successes(runs: pd.DataFrame) -> Table:
    row = {
        "instances x seeds": f"{runs.instance.nunique()} x {runs.seed.nunique()}",
        "runs with a plan": (runs.value < math.inf).sum(),
        "with no tardiness": (runs.value == 0).sum(),
        "mean seconds": f"{runs.seconds.mean():.1f}",
        "most seconds": f"{runs.seconds.max():.1f}",
    }
    if (runs.method == FIRST_PLAN).all():
        del row["with no tardiness"]
    return [row]


def _forecasts(runs: pd.DataFrame) -> Table:
    """What the reports expect from ten times as long, beside what that gave; means over seeds."""
    own = runs[runs.method == THIS]
    short, long = (
        own[own.limit == limit].groupby("instance", sort=False)[["value", "forecast"]].mean()
        for limit in (own.limit.min(), own.limit.max())
    )
    gains = 100 * pd.concat([short.forecast, short.value - long.value], axis=1).div(
        short.value, axis=0
    )
    return [
        {"instance": name, "forecast, %": f"{forecast:.1f}", "gained, %": f"{gained:.1f}"}
        for name, forecast, gained in gains.itertuples()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure the search where it is hardest pressed.")
    add, names = parser.add_argument, list(parts(Path()))
    add("data", type=Path, help="the folder of published instances and values")
    add("other", type=Path, help="the other checkout")
    add("--part", action="append", choices=names, help="by default all")
    add("--seeds", type=int, default=3)
    args = parser.parse_args()
    known, store = parts(args.data), Store(RESULTS / "demands.csv", _KEY)
    done = set(store.read()[_KEY].itertuples(index=False, name=None))
    solve(generate_lab(5), time_limit=0.5)  # so that no run pays for loading
    with Checkout(args.other) as other:
        for name in args.part or names:
            for row in _missing(name, known[name], args.seeds, other, done):
                store.add(row)
            runs = store.read().query("part == @name")
            publish(name, known[name].table(runs))
            if name == "unseen-labs":
                publish("forecasts", _forecasts(runs))


if __name__ == "__main__":
    main()
