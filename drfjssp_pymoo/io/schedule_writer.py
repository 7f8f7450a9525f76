"""Schedules in files."""

from os import PathLike
from pathlib import Path

from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.model.schedule import Schedule


def schedule_rows(schedule: Schedule) -> list[list[object]]:
    """Return the header and the rows of schedule.csv."""
    instance = schedule.instance
    header: list[object] = ["job", "operation", "machine", "worker", "start", "end", "name"]
    header += ["start_time", "end_time"] if instance.start else []
    rows = [[*header, "batch", "attendants"]]
    for row in schedule:
        times = (row.start, row.end)
        clocks = map(instance.to_clock, times) if instance.start else ()
        placed = [row.job, row.operation, row.machine, row.worker, *times]
        shared = [row.batch, "|".join(row.attendants) or None]
        rows.append([*placed, schedule.operation(row).name, *clocks, *shared])
    return rows


def schedule_csv(schedule: Schedule) -> bytes:
    """Return the content of schedule.csv."""
    return csv_bytes(schedule_rows(schedule))


def write_schedule(schedule: Schedule, path: str | PathLike[str]) -> None:
    """Write a schedule as CSV."""
    write_files({Path(path): schedule_csv(schedule)})
