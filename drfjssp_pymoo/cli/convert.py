"""`drfjssp convert`"""

import argparse
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.errors import InputError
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
    if args.output.exists() and _overlap(args.input, args.output):
        raise InputError(f"{args.output}: this would overwrite the input; choose another output")
    files.require_new(args.output, force=args.force)
    io.write(instance, args.output, format=args.to)
    terminal.say(f"Wrote {args.output}: {wording.size(instance)}")
    return terminal.Status.DONE


def _overlap(source: Path, target: Path) -> bool:
    """Whether the two are the same, or one is a table in the folder that the other is."""

    def own(path: Path) -> list[Path]:
        tables = path.iterdir() if path.is_dir() else ()
        return [path, *(t for t in tables if t.suffix.lower() == ".csv" and t.exists())]

    return any(read.samefile(written) for read in own(source) for written in own(target))
