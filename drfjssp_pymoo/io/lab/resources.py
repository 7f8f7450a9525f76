"""The machines, workers and tools that the lab tables name, and the table `resources`."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.io.lab import fields, lists
from drfjssp_pymoo.io.lab.groups import Groups
from drfjssp_pymoo.io.lab.headers import LabTables, named_in, skills_named
from drfjssp_pymoo.io.lab.skills import Training, listed_skills, people_by_skill
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.column_map import IGNORE
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import Parser, Row, name
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.limits import MAX_CAPACITY, MAX_RESOURCES
from drfjssp_pymoo.model.resources import Machine, Tool, Worker
from drfjssp_pymoo.model.spans import Span

KINDS = ("machine", "worker", "tool")
_COLUMNS: dict[str, dict[str, Parser[object]]] = {
    "machine": {
        "power": fields.rate,
        "idle_power": fields.rate,
        "capacity": partial(fields.count, maximum=MAX_CAPACITY),
        "set_up_for": name,
    },
    "worker": {"cost": fields.rate},
    "tool": {"capacity": partial(fields.count, maximum=MAX_CAPACITY)},
}
_GROUPS = {
    **dict.fromkeys(("all", "*", "all resources", "everything"), KINDS),
    **dict.fromkeys(("all machines", "all instruments", "all equipment"), ("machine",)),
    **dict.fromkeys(("all workers", "all analysts", "all operators", "all staff"), ("worker",)),
    **dict.fromkeys(("everyone", "everybody"), ("worker",)),
}


@dataclass(eq=False)
class ResourceDraft:
    """What the tables say of one resource.

    Attributes:
        listed_in: Its row of the resources table.
        is_confirmed: A second table spells its name in the same way.
        terms: The keyword fields from the resources table.
    """

    kind: str
    first_row: Row
    uses: int = 0
    listed_in: Row | None = None
    is_confirmed: bool = False
    terms: dict[str, Any] = field(default_factory=dict)
    shifts: list[Span] = field(default_factory=list)
    dated_shifts: list[Span] = field(default_factory=list)
    downtime: list[Span] = field(default_factory=list)

    @property
    def has_shifts(self) -> bool:
        return bool(self.shifts or self.dated_shifts)


def natural_order(label: str) -> list[tuple[int, str]]:
    """A sort key that puts M2 before M10."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(part.lstrip("0")) if i % 2 else 0, part) for i, part in enumerate(parts)]


def kind_of(cell: Cell, _: Notation) -> str:
    return one_of("kind", values.spoken(cell)[:40], KINDS)


def stated_kind(row: Row) -> str | None:
    return row.get("kind", kind_of)


class Resources:
    """The resources. Those of the resources table come first, in its order.

    Attributes:
        drafts: By kind and name.
        skills: Who has each.
        tool_names: Those that the resources table declares as tools.
    """

    def __init__(self, tables: LabTables) -> None:
        self.drafts: dict[str, dict[str, ResourceDraft]] = {kind: {} for kind in KINDS}
        self._names: set[str] = set()
        self._lookalikes = Lookalikes()
        self._table, self.groups = tables.get("resources"), Groups(tables.get("resources"))
        self._routings = tables.routings
        # Without the operations, every name in the other tables would seem unknown.
        self._check_names = all(table.is_readable for table in tables.routings)
        tools = (row for row in self.groups.rows if values.spoken(row.text("kind")) == "tool")
        self.tool_names = {row.text("resource") for row in tools}
        self.skills = self._read_skills(tables)

    def _read_skills(self, tables: LabTables) -> dict[str, list[str]]:
        trainings, named = list(tables.skills.trainings() if tables.skills else ()), set[str]()
        if self._table and "skills" in self._table:
            named = skills_named(tables)
            if named.isdisjoint(named_in([self._table], "skills")):
                self._table.leave_unread("skills", rows=self.groups.rows)
        trainings += [
            Training(row, person, skill)
            for row in self.groups.rows
            for person in self.groups.names(row)
            for skill in listed_skills(row, named)
        ]
        for row, person, _ in trainings:
            if person is not None and person not in self.drafts["worker"]:
                self._add("worker", person, row).is_confirmed = True
        return people_by_skill(trainings)

    def use(self, kind: str, label: str, row: Row) -> None:
        """Count an operation's row that names a resource."""
        (self.drafts[kind].get(label) or self._add(kind, label, row)).uses += 1

    def _add(self, kind: str, label: str, row: Row) -> ResourceDraft:
        if len(self.drafts[kind]) == MAX_RESOURCES:
            raise InputError(f"more than {MAX_RESOURCES:,} {kind}s; split the instance")
        self._names.add(label)
        self._lookalikes.add(label)
        return self.drafts[kind].setdefault(label, ResourceDraft(kind, row))

    def read_resources(self) -> None:
        """Read the table `resources`, once the operations have named theirs."""
        if (table := self._table) is None:
            return
        rows = self.groups.rows
        for column, sense in (("capacity", fields.any_count), ("set_up_for", name)):
            of_machines = [row for row in rows if not self._is_worker(row)]
            if any(column in row.cells for row in of_machines):
                table.keep_if_ours(column, of_machines, sense)
            elif any(column in row.cells for row in rows):
                table.leave_unread(column, "only a machine can have it")
        if "group" in table and not self.skills:
            named = named_in(self._routings, "machines", "workers", "helpers")
            if named.isdisjoint(self.groups.members):
                table.leave_unread("group", "no operation names one" * any(table.texts("group")))
        for row in rows:
            terms = {
                column: value
                for parsers in _COLUMNS.values()
                for column, parse in parsers.items()
                if column in table and (value := row.get(column, parse))
            }
            if terms.get("capacity", 1) != 1 and table.headings["resource"].is_usual:
                at_once = "the capacity is read as runs at once; if it is a rate or a size"
                row.warning("capacity", f"{at_once}, add {table.flag(('capacity', IGNORE))}")
            if row.text("resource") in self.tool_names and "count" in row.cells:
                terms.setdefault("capacity", row.get("count", _COLUMNS["tool"]["capacity"]) or 1)
            for label in self.groups.names(row):
                self._list(row, label, dict(terms))

    def _is_worker(self, row: Row) -> bool:
        kind, labels = values.spoken(row.text("kind")), self.groups.names(row)
        return kind == "worker" or (
            kind not in KINDS and self.drafts["machine"].keys().isdisjoint(labels)
        )

    def _list(self, row: Row, label: str, terms: dict[str, Any]) -> None:
        stated = stated_kind(row)
        if stated and label not in self.drafts[stated]:
            self._add(stated, label, row)
        found = self._named(row, "resource", label, stated)
        for kind, draft in found.items():
            if draft.listed_in:
                row.error(
                    "resource", f"{shown(label)} is in row {draft.listed_in.number} too; keep one"
                )
            draft.listed_in = row
            draft.terms = {
                column: terms.pop(column) for column in _COLUMNS[kind] if column in terms
            }
        for kind in found:
            for column, value in terms.items():
                if column not in row.table.layout.tentative:
                    row.warning(column, f"a {kind} has no {column}, so it is ignored; remove it")
                elif value != 1:
                    row.error(column, f"a {kind} has no {column}; empty the cell")

    def find(
        self, row: Row, column: str, kind: str | None, default: str | None = None
    ) -> list[ResourceDraft]:
        """Return the resources that a cell names: one, several, or a group like 'all workers'.

        Args:
            kind: What the row says that they are.
            default: The kind that is meant where a machine and a worker share a name.
        """
        if (label := row.need(column, name)) is None:
            return []
        known = self._names | self.groups.members.keys()
        if label not in known and (kinds := _GROUPS.get(values.spoken(label).replace("_", " "))):
            meant = kind or (column if column in KINDS else None)
            kinds = (meant,) if meant and kinds == KINDS else kinds
            return [draft for own in kinds for draft in self.drafts[own].values()]
        names = lists.known_names(label, known)
        drafts: list[ResourceDraft] = []
        names = names if known.intersection(names) else [label]
        for one in (member for own in names for member in self.groups.members.get(own, [own])):
            found = self._named(row, column, one, kind)
            if len(found) > 1 and default:
                found = dict(
                    [(default, found[default]) if default in found else min(found.items())]
                )
            elif len(found) > 1:
                both = f"a {' and a '.join(found)} have this name"
                row.error(column, f"{both}; say which in a column 'kind'")
            drafts += found.values()
        return drafts

    def _named(
        self, row: Row, column: str, label: str, kind: str | None
    ) -> dict[str, ResourceDraft]:
        """Return, by kind, the resources of a name. Report a name that nothing has."""
        found = {k: known[label] for k, known in self.drafts.items() if label in known}
        if kind and found and kind not in found:
            row.error(column, f"{shown(label)} is a {next(iter(found))}, not a {kind}; correct it")
        elif not found and self._check_names:
            self._report_unknown(row, column, label)
        found = {k: draft for k, draft in found.items() if kind in (None, k)}
        for draft in found.values():
            draft.is_confirmed = True
        return found

    def _report_unknown(self, row: Row, column: str, label: str) -> None:
        """A slip would lose a shift or a downtime, but someone may have no work this week."""
        unknown = f"no operation names {shown(label)}"
        declare = "list it with its kind in the resources table"
        if close := self._lookalikes.of(label):
            row.error(column, f"{unknown}; did you mean {shown(close)}? If not, {declare}")
        else:
            row.warning(column, f"{unknown}, so the row is ignored; correct the name, or {declare}")

    def machines(self) -> list[Machine]:
        return [Machine(label, **terms) for label, terms in self._ordered("machine")]

    def workers(self) -> list[Worker]:
        return [Worker(label, **terms) for label, terms in self._ordered("worker")]

    def tools(self) -> list[Tool]:
        return [
            Tool(label, capacity=terms.get("capacity", 1), downtime=terms["downtime"])
            for label, terms in self._ordered("tool")
        ]

    def machines_by_name(self) -> dict[str, Sequence[str]]:
        """Return the machines that each name of one, or of a group, stands for."""
        machines = self.drafts["machine"]
        groups = {n: [m for m in own if m in machines] for n, own in self.groups.members.items()}
        return {n: own for n, own in groups.items() if own} | {name: [name] for name in machines}

    def _ordered(self, kind: str) -> Iterator[tuple[str, dict[str, Any]]]:
        def rank(item: tuple[str, ResourceDraft]) -> tuple[float, list[tuple[int, str]]]:
            label, draft = item
            return draft.listed_in.number if draft.listed_in else float("inf"), natural_order(label)

        for label, draft in sorted(self.drafts[kind].items(), key=rank):
            calendar = {c: getattr(draft, c) for c in ("shifts", "dated_shifts", "downtime")}
            yield label, draft.terms | calendar
