"""The jobs: their routes from `operations` and `methods`, their terms from `jobs` or their rows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import partial
from typing import Any

from drfjssp_pymoo.errors import FieldError, InputError
from drfjssp_pymoo.io.lab import fields, lists, pieces, totals
from drfjssp_pymoo.io.lab.headers import LabTables
from drfjssp_pymoo.io.lab.job_routes import JobRoutes
from drfjssp_pymoo.io.lab.methods import Methods, stage_of
from drfjssp_pymoo.io.lab.needs import NeedReader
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

_PLURALS = {"job": "jobs", "product": "products", "method": "methods", "family": "families"}


@dataclass
class JobDraft:
    """A job as the tables give it, with the row that each part came from.

    Attributes:
        terms: The keyword fields of the `Job`. `term_rows` has the row of each.
        fixed_rows: The rows that pin operations, by the operation's index.
        rows: Those that name it.
    """

    name: str
    route: Route = field(default_factory=lambda: Route([]))
    operations: list[Operation] = field(default_factory=list)
    terms: dict[str, Any] = field(default_factory=dict)
    term_rows: dict[str, Row] = field(default_factory=dict)
    fixed_rows: dict[int, Row] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)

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
    """Reads the tables `operations`, `methods`, `products` and `jobs`.

    Attributes:
        families: Those of all routes, whether a job follows them or not.
        owners: Likewise, the names of all products and methods.
    """

    def __init__(
        self, tables: LabTables, needs: NeedReader, start: datetime | None, earlier: set[str]
    ) -> None:
        """`earlier` are the jobs of an earlier plan. If they have left, nothing waits for them."""
        self._tables, self._start, self._earlier = tables, start, earlier
        self._readers = {
            table: OperationReader(table, tables.machine_columns[table], needs)
            for table in tables.routings
        }
        self._key = "job" if "job" in tables.get("operations", ()) else "product"
        self.families, self.owners = set[str](), set[str]()
        self._left: set[str] = set()
        self._drafts: dict[str, JobDraft] = {}
        self._spellings: dict[tuple[str, str], set[str]] = defaultdict(set)
        self._built: dict[tuple[int, Fraction | None], list[Operation]] = {}

    def read(self) -> dict[str, JobDraft]:
        """Return the jobs by name. If errors were recorded, some lack their operations."""
        tables, key, jobs = self._tables, self._key, self._tables.get("jobs")
        rows, routes = self._routes("operations", key)
        steps, methods = self._routes("methods", "method")
        if steps:
            tables["methods"].keep_if_ours("stage", steps, stage_of)
        library = JobRoutes(tables, routes, Methods(methods), key, self._operations)
        self.owners = {*routes, *methods, *library.products}
        job_rows = [] if jobs is None else _job_rows(jobs, self.owners, key)
        names = {row.text("job") for row in (*rows, *job_rows)} - {""}
        self._left = self._earlier - names
        names |= self._left
        for title, own, owned in (("operations", rows, routes), ("methods", steps, methods)):
            if title in tables:
                self._readers[tables[title]].leave_foreign_columns(own, list(owned.values()))
        if "operations" in tables:
            _leave_foreign_terms(tables["operations"], rows, names)
        for row in (*rows, *steps):
            if "family" in row.cells:
                self.families.add(row.text("family"))
                self._compare_spelling(row, "family", row.text("family"))
            self._read_terms(row, names)
            for term in sorted(row.cells.keys() & rules_of(Job).keys()) if key == "product" else ():
                row.error(term, f"a product has no {term}; move it to the jobs table")
        is_readable = all(table.is_readable for table in tables.routings)
        if jobs is not None:
            _leave_foreign_terms(jobs, job_rows, names)
            self._read_jobs(job_rows, names)
        elif key == "product" and is_readable:
            table, owners = tables.routings[0], "products" if routes else "methods"
            remedy = "add one (in a workbook or a folder), or rename the column to 'job'"
            remedy += ". If it has another name, say so with --columns Theirs=jobs"
            lack = f"the operations belong to {owners}, but no jobs table says which jobs there are"
            table.log.error(table.grid.source, f"{lack}; {remedy}")
        if is_readable:
            self._attach(library)
        return self._drafts

    def _routes(self, title: str, key: str) -> tuple[list[Row], dict[str, Route]]:
        """Return the rows of `operations` or `methods`, and their routes by owner."""
        if (table := self._tables.get(title)) is None:
            return [], {}
        rows = carried(totals.without_totals(table.rows(), key), key)
        rows = list(self._tables.machine_columns[table].steps(rows))
        table.keep_if_ours("step", rows, step_number)
        by_owner: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            owner = row.need(key, name) or ""  # a faulty one's other cells are still checked
            self._compare_spelling(row, key, owner)
            by_owner[owner].append(row)
        if "step" in table and table.headings["step"].is_usual and _ranks_jobs(by_owner.values()):
            same = "it is the same in all rows of a job; for parallel tests, use a column 'after'"
            table.leave_unread("step", same, rows)
        return rows, {owner: route_of(own) for owner, own in by_owner.items()}

    def _operations(self, route: Route, quantity: Fraction | None) -> list[Operation]:
        """Return a route's operations; none if there is an error, which is recorded."""
        table = route.rows[0][0].table
        key = id(route), quantity if pieces.A_PIECE in table else None
        if key not in self._built:
            self._built[key] = self._readers[table].read(route, key[1]) or []
        return self._built[key]

    def _attach(self, library: JobRoutes) -> None:
        count = 0
        for draft in self._drafts.values():
            if found := library.of_job(draft.name, draft.terms.get("product", ""), draft.rows):
                draft.route, draft.operations = found[0], list(found[1])
            if (count := count + len(draft.operations)) > MAX_OPERATIONS:
                raise InputError(f"more than {MAX_OPERATIONS:,} operations; split the instance")
        library.check_unused()

    def _read_jobs(self, rows: Sequence[Row], names: set[str]) -> None:
        table = self._tables["jobs"]
        if rows and self._key not in table and "methods" not in table:
            if all(own.is_readable for own in self._tables.routings):
                column = "product" if "operations" in self._tables else "methods"
                table.log.error(table.grid.source, f"the column {column!r} is missing; add it")
            return
        first_rows: dict[str, int] = {}
        for row in carried(list(rows), "job") if "methods" in table else rows:
            if (job := row.need("job", name)) is None:
                continue
            # A LIMS exports a row for each sample and test.
            if first_rows.setdefault(job, row.number) != row.number and "methods" not in row.cells:
                row.error("job", f"{shown(job)} is in row {first_rows[job]} too; rename one")
            else:
                self._compare_spelling(row, "job", job)
                self._read_terms(row, names)

    def _read_terms(self, row: Row, names: set[str]) -> None:
        """A job's terms may stand in any of its rows, or in all."""
        if not (job := row.text("job")):
            return
        draft = self._drafts.get(job) or self._drafts.setdefault(job, JobDraft(job))
        draft.rows.append(row)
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


def _job_rows(table: InputTable, owners: set[str], key: str) -> list[Row]:
    rows = []
    for row in table.rows():
        if (
            totals.says_total(row.text("job"))
            and row.text(key) not in owners
            and "methods" not in row.cells
        ):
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
