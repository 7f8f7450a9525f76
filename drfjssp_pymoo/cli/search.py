"""What `solve` and `replan` share: their flags, and a search whose result is never lost."""

import argparse
import sys
import threading
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from drfjssp_pymoo import io, report
from drfjssp_pymoo.cli import files, signals, summary, terminal
from drfjssp_pymoo.cli.terminal import Status
from drfjssp_pymoo.errors import one_of
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.past.plan import check
from drfjssp_pymoo.model.result import Front, Result
from drfjssp_pymoo.model.schedule import OBJECTIVES
from drfjssp_pymoo.report.folder import require_writable
from drfjssp_pymoo.report.record import result_json
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS

_ALL_METHODS = tuple(dict.fromkeys([*METHODS, *FRONT_METHODS]))


def add_flags(parser: argparse.ArgumentParser) -> None:
    search = parser.add_argument_group("search").add_argument
    search("--method", default="auto", help=f"{', '.join(_ALL_METHODS)} (default: auto)")
    search(
        "--objective",
        action="append",
        help=f"{', '.join(OBJECTIVES)} (default: the first); repeat it to solve for a Pareto front",
    )
    search(
        "--then",
        metavar="OBJECTIVE",
        help="a second objective, to improve without giving up any of the first",
    )
    search("--time-limit", metavar="S", type=float, help="seconds to search (default for auto: 10)")
    search("--generations", metavar="N", type=int, help="stop after N; such a run is repeatable")
    search("--seed", metavar="N", type=int, default=0, help="of the random choices (default: 0)")
    search("--threads", metavar="N", type=int, help="cores to use (default: all)")
    search("--warm-start", metavar="SCHEDULE", type=Path, help="a schedule to improve on")
    output = parser.add_argument_group("output").add_argument
    output("--out", metavar="DIR", type=Path, help="write the schedule, chart, report and workbook")
    output("--json", action="store_true", help="print result.json instead of the summary")
    output("--quiet", action="store_true", help="show neither progress nor the summary")


def keywords(args: argparse.Namespace, instance: Instance, *inputs: Path) -> dict[str, Any]:
    """Return the keywords for `solve`, having refused what would fail only after the search."""
    objectives = [one_of("objective", name, OBJECTIVES) for name in args.objective or ()]
    chosen = (
        {"objective": objectives if len(objectives) > 1 else objectives[0]} if objectives else {}
    )
    options = {
        **chosen,
        "then": args.then and one_of("objective", args.then, OBJECTIVES),
        "method": one_of("method", args.method, _ALL_METHODS),
        "time_limit": args.time_limit,
        "generations": args.generations,
        "seed": args.seed,
        "threads": args.threads,
        "warm_start": args.warm_start and io.read_schedule(args.warm_start, instance),
    }
    if args.warm_start and not args.quiet and check(instance, options["warm_start"]):
        terminal.notify(f"{args.warm_start} breaks some rules; the search starts from its repair.")
    if args.out is not None:
        read = [
            *files.with_tables(args.input, args.columns),
            *inputs,
            *args.actuals,
            *filter(None, [args.warm_start]),
        ]
        require_writable(args.out, inputs=read)
    return options


def run_and_deliver(args: argparse.Namespace, search: Callable[..., Result | Front]) -> int:
    """Call `search(progress=, stop=)`, then write its files and its summary."""
    from drfjssp_pymoo.cli.progress import Progress

    stop, progress = threading.Event(), Progress(quiet=args.quiet)

    def end_search() -> None:
        if not stop.is_set():
            stop.set()
        elif not progress.has_schedule:  # asked twice, with nothing to lose
            signals.abort()

    with signals.handled_by(end_search):
        with closing(progress):
            outcome = search(progress=progress, stop=stop)
        progress.has_schedule = True
        paths = [] if args.out is None else _save(outcome, args, stop)
        if args.json:
            names = [path.name for path in paths]
            terminal.write(sys.stdout, result_json(outcome, names, args.warnings, args.columns))
        elif not args.quiet:
            terminal.say(*summary.lines(outcome, paths))
    return Status.INTERRUPTED if stop.is_set() else Status.DONE


def _save(outcome: Result | Front, args: argparse.Namespace, stop: threading.Event) -> list[Path]:
    """Drawing a large plan takes seconds, so a signal before or during it leaves only the data."""
    save = partial(report.save, outcome, args.out, warnings=args.warnings, columns=args.columns)

    def end_drawing() -> None:
        if not stop.is_set():
            stop.set()
            signals.abort()

    try:
        with signals.handled_by(end_drawing):
            if not stop.is_set():
                return save()
    except BaseException:  # a library may turn the KeyboardInterrupt into an error of its own
        if not stop.is_set():
            raise
    return save(data_only=True)
