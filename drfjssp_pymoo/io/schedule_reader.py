"""Reading a schedule, as it was written or as someone has edited it."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from functools import partial
from io import StringIO
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from drfjssp_pymoo.errors import InputError, OnWarning, warnings_to
from drfjssp_pymoo.io.formats.strict_json import (
    Record,
    array,
    is_json,
    parsed,
    record,
    require_known_version,
)
from drfjssp_pymoo.io.lab.actuals import status_word
from drfjssp_pymoo.io.log import InputLog, reading, shown
from drfjssp_pymoo.io.plan_folder import (
    RESULT,
    WORKBOOK,
    history_in,
    recorded_on_sheet,
    run_that_wrote,
)
from drfjssp_pymoo.io.plan_labels import PlanLabels
from drfjssp_pymoo.io.source import decoded, file_bytes, is_folder, is_workbook
from drfjssp_pymoo.io.spreadsheet import dates, moments, values
from drfjssp_pymoo.io.spreadsheet.columns import AS_WRITTEN, SCHEDULE, spelled_as
from drfjssp_pymoo.io.spreadsheet.csv_files import unguarded
from drfjssp_pymoo.io.spreadsheet.header import csv_table_grid, has_header
from drfjssp_pymoo.io.spreadsheet.sheet import Cell, CellGrid
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row, carried, name
from drfjssp_pymoo.io.spreadsheet.values import HOUR, Notation
from drfjssp_pymoo.model.actuals import FAILED, NOT_STARTED
from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.history import History, KnownJob, shifted_row
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.past.plan import EarlierPlan, known_jobs, time_shift
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.spans import time_text

_KEYS = ("job", "operation", "machine", "worker", "start", "end")
_MORE_KEYS = ("batch", "attendants", "helpers", "status")


def read_schedule(
    path: str | PathLike[str], instance: Instance, *, on_warning: OnWarning | None = None
) -> list[Assignment]:
    """Return the rows of a schedule.csv, a schedule.xlsx or a result.json, unchecked.

    `check` lists the rules that they break; `Schedule` accepts them only if there are none. The
    list also carries, for `replan`, the history in the result.json beside the file and the actuals
    on the sheet of schedule.xlsx. If the instance has a later start, all times count from that.
    """
    path = Path(path)
    with warnings_to(on_warning), reading(path) as log:
        content = _content(path)
        run, history = _run_and_history(path, content, log)
        shift = time_shift(instance, history) if history else 0
        if isinstance(content, CellGrid):
            reader = _PlanReader(content, instance, log)
            plan = EarlierPlan(reader.assignments())
            shift = reader.shift or shift
            if shift and reader.is_on_clock:  # then they count from the instance's start already
                plan[:] = [shifted_row(row, -shift) for row in plan]
        else:
            plan = EarlierPlan(_from_result(content, path, log))
        plan.history = history
        plan.roll_over(shift, instance.start)
        is_beside = run and WORKBOOK in run.get("files", ()) and not path.name.endswith(".xlsx")
        sheet = path.with_name(WORKBOOK) if is_beside else path
        plan.actuals = recorded_on_sheet(sheet, instance, shift, log)
        return plan


def known_from(earlier: Schedule | str | PathLike[str]) -> History:
    """Return a history that has every job of an earlier plan, before there is an instance."""
    if isinstance(earlier, Schedule):
        return History(jobs=known_jobs(earlier))
    with reading(path := Path(earlier), warn=False) as log:
        content = _content(path)
        if isinstance(content, CellGrid):
            names = list(InputTable(content, SCHEDULE, log).texts("job"))
        else:
            names = [row.job for row in _from_result(content, path, log)]
        history = _run_and_history(path, content, log)[1] or History()
        known = {name: KnownJob(name) for name in names} | {job.name: job for job in history.jobs}
        return History(jobs=tuple(known.values()))


def _content(path: Path) -> CellGrid | Record:
    if is_folder(path):
        raise InputError("is a folder; name its schedule.csv, schedule.xlsx or result.json")
    content = file_bytes(path)
    if not content.strip():
        raise InputError("is empty; name a schedule.csv, a schedule.xlsx or a result.json")
    if is_workbook(content):
        return _plan_sheet(content, str(path))
    text = decoded(content)
    return parsed(text) if is_json(text) else csv_table_grid(text, str(path), SCHEDULE)


def _run_and_history(
    path: Path, content: CellGrid | Record, log: InputLog
) -> tuple[Record | None, History | None]:
    """Return the result.json that lists the file, and the history in that or in the file."""
    run = run_that_wrote(path)
    if not isinstance(content, CellGrid):
        return run, history_in(content, path, log)
    return run, history_in(run, path.with_name(RESULT), log) if run else None


def _from_result(document: Record, path: Path, log: InputLog) -> list[Assignment]:
    if "schedule" not in document:
        remedy = "name a schedule.csv or the result.json of one schedule"
        raise InputError(f"holds no schedule; {remedy}")
    require_known_version(document)
    rows, source = [], str(path)
    for index, entry in enumerate(array("schedule", document["schedule"])):
        with log.at(f"{source}, schedule[{index}]", within=source):
            row = record("a row", entry, _KEYS)
            shared = {key: row[key] for key in _MORE_KEYS if row.get(key) is not None}
            rows.append(Assignment(*(row[key] for key in _KEYS), **shared))
    names = _recorded_names(document) or _names_beside(document, path.with_name("schedule.csv"))
    return [replace(row, name=names.get((row.job, str(row.operation)), "")) for row in rows]


def _recorded_names(document: Record) -> dict[tuple[str, str], str]:
    routes = record("routes", document.get("routes", {}), ())
    return {
        (job, str(position)): name
        for job, route in routes.items()
        for position, name in enumerate(array(f"routes[{job!r}]", route), 1)
    }


def _names_beside(document: Record, path: Path) -> dict[tuple[str, str], str]:
    """Earlier releases wrote the operations' names only to the schedule.csv of the same run."""
    with suppress(InputError, csv.Error, LookupError, TypeError):
        if path.name in document["files"]:
            rows = csv.DictReader(StringIO(decoded(file_bytes(path)), newline=""), restval="")
            return {(unguarded(r["job"]), r["operation"]): unguarded(r["name"]) for r in rows}
    return {}


def _plan_sheet(content: bytes, source: str) -> CellGrid:
    from drfjssp_pymoo.io.spreadsheet.xlsx_reader import Workbook

    book = Workbook(content, source)
    for title in sorted(book.titles, key=lambda title: not spelled_as(title, SCHEDULE.name)):
        grid = book.grid(title)
        if spelled_as(title, SCHEDULE.name) or len(book.titles) == 1 or has_header(grid, SCHEDULE):
            return grid
    raise InputError(f"no sheet is named 'Plan' or has the columns {', '.join(_KEYS)}; add one")


class _Twice(NamedTuple):
    """A time that a row gives both as a number and on the clock."""

    row: Row
    column: str
    time: float
    written: float | None
    """The number before any edit, if the file still knows it."""
    clocks: list[datetime]
    """What the clock time may stand for: 03/04 is in March or in April."""


class _PlanReader:
    def __init__(self, grid: CellGrid, instance: Instance, log: InputLog) -> None:
        self._instance, self._log = instance, log
        self._unit = HOUR // UNITS_PER_HOUR[instance.unit]
        self._table = InputTable(grid, SCHEDULE, log, self._unit)
        self._table.placeholders -= {worker.name for worker in instance.workers}
        self._table.check_header()
        self._start = moments.origin(instance)
        self._twice: list[_Twice] = []
        self.shift = 0.0
        """The time from the instance's start back to the one that the numbers count from."""

    @property
    def is_on_clock(self) -> bool:
        cells = (
            self._table.cells_at(self._table.headings["start"].index)
            if "start" in self._table
            else ()
        )
        return all(values.seconds_if_duration(cell, self._table.plain) is None for cell in cells)

    def assignments(self) -> list[Assignment]:
        rows = carried(self._table.rows(), "job")
        labels = PlanLabels(self._instance, rows)
        self._leave_foreign_columns(rows, labels)
        found = {}
        for row in rows:
            job = row.need("job", labels.job)
            position = row.need("operation", partial(labels.position, job))
            machine, worker = row.get("machine", labels.machine), row.get("worker", labels.worker)
            start, end = self._time(row, "start"), self._time(row, "end")
            batch, attendants = row.get("batch", name), row.get("attendants", labels.attendants)
            if job and position and start is not None and end is not None:
                with self._log.at(row.place(), within=self._table.grid.source):
                    found[row.number] = Assignment(
                        *(job, position, machine, worker, start, end),
                        batch=batch,
                        attendants=attendants or (),
                        helpers=row.get("helpers", labels.attendants) or (),
                        name=labels.name(row, job, position),
                        status=row.get("status", _status) or PLANNED,
                    )
        self._table.report_unread()
        for row, column, time in self._edited_clocks():
            if row.number in found:
                with self._log.at(row.place()):
                    edit: dict[str, Any] = {column: time}
                    found[row.number] = replace(found[row.number], **edit)
        return list(found.values())

    def _leave_foreign_columns(self, rows: Sequence[Row], labels: PlanLabels) -> None:
        """An older plan may have its own column `batch`, of lot numbers for instance."""
        if Feature.BATCHES not in self._instance.features:
            labelled = [row for row in rows if "batch" in row.cells]
            runs = {tuple(map(row.cells.get, ("batch", "machine", "start"))) for row in labelled}
            if labelled and len(runs) == len(labelled):
                self._table.leave_unread("batch", "no two of its rows share a run", rows)
        self._table.keep_if_ours("attendants", rows, labels.require_a_worker)
        self._table.keep_if_ours("helpers", rows, labels.require_a_worker)
        if Feature.HELPERS not in self._instance.features and any(
            "helpers" in r.cells for r in rows
        ):
            self._table.leave_unread("helpers", "no operation has any", rows)
        self._table.keep_if_ours("status", rows, _status)

    def _clocks(self, cell: Cell, notation: Notation) -> list[datetime]:
        """Return what a cell may stand for, on a clock that does not change to summer time."""
        clocks = [dates.as_datetime(reading) for reading in dates.readings(cell, notation)]
        if not clocks:
            raise InputError(f"{shown(cell)} is not a date and time; correct or empty the cell")
        if self._start is None or self._start.tzinfo is None:
            return clocks
        start, readings = self._start, (c.replace(fold=fold) for c in clocks for fold in (0, 1))
        elapsed = dict.fromkeys(float(moments.seconds_since(start, clock)) for clock in readings)
        with suppress(OverflowError):
            clocks = [start.replace(tzinfo=None) + timedelta(seconds=own) for own in elapsed]
        return clocks

    def _time(self, row: Row, column: str) -> float | None:
        clock_column = f"{column}_time"
        if column not in row.cells:
            only_clock = clock_column in row.cells or column not in self._table
            return row.need(clock_column if only_clock else column, self._elapsed)
        time = row.get(column, self._elapsed)
        if time is not None and (clocks := row.get(clock_column, self._clocks)):
            written = row.get(AS_WRITTEN[column], self._elapsed)
            self._twice.append(_Twice(row, column, time, written, clocks))
        return time

    def _elapsed(self, cell: Cell, notation: Notation) -> float:
        return values.as_float(moments.elapsed(cell, notation, self._start) / self._unit)

    def _origins(self, twice: _Twice, time: float | None) -> list[datetime]:
        """The clock times of time 0 under which the row's clock time is this time."""
        if time is not None:
            with suppress(OverflowError):
                return [own - timedelta(seconds=round(time * self._unit)) for own in twice.clocks]
        return []

    def _origin(self) -> datetime:
        """The clock time of time 0: the instance's start, or else what most rows say."""
        start = self._instance.start
        # Spreadsheets drop the seconds, which puts an origin up to a minute early.
        votes = Counter(
            _next_minute(origin)
            for twice in self._twice
            for origin in self._origins(twice, twice.written) or self._origins(twice, twice.time)
        )
        if not votes:
            raise InputError("its times lie beyond the calendar; correct them")
        origin = max(votes, key=lambda o: (votes[o], start is not None and _agree(o, start)))
        if start and not _agree(origin, start) and 2 * votes[origin] > len(self._twice):
            if origin < start:  # the plan rolls over into another week
                self.shift = (origin - start).total_seconds() / self._unit
                return origin
            raise InputError(
                f"its clock times count from {origin}, but the start is {start}; give the "
                "schedule's own --start, or delete the columns that are out of date"
            )
        is_monday_midnight = (origin.weekday(), origin.hour, origin.minute) == (0, 0, 0)
        if not start and self._instance.has_weekdays and not is_monday_midnight:
            counted = f"its clock times count from {origin}, but shifts count from Monday 00:00"
            raise InputError(f"{counted}; give --start {origin.isoformat()}")
        return start or origin

    def _edited_clocks(self) -> Iterator[tuple[Row, str, float]]:
        """Yield the times that were edited on the clock alone; refuse what could be either."""
        if not self._twice:
            return
        origin = self._origin()
        for twice in self._twice:
            row, column, time, written, clocks = twice
            fitting = self._origins(twice, time) + self._origins(twice, written)
            if any(_agree(own, origin) for own in fitting):
                continue
            if time == written and len(clocks) == 1:
                yield row, column, (clocks[0] - origin).total_seconds() / self._unit
            else:
                row.error(
                    f"{column}_time",
                    f"{shown(row.cells[f'{column}_time'])} disagrees with the {column} "
                    f"{time_text(time)}; correct one, or empty the cell that is out of date",
                )


def _status(cell: Cell, _: Notation) -> str:
    status = status_word(cell)
    if status == FAILED:
        raise InputError("a plan has no failed work; record that on the sheet Actuals instead")
    return PLANNED if status == NOT_STARTED else status


def _next_minute(moment: datetime) -> datetime:
    floor = moment.replace(second=0, microsecond=0)
    return floor if floor == moment or floor.year == 9999 else floor + timedelta(minutes=1)


def _agree(first: datetime, second: datetime) -> bool:
    return abs(first - second) < timedelta(minutes=1)
