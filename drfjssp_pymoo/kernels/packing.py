"""From a ticked instance to the kernels' tables."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from drfjssp_pymoo.kernels import tables
from drfjssp_pymoo.kernels.tables import NEVER, Shop
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR
from drfjssp_pymoo.model.shifts import TickSpan
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance, TickedOperation

_Row = tuple[float, ...]


def pack(ticked: TickedInstance) -> Shop:
    return _Packer(ticked).shop()


def _append(table: list[_Row], rows: Sequence[_Row]) -> tuple[int, int]:
    """Add rows to a table and return their range."""
    table.extend(rows)
    return len(table) - len(rows), len(table)


class _Packer:
    def __init__(self, ticked: TickedInstance) -> None:
        self.ticked = ticked
        self.n_machines = len(ticked.instance.machines)
        self.choices: list[_Row] = []
        self.modes: list[_Row] = []
        self.spans: list[_Row] = []
        # Per resource, how many spans operations could add to its timeline.
        self.demand = np.zeros(self.n_machines + len(ticked.instance.workers), np.int64)

    def shop(self) -> Shop:
        counts = Counter(self.ticked.operations)
        type_of = {step: op_type for op_type, step in enumerate(counts)}
        op_types = [self._op_type(step, count) for step, count in counts.items()]
        jobs: list[_Row] = []
        ops: list[_Row] = []
        for job, chain in enumerate(self.ticked.jobs):
            own = _append(ops, [(job, type_of[step]) for step in chain.operations])
            jobs.append(
                (*own, chain.ready, NEVER if chain.due is None else chain.due, chain.weight)
            )
        resources, n_slots = self._resources()
        return Shop(
            np.array(jobs, tables.JOB_ROW),
            np.array(ops, tables.OP_ROW),
            np.array(op_types, tables.OP_TYPE_ROW),
            np.array(self.choices, tables.CHOICE_ROW),
            np.array(self.modes, tables.MODE_ROW),
            np.array(self.spans, tables.SPAN_ROW),
            np.array(resources, tables.RESOURCE_ROW),
            self.n_machines,
            self.ticked.week,
            n_slots,
            sum(job.release for job in self.ticked.instance.jobs) / self.ticked.grid.time(1),
        )

    def _op_type(self, step: TickedOperation, count: int) -> _Row:
        crews = [_append(self.modes, crew) for crew in step.crews]
        choices = [(machine, *crews[i % len(crews)]) for i, machine in enumerate(step.machines)]
        workers = {worker for crew in step.crews for worker, _ in crew} - {UNATTENDED}
        self.demand[list(step.machines)] += count
        self.demand[[self.n_machines + w for w in workers]] += count * len(step.spans(0))
        return (
            *_append(self.choices, choices),
            *_append(self.spans, step.attendance),
            sum(end - start for start, end in step.attendance),
            step.can_wait,
            step.shortest,
            max(duration for crew in step.crews for _, duration in crew),
            *((1, step.fixed.start, step.fixed.end) if step.fixed else (0, 0, 0)),
        )

    def _resources(self) -> tuple[list[_Row], int]:
        ticked, instance = self.ticked, self.ticked.instance
        hours = ticked.grid.time(1) / UNITS_PER_HOUR[instance.unit]
        rates = [(0.0, m.power * hours, m.idle_power * hours) for m in instance.machines]
        rates += [(worker.cost * hours, 0.0, 0.0) for worker in instance.workers]
        shifts: list[Sequence[TickSpan]] = [*[()] * self.n_machines, *ticked.shifts]
        rows: list[_Row] = []
        n_slots = 0
        for index, blocked in enumerate(ticked.machine_blocked + ticked.worker_blocked):
            calendar = (*_append(self.spans, shifts[index]), *_append(self.spans, blocked))
            rows.append((*calendar, n_slots, *rates[index]))
            n_slots += len(blocked) + int(self.demand[index]) + 2  # two sentinels
        return rows, n_slots
