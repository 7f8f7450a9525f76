"""From a ticked instance to the kernels' tables."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np

from drfjssp_pymoo.kernels.tables import (
    NEVER,
    ChoiceRow,
    JobRow,
    ModeRow,
    OpRow,
    OpTypeRow,
    ResourceRow,
    Shop,
    SpanRow,
    table,
)
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance, TickedJob, TickedOperation

_Row = TypeVar("_Row")


def pack(ticked: TickedInstance) -> Shop:
    return _Packer(ticked).shop()


def extend(rows: list[_Row], more: Sequence[_Row]) -> tuple[int, int]:
    """Add rows to a table and return their range."""
    rows.extend(more)
    return len(rows) - len(more), len(rows)


def job_row(job: TickedJob, first_op: int, end_op: int) -> JobRow:
    due = NEVER if job.due is None else job.due
    return JobRow(first_op=first_op, end_op=end_op, ready=job.ready, due=due, weight=job.weight)


def max_attendants(ticked: TickedInstance) -> int:
    """The most interventions of an operation that may be handed over; at least 1."""
    return max([1, *(len(op.attendance) for op in ticked.operations if op.handover)])


def max_helpers(ticked: TickedInstance) -> int:
    return max(len(operation.helpers) for operation in ticked.operations)


def _branch_lengths(job: TickedJob) -> list[int]:
    """A branch goes on as long as each operation follows the one before it in the job."""
    firsts = [p for p, before in enumerate(job.predecessors) if p - 1 not in before]
    return [end - first for first, end in pairwise([*firsts, len(job.operations)])]


class _Packer:
    def __init__(self, ticked: TickedInstance) -> None:
        self.ticked = ticked
        self.n_machines = len(ticked.instance.machines)
        self.first_tool = len(ticked.instance.resources)
        self._choices: list[ChoiceRow] = []
        self._modes: list[tuple[int, int]] = []
        self._spans: list[TickSpan] = []
        # Per resource, how many spans operations could add to its timeline.
        self._demand = np.zeros(len(ticked.calendars), np.int64)

    def shop(self) -> Shop:
        ticked, counts = self.ticked, Counter(self.ticked.operations)
        type_of = {operation: op_type for op_type, operation in enumerate(counts)}
        op_types = [self._op_type(operation, count) for operation, count in counts.items()]
        jobs: list[JobRow] = []
        ops: list[OpRow] = []
        for job in ticked.jobs:
            for length in _branch_lengths(job):
                chain = ticked.operations[len(ops) : len(ops) + length]
                own = [OpRow(job=len(jobs), op_type=type_of[each]) for each in chain]
                jobs.append(job_row(job, *extend(ops, own)))
        resources, n_slots = self._resources()
        return Shop(
            jobs=table(JobRow, jobs),
            ops=table(OpRow, ops),
            op_types=table(OpTypeRow, op_types),
            choices=table(ChoiceRow, self._choices),
            modes=table(ModeRow, self._modes),
            spans=table(SpanRow, self._spans),
            resources=table(ResourceRow, resources),
            n_machines=self.n_machines,
            n_workers=len(ticked.instance.workers),
            week=ticked.week,
            n_slots=n_slots,
            total_release=sum(job.flow_origin for job in ticked.instance.jobs)
            / ticked.grid.time(1),
        )

    def _op_type(self, operation: TickedOperation, count: int) -> OpTypeRow:
        mode_ranges = [extend(self._modes, options) for options in operation.worker_options]
        choices = []
        for index, machine in enumerate(operation.machines):
            first_mode, end_mode = mode_ranges[index % len(mode_ranges)]
            choices.append(ChoiceRow(machine=machine, first_mode=first_mode, end_mode=end_mode))
        workers = operation.workers.union(*operation.helpers) - {UNATTENDED}
        self._demand[[self.first_tool + tool for tool, _ in operation.tools]] += count
        self._demand[[machine for machine in operation.machines if machine >= 0]] += count
        n_spans = len(operation.spans(0)) + 1  # one for an attended changeover
        self._demand[[self.n_machines + worker for worker in workers]] += count * n_spans
        first_choice, end_choice = extend(self._choices, choices)
        first_span, end_span = extend(self._spans, operation.attendance)
        return OpTypeRow(
            first_choice=first_choice,
            end_choice=end_choice,
            first_span=first_span,
            end_span=end_span,
            attended=sum(end - start for start, end in operation.attendance),
            can_wait=operation.can_wait,
            shortest=operation.shortest,
            longest=max(operation.durations),
            fixed=operation.fixed is not None,
            fixed_start=operation.fixed.start if operation.fixed else 0,
            fixed_end=operation.fixed.end if operation.fixed else 0,
        )

    def _resources(self) -> tuple[list[ResourceRow], int]:
        ticked, instance = self.ticked, self.ticked.instance
        hours = ticked.grid.time(1) / UNITS_PER_HOUR[instance.unit]
        rates = [(0.0, machine.power, machine.idle_power) for machine in instance.machines]
        rates += [(worker.cost, 0.0, 0.0) for worker in instance.workers]
        rates += [(0.0, 0.0, 0.0)] * len(ticked.tools)
        rows, n_slots = [], 0
        for index, calendar in enumerate(ticked.calendars):
            first_window, end_window = extend(self._spans, calendar.windows)
            first_blocked, end_blocked = extend(self._spans, calendar.blocked)
            cost, power, idle_power = rates[index]
            rows.append(
                ResourceRow(
                    first_window=first_window,
                    end_window=end_window,
                    first_blocked=first_blocked,
                    end_blocked=end_blocked,
                    first_slot=n_slots,
                    cost=cost * hours,
                    power=power * hours,
                    idle_power=idle_power * hours,
                )
            )
            n_slots += len(calendar.blocked) + int(self._demand[index]) + 2  # two sentinels
        return rows, n_slots
