"""What each parameter of ruin and recreate is worth, on generated instances.

    python -m experiments.tuning ablate    # the change in value if a part is switched off
    python -m experiments.tuning tune      # the change from two thirds of a number to three halves

Each run is one walk from M-LAST's plan, with a random share of the parameters changed. A linear
regression, with a constant for each instance, then gives every parameter's effect from all runs.
Walks are timed by their own CPU time, since moves differ in cost.
"""

import argparse
import multiprocessing
import random
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from drfjssp_pymoo import DRFJSSP, Instance, generate, generate_lab
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.labs import SHAPES
from drfjssp_pymoo.operators import MLAST
from drfjssp_pymoo.search.annealing_setup import SetupParameters, annealing_setup
from drfjssp_pymoo.search.ruin_recreate.annealing import anneal_once
from drfjssp_pymoo.search.ruin_recreate.parameters import Parameters
from drfjssp_pymoo.search.ruin_recreate.walk import Walk
from experiments.instances import lab, project, staffed_project, worker_shop
from experiments.reporting import RESULTS, Table, show

DEFAULTS: dict[str, float] = Parameters()._asdict() | SetupParameters()._asdict()
_OPTIONAL = (
    *("batch_move", "run_move", "job_move", "pool_move", "merge", "swap", "split"),
    *(name for name in DEFAULTS if name.startswith("p_")),
    *("max_price", "load_cost", "end_cost", "campaign_share", "max_per_allowance"),
    *(
        "heat_exponent",
        "tardiness_slope",
        "maximum_slope",
        "maximum_shift_slope",
        "delays",
        "max_evictions",
        "late_growth",
        "sum_tails",
        "maximum_tails",
    ),
)
OFF = dict.fromkeys(_OPTIONAL, 0.0) | {"short_wait": 1e9}
"""The value at which a part is switched off."""

_SEEDS = range(1, 11)  # of the instances; the benchmarks' seeds are above 100
_STEP = 1.5
_CLIP = 3  # in standard deviations; a rare, very bad run must not decide an effect
_OTHER_SHAPES = [shape for shape in SHAPES if shape != "qc"]


class Group(NamedTuple):
    instance: Callable[[int], Instance]
    objective: str


def _qc_lab(seed: int) -> Instance:
    return generate_lab(40 + 3 * seed, seed=seed)


def _other_lab(seed: int) -> Instance:
    return generate_lab(50, shape=_OTHER_SHAPES[seed % len(_OTHER_SHAPES)], seed=seed)


def _day(seed: int) -> Instance:
    return generate(12, workers=2 + seed % 2, job_types=6, flexibility=0.5, seed=seed)


def _week(seed: int) -> Instance:
    return generate(50, workers=2 + seed % 4, job_types=5 * seed, flexibility=0.5, seed=seed)


GROUPS = {
    "qc": Group(_qc_lab, "total_flow_time"),
    "qc-tardiness": Group(lambda seed: generate_lab(85, scale=1, seed=seed), "total_tardiness"),
    "shapes": Group(_other_lab, "total_flow_time"),
    "shapes-makespan": Group(_other_lab, "makespan"),
    "days": Group(_day, "total_completion_time"),
    "weeks": Group(_week, "total_completion_time"),
    "shifts": Group(lab, "total_flow_time"),
    "workers": Group(worker_shop, "makespan"),
    "projects": Group(project, "makespan"),
    "teams": Group(staffed_project, "makespan"),
    "loads": Group(worker_shop, "max_machine_load"),
}


class Trial(NamedTuple):
    group: str
    instance: int
    seed: int
    seconds: float
    settings: Mapping[str, float]


@cache
def _problem(group: str, seed: int) -> tuple[DRFJSSP, Records]:
    make, objective = GROUPS[group]
    problem = DRFJSSP(make(seed), objective, waits=True, threads=1)
    start = problem.place(MLAST()(problem, 1).get("X")[0])
    walk = Walk(problem.encoding.tables)  # this loads the kernels before any clock runs
    walk.begin(annealing_setup(problem.shop, objective).function, start, np.random.default_rng(0))
    walk.advance(0.0, 1)
    return problem, start


def value_of(trial: Trial) -> float:
    """The objective's value after one walk; infinite if that breaks a rule."""
    (problem, best), settings = _problem(trial.group, trial.instance), trial.settings
    walk = Walk(problem.encoding.tables, Parameters(*(settings[n] for n in Parameters._fields)))
    own = SetupParameters(*(settings[name] for name in SetupParameters._fields))
    setup = annealing_setup(problem.shop, GROUPS[trial.group].objective, own)
    began, random_state = time.process_time(), np.random.default_rng(trial.seed)

    def passed() -> float:
        return (time.process_time() - began) / trial.seconds

    for found in anneal_once(walk, setup, best, trial.seconds, passed, random_state):
        best = best if found is None else found
    value, violation = problem.score(problem.chromosome(best))
    return np.inf if violation else value


class Study(NamedTuple):
    """Each parameter in `changes` takes that value in this share of the runs."""

    base: Mapping[str, float]
    changes: Mapping[str, float]
    share: float


def _scaled(factor: float) -> dict[str, float]:
    """A probability is scaled by its odds, so that it stays below 1."""
    return {
        name: value * factor / (1 + value * (factor - 1) if name.startswith("p_") else 1)
        for name, value in DEFAULTS.items()
    }


STUDIES = {
    "ablate": Study(DEFAULTS, OFF, 0.25),
    "tune": Study(_scaled(1 / _STEP), _scaled(_STEP), 0.5),
}


def _trials(
    study: Study, groups: Sequence[str], runs: int, seconds: float, seed: int
) -> list[Trial]:
    rng, trials = random.Random(seed), []
    for run in range(runs):
        for group in groups:
            drawn = {
                name: value for name, value in study.changes.items() if rng.random() < study.share
            }
            instance, settings = _SEEDS[run % len(_SEEDS)], {**study.base, **drawn}
            trials.append(Trial(group, instance, rng.randrange(2**31), seconds, settings))
    return trials


def effects(runs: pd.DataFrame, changes: Mapping[str, float]) -> pd.DataFrame:
    """By change, the percentage that it adds to the value, and the standard error of that."""
    by_instance = runs.groupby("instance")["value"]
    shares = 100 * (runs["value"] / by_instance.transform("median") - 1).fillna(0).clip(upper=1)
    shares = shares.clip(-_CLIP * shares.std(), _CLIP * shares.std())
    changed = [np.isclose(runs[name], value) for name, value in changes.items()]
    design = np.column_stack([*changed, pd.get_dummies(runs["instance"])]).astype(float)
    inverse = np.linalg.pinv(design.T @ design)
    fitted = inverse @ design.T @ shares.to_numpy()
    variance = ((shares - design @ fitted) ** 2).sum() / max(1, len(runs) - design.shape[1])
    errors = np.sqrt(variance * np.diag(inverse))
    return pd.DataFrame({"effect": fitted, "error": errors})[: len(changes)].set_axis([*changes])


def _table(runs: pd.DataFrame, changes: Mapping[str, float]) -> Table:
    """An effect of more than two standard errors is bold."""
    rows: dict[str, dict[str, object]] = {label: {"parameter": f"`{label}`"} for label in changes}
    for group, own in runs.groupby("group", sort=False):
        found = effects(own, changes)
        for label, effect, error in found.itertuples():
            text = f"**{effect:+.1f}**" if abs(effect) > 2 * error else f"{effect:+.1f}"
            rows[label][f"{group} (± {found['error'].median():.1f})"] = text
    return list(rows.values())


def main() -> None:
    parser = argparse.ArgumentParser(description="Tune or ablate ruin and recreate.")
    parser.add_argument("study", choices=STUDIES)
    parser.add_argument("--group", action="append", choices=GROUPS, help="by default all")
    parser.add_argument("--runs", type=int, default=150, help="for each group")
    parser.add_argument("--seconds", type=float, default=0.4, help="for each run")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--out", type=Path, default=RESULTS / "tuning", help="the folder for the table"
    )
    args = parser.parse_args()
    trials = _trials(
        STUDIES[args.study], args.group or [*GROUPS], args.runs, args.seconds, args.seed
    )
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        values = list(pool.map(value_of, trials, chunksize=4))
    runs = pd.DataFrame(
        {"group": trial.group, "instance": trial.instance, "value": value, **trial.settings}
        for trial, value in zip(trials, values, strict=True)
    )
    args.out.mkdir(parents=True, exist_ok=True)
    table = show(_table(runs, STUDIES[args.study].changes))
    (args.out / f"{args.study}.md").write_text(table, encoding="utf-8")


if __name__ == "__main__":
    main()
