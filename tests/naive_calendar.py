"""For the twin of the builder: whether a run fits at a given tick, by looking at all others."""

from dataclasses import dataclass, field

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
