"""Readers and writers. Needs neither numba nor pymoo, and loads openpyxl only for workbooks."""

from drfjssp_pymoo.io.lab.template import write_template
from drfjssp_pymoo.io.reader import FORMATS, read
from drfjssp_pymoo.io.schedule_reader import read_schedule
from drfjssp_pymoo.io.schedule_writer import schedule_csv, write_schedule
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.io.spreadsheet.dates import parse_start, parse_time
from drfjssp_pymoo.io.writer import write

__all__ = [
    "FORMATS",
    "csv_bytes",
    "parse_start",
    "parse_time",
    "read",
    "read_schedule",
    "schedule_csv",
    "write",
    "write_schedule",
    "write_template",
]
