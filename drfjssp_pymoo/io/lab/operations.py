"""From the rows of a route to its operations."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from drfjssp_pymoo.errors import FieldError, InputError
from drfjssp_pymoo.io.lab import fields, lists, pieces
from drfjssp_pymoo.io.lab.machine_columns import MachineColumns
from drfjssp_pymoo.io.lab.needs import NeedReader
from drfjssp_pymoo.io.lab.resources import natural_order
from drfjssp_pymoo.io.lab.routes import Route
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.limits import require_at_most
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import METHODS
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row, name
from drfjssp_pymoo.io.spreadsheet.values import DASHES, HOUR, Notation
from drfjssp_pymoo.model.operations import RELEASE, START, Mode, Operation
from drfjssp_pymoo.model.precedence import Reference
from drfjssp_pymoo.model.rules import Kind, rules_of
from drfjssp_pymoo.model.spans import Span

_REFERENCES = rules_of(Operation, Kind.OPERATIONS)
_PARSERS = {c: fields.PARSERS[r.kind] for c, r in rules_of(Operation, *fields.PARSERS).items()}
_NO_PREDECESSOR = (NOTHING - set(DASHES)) | {START, "0"}


class _Choice(NamedTuple):
    """Any of these machines with any of these workers, for so many seconds."""

    row: Row
    machines: tuple[str, ...]
    workers: tuple[str, ...]
    seconds: Fraction


class OperationReader:
    """Reads operations, and tells `resources` which machines and workers they name."""

    def __init__(self, table: InputTable, columns: MachineColumns, needs: NeedReader) -> None:
        self._table, self._columns, self._needs = table, columns, needs
        self._known: dict[tuple[object, ...], Operation] = {}  # jobs repeat their operations
        self._n_modes = 0

    def leave_foreign_columns(self, rows: Sequence[Row], routes: Sequence[Route]) -> None:
        """Leave unread the columns that have a name of ours, but no cell that makes sense so."""
        for column, parse in (_PARSERS | {"max_batch": fields.any_count}).items():
            if column in self._table.layout.tentative:
                self._table.keep_if_ours(column, rows, parse)
        if self._table.layout is METHODS:  # no older table is one, so an unknown name is a slip
            return
        self._needs.leave_foreign_sums(self._table, rows)
        for column in _REFERENCES:
            if column in self._table and routes:
                self._table.keep_if_ours(column, rows, _SenseOfReferences(column, routes))

    def read(self, route: Route, quantity: Fraction | None) -> list[Operation] | None:
        """Return the operations of a route; None if there is an error, which is recorded."""
        operations = [self._operation(route, i, quantity) for i in range(len(route.rows))]
        whole = [operation for operation in operations if operation]
        return whole if len(whole) == len(operations) else None

    def _operation(self, route: Route, index: int, quantity: Fraction | None) -> Operation | None:
        rows, log = route.rows[index], self._table.log
        errors_before = log.n_errors
        choices = [choice for row in rows for choice in self._choices(row, quantity)]
        terms: dict[str, Any] = {"name": route.names[index], "attendance": _attendance(choices)}
        for row in rows:
            row.get("operation", name)  # for its errors
            for column, value in (*_terms(row, route), *self._needs.sums_in(row)):
                if terms.setdefault(column, value) != value:
                    differs = "this differs from an alternative with the same step"
                    row.error(column, f"{differs}; only machine, worker and duration may")
        if "after" not in terms and (before := route.step_before(index)) is not None:
            terms["after"] = before
        if index and "after" not in terms:
            self._warn_of_empty_predecessors(rows[0])
        if len(choices) > 1:
            self._n_modes += sum((len(c.machines) or 1) * (len(c.workers) or 1) for c in choices)
            require_at_most("pairs of machine and worker in alternatives", self._n_modes)
        if not choices:
            return None
        if log.n_errors == errors_before:
            terms |= _eligible(choices)
        if log.n_errors > errors_before:
            return None
        key = tuple(terms.items())
        if key not in self._known:
            try:
                self._known[key] = Operation(**terms)
            except FieldError as error:
                row_with(rows, error.field).error(error.field, error.cause)
            except InputError as error:  # all else has been checked
                place = row_with(rows, "attendance").place("attendance")
                log.error(f"{place}, counted in hours", str(error), within=self._table.grid.source)
        return self._known.get(key)

    def _warn_of_empty_predecessors(self, row: Row) -> None:
        """Elsewhere, a dash or an empty list of predecessors often means that there are none."""
        heading = self._table.headings.get("after")
        if heading and (heading.is_usual or "after" in row.cells):
            meaning = "an empty cell or a dash means the operation before"
            row.warning("after", f"{meaning}; name that one, or write 'start' for no predecessor")

    def _choices(self, row: Row, quantity: Fraction | None) -> Iterator[_Choice]:
        needs, workers = self._needs, self._needs.named_in(row, "worker")
        options: list[tuple[tuple[str, ...], Fraction]]
        if self._columns.are_alternatives:
            durations = self._columns.durations(row)
            options = [(needs.machine(row, label), own) for label, own in durations.items()]
        else:
            machines = needs.named_in(row, "machine")
            seconds = pieces.seconds_of(row, quantity)
            options = [] if seconds is None else [(machines, seconds)]
        for machines, seconds in options:
            if "workers" in row.table:
                yield _Choice(row, machines, workers, seconds)
                continue
            for skilled, own in needs.machines_by_workers(row, machines).items():
                yield _Choice(row, own, skilled, seconds)


def row_with(rows: Sequence[Row], column: str) -> Row:
    """Return the first of an operation's rows that fills a column, or else the first."""
    return next((row for row in rows if column in row.cells), rows[0])


def _terms(row: Row, route: Route) -> Iterator[tuple[str, object]]:
    """Yield the fields that a row gives, but for its choices and its attendance."""
    for column in row.cells:
        if column in _PARSERS:
            yield column, row.get(column, _PARSERS[column])
        elif column in _REFERENCES and row.text(column) not in set(DASHES):
            yield column, (references := row.get(column, partial(_references, route, column)))
            texts = lists.known_names(row.cells[column], route.name_set) if references else []
            for text in (t for t in texts if t != "0" and route.is_only_a_position(t)):
                counted = f"the job has no step {shown(text)}, so it is read as a position in it"
                row.warning(
                    column, f"{counted}; write the step, or for another job use 'after_jobs'"
                )


def _attendance(choices: Sequence[_Choice]) -> tuple[Span, ...]:
    """Return the interventions that alternatives share. A share is one of each duration."""
    given = [
        (choice, choice.row.get("attendance", partial(values.attendance, duration=choice.seconds)))
        for choice in choices
        if "attendance" in choice.row.cells
    ]
    spans = (given[0][1] or ()) if given else ()
    if other := next((choice for choice, own in given if own and own != spans), None):
        if all(own == ((0, float(choice.seconds / HOUR)),) for choice, own in given):
            return ()
        same = "alternatives need their worker at the same times after their start"
        other.row.error("attendance", f"{same}; write these alike, and not as shares")
    return spans


def _references(route: Route, column: str, cell: Cell, _: Notation) -> tuple[Reference, ...]:
    def means_none(text: str) -> bool:
        is_operation = text != START and (
            text in route.name_set or (text == "0" and route.steps[:1] == [0])
        )
        return column == "after" and values.spoken(text) in _NO_PREDECESSOR and not is_operation

    def named(text: str) -> list[Reference]:
        is_release = column == "max_gap_from" and text not in route.name_set
        return (
            [RELEASE] if is_release and values.spoken(text) == RELEASE else route.references(text)
        )

    texts = lists.known_names(cell, route.name_set)
    return tuple(own for text in texts if not means_none(text) for own in named(text))


class _SenseOfReferences:
    """Accepts a cell that names an operation of any route, or misspells one."""

    def __init__(self, column: str, routes: Sequence[Route]) -> None:
        self._column = column
        self._longest = max(routes, key=lambda route: len(route.rows))
        self._names = {name for route in routes for name in route.names if name}
        self._names |= {values.spoken(step) for route in routes for step in route.steps}
        if column == "after":
            rows = (row for route in routes for own in route.rows for row in own)
            self._names |= {row.text("machines") for row in rows if "step" in row.cells} - {""}
        self._lookalikes = Lookalikes(self._names)

    def __call__(self, cell: Cell, notation: Notation) -> None:
        texts = lists.known_names(cell, self._names)
        if not any(text in self._names or self._lookalikes.of(text) for text in texts):
            _references(self._longest, self._column, cell, notation)


def _eligible(choices: Sequence[_Choice]) -> dict[str, object]:
    """Return the fields `duration`, `machines` and `workers` if they say it all, or `modes`."""
    first = choices[0]
    if len(choices) == 1:
        duration = float(first.seconds / HOUR)
        return {"duration": duration, "machines": first.machines, "workers": first.workers}
    by_pair: dict[tuple[str, str], _Choice] = {}
    for choice in choices:
        for column in ("machines", "workers"):
            if bool(getattr(choice, column)) != bool(getattr(first, column)):
                uneven = f"of the rows with this step, some have {column} and some have none"
                choice.row.error(column, f"{uneven}; give all some, or give each its own step")
        for pair in product(choice.machines or [""], choice.workers or [""]):
            if (other := by_pair.setdefault(pair, choice)) is not choice:
                choice.row.error(
                    "step" if "step" in choice.row.cells else "operation",
                    f"row {other.row.number} has this step too, on {shown(pair[0] or pair[1])}, so "
                    "they are no alternatives. Delete one, or give each its own step; for "
                    "parallel tests, also the same 'after'",
                )
    # Sorted, so that the order of the rows does not matter.
    pairs = sorted(by_pair, key=lambda pair: [*map(natural_order, pair)])
    machines, workers = (tuple(dict.fromkeys(names)) for names in zip(*pairs, strict=True))
    if len(pairs) == len(machines) * len(workers) and len({c.seconds for c in choices}) == 1:
        machines, workers = (tuple(filter(None, names)) for names in (machines, workers))
        return _eligible([first._replace(machines=machines, workers=workers)])
    modes = (Mode(m or None, w or None, float(by_pair[m, w].seconds / HOUR)) for m, w in pairs)
    return {"modes": tuple(modes)}
