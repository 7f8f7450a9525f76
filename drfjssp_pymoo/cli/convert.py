"""`drfjssp convert`"""

import argparse
from pathlib import Path

from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.writer import convert
from drfjssp_pymoo.report import wording


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "convert", "write an instance in another format")
    files.add_input(parser)
    parser.add_argument(
        "output", metavar="OUTPUT", type=Path, help="a .xlsx, .csv or .json file, or a folder"
    )
    parser.add_argument("--to", metavar="FORMAT", help="of OUTPUT, if its name does not say")
    files.add_force(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    instance = files.read_input(args)
    sources = files.with_tables(args.input, args.columns)
    targets = files.with_tables(args.output) if args.output.exists() else []
    if any(source.samefile(t) for source in sources for t in targets):
        raise InputError(f"{args.output}: this would overwrite the input; choose another output")
    files.require_new(args.output, force=args.force)
    convert(instance, args.input, args.columns, args.output, args.to)
    terminal.say(f"Wrote {args.output}: {wording.size(instance)}")
    return terminal.Status.DONE
