"""Reads and writes instances and schedules. Start at `reader.read`, which picks the format.

- `lab/`: the tables that planners keep, in a workbook or in CSV files.
- `spreadsheet/`: files to cells, cells to tables, and text to durations and dates.
- `formats/`: JSON and the text formats of the benchmarks.
- `writer`, `round_trip`: write an instance, after reading it back to see that nothing is lost.
- `schedule_reader`, `schedule_writer`: schedule.csv and its kin. `plan_labels` matches a plan's
  labels and numbers with the instance's, and `plan_folder` finds its history and its records.
- `actuals_reader`: a file of actuals.
- `log`: collects what is wrong with a file. `source`, `atomic`, `limits`: the file system.

Needs neither numba nor pymoo, and loads openpyxl only for workbooks.
"""

from drfjssp_pymoo.io.actuals_reader import read_actuals
from drfjssp_pymoo.io.lab.template import write_template
from drfjssp_pymoo.io.reader import FORMATS, read
from drfjssp_pymoo.io.schedule_reader import read_schedule
from drfjssp_pymoo.io.schedule_writer import schedule_csv, write_schedule
from drfjssp_pymoo.io.spreadsheet.csv_files import csv_bytes
from drfjssp_pymoo.io.spreadsheet.dates import parse_start
from drfjssp_pymoo.io.spreadsheet.moments import parse_time
from drfjssp_pymoo.io.writer import write

__all__ = [
    "FORMATS",
    "csv_bytes",
    "parse_start",
    "parse_time",
    "read",
    "read_actuals",
    "read_schedule",
    "schedule_csv",
    "write",
    "write_schedule",
    "write_template",
]
