"""A twin of the builder: it tries every tick, and keeps nothing but a list of runs.

It does not regroup batches for `same_batch_as`, nor mix helpers with hand-over. There the checker
alone judges the builder.
"""

from dataclasses import dataclass, field, replace
from itertools import count, product

from drfjssp_pymoo.kernels.builder.loop import MAX_POSTPONEMENTS
from tests.naive import clash


@dataclass(eq=False)
class NaiveRun:
    members: list
    machine: int = -1
    workers: list = field(default_factory=list)  # one for each intervention
    start: int = 0
    end: int = 0
    held: list = field(default_factory=list)  # (worker, start, end)
    helpers: tuple = ()
    is_real: bool = True
    follows: object = "unknown"  # the run before it, when its changeover was worked out
    changeover: int = 0  # the part that holds its worker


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


class NaiveCalendar:
    """The booked runs, and what they leave available."""

    def __init__(self, ticked, preferred):
        self.ticked, self.ops, self.booked = ticked, ticked.operations, []
        self.preferred = preferred  # per operation, the helpers to take among equally early ones

    def is_on_shift(self, calendar, start, end):
        week = self.ticked.week
        return (
            start == end
            or not calendar.windows
            or any((start - a) % week + end - start <= b - a for a, b in calendar.windows)
        )

    def machine_is_free(self, machine, start, end, may_pause=False):
        if machine < 0:
            return True
        calendar = self.ticked.machine_calendars[machine]
        runs = [run for run in self.booked if run.machine == machine and run.is_real]
        loads = (sum(run.start <= t < run.end for run in runs) for t in range(start, end))
        return (
            (may_pause or self.is_on_shift(calendar, start, end))
            and not clash(calendar.blocked, start, end)
            and all(load < self.ticked.capacity[machine] for load in loads)
        )

    def tools_are_free(self, op, start, end):
        runs = [run for run in self.booked if run.is_real]
        for tool, units in op.tools:
            held = [(run, dict(self.ops[run.members[0]].tools).get(tool, 0)) for run in runs]
            loads = (sum(n for r, n in held if r.start <= t < r.end) for t in range(start, end))
            if clash(self.ticked.tool_calendars[tool].blocked, start, end) or any(
                load + units > self.ticked.tools[tool].capacity for load in loads
            ):
                return False
        return True

    def worker_is_free(self, worker, start, end, may_pause=False):
        if worker < 0:
            return True
        calendar = self.ticked.worker_calendars[worker]
        busy = [(a, b) for run in self.booked for who, a, b in run.held if who == worker]
        busy += [(r.start - r.changeover, r.start) for r in self.booked if r.workers[0] == worker]
        is_present = may_pause or self.is_on_shift(calendar, start, end)
        return is_present and not clash([*busy, *calendar.blocked], start, end)

    def neighbours(self, machine, start):
        """The runs that count for changeovers before and after one that starts then."""
        runs = [r for r in self.booked if r.machine == machine and r.is_real and r.end > r.start]
        runs = sorted(runs, key=lambda run: run.start) * self.ticked.has_changeovers(machine)
        before = [run for run in runs if run.start < start]
        after = [run for run in runs if run.start >= start]
        return before[-1] if before else None, after[0] if after else None

    def changeover(self, before, run):
        """Its ticks, and those that hold a worker."""
        if run.machine < 0:
            return 0, 0
        family = self.ticked.set_up_for[run.machine]
        family = self.ops[before.members[0]].family if before else family
        ticks, attended = self.ticked.changeover(
            run.machine, family, self.ops[run.members[0]].family
        )
        return ticks, ticks * (attended and run.workers[0] >= 0)

    def has_room(self, before, run):
        ticks, attended = self.changeover(before, run)
        begins, more = run.start - ticks, max(0, attended - run.changeover)
        return (
            begins >= (0 if self.ops[run.members[0]].fixed else self.ticked.now)
            and (not before or begins >= before.end)
            and self.machine_is_free(run.machine, begins, run.start)
            and self.worker_is_free(run.workers[0], begins, begins + more)
        )

    def update_changeover(self, run):
        before, is_fixed = (
            self.neighbours(run.machine, run.start)[0],
            self.ops[run.members[0]].fixed,
        )
        if is_fixed and run.start <= self.ticked.now:
            run.follows = before
        elif self.has_room(before, run):
            run.follows, run.changeover = before, self.changeover(before, run)[1]
        elif is_fixed:
            run.follows, run.changeover = before, 0
        return run.follows is before

    def run_at(self, members, machine, worker, start, finish_delay, attendants, helpers):
        """The run if it can start then. `attendants` lists who may do each intervention."""
        op = self.ops[members[0]]
        duration = dict(dict(op.choices())[machine])[worker]
        length = duration + (len(members) - 1) * op.extra_time
        run = NaiveRun(members, machine, [worker] * len(attendants), start, start + length)
        run.helpers = helpers
        if op.can_pause and length:
            is_possible = self._pause(run, length)
        else:
            spans = op.spans(duration, len(members)) if worker >= 0 else ()
            waits = op.can_wait and (op.attendance or finish_delay)
            is_possible = self.machine_is_free(machine, start, start + length) and (
                self._attend(run, spans, attendants, finish_delay if waits else None)
                and self.machine_is_free(machine, start, run.end)
            )
        is_possible = is_possible and self.tools_are_free(op, start, run.end)
        if not is_possible or run.end == start:
            return run if is_possible else None
        before, after = self.neighbours(machine, start)
        if after and after.follows != "unknown" and not self.has_room(run, after):
            return None
        return run if self.has_room(before, run) else None

    def _pause(self, run, length):
        machine, worker, week = run.machine, run.workers[0], self.ticked.week
        calendars = [self.ticked.machine_calendars[machine]] if machine >= 0 else []
        calendars += [self.ticked.worker_calendars[worker]] if worker >= 0 else []
        ticks = range(run.start, run.start + length * (week + 1))
        working = (t for t in ticks if all(self.is_on_shift(c, t, t + 1) for c in calendars))
        if not all(self.is_on_shift(c, run.start, run.start + 1) for c in calendars):
            return False
        run.end = [next(working) for _ in range(length)][-1] + 1
        run.held = [(worker, run.start, run.end)]
        return self.machine_is_free(machine, run.start, run.end, True) and self.worker_is_free(
            worker, run.start, run.end, True
        )

    def _attend(self, run, spans, attendants, finish_delay):
        for index, (a, b) in enumerate(spans):
            may_wait = finish_delay is not None and index == len(spans) - 1
            delays = (
                range(finish_delay, finish_delay + self.patience(run.start)) if may_wait else [0]
            )
            offers = (
                (delay, who)
                for delay in delays
                for who in attendants[index]
                if all(
                    self.worker_is_free(each, run.start + a + delay, run.start + b + delay)
                    for each in (who, *run.helpers)
                )
            )
            if not (offer := next(offers, None)):
                return False
            delay, run.workers[index] = offer
            run.end += delay
            span = run.start + a + delay, run.start + b + delay
            run.held += [(who, *span) for who in (run.workers[index], *run.helpers)]
        return True

    def patience(self, time):
        """More ticks than it takes, from then on, until all work is over and a week has passed."""
        calendars = self.ticked.calendars
        ends = [run.end for run in self.booked] + [b for c in calendars for _, b in c.blocked]
        longest = max((change.duration for change in self.ticked.instance.changeovers), default=0)
        return max([time, *ends]) - time + self.ticked.week + self.ticked.grid.up(longest) + 1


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
