"""Readers and writers. Needs neither numba nor pymoo, and loads openpyxl only for workbooks."""

from drfjssp_pymoo.io.delimited import csv_bytes
from drfjssp_pymoo.io.reader import FORMATS, read
from drfjssp_pymoo.io.schedules import schedule_csv, write_schedule

__all__ = ["FORMATS", "csv_bytes", "read", "schedule_csv", "write_schedule"]
