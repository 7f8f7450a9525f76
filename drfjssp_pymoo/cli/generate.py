"""`drfjssp generate`"""

import argparse
import inspect
import sys
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.io.formats.native_json import native_bytes
from drfjssp_pymoo.model.generate import generate
from drfjssp_pymoo.report import wording

_MEANINGS = {
    "jobs": "how many jobs",
    "machines": "how many machines",
    "workers": "how many workers",
    "job_types": "how many different routes the jobs have",
    "flexibility": "the chance that a machine or a worker is eligible for an operation",
    "seed": "the same seed gives the same instance",
}


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "generate", "make a random instance of any size")
    for name, parameter in inspect.signature(generate).parameters.items():
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            metavar="N" if parameter.annotation is int else "P",
            type=parameter.annotation,
            default=parameter.default,
            help=f"{_MEANINGS[name]} (default: %(default)s)",
        )
    parser.add_argument(
        "--out", metavar="FILE", type=Path, help="where to write it (default: print native JSON)"
    )
    files.add_force(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    instance = generate(**{name: getattr(args, name) for name in _MEANINGS})
    if args.out is None:
        terminal.write(sys.stdout, native_bytes(instance).decode())
    else:
        files.require_new(args.out, force=args.force)
        io.write(instance, args.out)
        terminal.say(f"Wrote {args.out}: {wording.size(instance)}")
    return terminal.Status.DONE
