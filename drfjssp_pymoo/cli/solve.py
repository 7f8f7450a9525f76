"""`drfjssp solve`"""

import argparse
from functools import partial

from drfjssp_pymoo.cli import files, search


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "solve", "find a schedule")
    files.add_input(parser)
    search.add_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    instance = files.read_input(args)
    keywords = search.keywords(args, instance)

    from drfjssp_pymoo.solver.solve import solve

    return search.run_and_deliver(args, partial(solve, instance, **keywords))
