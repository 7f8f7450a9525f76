"""Optima by enumeration, on the user's own numbers. It shares no code with the exact models.

For every choice of modes, everything starts as early as it may. A clash is then resolved in both
possible ways, by delaying one side or the other. Delays never improve an objective, so the first
plan without a clash, taken in order of value, is optimal.
"""

import heapq
import itertools
import math

from drfjssp_pymoo import Assignment, Schedule
from tests.strategies import random_instance, seeds

SIXTHS = 6  # every time in a random instance is a whole number of sixths


def tiny_instance(seed):
    def is_tiny(instance):
        operations = [operation for job in instance.jobs for operation in job.operations]
        return len(operations) > 2 and math.prod(len(list(o.all_modes())) for o in operations) < 50

    return next(filter(is_tiny, (random_instance(s, 3, 2) for s in itertools.count(100 * seed))))


def tiny_instances():
    return seeds.map(tiny_instance)


def optimum(instance, objective):
    slots = [(job, i, op) for job in instance.jobs for i, op in enumerate(job.operations, 1)]
    plans = [
        [Run(instance, *slot, mode) for slot, mode in zip(slots, modes, strict=True)]
        for modes in itertools.product(*(op.all_modes() for _, _, op in slots))
    ]
    queue, seen = [], set()

    def visit(number, times):
        times = settled(plans[number], times)
        if (number, times) not in seen:
            seen.add((number, times))
            value = Draft(instance, rows(plans[number], times)).value(objective)
            heapq.heappush(queue, (value, sum(map(sum, times)), number, times))

    for number, runs in enumerate(plans):
        visit(number, [(run.release, run.release) for run in runs])
    while True:
        _, _, number, times = heapq.heappop(queue)
        remedies = first_clash(plans[number], times)
        if remedies is None:
            return Schedule(instance, rows(plans[number], times)).value(objective)
        for index, part, delay in remedies:
            if not plans[number][index].fixed:
                moved = [list(pair) for pair in times]
                moved[index][part] += delay
                visit(number, moved)


class Draft(Schedule):
    def __post_init__(self):
        """Skip the checker."""


def sixths(time):
    return round(time * SIXTHS)


class Run:
    """An operation in one mode. It has two times: its start, and its start plus any wait."""

    def __init__(self, instance, job, position, operation, mode):
        self.job, self.position, self.mode, self.fixed = job, position, mode, operation.fixed
        self.duration = sixths(mode.duration)
        self.release = sixths(self.fixed.start if self.fixed else max(job.release, instance.now))
        self.can_wait = operation.can_wait and self.duration > 0
        self.spans = operation.attendance or [(0, mode.duration)]
        self.resources = {r.name: r for r in (*instance.machines, *instance.workers)}

    def uses(self, times):
        """Yield (resource, from, to, which of the two times moves its beginning)."""
        if self.duration:
            yield self.mode.machine, times[0], times[1] + self.duration, 0
        for index, (begin, end) in enumerate(self.spans, 1):
            part = int(index == len(self.spans))
            if self.mode.worker and end > begin:
                yield self.mode.worker, times[part] + sixths(begin), times[part] + sixths(end), part

    def is_closed(self, name, time):
        resource, middle = self.resources[name], (time + 0.5) / SIXTHS
        shifts = getattr(resource, "shifts", ())
        on_shift = not shifts or any((middle - a) % 168 < b - a for a, b in shifts)
        return not on_shift or any(a < middle < b for a, b in resource.downtime)


def settled(runs, times):
    """Delay each run until it follows its predecessor and fits the calendars."""
    result = []
    for index, (run, own) in enumerate(zip(runs, times, strict=True)):
        own = list(own)
        if run.position > 1:
            own[0] = max(own[0], result[-1][1] + runs[index - 1].duration)
        while True:
            own = [own[0] if run.can_wait else max(own), max(own)]
            closed = (
                (part, time + 1 - begin)
                for name, begin, end, part in run.uses(own)
                for time in range(begin, end)
                if run.is_closed(name, time)
            )
            part, delay = next(closed, (0, 0))
            if not delay:
                break
            own[part] += delay
        result.append(tuple(own))
    return tuple(result)


def first_clash(runs, times):
    uses = [(*use, i) for i, run in enumerate(runs) for use in run.uses(times[i])]
    clashes = [
        (max(begin, begin2), [(i, part, end2 - begin), (i2, part2, end - begin2)])
        for (name, begin, end, part, i), (name2, begin2, end2, part2, i2) in itertools.combinations(
            uses, 2
        )
        if name == name2 and begin < end2 and begin2 < end
    ]
    return min(clashes)[1] if clashes else None


def rows(runs, times):
    return [
        Assignment(
            run.job.name,
            run.position,
            run.mode.machine,
            run.mode.worker,
            start / SIXTHS,
            (resumed + run.duration) / SIXTHS,
        )
        for run, (start, resumed) in zip(runs, times, strict=True)
    ]
