"""What only the cells, and the other tables, can tell about a table and its headings."""

import re
from collections import defaultdict
from collections.abc import Callable, Mapping

from drfjssp_pymoo.io.lab import groups, lists
from drfjssp_pymoo.io.lab.changeovers import (
    adopt_machine_column,
    changeover_table,
    is_square,
    warn_of_missing_unit,
)
from drfjssp_pymoo.io.lab.list_columns import with_list_column, with_marked_columns
from drfjssp_pymoo.io.lab.machine_columns import REPLACED, MachineColumns
from drfjssp_pymoo.io.lab.methods import STAGES
from drfjssp_pymoo.io.lab.pieces import settle_pieces
from drfjssp_pymoo.io.lab.skills import Skills
from drfjssp_pymoo.io.log import InputLog
from drfjssp_pymoo.io.spreadsheet import dates, values
from drfjssp_pymoo.io.spreadsheet.columns import (
    ACTUALS,
    CHANGEOVERS,
    FIXED,
    JOBS,
    LAB_TABLES,
    METHODS,
    OPERATIONS,
    PRODUCTS,
    RESOURCES,
    SKILLS,
    TableLayout,
    folded,
)
from drfjssp_pymoo.io.spreadsheet.header import has_header
from drfjssp_pymoo.io.spreadsheet.sheet import CellGrid
from drfjssp_pymoo.io.spreadsheet.table import InputTable

_WORK_ORDER = re.compile(r"(workorder|wo)(id|no|nr|number|name|code)?")
_OWN_ORDER = re.compile(
    r"((manufacturing|mfg|production|shop)order|mo)(id|no|nr|number|name|code)?"
)
_OWNERS = ("family", "product", "method", "job")
_SKILL = re.compile(r"(required|needed)?(skill|qualification|training)s?(required|needed)?")


class LabTables(dict[str, InputTable]):
    """The tables that are read, by name, with their headers checked.

    Attributes:
        routings: Those whose rows are operations: `operations`, `methods` or both.
        machine_columns: Of each of those.
        skills: The table of that name, if the operations use it.
    """

    def __init__(self, grids: Mapping[str, CellGrid], log: InputLog) -> None:
        super().__init__(_tables(grids, log))
        self._leave_foreign_methods()
        self.routings = _routings(self)
        if "operations" in self:
            _choose_job_column(self["operations"], self.get("jobs"))
            _part_order_from_work_order(self["operations"])
        for table in self.routings:
            _leave_count_of_workers(table)
            _adopt_skill_column(table, self)
        settle_pieces(self.routings, self.get("jobs"))
        if "resources" in self and self["resources"].others:
            groups.settle_columns(self["resources"], named_in(self.routings, "machines", "workers"))
        if "changeovers" in self:
            if self["changeovers"].others:
                adopt_machine_column(self["changeovers"], named_in(self.routings, "machines"))
            warn_of_missing_unit(self["changeovers"], self.routings)
        self.machine_columns = {table: MachineColumns(table) for table in self.routings}
        self.skills = self._used_skills()

    def check_headers(self) -> None:
        for name, table in list(self.items()):
            if self._is_foreign(table):
                missing = table.header.missing(table.layout) or [("status",)]
                lack = " and ".join(repr(choice[0]) for choice in missing)
                self.leave_unread(name, f"which lacks {lack}")
            elif name == "shifts" and _is_roster_of_moments(table):
                table.check_header(["days"])
            elif name == "changeovers" and is_square(table):
                table.check_header(["to", "duration"])
            elif (columns := self.machine_columns.get(table)) is None or not columns.is_refused:
                table.check_header(REPLACED if columns else ())

    def leave_unread(self, name: str, reason: str) -> None:
        """Take a table for somebody else's after all."""
        self.pop(name).log.unread.append(f"the table {name!r}, {reason}")

    def _used_skills(self) -> Skills | None:
        if "skills" not in self:
            return None
        skills = Skills(self["skills"], skills_named(self))
        if not skills.is_used:
            self.leave_unread("skills", "since no operation names one of its skills in 'workers'")
            return None
        self["skills"] = skills.table
        return skills

    def _leave_foreign_methods(self) -> None:
        """An older workbook may have its own tables of methods and of products."""
        jobs, products = self.get("jobs"), self.get("products")
        if "methods" in self and "operations" in self:
            is_listed = any(own and "methods" in own for own in (jobs, products))
            stages = {values.spoken(text) for text in self["methods"].texts("stage")}
            if not has_header(self["methods"].grid, METHODS):
                self.leave_unread("methods", "which lacks 'method', 'duration' or 'machines'")
            elif not (is_listed or stages.intersection(STAGES)):
                self.leave_unread("methods", "since no job or product lists any")
        if "methods" not in self and jobs and "methods" in jobs:
            jobs.leave_unread("methods", "there is no table of methods")
        if "methods" not in self and products:
            self.leave_unread("products", "since there is no table of methods")

    def _is_foreign(self, table: InputTable) -> bool:
        """Whether an older workbook has its own table under a name that is ours now."""
        if table.layout is ACTUALS:  # a faulty table that tells of progress is an error
            return not table.headings.keys() - {"job", "operation", "name"}
        if table.layout is CHANGEOVERS:
            could_be_ours = any("family" in own for own in self.routings) or is_square(table)
        elif table.layout is PRODUCTS:
            could_be_ours = "methods" not in self.get("jobs", ())
        else:
            could_be_ours = table.layout is not FIXED or "operation" in table
        return not could_be_ours and bool(table.header.missing(table.layout))


def _tables(grids: Mapping[str, CellGrid], log: InputLog) -> dict[str, InputTable]:
    steps = grids.get("operations") if "jobs" in grids and "methods" not in grids else None
    if steps and not has_header(steps, OPERATIONS) and has_header(steps, METHODS):
        grids = {"methods" if grid is steps else name: grid for name, grid in grids.items()}
    has_routes = any(grids[name].rows for name in ("operations", "methods") if name in grids)
    tables = {
        name: changeover_table(grids[name], log)
        if layout is CHANGEOVERS
        else InputTable(grids[name], layout, log)
        for name, layout in LAB_TABLES.items()
        if name in grids
        and (grids[name].rows or (layout in (OPERATIONS, METHODS) and not has_routes))
    }
    for name in tables.keys() & {"jobs", "products"} if "operations" not in tables else ():
        tables[name] = _with_methods(tables[name], tables)
    return tables


def _with_methods(table: InputTable, tables: Mapping[str, InputTable]) -> InputTable:
    """A LIMS lists a sample's tests under many names, or gives each test a column."""
    known = set(tables["methods"].texts("method")) if "methods" in tables else set()
    return with_marked_columns(with_list_column(table, "methods", known), "methods", known)


def _routings(tables: Mapping[str, InputTable]) -> list[InputTable]:
    return [tables[name] for name in ("operations", "methods") if name in tables]


def named_in(tables: list[InputTable], *columns: str) -> set[str]:
    """Return all that may be a name in these columns, however their lists are split."""
    texts = {text for table in tables for column in columns for text in table.texts(column)}
    return {name for text in texts for name in lists.possible_names(text)}


def skills_named(tables: Mapping[str, InputTable]) -> set[str]:
    """Return all that may be a skill. Without a column of workers, that is the work itself."""
    staffed = [table for table in _routings(tables) if "workers" in table]
    others = [table for table in _routings(tables) if table not in staffed]
    named = named_in(staffed, "workers", "helpers")
    named |= named_in(others, "operation", "method", "machines")
    if others and "resources" in tables:
        named |= named_in([tables["resources"]], "group")
    return named


def is_needed(
    layout: TableLayout, read: Callable[[], CellGrid | None], grids: Mapping[str, CellGrid]
) -> bool:
    """Whether a table of another name has this layout, and the plan is wrong without it."""
    log = InputLog()  # what is wrong shows when the table is read in earnest
    tables = _tables(grids, log)
    routings = _routings(tables)
    has_jobs = any("job" in table for table in routings)
    has_pieces = any("time_per_piece" in own and "quantity" not in own for own in routings)
    if (layout is JOBS and has_jobs and not has_pieces) or not (grid := read()):
        return False
    table = changeover_table(grid, log) if layout is CHANGEOVERS else InputTable(grid, layout, log)
    if layout is JOBS:
        table = table if "operations" in tables else _with_methods(table, tables)
        owners = named_in(routings, "job", "product", "method") | named_in(
            [tables["products"]] if "products" in tables else [], "product"
        )
        listed = named_in([table], *(["job"] if has_jobs else ["product", "methods"]))
        is_whole = "job" in table and ("quantity" in table or not has_jobs)
        return is_whole and not listed.isdisjoint(owners)
    if layout is RESOURCES:
        groups.settle_columns(table, named := named_in(routings, "machines", "workers"))
        table.check_header()
        return not named.isdisjoint(groups.Groups(table).members)
    if layout is SKILLS:
        for own in routings:
            _adopt_skill_column(own, {"skills": table})
        return Skills(table, skills_named(tables)).is_used
    owners = named_in([*routings, *(own for n, own in tables.items() if n == "jobs")], *_OWNERS)
    is_whole = is_square(table) or not table.header.missing(layout)
    return is_whole and not owners.isdisjoint(table.texts("from"))


def _is_roster_of_moments(table: InputTable) -> bool:
    """Whether the shifts have their dates in `from` and `to`, and so need no column of days."""
    cells = table.cells_at(table.headings["from"].index) if "from" in table else ()
    return any(dates.readings(cell, table.plain) for cell in cells)


def _choose_job_column(operations: InputTable, jobs: InputTable | None) -> None:
    """Beside `product`, a column like `order` may be the job or something else."""
    job, product = (operations.headings.get(column) for column in ("job", "product"))
    if job and job.is_usual and product and jobs and "product" in jobs:
        if set(operations.texts("job")) != set(jobs.texts("job")):
            operations.leave_unread("job")
    elif product and product.is_usual and jobs is None:  # each part is then made once
        operations.headings["job"] = operations.headings.pop("product")


def _part_order_from_work_order(table: InputTable) -> None:
    """Some systems call the steps of a manufacturing order its work orders."""
    job = table.headings.get("job")
    if not (job and job.is_usual and _WORK_ORDER.fullmatch(folded(job.name))):
        return
    orders = (h for h in table.others.values() if folded(h.name) in OPERATIONS.usual["job"])
    for order in (h for h in orders if not h.is_told and "operation" not in table):
        owners = defaultdict(set)
        for own, work in table.pairs_at(order.index, job.index):
            owners[work].add(own)
        n_orders = len(set().union(*owners.values()))
        is_shared = any(len(own) > 1 for own in owners.values()) and "order" in folded(order.name)
        if is_shared or (_OWN_ORDER.fullmatch(folded(order.name)) and n_orders < len(owners)):
            table.headings["operation"] = job
            table.adopt("job", order)
            return


def _leave_count_of_workers(operations: InputTable) -> None:
    """A column like `operators` may say how many are needed, or whether one is."""
    heading = operations.headings.get("workers")
    if heading and heading.is_usual and (texts := set(operations.texts("workers"))):
        is_count = folded(heading.name).endswith("s") and texts <= set("0123456789")
        if is_count or {values.spoken(text) for text in texts} <= {"yes", "no", "y", "n"}:
            operations.leave_unread("workers", "it names nobody; list them in a column 'workers'")


def _adopt_skill_column(table: InputTable, tables: Mapping[str, InputTable]) -> None:
    has_skills = "skills" in tables or "skills" in tables.get("resources", ())
    for heading in list(table.others.values()) if has_skills else ():
        if "workers" not in table and _SKILL.fullmatch(folded(heading.name)):
            table.adopt("workers", heading)
