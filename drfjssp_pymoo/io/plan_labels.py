"""Matches the labels and numbers of a plan with the instance's, if a program has changed them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.csv_files import unguarded
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, Row
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model.instance import Instance


class _Labels:
    """Gives back the instance's label where a spreadsheet has trimmed it or made 007 a 7.

    Where the instance counts from 1 and the rows count from 0, it adds 1.
    """

    def __init__(self, labels: Iterable[str], rows: Sequence[Row], column: str) -> None:
        self.known = set(labels)
        self._by_key: dict[str, list[str]] = defaultdict(list)
        for label in self.known:
            self._by_key[self._key(label)].append(label)
        used, count = {row.text(column) for row in rows} - {""}, len(self.known)
        self._counts_from_0 = (
            "0" in used
            and self.known == {str(number + 1) for number in range(count)}
            and used <= {str(number) for number in range(count)}
        )
        if self._counts_from_0:
            _say_counted_from_0(rows, column)

    @staticmethod
    def _key(label: str) -> str:
        return label.lstrip("0") if label.isdigit() else label.strip()

    def __call__(self, cell: Cell, _: Notation) -> str:
        label = values.label(cell)
        if label not in self.known and re.fullmatch(r"\d+\.0", label):  # as pandas writes numbers
            label = label.removesuffix(".0")
        if self._counts_from_0 and label.isdecimal():
            return str(int(label[:20]) + 1)
        if self._key(label) not in self._by_key:  # our CSV, saved as a workbook
            label = unguarded(label)
        known = self._by_key.get(self._key(label), [])
        # Zeros get lost but are never gained: 007 is not the job 7.
        return known[0] if len(known) == 1 and known[0].strip().endswith(label) else label

    def or_none(self, cell: Cell, notation: Notation) -> str | None:
        """As calling it, but a dash or 'none' is None unless something has that name."""
        label = self(cell, notation)
        return None if label not in self.known and values.spoken(label) in NOTHING else label


class PlanLabels:
    """Parsers for the cells of a plan's rows that refer to the instance."""

    def __init__(self, instance: Instance, rows: Sequence[Row]) -> None:
        self._names = {job.name: [op.name for op in job.operations] for job in instance.jobs}
        self._workers = _Labels((worker.name for worker in instance.workers), rows, "worker")
        self.job = _Labels(self._names, rows, "job")
        self.machine = _Labels((own.name for own in instance.machines), rows, "machine").or_none
        self.worker = self._workers.or_none
        self._operation = _Labels({n for own in self._names.values() for n in own}, (), "name")
        self._first = 0 if self._counts_from_0(rows) else 1
        if self._first == 0:
            _say_counted_from_0(rows, "operation")

    def _counts_from_0(self, rows: Sequence[Row]) -> bool:
        """Whether a 0 occurs and no job's last number, so that the 0 is no slip."""
        numbered = [(row, _whole(row.text("operation"))) for row in rows if row.text("job")]
        return any(number == 0 for _, number in numbered) and not any(
            number == len(self._names.get(row.parsed("job", self.job), ())) > 0
            for row, number in numbered
        )

    def position(self, job: str | None, cell: Cell, _: Notation) -> int:
        """Return an operation's position from 1. A name serves where it is no position."""
        names, number = self._names.get(job or "", []), _whole(values.spoken(cell))
        position = 0 if number is None else number + 1 - self._first
        if not 1 <= position <= len(names) and names.count(label := values.label(cell)) == 1:
            return names.index(label) + 1
        if position < 1:
            raise InputError(f"{shown(cell)} is not a position in the job; write 1, 2, 3 and so on")
        return position

    def name(self, row: Row, job: str, position: int) -> str:
        """Return the name that a row gives its operation, in either column; empty if none."""
        if name := row.get("name", self._operation):
            return name
        names, label = self._names.get(job, []), row.text("operation")
        return label if names[position - 1 : position] == [label] else ""

    def attendants(self, cell: Cell, notation: Notation) -> list[str]:
        names = lists.known_names(cell, self._workers.known)
        return [self._workers(name, notation) for name in names]

    def require_a_worker(self, cell: Cell, notation: Notation) -> None:
        if "|" not in str(cell) and self._workers.known.isdisjoint(self.attendants(cell, notation)):
            raise InputError(f"{shown(cell)} names no worker")


def _whole(text: str) -> int | None:
    digits = re.fullmatch(r"0*([0-9]{1,9})([.,]0+)?", text)
    return int(digits[1]) if digits else None


def _say_counted_from_0(rows: Sequence[Row], column: str) -> None:
    table = rows[0].table
    table.log.warning(table.grid.source, f"its {column}s count from 0; messages count them from 1")
