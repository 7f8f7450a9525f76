"""The machines, people and tools that a row of operations names."""

import re
from collections.abc import Iterator, Sequence

from drfjssp_pymoo.errors import InputError
from drfjssp_pymoo.io.lab import lists
from drfjssp_pymoo.io.lab.headers import LabTables
from drfjssp_pymoo.io.lab.resources import KINDS, Resources
from drfjssp_pymoo.io.lab.typos import Lookalikes
from drfjssp_pymoo.io.log import shown
from drfjssp_pymoo.io.spreadsheet import values
from drfjssp_pymoo.io.spreadsheet.sheet import Cell
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row, name
from drfjssp_pymoo.io.spreadsheet.values import Notation
from drfjssp_pymoo.model import sums

SUM_REMEDIES = {
    "machine": "if it needs them all, keep one here and name the others in a column 'tools'",
    "worker": "if it needs them all, keep one here and name the others in a column 'helpers'",
}
_MAY_BE_PEOPLE = re.compile(r"(?!(?i:yes|no|y|n|x|true|false|one|two)\b)(\d+ ?[xX*] |[^\W\d_a-z])")


class NeedReader:
    """Turns names of resources, groups and skills into resources, and adds those that are new."""

    def __init__(self, tables: LabTables, resources: Resources) -> None:
        self._resources, groups = resources, resources.groups
        self._kinds = {
            label: values.spoken(row.text("kind"))
            for row in groups.rows
            for label in groups.names(row)
        }
        self._skill_lookalikes = Lookalikes(resources.skills)
        self._confirmed = {
            text
            for title in ("resources", "shifts", "downtime")
            for column in ("resource", "worker")
            for text in (tables[title].texts(column) if title in tables else ())
        } | {*resources.drafts["worker"], *resources.skills, *groups.members, *self._kinds}
        self._lists = {
            kind: lists.ResourceLists(
                (text for table in tables.routings for text in table.texts(f"{kind}s")),
                self._confirmed,
            )
            for kind in KINDS[:2]
        }

    def named_in(self, row: Row, kind: str) -> tuple[str, ...]:
        """Return the machines or workers of an operation's row."""
        text = row.get(column := f"{kind}s", name)
        return () if text is None else self._eligible(row, column, kind, text)

    def machine(self, row: Row, label: str) -> tuple[str]:
        """Return a machine that a heading names, and count the row as a use of it."""
        self._resources.use("machine", label, row)
        return (label,)

    def _eligible(self, row: Row, column: str, kind: str, text: str) -> tuple[str, ...]:
        names, is_guess = self._lists[kind][text]
        if is_guess:
            split = f"{shown(text)} is read as {len(names)} {kind}s; put | between several"
            row.warning(column, f"{split}, or list it in the resources table if it is one")
        eligible: dict[str, None] = {}
        for label in names:
            try:
                eligible |= dict.fromkeys(self._meant(kind, label))
            except InputError as error:
                row.error(column, str(error))
        for label in eligible:
            self._resources.use(kind, label, row)
        return tuple(eligible)

    def _meant(self, kind: str, label: str) -> Sequence[str]:
        """Return the resources that a name stands for: itself, a skill's or a group's."""
        is_person = label in self._resources.drafts["worker"]
        if kind == "worker" and label in self._resources.skills and not is_person:
            if not self._resources.skills[label]:
                raise InputError(f"nobody has the skill {shown(label)}; mark somebody who does")
            return self._resources.skills[label]
        members = self._resources.groups.members.get(label, ())
        if members := [own for own in members if self._kinds[own] in ("", kind)]:
            return members
        if label in self._confirmed:
            return [label]
        confirm = "list it in the resources table"
        if kind == "worker" and (close := self._skill_lookalikes.of(label)):
            unknown = f"there is no skill {shown(label)}; did you mean {shown(close)}?"
            raise InputError(f"{unknown} If it is a person, {confirm}")
        parts = lists.summands(label)
        are_known = [self._lists[kind].knows(part) for part in parts]
        if parts[1:] and (" + " in label or len(set(parts)) == 1 or all(are_known)):
            several = f"{shown(label)} names several {kind}s at once; {SUM_REMEDIES[kind]}"
            raise InputError(
                f"{several}. If any one will do, put | between them, and if it is one, {confirm}"
            )
        return [label]

    def machines_by_workers(
        self, row: Row, machines: tuple[str, ...]
    ) -> dict[tuple[str, ...], tuple[str, ...]]:
        """Where a table has no column of workers, a skill may name the step, method or machine.

        Return the row's machines, by the workers who then have the skill for them.
        """
        found: dict[tuple[str, ...], tuple[str, ...]] = {}
        for machine in (machines or ("",)) if self._resources.skills else ():
            own = (
                machine,
                *self._resources.groups.of(machine, self._resources.skills),
                row.text("machines"),
            )
            names = (row.text("operation"), row.text("method"), *own)
            skill = next((name for name in names if name in self._resources.skills), None)
            people = tuple(self._resources.skills.get(skill or "", ()))
            if machine and not people:
                nobody = f"nobody has a skill for {shown(machine)}, so it runs unattended"
                row.warning("machines", f"{nobody}; to say otherwise, add a column 'workers'")
            for person in people:
                self._resources.use("worker", person, row)
            found[people] = (*found.get(people, ()), *filter(None, [machine]))
        return found or {(): machines}

    def leave_foreign_sums(self, table: InputTable, rows: Sequence[Row]) -> None:
        """An older table may have its own column of tools, or one that counts its helpers."""

        def names_a_tool(cell: Cell, _: Notation) -> None:
            if self._resources.tool_names.isdisjoint(lists.possible_names(values.label(cell))):
                raise InputError(f"{shown(cell)} is not listed in resources with the kind 'tool'")

        def names_people(cell: Cell, _: Notation) -> None:
            names = lists.possible_names(text := values.label(cell))
            is_known = any(map(self._lists["worker"].knows, names))
            if "workers" not in table or not (is_known or _MAY_BE_PEOPLE.match(text)):
                raise InputError(f"{shown(cell)} names nobody beside a worker")

        table.keep_if_ours("tools", rows, names_a_tool)
        table.keep_if_ours("helpers", rows, names_people)

    def sums_in(self, row: Row) -> Iterator[tuple[str, object]]:
        """Yield the fields `tools` and `helpers` of an operation's row, as far as it has them."""

        def tools(cell: Cell, _: Notation) -> tuple[str, ...]:
            units = [
                own
                for term in sums.terms(values.label(cell), self._resources.tool_names)
                for part in ([term] if term in self._resources.tool_names else lists.parts(term))
                for own in sums.terms(part, self._resources.tool_names)
            ]
            for label in dict.fromkeys(units):
                if "|" in label and label not in self._resources.tool_names:
                    equal = "give equal ones one name, and their number as its capacity"
                    raise InputError(f"there is no choice among tools; {equal}")
                if (
                    label not in self._resources.tool_names
                    and not row.table.headings["tools"].is_told
                ):
                    close = Lookalikes(self._resources.tool_names).of(label)
                    remedy = "list it in resources with the kind 'tool'"
                    remedy = f"did you mean {shown(close)}?" if close else remedy
                    raise InputError(f"there is no tool {shown(label)}; {remedy}")
                self._resources.use("tool", label, row)
            return sums.tools(units)

        def helpers(cell: Cell, _: Notation) -> sums.Roles:
            terms = sums.terms(values.label(cell), self._confirmed)
            roles = {t: self._eligible(row, "helpers", "worker", t) for t in dict.fromkeys(terms)}
            return sums.roles([roles[term] for term in terms]) if all(roles.values()) else ()

        for column, parse in (("tools", tools), ("helpers", helpers)):
            if column in row.cells:
                yield column, row.get(column, parse)
