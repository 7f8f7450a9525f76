"""The lab tables `operations` and `jobs`."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.faults import shown
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.resources import Resources
from drfjssp_pymoo.io.lab.typos import Lookalikes, spelling
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import JOB_TERMS
from drfjssp_pymoo.io.spreadsheet.header import InputTable, Row, name
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import HOUR
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.limits import MAX_OPERATIONS

_OWN_COLUMNS = ("operation", "duration", "machines", "workers", "attendance", "can_wait")


class JobReader:
    """Reads the jobs, and tells `resources` which machines and workers they name."""

    def __init__(self, resources: Resources, start: datetime | None) -> None:
        self._resources, self._start = resources, start
        self._routes: dict[str, list[Operation | None]] = defaultdict(list)  # None: a faulty row
        self._terms: dict[str, dict[str, Any]] = {}
        self._spellings: dict[tuple[str, str], str] = {}
        self._known: dict[tuple[Cell | None, ...], Operation] = {}

    def read(self, operations: InputTable, jobs: InputTable | None) -> list[Job]:
        """Return the jobs. If faults were recorded, some are missing."""
        by_job = "job" in operations
        self._read_operations(operations, "job" if by_job else "product")
        if jobs is not None:
            self._read_jobs(jobs, by_job, check_names=operations.is_readable)
        elif "product" in operations and not by_job:
            operations.log.fault(
                operations.grid.source,
                "the operations belong to products, but no jobs table says which jobs there "
                "are; add one (in a workbook or a folder), or rename the column to 'job'",
            )
        return [] if operations.log.faults else list(self._jobs(by_job))

    def _jobs(self, by_job: bool) -> Iterator[Job]:
        count = 0
        for job, terms in self._terms.items():
            route = self._routes[job if by_job else terms["product"]]
            if (count := count + len(route)) > MAX_OPERATIONS:
                raise InputError(f"more than {MAX_OPERATIONS:,} operations; split the instance")
            yield Job(job, [operation for operation in route if operation], **terms)

    def _read_operations(self, table: InputTable, key: str) -> None:
        for row in table.rows(carried=key):
            owner, operation = row.need(key, name), self._operation(row)
            if owner is None:
                continue
            self._compare_spelling(row, key, owner)
            self._routes[owner].append(operation)
            if key == "job":
                self._read_terms(row, owner)
            else:
                for term in row.cells.keys() & JOB_TERMS:
                    row.fault(term, f"a product has no {term}; move it to the jobs table")

    def _read_jobs(self, table: InputTable, by_job: bool, *, check_names: bool) -> None:
        key = "job" if by_job else "product"
        if check_names and table.is_readable and key not in table:
            table.log.fault(table.grid.source, "the column 'product' is missing; add it")
            return
        first_rows: dict[str, int] = {}
        lookalikes = None
        for row in table.rows():
            job = row.need("job", name)
            owner = row.need(key, name) if key in table else None
            if check_names and owner is not None and owner not in self._routes:
                lookalikes = lookalikes or Lookalikes(self._routes)
                close = lookalikes.of(owner)
                remedy = f"did you mean {shown(close)}?" if close else "add them, or correct it"
                row.fault(key, f"{key} {shown(owner)} has no operations; {remedy}")
            if job is not None and first_rows.setdefault(job, row.number) != row.number:
                row.fault("job", f"{shown(job)} is in row {first_rows[job]} too; rename one")
            elif job is not None:
                self._compare_spelling(row, "job", job)
                self._read_terms(row, job)

    def _read_terms(self, row: Row, job: str) -> None:
        """A job's terms may stand in any of its rows, or in all."""
        terms = self._terms.setdefault(job, {})
        for term, value in (
            ("product", row.get("product", name)),
            ("release", fields.moment(row, "release", self._start)),
            ("due", fields.moment(row, "due", self._start)),
            ("weight", row.get("weight", fields.rate)),
        ):
            if value is not None and terms.setdefault(term, value) != value:
                row.fault(
                    term,
                    f"job {shown(job)} has the {term} {shown(terms[term])} in an earlier row, "
                    f"and {shown(value)} here; keep one",
                )

    def _compare_spelling(self, row: Row, column: str, label: str) -> None:
        first = self._spellings.setdefault((column, spelling(label)), label)
        if first != label and label not in self._routes:
            row.doubt(
                column,
                f"{shown(label)} and {shown(first)} are read as two {column}s; "
                "spell them alike if they are one",
            )

    def _operation(self, row: Row) -> Operation | None:
        machines = self._resources.named_in(row, "machine")
        workers = self._resources.named_in(row, "worker")
        key = tuple(map(row.cells.get, _OWN_COLUMNS))
        if key in self._known:
            return self._known[key]
        log = row.table.log
        faults_before = len(log.faults)
        if machines == () or "machines" not in row.cells:
            row.fault("machines", "the cell is empty; list the eligible machines, like M1|M2")
        seconds = row.need("duration", fields.duration)
        spans = row.get("attendance", lambda cell, how: values.attendance(cell, how, seconds or 0))
        title = row.get("operation", name) or ""
        can_wait = row.get("can_wait", lambda cell, _: values.yes_or_no(cell)) or False
        if seconds is None or not machines or workers is None:
            return None
        with log.at(f"{row.place('attendance')}, counted in hours"):  # the rest is checked
            operation = Operation(
                float(seconds / HOUR), machines, workers, spans or (), name=title, can_wait=can_wait
            )
            if len(log.faults) == faults_before:
                self._known[key] = operation
        return self._known.get(key)
