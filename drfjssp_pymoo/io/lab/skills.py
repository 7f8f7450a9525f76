"""Who has which skill: a matrix of people and skills either way round, or lists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.header import Heading, header_at
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row, carried, name
from drfjssp_pymoo.io.spreadsheet.values import Notation

_HAS_IT = {"trained", "qualified", "ok", "\u2714", "\u2611", "\u221a", "\u25cf", "\u2022"}
_LACKS_IT = NOTHING | {"untrained", "not trained", "in training", "expired", "\u2610"}


class Training(NamedTuple):
    """A person has a skill. Either is None where a cell only shows that the other exists."""

    row: Row
    person: str | None
    skill: str | None


def is_marked(cell: Cell, _: Notation | None = None) -> bool:
    """Return whether a cell of a matrix says that the person has the skill. Any level does."""
    text = values.spoken(cell)
    if text in _HAS_IT | _LACKS_IT or (len(text) == 1 and text.isdecimal()):
        return text not in _LACKS_IT and text != "0"
    try:
        return values.yes_or_no(cell)
    except InputError:
        unclear = f"{shown(cell)} does not say whether the person has the skill"
        raise InputError(f"{unclear}; write x, or empty the cell") from None


def _with_true_header(table: InputTable) -> InputTable:
    """The header of a matrix may have no name of ours, and nothing above its first column."""
    rows = table.grid.rows
    if table.headings and len(rows[table.header.row]) > 1:
        return table
    first = next((number for number in sorted(rows) if len(rows[number]) > 1), table.header.row)
    above = first - 1 if first - 1 in rows and min(rows[first - 1]) > min(rows[first]) else first
    return InputTable(
        table.grid, table.layout, table.log, header=header_at(table.grid, above, table.layout)
    )


class Skills:
    """A table of skills.

    Args:
        named: All that the operations may mean as a skill.

    Attributes:
        is_used: The operations name one of its skills. If not, it is somebody else's table.
    """

    def __init__(self, table: InputTable, named: set[str]) -> None:
        self.table = table = _with_true_header(table)
        self._named = named
        self._matrix: dict[str, Heading] = {}
        self._label = self._label_column()
        texts = {own for text in table.texts("skills") for own in lists.possible_names(text)}
        self.is_used = not named.isdisjoint(texts)
        if self._label == "worker":
            self.is_used = any(heading.text in named for heading in self._matrix.values())

    def _label_column(self) -> str | None:
        """Find the columns of a matrix. Return the column that says whose each row is."""
        table = self.table
        if "worker" in table and "skills" in table:
            return None
        if not table.headings and (first := table.first_index) is not None:
            heading = table.others.get(first, Heading(first, "", "", ""))
            is_of_skills = not self._named.isdisjoint(table.texts_at(first))
            is_of_skills &= not any(own.text in self._named for own in table.others.values())
            table.adopt("skills" if is_of_skills else "worker", replace(heading, text=""))
        for heading in [own for own in table.others.values() if not own.is_note]:
            verdicts = [_is_mark(cell) for cell in table.cells_at(heading.index)]
            if heading.text in self._named or 2 * sum(verdicts) >= len(verdicts):
                self._matrix[column := f"under {heading.text}"] = heading
                table.adopt(column, heading)
        return next((column for column in ("worker", "skills") if column in table), None)

    def trainings(self) -> Iterator[Training]:
        """Read the table, whose header has been checked."""
        rows = self.table.rows()
        if self._label is None:
            is_by_skill = self.table.headings["skills"].index < self.table.headings["worker"].index
            for row in carried(rows, "skills" if is_by_skill else "worker"):
                text = row.get("worker", name)
                people = lists.known_names(text, ()) if text and is_by_skill else [text]
                skills: Sequence[str | None] = listed_skills(row, self._named) or [None]
                yield from (Training(row, *pair) for pair in product(people, skills))
            return
        for row in rows:
            label = row.need(self._label, name)
            for column, heading in self._matrix.items() if label else ():
                person, skill = (label, heading.text)[:: 1 if self._label == "worker" else -1]
                if row.get(column, is_marked):
                    yield Training(row, person, skill)
                else:
                    yield from (Training(row, person, None), Training(row, None, skill))


def listed_skills(row: Row, named: set[str]) -> list[str]:
    """Return the skills in a row's column `skills`. A comma may be part of one that is `named`."""
    if (text := row.get("skills", name)) is None:
        return []
    is_one = text in named and named.isdisjoint(lists.parts(text))
    return lists.known_names(text, [text] if is_one else ())


def _is_mark(cell: Cell) -> bool:
    try:
        is_marked(cell)
    except InputError:
        return False
    return True


def people_by_skill(trainings: Iterable[Training]) -> dict[str, list[str]]:
    people: dict[str, list[str]] = defaultdict(list)
    for _, person, skill in trainings:
        if skill is not None:
            people[skill] += [person] if person and person not in people[skill] else []
    return dict(people)
