"""Turns the user's jobs into jobs in ticks."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import replace
from itertools import takewhile
from operator import attrgetter
from typing import Any

from drfjssp_pymoo.errors import InfeasibleError
from drfjssp_pymoo.model.consistency import SHARED_BY_BATCH
from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.precedence import Links
from drfjssp_pymoo.model.rules import TIMES, Kind, rules_of
from drfjssp_pymoo.model.runs import ScheduledRun
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.spans import Span, merged
from drfjssp_pymoo.model.ticked.fit import ShiftFilter, distinct_options, why_short_staffed
from drfjssp_pymoo.model.ticked.jobs import (
    NO_MACHINE,
    UNATTENDED,
    Placement,
    TickedJob,
    TickedOperation,
    WorkerOptions,
)

_VALUE_KINDS = tuple(kind for kind in Kind if kind is not Kind.OPERATIONS)


class Numbering:
    """The numbers of resources, jobs and families, by name. Only tools in use have one."""

    def __init__(self, instance: Instance) -> None:
        self.machines: dict[str | None, int] = {None: NO_MACHINE}
        self.machines |= {machine.name: i for i, machine in enumerate(instance.machines)}
        self.workers: dict[str | None, int] = {None: UNATTENDED}
        self.workers |= {worker.name: i for i, worker in enumerate(instance.workers)}
        operations = (op for job in instance.jobs for op in job.operations if instance.tools)
        used = {name for operation in operations for name in operation.tool_units}
        self.tools = {
            own.name: i for i, own in enumerate(t for t in instance.tools if t.name in used)
        }
        self.jobs = {job.name: i for i, job in enumerate(instance.jobs)}
        names = ["", *(operation.family for job in instance.jobs for operation in job.operations)]
        names += [name or "" for m in instance.machines for name in (m.set_up_for, m.set_up_at_now)]
        names += [name for own in instance.changeovers for name in (own.from_, own.to)]
        self.families = {name: i for i, name in enumerate(dict.fromkeys(names))}


def outward(grid: Grid, spans: Iterable[Span]) -> list[TickSpan]:
    """Return the ticks that spans touch, merged."""
    return merged((grid.down(a), grid.up(b)) for a, b in spans if b > a)


class JobConverter:
    """Converts the jobs of one instance. `shift_filter` is None if nobody has shifts."""

    def __init__(
        self, instance: Instance, grid: Grid, numbers: Numbering, shift_filter: ShiftFilter | None
    ) -> None:
        self._instance, self._grid, self._numbers = instance, grid, numbers
        self._shift_filter = shift_filter
        # Equal operations share one object, which keeps large instances of few products cheap.
        self._by_value: dict[tuple[Operation, Hashable], TickedOperation] = {}
        self._by_identity: dict[tuple[int, Hashable], TickedOperation] = {}
        self._batch_keys: dict[Hashable, int] = {}
        self._errors: list[str] = []

    def jobs(
        self,
        fixed: Mapping[int, tuple[Placement, ScheduledRun]],
        families: Mapping[int, int],
        latest: int | None,
    ) -> list[TickedJob]:
        """Return the jobs.

        Args:
            fixed: The placements and the runs of the fixed operations, by operation number.
            families: The fixed operations that take another family than their own.
            latest: A deadline for every job.

        Raises:
            InfeasibleError: An operation fits nobody's shifts, or has too few people.
        """
        jobs, first = [], 0
        for job in self._instance.jobs:
            operations = []
            for index, operation in enumerate(job.operations):
                if operation.fixed is None:
                    operations.append(self._free(job, index))
                    continue
                placement, run = fixed[first + index]
                if operation.has_begun:
                    key = ("begun", placement.batch) if run.members[1:] else None
                    own = replace(self._operation(run.operation, key, placement), has_begun=True)
                else:
                    own = self._operation(operation, job.batch_key(index), placement)
                family = families.get(first + index)
                operations.append(own if family is None else replace(own, family=family))
            jobs.append(self._job(job, tuple(operations), latest))
            first += len(operations)
        if self._errors:
            raise InfeasibleError("\n".join(["no schedule exists:", *self._errors]))
        return jobs

    def _job(
        self, job: Job, operations: tuple[TickedOperation, ...], latest: int | None
    ) -> TickedJob:
        values, now = self._values(Job, job), self._instance.now
        ready = values["release"] if job.release >= now else self._grid.up(now)
        if operations[0].fixed and job.is_chain:
            leading = takewhile(attrgetter("fixed"), operations)
            ready = max(ready, *(op.fixed.end for op in leading if op.fixed))
        predecessors = job.predecessors
        if any(op.has_begun for op in operations):
            predecessors = _not_overtaken(job)
        if (end := job.past_end) is not None:
            values["release"] = self._grid.up(job.flow_origin)
            if job.due is not None:  # ticks begin at 0, so an earlier end takes its due date along
                values["due"] -= self._grid.up(min(0, end))
        if latest is not None and (job.deadline is None or latest < values["deadline"]):
            values["deadline"] = latest
        return TickedJob(
            operations=operations,
            ready=ready,
            predecessors=predecessors,
            same_worker=_symmetric(job, "same_worker_as", _is_attended),
            other_worker=_symmetric(job, "other_worker_than", _is_attended),
            same_machine=_symmetric(job, "same_machine_as", _has_machine),
            same_batch=_symmetric(job, "same_batch_as", lambda _: True),
            **values,
        )

    def _values(self, owner: type, item: object) -> dict[str, Any]:
        """Return the declared fields in ticks and numbers, but for the links within a job."""
        values = {}
        for name, rule in rules_of(owner, *_VALUE_KINDS).items():
            value = getattr(item, name)
            if rule.kind in TIMES and value is not None:
                rounded = self._grid.down if rule.is_upper_limit else self._grid.up
                value = rounded(value) if value else 0
            elif rule.kind is Kind.FAMILY:
                value = self._numbers.families[value]
            elif rule.kind is Kind.JOBS:
                value = tuple(sorted(self._numbers.jobs[other] for other in value))
            elif rule.kind is Kind.TOOLS and value:
                value = tuple(Counter(self._numbers.tools[tool] for tool in value).items())
            elif rule.kind is Kind.ROLES and value:
                value = tuple(
                    tuple(sorted(map(self._numbers.workers.__getitem__, r))) for r in value
                )
            values[name] = value
        return values

    def _free(self, job: Job, index: int) -> TickedOperation:
        operation, batch_key = job.operations[index], job.batch_key(index)
        ticked = self._by_identity.get((id(operation), batch_key))
        if ticked is None:
            ticked = self._by_value.get((operation, batch_key))
            if ticked is None:
                ticked = self._on_shift(job, index, self._operation(operation, batch_key, None))
                self._errors += why_short_staffed(job, index)
                self._by_value[operation, batch_key] = ticked
            self._by_identity[id(operation), batch_key] = ticked
        return ticked

    def _on_shift(self, job: Job, index: int, operation: TickedOperation) -> TickedOperation:
        if self._shift_filter is None:
            return operation
        usable = self._shift_filter.usable(operation)
        if usable is None:
            self._errors.append(self._shift_filter.why_none_fits(job, index + 1, operation))
        return usable or operation

    def _operation(
        self, operation: Operation, batch_key: Hashable, fixed: Placement | None
    ) -> TickedOperation:
        by_machine, values = self._worker_options(operation), self._values(Operation, operation)
        machines = tuple(sorted(by_machine))
        values["handover"] &= len(operation.attendance) > 1
        if fixed:
            values["helpers"] = tuple((helper,) for helper in fixed.helpers)
        attendance, number = self._attendance(operation, values["handover"]), -1
        if batch_key is not None:
            # Operations of one family need not agree if they have no mode in common.
            terms = batch_key, attendance, *map(values.get, SHARED_BY_BATCH)
            number = self._batch_keys.setdefault(terms, len(self._batch_keys))
        return TickedOperation(
            machines=machines,
            worker_options=distinct_options(tuple(by_machine[machine] for machine in machines)),
            attendance=attendance,
            fixed=fixed,
            batch_key=number,
            **values,
        )

    def _worker_options(self, operation: Operation) -> dict[int, WorkerOptions]:
        """Return each eligible machine's worker options. A fixed operation has only its mode."""
        grid, machines, workers = self._grid, self._numbers.machines, self._numbers.workers
        if fixed := operation.fixed:
            duration = grid.up(operation.duration_on(fixed.machine, fixed.worker) or 0)
            return {machines[fixed.machine]: ((workers[fixed.worker], duration),)}
        if operation.modes:
            pairs: dict[int, list[tuple[int, int]]] = defaultdict(list)
            for mode in operation.modes:
                pairs[machines[mode.machine]].append((workers[mode.worker], grid.up(mode.duration)))
            return {machine: tuple(sorted(listed)) for machine, listed in pairs.items()}
        duration = grid.up(operation.duration)
        options = tuple(sorted((workers[name], duration) for name in operation.workers or (None,)))
        return {machines[name]: options for name in operation.machines or (None,)}

    def _attendance(self, operation: Operation, handover: bool) -> tuple[TickSpan, ...]:
        stretches = operation.max_batch > 1 or operation.can_pause
        if not operation.attendance or (stretches and operation.is_attended_throughout):
            return ()
        # The last one stays apart, even if it touches the one before: it may have to wait.
        apart = operation.attendance if handover else operation.attendance[-1:]
        spans = [] if handover else outward(self._grid, operation.attendance[:-1])
        for start, end in apart:
            first = max(self._grid.down(start), spans[-1][1] if spans else 0)
            spans.append((first, self._grid.up(end) if end > start else first))
        return tuple(spans)


def _not_overtaken(job: Job) -> Links:
    return tuple(
        tuple(index for index in before if not operation.has_overtaken(job.operations[index]))
        for operation, before in zip(job.operations, job.predecessors, strict=True)
    )


def _is_attended(operation: Operation) -> bool:
    return bool(operation.fixed.worker if operation.fixed else operation.workers)


def _has_machine(operation: Operation) -> bool:
    return bool(operation.fixed.machine if operation.fixed else operation.machines)


def _symmetric(job: Job, field: str, is_bound: Callable[[Operation], bool]) -> Links:
    """Return a field's links both ways, among the operations that the rule can bind."""
    links, operations = job.links[field], job.operations
    if not any(links):
        return links
    both: list[set[int]] = [set() for _ in links]
    for index, partners in enumerate(links):
        for partner in partners:
            pair = operations[index], operations[partner]
            if all(map(is_bound, pair)) and not all(own.has_begun for own in pair):
                both[index].add(partner)
                both[partner].add(index)
    return tuple(tuple(sorted(partners)) for partners in both)
