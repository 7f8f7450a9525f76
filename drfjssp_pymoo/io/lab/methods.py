"""The tables `methods` and `products`: each test is written once, and a job lists its tests."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.lab.routes import Route
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.log import listed, shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.columns import folded
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.operations import RELEASE, Operation
from drfjssp_pymoo.model.precedence import Names, Reference
from drfjssp_pymoo.model.rules import Kind, rules_of

STAGES = ("first", "last")
_PLACEHOLDER = re.compile(r"\{([^{}]+)\}")
_REFERENCES = rules_of(Operation, Kind.OPERATIONS)
_MAX_METHODS_SHOWN = 12


class Part(NamedTuple):
    """A method, or without a name the route that `operations` has for a job or its product."""

    method: str
    route: Route
    operations: Sequence[Operation]


def stage_of(cell: Cell, _: Notation) -> str:
    return one_of("stage", values.spoken(cell)[:40], STAGES)


class Methods:
    """The library of methods.

    Attributes:
        placeholders: The columns that families name in braces, as in {product}.
    """

    def __init__(self, routes: Mapping[str, Route]) -> None:
        self.routes, self._lookalikes = routes, Lookalikes(routes)
        self._stages = {method: _stage(route) for method, route in routes.items()}
        counts = Counter(name for route in routes.values() for name in set(route.names))
        # A name does not depend on a job's other tests, so a replan finds it again.
        self._names = {
            method: [_name(method, route, index, counts) for index in range(len(route.rows))]
            for method, route in routes.items()
        }
        outside = {*routes, *(name for names in self._names.values() for name in names)}
        for route in routes.values():
            route.outside = outside
        families = (
            row.text("family") for own in routes.values() for rows in own.rows for row in rows
        )
        self.placeholders = {name for text in families for name in _PLACEHOLDER.findall(text)}

    def listed(self, cell: Cell, _: Notation) -> list[str]:
        """Return the methods that a cell lists."""
        methods = lists.known_names(cell, self.routes)
        for method in (method for method in methods if method not in self.routes):
            remedy = (
                f"add it, or choose from {listed([*map(shown, self.routes)], _MAX_METHODS_SHOWN)}"
            )
            close, remedy = self._lookalikes.of(method), remedy if self.routes else "add it"
            remedy = f"did you mean {shown(close)}?" if close else remedy
            raise InputError(f"there is no method {shown(method)}; {remedy}")
        return methods

    def stages(self, listed: Iterable[str]) -> tuple[list[str], list[str], list[str]]:
        """Return the methods of a job that lists these: the first, the others and the last."""
        first, last = ([m for m, own in self._stages.items() if own == stage] for stage in STAGES)
        return first, [method for method in dict.fromkeys(listed) if not self._stages[method]], last

    def joined(
        self, stages: Sequence[Sequence[Part]], terms: Mapping[str, str]
    ) -> tuple[Route, list[Operation]]:
        """Return one route: each stage follows the one before, and its parts run side by side.

        `terms` has what the placeholders stand for.
        """
        parts = [part for stage in stages for part in stage]
        names = [n for part in parts for n in self._names.get(part.method) or part.route.names]
        route = Route([rows for part in parts for rows in part.route.rows], names=names)
        job, operations, before = _JoinedJob(parts, names), list[Operation](), list[int]()
        for stage in filter(None, stages):
            ends: list[int] = []
            for part in stage:
                first = len(operations)
                for index, operation in enumerate(part.operations):
                    family = _family(part, index, names[first + index], terms)
                    links = job.links(part, first, index, before)
                    operations.append(
                        replace(operation, name=names[first + index], family=family, **links)
                    )
                ends += [first + index for index in _last_steps(part)]
            before = ends
        return route, operations


class _JoinedJob:
    """Turns the references within each part, and to other parts, into those of the whole job."""

    def __init__(self, parts: Sequence[Part], names: Sequence[str]) -> None:
        self._names, self._counts = names, Counter(names)
        self._of_method: dict[str, list[int]] = defaultdict(list)
        for index, method in enumerate(part.method for part in parts for _ in part.operations):
            self._of_method[method].append(index)

    def links(self, part: Part, first: int, index: int, before: Sequence[int]) -> dict[str, Any]:
        """Return the fields that name operations. `before` ends the stage before."""
        operation, links = part.operations[index], dict[str, Any]()
        for field in _REFERENCES:
            if named := getattr(operation, field):
                links[field] = [r for own in named for r in self._found(part, first, field, own)]
        if not _predecessors(part, index):
            outside = links.get("after") or []
            after = [*map(self._reference, before), *outside]
            links["after"] = after if after or first + index else None
        return links

    def _found(self, part: Part, first: int, field: str, named: Reference) -> list[Reference]:
        if field == "max_gap_from" and named == RELEASE and RELEASE not in part.route.name_set:
            return [named]
        if isinstance(named, int) or named in part.route.name_set:
            return [self._reference(first + Names(part.route.names).index(named))]
        if named in self._counts:
            return [named]
        return [*map(self._reference, self._of_method.get(named, ()))]  # the job may not take it

    def _reference(self, index: int) -> Reference:
        name = self._names[index]
        return name if name and self._counts[name] == 1 else index + 1


def _predecessors(part: Part, index: int) -> list[int]:
    """Return those within the part."""
    if (after := part.operations[index].after) is None:
        return [index - 1] if index else []
    own = (named for named in after if isinstance(named, int) or named in part.route.name_set)
    return list(map(Names(part.route.names).index, own))


def _last_steps(part: Part) -> list[int]:
    indices = range(len(part.operations))
    followed = {earlier for index in indices for earlier in _predecessors(part, index)}
    return [index for index in indices if index not in followed]


def _stage(route: Route) -> str | None:
    stage = None
    for row in (row for rows in route.rows for row in rows):
        own = row.get("stage", stage_of)
        if stage and own and own != stage:
            row.error("stage", f"an earlier row of this method says {stage!r}; keep one")
        stage = stage or own
    return stage


def _name(method: str, route: Route, index: int, counts: Mapping[str, int]) -> str:
    """Return the name of a step in a job: with that of its method, unless it is the only one so."""
    name = route.names[index]
    if not name:
        return f"{method} {index + 1}" if route.rows[1:] else method
    return (
        name
        if name == method or (counts[name] == 1 and not name.isdecimal())
        else f"{method} {name}"
    )


def _family(part: Part, index: int, name: str, terms: Mapping[str, str]) -> str:
    operation = part.operations[index]
    if not part.method:
        is_shared = operation.max_batch > 1 and not operation.family and terms.get("product")
        return f"{terms['product']}: {name or index + 1}" if is_shared else operation.family
    if not operation.family and operation.max_batch > 1:
        is_unique = part.route.names.count(part.route.names[index]) == 1
        return name if name == part.method else f"{part.method}: {name if is_unique else index + 1}"
    return _PLACEHOLDER.sub(lambda found: terms.get(folded(found[1]), ""), operation.family).strip()


def adopt_placeholders(table: InputTable, placeholders: Iterable[str]) -> dict[str, str]:
    """Read the columns that families name in braces. Return each by the placeholder, folded."""
    wanted = set(map(folded, placeholders))
    for heading in [own for own in table.others.values() if folded(own.text) in wanted]:
        table.adopt(f"{{{folded(heading.text)}}}", heading)
    columns = {folded(column): column for column in table.headings}
    return {name: columns[name] for name in wanted if name in columns}


def terms_in(rows: Iterable[Row], columns: Mapping[str, str]) -> dict[str, str]:
    """Return what the rows of one job or product give for the placeholders."""
    return {name: row.text(c) for row in rows for name, c in columns.items() if row.text(c)}
