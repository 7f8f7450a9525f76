"""A twin of the builder: it tries every tick, and keeps nothing but a list of runs.

It does not regroup batches for `same_batch_as`, nor mix helpers with hand-over. There the checker
alone judges the builder.
"""

from dataclasses import dataclass, replace
from itertools import count, product

from drfjssp_pymoo.kernels.builder.loop import MAX_POSTPONEMENTS
from tests.naive_calendar import NaiveCalendar, NaiveRun


@dataclass
class Genes:
    column: int
    machine: int
    worker: int
    start_delay: int = 0
    finish_delay: int = 0
    attendants: tuple = ()
    follower: int | None = None
    not_before: int = 0
    postponements: int = 0


def branches(ticked):
    found = []
    for op, before in enumerate(ticked.predecessors):
        if op - 1 not in before:
            found.append([])
        found[-1].append(op)
    return found


def read_genes(ticked, layers, waits):
    ops, left, genes, last_with_key = ticked.operations, branches(ticked), {}, {}
    for column, (branch, machine, worker, *more) in enumerate(zip(*layers, strict=True)):
        op = left[branch].pop(0)
        own = genes[op] = Genes(column, machine, worker)
        if waits:
            own.start_delay = more.pop(0)
            own.finish_delay = more.pop(0) * ops[op].can_wait if any(o.can_wait for o in ops) else 0
            own.attendants = (0, *more)
        key = ops[op].batch_key
        if key >= 0 and not ops[op].fixed:
            if key in last_with_key and more[-1] == 0:
                genes[last_with_key[key]].follower = op
            last_with_key[key] = op
    return genes


class NaiveBuilder(NaiveCalendar):
    def __init__(self, ticked, genes, barred, preferred):
        super().__init__(ticked, preferred)
        self.genes, (self.cannot_start, self.cannot_attend) = genes, barred
        self.job_of = [job for job in ticked.jobs for _ in job.operations]
        ends = [
            0,
            *(
                sum(len(j.operations) for j in ticked.jobs[: n + 1])
                for n in range(len(ticked.jobs))
            ),
        ]
        followed = {op for before in ticked.predecessors for op in before}
        self.before = [
            own
            or [o for j in job.after_jobs for o in range(ends[j], ends[j + 1]) if o not in followed]
            for own, job in zip(ticked.predecessors, self.job_of, strict=True)
        ]
        self.origins = [  # of max_gap_from; None is the release
            [None if at < 0 else ends[j] + at for at in named] * (op.max_gap is not None)
            for j, job in enumerate(ticked.instance.jobs)
            for op, named in zip(ticked.jobs[j].operations, job.links["max_gap_from"], strict=True)
        ]
        batches = {}
        for number, op in enumerate(self.ops):
            if op.fixed:
                label = op.fixed.batch if op.fixed.batch >= 0 else -1 - number
                workers = list(op.fixed.attendants or [op.fixed.worker])
                run = NaiveRun([], op.fixed.machine, workers, op.fixed.start, op.fixed.end)
                run.helpers = op.fixed.helpers
                batches.setdefault(label, run).members.append(number)
        self.booked += batches.values()
        self.waiting = [[number] for number, op in enumerate(self.ops) if not op.fixed]
        self.waiting += [run.members[:1] for run in self.booked]

    def run_of(self, op):
        return next((run for run in self.booked if op in run.members), None)

    def is_ready(self, members):
        earlier = {other for op in members for other in (*self.before[op], *self.origins[op])}
        return all(map(self.run_of, earlier - {None}))

    def end_of(self, origin, op):
        return self.job_of[op].release if origin is None else self.run_of(origin).end

    def window(self, op):
        ends = [self.run_of(other).end for other in self.before[op]]
        last, gaps = max([self.job_of[op].release, *ends]), self.ops[op]
        first = min(ends) if self.ticked.predecessors[op] else last
        first = min((self.end_of(origin, op) for origin in self.origins[op]), default=first)
        latest = float("inf") if gaps.max_gap is None else first + gaps.max_gap
        floors = [  # so that its result keeps until a fixed successor
            later.fixed.start - later.max_gap - gaps.shortest
            for later, before, origins in zip(self.ops, self.before, self.origins, strict=True)
            if op in (origins or before) and later.fixed and later.max_gap is not None
        ]
        return max(self.ticked.now, last + gaps.min_gap, *floors), latest

    def build(self):
        while self.waiting:
            members = min(
                filter(self.is_ready, self.waiting), key=lambda m: self.genes[m[0]].column
            )
            self.waiting.remove(members)
            if fixed := self.run_of(members[0]):
                if fixed.end > fixed.start and self.ticked.has_changeovers(fixed.machine):
                    self.update_changeover(fixed)
                continue
            follower = self.genes[members[-1]].follower
            while len(members) < self.ops[members[0]].max_batch and [follower] in self.waiting:
                if not self.is_ready([follower]):
                    break
                self.waiting.remove([follower])
                members, follower = [*members, follower], self.genes[follower].follower
            self.place(members)

    def place(self, members):
        genes = self.genes[members[0]]
        while True:
            windows = [self.window(op) for op in members]
            ready, latest = (
                max(genes.not_before, *(a for a, _ in windows)),
                min(b for _, b in windows),
            )
            run = self.choose(members, ready, keeps_rules=True)
            if run and run.start > latest and self.postpone(members, run.start):
                return
            if len(members) == 1 or (run and run.start <= latest):
                break
            self.waiting.append([members.pop()])
        run = run or self.choose(members, ready, keeps_rules=False)
        if not run:
            machine, ((worker, duration), *_) = next(self.ops[members[0]].choices())
            run = NaiveRun(members, machine, [worker], ready, ready + duration, is_real=False)
            run.helpers = tuple(role[0] for role in self.ops[members[0]].helpers)
        after = self.neighbours(run.machine, run.start)[1]
        self.booked.append(run)
        if run.is_real and run.end > run.start and self.ticked.has_changeovers(run.machine):
            if after and after.follows != "unknown":
                assert self.update_changeover(after)
            assert self.update_changeover(run)

    def postpone(self, members, start):
        pressed = min(members, key=lambda op: self.window(op)[1])
        pick = min if self.ticked.predecessors[pressed] or self.origins[pressed] else max
        origins = self.origins[pressed] or self.before[pressed]
        expired = pick(origins, key=lambda op: self.end_of(op, pressed), default=None)
        own = self.genes[members[0]]
        if own.postponements == MAX_POSTPONEMENTS or expired is None or self.ops[expired].fixed:
            return False
        own.postponements += 1
        run = self.run_of(expired)
        genes = self.genes[run.members[0]]
        genes.not_before, genes.start_delay = (
            run.start + start - self.ops[pressed].max_gap - run.end,
            0,
        )
        self.waiting.append(members)
        self.remove(run)
        while changed := [
            run
            for run in self.booked
            if run.follows not in ("unknown", self.neighbours(run.machine, run.start)[0])
        ]:
            if not self.update_changeover(run := min(changed, key=lambda run: run.members[0])):
                self.remove(run)
        return True

    def remove(self, run):
        self.booked.remove(run)
        self.waiting.append(run.members)
        for other in list(self.booked):
            is_free = other in self.booked and not self.ops[other.members[0]].fixed
            if is_free and not self.is_ready(other.members):
                self.remove(other)

    def choose(self, members, ready, keeps_rules):
        genes = self.genes[members[0]]
        for freedom in range(4):
            if freedom:
                genes = replace(genes, finish_delay=0, attendants=())
            runs = [
                self.earliest(members, genes, machine, worker, ready, keeps_rules)
                for machine, options in self.ops[members[0]].choices()
                for worker, _ in options
                if (freedom > 2 or machine == genes.machine)
                and (freedom > 1 or worker == genes.worker)
            ]
            if best := min(filter(None, runs), key=lambda run: run.end, default=None):
                pair, later = (best.machine, best.workers[0]), best.start + genes.start_delay
                return self.earliest(members, genes, *pair, later, keeps_rules) or best
        return None

    def earliest(self, members, genes, machine, worker, ready, keeps_rules):
        op = self.ops[members[0]]
        worker_options = [
            dict(dict(self.ops[member].choices()).get(machine, ())) for member in members
        ]
        allowed, absent = sorted(set.intersection(*map(set, worker_options))), set()
        if keeps_rules:
            others = [other for member in members for other in self.ticked.other_worker[member]]
            absent = {
                who
                for run in filter(None, map(self.run_of, others))
                for who in (*run.workers, *run.helpers)
            }
            absent = absent.union(*(self.cannot_attend[member] for member in members))
            allowed = [who for who in allowed if who not in absent]
            same = filter(self.run_of, self.tied(members, self.ticked.same_worker))
            if set(others) & set(members) or {self.run_of(o).workers[0] for o in same} - {worker}:
                return None
            if any(worker in self.cannot_start[member] for member in members):
                return None
            if not self.suits_its_partners(members, machine):
                return None
        if worker not in allowed:
            return None
        attendants = [[worker] for _ in op.spans(0)]
        for index in range(1, len(attendants) if op.handover else 0):
            named = genes.attendants[index] if genes.attendants else 0
            attendants[index] = [who for who in [worker, *allowed] if named in (0, who + 1)]
        if not all(attendants):
            return None
        teams = [own for own in product(*op.helpers) if len({*own} - absent - {worker}) == len(own)]
        teams.sort(key=lambda team: team != self.preferred[members[0]])
        for start, _ in zip(count(ready), range(self.patience(ready)), strict=False):
            place = members, machine, worker, start, genes.finish_delay, attendants
            if runs := [run for team in teams if (run := self.run_at(*place, team))]:
                return min(runs, key=lambda run: run.end)
        return None

    def suits_its_partners(self, members, machine):
        return all(
            machine in self.ops[op].machines and (not run or run.machine == machine)
            for op in self.tied(members, self.ticked.same_machine)
            for run in [self.run_of(op)]
        )

    def tied(self, members, links):
        """All that the links tie to one of the members, directly or not."""
        group = set(members)
        for _ in self.ops:
            group |= {other for each in group for other in links[each]}
        return group


def decode(ticked, layers, waits, barred, preferred):
    """Return (machine, workers, helpers, start, end, members) per operation."""
    builder = NaiveBuilder(ticked, read_genes(ticked, layers, waits), barred, preferred)
    builder.build()
    runs = map(builder.run_of, range(len(ticked.operations)))
    return [(r.machine, set(r.workers), r.helpers, r.start, r.end, set(r.members)) for r in runs]
