"""`drfjssp template`"""

import argparse
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, terminal


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "template", "write a filled-in example to edit")
    parser.add_argument(
        "file", metavar="FILE", type=Path, help="a name ending in .xlsx, or a folder for CSV files"
    )
    files.add_force(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    files.require_new(args.file, force=args.force)
    io.write_template(args.file)
    command = f"drfjssp solve {terminal.quoted(args.file)} --out plan"
    terminal.say(
        f"Wrote {args.file}. Edit it, or try it as it is:",
        f"  {command}",
        "To type and to get dates, add the day on which the plan begins, as in --start 2027-03-01",
    )
    return terminal.Status.DONE
