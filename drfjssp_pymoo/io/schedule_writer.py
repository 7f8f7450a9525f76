"""Schedules in files."""

from os import PathLike
from pathlib import Path

from drfjssp_pymoo.io.atomic import write_files
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.model.schedule import Schedule, schedule_rows


def schedule_csv(schedule: Schedule) -> bytes:
    """Return the content of schedule.csv."""
    return csv_bytes(schedule_rows(schedule))


def write_schedule(schedule: Schedule, path: str | PathLike[str]) -> None:
    """Write a schedule as CSV."""
    write_files({Path(path): schedule_csv(schedule)})
