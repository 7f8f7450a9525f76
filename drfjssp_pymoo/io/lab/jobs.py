"""The jobs: their routes from the table `operations`, their terms from there or from `jobs`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from typing import Any

from drfjssp_pymoo.errors import FieldError, InputError
from drfjssp_pymoo.io.lab import fields, lists, totals
from drfjssp_pymoo.io.lab.operations import OperationReader, row_with
from drfjssp_pymoo.io.lab.routes import Route, route_of, step_number
from drfjssp_pymoo.io.lab.typos import Lookalikes, spelling
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row, carried, name
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.limits import MAX_OPERATIONS
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.rules import Kind, rules_of

_PLURALS = {"job": "jobs", "product": "products", "family": "families"}


@dataclass
class JobDraft:
    """A job as the tables give it, with the row that each part came from.

    Attributes:
        terms: The keyword fields of the `Job`. `term_rows` has the row of each.
        fixed_rows: The rows that pin operations, by the operation's index.
    """

    name: str
    route: Route = field(default_factory=lambda: Route([]))
    operations: list[Operation] = field(default_factory=list)
    terms: dict[str, Any] = field(default_factory=dict)
    term_rows: dict[str, Row] = field(default_factory=dict)
    fixed_rows: dict[int, Row] = field(default_factory=dict)

    def job(self) -> Job | None:
        """Return the job; None if there is an error, which is recorded."""
        try:
            job = Job(self.name, self.operations, **self.terms)
        except FieldError as error:
            self.report(error)
            return None
        self._warn_of_terms(job)
        return job

    def report(self, error: FieldError) -> None:
        """Record an error that the model has found at the cell that it came from."""
        if error.operation is None:
            self.term_rows[error.field].error(error.field, error.cause)
        elif error.field == "fixed":
            self.fixed_rows[error.operation - 1].error("operation", error.cause)
        else:
            rows = self.route.rows[error.operation - 1]
            row_with(rows, error.field).error(error.field, error.cause)

    def _warn_of_terms(self, job: Job) -> None:
        for term, time in (("due", job.due), ("deadline", job.deadline)):
            if time is not None and time < job.release and job.release > 0:
                self.term_rows[term].warning(
                    term,
                    f"job {shown(job.name)} is due {job.release - time:g} h before its release; "
                    "correct one. A duration here counts from the start, not from the release",
                )
        first, *others = job.operations
        if not (others or first.name or first.machines or first.workers or first.modes):
            self.route.rows[0][0].warning(
                "machines",
                f"job {shown(job.name)} needs no machine and no worker, and is planned as a wait; "
                "delete a row of totals, or name its operation to confirm it",
            )
        for index, operation in enumerate(job.operations):
            if operation.max_batch > 1 and job.batch_key(index) is None:
                alone = "without a family or a product, it shares a run with nothing"
                row = row_with(self.route.rows[index], "max_batch")
                row.warning("max_batch", f"{alone}; give one family to all that may share")


class JobReader:
    """Reads the tables `operations` and `jobs`.

    Attributes:
        families: Those of all routes, whether a job follows them or not.
    """

    def __init__(
        self, operations: OperationReader, start: datetime | None, earlier: set[str]
    ) -> None:
        """`earlier` are the jobs of an earlier plan. If they have left, nothing waits for them."""
        self._earlier = earlier
        self.families: set[str] = set()
        self._operations, self._start = operations, start
        self._left: set[str] = set()
        self._drafts: dict[str, JobDraft] = {}
        self._spellings: dict[tuple[str, str], set[str]] = defaultdict(set)

    def read(self, operations: InputTable, jobs: InputTable | None) -> dict[str, JobDraft]:
        """Return the jobs by name. If errors were recorded, some lack their operations."""
        key = "job" if "job" in operations else "product"
        rows = carried(totals.without_totals(operations.rows(), key), key)
        routes = self._routes(operations, rows, key)
        job_rows = [] if jobs is None else _job_rows(jobs, routes, key)
        names = {row.text("job") for row in (*rows, *job_rows)} - {""}
        self._left = self._earlier - names
        names |= self._left
        self._operations.leave_foreign_columns(rows, list(routes.values()))
        _leave_foreign_terms(operations, rows, names)
        built = {owner: self._operations.read(route) or [] for owner, route in routes.items()}
        self.families = {operation.family for route in built.values() for operation in route}
        for row in rows:
            if "family" in row.cells:
                self._compare_spelling(row, "family", row.text("family"))
            if key == "job":
                self._read_terms(row, names)
            for term in sorted(row.cells.keys() & rules_of(Job).keys()) if key == "product" else ():
                row.error(term, f"a product has no {term}; move it to the jobs table")
        if jobs is not None:
            _leave_foreign_terms(jobs, job_rows, names)
            self._read_jobs(job_rows, key, routes if operations.is_readable else None, names)
        elif key == "product" and operations.is_readable:
            operations.log.error(
                operations.grid.source,
                "the operations belong to products, but no jobs table says which jobs there "
                "are; add one (in a workbook or a folder), or rename the column to 'job'",
            )
        self._attach(routes, built, key)
        return self._drafts

    def _routes(self, table: InputTable, rows: Sequence[Row], key: str) -> dict[str, Route]:
        table.keep_if_ours("step", rows, step_number)
        by_owner: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            owner = row.need(key, name) or ""  # a faulty one's other cells are still checked
            self._compare_spelling(row, key, owner)
            by_owner[owner].append(row)
        if "step" in table and table.headings["step"].is_usual and _ranks_jobs(by_owner.values()):
            same = "it is the same in all rows of a job; for parallel tests, use a column 'after'"
            table.leave_unread("step", same, rows)
        return {owner: route_of(own) for owner, own in by_owner.items()}

    def _attach(
        self, routes: Mapping[str, Route], built: Mapping[str, list[Operation]], key: str
    ) -> None:
        """Give each job its route, and name the routes that no job follows."""
        unused, count = dict(routes), 0
        for draft in self._drafts.values():
            owner = draft.name if key == "job" else draft.terms.get("product", "")
            if owner in routes:
                draft.route, draft.operations = routes[owner], list(built[owner])
                unused.pop(owner, None)
                if (count := count + len(draft.operations)) > MAX_OPERATIONS:
                    raise InputError(f"more than {MAX_OPERATIONS:,} operations; split the instance")
        for owner, route in unused.items():
            first = route.rows[0][0]
            first.table.skip(first.number, owner, "and the rest of a product that no job has")

    def _read_jobs(
        self, rows: Sequence[Row], key: str, routes: Mapping[str, Route] | None, names: set[str]
    ) -> None:
        if rows and routes is not None and key not in (table := rows[0].table):
            table.log.error(table.grid.source, "the column 'product' is missing; add it")
            return
        first_rows: dict[str, int] = {}
        lookalikes = None
        for row in rows:
            job = row.need("job", name)
            owner = row.need(key, name) if key in row.table else None
            if routes is not None and owner is not None and owner not in routes:
                lookalikes = lookalikes or Lookalikes(routes)
                close = lookalikes.of(owner)
                remedy = f"did you mean {shown(close)}?" if close else "add them, or correct it"
                row.error(key, f"{key} {shown(owner)} has no operations; {remedy}")
            if job is not None and first_rows.setdefault(job, row.number) != row.number:
                row.error("job", f"{shown(job)} is in row {first_rows[job]} too; rename one")
            elif job is not None:
                self._compare_spelling(row, "job", job)
                self._read_terms(row, names)

    def _read_terms(self, row: Row, names: set[str]) -> None:
        """A job's terms may stand in any of its rows, or in all."""
        if not (job := row.text("job")):
            return
        draft = self._drafts.get(job) or self._drafts.setdefault(job, JobDraft(job))
        for term, value in self._terms(row, names):
            if value is None:
                continue
            draft.term_rows.setdefault(term, row)
            if (earlier := draft.terms.setdefault(term, value)) != value:
                row.error(
                    term,
                    f"job {shown(job)} has the {term} {shown(earlier)} in an earlier row, "
                    f"and {shown(value)} here; keep one",
                )

    def _terms(self, row: Row, names: set[str]) -> Iterator[tuple[str, object]]:
        yield "product", row.get("product", name)
        for term in filter(row.cells.__contains__, rules := rules_of(Job)):
            if (kind := rules[term].kind) is Kind.MOMENT:
                yield term, fields.moment(row, term, self._start)
            else:
                parse = fields.PARSERS.get(kind) or partial(self._present_jobs, names, row, term)
                yield term, row.get(term, parse)

    def _present_jobs(
        self, names: set[str], row: Row, term: str, cell: Cell, notation: Notation
    ) -> tuple[str, ...]:
        jobs = _known_jobs(names, cell, notation)
        for job in filter(self._left.__contains__, jobs):
            row.warning(term, f"job {shown(job)} has left the table, so nothing waits for it")
        return tuple(job for job in jobs if job not in self._left)

    def _compare_spelling(self, row: Row, column: str, label: str) -> None:
        alike = self._spellings[column, spelling(label)]
        if alike and label not in alike:
            row.warning(
                column,
                f"{shown(label)} and {shown(min(alike))} are read as two {_PLURALS[column]}; "
                "spell them alike if they are one",
            )
        alike.add(label)


def _ranks_jobs(routes: Iterable[Sequence[Row]]) -> bool:
    """Whether a column like `sequence` never tells a job's differently named operations apart."""
    named = [rows for rows in routes if len({row.text("operation") for row in rows} - {""}) > 1]
    return bool(named) and all(
        len({row.text("step") for row in rows} - {""}) == 1 for rows in named
    )


def _known_jobs(names: set[str], cell: Cell, _: Notation) -> tuple[str, ...]:
    jobs = lists.known_names(cell, names)
    if unknown := [job for job in jobs if job not in names]:
        raise InputError(f"there is no job {shown(unknown[0])}; name one, or empty the cell")
    return tuple(jobs)


def _job_rows(table: InputTable, routes: Mapping[str, Route], key: str) -> list[Row]:
    rows = []
    for row in table.rows():
        if totals.says_total(row.text("job")) and row.text(key) not in routes:
            totals.skip_total(row, row.text("job"))
        else:
            rows.append(row)
    return rows


def _leave_foreign_terms(table: InputTable, rows: Sequence[Row], names: set[str]) -> None:
    """Leave unread the columns that have a name of ours, but no cell that makes sense so."""
    lookalikes = Lookalikes(names if table.headings.keys() & rules_of(Job, Kind.JOBS) else ())

    def names_a_job(cell: Cell, notation: Notation) -> None:
        if not any(text in names or lookalikes.of(text) for text in lists.known_names(cell, names)):
            _known_jobs(names, cell, notation)

    senses = fields.PARSERS | {Kind.MOMENT: fields.any_moment, Kind.JOBS: names_a_job}
    for term, rule in rules_of(Job).items():
        if term in table.layout.tentative:
            table.keep_if_ours(term, rows, senses[rule.kind])
