"""`drfjssp replan`"""

import argparse
from functools import partial
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, search
from drfjssp_pymoo.errors import warn
from drfjssp_pymoo.model.actuals import AS_PLANNED, UNLISTED
from drfjssp_pymoo.model.assignment import PLANNED


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "replan", "take in what happened, and mend the plan")
    files.add_input(parser)
    parser.add_argument("schedule", metavar="SCHEDULE", type=Path, help="the earlier schedule")
    parser.add_argument(
        "--now",
        metavar="T",
        required=True,
        help='the present: a time such as 30.5 or, given --start, "2026-03-03 12:30"',
    )
    files.add_actuals(parser)
    parser.add_argument(
        "--unlisted",
        choices=UNLISTED,
        default=AS_PLANNED,
        help="how work went that no actual lists; not-started suits a complete export "
        f"(default: {AS_PLANNED})",
    )
    parser.add_argument(
        "--freeze-until",
        metavar="T",
        help="keep all that was to begin before then, unless it has become impossible",
    )
    parser.add_argument(
        "--tolerance",
        metavar="SHARE",
        type=float,
        help="search afresh, and accept a plan this much worse if it moves less, such as 0 or 0.02 "
        "(default: repair, and move other work only where it clearly pays)",
    )
    search.add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    files.inherit(
        args, "start", "timezone", "columns", *([] if args.objective else ["objective", "then"])
    )
    instance = files.read_input(args, args.schedule)
    earlier, now = io.read_schedule(args.schedule, instance), io.parse_time(args.now, instance)
    if not getattr(earlier, "history", None) and any(row.status != PLANNED for row in earlier):
        warn(
            f"{args.schedule} has no result.json beside it, so the history of earlier plans is "
            "not carried on; replan from the plan's own folder to keep it",
            level=1,
        )
    keywords = search.keywords(args, instance, args.schedule)
    keywords |= {"tolerance": args.tolerance, "unlisted": args.unlisted}
    if args.freeze_until is not None:
        keywords["freeze_until"] = io.parse_time(args.freeze_until, instance)

    from drfjssp_pymoo.solver.replan.replan import replan

    return search.run_and_deliver(args, partial(replan, instance, earlier, now, **keywords))
