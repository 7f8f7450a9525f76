"""Optima by enumeration, on the user's own numbers. It shares no code with the exact models.

A plan fixes the batches, the machines, the people and, where changeovers depend on it, the order
on a machine. In every plan, everything starts as early as it may. A clash is then resolved in each
possible way, by delaying one side. Delays never improve an objective, so the first timing without
a clash, taken in order of value, is optimal. The exception is energy on a machine with capacity.
"""

import heapq
import itertools
import math
from collections import defaultdict
from functools import cache

from drfjssp_pymoo import Assignment, Schedule
from drfjssp_pymoo.model.features import BASIC
from tests.rule_strategies import random_rule_instance
from tests.strategies import random_instance, seeds

START, END = 0, 1
LAST_HOUR = 170  # with rules, shifts are daily, so a week is ample for five operations
LAST_BASIC_HOUR = 8 * 168  # there they may be weekly; a mode that fits none ends here


def tiny_instance(seed):
    candidates = (random_instance(s, 3, 2) for s in itertools.count(100 * seed))
    return next(filter(is_tiny, candidates))


def tiny_instances():
    return seeds.map(tiny_instance)


def tiny_lab(seed, rules=None):
    candidates = (random_rule_instance(s, 3, 3, rules) for s in itertools.count(100 * seed))
    return next(own for own in candidates if own.n_operations <= 5 and is_tiny(own))


def is_tiny(instance):
    operations = [operation for job in instance.jobs for operation in job.operations]
    return len(operations) > 2 and math.prod(len(list(staffings(o))) for o in operations) < 50


def gains_by_delay(instance, objective):
    return objective == "energy" and any(m.capacity > 1 and m.idle_power for m in instance.machines)


def staffings(operation):
    """Yield each (machine, worker of every intervention, helpers)."""
    count = max(1, len(operation.attendance))
    if fixed := operation.fixed:
        yield fixed.machine, tuple(fixed.attendants or [fixed.worker] * count), fixed.helpers
        return
    modes = list(operation.all_modes())
    for mode in modes:
        others = [m.worker for m in modes if m.machine == mode.machine]
        for later in itertools.product(
            others if operation.handover else [mode.worker], repeat=count - 1
        ):
            for helpers in itertools.product(*operation.helpers):
                if len(set(helpers) - {mode.worker, *later}) == len(helpers):
                    yield mode.machine, (mode.worker, *later), helpers


class Search:
    def __init__(self, instance):
        self.instance = instance
        is_basic = instance.features <= BASIC
        self.per_hour = 6 if is_basic else 1  # what every time of a random instance is made of
        self.last = self.per_hour * (LAST_BASIC_HOUR if is_basic else LAST_HOUR)
        self.is_off, self.is_down = cache(self.is_off), cache(self.is_down)
        self.resources = {r.name: r for r in (*instance.resources, *instance.tools)}
        self.slots = [(job, i) for job in instance.jobs for i in range(len(job.operations))]
        plans = (Plan(self, runs, order) for runs in self.run_sets() for order in self.orders(runs))
        self.roots = [(p, times) for p in plans if (times := p.settled([(0, 0)] * len(p.runs)))]

    def optimum(self, objective):
        """Return the least value; None if no schedule exists."""
        queue, seen = [], set()

        def visit(number, times):
            if times and (number, times) not in seen:
                seen.add((number, times))
                value = Draft(self.instance, self.roots[number][0].rows(times)).value(objective)
                heapq.heappush(queue, (value, sum(map(sum, times)), number, times))

        for number, (_, times) in enumerate(self.roots):
            visit(number, times)
        while queue:
            _, _, number, times = heapq.heappop(queue)
            plan = self.roots[number][0]
            remedies = plan.first_clash(times)
            if remedies is None:
                return Schedule(self.instance, plan.rows(times)).value(objective)
            for index, part, delay in remedies:
                moved = [list(pair) for pair in times]
                moved[index][part] += delay
                visit(number, plan.settled(moved))
        return None

    def ticks(self, time):
        return round(time * self.per_hour)

    def is_off(self, name, time):
        shifts, middle = (
            name and getattr(self.resources[name], "shifts", ()),
            (time + 0.5) / self.per_hour,
        )
        return bool(shifts) and not any((middle - a) % 168 < b - a for a, b in shifts)

    def is_down(self, name, time):
        return any(a < (time + 0.5) / self.per_hour < b for a, b in self.resources[name].downtime)

    def run_sets(self):
        for batches in partitions(self.slots):
            if all(map(may_share, batches)) and not splits_a_fixed_batch(batches):
                choices = [list(self.runs_of(batch)) for batch in batches]
                yield from filter(suits_the_partners, itertools.product(*choices))

    def runs_of(self, batch):
        first, *others = (list(staffings(job.operations[i])) for job, i in batch)
        for staffing in first:
            if all(staffing in own for own in others):
                yield (run := Run(self, batch, *staffing))
                if run.operation.can_wait and not run.length:
                    yield Run(self, batch, *staffing, must_wait=True)

    def orders(self, runs):
        on_machine = defaultdict(list)
        for index, run in enumerate(runs):
            if self.instance.changeovers and run.machine and (run.length or run.must_wait):
                on_machine[run.machine].append(index)
        single = [own for name, own in on_machine.items() if self.resources[name].capacity == 1]
        return itertools.product(*map(itertools.permutations, single))

    def changeover(self, machine, before, after):
        """Of the rows that match, the one that names most wins, then the longest."""
        matching = [
            (bool(row.machines) + bool(row.from_) + bool(row.to), row.duration, row.attended)
            for row in self.instance.changeovers
            if (not row.machines or machine in row.machines)
            and row.from_ in ("", before)
            and row.to in ("", after)
            and (before != after or (row.from_ and row.to))
        ]
        _, duration, attended = max(matching, default=(0, 0, False))
        return self.ticks(duration), attended


def optimum(instance, objective):
    return Search(instance).optimum(objective)


class Draft(Schedule):
    def __post_init__(self):
        """Skip the checker."""


def partitions(items):
    if not items:
        yield []
        return
    first, *rest = items
    for groups in partitions(rest):
        yield [[first], *groups]
        if first[0].operations[first[1]].max_batch > 1:
            for i, group in enumerate(groups):
                yield [*groups[:i], [first, *group], *groups[i + 1 :]]


def may_share(batch):
    def key(job, i):
        operation = job.operations[i]
        if operation.fixed:
            return "fixed", operation.fixed.batch or (job.name, i)
        return operation.family or (job.product or (job.name,), i)

    fits = all(len(batch) <= job.operations[i].max_batch for job, i in batch)
    return fits and len({key(*slot) for slot in batch}) == 1


def splits_a_fixed_batch(batches):
    fixed = [job.operations[i].fixed for (job, i), *_ in batches]
    labels = [own.batch for own in fixed if own and own.batch]
    return len(labels) > len(set(labels))


PARTNER_RULES = {
    "same_worker_as": lambda a, b: a.workers[0] == b.workers[0],
    "other_worker_than": lambda a, b: (
        not {*a.workers, *a.helpers} & {*b.workers, *b.helpers} - {None}
    ),
    "same_machine_as": lambda a, b: a.machine == b.machine,
    "same_batch_as": lambda a, b: {j.name for j, _ in a.members} == {j.name for j, _ in b.members},
}


def suits_the_partners(runs):
    run_of = {(job.name, i): run for run in runs for job, i in run.members}
    for run in runs:
        for job, i in run.members:
            for rule, holds in PARTNER_RULES.items():
                if not all(holds(run, run_of[job.name, p]) for p in job.links[rule][i]):
                    return False
    return True


class Run:
    """One operation or one batch, with its machine and workers."""

    def __init__(self, search, members, machine, workers, helpers, must_wait=False):
        self.members, self.machine, self.workers = members, machine, workers
        self.helpers, self.must_wait = helpers, must_wait
        self.operation = operation = members[0][0].operations[members[0][1]]
        duration = search.ticks(operation.duration_on(machine, workers[0]))
        extra = (len(members) - 1) * search.ticks(operation.extra_time)
        self.length = duration + extra
        self.spans = [tuple(map(search.ticks, span)) for span in operation.attendance]
        if not self.spans or operation.is_attended_throughout:
            self.spans = [(0, self.length)]
        elif self.spans[-1][1] == duration:
            self.spans[-1] = (self.spans[-1][0] + extra, self.length)

    def uses(self, start, end):
        """Yield (resource, from, to, which of the two times moves its beginning)."""
        for name in (self.machine, *self.operation.tools):
            yield name, start, end, START
        if self.operation.can_pause:
            yield self.workers[0], start, end, START
            return
        for index, (begin, finish) in enumerate(self.spans):
            is_last = index == len(self.spans) - 1
            origin = end - self.length if is_last else start
            for name in (self.workers[index], *self.helpers):
                yield name, origin + begin, origin + finish, END if is_last else START


class Plan:
    def __init__(self, search, runs, orders):
        self.search, self.runs = search, runs
        self.index = {(job.name, i): n for n, run in enumerate(runs) for job, i in run.members}
        self.changeovers = [(0, False)] * len(runs)
        self.lags = []  # (run, time, other run, time, least distance from the first to the second)
        self.limits = [[0, search.last, search.last] for _ in runs]  # first start, last start, end
        self.held = []  # (run, max_gap, release, the runs of the jobs that it waits for)
        for order in orders:
            self.add_order(order)
        for n, run in enumerate(runs):
            for job, i in run.members:
                self.add_member(n, job, i)

    def add_order(self, order):
        search, machine = self.search, self.runs[order[0]].machine
        family, now = search.resources[machine].set_up_for or None, search.instance.now
        self.lags += [(a, END, b, START, 0) for a, b in itertools.pairwise(order)]
        for n in order:
            operation = self.runs[n].operation
            if family is not None and not (operation.fixed and operation.fixed.start <= now):
                self.changeovers[n] = search.changeover(machine, family, operation.family)
                floor = 0 if operation.fixed else search.ticks(now)
                self.limits[n][0] = floor + self.changeovers[n][0]
            family = operation.family

    def add_member(self, n, job, i):
        ticks, instance, operation = self.search.ticks, self.search.instance, job.operations[i]
        limits, min_gap = self.limits[n], ticks(operation.min_gap)
        before = [self.index[job.name, p] for p in job.predecessors[i]]
        awaited = [m for (name, _), m in self.index.items() if name in job.after_jobs]
        self.lags += [(m, END, n, START, min_gap) for m in before or awaited]
        for origin in job.links["max_gap_from"][i]:
            if origin < 0:
                self.held.append((n, ticks(operation.max_gap), ticks(job.release), []))
            else:
                m = self.index[job.name, origin]
                self.lags.append((n, START, m, END, -ticks(operation.max_gap)))
        if operation.max_gap is not None and not operation.max_gap_from:
            self.lags += [(n, START, m, END, -ticks(operation.max_gap)) for m in before]
            if not before:
                self.held.append((n, ticks(operation.max_gap), ticks(job.release), awaited))
        floor = operation.fixed.start if operation.fixed else instance.now
        limits[0] = max(limits[0], ticks(floor), 0 if before else ticks(job.release) + min_gap)
        if job.deadline is not None:
            limits[2] = min(limits[2], ticks(job.deadline))
        if fixed := operation.fixed:
            limits[1] = ticks(fixed.start)
            if operation.can_wait:
                end = limits[1] + self.runs[n].length if fixed.end is None else ticks(fixed.end)
                limits[2] = min(limits[2], end)
                self.lags.append((n, START, n, END, end - limits[1]))

    def uses(self, n, start, end):
        """Yield those of `Run.uses` that hold something, each with whether it may be off shift."""
        run, (ticks, attended) = self.runs[n], self.changeovers[n]
        uses = [(*use, run.operation.can_pause) for use in run.uses(start, end)]
        for name in (run.machine, run.workers[0] if attended else None):
            uses.append((name, start - ticks, start, START, False))
        return [use for use in uses if use[0] and use[2] > use[1]]

    def settled(self, times):
        """Delay the runs until only clashes are left. Return None if that is too late."""
        times = [list(pair) for pair in times]
        while True:
            known = tuple(map(tuple, times))
            for first, first_time, second, second_time, lag in self.lags:
                times[second][second_time] = max(
                    times[second][second_time], times[first][first_time] + lag
                )
            for n, own in enumerate(times):
                self.delay(n, own)
                if own[START] > self.limits[n][1] or own[END] > self.limits[n][2]:
                    return None
            if tuple(map(tuple, times)) == known:
                return known

    def delay(self, n, own):
        """Make a run's times agree, and move it past the first closed tick that it meets."""
        run, search = self.runs[n], self.search
        own[START] = max(own[START], self.limits[n][0])
        if run.operation.can_pause and run.length:
            both = run.machine, run.workers[0]
            ticks = range(own[START], search.last + 1)
            open_ = (t for t in ticks if not any(search.is_off(name, t) for name in both))
            worked = list(itertools.islice(open_, run.length))
            if len(worked) < run.length:
                own[END] = math.inf
                return
            own[:] = worked[0] + (worked[-1] + 1 < own[END]), max(own[END], worked[-1] + 1)
        else:
            own[END] = max(own[END], own[START] + run.length + run.must_wait)
            if not (run.operation.can_wait and (run.length or run.must_wait)):
                own[START] = own[END] - run.length
        # A machine that has run has run, whatever its shifts now say.
        history = search.ticks(search.instance.now) if run.operation.fixed else 0
        for name, begin, end, part, may_be_off in self.uses(n, *own):
            for time in range(begin, end):
                is_excused = may_be_off or (name == run.machine and time < history)
                if search.is_down(name, time) or (not is_excused and search.is_off(name, time)):
                    own[part] += time + 1 - begin
                    return

    def first_clash(self, times):
        """Return the delays of which one is needed, as (run, which time, by how much); or None."""
        for n, max_gap, release, awaited in self.held:
            needed = times[n][START] - max_gap
            if needed > max([release, *(times[m][END] for m in awaited)]):
                return [(m, END, needed - times[m][END]) for m in awaited]
        uses = [(*use[:4], n) for n, own in enumerate(times) for use in self.uses(n, *own)]
        for name, time, *_ in sorted(uses, key=lambda use: use[1]):
            at_once = [use for use in uses if use[0] == name and use[1] <= time < use[2]]
            if len(at_once) > getattr(self.search.resources[name], "capacity", 1):
                return [
                    (n, part, first[2] - begin)
                    for first, (_, begin, _, part, n) in itertools.permutations(at_once, 2)
                    if first[-1] != n
                ]
        return None

    def rows(self, times):
        rows = []
        for job, i in self.search.slots:
            run = self.runs[n := self.index[job.name, i]]
            fixed = run.operation.fixed
            label = fixed.batch if fixed else f"B{n}" if len(run.members) > 1 else None
            attendants = run.workers if len(set(run.workers)) > 1 else ()
            start, end = (time / self.search.per_hour for time in times[n])
            place = run.machine, run.workers[0], start, end
            people = {"attendants": attendants, "helpers": run.helpers}
            rows.append(Assignment(job.name, i + 1, *place, batch=label, **people))
        return rows
