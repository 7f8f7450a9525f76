"""The names of the tables and of their columns, ours and the usual ones."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.rules import TIMES, Kind, rules_of


@dataclass(frozen=True, eq=False)
class TableLayout:
    """A table's columns.

    Attributes:
        required: Each entry lists columns of which one must be there.
        optional: These are ours whenever they are there.
        tentative: Optional too, but an older table may have its own column under such a name.
            It is ours only if one of its cells makes sense as ours.
        times: Those whose heading may state a unit.
        usual: What other people call a column, folded, the likeliest first.
    """

    name: str
    required: tuple[tuple[str, ...], ...]
    optional: tuple[str, ...] = ()
    tentative: tuple[str, ...] = ()
    times: tuple[str, ...] = ()
    usual: Mapping[str, tuple[str, ...]] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        required = (name for choice in self.required for name in choice)
        return tuple(dict.fromkeys((*required, *self.optional, *self.tentative)))

    def holds_numbers(self, column: object) -> bool:
        return column in self.times or column in _PLAIN_NUMBERS


def _names(words: str, endings: str = " id no nr number name code") -> tuple[str, ...]:
    """Return each word with each ending. A leading space among the endings stands for none."""
    return tuple(word + ending for word in words.split() for ending in endings.split(" "))


_PLAIN_NUMBERS = {"cost", "power", "idle_power", "step", "capacity", "count", "quantity"}.union(
    *(rules_of(owner, Kind.BATCH_SIZE, Kind.RATE) for owner in (Operation, Job))
)
_JOB = _names("job sample workorder productionorder shoporder wo order lot batch")
_JOB += _names("manufacturingorder mfgorder mo")
_PRODUCT = _names("product part item article sku material")
_MACHINE = _names(
    "machine workcenter workcentre workctr workstation instrument equipment resource station"
)
_WORKER = _names("worker analyst operator technician employee")
_METHOD = _names("method test analysis testmethod")
_QUANTITY = (
    *_names("order lot job planned", "qty quantity"),
    "qty",
    "qtyordered",
    "orderedqty",
    "lotsize",
    "pieces",
    "pcs",
)
_OPERATION_NUMBER = _names("operation op oper", "no nr num number id index seq sequence")
_DURATION = (
    *_names("processing process proc run operation op machine cycle standard", "time"),
    *("processing", "run", "time", "pt", "hours", "minutes", "mins", "seconds"),
)
_BEGIN, _END = _names("start begin", " time"), _names("end finish until", " time")

_FIRST_RULES = ("can_wait", "release", "due", "weight")  # the first release already read these
_LATER_RULES = [name for name in (*rules_of(Operation), *rules_of(Job)) if name not in _FIRST_RULES]

OPERATIONS = TableLayout(
    "operations",
    required=(("job", "product"), ("duration", "time_per_piece"), ("machines",)),
    optional=("operation", "workers", "attendance", *_FIRST_RULES),
    tentative=("step", *_LATER_RULES, "setup", "time_per_piece", "quantity"),
    times=(
        *("duration", "setup", "time_per_piece", "attendance"),
        *rules_of(Operation, *TIMES),
        *rules_of(Job, *TIMES),
    ),
    usual={
        "job": _JOB,
        "product": _PRODUCT,
        "operation": (
            *_names("operation op task test activity", "name description"),
            *("op", "task", "activity", "test", *_OPERATION_NUMBER, "taskid", "taskno"),
            "operationtype",
        ),
        "step": (
            *_names("step sequence seq routingstep", " no nr number id"),
            *(*_OPERATION_NUMBER, "op"),
        ),
        "duration": _DURATION,
        "machines": (
            *_MACHINE,
            *_names("eligible compatible allowed", "machine"),
            *_names("machine instrument equipment resource", "type group"),
        ),
        "workers": (*_WORKER, "eligibleworkers"),
        "after": (
            *("predecessor", "pred", "precededby", "dependson"),
            *_names("predecessor", "station machine workcenter operation task id"),
        ),
        "quantity": _QUANTITY,
    },
)
METHODS = replace(
    OPERATIONS,
    name="methods",
    required=(("method",), *OPERATIONS.required[1:]),
    optional=("operation", "workers", "attendance", "can_wait"),
    tentative=(
        *("stage", "step", "setup", "time_per_piece"),
        *(column for column in _LATER_RULES if column in rules_of(Operation)),
    ),
    usual={"method": _METHOD}
    | {c: own for c, own in OPERATIONS.usual.items() if c not in ("job", "product", "quantity")},
)
PRODUCTS = TableLayout(
    "products",
    required=(("product",), ("methods",)),
    usual={"product": (*_PRODUCT, "name"), "methods": _METHOD},
)
SKILLS = TableLayout(
    "skills",
    required=(),
    optional=("worker", "skills"),
    usual={
        "worker": (*_WORKER, *_names("person staff"), "people", "name"),
        "skills": (*_names("skill qualification"), "training", "trainedon", "qualifiedfor"),
    },
)
COLUMNS = TableLayout("columns", required=(("theirs",), ("ours",)))
JOBS = TableLayout(
    "jobs",
    required=(("job",),),
    optional=("product", "release", "due", "weight"),
    tentative=(*(c for c in _LATER_RULES if c in rules_of(Job)), "methods", "quantity"),
    times=tuple(rules_of(Job, *TIMES)),
    usual={
        "job": _JOB,
        "product": _PRODUCT,
        "after_jobs": ("after", "predecessor"),
        "methods": _METHOD,
        "quantity": _QUANTITY,
    },
)
SHIFTS = TableLayout(
    "shifts",
    required=(("worker", "resource"), ("days", "date"), ("from",), ("to",)),
    tentative=("date", "kind"),
    times=("from", "to"),
    usual={
        "worker": (*_WORKER, "name"),
        "resource": _MACHINE,
        "days": ("weekday",),
        "from": (*_BEGIN, "shiftstart"),
        "to": (*_END, "shiftend"),
    },
)
DOWNTIME = TableLayout(
    "downtime",
    required=(("resource",), ("from",), ("to",)),
    optional=("kind",),
    times=("from", "to"),
    usual={"resource": (*_MACHINE, *_WORKER), "from": _BEGIN, "to": _END},
)
RESOURCES = TableLayout(
    "resources",
    required=(("resource",),),
    optional=("kind", "cost", "power", "idle_power"),
    tentative=("capacity", "set_up_for", "group", "count", "skills"),
    usual={
        "resource": (*_MACHINE, *_WORKER, *_names("asset"), "name"),
        "count": (
            *_names("numberof noof num n parallel", "machine station unit instrument"),
            *("machinecount", "quantity", "qty"),
        ),
    },
)
CHANGEOVERS = TableLayout(
    "changeovers",
    required=(("from",), ("to",), ("duration",)),
    optional=("machines", "attended"),
    times=("duration",),
    usual={
        "from": _names("from previous", "family product productid item sku part method job"),
        "to": _names("to next", "family product productid item sku part method job"),
        "duration": (*_names("changeover setup", "time "), *_DURATION),
        "machines": _MACHINE,
    },
)

AS_WRITTEN = {"start": "written_start", "end": "written_end"}
"""Hidden copies in a workbook. They tell whether a number or its clock time has been edited."""
_PLAN_TIMES = ("start", "end", "start_time", "end_time")
_PLAN_USUAL = {
    "job": _names("job sample workorder order"),
    "operation": ("op", *_OPERATION_NUMBER, "step", "task", "taskid"),
    "machine": _MACHINE,
    "worker": _WORKER,
    "start": ("begin",),
    "end": ("finish", "finishtime", "completion", "completiontime"),
}
SCHEDULE = TableLayout(
    "plan",
    required=(("job",), ("operation",), ("machine",), ("start", "start_time"), ("end", "end_time")),
    optional=("worker", "name", *AS_WRITTEN.values()),
    tentative=("batch", "attendants", "helpers", "status"),
    times=_PLAN_TIMES,
    usual=_PLAN_USUAL,
)
FIXED = TableLayout(
    "fixed",
    required=(("job",), ("operation",)),
    optional=(*_PLAN_TIMES, "machine", *SCHEDULE.tentative, *SCHEDULE.optional),
    times=_PLAN_TIMES,
    usual=_PLAN_USUAL,
)
ACTUAL_COLUMNS = {
    "start": (*_names("actualstart realstart", " time date"), *_names("started", " at on")),
    "end": (
        *_names("actualend actualfinish realend", " time date"),
        *_names("ended finished completed", " at on"),
    ),
    "machine": _names("actualmachine actualinstrument actualresource", " id"),
    "worker": (
        *_names("actualworker actualanalyst actualoperator", " id"),
        "doneby",
        "performedby",
    ),
}
"""Folded headings that say that a column holds what happened, and not what was planned."""
ACTUALS = TableLayout(
    "actuals",
    required=(("job",),),
    optional=(
        "operation",
        "name",
        "status",
        *ACTUAL_COLUMNS,
        *(f"actual_{c}" for c in ACTUAL_COLUMNS),
    ),
    times=("start", "end", "actual_start", "actual_end"),
    usual={
        **{f"actual_{column}": names for column, names in ACTUAL_COLUMNS.items()},
        "job": _JOB,
        "operation": (*OPERATIONS.usual["operation"], "step"),
        "status": ("state",),
        "start": _BEGIN,
        "end": _END,
        "machine": _MACHINE,
        "worker": _WORKER,
    },
)
LAB_TABLES = {
    layout.name: layout
    for layout in (
        *(OPERATIONS, METHODS, PRODUCTS, JOBS, SKILLS, SHIFTS, DOWNTIME, RESOURCES),
        *(CHANGEOVERS, FIXED, ACTUALS, COLUMNS),
    )
}


def folded(name: str) -> str:
    """Return a name without its letter case, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", name.casefold())


def stem(name: str) -> str:
    """Return what the singular and the plural of a folded name share."""
    return folded(name).removesuffix("s")


def spelled_as(name: str, known: str) -> bool:
    """Whether `name` is `known`, in the singular or the plural."""
    return stem(name) == stem(known)


def table_of(title: str) -> str | None:
    """Return the lab table that a sheet or file of this name holds, if any."""
    if spelled_as(title, "fixed operations"):
        return FIXED.name
    return next((name for name in LAB_TABLES if spelled_as(title, name)), None)
