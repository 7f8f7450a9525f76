"""From an earlier plan and the actuals to the instance that is left to solve."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from drfjssp_pymoo.errors import InputError, one_of, warn
from drfjssp_pymoo.model import fields
from drfjssp_pymoo.model.actuals import AS_PLANNED, UNLISTED, Actual
from drfjssp_pymoo.model.assignment import DONE, PLANNED, RUNNING, Assignment, batch_labels
from drfjssp_pymoo.model.checker import Violation, broken_rules, check
from drfjssp_pymoo.model.dependence import Key, batch_links, key_of, reachable, within
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.history import (
    ASSUMED,
    EXPIRED,
    REPEATED,
    History,
    KnownJob,
    PastWork,
    Waiver,
)
from drfjssp_pymoo.model.identity import MatchedPlan, match_plan
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.past.begun import BegunWork
from drfjssp_pymoo.model.past.completion import PlannedWork
from drfjssp_pymoo.model.past.expiry import OpenGap, open_gaps
from drfjssp_pymoo.model.past.plan import EarlierPlan
from drfjssp_pymoo.model.past.records import RecordBook
from drfjssp_pymoo.model.phrases import at
from drfjssp_pymoo.model.recorded import with_fixed, with_history, without_begun
from drfjssp_pymoo.model.runs import changeovers_of, group_into_runs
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
        self._notes, self._told = self._begun.notes, 0
        self._waivers: list[Waiver] = []
        self._may_keep_changeovers = True
        self._settle()
        self._note_stale_numbers(plan)

    def instance(self) -> Instance:
        """The instance in which what has begun is fixed, and nothing else starts before now."""
        return self._instance

    def warn(self) -> None:
        """Tell the planner what has been decided since the last call."""
        notes = list(dict.fromkeys(self._notes))
        for note in notes[self._told :]:
            warn(note, level=4)
        self._told = len(notes)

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
            more = [f"and {len(found) - _SHOWN:,} more, which the report lists"] * (
                len(found) > _SHOWN
            )
            lines = [f"{heading}. What has begun stays as it is:", *found[:_SHOWN], *more]
            warn("\n  ".join(lines), level=4)

    @property
    def redone(self) -> dict[Key, str]:
        """The operations that had begun and must begin again, each with the reason."""
        work = self._begun.work
        return {key: own.outcome for key, own in self._begun.attempts if key not in work}

    @property
    def finished(self) -> set[str]:
        """The jobs that have left the instance, and were complete."""
        gone = {key: self._begun.work.get(key) for key in self._planned.rows if key[1] < 0}
        unfinished = {job for (job, _), work in gone.items() if not work or work.outcome != DONE}
        return {job for job, _ in gone} - unfinished - self._planned.jobs.keys()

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
        jobs = {key[0] for kind, key in broken if kind == "same_worker_as"}
        if self._keeps_changeovers:
            self._may_keep_changeovers = False
        elif gaps:
            self._give_up(gaps.values())  # of each operation, the most urgent
        elif ties := [key for key in self._ties() if key[0] in jobs]:
            for key in ties:
                self._waive(
                    key, "same_worker_as", "cannot have the worker that same_worker_as asks for"
                )
        else:
            return False
        self._settle()
        return True

    def _settle(self) -> None:
        """Build the instance afresh after every decision, until none is left to take."""
        while True:
            self._waive_the_impossible()
            self._instance = self._built()
            begun = {None, *self._begun.work}  # what is pinned for later is not ours to send back
            self._gaps = [gap for gap in open_gaps(self._instance) if gap.predecessor in begun]
            lost = [g for g in self._gaps if g.is_lost and (self._may_redo or not g.predecessor)]
            if not lost:
                break
            self._give_up(lost)
        self._keeps_changeovers = self._may_keep_changeovers and self._keep_begun_changeovers()

    def _note_stale_numbers(self, plan: EarlierPlan) -> None:
        """After a new start, a date means what it did, but a plain number does not."""
        known = {job.name: job for job in self.history.jobs}
        for job in (job for job in self._given.jobs if plan.shift and job.name in known):
            pairs = (job.release, known[job.name].release), (job.due, known[job.name].due)
            if any(new and old and abs(new + plan.shift - old) < TOLERANCE for new, old in pairs):
                self._notes.append(
                    f"the release or due date of job {job.name}, and perhaps of others, has moved "
                    "with the new start; if it should not have, write dates in place of hours"
                )
                return

    def _named(self, key: Key) -> str:
        return f"job {key[0]}, {self._planned.jobs[key[0]].step_text(key[1] - 1)}"

    def _waive(self, key: Key, rule: str, cause: str, time: float | None = None) -> None:
        if (waiver := Waiver(*key, rule, time)) not in self._waivers:
            self._waivers.append(waiver)
            self._notes.append(f"{self._named(key)} {cause}, so it is dropped")

    def _waive_the_impossible(self) -> None:
        work, again = self._begun.work, reachable(self.redone, self._planned.precedence.after)
        for row, _ in pinned_rows(self._given).values():
            is_missed = row.start < self._now - TOLERANCE and key_of(row) in self._planned.rows
            was_waived = Waiver(*key_of(row), "fixed", row.start) in self.history.waivers
            if key_of(row) not in work and (is_missed or was_waived or key_of(row) in again):
                fixed = f"is planned again although it is fixed at {at(self._given, row.start)}"
                self._waive(key_of(row), "fixed", f"{fixed}. That cannot be kept", row.start)
        for job in (job for job in self._given.jobs if job.deadline is not None):
            own = [work.get((job.name, index + 1)) for index in range(len(job.operations))]
            latest = max([self._now, *(each.row.end for each in own if each)])
            waiver = Waiver(job.name, None, "deadline", job.deadline)
            is_missed = latest > (job.deadline or 0) or waiver in self.history.waivers
            if is_missed and not all(own) and waiver not in self._waivers:
                self._waivers.append(waiver)
                missed = (
                    f"job {job.name} has missed its deadline, {at(self._given, job.deadline or 0)}"
                )
                self._notes.append(f"{missed}, so it is dropped; give it another if it has one")

    def _ties(self) -> list[Key]:
        """The operations whose `same_worker_as` ties work that has begun to work that has not."""
        work = self._begun.work
        return [
            (job.name, index + 1)
            for job in self._instance.jobs
            for index, partners in enumerate(job.same_worker)
            if len({(job.name, own + 1) in work for own in (index, *partners)}) > 1
        ]

    def _give_up(self, gaps: Iterable[OpenGap]) -> None:
        for key, predecessor, latest, _ in gaps:
            cause = f"can no longer start by {at(self._given, latest)}, as its max_gap asks"
            if predecessor is None:
                self._waive(key, "max_gap", f"{cause}. That gap counts from the release")
            elif predecessor in self._begun.work:
                self._begun.take_back(predecessor, EXPIRED)
                step = self._planned.jobs[key[0]].step_text(predecessor[1] - 1)
                self._notes.append(f"{self._named(key)} {cause}, so {step} is done again")

    def _built(self) -> Instance:
        work = dict(self._labelled())
        history = replace(
            self.history,
            work=tuple(sorted(self._all_work(work), key=lambda own: own.row.start)),
            jobs=tuple(self._known_jobs()),
            waivers=tuple(self._waivers),
            set_ups=dict(self._set_ups()),
            edition=self.history.edition + self._is_replan,
        )
        rows = (own.row for own in work.values())
        return with_fixed(with_history(self._given, history), rows, now=self._now, actuals=())

    def _labelled(self) -> Iterator[tuple[Key, PastWork]]:
        """Yield the instance's work, with one label for each run that had one or has members."""
        work, planned = self._begun.work, self._planned
        pinned = {
            row.batch for row, _ in pinned_rows(self._given).values() if key_of(row) not in work
        }
        earlier = [*planned.rows.values(), *(own.row for own in self.history.work)]
        fresh, taken = batch_labels({*pinned, *(row.batch for row in earlier)}), {None, *pinned}
        for keys in self._begun.runs(key for key in work if key[1] > 0):
            labels = Counter(work[key].row.batch for key in keys).most_common()
            label = next((label for label, _ in labels if label not in taken), None)
            taken.add(label := label or (next(fresh) if keys[1:] else None))
            for key in keys:
                row = work[key].row
                yield key, work[key]._replace(row=replace(row, batch=label), is_in_plan=True)

    def _all_work(self, standing: dict[Key, PastWork]) -> Iterator[PastWork]:
        yield from (own for own in self.history.work if not own.is_in_plan)
        gone = [(key, own) for key, own in self._begun.work.items() if key[1] < 0]
        for key, own in [*standing.items(), *gone, *self._begun.attempts]:
            if own.evidence != ASSUMED or own.outcome != REPEATED:
                yield self._planned.measured(key, own)

    def _known_jobs(self) -> Iterator[KnownJob]:
        known, ends = {job.name: job for job in self.history.jobs}, dict[str, float]()
        for (name, _), own in self._begun.work.items():
            ends[name] = max(ends.get(name, own.row.end), own.row.end)
        finished = self.finished
        for name in dict.fromkeys([*known, *sorted(finished | self._closed)]):
            job = known.get(name, KnownJob(name))._replace(is_closed=name in self._closed)
            yield job._replace(end=ends[name]) if name in finished else job

    def _set_ups(self) -> Iterator[tuple[str, str]]:
        """A machine stays set up for the last run that began on it, even if that run is gone."""
        work, history = self._begun.work, self.history
        begun = [(key, own.row, False) for key, own in self._begun.attempts]
        begun += [(key, own.row, key[1] > 0) for key, own in work.items()]
        begun.sort(key=lambda own: (own[1].start, own[2]))  # of a batch, one that stays is last
        last = {own[1].machine: own for own in begun if own[1].end - own[1].start > TOLERANCE}
        left = {own.row.machine: own.row.start for own in history.work if not own.is_in_plan}
        for machine in self._given.machines:
            known = history.set_ups.get(machine.name, machine.set_up_at_now)
            if not self._given.changeover_index.takes_time(machine.name):
                continue
            key, row, stays = last.get(machine.name, (None, None, False))
            known_until = max(history.now, self._given.now)
            is_outdated = row and (
                row.start >= known_until - TOLERANCE
                or row.start > left.get(machine.name, known_until)
            )
            if known is not None and not is_outdated:
                yield machine.name, known
            elif key and row and not (stays and row.end > 0):
                yield machine.name, self._family_of(key, row)

    def _family_of(self, key: Key, row: Assignment) -> str:
        if operation := self._planned.operation(key):
            return operation.family
        families = next((job.families for job in self.history.jobs if job.name == row.job), ())
        if row.operation <= len(families):
            return families[row.operation - 1]
        what = f"{'an operation of ' * (row.job in self._planned.jobs)}job {row.job}"
        self._notes.append(
            f"machine {row.machine} last ran {what}, which is no longer in the input, so its next "
            "run gets the changeover from any other family; keep the plan's result.json beside it"
        )
        return ""

    def _keep_begun_changeovers(self) -> bool:
        """Fix the runs whose changeover is under way, with what they wait for. Return if any."""
        if not self._given.changeovers:
            return False
        fixed = {key_of(row): (row, op) for row, op in pinned_rows(self._instance).values()}
        ahead = {
            key: (replace(row, status=PLANNED), operation)
            for key, row in self._planned.rows.items()
            if key not in fixed and row.start >= self._now - TOLERANCE
            if (operation := self._planned.operation(key))
            and operation.duration_on(row.machine, row.worker) is not None
        }
        before, has_kept = self._planned.precedence.before, False
        links = within(before, ahead), batch_links(row for row, _ in ahead.values())
        for own in changeovers_of(self._instance, group_into_runs((fixed | ahead).values())):
            if key_of(own.run.row) in ahead and own.start < self._now - TOLERANCE:
                needed = reachable([key_of(own.run.row)], *links)
                if all(k in fixed or k in needed for key in needed for k in before[key]):
                    has_kept |= self._try_to_keep([ahead[key][0] for key in sorted(needed)])
        return has_kept

    def _try_to_keep(self, rows: Sequence[Assignment]) -> bool:
        instance, history = self._instance, self._instance.history
        begins = {row.machine for row in rows if row.start <= self._now + TOLERANCE}
        if history and begins & history.set_ups.keys():  # this run is now the last one on it
            machines = [
                replace(own, set_up_at_now=None) if own.name in begins else own
                for own in instance.machines
            ]
            set_ups = {name: own for name, own in history.set_ups.items() if name not in begins}
            instance = replace(
                instance, machines=machines, history=replace(history, set_ups=set_ups)
            )
        instance = with_fixed(instance, rows)
        fixed = [row for row, _ in pinned_rows(instance).values()]
        # Unlike the solvers, the checker of a plan does not know that its changeover has begun.
        if any(found.kind != "missing" for found in check(replace(instance, now=0), fixed)):
            return False
        lost = {(gap.key, gap.predecessor) for gap in self._gaps if gap.is_lost}
        if lost >= {(gap.key, gap.predecessor) for gap in open_gaps(instance) if gap.is_lost}:
            self._instance = instance
        return self._instance is instance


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
