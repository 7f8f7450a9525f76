"""`drfjssp experiment`"""

import argparse
import math
from pathlib import Path

from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.report import wording

_FAILURES_SHOWN = 5


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(
        subparsers, "experiment", "run methods x instances x seeds, then compare the methods"
    )
    parser.add_argument("config", metavar="CONFIG", type=Path, help="the experiment's TOML file")
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        required=True,
        help="where runs, tables and figures go; runs that it holds are not made again",
    )
    parser.add_argument(
        "--instances",
        metavar="FOLDER",
        type=Path,
        help="where the instances are sought (default: the folder of CONFIG)",
    )
    parser.add_argument(
        "--processes", metavar="N", type=int, help="runs at once (default: as the cores allow)"
    )
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on the cluster of this Dask scheduler"
    )
    parser.add_argument("--quiet", action="store_true", help="show no progress")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from drfjssp_pymoo.study.experiment import run_experiment

    try:
        experiment = run_experiment(
            args.config,
            args.out,
            instances=args.instances,
            processes=args.processes,
            scheduler=args.scheduler,
            progress=not args.quiet,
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
    failed = runs[runs["status"] == "failed"]
    if failed.empty:
        return terminal.Status.DONE
    for row in failed.head(_FAILURES_SHOWN).itertuples():
        terminal.notify(f"failed: {row.method} on {row.instance}, seed {row.seed}: {row.error}")
    terminal.notify(
        f"{wording.counted(len(failed), 'run')} failed; runs.csv has each cause, "
        "and the same command tries again"
    )
    return terminal.Status.INFEASIBLE
