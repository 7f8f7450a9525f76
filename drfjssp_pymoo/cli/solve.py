"""`drfjssp solve`"""

import argparse
from dataclasses import replace
from functools import partial

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, search


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "solve", "find a schedule")
    files.add_input(parser)
    files.add_actuals(parser)
    parser.add_argument(
        "--now",
        metavar="T",
        help="the present, before which nothing is planned (default: the latest actual, or 0)",
    )
    search.add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    instance = files.read_input(args)
    if args.now is not None:
        instance = replace(instance, now=io.parse_time(args.now, instance))
    keywords = search.keywords(args, instance)

    from drfjssp_pymoo.solver.solve import solve

    return search.run_and_deliver(args, partial(solve, instance, **keywords))
