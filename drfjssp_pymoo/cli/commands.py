"""Parse a command line, run the command, and turn errors into exit statuses.

Each command is a module with `add_parser(subparsers)` and `run(args) -> int`. Whatever is slow
to import is imported inside `run`.
"""

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from drfjssp_pymoo.cli import (
    check,
    convert,
    experiment,
    generate,
    plugins,
    replan,
    solve,
    template,
    terminal,
)
from drfjssp_pymoo.cli.terminal import Status
from drfjssp_pymoo.errors import DrfjsspError, InfeasibleError, InputError
from drfjssp_pymoo.version import __version__

_COMMANDS = (solve, check, replan, template, convert, generate, experiment, plugins)
_FIRST_STEPS = """\
first steps:
  drfjssp template lab.xlsx            an example workbook to edit
  drfjssp solve lab.xlsx --out plan    then open plan/report.html

exit status: 0 done, 1 invalid or no schedule, 2 bad input or usage, 130 interrupted"""


class _CommandParser(argparse.ArgumentParser):
    """Raises InputError where argparse would print its usage and exit."""

    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break as soon as a similar flag is added.
        super().__init__(**options, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}\nSee `{self.prog} --help`.")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of all commands."""
    parser = _CommandParser(
        prog="drfjssp",
        description="Schedule machines and the people who attend them.",
        epilog=_FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"drfjssp {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in _COMMANDS:
        command.add_parser(subparsers)
    return parser


def run(argv: Sequence[str] | None) -> int:
    """Run a command and return its exit status."""
    try:
        args = build_parser().parse_args(argv)
        with terminal.notices(quiet=getattr(args, "quiet", False)) as args.warnings:
            return int(args.run(args))
    except SystemExit as done:  # how argparse ends --help and --version
        return int(done.code or 0)
    except InfeasibleError as error:
        terminal.notify(str(error))
        return Status.INFEASIBLE
    except DrfjsspError as error:
        return _refuse(str(error))
    except MemoryError:
        return _refuse("out of memory; split the instance, or try --threads 1 or --method m-last")
    except OSError as error:
        return _refuse(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    finally:
        terminal.flush()


def _refuse(message: str) -> int:
    terminal.notify(f"error: {message}")
    return Status.BAD_INPUT
