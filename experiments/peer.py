"""Our instances as PyJobShop states them (Lan and Berkhout 2025), solved by its CP-SAT back end.

An operation is a task on its machine, which also holds the worker if it is attended throughout.
Otherwise each intervention is a task of its own, tied to that one. Times off are breaks,
except on a machine where an operation may wait: a break does not stop a waiting task, so there a
fixed task fills each time off. A tool is a renewable, and each helper has tasks of their own.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import pairwise, permutations, product
from typing import Any, NamedTuple

import pyjobshop
from pyjobshop import SolveStatus

from drfjssp_pymoo import (
    Assignment,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Operation,
    Schedule,
    Tool,
    Worker,
    solve,
)
from drfjssp_pymoo.exact.time_windows import horizon
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.jobs import AT_RELEASE
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.resources import Resource, has_shifts
from drfjssp_pymoo.model.shifts import common_shift_spans
from drfjssp_pymoo.model.spans import Span, merged
from drfjssp_pymoo.model.ticked import TickedInstance

_GOALS = {
    "makespan": "weight_makespan",
    "total_completion_time": "weight_total_flow_time",  # they differ by a constant
    "total_flow_time": "weight_total_flow_time",
    "total_tardiness": "weight_total_tardiness",
}
_BEYOND_IT = {Feature.BATCHES, Feature.FIXED}
_TIES = {Feature.SAME_WORKER, Feature.OTHER_WORKER, Feature.SAME_MACHINE}
_FIRST_WEEKS = 4  # after the last release
_HORIZON_GROWTH = 4


def can_state(instance: Instance) -> bool:
    """Whether PyJobShop has a way to say each rule of the instance."""
    features = instance.features
    ops = [op for job in instance.jobs for op in job.operations]
    # It pauses for every break, and we do not pause for downtime.
    down = {resource.name for resource in instance.resources if resource.downtime}
    if any(op.can_pause and down & {*op.machines, *op.workers} for op in ops):
        return False
    # Nothing pauses for the tasks that stand for time off where operations wait.
    waited_on = _machines_waited_on(instance) & {m.name for m in instance.machines if has_shifts(m)}
    if any(op.can_pause and waited_on & {*op.machines} for op in ops):
        return False
    # Its setups hold no worker, ignore breaks, and have no first state.
    if Feature.CHANGEOVERS in features and (
        any(changeover.attended for changeover in instance.changeovers)
        or any(m.set_up_for or m.downtime or has_shifts(m) for m in instance.machines)
    ):
        return False
    # A duration that depends on the worker needs both resources in one task.
    is_apart = (op.attendance or op.helpers or features & _TIES for op in ops)
    if any(op.modes and op.workers and apart for op, apart in zip(ops, is_apart, strict=True)):
        return False
    # Their constraints tie all the resources of two tasks, and its tools pause with the task.
    if Feature.TOOLS in features and features & {Feature.SAME_MACHINE, Feature.PAUSES}:
        return False
    if Feature.CAN_WAIT in features and any(tool.downtime for tool in instance.tools):
        return False
    # Such a gap counts from whichever job ends last, and its constraints each tie just two tasks.
    if any(
        job.after_jobs and not before and op.max_gap is not None and not op.max_gap_from
        for job in instance.jobs
        for op, before in zip(job.operations, job.predecessors, strict=True)
    ):
        return False
    if any(job.weight % 1 for job in instance.jobs):  # it takes whole weights only
        return False
    has_signing = any(op.workers and not op.duration for op in ops)  # see `_is_instant`
    has_signing |= any(not op.duration and Feature.SAME_MACHINE in features for op in ops)
    has_signing |= any(op.helpers and a == b for op in ops for a, b in op.attendance)
    return not (has_signing or features & _BEYOND_IT)


def solve_with_peer(
    instance: Instance, objective: str, seconds: float, seed: int, threads: int
) -> tuple[Schedule | None, bool]:
    """Return its checked schedule, if it finds one in time, and whether that is proven optimal.

    Building the model takes extra time.

    Raises:
        InfeasibleError: It proves that no schedule exists.
        RuntimeError: CP-SAT refuses its model.
    """
    ticked, found = TickedInstance(instance), []
    for end in _horizons(ticked):
        statement = _Statement(ticked, objective, end)
        result = statement.model.solve(
            time_limit=max(0, seconds), display=False, num_workers=threads, random_seed=seed
        )
        seconds -= result.runtime
        if result.status == SolveStatus.UNKNOWN:
            raise RuntimeError(f"{instance.name}: CP-SAT refuses the model that PyJobShop made")
        if result.best.tasks:
            found.append(statement.schedule(result.best.tasks))
        # A proof holds only up to the horizon, so the remaining time goes to a later one.
        if result.status not in (SolveStatus.OPTIMAL, SolveStatus.INFEASIBLE):
            break
    if result.status == SolveStatus.INFEASIBLE:
        raise InfeasibleError(
            f"{instance.name}: PyJobShop proves that no schedule exists; "
            "if another method finds one, mend the model in experiments/peer.py"
        )
    best = min(found, key=lambda schedule: schedule.value(objective), default=None)
    return best, result.status == SolveStatus.OPTIMAL


def _horizons(ticked: TickedInstance) -> Iterator[float | None]:
    """Yield ever later times up to which to list the breaks; None if there are no shifts.

    The first leaves room for a quick schedule of ours, and the last for an optimal one.
    """
    instance = ticked.instance
    if not ticked.week:
        yield None
        return
    end = max(instance.now, *(job.release for job in instance.jobs)) + _FIRST_WEEKS * instance.week
    with suppress(InfeasibleError):
        end = max(end, solve(instance, method="m-last").schedule.value("makespan"))
    yield end
    while end < (last := ticked.grid.time(horizon(ticked))):
        yield (end := min(last, end * _HORIZON_GROWTH))


def _machines_waited_on(instance: Instance) -> set[str]:
    ops = (op for job in instance.jobs for op in job.operations)
    return {name for op in ops if op.can_wait for name in op.machines}


def _is_instant(op: Operation) -> bool:
    """Such an operation may fall inside another, which a task on a resource may not."""
    return not op.duration and not op.modes and not op.workers


class _Tasks(NamedTuple):
    """Those of one operation."""

    run: Any
    interventions: Sequence[Any]
    helping: Sequence[Sequence[Any]]  # by role

    @property
    def of_people(self) -> list[Any]:
        return [*self.interventions, *(task for role in self.helping for task in role)]


class _Statement:
    """One instance as a PyJobShop model, and the way back from its solution."""

    def __init__(self, ticked: TickedInstance, objective: str, end: float | None) -> None:
        self._instance = instance = ticked.instance
        self.model, self._grid, self._horizon = pyjobshop.Model(), ticked.grid, end or 0
        self._limits = {} if end is None else {"latest_end": ticked.grid.down(end)}
        self._waited_on = _machines_waited_on(instance)
        self._resources: dict[tuple[type, str], Any] = {
            (type(own), own.name): self._resource(own) for own in instance.resources
        }
        for tool in instance.tools:
            breaks = [(ticked.grid.down(a), ticked.grid.up(b)) for a, b in merged(tool.downtime)]
            self._resources[Tool, tool.name] = self.model.add_renewable(tool.capacity, breaks)
        # Its makespan would count the tasks that stand for time off. Tardiness counts only jobs.
        self._all_due_at_0 = objective == "makespan" and bool(self.model.tasks)
        self._tasks = {job.name: self._job(job, objective) for job in instance.jobs}
        for job in instance.jobs:
            self._order(job)
            self._tie_workers(job)
        self._set_ups()
        goal = "weight_max_tardiness" if self._all_due_at_0 else _GOALS[objective]
        self.model.set_objective(**{goal: 1})

    def _resource(self, resource: Resource) -> Any:
        model, off = self.model, self._times_off(resource)
        capacity = resource.capacity if isinstance(resource, Machine) else 1
        is_waited_on = isinstance(resource, Machine) and resource.name in self._waited_on
        breaks = [] if is_waited_on else off
        stated = (
            model.add_renewable(capacity, breaks) if capacity > 1 else model.add_machine(breaks)
        )
        if is_waited_on:
            demand = capacity if capacity > 1 else 0  # only a renewable takes a demand
            for start, end in off:
                task = model.add_task(earliest_start=start, latest_start=start)
                model.add_mode(task, [stated], end - start, [demand])
        return stated

    def _times_off(self, resource: Resource) -> list[tuple[int, int]]:
        """Downtime and the time between shifts, in ticks."""
        off = list(resource.downtime)
        if has_shifts(resource):
            on = common_shift_spans(self._instance, [resource], 0, self._horizon)
            edges = [0, *(time for span in on for time in span), self._horizon]
            off += [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]
        return [(self._grid.down(a), self._grid.up(b)) for a, b in merged(off)]

    def _job(self, job: Job, objective: str) -> list[_Tasks]:
        grid, is_dated = self._grid, TRAITS[objective].counts_from == "due"
        weight = job.weight if TRAITS[objective].is_weighted else 1
        due = grid.down(job.due or 0) if is_dated else None
        stated = self.model.add_job(
            weight=0 if is_dated and job.due is None else int(weight),
            release_date=grid.up(max(job.release, self._instance.now)),
            due_date=0 if self._all_due_at_0 else due,
            **({} if job.deadline is None else {"deadline": grid.down(job.deadline)}),
        )
        return [self._operation(stated, job, index) for index in range(len(job.operations))]

    def _operation(self, stated: Any, job: Job, index: int) -> _Tasks:
        op, origins = job.operations[index], job.links["max_gap_from"][index]
        model, up, limits = self.model, self._grid.up, dict(self._limits)
        if is_first := not job.predecessors[index]:
            limits["earliest_start"] = up(job.release + op.min_gap)
        if op.max_gap is not None and (AT_RELEASE in origins if origins else is_first):
            limits["latest_start"] = up(job.release + op.max_gap)
        is_joint = op.is_attended_throughout and not (op.helpers or self._instance.features & _TIES)
        spans = [] if is_joint or not op.workers else op.attendance or [(0, op.duration)]
        may_stretch = (op.can_wait or op.can_pause) and bool(spans)
        run = model.add_task(stated, allow_idle=may_stretch, allow_breaks=op.can_pause, **limits)
        for machine, worker, duration in dict.fromkeys(
            (mode.machine, mode.worker if is_joint else None, mode.duration)
            for mode in op.all_modes()
        ):
            keys = (Machine, machine), (Worker, worker)
            held = [self._resources[key] for key in keys if key in self._resources]
            held = [] if _is_instant(op) else held
            demands = [int(isinstance(each, pyjobshop.Renewable)) for each in held]
            for tool, units in op.tool_units.items() if duration else ():
                held, demands = [*held, self._resources[Tool, tool]], [*demands, units]
            model.add_mode(run, held, up(duration), demands)
        interventions = self._attendance(op, spans, op.workers)
        helping = [self._attendance(op, spans, role) for role in op.helpers]
        for role in helping:
            for own, task in zip(role, interventions, strict=True):
                model.add_start_at_start(task, own)
            for one, other in pairwise(role):
                model.add_identical_resources(one, other)
            # Otherwise they differ anyway, since they are needed at the same time.
            for task in interventions if op.handover else ():
                model.add_different_resources(role[0], task)
        for task, (start, end) in zip(interventions, spans, strict=True):
            is_last = task is interventions[-1]
            may_wait = op.can_wait and is_last
            tie = model.add_start_before_start if may_wait else model.add_start_at_start
            tie(run, task, up(start))
            if may_stretch and is_last:
                model.add_end_at_end(task, run, up(op.duration) - up(end))
        for one, other in () if op.handover else pairwise(interventions):
            model.add_identical_resources(one, other)
        return _Tasks(run, interventions, helping)

    def _attendance(self, op: Operation, spans: Sequence[Span], people: Sequence[str]) -> list[Any]:
        """Return a task for each span, which one of the people does."""
        model, up = self.model, self._grid.up
        tasks = [model.add_task(allow_breaks=op.can_pause, **self._limits) for _ in spans]
        for (task, (start, end)), name in product(zip(tasks, spans, strict=True), people):
            model.add_mode(task, self._resources[Worker, name], up(end) - up(start))
        return tasks

    def _order(self, job: Job) -> None:
        own, up = self._tasks[job.name], self._grid.up
        earlier = [tasks for name in job.after_jobs for tasks in self._tasks[name]]
        for position, (op, tasks) in enumerate(zip(job.operations, own, strict=True)):
            origins = [own[index] for index in job.predecessors[position]] or earlier
            for other in origins:
                self.model.add_end_before_start(other.run, tasks.run, up(op.min_gap))
            if named := job.links["max_gap_from"][position]:
                origins = [own[index] for index in named if index != AT_RELEASE]
            for other in origins:
                if op.max_gap is not None:
                    self.model.add_start_before_end(tasks.run, other.run, -up(op.max_gap))
            for index in job.links["same_machine_as"][position] if op.machines else ():
                self.model.add_identical_resources(tasks.run, own[index].run)

    def _tie_workers(self, job: Job) -> None:
        own = self._tasks[job.name]
        for tasks, same, other in zip(own, job.same_worker, job.other_worker, strict=True):
            for index in same if tasks.interventions else ():
                starts = tasks.interventions[0], own[index].interventions[0]
                self.model.add_identical_resources(*starts)
            for index in other:
                for pair in product(tasks.of_people, own[index].of_people):
                    self.model.add_different_resources(*pair)

    def _set_ups(self) -> None:
        instance, index = self._instance, self._instance.changeover_index
        for name in filter(index.takes_time, (machine.name for machine in instance.machines)):
            eligible = [
                (op.family, tasks.run)
                for job in instance.jobs
                for op, tasks in zip(job.operations, self._tasks[job.name], strict=True)
                if name in op.machines
            ]
            for (before, one), (after, other) in permutations(eligible, 2):
                if ticks := self._grid.up(index.between(name, before, after)[0]):
                    self.model.add_setup_time(self._resources[Machine, name], one, other, ticks)

    def schedule(self, solution: Sequence[Any]) -> Schedule:
        """Read a solution's tasks, which are in the order in which they were added."""
        placed = dict(zip(map(id, self.model.tasks), solution, strict=True))
        keys, time, rows = list(self._resources), self._grid.time, []
        for job in self._instance.jobs:
            for index, (run, interventions, helping) in enumerate(self._tasks[job.name]):
                held = [keys[i] for t in (run, *interventions) for i in placed[id(t)].resources]
                machines = [name for kind, name in held if kind is Machine]
                machine = next(iter(machines or job.operations[index].machines), None)
                workers = [name for kind, name in held if kind is Worker]
                span = time(placed[id(run)].start), time(placed[id(run)].end)
                starter = workers[0] if workers else None
                handed = workers if len(set(workers)) > 1 else ()
                where = job.name, index + 1, machine, starter
                helpers = [keys[placed[id(role[0])].resources[0]][1] for role in helping]
                rows.append(Assignment(*where, *span, attendants=handed, helpers=helpers))
        return Schedule(self._instance, rows)
