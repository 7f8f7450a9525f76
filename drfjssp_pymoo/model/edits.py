"""Edits that return a new, validated instance. They are methods of `Instance`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

from drfjssp_pymoo.errors import InfeasibleError, InputError, one_of
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.consistency import families_in_use
from drfjssp_pymoo.model.jobs import Job, Operation
from drfjssp_pymoo.model.resources import Machine, Resource, kind_name, resource_text

if TYPE_CHECKING:
    from drfjssp_pymoo.model.instance import Instance


def without_resource(self: "Instance", resource: str | Resource) -> "Instance":
    """Return the instance without a machine or a worker, given as such or by name.

    Given the name of a tool, it returns the instance in which no operation holds that.

    Raises:
        InfeasibleError: Lists the operations that are fixed to it, or that nothing else can do.
    """
    if resource in {t.name for t in self.tools} - {own.name for own in self.resources}:
        return _without_tool(self, str(resource))
    old, errors = _resolved(self, resource), []
    for job in self.jobs:
        for position, op in enumerate(job.operations, 1):
            if cause := _why_needed(op, old):
                errors.append(f"job {job.name}, {job.step_text(position - 1)}: {cause}")
    if errors:
        heading = f"no schedule exists without {resource_text(old)}:"
        raise InfeasibleError("\n".join([heading, *errors]))
    return _substituted(self, old, [])


def with_resource(
    self: "Instance", resource: str | Resource, *, like: str | Resource
) -> "Instance":
    """Return the instance with a further machine or worker that can do all that `like` can.

    It has the same durations and changeovers. Given only by name, it also has the same calendar,
    capacity and rates; a `Machine` or `Worker` brings its own.
    """
    old = _resolved(self, like)
    if not isinstance(resource, Resource):
        resource = replace(old, name=resource)
        if isinstance(resource, Machine):  # it has had no run that could have set it up
            resource = replace(resource, set_up_at_now=None)
    if kind_name(resource) != kind_name(old):
        unlike = f"{resource_text(resource)} cannot be like {resource_text(old)}"
        raise InputError(f"{unlike}; give two machines or two workers")
    taken = [own.name for own in self.resources if kind_name(own) == kind_name(old)]
    fields.require_distinct(kind_name(old), [*taken, resource.name])
    return _substituted(self, old, [old, resource])


def with_durations(self: "Instance", duration: Callable[[Job, Operation], float]) -> "Instance":
    """Return the instance in which each operation lasts `duration(job, operation)`.

    Its interventions, its other modes and its `extra_time` stretch in proportion. Fixed
    operations stay as they are, and so do gaps and changeovers.
    """
    if not callable(duration):
        raise InputError(f"duration must be a function of a job and an operation, not {duration!r}")

    def edited(job: Job, position: int, operation: Operation) -> Operation:
        what = f"job {job.name}, {job.step_text(position - 1)}: the new duration"
        new, old = fields.time(what, duration(job, operation)), operation.duration
        if new == old:
            return operation

        def stretched(time: float) -> float:
            return round(time * new / old, 9) if old else time

        offset = 0 if old else new  # a duration of 0 cannot be stretched
        return replace(
            operation,
            duration=stretched(old) + offset,
            modes=[replace(m, duration=stretched(m.duration) + offset) for m in operation.modes],
            attendance=[(stretched(a), stretched(b)) for a, b in operation.attendance],
            extra_time=stretched(operation.extra_time),
        )

    def route(job: Job) -> list[Operation]:
        return [op if op.fixed else edited(job, i, op) for i, op in enumerate(job.operations, 1)]

    return replace(self, jobs=[replace(job, operations=route(job)) for job in self.jobs])


def _without_tool(instance: "Instance", name: str) -> "Instance":
    @cache  # the jobs of one product share their operations
    def edited(operation: Operation) -> Operation:
        return replace(operation, tools=[own for own in operation.tools if own != name])

    jobs = [replace(job, operations=[*map(edited, job.operations)]) for job in instance.jobs]
    return replace(instance, jobs=jobs, tools=[own for own in instance.tools if own.name != name])


def _resolved(instance: "Instance", resource: str | Resource) -> Resource:
    kind, name = "machine or worker", str(resource)
    if isinstance(resource, Resource):
        kind, name = kind_name(resource), resource.name
    candidates = [own for own in instance.resources if kind_name(own) in kind]
    one_of(kind, name, (own.name for own in candidates))
    found, *others = (own for own in candidates if own.name == name)
    if others:
        raise InputError(f"{name!r} is a machine and a worker; give Machine(name) or Worker(name)")
    return found


def _why_needed(operation: Operation, resource: Resource) -> str:
    kind, fixed = kind_name(resource), operation.fixed
    attendants = (*fixed.attendants, *fixed.helpers) if fixed and kind == "worker" else ()
    if fixed and resource.name in (getattr(fixed, kind), *attendants):
        return f"it is fixed to this {kind}; free it, or give the {kind} downtime instead"
    roles = operation.helpers if kind == "worker" else ()
    is_only = (resource.name,) in (getattr(operation, f"{kind}s"), *roles)
    return f"no other {kind} is eligible; add one first" if is_only else ""


def _substituted(instance: "Instance", old: Resource, new: Sequence[Resource]) -> "Instance":
    """Return the instance with the `new` resources wherever `old` is listed or eligible."""
    kind, names = kind_name(old), [resource.name for resource in new]

    @cache  # the jobs of one product share their operations
    def edited(operation: Operation) -> Operation:
        eligible: Any = {f"{kind}s": _swapped(getattr(operation, f"{kind}s"), old.name, names)}
        modes = [
            replace(mode, **{kind: name})
            for mode in operation.modes
            for name in _swapped([getattr(mode, kind)], old.name, names)
        ]
        changes: Any = {"modes": modes} if modes else eligible
        if kind == "worker":
            changes["helpers"] = [_swapped(role, old.name, names) for role in operation.helpers]
        return replace(operation, **changes)

    jobs = [replace(job, operations=[*map(edited, job.operations)]) for job in instance.jobs]
    machines = _swapped(instance.machines, old, new)
    families = families_in_use(jobs, machines)
    # A machine with capacity has no changeovers, and one that names no machine would bind all.
    changing = [own.name for own in new if isinstance(own, Machine) and own.capacity == 1]
    changeovers = [
        replace(own, machines=named)
        for own in instance.changeovers
        for named in [_swapped(own.machines, old.name if kind == "machine" else None, changing)]
        if (named or not own.machines) and {own.from_, own.to} <= families
    ]
    workers = _swapped(instance.workers, old, new)
    return replace(instance, jobs=jobs, machines=machines, workers=workers, changeovers=changeovers)


def _swapped(items: Iterable[object], old: object, new: Sequence[object]) -> list[Any]:
    return [own for item in items for own in (new if item == old else [item])]
