"""The arguments that name an instance to read or to write."""

import argparse
import logging
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

from drfjssp_pymoo import io
from drfjssp_pymoo.cli.terminal import quoted
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.reader import file_and_choice
from drfjssp_pymoo.io.source import table_files
from drfjssp_pymoo.io.spreadsheet.columns import table_of
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.report.folder import earlier_run

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

_log = logging.getLogger(__name__)


def add_command(subparsers: Subparsers, name: str, job: str) -> argparse.ArgumentParser:
    """Add a command, whose help is `job`, and return its parser."""
    return subparsers.add_parser(name, help=job, description=f"{job[0].upper()}{job[1:]}.")


def add_input(parser: argparse.ArgumentParser) -> None:
    """Add the arguments that `read_input` uses."""
    parser.add_argument(
        "input",
        metavar="INPUT",
        type=Path,
        help="a workbook, a folder of CSV files, or a CSV, JSON or benchmark file",
    )
    parser.add_argument(
        "--format", help=f"of INPUT, if its content leaves a doubt: {', '.join(io.FORMATS)}"
    )
    parser.add_argument(
        "--columns",
        metavar="THEIRS=OURS,...",
        help='what its columns and tables are, such as "Order=job,Line=machines", or "*=stages" '
        "for columns of numbers that a job passes in turn",
    )
    add_clock(parser)


def add_clock(parser: argparse.ArgumentParser) -> None:
    """Add the flags that tie an instance's times to the calendar."""
    parser.add_argument(
        "--start",
        metavar="DATETIME",
        help='the date of time 0, such as 2027-03-01 or "2027-03-01 06:00"',
    )
    parser.add_argument(
        "--timezone",
        metavar="ZONE",
        help="the lab's time zone, such as Europe/Lisbon, so that summer time is heeded",
    )


def read_input(args: argparse.Namespace, earlier: Path | None = None) -> Instance:
    """Return the instance that the command line names, with the actuals that it names."""
    start = None if args.start is None else io.parse_start(args.start)
    options = {"format": args.format, "timezone": args.timezone, "columns": args.columns}
    instance = io.read(args.input, start=start, earlier=earlier, **options)
    paths = getattr(args, "actuals", ())
    more = [own for path in paths for own in io.read_actuals(path, instance, columns=args.columns)]
    return replace(instance, actuals=[*instance.actuals, *more]) if more else instance


def add_actuals(parser: argparse.ArgumentParser) -> None:
    """Add the flag for files of actuals, which `read_input` heeds."""
    parser.add_argument(
        "--actuals",
        metavar="FILE",
        type=Path,
        action="append",
        default=[],
        help="a table of what really happened, beside any in INPUT; may be repeated",
    )


def inherit(args: argparse.Namespace, *flags: str) -> None:
    """Take those of `flags` that are not given from the run that wrote `args.schedule`."""
    run = earlier_run(args.schedule.parent)
    for flag in flags if args.schedule in run.files else ():
        if getattr(args, flag) is None and (value := getattr(run, flag)):
            setattr(args, flag, [value] if flag == "objective" else value)
            _log.info("Using --%s %s, as for %s.", flag, quoted(value), args.schedule)


def with_tables(path: Path, columns: str | None = None) -> list[Path]:
    """Return the file that an input names, or its folder and the files that may be its tables."""
    path, _ = file_and_choice(path)
    listed = table_files(path) if path.is_dir() else []
    named = {table_of(file.stem) for file in listed}
    if listed and (columns or "columns" in named or named.isdisjoint(("operations", "methods"))):
        outputs = earlier_run(path).files  # any other file may be a table under another name
        return [path, *(file for file in listed if file not in outputs)]
    return [path, *(file for file in listed if table_of(file.stem))]


def add_force(parser: argparse.ArgumentParser) -> None:
    """Add the flag that `require_new` heeds."""
    parser.add_argument("--force", action="store_true", help="replace the output if it exists")


def require_new(path: Path, *, force: bool) -> None:
    """Refuse a file that exists, or a folder that holds anything."""
    is_taken = any(path.iterdir()) if path.is_dir() else path.exists()
    if is_taken and not force:
        raise InputError(f"{path} exists already; choose another name, or replace it with --force")
