"""`drfjssp plugins`"""

import argparse

from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.solver.names import FRONT_METHODS, METHODS


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(
        subparsers, "plugins", "list the methods and operators that an experiment can name"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Print a row for each method, algorithm and operator."""
    from drfjssp_pymoo.study.plugins import OPERATOR_KINDS, available

    rows = [["kind", "name", "from"]]
    rows += [["method", name, "built in"] for name in dict.fromkeys([*METHODS, *FRONT_METHODS])]
    components = available().values()
    for kind in ("algorithm", *OPERATOR_KINDS):
        rows += [
            [kind, component.name, component.package or "built in"]
            for component in components
            if component.kind == kind
        ]
    terminal.say(*terminal.aligned(rows))
    return terminal.Status.DONE
