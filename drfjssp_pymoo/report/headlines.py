"""The few facts to read first, the same on the page, in the workbook and in the terminal."""

from collections.abc import Iterator, Sequence
from statistics import fmean
from typing import NamedTuple

from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.result import Result
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.report import findings, prospects, so_far, wording

LATE_JOBS = "Late jobs"


class Headline(NamedTuple):
    """A fact, as in ("Late jobs", "2 of 60", "worst: Lot 7, by 3 h")."""

    title: str
    figure: str
    remark: str = ""


def of_result(result: Result) -> list[Headline]:
    """Return turnaround and late jobs, then the objective and its prospects, then the rest."""
    schedule = result.schedule
    status = f"{result.status}, interrupted" if result.interrupted else result.status
    aims = [_objective(schedule, result.objective, result.value, status)]
    if result.lower_bound is not None and prospects.is_bound_telling(result):
        unit = wording.objective_unit(result.objective, schedule.instance)
        gain = prospects.gain_text(result, result.value - result.lower_bound)
        remark = f"gap {gain}" if gain.endswith("%") else f"at most {gain} to gain"
        remark = "reached" if result.status == "optimal" else remark
        aims.append(Headline("Lower bound", wording.amount(result.lower_bound, unit), remark))
    elif course := prospects.course(result):
        aims.append(Headline("Search", *course))
    if result.then is not None and result.then in TRAITS:
        aims.append(_objective(schedule, result.then, schedule.value(result.then), "second aim"))
    return [
        *_service(schedule, [result.objective]),
        *aims,
        *_resources(schedule),
        *_so_far(schedule),
    ]


def of_point(
    schedule: Schedule, objectives: Sequence[str], values: Sequence[float]
) -> list[Headline]:
    """Return the headlines of one point of a front."""
    aims = [_objective(schedule, *aim, "objective") for aim in zip(objectives, values, strict=True)]
    return [*_service(schedule, objectives), *aims, *_resources(schedule)]


def _objective(schedule: Schedule, name: str, value: float, remark: str) -> Headline:
    unit = wording.objective_unit(name, schedule.instance)
    return Headline(
        wording.objective_title(name, schedule.instance), wording.amount(value, unit), remark
    )


def _service(schedule: Schedule, objectives: Sequence[str]) -> Iterator[Headline]:
    """What the lab's customers notice. A benchmark in abstract time has no turnaround."""
    instance = schedule.instance
    if instance.unit or "total_flow_time" in objectives:
        times = findings.turnarounds(schedule).values()
        mean = wording.rounded(fmean(times), instance.unit)
        yield Headline("Mean turnaround", mean, f"longest {wording.length(instance, max(times))}")
    if any(job.due is not None for job in instance.jobs):
        late = findings.late_jobs(schedule)
        worst = next(iter(late), None)
        remark = f"worst: {worst}, by {wording.length(instance, late[worst])}" if worst else ""
        remark = remark if instance.has_due_dates else "every due date is 0"
        yield Headline(LATE_JOBS, f"{len(late):,} of {len(instance.jobs):,}", remark)


def _so_far(schedule: Schedule) -> Iterator[Headline]:
    """What the customers have noticed of the jobs that are finished."""
    _, turnarounds, on_time = so_far.service(schedule)
    if turnarounds:
        mean = wording.rounded(fmean(turnarounds), schedule.instance.unit)
        jobs = wording.counted(len(turnarounds), "finished job")
        longest = wording.length(schedule.instance, max(turnarounds))
        yield Headline("Real turnaround", mean, f"{jobs}, longest {longest}")
    if on_time:
        share = f"{fmean(on_time):.0%}"
        yield Headline("Finished on time", share, f"{sum(on_time):,} of {len(on_time):,}")


def _resources(schedule: Schedule) -> Iterator[Headline]:
    instance = schedule.instance
    if sizes := findings.batch_sizes(schedule):
        members, places = map(sum, zip(*sizes, strict=True))
        remark = f"{members / len(sizes):.1f} jobs a run, in {wording.counted(len(sizes), 'run')}"
        yield Headline("Batches", f"{members / places:.0%} full", remark)
    if Feature.CHANGEOVERS in instance.features:
        count = len(schedule.changeovers())
        total = wording.amount(schedule.value("total_changeover_time"), instance.unit)
        yield Headline("Changeovers", f"{count:,}", f"{total} in all")
    makespan = schedule.value("makespan")
    remark = f"after {wording.length(instance, makespan)}" if instance.has_weekdays else ""
    yield Headline("Last job ends", wording.moment(instance, makespan), remark)
    if busiest := max(findings.usage(schedule), key=lambda use: use.occupied, default=None):
        remark = f"occupied {busiest.occupied:.0%} of the time"
        yield Headline("Bottleneck", f"{busiest.kind} {busiest.name}", remark)
