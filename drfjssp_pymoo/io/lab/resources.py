"""The lab tables `resources`, `shifts` and `downtime`, and the names that operations use."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from datetime import datetime

from drfjssp_pymoo.errors import InputError, one_of
from drfjssp_pymoo.io.faults import shown
from drfjssp_pymoo.io.lab import fields
from drfjssp_pymoo.io.lab.typos import Lookalikes, spelling
from drfjssp_pymoo.io.spreadsheet import dates, values
from drfjssp_pymoo.io.spreadsheet.dates import DAY
from drfjssp_pymoo.io.spreadsheet.header import InputTable, Row, name
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.values import HOUR
from drfjssp_pymoo.model.instance import Machine, Worker
from drfjssp_pymoo.model.limits import MAX_RESOURCES
from drfjssp_pymoo.model.spans import Span

_RATES = {"machine": ("power", "idle_power"), "worker": ("cost",)}
_LONGEST_NIGHT = 13 * HOUR


@dataclass
class _Entry:
    """What the tables say of one machine or worker."""

    first_row: Row
    uses: int = 0
    listed_in: int | None = None  # its row of the resources table
    rates: dict[str, float] = field(default_factory=dict)
    shifts: list[Span] = field(default_factory=list)
    downtime: list[Span] = field(default_factory=list)


def natural_order(label: str) -> list[tuple[int, str]]:
    """A sort key that puts M2 before M10."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(part.lstrip("0")) if i % 2 else 0, part) for i, part in enumerate(parts)]


class Resources:
    """Machines and workers. Those of the resources table come first, in its order."""

    def __init__(self, *, check_names: bool) -> None:
        self._entries: dict[str, dict[str, _Entry]] = {"machine": {}, "worker": {}}
        self._lists: dict[str, dict[Cell, tuple[str, ...]]] = defaultdict(dict)
        self._lookalikes = Lookalikes()
        self._check_names = check_names

    def named_in(self, row: Row, kind: str) -> tuple[str, ...] | None:
        """Return the machines or workers of an operation's row; None if the cell is faulty."""
        column, entries = f"{kind}s", self._entries[kind]
        if (cell := row.cells.get(column)) is None:
            return None if kind == "machine" else ()
        if (names := self._lists[kind].get(cell)) is None:
            if (names := row.get(column, lambda cell, _: values.labels(cell))) is None:
                return None
            self._lists[kind][cell] = names
        for label in names:
            (entries.get(label) or self._add(kind, label, row)).uses += 1
        return names

    def _add(self, kind: str, label: str, row: Row) -> _Entry:
        if len(self._entries[kind]) == MAX_RESOURCES:
            raise InputError(f"more than {MAX_RESOURCES:,} {kind}s; split the instance")
        self._lookalikes.add(label)
        return self._entries[kind].setdefault(label, _Entry(row))

    def read_resources(self, table: InputTable) -> None:
        for row in table.rows():
            rates = {
                column: value
                for column in ("cost", "power", "idle_power")
                if (value := row.get(column, fields.rate))
            }
            label, stated = row.need("resource", name), _kind(row)
            if label is not None and stated and label not in self._entries[stated]:
                self._add(stated, label, row)
            for kind, entry in self._find(row, "resource", stated).items():
                if entry.listed_in is not None:
                    row.fault(
                        "resource", f"{shown(label)} is in row {entry.listed_in} too; keep one"
                    )
                entry.listed_in = row.number
                entry.rates = {c: rates.pop(c) for c in _RATES[kind] if c in rates}
                if label not in self._entries[_other(kind)] or stated:
                    for column in rates:
                        row.doubt(column, f"a {kind} has no {column}, so it is ignored; remove it")

    def read_shifts(self, table: InputTable) -> None:
        for row in table.rows(carried="worker"):
            found = self._find(row, "worker", "worker")
            days = row.need("days", lambda cell, _: dates.weekdays(cell))
            begin, end = (row.need(column, dates.time_of_day) for column in ("from", "to"))
            if found and days and begin is not None and end is not None:
                length = (end - begin) % DAY or DAY  # it may run past midnight
                if 0 < end < begin and end < 12 * HOUR and length > _LONGEST_NIGHT:
                    row.doubt(
                        "to",
                        f"this shift runs past midnight and lasts {float(length / HOUR):g} hours; "
                        "if it ends in the afternoon, write it like 15:30",
                    )
                starts = ((day * DAY + begin) % (7 * DAY) for day in days)
                spans = [(float(at / HOUR), float((at + length) / HOUR)) for at in starts]
                found["worker"].shifts += spans

    def read_downtime(self, table: InputTable, start: datetime | None) -> None:
        for row in table.rows(carried="resource"):
            found = self._find(row, "resource", _kind(row))
            if len(found) > 1:
                row.fault(
                    "resource",
                    "a machine and a worker have this name; say which in a column 'kind'",
                )
            for column in {"from", "to"} - row.cells.keys():
                row.need(column, name)
            begin, end = (fields.moment(row, column, start) for column in ("from", "to"))
            if begin is None or end is None:
                continue
            if end < begin:
                row.fault("to", "the downtime ends before it starts; correct 'from' or 'to'")
            elif end == begin:
                row.doubt("to", "the downtime ends as it starts, so it blocks nothing; extend it")
            for entry in found.values():
                entry.downtime.append((begin, end))

    def _find(self, row: Row, column: str, kind: str | None) -> dict[str, _Entry]:
        """Return, by kind, the resources that a cell names. Report a name that nothing has."""
        if (label := row.need(column, name)) is None:
            return {}
        found = {k: known[label] for k, known in self._entries.items() if label in known}
        if kind and found and kind not in found:
            row.fault(column, f"{shown(label)} is a {_other(kind)}, not a {kind}; correct it")
        elif not found and self._check_names:
            self._report_unknown(row, column, label)
        return {k: entry for k, entry in found.items() if kind in (None, k)}

    def _report_unknown(self, row: Row, column: str, label: str) -> None:
        """A slip would lose a shift or a downtime, but someone may have no work this week."""
        unknown = f"no operation names {shown(label)}"
        declare = "list it with its kind in the resources table"
        if close := self._lookalikes.of(label):
            row.fault(column, f"{unknown}; did you mean {shown(close)}? If not, {declare}")
        else:
            row.doubt(column, f"{unknown}, so the row is ignored; correct the name, or {declare}")

    def warn_of_slips(self) -> None:
        for kind, entries in self._entries.items():
            seen, others_have_shifts = Lookalikes(), any(e.shifts for e in entries.values())
            most_are_listed = sum(bool(e.listed_in) for e in entries.values()) >= 0.75 * len(
                entries
            )
            # The best attested first, so that the warning points at the likely slip.
            for label in sorted(
                entries, key=lambda n: (not _vouched(entries[n]), -entries[n].uses)
            ):
                entry, close = entries[label], seen.of(label)
                seen.add(label)
                if _vouched(entry):
                    continue
                vouch = "or list it in the resources table"
                if close and (entry.uses <= 2 or spelling(close) == spelling(label)):
                    doubt = f"looks like a slip of {shown(close)}; correct it, {vouch}"
                elif re.search(r"[,;\n]", label) or _joins(label, entries):
                    doubt = f"is read as one {kind}; put | between several, {vouch}"
                elif others_have_shifts:
                    doubt = f"has no shifts, so is there day and night; add them, {vouch}"
                elif most_are_listed:
                    doubt = f"is read as a further {kind}; correct it, {vouch} like the others"
                else:
                    continue
                entry.first_row.doubt(f"{kind}s", f"{shown(label)} {doubt}")

    def machines(self) -> list[Machine]:
        return [Machine(n, downtime=e.downtime, **e.rates) for n, e in self._ordered("machine")]

    def workers(self) -> list[Worker]:
        return [
            Worker(label, shifts=entry.shifts, downtime=entry.downtime, **entry.rates)
            for label, entry in self._ordered("worker")
        ]

    def _ordered(self, kind: str) -> Iterator[tuple[str, _Entry]]:
        entries = self._entries[kind]
        unlisted = float("inf")
        for label in sorted(
            entries, key=lambda n: (entries[n].listed_in or unlisted, natural_order(n))
        ):
            yield label, entries[label]


def _vouched(entry: _Entry) -> bool:
    """Whether a second table spells the name in the same way."""
    return bool(entry.listed_in or entry.shifts or entry.downtime)


def _joins(label: str, known: Container[str]) -> bool:
    """Whether a label is like Ana/Ben, with a name that also stands alone."""
    parts = re.split(r"[/&+]| and | or ", label)
    return len(parts) > 1 and all(parts) and any(part.strip() in known for part in parts)


def _kind(row: Row) -> str | None:
    return row.get("kind", lambda cell, _: one_of("kind", values.spoken(cell)[:40], _RATES))


def _other(kind: str) -> str:
    return "worker" if kind == "machine" else "machine"
