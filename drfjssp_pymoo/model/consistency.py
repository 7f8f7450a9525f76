"""Checks of an instance that span several jobs, or jobs and resources."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from operator import attrgetter
from typing import NamedTuple

from drfjssp_pymoo.errors import FieldError, suggestion
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import step_text
from drfjssp_pymoo.model.changeovers import ANY, Changeover
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.precedence import find_cycle
from drfjssp_pymoo.model.resources import Machine, Tool
from drfjssp_pymoo.model.rules import rules_of

SHARED_BY_BATCH = tuple(name for name, own in rules_of(Operation).items() if own.shared_by_batch)
_shared_values = attrgetter(*SHARED_BY_BATCH)
_HELPERS = SHARED_BY_BATCH.index("helpers")


def check_job_order(jobs: Sequence[Job]) -> None:
    """Require that `after_jobs` names known jobs and has no cycle."""
    if not any(job.after_jobs for job in jobs):
        return
    numbers = {job.name: number for number, job in enumerate(jobs)}
    for job in jobs:
        for name in job.after_jobs:
            if name not in numbers:
                cause = f"there is no job {name!r}.{suggestion(name, numbers)}"
                raise FieldError(f"{cause} Add it, or remove it here", "after_jobs", job=job.name)
    links = tuple(tuple(sorted(numbers[name] for name in job.after_jobs)) for job in jobs)
    if cycle := [jobs[number].name for number in find_cycle(links)]:
        cause = f"the jobs wait for each other in a cycle ({fields.path_text(cycle)})"
        raise FieldError(f"{cause}; remove one of these links", "after_jobs", job=cycle[0])


def check_tools(jobs: Sequence[Job], tools: Sequence[Tool]) -> None:
    """Require that no operation holds more units of a tool than there are."""
    capacity = {tool.name: tool.capacity for tool in tools}
    for job in jobs if tools else ():
        for position, operation in enumerate(job.operations, 1):
            for name, units in operation.tool_units.items():
                if units > capacity[name] and not operation.has_begun:
                    cause = f"it needs {units} x {name}, but that tool has {capacity[name]}"
                    remedy = "raise the tool's capacity in resources, or lower the count"
                    raise FieldError(
                        f"{cause}; {remedy}", "tools", job=job.name, operation=position
                    )


def is_out_of_order(jobs: Sequence[Job]) -> bool:
    """Whether a fixed operation follows one that is free, or that it has overtaken."""
    is_fixed = {job.name: all(operation.fixed for operation in job.operations) for job in jobs}
    for job in jobs:
        for later, before in zip(job.operations, job.predecessors, strict=True):
            if later.fixed and not (
                all(is_fixed[name] for name in job.after_jobs)
                and all(job.operations[i].fixed for i in before)
                and not any(later.has_overtaken(job.operations[i]) for i in before)
            ):
                return True
    return False


def check_changeovers(
    changeovers: Sequence[Changeover],
    jobs: Sequence[Job],
    machines: Sequence[Machine],
    *,
    is_edited: bool,
) -> None:
    """Require that changeovers name known families, and known machines without capacity.

    Once an instance `is_edited`, a family may be unknown because its jobs have left.
    """
    if not changeovers:
        return
    capacity = {machine.name: machine.capacity for machine in machines}
    families = families_in_use(jobs, machines)
    for number, changeover in enumerate(changeovers, 1):
        for name in changeover.machines:
            if name not in capacity:
                cause = f"there is no machine {name!r}.{suggestion(name, capacity)}"
                raise FieldError(
                    f"{cause} Add it, or remove it here", "machines", changeover=number
                )
            if capacity[name] > 1:
                cause = f"machine {name!r} has capacity {capacity[name]}, so it has no changeovers"
                remedy = "remove it here, or set its capacity to 1"
                raise FieldError(f"{cause}; {remedy}", "machines", changeover=number)
        for column, family in (("from", changeover.from_), ("to", changeover.to)):
            if family not in families and not is_edited:
                cause = f"no operation has the family {family!r}.{suggestion(family, families)}"
                remedy = "Give an operation that family, or remove this changeover"
                raise FieldError(f"{cause} {remedy}", column, changeover=number)


def families_in_use(jobs: Sequence[Job], machines: Sequence[Machine]) -> set[str]:
    """Return the families that a changeover may name."""
    set_ups = (name or ANY for own in machines for name in (own.set_up_for, own.set_up_at_now))
    return {ANY, *set_ups, *(operation.family for job in jobs for operation in job.operations)}


class _Candidate(NamedTuple):
    job: str
    position: int
    operation: Operation


def check_batches(jobs: Sequence[Job]) -> None:
    """Require that operations agree if they may share a batch: same key, and a mode in common."""
    groups: dict[Hashable, dict[Hashable, _Candidate]] = defaultdict(dict)
    for job in jobs:
        for index, op in enumerate(job.operations):
            if op.max_batch > 1 and not op.has_begun and (key := job.batch_key(index)) is not None:
                # A fixed operation shares only with those that are fixed in the same batch.
                key = (key, op.fixed and (op.fixed.batch or (job.name, index)))
                variant = (_terms(op), op.duration, op.machines, op.workers, op.modes)
                groups[key].setdefault(variant, _Candidate(job.name, index + 1, op))
    for group in groups.values():
        for first, second, field in _disagreements(list(group.values())):
            family = second.operation.family
            reason = f"both are of family {family!r}" if family else "both are of one product"
            raise FieldError(
                f"{field} differs from that of job {first.job!r}, "
                f"{step_text(first.operation.name, first.position)}, with "
                f"which it may share a batch ({reason}); make the two agree, or give them "
                "different families",
                field,
                job=second.job,
                operation=second.position,
            )


def _terms(operation: Operation) -> tuple[Hashable, ...]:
    """The attendance and the shared fields, in a form that ignores spelling and float noise."""
    spans = () if operation.is_attended_throughout else operation.attendance
    attendance = tuple((round(start, 9), round(end, 9)) for start, end in spans)
    values = [round(own, 9) if type(own) is float else own for own in _shared_values(operation)]
    values[_HELPERS] = tuple(map(frozenset, operation.helpers))
    return attendance, *values


def _disagreements(members: Sequence[_Candidate]) -> Iterator[tuple[_Candidate, _Candidate, str]]:
    if len(members) == 1:
        return
    first_with: dict[tuple[str | None, str | None], tuple[_Candidate, tuple[Hashable, ...]]] = {}
    for member in members:
        terms = _terms(member.operation)
        for mode in member.operation.all_modes():
            own = (round(mode.duration, 9), *terms)
            first, theirs = first_with.setdefault((mode.machine, mode.worker), (member, own))
            if theirs != own:
                compared = zip(
                    ("duration", "attendance", *SHARED_BY_BATCH), own, theirs, strict=True
                )
                yield first, member, next(field for field, a, b in compared if a != b)
