"""What an instance loses on its way through a file."""

from collections.abc import Callable, Iterable

from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Operation
from drfjssp_pymoo.model.spans import Span, merged

_View = Callable[[Instance], object]


def losses(original: Instance, copy: Instance) -> list[str]:
    """Name what differs in substance. The instance's name and the order of a list do not."""
    return [what for what, view in _ASPECTS.items() if view(original) != view(copy)]


def _of_jobs(field: str) -> _View:
    return lambda instance: [getattr(job, field) for job in instance.jobs]


def _of_operations(view: Callable[[Operation], object]) -> _View:
    return lambda instance: [[*map(view, job.operations)] for job in instance.jobs]


def _of_resources(field: str) -> _View:
    return lambda instance: [
        {resource.name: value for resource in group if (value := getattr(resource, field, None))}
        for group in (instance.machines, instance.workers)
    ]


def _choices(operation: Operation) -> object:
    pairs = len(operation.machines) * max(1, len(operation.workers))
    if (
        operation.modes
        and [mode.duration for mode in operation.modes] != [operation.duration] * pairs
    ):
        return set(operation.modes)
    return operation.duration, sorted(operation.machines), sorted(operation.workers)


def _attendance(operation: Operation) -> object:
    longest = max((mode.duration for mode in operation.modes), default=operation.duration)
    return () if operation.attendance == ((0, longest),) else operation.attendance


def _shifts(instance: Instance) -> object:
    def weekly(shifts: Iterable[Span]) -> list[Span]:
        week = instance.week
        repeated = ((a + k * week, b + k * week) for a, b in shifts for k in (-1, 0))
        return merged((round(max(a, 0), 9), round(min(b, week), 9)) for a, b in repeated)

    return {worker.name: weekly(worker.shifts) for worker in instance.workers if worker.shifts}


_ASPECTS: dict[str, _View] = {
    "the time unit": lambda instance: instance.unit or "h",  # abstract time counts as hours
    "the start": lambda instance: instance.start,
    "the time 'now'": lambda instance: instance.now,
    "the jobs' names": _of_jobs("name"),
    "products": _of_jobs("product"),
    "releases": _of_jobs("release"),
    "due dates": _of_jobs("due"),
    "weights": _of_jobs("weight"),
    "the operations' names": _of_operations(lambda operation: operation.name),
    "each pair of machine and worker with its duration": _of_operations(_choices),
    "attendance": _of_operations(_attendance),
    "can_wait": _of_operations(lambda operation: operation.can_wait),
    "fixed operations": _of_operations(lambda operation: operation.fixed),
    "every machine and worker, used or not, by its name": _of_resources("name"),
    "shifts": _shifts,
    "downtime": _of_resources("downtime"),
    "costs": _of_resources("cost"),
    "power": _of_resources("power"),
    "idle power": _of_resources("idle_power"),
}
