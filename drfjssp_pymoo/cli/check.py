"""`drfjssp check`"""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, terminal
from drfjssp_pymoo.cli.terminal import Status
from drfjssp_pymoo.model.checker import check
from drfjssp_pymoo.model.schedule import OBJECTIVES, Schedule
from drfjssp_pymoo.report import findings, record, wording


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "check", "list every rule that a schedule breaks")
    files.add_input(parser)
    parser.add_argument(
        "schedule", metavar="SCHEDULE", type=Path, help="schedule.csv, schedule.xlsx or result.json"
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    files.inherit(args, "start")
    instance = files.read_input(args)
    rows = io.read_schedule(args.schedule, instance)
    violations = check(instance, rows)
    schedule = None if violations else Schedule(instance, rows)
    if args.json:
        verdict = {
            "format_version": record.FORMAT_VERSION,
            "valid": not violations,
            "violations": [asdict(violation) for violation in violations],
            **(record.measures(schedule) if schedule else {"objectives": None, "late_jobs": None}),
        }
        terminal.write(sys.stdout, record.json_text(verdict))
    elif schedule:
        terminal.say(f"{args.schedule} is valid.", "", *terminal.aligned(_measures(schedule)))
    else:
        count = wording.counted(len(violations), "violation")
        terminal.say(f"{args.schedule} is invalid: {count}.", "", *map(str, violations))
    return Status.INFEASIBLE if violations else Status.DONE


def _measures(schedule: Schedule) -> list[tuple[str, str]]:
    instance = schedule.instance
    rows = [
        (name, wording.amount(schedule.value(name), wording.objective_unit(name, instance)))
        for name in OBJECTIVES
    ]
    if instance.start is not None:
        rows.append(("last job ends", wording.moment(instance, schedule.value("makespan"))))
    if late := findings.late_jobs(schedule):
        rows.append(("late jobs", ", ".join(late)))
    return rows
