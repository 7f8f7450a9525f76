"""What stays of an earlier plan, and what must be done again."""

from collections.abc import Iterable, Sequence

from drfjssp_pymoo.errors import InfeasibleError, warn
from drfjssp_pymoo.model.assignment import Assignment
from drfjssp_pymoo.model.checker import Violation
from drfjssp_pymoo.model.checker.violation import at
from drfjssp_pymoo.model.dependence import Key, Precedence, batch_links, key_of, reachable, within
from drfjssp_pymoo.model.fields import TOLERANCE
from drfjssp_pymoo.model.identity import MatchedPlan
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.runs import changeovers_of, group_into_runs
from drfjssp_pymoo.model.set_ups import SetUps
from drfjssp_pymoo.solver.replan.draft import Draft
from drfjssp_pymoo.solver.replan.expiry import OpenGap, open_gaps
from drfjssp_pymoo.solver.replan.started import StartedWork


class Past:
    """The rows of an earlier plan that have started by `now`, reconciled with the new input.

    A run that downtime hits starts again with all its members, and so does what followed it. A run
    whose changeover is under way stays too, where nothing speaks against it.

    Args:
        set_ups: What the earlier plan knew of families, where that is at hand.
        may_redo: Send back an operation whose successor can no longer keep its `max_gap`.

    Attributes:
        redone: The operations that had started and must start again: "restarted" or "expired".
    """

    def __init__(
        self,
        instance: Instance,
        earlier: MatchedPlan,
        now: float,
        set_ups: SetUps | None = None,
        *,
        may_redo: bool = True,
    ) -> None:
        self._given, self._now, self._may_redo = instance, now, may_redo
        self._earlier = {key_of(row): row for row in earlier.rows}
        self._gone = earlier.gone
        self._set_ups = set_ups if set_ups and set_ups.now >= instance.now else SetUps.of(instance)
        self._recorded = set_ups or SetUps()
        self._precedence = Precedence(instance)
        self.redone: dict[Key, str] = {}
        self._dropped_gaps: set[Key] = set()
        self._decisions: list[str] = []
        self._told: set[str] = set()
        self._may_keep_changeovers = True
        self._draft_until_stable()

    def instance(self) -> Instance:
        """The instance as it stands: started operations are fixed, and no other starts earlier."""
        return self._draft.instance()

    def warn(self) -> None:
        """Tell the planner what has been decided since the last call."""
        for message in dict.fromkeys([*self._decisions, *self._notes]):
            if message not in self._told:
                self._told.add(message)
                warn(message, level=4)

    @property
    def can_give_way(self) -> bool:
        """Whether anything is held on to that might leave the rest without a schedule."""
        return self._keeps_changeovers or bool(self._gaps)

    def give_way(self, violations: Sequence[Violation]) -> bool:
        """Hold on to less, given what a failed search could not keep. Return if that may help."""
        broken = {key_of(violation) for violation in violations if violation.kind == "max_gap"}
        if self._keeps_changeovers:
            self._may_keep_changeovers = False
        elif gaps := {gap.key: gap for gap in reversed(self._gaps) if gap.key in broken}:
            self._give_up(gaps.values())  # of each operation, the most urgent
        else:
            return False
        self._draft_until_stable()
        return True

    def _draft_until_stable(self) -> None:
        """Draft the instance afresh after every decision, until none is left to take."""
        while True:
            self._draft = self._started()
            work = StartedWork(self._draft, self._precedence)
            if hit := work.mend():
                self._restart(hit)
                continue
            self._notes = list(work.notes.values())
            self._follow_set_ups()
            # What the planner has pinned for later is not ours to send back.
            started = {None, *self._draft.rows}
            self._gaps = [gap for gap in open_gaps(self.instance()) if gap.predecessor in started]
            lost = [g for g in self._gaps if g.is_lost and (self._may_redo or not g.predecessor)]
            if not lost:
                break
            self._give_up(lost)
        self._keeps_changeovers = self._may_keep_changeovers and self._keep_begun_changeovers()

    def _has_begun(self, row: Assignment) -> bool:
        return row.start < self._now - TOLERANCE

    def _started(self) -> Draft:
        draft, before = Draft(self._given, self._now), self._precedence.before
        rows = self._earlier
        draft.place(row for k, row in rows.items() if self._has_begun(row) and k not in self.redone)
        for key in self._dropped_gaps:
            draft.edit(key, max_gap=None)
        for key in sorted(reachable(self.redone, self._precedence.after) - draft.rows.keys()):
            if draft.operation(key).fixed:
                draft.edit(key, fixed=None)
                self._decisions.append(
                    f"job {key[0]}, operation {key[1]} is planned again although it is fixed; "
                    "remove it from the input's fixed operations"
                )
        for key in draft.rows:
            for predecessor in before[key]:
                if predecessor not in draft.rows:
                    self._detach(draft, key, predecessor)
        return draft

    def _detach(self, draft: Draft, key: Key, predecessor: Key) -> None:
        """Let work stand that was done with a solution which is now prepared again for others."""
        waiting = [k for k in self._precedence.after[predecessor] if k not in draft.rows]
        is_redone = predecessor in self.redone or any(
            draft.operation(k).max_gap is not None for k in waiting
        )
        if predecessor[0] != key[0] or not is_redone or predecessor not in self._earlier:
            name = draft.operation(predecessor).name
            raise InfeasibleError(
                f"job {key[0]}: operation {key[1]} has started but the one before it has not "
                f"(job {predecessor[0]}, operation {predecessor[1]}{name and f', {name!r}'}); "
                "correct the earlier schedule or, if that one is new, put it after the started work"
            )
        job, index = draft.job(key[0]), key[1] - 1

        def started(indices: Iterable[int]) -> list[int]:
            return [i + 1 for i in indices if (job.name, i + 1) in draft.rows]

        draft.edit(
            key,
            after=started(job.predecessors[index]),
            min_gap=0,
            max_gap=None,
            same_worker_as=started(job.same_worker[index]),
            other_worker_than=started(job.other_worker[index]),
        )

    def _restart(self, violation: Violation) -> None:
        run = self._draft.run(key_of(violation))
        again = reachable(map(key_of, run.members), self._precedence.after)
        self.redone |= dict.fromkeys(again & self._draft.rows.keys(), "restarted")
        what = f"Batch {run.row.batch}" if len(run.members) > 1 else "It"
        self._decisions.append(
            f"{violation}. {what} had started, so it is planned again from its beginning; if it "
            "was finished after all, let the absence begin when it ended"
        )

    def _give_up(self, gaps: Iterable[OpenGap]) -> None:
        for (job, position), predecessor, latest, _ in gaps:
            cause = (
                f"job {job}, operation {position} can no longer start by "
                f"{at(self._given, latest)}, as its max_gap asks"
            )
            if predecessor is None:
                self._dropped_gaps.add((job, position))
                self._decisions.append(
                    f"{cause}. That gap counts from the release, so it is dropped"
                )
            else:
                self.redone[predecessor] = "expired"
                self._decisions.append(f"{cause}, so operation {predecessor[1]} is done again")

    def _follow_set_ups(self) -> None:
        """Leave each machine set up for the last run that began on it, even if that run is gone."""
        draft, given, known = self._draft, self._given, self._set_ups
        begun = [row for row in [*self._gone, *self._earlier.values()] if self._has_begun(row)]
        staying = {id(self._earlier[key]) for key in draft.rows}  # a gone row may share their key
        # Of a batch, a member that stays comes last.
        begun.sort(key=lambda row: (row.start, id(row) in staying))
        last = {row.machine: row for row in begun if row.end - row.start > TOLERANCE}
        for name in (m.name for m in given.machines if given.changeover_index.takes_time(m.name)):
            row = last.get(name)
            if name in known.machines and not (row and row.start >= known.now - TOLERANCE):
                draft.set_ups[name] = known.machines[name]
            elif row and id(row) not in staying:
                draft.set_ups[name] = self._family_of(row)

    def _family_of(self, row: Assignment) -> str:
        if self._earlier.get(key_of(row)) is row:
            return self._draft.operation(key_of(row)).family
        # The present input has another operation, or none, at the position of a row that is gone.
        family = self._recorded.family_of(row)
        if family not in {op.family for job in self._given.jobs for op in job.operations}:
            is_step = (row.job, 1) in self._precedence.before
            what = f"{'an operation of ' * is_step}job {row.job}"
            self._notes.append(
                f"machine {row.machine} last ran {what}, which is no longer in the input, "
                "so its next run gets the changeover from any other family; keep the job until the "
                "machine has run another"
            )
        return family or ""

    def _keep_begun_changeovers(self) -> bool:
        """Fix the runs whose changeover is under way, with what they wait for. Return if any."""
        if not self._given.changeovers:
            return False
        draft, before = self._draft, self._precedence.before
        ahead = {k: r for k, r in self._earlier.items() if not self._has_begun(r)}
        rows = ((row, draft.operation(key)) for key, row in (draft.rows | ahead).items())
        runs = group_into_runs(rows)
        links = within(before, ahead), batch_links(ahead.values())
        has_kept = False
        for changeover in changeovers_of(self.instance(), runs):
            key = key_of(changeover.run.row)
            if key in draft.rows or changeover.start >= draft.now - TOLERANCE:
                continue
            needed = reachable([key], *links)
            if all(k in draft.rows or k in needed for own in needed for k in before[own]):
                has_kept |= self._try_to_keep(
                    [ahead[k] for k in sorted(needed - draft.rows.keys())]
                )
        return has_kept

    def _try_to_keep(self, rows: Sequence[Assignment]) -> bool:
        draft, set_ups = self._draft, dict(self._draft.set_ups)
        for row in rows:
            operation = draft.operation(key_of(row))
            if operation.fixed or operation.duration_on(row.machine, row.worker) is None:
                return False
        draft.place(rows)
        for row in rows:
            if row.machine and row.start <= draft.now + TOLERANCE:
                draft.set_ups.pop(row.machine, None)
        lost = {(gap.key, gap.predecessor) for gap in self._gaps if gap.is_lost}
        if not draft.violations() and lost >= {
            (gap.key, gap.predecessor) for gap in open_gaps(self.instance()) if gap.is_lost
        }:
            return True
        draft.free(map(key_of, rows))
        draft.set_ups = set_ups
        return False
