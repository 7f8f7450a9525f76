"""What a planner asks of a schedule: which jobs are late, and what is busiest."""

from collections import defaultdict
from dataclasses import dataclass

from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import absence, wording

LATE_JOBS = "Late jobs"
_LARGEST_TELLING_GAP = 0.5


@dataclass(frozen=True)
class Usage:
    """A resource's time, from the plan's first start to its last end.

    `blocked` is the time for which a machine waits for a worker.
    """

    kind: str
    name: str
    busy: float
    blocked: float
    available: float

    def share(self, time: float) -> float:
        return time / self.available if self.available > 0 else 0

    @property
    def occupied(self) -> float:
        """The share of its available time in which it can take no other work."""
        return self.share(self.busy + self.blocked)


def late_jobs(schedule: Schedule) -> dict[str, float]:
    """Return by how much each late job is late, the worst first."""
    late = [(job, time) for job, time in schedule.lateness().items() if time > 0]
    return dict(sorted(late, key=lambda entry: -entry[1]))


def waiting(schedule: Schedule, row: Assignment) -> tuple[float, float] | None:
    """Return when the row's machine stands blocked until its worker comes, if it does."""
    operation = schedule.operation(row)
    if not operation.can_wait:
        return None
    delay = row.end - row.start - (operation.duration_on(row.machine, row.worker) or 0)
    arrival = schedule.interventions(row)[-1][0]
    return (arrival - delay, arrival) if delay > 1e-6 else None


def usage(schedule: Schedule) -> list[Usage]:
    """Return the machines' use, then the workers'."""
    instance = schedule.instance
    start, end = min(row.start for row in schedule), max(row.end for row in schedule)
    blocked: dict[tuple[str, str], float] = defaultdict(float)
    for row in schedule:
        if span := waiting(schedule, row):
            blocked["machine", row.machine] += span[1] - span[0]
    return [
        Usage(
            kind,
            resource.name,
            loads[resource.name],
            blocked[kind, resource.name],
            absence.available(instance, resource, start, end),
        )
        for kind, resources, loads in (
            ("machine", instance.machines, schedule.machine_loads()),
            ("worker", instance.workers, schedule.worker_loads()),
        )
        for resource in resources
    ]


def possible_gain(result: Result) -> str:
    """Spell the most that a longer search could gain. The result must have a lower bound.

    A share of the value misleads where the value may be near 0, so there it is an amount.
    """
    assert result.lower_bound is not None
    assert result.gap is not None
    traits = TRAITS.get(result.objective)
    if result.gap < _LARGEST_TELLING_GAP and not (traits and traits.counts_from == "due"):
        return f"{result.gap:.1%}"
    gain = result.value - result.lower_bound
    if traits and traits.unit == "jobs":
        return wording.counted(int(gain + 1e-6), "job")
    return wording.amount(gain, wording.objective_unit(result.objective, result.schedule.instance))


def headlines(result: Result) -> list[tuple[str, str, str]]:
    """Return the few facts to read first, each as (title, figure, remark)."""
    schedule, instance = result.schedule, result.schedule.instance
    unit = wording.objective_unit(result.objective, instance)
    status = f"{result.status}, interrupted" if result.interrupted else result.status
    facts = [
        (wording.objective_title(result.objective), wording.amount(result.value, unit), status)
    ]
    if result.lower_bound is not None:
        gain = possible_gain(result)
        remark = f"gap {gain}" if gain.endswith("%") else f"at most {gain} to gain"
        facts.append(("Lower bound", wording.amount(result.lower_bound, unit), remark))
    makespan = schedule.value("makespan")
    elapsed = wording.amount(makespan, instance.unit)
    remark = f"after {elapsed}" if instance.has_weekdays else ""
    facts.append(("Last job ends", wording.moment(instance, makespan), remark))
    if any(job.due is not None for job in instance.jobs):
        late = late_jobs(schedule)
        worst = next(iter(late), None)
        remark = f"worst: {worst}, by {wording.amount(late[worst], instance.unit)}" if worst else ""
        remark = remark if instance.has_due_dates else "every due date is 0"
        facts.append((LATE_JOBS, f"{len(late):,} of {len(instance.jobs):,}", remark))
    busiest = max(usage(schedule), key=lambda use: use.occupied)
    remark = f"occupied {busiest.occupied:.0%} of the time"
    return [*facts, ("Bottleneck", f"{busiest.kind} {busiest.name}", remark)]
