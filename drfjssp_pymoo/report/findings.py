"""What a planner asks of a schedule: which jobs are late, and what is busiest."""

import math
from collections import defaultdict
from dataclasses import dataclass

from drfjssp_pymoo.model.assignment import PLANNED
from drfjssp_pymoo.model.jobs import AT_RELEASE
from drfjssp_pymoo.model.past.plan import known_jobs
from drfjssp_pymoo.model.runs import Intervention, ScheduledRun
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.spans import Span
from drfjssp_pymoo.report import absence


@dataclass(frozen=True)
class Utilisation:
    """A resource's time, from the plan's first start to its last end.

    Attributes:
        busy: A machine runs, a worker attends, or a tool's unit is held.
        changing: A machine is changed over. For a worker, that is part of `busy`.
        blocked: A machine could run, but holds work that waits for a worker.
        available: On shift and in service, times the capacity.
    """

    kind: str
    name: str
    available: float
    busy: float
    changing: float = 0
    blocked: float = 0

    def share(self, time: float) -> float:
        return time / self.available if self.available > 0 else 0

    @property
    def occupied(self) -> float:
        """The share of its available time in which it can take no other work."""
        return self.share(self.busy + self.changing + self.blocked)


def late_jobs(schedule: Schedule) -> dict[str, float]:
    """Return by how much each late job is late, the worst first."""
    late = [(job, time) for job, time in schedule.lateness().items() if time > 0]
    return dict(sorted(late, key=lambda entry: -entry[1]))


def turnarounds(schedule: Schedule) -> dict[str, float]:
    """Return the time from each job's release to its completion."""
    ends = schedule.completion_times()
    return {job: round(ends[job] - release, 9) for job, release in releases(schedule).items()}


def releases(schedule: Schedule) -> dict[str, float]:
    """Return when each job arrived. The history knows that, even if it was before time 0."""
    present = schedule.instance.jobs_by_name
    return {job.name: job.release or 0 for job in known_jobs(schedule) if job.name in present}


def batch_sizes(schedule: Schedule) -> list[tuple[int, int]]:
    """Return the number of members and of places of each run that has more than one place."""
    runs = schedule.runs()
    return [(len(r.members), r.operation.max_batch) for r in runs if r.operation.max_batch > 1]


def pauses(schedule: Schedule, run: ScheduledRun) -> list[Span]:
    """Return when a run rests because its machine or its worker is off shift."""
    if not run.operation.can_pause:
        return []
    return absence.gaps(schedule.pieces(run), run.row.start, run.row.end)


def attended_parts(schedule: Schedule, run: ScheduledRun) -> list[Intervention]:
    """Return when somebody works on a run: its interventions, without the pauses."""
    if run.row.worker is not None and pauses(schedule, run):
        return [Intervention(run.row.worker, *piece) for piece in schedule.pieces(run)]
    return run.interventions()


def attendance(schedule: Schedule, run: ScheduledRun) -> list[Intervention]:
    """Return `attended_parts`, and those of the run's helpers."""
    return attended_parts(schedule, run) + run.helping()


def latest_starts(schedule: Schedule) -> dict[ScheduledRun, float]:
    """Return the latest start that `max_gap` allows each run that has one."""
    ends = {(row.job, row.operation - 1): row.end for row in schedule}
    jobs = schedule.instance.jobs_by_name
    completions = schedule.completion_times()
    latest: dict[ScheduledRun, float] = {}
    for row in schedule:
        if (gap := schedule.operation(row).max_gap) is not None and row.status == PLANNED:
            job, run = jobs[row.job], schedule.run(row)
            ready = max([job.release, *(completions[name] for name in job.after_jobs)])
            index = row.operation - 1
            prepared = (
                job.release if earlier == AT_RELEASE else ends[row.job, earlier]
                for earlier in job.links["max_gap_from"][index] or job.predecessors[index]
            )
            latest[run] = min(latest.get(run, math.inf), min(prepared, default=ready) + gap)
    return latest


def usage(schedule: Schedule) -> list[Utilisation]:
    """Return the machines' use, then the workers' and the tools'."""
    instance, changeovers = schedule.instance, schedule.changeovers()
    machines = {machine.name: machine for machine in instance.machines}
    changing: dict[str, float] = defaultdict(float)
    blocked: dict[str, float] = defaultdict(float)
    for changeover in changeovers:
        changing[changeover.machine] += changeover.end - changeover.start
    for run in schedule.runs():
        if (name := run.row.machine) is not None:
            blocked[name] += run.delay + sum(
                absence.available(instance, machines[name], *span) for span in pauses(schedule, run)
            )
    start = min([*(run.row.start for run in schedule.runs()), *(c.start for c in changeovers)])
    end = schedule.value("makespan")
    running, attending = schedule.machine_loads(), schedule.worker_loads()
    uses = []
    for name, machine in machines.items():
        room = machine.capacity * absence.available(instance, machine, start, end)
        uses.append(
            Utilisation("machine", name, room, running[name], changing[name], blocked[name])
        )
    for worker in instance.workers:
        room = absence.available(instance, worker, start, end)
        uses.append(Utilisation("worker", worker.name, room, attending[worker.name]))
    held: dict[str, float] = defaultdict(float)
    for run in schedule.runs():
        for name in run.operation.tools:
            held[name] += run.row.end - run.row.start
    for tool in instance.tools:
        room = tool.capacity * sum(b - a for a, b in absence.gaps(tool.downtime, start, end))
        uses.append(Utilisation("tool", tool.name, room, held[tool.name]))
    return uses
