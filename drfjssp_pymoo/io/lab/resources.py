"""The machines and workers that the lab tables name, and the table `resources`."""

import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.io.lab import fields, lists
from drfjssp_pymoo.io.lab.typos import Lookalikes, spelling
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Parser, Row, name
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.limits import MAX_CAPACITY, MAX_RESOURCES
from drfjssp_pymoo.model.resources import Machine, Worker
from drfjssp_pymoo.model.spans import Span

KINDS = ("machine", "worker")
_COLUMNS: dict[str, dict[str, Parser[object]]] = {
    "machine": {
        "power": fields.rate,
        "idle_power": fields.rate,
        "capacity": partial(fields.count, maximum=MAX_CAPACITY),
        "set_up_for": name,
    },
    "worker": {"cost": fields.rate},
}
_GROUPS = {
    **dict.fromkeys(("all", "*", "all resources", "everything"), KINDS),
    **dict.fromkeys(("all machines", "all instruments", "all equipment"), ("machine",)),
    **dict.fromkeys(("all workers", "all analysts", "all operators", "all staff"), ("worker",)),
    **dict.fromkeys(("everyone", "everybody"), ("worker",)),
}
# What exports and planners write for "no value" or "any one". Each might also be a name.
_PLACEHOLDER = re.compile(
    r"null|nan|nil|#n/a|<na>|tb[acd]|\?+|\*|any(one|body)?|all|unattended|unassigned|nobody"
)
_LISTED_SHARE = 0.75  # of the names; if so many are listed, the others look like slips


@dataclass(eq=False)
class ResourceDraft:
    """What the tables say of one machine or worker.

    Attributes:
        listed_in: Its row of the resources table.
        is_confirmed: A second table spells its name in the same way.
        terms: The keyword fields from the resources table.
    """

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
    """Machines and workers. Those of the resources table come first, in its order."""

    def __init__(self, tables: Mapping[str, InputTable]) -> None:
        self._drafts: dict[str, dict[str, ResourceDraft]] = {kind: {} for kind in KINDS}
        self._names: set[str] = set()
        self._lookalikes = Lookalikes()
        operations = tables["operations"]
        # Without the operations, every name in the other tables would seem unknown.
        self._check_names = operations.is_readable
        confirmed = {
            text
            for title in ("resources", "shifts", "downtime")
            for column in ("resource", "worker")
            for text in (tables[title].texts(column) if title in tables else ())
        }
        self._lists = {
            kind: lists.ResourceLists(operations.texts(f"{kind}s"), confirmed) for kind in KINDS
        }

    def named_in(self, row: Row, kind: str) -> tuple[str, ...]:
        """Return the machines or workers of an operation's row."""
        if (text := row.get(column := f"{kind}s", name)) is None:
            return ()
        names, is_guess = self._lists[kind][text]
        if is_guess:
            split = f"{shown(text)} is read as {len(names)} {kind}s; put | between several"
            row.warning(column, f"{split}, or list it in the resources table if it is one")
        for label in names:
            self.use(kind, label, row)
        return names

    def use(self, kind: str, label: str, row: Row) -> None:
        """Count an operation's row that names a resource."""
        (self._drafts[kind].get(label) or self._add(kind, label, row)).uses += 1

    def _add(self, kind: str, label: str, row: Row) -> ResourceDraft:
        if len(self._drafts[kind]) == MAX_RESOURCES:
            raise InputError(f"more than {MAX_RESOURCES:,} {kind}s; split the instance")
        self._names.add(label)
        self._lookalikes.add(label)
        return self._drafts[kind].setdefault(label, ResourceDraft(row))

    def read_resources(self, table: InputTable) -> None:
        rows = table.rows()
        for column in table.layout.tentative:
            of_machines = [row for row in rows if not self._is_worker(row)]
            if any(column in row.cells for row in of_machines):
                table.keep_if_ours(column, of_machines, _COLUMNS["machine"][column])
            elif any(column in row.cells for row in rows):
                table.leave_unread(column, "only a machine can have it")
        for row in rows:
            terms = {
                column: value
                for parsers in _COLUMNS.values()
                for column, parse in parsers.items()
                if column in table and (value := row.get(column, parse))
            }
            self._list(row, terms)

    def _is_worker(self, row: Row) -> bool:
        kind, label = values.spoken(row.text("kind")), row.text("resource")
        return kind == "worker" or (kind != "machine" and label not in self._drafts["machine"])

    def _list(self, row: Row, terms: dict[str, Any]) -> None:
        label, stated = row.need("resource", name), stated_kind(row)
        if label is None:
            return
        if stated and label not in self._drafts[stated]:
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
        known = self._names
        if label not in known and (kinds := _GROUPS.get(values.spoken(label).replace("_", " "))):
            meant = kind or (column if column in KINDS else None)
            kinds = (meant,) if meant and kinds == KINDS else kinds
            return [draft for own in kinds for draft in self._drafts[own].values()]
        names = lists.known_names(label, known)
        drafts: list[ResourceDraft] = []
        for one in names if known.intersection(names) else [label]:
            found = self._named(row, column, one, kind)
            if len(found) > 1 and default:
                found = {default: found[default]}
            elif len(found) > 1:
                both = "a machine and a worker have this name"
                row.error(column, f"{both}; say which in a column 'kind'")
            drafts += found.values()
        return drafts

    def _named(
        self, row: Row, column: str, label: str, kind: str | None
    ) -> dict[str, ResourceDraft]:
        """Return, by kind, the resources of a name. Report a name that nothing has."""
        found = {k: known[label] for k, known in self._drafts.items() if label in known}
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

    def warn_of_slips(self, families: set[str]) -> None:
        """Doubt the names that no second table confirms, and a family like one of `families`."""
        for kind, drafts in self._drafts.items():
            seen = Lookalikes()
            others_have_shifts = kind == "worker" and any(d.has_shifts for d in drafts.values())
            most_are_listed = sum(
                bool(d.listed_in) for d in drafts.values()
            ) >= _LISTED_SHARE * len(drafts)
            # The best attested first, so that the warning points at the likely slip.
            for label in sorted(
                drafts, key=lambda n: (not drafts[n].is_confirmed, -drafts[n].uses)
            ):
                draft, close = drafts[label], seen.of(label)
                seen.add(label)
                if draft.is_confirmed:
                    continue
                confirm = "or list it in the resources table"
                if _PLACEHOLDER.fullmatch(label.casefold()) or (kind, label) == ("machine", "NA"):
                    remedy = f"empty the cell for none, name several with | between them, {confirm}"
                    warning = f"is read as the name of one {kind}; {remedy}"
                elif close and (draft.uses <= 2 or spelling(close) == spelling(label)):
                    warning = f"looks like a slip of {shown(close)}; correct it, {confirm}"
                elif re.search(r"[,;\n]", label) or _joins(label, drafts):
                    warning = f"is read as one {kind}; put | between several, {confirm}"
                elif others_have_shifts and not draft.has_shifts:
                    warning = f"has no shifts, so is there day and night; add them, {confirm}"
                elif most_are_listed:
                    warning = f"is read as a further {kind}; correct it, {confirm} like the others"
                else:
                    continue
                draft.first_row.warning(f"{kind}s", f"{shown(label)} {warning}")
        known = Lookalikes(families - {""})
        for draft in self._drafts["machine"].values():
            family = draft.terms.get("set_up_for", "")
            if draft.listed_in and family not in families and (close := known.of(family)):
                other = f"{shown(family)} is read as another family than {shown(close)}"
                draft.listed_in.warning("set_up_for", f"{other}; spell them alike if they are one")

    def machines(self) -> list[Machine]:
        return [Machine(label, **terms) for label, terms in self._ordered("machine")]

    def workers(self) -> list[Worker]:
        return [Worker(label, **terms) for label, terms in self._ordered("worker")]

    def _ordered(self, kind: str) -> Iterator[tuple[str, dict[str, Any]]]:
        def rank(item: tuple[str, ResourceDraft]) -> tuple[float, list[tuple[int, str]]]:
            label, draft = item
            return draft.listed_in.number if draft.listed_in else float("inf"), natural_order(label)

        for label, draft in sorted(self._drafts[kind].items(), key=rank):
            calendar = {c: getattr(draft, c) for c in ("shifts", "dated_shifts", "downtime")}
            yield label, draft.terms | calendar


def _joins(label: str, known: Container[str]) -> bool:
    """Whether a label is like Ana/Ben or 'M1 M2', with names that also stand alone."""
    parts = re.split(r"[/&+]| and | or ", label)
    if len(parts) > 1 and all(parts):
        return any(part.strip() in known for part in parts)
    return " " in label and all(word in known for word in label.split())
