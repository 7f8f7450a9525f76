"""The resources: machines, workers and tools."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from drfjssp_pymoo.errors import number, whole_number
from drfjssp_pymoo.model import fields, limits
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.spans import Span


@pickled_by_field
@dataclass(frozen=True)
class Machine:
    """An instrument. It draws `power` while it runs and `idle_power` otherwise.

    Attributes:
        downtime: When it cannot run, counted from time 0.
        shifts, dated_shifts: As a worker's. A run lies wholly within them, unless it can pause.
        capacity: How many independent runs it holds at once. Above 1, it has no changeovers.
        set_up_for: Its family at time 0. Without one, its first run needs no changeover.
        set_up_at_now: Its family once the fixed runs that start by `now` are over, where that is
            not the family of the last of them. `replan` sets it when it takes back a run.
    """

    name: str
    _: KW_ONLY
    downtime: Sequence[Span] = ()
    power: float = 0
    idle_power: float = 0
    shifts: Sequence[Span] = ()
    dated_shifts: Sequence[Span] = ()
    capacity: int = 1
    set_up_for: str = ""
    set_up_at_now: str | None = None

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("machine", self.name))
        who = f"machine {self.name!r}"
        _check_calendar(self, who)
        fields.assign(
            self,
            power=number(f"{who}: power", self.power, 0, limits.MAX_RATE),
            idle_power=number(f"{who}: idle_power", self.idle_power, 0, limits.MAX_RATE),
            capacity=whole_number(f"{who}: capacity", self.capacity, 1, limits.MAX_CAPACITY),
            set_up_for=fields.label_or_empty("family", self.set_up_for),
        )
        if self.set_up_at_now is not None:
            fields.assign(self, set_up_at_now=fields.label_or_empty("family", self.set_up_at_now))


@pickled_by_field
@dataclass(frozen=True)
class Worker:
    """An analyst. Shifts and downtime bind only the interventions.

    Attributes:
        shifts: Weekly (from, to) spans of local time, counted from Monday 00:00. A span may run
            past the end of the week. Without shifts of either kind, the worker is always present.
        downtime: Absences, counted from time 0.
        cost: Per attended hour.
        dated_shifts: (from, to) spans counted from time 0. Each replaces the weekly shifts that
            start on the same day; one of no length makes it a day off.
    """

    name: str
    _: KW_ONLY
    shifts: Sequence[Span] = ()
    downtime: Sequence[Span] = ()
    cost: float = 0
    dated_shifts: Sequence[Span] = ()

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("worker", self.name))
        who = f"worker {self.name!r}"
        _check_calendar(self, who)
        fields.assign(self, cost=number(f"{who}: cost", self.cost, 0, limits.MAX_RATE))


@pickled_by_field
@dataclass(frozen=True)
class Tool:
    """What runs hold besides their machines, such as a column or a rack.

    Attributes:
        capacity: How many equal units there are.
        downtime: When none of them can be used, counted from time 0.
    """

    name: str
    _: KW_ONLY
    capacity: int = 1
    downtime: Sequence[Span] = ()

    def __post_init__(self) -> None:
        fields.assign(self, name=fields.label("tool", self.name))
        who = f"tool {self.name!r}"
        fields.assign(
            self,
            capacity=whole_number(f"{who}: capacity", self.capacity, 1, limits.MAX_CAPACITY),
            downtime=fields.spans(f"{who}: downtime", self.downtime, signed=True),
        )


Resource = Machine | Worker
"""What an operation chooses among, and what has shifts."""


def has_shifts(resource: Resource | Tool) -> bool:
    """Whether the resource is ever off shift."""
    return not isinstance(resource, Tool) and bool(resource.shifts or resource.dated_shifts)


def capacity_of(resource: Resource | Tool) -> int:
    return 1 if isinstance(resource, Worker) else resource.capacity


def kind_name(resource: Resource | Tool) -> str:
    if isinstance(resource, Tool):
        return "tool"
    return "machine" if isinstance(resource, Machine) else "worker"


def resource_text(resource: Resource | Tool) -> str:
    """Name a resource for a message, as in "worker Ana"."""
    return f"{kind_name(resource)} {resource.name}"


def _check_calendar(resource: Resource, who: str) -> None:
    fields.assign(
        resource,
        shifts=fields.spans(f"{who}: shift", resource.shifts),
        dated_shifts=fields.spans(f"{who}: dated shift", resource.dated_shifts, signed=True),
        downtime=fields.spans(f"{who}: downtime", resource.downtime, signed=True),
    )
