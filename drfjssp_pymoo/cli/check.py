"""`drfjssp check`"""

import argparse
import sys
from dataclasses import asdict, replace
from pathlib import Path

from drfjssp_pymoo import io
from drfjssp_pymoo.cli import files, summary, terminal
from drfjssp_pymoo.cli.terminal import Status
from drfjssp_pymoo.errors import warn
from drfjssp_pymoo.model.assignment import PLANNED
from drfjssp_pymoo.model.past.plan import as_replanned, check, earlier_plan
from drfjssp_pymoo.model.result import GIVEN, Result
from drfjssp_pymoo.model.schedule import OBJECTIVES, Schedule
from drfjssp_pymoo.report import findings, record, wording
from drfjssp_pymoo.report.folder import require_writable, save


def add_parser(subparsers: files.Subparsers) -> None:
    parser = files.add_command(subparsers, "check", "list every rule that a schedule breaks")
    files.add_input(parser)
    parser.add_argument(
        "schedule", metavar="SCHEDULE", type=Path, help="schedule.csv, schedule.xlsx or result.json"
    )
    parser.add_argument(
        "--now", metavar="T", help="take what had finished by then as it ran, as replan does"
    )
    parser.add_argument(
        "--out", metavar="DIR", type=Path, help="write the files of solve for a valid schedule"
    )
    parser.add_argument("--json", action="store_true", help="print the verdict as JSON")
    parser.set_defaults(run=run, objective=None)


def run(args: argparse.Namespace) -> int:
    files.inherit(args, "start", "timezone", "columns", *(["objective"] if args.out else []))
    instance = files.read_input(args, args.schedule)
    plan = earlier_plan(instance, io.read_schedule(args.schedule, instance))
    rows = list(plan)
    if (instance.actuals or plan.actuals) and all(row.status == PLANNED for row in rows):
        warn("check judges the plan as it stands, not the actuals; replan takes those in", level=1)
    instance = as_replanned(replace(instance, actuals=()), plan)
    if args.now is not None:
        from drfjssp_pymoo.model.past.past import Past

        plan.actuals = ()
        past = Past(instance, plan, io.parse_time(args.now, instance), may_redo=False)
        past.warn()
        instance = past.instance()
    violations = check(instance, rows)
    schedule = None if violations else Schedule(instance, rows)
    paths = _save(schedule, args) if schedule and args.out else []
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
        terminal.say(*(["", *summary.where(paths)] if paths else []))
    else:
        count = wording.counted(len(violations), "violation")
        terminal.say(f"{args.schedule} is invalid: {count}.", "", *map(str, violations))
    return Status.INFEASIBLE if violations else Status.DONE


def _save(schedule: Schedule, args: argparse.Namespace) -> list[Path]:
    require_writable(args.out, inputs=[*files.with_tables(args.input, args.columns), args.schedule])
    (objective,) = args.objective or ["total_completion_time"]
    result = Result(
        schedule=schedule,
        objective=objective,
        value=schedule.value(objective),
        lower_bound=None,
        status="feasible",
        method=GIVEN,
        seed=0,
        seconds=0,
    )
    return save(result, args.out, warnings=args.warnings, columns=args.columns)


def _measures(schedule: Schedule) -> list[tuple[str, str]]:
    instance = schedule.instance
    rows = [
        (name, wording.amount(schedule.value(name), wording.objective_unit(name, instance)))
        for name in OBJECTIVES
    ]
    if instance.start is not None:
        rows.append(("last job ends", wording.moment(instance, schedule.value("makespan"))))
    if deviations := schedule.deviations():
        rows.append(("deviations", f"{len(deviations):,}, by work that has begun"))
    if late := findings.late_jobs(schedule):
        rows.append(("late jobs", ", ".join(late)))
    return rows
