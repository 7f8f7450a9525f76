"""A feasible schedule and its objectives."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import TYPE_CHECKING

from drfjssp_pymoo.errors import InfeasibleError, InputError, one_of
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.assignment import PLANNED, Assignment
from drfjssp_pymoo.model.checker import Violation, broken_rules
from drfjssp_pymoo.model.display import data_frame, table_html
from drfjssp_pymoo.model.identity import match_plan
from drfjssp_pymoo.model.instance import UNITS_PER_HOUR, Instance
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.pickling import pickled_by_field
from drfjssp_pymoo.model.recorded import with_begun
from drfjssp_pymoo.model.runs import (
    ScheduledChangeover,
    ScheduledRun,
    changeovers_of,
    group_into_runs,
)
from drfjssp_pymoo.model.shifts import common_shift_spans
from drfjssp_pymoo.model.spans import Span, merged

if TYPE_CHECKING:
    from pandas import DataFrame


@pickled_by_field
@dataclass(frozen=True, repr=False)
class Schedule:
    """Assignments that have passed the checker, in the order of jobs and operations.

    Rows that are running or done are exempt from the rules, and are fixed in its `instance`.

    Raises:
        InfeasibleError: The assignments break a rule. `check` lists violations without raising.
    """

    instance: Instance
    assignments: Sequence[Assignment]

    def __post_init__(self) -> None:
        plan = match_plan(self.instance, fields.items("assignments", self.assignments, Assignment))
        fields.assign(self, instance=with_begun(self.instance, plan.rows))
        if violations := plan.violations(self.instance):
            lines = ["the schedule is invalid:", *map(str, violations)]
            raise InfeasibleError("\n".join(lines), violations=violations)
        rank = {name: index for index, name in enumerate(self.instance.jobs_by_name)}
        ordered = sorted(plan.rows, key=lambda row: (rank[row.job], row.operation))
        operations = (operation for job in self.instance.jobs for operation in job.operations)
        for index, operation in enumerate(operations):
            if operation.fixed and operation.fixed.status != ordered[index].status:
                ordered[index] = replace(ordered[index], status=operation.fixed.status)
        fields.assign(self, assignments=tuple(ordered))

    def __repr__(self) -> str:
        return f"<Schedule of {len(self)} operations, makespan {self.value('makespan'):g}>"

    def _repr_html_(self) -> str:
        return schedule_html(self, repr(self).strip("<>"))

    def to_frame(self) -> "DataFrame":
        """Return a pandas DataFrame with the rows and columns of schedule.csv."""
        header, *rows = schedule_rows(self)
        return data_frame(header, rows)

    def __iter__(self) -> Iterator[Assignment]:
        return iter(self.assignments)

    def __len__(self) -> int:
        return len(self.assignments)

    def operation(self, row: Assignment) -> Operation:
        """Return the operation that a row places."""
        return self.instance.jobs_by_name[row.job].operations[row.operation - 1]

    @cached_property
    def _runs(self) -> dict[tuple[str, int], ScheduledRun]:
        operations = (operation for job in self.instance.jobs for operation in job.operations)
        runs = group_into_runs(zip(self.assignments, operations, strict=True))
        return {(row.job, row.operation): run for run in runs for row in run.members}

    def run(self, row: Assignment) -> ScheduledRun:
        """Return the run of a row: its batch, or the operation alone."""
        return self._runs[row.job, row.operation]

    def runs(self) -> list[ScheduledRun]:
        """Return every run once, by start."""
        return sorted(dict.fromkeys(self._runs.values()), key=lambda run: run.row.start)

    def deviations(self) -> list[Violation]:
        """Return the rules that work which has begun has broken, the earliest first."""
        return list(self._deviations)

    @cached_property
    def _deviations(self) -> list[Violation]:
        if not any(self.operation(row).has_begun for row in self):
            return []
        return sorted(broken_rules(self.instance, self)[1], key=lambda found: found.time or 0)

    def changeovers(self) -> list[ScheduledChangeover]:
        """Return the changeovers that take time, by the start of their runs."""
        return changeovers_of(self.instance, dict.fromkeys(self._runs.values()))

    def interventions(self, row: Assignment) -> list[Span]:
        """Return when a worker is held for the row, one span for each of its interventions."""
        return self.run(row).spans()

    def pieces(self, run: ScheduledRun) -> list[Span]:
        """Return when a run is running: from its start to its end, but for pauses and its wait."""
        row = run.row
        if run.operation.can_pause:
            resources = self.instance.resources_named(row.machine, row.worker)
            return common_shift_spans(self.instance, resources, row.start, row.end)
        wait = run.wait
        return merged(
            [(row.start, wait[0]), (wait[1], row.end)] if wait else [(row.start, row.end)]
        )

    def completion_times(self) -> dict[str, float]:
        """Return when each job ends."""
        ends: dict[str, float] = {}
        for row in self.assignments:
            if row.end >= ends.get(row.job, row.end):
                ends[row.job] = row.end
        return ends

    def lateness(self) -> dict[str, float]:
        """Return completion time minus due date, for each job that has one."""
        ends = self.completion_times()
        dues = {job.name: job.due for job in self.instance.jobs if job.due is not None}
        late = {name: round(ends[name] - due, 8) for name, due in dues.items()}
        return {name: time if abs(time) > 1e-8 else 0.0 for name, time in late.items()}

    def machine_loads(self) -> dict[str, float]:
        """Return how long each machine runs. Changeovers, waits and pauses do not count."""
        loads = {machine.name: 0.0 for machine in self.instance.machines}
        for run in dict.fromkeys(self._runs.values()):
            if run.row.machine is not None:
                loads[run.row.machine] += run.duration or 0
        return loads

    def worker_loads(self) -> dict[str, float]:
        """Return how long each worker attends runs and changeovers. Pauses do not count."""
        loads = {worker.name: 0.0 for worker in self.instance.workers}
        for run in dict.fromkeys(self._runs.values()):
            if run.row.worker is None:
                continue
            if run.operation.can_pause:
                loads[run.row.worker] += run.duration or 0
            elif run.row.attendants or run.row.helpers:
                for worker, start, end in run.attendance():
                    loads[worker] += end - start
            else:
                loads[run.row.worker] += sum(end - start for start, end in run.spans())
        for changeover in self.changeovers():
            if changeover.worker is not None:
                loads[changeover.worker] += changeover.end - changeover.start
        return loads

    def value(self, objective: "Objective" = "total_completion_time") -> float:
        """Return an objective's value. It is a name from `OBJECTIVES` or a function."""
        if callable(objective):
            value = objective(self)
            with suppress(TypeError, ValueError):
                if not math.isnan(value):
                    return float(value)
            name = objective_name(objective)
            raise InputError(f"the objective {name} returned {value!r}; it must return one number")
        return round(float(OBJECTIVES[one_of("objective", objective, OBJECTIVES)](self)), 8)


def named_rows(what: str, plan: Iterable[Assignment]) -> Sequence[Assignment]:
    """Return the rows of an argument. In an old pickle, only the instance has their names."""
    if isinstance(plan, Schedule):
        return match_plan(plan.instance, plan).rows
    return fields.items(what, plan, Assignment)


def schedule_rows(schedule: Schedule) -> list[list[object]]:
    """Return the header and the rows of schedule.csv."""
    instance = schedule.instance
    header: list[object] = ["job", "operation", "machine", "worker", "start", "end", "name"]
    header += ["start_time", "end_time"] if instance.start else []
    rows = [[*header, "batch", "attendants", "helpers", "status"]]
    for row in schedule:
        times = (row.start, row.end)
        clocks = map(instance.to_clock, times) if instance.start else ()
        placed = [row.job, row.operation, row.machine, row.worker, *times]
        shared = [row.batch, *("|".join(own) or None for own in (row.attendants, row.helpers))]
        rows.append([*placed, schedule.operation(row).name, *clocks, *shared, row.status])
    return rows


def schedule_html(schedule: Schedule, caption: str) -> str:
    """Return a schedule as a table for a notebook, without the columns that are empty."""
    header, *rows = schedule_rows(schedule)
    empty = None, "", PLANNED
    used = [i for i in range(len(header)) if any(row[i] not in empty for row in rows)]
    return table_html(caption, [header[i] for i in used], [[row[i] for i in used] for row in rows])


Objective = str | Callable[[Schedule], float]


def objective_name(objective: Objective) -> str:
    if callable(objective):
        return getattr(objective, "__name__", type(objective).__name__)
    return one_of("objective", objective, OBJECTIVES)


def _ends(schedule: Schedule) -> dict[str, float]:
    """A job that was finished before time 0 counts as ending then, as its release does."""
    return {job: max(0, end) for job, end in schedule.completion_times().items()}


def total_completion_time(schedule: Schedule) -> float:
    """Sum over jobs of C_j, the time when all of the job's operations have ended."""
    return math.fsum(_ends(schedule).values())


def weighted_completion_time(schedule: Schedule) -> float:
    """Sum over jobs of w_j * C_j."""
    ends = _ends(schedule)
    return math.fsum(job.weight * ends[job.name] for job in schedule.instance.jobs)


def makespan(schedule: Schedule) -> float:
    """Maximum over jobs of C_j."""
    return max(_ends(schedule).values())


def total_tardiness(schedule: Schedule) -> float:
    """Sum over jobs with a due date of w_j * max(0, C_j - d_j)."""
    ends = schedule.completion_times()
    return math.fsum(
        job.weight * max(0, ends[job.name] - job.due)
        for job in schedule.instance.jobs
        if job.due is not None
    )


def max_lateness(schedule: Schedule) -> float:
    """Maximum over jobs with a due date of C_j - d_j; 0 if no job has one."""
    return max(schedule.lateness().values(), default=0)


def tardy_jobs(schedule: Schedule) -> float:
    """Number of jobs with C_j > d_j."""
    return sum(lateness > 0 for lateness in schedule.lateness().values())


def worker_imbalance(schedule: Schedule) -> float:
    """max_w A_w - min_w A_w, where A_w is the attended time of worker w."""
    loads = schedule.worker_loads().values()
    return max(loads, default=0) - min(loads, default=0)


def max_machine_load(schedule: Schedule) -> float:
    """max_m L_m, where L_m is the running time of machine m."""
    return max(schedule.machine_loads().values(), default=0)


def labor_cost(schedule: Schedule) -> float:
    """Sum over workers of cost_w * A_w, with A_w in hours."""
    loads, instance = schedule.worker_loads(), schedule.instance
    total = math.fsum(worker.cost * loads[worker.name] for worker in instance.workers)
    return total / UNITS_PER_HOUR[instance.unit]


def energy(schedule: Schedule) -> float:
    """Sum over machines of power_m * L_m + idle_power_m * (makespan - B_m), in hours.

    B_m is the time in which any run is running on machine m. Without capacity, it is L_m.
    """
    loads, end, instance = schedule.machine_loads(), makespan(schedule), schedule.instance
    pieces: dict[str | None, list[Span]] = {m.name: [] for m in instance.machines if m.capacity > 1}
    for run in schedule.runs() if pieces else ():
        if run.row.machine in pieces:
            pieces[run.row.machine] += schedule.pieces(run)
    busy = loads | {name: sum(b - a for a, b in merged(spans)) for name, spans in pieces.items()}
    total = math.fsum(
        machine.power * loads[machine.name] + machine.idle_power * (end - busy[machine.name])
        for machine in instance.machines
    )
    return total / UNITS_PER_HOUR[instance.unit]


def total_flow_time(schedule: Schedule) -> float:
    """Sum over jobs of C_j - r_j, where r_j is the release. Its mean is the turnaround."""
    ends = _ends(schedule)
    return math.fsum(ends[job.name] - job.flow_origin for job in schedule.instance.jobs)


def total_machine_load(schedule: Schedule) -> float:
    """Sum over machines of L_m."""
    return math.fsum(schedule.machine_loads().values())


def total_changeover_time(schedule: Schedule) -> float:
    """Sum of all changeovers."""
    return math.fsum(changeover.end - changeover.start for changeover in schedule.changeovers())


OBJECTIVES: Mapping[str, Callable[[Schedule], float]] = MappingProxyType(
    {
        formula.__name__: formula
        for formula in (
            total_completion_time,
            weighted_completion_time,
            makespan,
            total_tardiness,
            max_lateness,
            tardy_jobs,
            worker_imbalance,
            max_machine_load,
            labor_cost,
            energy,
            total_flow_time,
            total_machine_load,
            total_changeover_time,
        )
    }
)
"""The built-in objectives by name. Each function's docstring is its formula."""
