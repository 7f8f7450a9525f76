"""`drfjssp replan`"""

import argparse
from functools import partial
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, search


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "replan", "keep what has started, reschedule the rest")
    files.add_input(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", type=Path, help="the earlier schedule")
    parser.add_argument(
        "--now",
        metavar="T",
        required=True,
        help='the present: a time such as 30.5 or, given --start, "2026-03-03 12:30"',
    )
    parser.add_argument(
        "--tolerance",
        metavar="SHARE",
        type=float,
        default=0.01,
        help="how much worse a plan may be if it moves less (default: 0.01)",
    )
    search.add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    files.inherit(args, "start", "timezone", *([] if args.objective else ["objective", "then"]))
    instance = files.read_input(args)
    earlier, now = io.read_schedule(args.schedule, instance), io.parse_time(args.now, instance)
    keywords = search.keywords(args, instance, args.schedule) | {"tolerance": args.tolerance}

    from drfjssp_pymoo.solver.replan.replan import RecordedRows, replan

    rows = RecordedRows(earlier)
    rows.set_ups = files.recorded_set_ups(args.schedule)
    return search.run_and_deliver(args, partial(replan, instance, rows, now, **keywords))
