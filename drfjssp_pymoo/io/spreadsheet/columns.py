"""The names of the tables and of their columns."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Layout:
    """A table's columns. Each entry of `required` lists columns of which one must be there."""

    name: str
    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...] = ()

    @property
    def columns(self) -> tuple[str, ...]:
        return (*(name for choice in self.required for name in choice), *self.optional)


JOB_TERMS = ("release", "due", "weight")
TIME_COLUMNS = {
    "duration",
    "release",
    "due",
    "from",
    "to",
    "start",
    "end",
    "start_time",
    "end_time",
}
NUMBER_COLUMNS = TIME_COLUMNS | {"weight", "cost", "power", "idle_power"}

OPERATIONS = Layout(
    "operations",
    (("job", "product"), ("duration",), ("machines",)),
    ("operation", "workers", "attendance", "can_wait", *JOB_TERMS),
)
JOBS = Layout("jobs", (("job",),), ("product", *JOB_TERMS))
SHIFTS = Layout("shifts", (("worker",), ("days",), ("from",), ("to",)))
DOWNTIME = Layout("downtime", (("resource",), ("from",), ("to",)), ("kind",))
RESOURCES = Layout("resources", (("resource",),), ("kind", "cost", "power", "idle_power"))
LAB_TABLES = {layout.name: layout for layout in (OPERATIONS, JOBS, SHIFTS, DOWNTIME, RESOURCES)}

AS_WRITTEN = {"start": "written_start", "end": "written_end"}
"""Hidden copies in a workbook. They tell whether a number or its clock time has been edited."""
SCHEDULE = Layout(
    "plan",
    (("job",), ("operation",), ("machine",), ("start", "start_time"), ("end", "end_time")),
    ("worker", "name", *AS_WRITTEN.values()),
)


def folded(name: str) -> str:
    """Return a name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def spelled_as(name: str, known: str) -> bool:
    """Whether `name` is `known`, in the singular or the plural."""
    return folded(name).removesuffix("s") == folded(known).removesuffix("s")


def table_of(title: str) -> str | None:
    """Return the lab table that a sheet or file of this name holds, if any."""
    return next((name for name in LAB_TABLES if spelled_as(title, name)), None)
