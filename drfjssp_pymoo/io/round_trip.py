"""What an instance loses on its way through a file."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from operator import attrgetter

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.resources import has_shifts
from drfjssp_pymoo.model.rules import Kind, rules_of
from drfjssp_pymoo.model.spans import Span, merged

_View = Callable[[Instance], object]


def losses(original: Instance, copy: Instance) -> list[str]:
    """Name what differs in substance. The instance's name and the order of a list do not."""
    return [what for what, view in _ASPECTS.items() if view(original) != view(copy)]


def _of_jobs(field: str) -> _View:
    return lambda instance: [getattr(job, field) for job in instance.jobs]


def _of_operations(view: Callable[[Operation], object]) -> _View:
    return lambda instance: [[*map(view, job.operations)] for job in instance.jobs]


def _of_rule(field: str) -> _View:
    if field in rules_of(Operation, Kind.OPERATIONS):  # a name and a position may mean the same
        return lambda instance: [job.links[field] for job in instance.jobs]
    if field == "helpers":
        return _of_operations(lambda operation: list(map(set, operation.helpers)))
    return _of_operations(attrgetter(field))


def _of_resources(field: str) -> _View:
    return lambda instance: [
        {resource.name: value for resource in group if (value := getattr(resource, field, None))}
        for group in (instance.machines, instance.workers)
    ]


def _choices(operation: Operation) -> object:
    pairs = max(1, len(operation.machines)) * max(1, len(operation.workers))
    if (
        operation.modes
        and [mode.duration for mode in operation.modes] != [operation.duration] * pairs
    ):
        return set(operation.modes)
    return operation.duration, sorted(operation.machines), sorted(operation.workers)


def _attendance(operation: Operation) -> object:
    return () if operation.is_attended_throughout else operation.attendance


def _shifts(instance: Instance) -> object:
    def weekly(shifts: Iterable[Span]) -> list[Span]:
        week = instance.week
        repeated = ((a + k * week, b + k * week) for a, b in shifts for k in (-1, 0))
        return merged((round(max(a, 0), 9), round(min(b, week), 9)) for a, b in repeated)

    def dated(shifts: Iterable[Span]) -> set[object]:
        """Of a day off, only the day matters."""
        has_days = instance.start is not None
        return {instance.to_clock(a).date() if has_days and a == b else (a, b) for a, b in shifts}

    return [
        {
            own.name: (weekly(own.shifts), dated(own.dated_shifts))
            for own in group
            if has_shifts(own)
        }
        for group in (instance.machines, instance.workers)
    ]


def _changeovers(instance: Instance) -> object:
    return {
        (machine, changeover.from_, changeover.to, changeover.duration, changeover.attended)
        for changeover in instance.changeovers
        for machine in changeover.machines or [""]
    }


_ASPECTS: dict[str, _View] = {
    "the time unit": lambda instance: instance.unit or "h",  # abstract time counts as hours
    "the start": lambda instance: instance.start,
    "the time zone": lambda instance: instance.timezone,
    "the time 'now'": lambda instance: instance.now,
    "the jobs' names": _of_jobs("name"),
    "products": _of_jobs("product"),
    **{rule.plural or field: _of_jobs(field) for field, rule in rules_of(Job).items()},
    "the operations' names": _of_operations(lambda operation: operation.name),
    "each pair of machine and worker with its duration": _of_operations(_choices),
    "attendance": _of_operations(_attendance),
    **{rule.plural or field: _of_rule(field) for field, rule in rules_of(Operation).items()},
    "fixed operations": _of_operations(lambda operation: operation.fixed),
    "every machine and worker, used or not, by its name": _of_resources("name"),
    "the tools' units and downtime": lambda instance: set(instance.tools),
    "shifts": _shifts,
    "downtime": _of_resources("downtime"),
    "costs": _of_resources("cost"),
    "power": _of_resources("power"),
    "idle power": _of_resources("idle_power"),
    "capacity": lambda instance: {m.name: m.capacity for m in instance.machines if m.capacity > 1},
    "set_up_for": _of_resources("set_up_for"),
    "what a machine is set up for at 'now'": _of_resources("set_up_at_now"),
    "changeovers": _changeovers,
    "actuals": lambda instance: [
        replace(own, operation=own.operation and str(own.operation)) for own in instance.actuals
    ],
    "the history": lambda instance: instance.history,
}
