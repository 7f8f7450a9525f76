"""Names that stand for several resources: a `group`, or a resource with a `count`."""

import re
from collections import defaultdict
from collections.abc import Container
from functools import partial

from drfjssp_pymoo.io.lab import fields, lists
from drfjssp_pymoo.io.spreadsheet import hints, values
from drfjssp_pymoo.io.spreadsheet.columns import folded, stem
from drfjssp_pymoo.io.spreadsheet.table import InputTable, Row, name
from drfjssp_pymoo.model.limits import MAX_RESOURCES

_OF_OTHERS = re.compile("cost|power|price|business|org|time")
_A_RATE = re.compile(r"[^\W\d]( ?/ ?|[ _]per[ _])(h|hr|hour|std|min|day|shift)\b")
_COUNTING_UNITS = re.compile(
    r"runs?|jobs?|slots?|places?|units?|machines?|batch(es)?|lots?|samples?"
)


def settle_columns(table: InputTable, named: set[str]) -> None:
    """Tell the columns of `resources` by their cells. `named` has what the operations name."""
    free = table.header.unexplained()
    naming = [own for own in free if not named.isdisjoint(table.texts_at(own.index))]
    heading = table.headings.get("resource")
    if heading and naming and heading.is_usual and "count" not in table:
        is_plural = folded(heading.name).endswith("s")
        if is_plural and all(text.isdecimal() for text in table.texts("resource")):
            table.headings["count"] = heading  # as in workcenter,machines
            table.adopt("resource", naming.pop(0))
    groups = named - set(table.texts("resource"))
    for own in naming if "resource" in table else ():
        if "group" not in table and not groups.isdisjoint(table.texts_at(own.index)):
            table.adopt("group", own)
    capacity = table.headings.get("capacity")
    for own in free if capacity and not capacity.is_told else ():
        units = {values.spoken(text) for text in table.texts_at(own.index)}
        others = sorted(unit for unit in units if not _COUNTING_UNITS.fullmatch(unit))
        is_unit = hints.names_a_unit(own.text) or all(map(_A_RATE.search, units))
        if is_unit and not _OF_OTHERS.search(stem(own.name)) and others:
            table.leave_unread(
                "capacity", f"it is in {others[0][:40]}, and ours counts runs at once"
            )
            return


class Groups:
    """What the rows of `resources` stand for.

    Attributes:
        members: By each name that stands for others.
    """

    def __init__(self, table: InputTable | None) -> None:
        self.members: dict[str, list[str]] = defaultdict(list)
        self.rows = table.rows() if table else []
        if table:
            table.keep_if_ours("count", self.rows, fields.any_count)
        self._names = {row: self._names_of(row) for row in self.rows}
        listed = {own for names in self._names.values() for own in names}
        for row, names in self._names.items():
            groups = lists.known_names(row.text("group"), ()) if row.text("group") else []
            for group in dict.fromkeys([row.text("resource"), *groups]):
                if group not in listed:
                    self.members[group] += names
        self.members = dict(self.members)

    def names(self, row: Row) -> list[str]:
        """Return the resources of a row; none if there is an error, which is recorded."""
        return self._names[row]

    def of(self, resource: str, among: Container[str]) -> list[str]:
        """Return those of its groups that are among some names."""
        return [
            own for own, members in self.members.items() if own in among and resource in members
        ]

    def _names_of(self, row: Row) -> list[str]:
        if (label := row.need("resource", name)) is None:
            return []
        count = row.get("count", partial(fields.count, maximum=MAX_RESOURCES)) or 1
        if count > 1 and values.spoken(row.text("kind")) != "tool":
            return [f"{label}-{number}" for number in range(1, count + 1)]
        is_list = "group" in row.cells and folded(row.table.headings["resource"].name).endswith("s")
        return lists.known_names(label, ()) if is_list else [label]
