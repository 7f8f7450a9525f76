"""Who has which skill: a matrix of people and skills either way round, or lists."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.lab.list_columns import with_list_column
from drfjssp_pymoo.io.lab.marks import is_mark, is_marked
from drfjssp_pymoo.io.lab.totals import says_total, skip_total
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.header import Heading, header_at
from drfjssp_pymoo.io.spreadsheet.table import NOTHING, InputTable, Row, carried, name

_SUMMARY = re.compile(r"(total|required|needed|target|coverage|gap|count|number|no\.?)( .*)?|\W*")
_VERDICT = "verdict"


class Training(NamedTuple):
    """A person has a skill. Either is None where a cell only shows that the other exists."""

    row: Row
    person: str | None
    skill: str | None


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
        table = _with_true_header(table)
        self.table = with_list_column(table, "skills", named) if "worker" in table else table
        self._named = named
        self._by_case = {name.casefold(): name for name in sorted(named)}
        self._matrix: dict[str, Heading] = {}
        self._label = self._label_column()
        texts = {own for text in self.table.texts("skills") for own in lists.possible_names(text)}
        if self._label == "worker":
            texts = {heading.text for heading in self._matrix.values()}
        self.is_used = not named.isdisjoint(map(self._skill, texts))

    def _skill(self, text: str) -> str:
        """Return a skill as the operations spell it. Headings are often in capitals."""
        return text if text in self._named else self._by_case.get(text.casefold(), text)

    def _label_column(self) -> str | None:
        """Find the columns of a matrix. Return the column that says whose each row is."""
        table = self.table
        free = [own for own in table.others.values() if not own.is_note]
        is_list = len(free) == 1 and not all(map(is_mark, table.cells_at(free[0].index)))
        if is_list and "skills" in table and "worker" not in table:
            table.adopt("worker", free.pop())
        if "worker" in table and "skills" in table:
            for own in (own for own in free if _VERDICT not in table and _says_no(table, own)):
                table.adopt(_VERDICT, own)
            return None
        if not table.headings and (first := table.first_index) is not None:
            heading = table.others.get(first, Heading(first, "", "", ""))
            is_of_skills = not self._named.isdisjoint(map(self._skill, table.texts_at(first)))
            is_of_skills &= not any(own.text in self._named for own in table.others.values())
            table.adopt("skills" if is_of_skills else "worker", replace(heading, text=""))
        for heading in [own for own in table.others.values() if not own.is_note]:
            marks = [is_mark(cell) for cell in table.cells_at(heading.index)]
            is_matrix = 2 * sum(marks) >= len(marks) and not _is_summary(heading.text)
            if is_matrix or self._skill(heading.text) in self._named:
                self._matrix[column := f"under {heading.text}"] = heading
                table.adopt(column, heading)
        return next((column for column in ("worker", "skills") if column in table), None)

    def trainings(self) -> Iterator[Training]:
        """Read the table, whose header has been checked."""
        if self._label is None:
            yield from self._listed()
            return
        if self._label == "worker":
            header = Row(self.table, self.table.header.row, {})
            yield from (Training(header, None, self._skill(h.text)) for h in self._matrix.values())
        for row in self.table.rows():
            if not (label := row.need(self._label, name)):
                continue
            if _is_summary(label) and label not in self._named:
                skip_total(row, label)
                continue
            for column, heading in self._matrix.items():
                person, skill = (label, heading.text)[:: 1 if self._label == "worker" else -1]
                yield from _trained(row, person, self._skill(skill), column)

    def _listed(self) -> Iterator[Training]:
        headings = self.table.headings
        is_by_skill = headings["skills"].index < headings["worker"].index
        for row in carried(self.table.rows(), "skills" if is_by_skill else "worker"):
            text = row.get("worker", name)
            people = lists.known_names(text, ()) if text and is_by_skill else [text]
            skills: Sequence[str | None] = [*map(self._skill, listed_skills(row, self._named))]
            for person, skill in product(people, skills or [None]):
                if _VERDICT in row.cells:
                    yield from _trained(row, person, skill, _VERDICT)
                else:
                    yield Training(row, person, skill)


def _trained(row: Row, person: str | None, skill: str | None, column: str) -> list[Training]:
    if row.get(column, is_marked):
        return [Training(row, person, skill)]
    return [Training(row, person, None), Training(row, None, skill)]


def _says_no(table: InputTable, heading: Heading) -> bool:
    """Whether a column beside a list denies some of its rows, as a level or a status may."""
    cells = [cell for cell in table.cells_at(heading.index) if values.spoken(cell) not in NOTHING]
    is_verdict = re.search("level|status|qualif|train|valid|certif|profic", heading.text.casefold())
    return bool(is_verdict) and any(is_mark(cell) and not is_marked(cell) for cell in cells)


def _is_summary(label: str) -> bool:
    return says_total(label) or bool(_SUMMARY.fullmatch(values.spoken(label)))


def listed_skills(row: Row, named: set[str]) -> list[str]:
    """Return the skills in a row's column `skills`. A comma may be part of one that is `named`."""
    if (text := row.get("skills", name)) is None:
        return []
    is_one = text in named and named.isdisjoint(lists.parts(text))
    return lists.known_names(text, [text] if is_one else ())


def people_by_skill(trainings: Iterable[Training]) -> dict[str, list[str]]:
    people: dict[str, list[str]] = defaultdict(list)
    for _, person, skill in trainings:
        if skill is not None:
            people[skill] += [person] if person and person not in people[skill] else []
    return dict(people)
