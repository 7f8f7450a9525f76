"""An earlier plan: its rows, and all else that it hands on."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from drfjssp_pymoo.model.actuals import Actual
from drfjssp_pymoo.model.assignment import DONE, Assignment
from drfjssp_pymoo.model.checker import Violation
from drfjssp_pymoo.model.history import History, IssuedTask, KnownJob, shifted_row
from drfjssp_pymoo.model.identity import match_plan
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.recorded import with_history
from drfjssp_pymoo.model.schedule import Schedule, named_rows
from drfjssp_pymoo.model.tasks import keyed_tasks


class EarlierPlan(list[Assignment]):
    """The rows of a plan.

    Attributes:
        history: Up to and with this plan; None if only the rows are known.
        actuals: What was recorded on the plan's own sheet, and so after it was made.
        shift: What has been added to its times, since the instance has a later start.
    """

    history: History | None = None
    actuals: Sequence[Actual] = ()
    shift: float = 0

    def roll_over(self, shift: float, start: datetime | None) -> None:
        """Let the rows and the history count from a new start."""
        self[:], self.shift = [shifted_row(row, shift) for row in self], shift
        if self.history and shift:
            self.history = replace(self.history.shifted(shift), start=start)


def earlier_plan(instance: Instance, plan: Iterable[Assignment]) -> EarlierPlan:
    """Return a schedule or its rows as an earlier plan, with its times on the instance's clock."""
    if isinstance(plan, EarlierPlan):
        return plan
    earlier = EarlierPlan(named_rows("the earlier schedule", plan))
    if isinstance(plan, Schedule):
        earlier.history = history_of(plan)
        earlier.roll_over(time_shift(instance, earlier.history), instance.start)
    return earlier


def time_shift(instance: Instance, history: History) -> float:
    """Return what turns a time of the history into one of the instance, if its start is later."""
    if instance.start and history.start and instance.start > history.start:
        return instance.from_clock(history.start)
    return 0


def check(instance: Instance, rows: Iterable[Assignment]) -> list[Violation]:
    """Return every rule that the rows break; an empty list means that they are a schedule.

    Rows that are running or done break none: `Schedule.deviations` lists what they did break.
    """
    return match_plan(instance, rows).violations(as_replanned(instance, rows))


def as_replanned(instance: Instance, plan: Iterable[Assignment]) -> Instance:
    """Return the instance with the set-ups and the waivers under which a replan was made."""
    history = plan.history if isinstance(plan, EarlierPlan) else None
    history = plan.instance.history if isinstance(plan, Schedule) else history
    is_replan = history and (history.edition or history.work or history.set_ups)
    return with_history(instance, history) if history and is_replan else instance


def history_of(schedule: Schedule) -> History:
    """Return the history that a schedule hands on: that of its instance, and the schedule's own."""
    instance = schedule.instance
    earlier = instance.history or History(first_start=instance.start)
    machines = instance.machines
    return replace(
        earlier,
        jobs=known_jobs(schedule),
        tasks=tuple(_issued_tasks(schedule, earlier)) if instance.start else (),
        set_ups={m.name: m.set_up_at_now for m in machines if m.set_up_at_now is not None},
        now=instance.now,
        start=instance.start,
    )


def known_jobs(schedule: Schedule) -> tuple[KnownJob, ...]:
    """Return the jobs of all plans so far."""
    instance, ends = schedule.instance, schedule.completion_times()
    jobs = {job.name: job for job in instance.history.jobs} if instance.history else {}
    unfinished = {row.job for row in schedule if row.status != DONE}
    for job in instance.jobs:
        known = jobs.get(job.name, KnownJob(job.name))
        families = tuple(operation.family for operation in job.operations)
        jobs[job.name] = known._replace(
            product=job.product,
            # A new start turns an earlier arrival into 0.
            release=job.release or min(0, known.release or 0),
            due=job.due,
            weight=job.weight,
            families=families if instance.changeovers or any(families) else (),
            end=None if job.name in unfinished else ends[job.name],
        )
    return tuple(jobs.values())


def _issued_tasks(schedule: Schedule, earlier: History) -> Iterator[IssuedTask]:
    """A task stays listed after it is withdrawn, since a calendar may skip some plans."""
    issued = {(task.key, task.worker): task for task in earlier.tasks}
    for key, (worker, start, end), run, _ in keyed_tasks(schedule):
        issued[key, worker] = IssuedTask(key, worker, start, end, run.row.job, run.row.name)
    oldest = schedule.instance.now - schedule.instance.week
    return (task for task in issued.values() if task.end >= oldest)
