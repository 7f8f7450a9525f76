"""From an earlier plan and the actuals to the instance that is left to solve."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from drfjssp_pymoo.errors import InputError, one_of, warn
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.actuals import AS_PLANNED, UNLISTED, Actual
from drfjssp_pymoo.model.assignment import PLANNED, RUNNING, Assignment
from drfjssp_pymoo.model.checker import Violation, broken_rules, check
from drfjssp_pymoo.model.dependence import Key, key_of, reachable
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.history import (
    EXPIRED,
    REPEATED,
    History,
    KnownJob,
    Waiver,
)
from drfjssp_pymoo.model.identity import MatchedPlan, match_plan
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.past.begun import BegunWork
from drfjssp_pymoo.model.past.changeovers import set_ups, with_begun_changeovers
from drfjssp_pymoo.model.past.completion import PlannedWork
from drfjssp_pymoo.model.past.expiry import OpenGap, open_gaps
from drfjssp_pymoo.model.past.handed_on import all_jobs, all_work, finished_jobs, standing_work
from drfjssp_pymoo.model.past.missed import missed_batches, missed_deadlines, missed_pins
from drfjssp_pymoo.model.past.plan import EarlierPlan
from drfjssp_pymoo.model.past.records import RecordBook
from drfjssp_pymoo.model.phrases import at
from drfjssp_pymoo.model.recorded import TIES, with_fixed, with_history, without_begun
from drfjssp_pymoo.model.schedule import Schedule
from drfjssp_pymoo.model.ticked.fixed import pinned_rows

_SHOWN = 5  # deviations in a warning


class Past:
    """What has happened by `now`, and what that makes of the instance.

    Args:
        actuals: In addition to those of the instance and of the plan.
        may_redo: Send back an operation whose successor can no longer keep its `max_gap`.

    Attributes:
        earlier: The plan's rows, matched with the instance.
        history: What the plan handed on.
    """

    def __init__(
        self,
        instance: Instance,
        plan: EarlierPlan,
        now: float,
        *,
        actuals: Sequence[Actual] = (),
        unlisted: str = AS_PLANNED,
        may_redo: bool = True,
    ) -> None:
        self.earlier, self._may_redo = _matched(instance, plan), may_redo
        self.history = plan.history or instance.history or History(first_start=instance.start)
        rows = {key_of(row): row for row in self.earlier.rows}
        rows |= {(row.job, -row.operation): row for row in self.earlier.gone}
        rows |= {key_of(row): row for row, op in pinned_rows(instance).values() if op.has_begun}
        self._given, self._now = without_begun(instance), max(now, instance.now)
        self._planned = PlannedWork(self._given, rows, self.history, self._now)
        book = RecordBook(self._given, rows, self.history, self._now)
        listed = book.listed([*instance.actuals, *actuals], plan.actuals)
        assumes_plan = one_of("value of unlisted", unlisted, UNLISTED) == AS_PLANNED
        self._begun = BegunWork(self._planned, listed, assumes_plan=assumes_plan)
        self._closed, self._is_replan = book.closed, bool(plan)
        self._notes, self._told = self._begun.notes, set[str]()
        self._waivers: dict[Waiver, str] = {}  # each with a note for the planner
        self._may_keep_changeovers = True
        self._settle()
        self._note_stale_numbers(plan)

    def instance(self) -> Instance:
        """The instance in which what has begun is fixed, and nothing else starts before now."""
        return self._instance

    def warn(self) -> None:
        """Tell the planner what has been decided since the last call."""
        for note in [*self._notes, *self._waivers.values()]:
            if note not in self._told:
                self._told.add(note)
                warn(note, level=4)

    def warn_of_deviations(self) -> None:
        """Say what the work that has begun has broken, unless an earlier plan has said so."""
        rows = {
            key_of(row): row for row, op in pinned_rows(self._instance).values() if op.has_begun
        }
        found = [
            f"{own} ({own.kind})"
            for own in broken_rules(self._instance, rows.values())[1]
            if self._planned.rows.get(key_of(own)) != rows[key_of(own)]
            or self._planned.rows[key_of(own)].status == PLANNED
        ]
        if found:
            heading = f"{len(found):,} deviation{'s' * (len(found) > 1)} from the rules"
            lines = [f"{heading}. What has begun stays as it is:", *found[:_SHOWN]]
            if more := found[_SHOWN:]:
                lines.append(f"and {len(more):,} more, which the report lists")
            warn("\n  ".join(lines), level=4)

    @property
    def redone(self) -> dict[Key, str]:
        """The operations that had begun and must begin again, each with the reason."""
        return self._begun.redone

    @property
    def finished(self) -> set[str]:
        """The jobs that have left the instance, and were complete."""
        return finished_jobs(self._begun)

    def unchanged_plan(self) -> Schedule | None:
        """Return the earlier plan if there is no news: all went as planned, and it still holds."""
        work, instance = self._begun.work, self._instance
        known = {job.name: job for job in self.history.jobs}
        rows = [
            work[key].row if (key := key_of(row)) in work else replace(row, status=PLANNED)
            for row in self.earlier.rows
        ]
        has_news = (
            rows != self.earlier.rows
            or len(rows) < instance.n_operations
            or self.redone
            or any(row.job not in self.finished for row in self.earlier.gone)
            or any(_has_new_terms(job, known.get(job.name)) for job in instance.jobs)
        )
        return None if has_news or check(instance, rows) else Schedule(instance, rows)

    @property
    def can_give_way(self) -> bool:
        """Whether anything is held on to that might leave the rest without a schedule."""
        return bool(self._keeps_changeovers or self._gaps or self._ties())

    def give_way(self, violations: Sequence[Violation]) -> bool:
        """Hold on to less, given what a failed search could not keep. Return if that may help."""
        broken = {(found.kind, key_of(found)) for found in violations}
        gaps = {g.key: g for g in reversed(self._gaps) if ("max_gap", g.key) in broken}
        jobs = {(kind, key[0]) for kind, key in broken}
        if self._keeps_changeovers:
            self._may_keep_changeovers = False
        elif gaps:
            self._give_up(gaps.values())  # of each operation, the most urgent
        elif ties := [(rule, key) for rule, key in self._ties() if (rule, key[0]) in jobs]:
            for rule, key in ties:
                self._drop(key, rule, f"cannot have the {TIES[rule]} that {rule} asks for")
        else:
            return False
        self._settle()
        return True

    def _settle(self) -> None:
        """Build the instance afresh after every decision, until none is left to take."""
        while True:
            self._waivers |= [*missed_pins(self._begun), *missed_deadlines(self._begun)]
            self._instance = self._built()
            begun = {None, *self._begun.work}  # what is pinned for later is not ours to send back
            self._gaps = [gap for gap in open_gaps(self._instance) if gap.predecessor in begun]
            lost = [g for g in self._gaps if g.is_lost and (self._may_redo or not g.predecessor)]
            if not lost:
                break
            self._give_up(lost)
        if split := dict(missed_batches(self._begun)):
            self._waivers |= split
            self._instance = self._built()
        plain = self._instance
        if self._may_keep_changeovers:
            self._instance = with_begun_changeovers(plain, self._planned)
        self._keeps_changeovers = self._instance is not plain

    def _note_stale_numbers(self, plan: EarlierPlan) -> None:
        """After a new start, a date means what it did, but a plain number does not."""
        known = {job.name: job for job in self.history.jobs}
        for job in (job for job in self._given.jobs if plan.shift and job.name in known):
            pairs = (job.release, known[job.name].release), (job.due, known[job.name].due)
            if any(new and old and abs(new + plan.shift - old) < TOLERANCE for new, old in pairs):
                self._notes.append(
                    f"the release or due date of job {job.name}, and perhaps of others, has moved "
                    "with the new start; if it should not have, write dates in place of hours, "
                    "as `drfjssp convert` does with the earlier --start"
                )
                return

    def _drop(self, key: Key, rule: str, cause: str) -> None:
        self._waivers[Waiver(*key, rule)] = f"{self._planned.named(key)} {cause}, so it is dropped"

    def _ties(self) -> list[tuple[str, Key]]:
        """The rules that tie work that has begun to work that has not, and whose they are."""
        work = self._begun.work
        return [
            (rule, (job.name, index + 1))
            for job in self._instance.jobs
            for rule in TIES
            for index, partners in enumerate(job.links[rule])
            if len({(job.name, own + 1) in work for own in (index, *partners)}) > 1
        ]

    def _give_up(self, gaps: Iterable[OpenGap]) -> None:
        for key, predecessor, latest, _ in gaps:
            cause = f"can no longer start by {at(self._given, latest)}, as its max_gap asks"
            if predecessor is None:
                self._drop(key, "max_gap", f"{cause}. That gap counts from the release")
            elif predecessor in self._begun.work:
                precedence = self._planned.precedence
                between = reachable([predecessor], precedence.after)
                between &= reachable([key], precedence.before) & self._begun.work.keys()
                self._begun.take_back(predecessor, EXPIRED)
                for step in sorted(between - {predecessor}):  # they worked on what has expired
                    self._begun.take_back(step, REPEATED)
                name = self._planned.jobs[key[0]].step_text(predecessor[1] - 1)
                self._notes.append(f"{self._planned.named(key)} {cause}, so {name} is done again")

    def _built(self) -> Instance:
        work = dict(standing_work(self._begun))
        history = replace(
            self.history,
            work=all_work(self._begun, work),
            jobs=tuple(all_jobs(self._begun, self._closed)),
            waivers=tuple(self._waivers),
            set_ups=dict(set_ups(self._begun)),
            edition=self.history.edition + self._is_replan,
            planned_starts=frozenset(r.start for r in self.earlier.rows if r.start >= self._now),
        )
        rows = (own.row for own in work.values())
        return with_fixed(with_history(self._given, history), rows, now=self._now, actuals=())


def settled(instance: Instance) -> Instance:
    """Return the instance with its actuals applied. Without a `now`, that is the latest of them."""
    if not getattr(instance, "actuals", ()):
        return instance
    times = [own.start for own in instance.actuals]
    times += [own.end for own in instance.actuals if own.status != RUNNING]
    now = instance.now or max([0.0, *(time for time in times if time is not None)])
    past = Past(instance, EarlierPlan(), fields.time("now", now))
    past.warn()
    past.warn_of_deviations()
    return past.instance()


def _has_new_terms(job: Job, known: KnownJob | None) -> bool:
    if known is None or known.release is None:
        return False
    times = (job.release, max(0, known.release)), (job.due or 0, known.due or 0)
    return job.weight != known.weight or any(abs(a - b) > TOLERANCE for a, b in times)


def _matched(instance: Instance, rows: Iterable[Assignment]) -> MatchedPlan:
    """Match the earlier plan, but never by a guess, which could take work that is open as done."""
    plan = match_plan(instance, rows)
    if plan.guessed:
        raise InputError(
            f"the earlier schedule, job {plan.guessed[0]}: its route has another length now, and "
            "there are no names to tell which operation is which; name the operations in the "
            "input, and in the schedule's column 'name'"
        )
    if len(set(map(key_of, plan.rows))) < len(plan.rows):
        raise InputError("the earlier schedule lists an operation twice; `check` shows which")
    return plan
