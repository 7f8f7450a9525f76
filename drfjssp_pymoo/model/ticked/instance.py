"""The instance in ticks, and the way from placements back to a checked schedule."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import accumulate, pairwise, zip_longest
from operator import attrgetter
from typing import Any

from drfjssp_pymoo.errors import warn
from drfjssp_pymoo.model.assignment import Assignment, batch_labels
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.grid import Grid
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.precedence import Links
from drfjssp_pymoo.model.resources import Resource, Tool, capacity_of, kind_name
from drfjssp_pymoo.model.rules import TIMES, rules_of
from drfjssp_pymoo.model.runs import ScheduledRun, changeovers_of, group_into_runs
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.spans import Span
from drfjssp_pymoo.model.ticked.arcs import Arc, lowered_arcs
from drfjssp_pymoo.model.ticked.calendar import Calendar, ShiftPeriod
from drfjssp_pymoo.model.ticked.changeovers import ChangeoverTable, changeover_table
from drfjssp_pymoo.model.ticked.conversion import JobConverter, Numbering, outward
from drfjssp_pymoo.model.ticked.fit import ShiftFilter, Windows
from drfjssp_pymoo.model.ticked.fixed import end_of_run, fixed_rows
from drfjssp_pymoo.model.ticked.jobs import NO_MACHINE, Placement


class TickedInstance:
    """Operations are numbered through the jobs in order; resources by their place in the instance.

    Attributes:
        features: Those of the instance. Where a resource has only dated shifts, every job also
            gets the end of the calendars' period as its deadline, since nothing repeats after it.
        week: The period of all calendars; 0 if nobody has shifts.
        calendar_end: The calendars hold only before this tick; None if they repeat for ever.
        families: The names of the families by number.
        tools: Those that some operation holds.
        calendars, capacities: Per machine, then per worker, then per tool.
        capacity: Per machine, how many runs it holds at once.
        set_up_for: Per machine, its family before the first run that has not begun, or -1.
        fixed_runs: By the number of each fixed operation, its run.
        past_changeovers: (worker, ticks) of each changeover before a fixed run that starts by
            `now`. They need no room but count in the objectives.

    Raises:
        InfeasibleError: Fixed operations clash, or an operation fits nobody's shifts. Otherwise a
            basic instance with weekly shifts has a schedule, since they repeat and downtime ends.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, period = instance, ShiftPeriod(instance)
        self._fixed = fixed_rows(instance)
        self.grid = grid = _grid(instance, period, [row for row, _ in self._fixed.values()])
        self.now, self.week = grid.up(instance.now), grid.up(period.length)
        self.calendar_end = None if period.is_weekly else self.week
        self._numbers = numbers = Numbering(instance)
        self.machine_numbers, self.worker_numbers = numbers.machines, numbers.workers
        self.families = list(numbers.families)
        self.capacity = [machine.capacity for machine in instance.machines]
        self.tools = [tool for tool in instance.tools if tool.name in numbers.tools]
        self.capacities = list(map(capacity_of, [*instance.resources, *self.tools]))
        self._batch_numbers: dict[str, int] = {}
        self._tables: dict[int, ChangeoverTable] = {}

        windows, fixed_runs = period.windows(grid), group_into_runs(self._fixed.values())
        self.calendars = calendars = self._calendars(windows, fixed_runs)
        self.machine_calendars = calendars[: len(instance.machines)]
        self.worker_calendars = calendars[len(instance.machines) : len(instance.resources)]
        self.tool_calendars = calendars[len(instance.resources) :]
        self.past_changeovers = [
            (numbers.workers[changeover.worker], grid.up(changeover.end - changeover.start))
            for changeover in changeovers_of(instance, fixed_runs)
            if changeover.is_past
        ]
        self.set_up_for, families = self._set_ups(fixed_runs)

        ends = any(r.dated_shifts and not r.shifts for r in instance.resources)
        self.features = instance.features | ({Feature.DEADLINES} if ends else set())
        self.features |= _features_of_the_past(fixed_runs)
        shift_filter = ShiftFilter(instance, grid, self.week, windows) if self.week else None
        converter = JobConverter(instance, grid, numbers, shift_filter)
        run_of = {id(row): run for run in fixed_runs for row in run.members}
        self.fixed_runs = {number: run_of[id(row)] for number, (row, _) in self._fixed.items()}
        placements = {n: (self.placement(run.row), run) for n, run in self.fixed_runs.items()}
        self.jobs = converter.jobs(placements, families, self.week if ends else None)
        self.operations = [operation for job in self.jobs for operation in job.operations]

    @cached_property
    def operations_of(self) -> list[range]:
        """Per job, the numbers of its operations."""
        firsts = accumulate((len(job.operations) for job in self.jobs), initial=0)
        return [range(*ends) for ends in pairwise(firsts)]

    @cached_property
    def job_of(self) -> list[int]:
        """Per operation, the number of its job."""
        return [job for job, own in enumerate(self.operations_of) for _ in own]

    @cached_property
    def last_operations(self) -> Links:
        """Per job, the operations that no other of the job follows. The latest completes it."""
        inner = {number for before in self.predecessors for number in before}
        return tuple(tuple(n for n in own if n not in inner) for own in self.operations_of)

    @cached_property
    def arcs(self) -> list[Arc]:
        """Those into one operation stand together, and before every arc out of it."""
        return list(
            lowered_arcs(self.instance, self.jobs, self.operations_of, self.last_operations)
        )

    @cached_property
    def predecessors(self) -> Links:
        """Per operation, the operations of its job that must end first."""
        return self._by_number(job.predecessors for job in self.jobs)

    @cached_property
    def same_worker(self) -> Links:
        """Per operation, those that the same worker must start. It is symmetric."""
        return self._by_number(job.same_worker for job in self.jobs)

    @cached_property
    def other_worker(self) -> Links:
        """Per operation, those with which it may have no worker in common. It is symmetric."""
        return self._by_number(job.other_worker for job in self.jobs)

    @cached_property
    def same_machine(self) -> Links:
        """Per operation, those that the same machine must do. It is symmetric."""
        return self._by_number(job.same_machine for job in self.jobs)

    @cached_property
    def same_batch(self) -> Links:
        """Per operation, those whose runs must hold the same jobs. It is symmetric."""
        return self._by_number(job.same_batch for job in self.jobs)

    def _by_number(self, jobs: Iterable[Links]) -> Links:
        """Turn links by position within each job into links by operation number."""
        pairs = zip(self.operations_of, jobs, strict=True)
        return tuple(tuple(own[i] for i in indices) for own, links in pairs for indices in links)

    @cached_property
    def shifts(self) -> list[tuple[tuple[int, int], ...]]:
        return [calendar.windows for calendar in self.worker_calendars]

    def has_changeovers(self, machine: int) -> bool:
        """Whether any changeover of a machine takes time."""
        return machine != NO_MACHINE and self._has_changeovers[machine]

    @cached_property
    def _has_changeovers(self) -> list[bool]:
        index = self.instance.changeover_index
        return [index.takes_time(machine.name) for machine in self.instance.machines]

    def changeover_table(self, machine: int) -> ChangeoverTable:
        """Return all changeovers of a machine."""
        if machine not in self._tables:
            by_rank = self.instance.changeover_index.by_rank(self.instance.machines[machine].name)
            self._tables[machine] = changeover_table(by_rank, self._numbers.families, self.grid)
        return self._tables[machine]

    def changeover(self, machine: int, before: int, after: int) -> tuple[int, bool]:
        """Return the ticks between two families on a machine, and whether they are attended.

        `before` is -1 on a machine that is not set up for any family.
        """
        if before < 0 or not self.has_changeovers(machine):
            return 0, False
        families, ticks, attended = self.changeover_table(machine)
        cell = _line(families, before), _line(families, after)
        if before == after and cell[0] == len(families):
            return 0, False
        return int(ticks[cell]), bool(attended[cell])

    def placement(self, row: Assignment) -> Placement:
        """Return a row in ticks. A time between two ticks moves to the later one."""
        numbers = self._batch_numbers
        return Placement(
            self.machine_numbers[row.machine],
            self.worker_numbers[row.worker],
            self.grid.up(row.start),
            self.grid.up(row.end),
            -1 if row.batch is None else numbers.setdefault(row.batch, len(numbers)),
            tuple(self.worker_numbers[name] for name in row.handed_over),
            tuple(self.worker_numbers[name] for name in row.helpers),
        )

    def schedule(self, placements: Iterable[Sequence[Any]]) -> Schedule:
        """Return the checked schedule, given each operation's `Placement` or its fields."""
        return Schedule(self.instance, self.assignments(placements))

    def assignments(self, placements: Iterable[Sequence[Any]]) -> list[Assignment]:
        """Return the rows of `schedule` unchecked, so that `check` can say what they break."""
        instance, grid, placed = self.instance, self.grid, list(placements)
        machines = [*(machine.name for machine in instance.machines), None]
        workers = [*(worker.name for worker in instance.workers), None]
        batches, rows = self._batches(placed), []
        places = ((job, i, op) for job in instance.jobs for i, op in enumerate(job.operations, 1))
        for number, ((job, position, operation), own) in enumerate(
            zip(places, placed, strict=True)
        ):
            if operation.fixed:
                rows.append(self._fixed[number][0])
                continue
            machine, worker = machines[own[0]], workers[own[1]]
            start, end = grid.time(own[2]), grid.time(own[3])
            label, size = batches.get(number, (None, 1))
            if not grid.exact:
                end = self._true_end(operation, machine, worker, (start, end), size)
            attendants: Sequence[str] = ()
            if len(own) > 5 and len(set(own[5])) > 1:
                attendants = [instance.workers[attendant].name for attendant in own[5]]
            place = machine, worker, start, end
            more: Any = {"batch": label, "attendants": attendants, "name": operation.name}
            if len(own) > 6 and own[6]:
                more["helpers"] = [instance.workers[helper].name for helper in own[6]]
            rows.append(Assignment(job.name, position, *place, **more))
        return rows

    def _batches(self, placed: Sequence[Sequence[Any]]) -> dict[int, tuple[str, int]]:
        """Return the label and size of each free operation's batch. Labels count up by start."""
        if Feature.BATCHES not in self.features:
            return {}
        members = defaultdict(list)
        for number, own in enumerate(placed):
            if len(own) > 4 and own[4] >= 0 and number not in self._fixed:
                members[own[2], own[4]].append(number)
        labels = batch_labels({row.batch for row, _ in self._fixed.values()})
        batches = sorted((key[0], numbers) for key, numbers in members.items() if len(numbers) > 1)
        return {
            number: (label, len(numbers))
            for (_, numbers), label in zip(batches, labels, strict=False)
            for number in numbers
        }

    def _true_end(
        self, operation: Operation, machine: str | None, worker: str | None, span: Span, size: int
    ) -> float:
        """Return the end of a run whose durations were rounded up to whole ticks."""
        if operation.can_pause:
            return end_of_run(self.instance, operation, machine, worker, span[0], size)
        grid, duration = self.grid, operation.duration_on(machine, worker) or 0
        ticks = grid.up(duration) + (size - 1) * grid.up(operation.extra_time)
        return span[1] - (grid.time(ticks) - duration - (size - 1) * operation.extra_time)

    def _calendars(
        self, windows: Sequence[Windows], fixed: Iterable[ScheduledRun]
    ) -> list[Calendar]:
        held: dict[tuple[str, str | None], list[Span]] = defaultdict(list)
        for run in fixed:
            held["machine", run.row.machine].append((run.row.start, run.row.end))
            for tool in run.operation.tool_units:
                held["tool", tool].append((run.row.start, run.row.end))
            for worker, start, end in run.attendance():
                held["worker", worker].append((start, end))
        calendars = []
        resources: list[Resource | Tool] = [*self.instance.resources, *self.tools]
        for resource, own in zip_longest(resources, windows):  # tools have no shifts
            work = held[kind_name(resource), resource.name] if capacity_of(resource) == 1 else []
            downtime = outward(self.grid, resource.downtime)
            blocked = outward(self.grid, [*resource.downtime, *work]) if work else downtime
            # A resource that is never on shift is in no mode of a free operation.
            calendars.append(Calendar(self.week, own or (), downtime, blocked))
        return calendars

    def _set_ups(self, fixed: Iterable[ScheduledRun]) -> tuple[list[int], dict[int, int]]:
        """Return `set_up_for`, and the families that fixed operations take in place of their own.

        No method needs to know `Machine.set_up_at_now`: it becomes the family of the last run in
        the past or, if there is none or that has begun, the family before the first run.
        """
        families, machines = self._numbers.families, self.instance.machines
        set_up_for = [families[m.set_up_for] if m.set_up_for else -1 for m in machines]
        last = {
            run.row.machine: run
            for run in sorted(fixed, key=lambda run: run.row.start)
            if self.grid.up(run.row.start) <= self.now or run.operation.has_begun
            if run.row.end > run.row.start
        }
        numbers = {id(row): number for number, (row, _) in self._fixed.items()}
        replaced: dict[int, int] = {}
        for index, machine in enumerate(machines):
            run, name = last.get(machine.name), machine.set_up_at_now
            if run and not run.operation.has_begun:
                if name is not None:
                    replaced |= {numbers[id(row)]: families[name] for row in run.members}
            elif name is not None:
                set_up_for[index] = families[name]
            elif run:
                set_up_for[index] = families[run.operation.family]
        return set_up_for, replaced


def _features_of_the_past(fixed: Iterable[ScheduledRun]) -> set[Feature]:
    """Work that has begun may have used what the rules do not offer."""
    begun = [run for run in fixed if run.operation.has_begun]
    uses = {
        Feature.NO_MACHINE: any(run.row.machine is None for run in begun),
        Feature.BATCHES: any(run.members[1:] for run in begun),
        Feature.HELPERS: any(run.row.helpers for run in begun),
        Feature.HANDOVER: any(run.row.handed_over for run in begun),
    }
    return {feature for feature, is_used in uses.items() if is_used}


def _line(families: Sequence[int], family: int) -> int:
    """Return a family's row and column in a table of changeovers."""
    index = bisect_left(families, family)
    return index if index < len(families) and families[index] == family else len(families)


def _grid(instance: Instance, period: ShiftPeriod, fixed: Iterable[Assignment]) -> Grid:
    fixed_times = (time for row in fixed for time in (row.start, row.end))
    times = {*_times(instance), *period.times(), *fixed_times}
    if instance.history and (grid := Grid.fitting(times | instance.history.planned_starts)).exact:
        return grid
    grid = Grid.fitting(times)
    if not grid.exact:
        step = float(grid.tick)
        cause = f"the times share no common step, so they are rounded outward to {step:g}"
        warn(f"{cause}; round them yourself to get proofs and tighter bounds", level=4)
    return grid


def _times(instance: Instance) -> Iterator[float]:
    yield instance.now
    operations = {id(op): op for job in instance.jobs for op in job.operations}.values()
    for owner, items in ((Job, instance.jobs), (Operation, operations)):
        for name in rules_of(owner, *TIMES):
            yield from filter(None, map(attrgetter(name), items))
    for op in operations:
        yield op.duration
        yield from (mode.duration for mode in op.modes)
        yield from (time for span in op.attendance for time in span)
    for resource in (*instance.resources, *instance.tools):
        yield from (time for span in resource.downtime for time in span)
    yield from (changeover.duration for changeover in instance.changeovers)
