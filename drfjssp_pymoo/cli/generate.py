"""`drfjssp generate`"""

import argparse
import inspect
import sys
from pathlib import Path
from typing import Any

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.formats.native_json import native_bytes
from drfjssp_pymoo.model.generate import generate
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.labs import JOBS_PER_SCALE, SHAPES, generate_lab
from drfjssp_pymoo.report import wording

_PAPERS_ONLY = {
    "machines": "how many machines",
    "workers": "how many workers",
    "job_types": "how many different routes the jobs have",
    "flexibility": "the chance that a machine or a worker is eligible for an operation",
}


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "generate", "make a random instance of any size")
    add, defaults = parser.add_argument, inspect.signature(generate).parameters
    jobs = f"how many jobs (default: {defaults['jobs'].default}; with --lab, {JOBS_PER_SCALE})"
    add("--jobs", metavar="N", type=int, help=jobs)
    for name, meaning in _PAPERS_ONLY.items():
        kind, text = defaults[name].annotation, f"{meaning} (default: {defaults[name].default})"
        add(_flag(name), metavar="N" if kind is int else "P", type=kind, help=text)
    add("--seed", metavar="N", type=int, help="the same seed gives the same instance (default: 0)")
    add("--out", metavar="FILE", type=Path, help="where to write it (default: print native JSON)")
    files.add_force(parser)
    lab = f"a lab with real rules in place of the paper's design: {', '.join(SHAPES)} (default: qc)"
    add("--lab", metavar="SHAPE", nargs="?", const="qc", help=lab)
    scale = f"multiplies a lab's staff and machines (default: 1 for every {JOBS_PER_SCALE} jobs)"
    add("--scale", metavar="N", type=int, help=scale)
    parser.set_defaults(run=run)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _generated(args: argparse.Namespace) -> Instance:
    def given(*names: str) -> dict[str, Any]:
        return {name: getattr(args, name) for name in names if getattr(args, name) is not None}

    if args.lab is None:
        if args.scale is not None:
            raise InputError(
                "--scale is the size of a lab; add --lab, or give --machines and --workers"
            )
        return generate(**given("jobs", "seed", *_PAPERS_ONLY))
    if unused := ", ".join(map(_flag, given(*_PAPERS_ONLY))):
        raise InputError(f"--lab does not take {unused}; size the lab with --jobs and --scale")
    return generate_lab(shape=args.lab, **given("jobs", "seed", "scale"))


def run(args: argparse.Namespace) -> int:
    instance = _generated(args)
    if args.out is None:
        terminal.write(sys.stdout, native_bytes(instance).decode())
    else:
        files.require_new(args.out, force=args.force)
        io.write(instance, args.out)
        terminal.say(f"Wrote {args.out}: {wording.size(instance)}")
    return terminal.Status.DONE
