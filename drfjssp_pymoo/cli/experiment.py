"""`drfjssp experiment`"""

import argparse
import math
from pathlib import Path

from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.report import wording

_RUNS_SHOWN = 5  # of each kind that has no schedule


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(
        subparsers, "experiment", "run methods x instances x seeds, then compare the methods"
    )
    add = parser.add_argument
    add("config", metavar="CONFIG", type=Path, help="the experiment's TOML file")
    out = "where runs, tables and figures go; runs that it holds are not made again"
    add("--out", metavar="DIR", type=Path, required=True, help=out)
    instances = "where the instances are sought (default: the folder of CONFIG)"
    add("--instances", metavar="FOLDER", type=Path, help=instances)
    add("--processes", metavar="N", type=int, help="runs at once (default: as the cores allow)")
    add("--scheduler", metavar="ADDRESS", help="run on the cluster of this Dask scheduler")
    add("--quiet", action="store_true", help="show no progress")
    files.add_clock(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Run or resume the experiment, and show its summary."""
    from drfjssp_pymoo.study.experiment import run_experiment
    from drfjssp_pymoo.study.run import FAILED, NO_SCHEDULE

    try:
        experiment = run_experiment(
            args.config,
            args.out,
            instances=args.instances,
            processes=args.processes,
            scheduler=args.scheduler,
            progress=not args.quiet,
            start=args.start,
            timezone=args.timezone,
        )
    except KeyboardInterrupt:
        terminal.notify("the finished runs are stored; the same command resumes")
        raise
    summary, runs = experiment.summary, experiment.runs
    rows = [["method", *summary.columns]]
    for method, *cells in summary.itertuples(name=None):
        rows.append(
            [method, *("-" if math.isnan(cell) else wording.amount(cell) for cell in cells)]
        )
    terminal.say(
        *terminal.aligned(rows),
        f"{wording.counted(len(runs), 'run')}, {experiment.reused} of them stored earlier. "
        f"Tables and figures are in {args.out}; begin with tables.md.",
    )
    endings = {
        NO_SCHEDULE: "found no valid schedule; runs.csv says why",
        FAILED: "failed; runs.csv has each cause, and the same command tries again",
    }
    for status, ending in endings.items():
        own = runs[runs["status"] == status]
        for row in own.head(_RUNS_SHOWN).itertuples():
            terminal.notify(f"{row.method} on {row.instance}, seed {row.seed}: {row.error}")
        if len(own):
            terminal.notify(f"{wording.counted(len(own), 'run')} {ending}")
    lacks_schedule = runs["status"].isin(list(endings)).any()
    return terminal.Status.INFEASIBLE if lacks_schedule else terminal.Status.DONE
