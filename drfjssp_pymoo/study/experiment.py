"""Run an experiment from its configuration, or resume it, and analyse it."""

import os
import threading
import warnings
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import pandas as pd
from tqdm import tqdm

from drfjssp_pymoo.errors import InputError, InputWarning, whole_number
from drfjssp_pymoo.io.atomic import require_writable
from drfjssp_pymoo.kernels.threads import thread_count
from drfjssp_pymoo.study import store
from drfjssp_pymoo.study.analysis import Analysis
from drfjssp_pymoo.study.cluster import run_on_cluster
from drfjssp_pymoo.study.comparison import Comparison
from drfjssp_pymoo.study.config import Config, read_config
from drfjssp_pymoo.study.outputs import write_outputs
from drfjssp_pymoo.study.processes import run_locally
from drfjssp_pymoo.study.run import FAILED, ExperimentRun, RunOutcome


@dataclass(frozen=True, kw_only=True, eq=False)
class Experiment:
    """The outcome of `run_experiment`.

    Attributes:
        runs: A row a run, as in runs.csv.
        summary: A row a method, as in summary.csv.
        comparison: None unless at least two methods have results on some instance.
        reused: How many of the runs were already stored.
    """

    runs: pd.DataFrame
    summary: pd.DataFrame
    comparison: Comparison | None
    reused: int


def run_experiment(
    config: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    instances: str | os.PathLike[str] | None = None,
    processes: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    start: datetime | str | None = None,
    timezone: str | None = None,
) -> Experiment:
    """Make the runs that `out` does not hold yet, then write the tables and figures there.

    A run that fails is recorded, and tried again by the next call.

    Args:
        config: The TOML file.
        instances: The folder in which its instances are sought; by default its own.
        processes: How many runs at once; by default as many as have their own cores.
        scheduler: The address of a Dask scheduler, to run on its cluster instead.
        progress: Show the count of runs and the time left on standard error.
        start, timezone: As in `read`, for every instance, in place of the configuration's.
    """
    if processes is not None:
        whole_number("processes", processes, 1, 4096)
        if scheduler is not None:
            raise InputError("a cluster decides its own number of processes; leave out one of them")
    folder = Path(out)
    sought_in = None if instances is None else Path(instances)
    plan = read_config(Path(config), sought_in, start=start, timezone=timezone)
    plan = _with_stored_preset(plan, folder)
    runs = plan.runs()
    require_writable([folder / "runs.csv", store.run_path(folder, runs[0])], inputs=[Path(config)])
    # Keys are hashes. In their order long and short runs mix, so the time left is a fair estimate.
    distinct = dict(sorted({run.key: run for run in runs}.items()))
    outcomes = {key: store.load(folder, run) for key, run in distinct.items()}
    missing = [
        distinct[key] for key, found in outcomes.items() if not found or found["status"] == FAILED
    ]
    reused = len(distinct) - len(missing)
    counting = threading.Lock()
    cautions: set[str] = set()
    with tqdm(
        total=len(distinct),
        initial=reused,
        disable=not (progress and missing),
        smoothing=0,
        bar_format="{n}/{total} runs |{bar}| {elapsed} so far, {remaining} left",
    ) as bar:

        def finish(run: ExperimentRun, outcome: RunOutcome) -> None:
            store.save(folder, run, outcome)
            outcomes[run.key] = store.load(folder, run)
            with counting:
                cautions.update(outcome.get("warnings", ()))
                bar.update()

        if missing and scheduler is not None:
            run_on_cluster(missing, finish, scheduler)
        elif missing:
            threads = max(run.settings.threads for run in missing)
            run_locally(missing, finish, processes or max(1, thread_count(None) // threads))
    for caution in sorted(cautions):
        warnings.warn(caution, InputWarning, stacklevel=2)
    analysis = Analysis(plan, [(run, outcomes[run.key] or {}) for run in runs])
    write_outputs(analysis, folder)
    return Experiment(
        runs=analysis.table, summary=analysis.summary, comparison=analysis.comparison, reused=reused
    )


def _with_stored_preset(config: Config, folder: Path) -> Config:
    """Keep the paper's preset if the folder was begun when that was the default.

    Its runs then stay in use, and no table mixes them with memetic ones.
    """
    # A method that asks for the paper's preset has its own claim on the stored runs.
    asked_for = list(config.methods.values())
    unclaimed = {name: how for name, how in config.paper_methods.items() if how not in asked_for}
    stored_runs = replace(config, methods=unclaimed).runs()
    if not any(store.predates_presets(folder, run) for run in stored_runs):
        return config
    warnings.warn(
        f"{folder} was begun with the paper's operators, so they stay in use for "
        f'{", ".join(config.paper_methods)}; write preset = "paper" in the configuration to '
        'confirm that, or preset = "memetic" to make these runs anew',
        InputWarning,
        stacklevel=3,
    )
    return replace(config, methods=config.methods | config.paper_methods)
