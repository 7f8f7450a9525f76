"""Plain twins of the kernels: slow, obvious, and sharing no code with them."""

from collections import defaultdict
from fractions import Fraction


class NaiveShop:
    """Busy spans as unsorted lists, in the ticks of a TickedInstance."""

    def __init__(self, ticked):
        self.ticked = ticked
        self.machines = [list(calendar.blocked) for calendar in ticked.machine_calendars]
        self.workers = [list(calendar.blocked) for calendar in ticked.worker_calendars]

    def worker_delay(self, worker, start, end):
        """0 if the worker is available throughout; else a delay that skips no feasible start."""
        windows, week = self.ticked.shifts[worker], self.ticked.week
        if start < end and windows:
            on_shift = any((start - a) % week + end - start <= b - a for a, b in windows)
            if not on_shift:
                return 1
        return clash(self.workers[worker], start, end)

    def earliest(self, step, machine, worker, start, hold=0):
        """Return (start, end, interventions)."""
        if step.fixed:
            return step.fixed.start, step.fixed.end, []
        duration = dict(dict(step.choices())[machine])[worker]
        spans = list(step.attendance or [(0, duration)]) if worker >= 0 else []
        while True:
            needed = [(start + a, start + b) for a, b in spans]
            end = start + duration
            if step.can_wait and (step.attendance or hold):
                (a, b), late = needed[-1], hold
                while delay := self.worker_delay(worker, a + late, b + late):
                    late += delay
                needed[-1], end = (a + late, b + late), end + late
            delays = [clash(self.machines[machine], start, end)]
            delays += [self.worker_delay(worker, a, b) for a, b in needed]
            if not any(delays):
                return start, end, needed
            start += max(delays)

    def book(self, step, machine, worker, start, end, needed):
        if not step.fixed:
            self.machines[machine].append((start, end))
            if needed:
                self.workers[worker] += needed


def clash(busy, start, end):
    for a, b in busy:
        if max(a, start) < min(b, end):
            return b - start
    return 0


def decode(ticked, layers):
    """Return (machine, worker, start, end) per operation."""
    shop, placed = NaiveShop(ticked), defaultdict(list)
    for job, machine, worker, *more in zip(*layers, strict=True):
        wait, hold = [*more, 0, 0][:2]
        chain, done = ticked.jobs[job], placed[job]
        step = chain.operations[len(done)]
        ready = max([chain.ready] + [row[3] for row in done])
        start, end, needed = shop.earliest(step, machine, worker, ready, hold)
        if wait:
            start, end, needed = shop.earliest(step, machine, worker, start + wait, hold)
        shop.book(step, machine, worker, start, end, needed)
        done.append((machine, worker, start, end))
    return [row for job in sorted(placed) for row in placed[job]]


def m_last(ticked):
    """Return the job, machine and worker layers."""
    shop, columns = NaiveShop(ticked), []
    left = [list(chain.operations) for chain in ticked.jobs]
    ready = [chain.ready for chain in ticked.jobs]
    free, runs, served = defaultdict(int), defaultdict(int), defaultdict(int)

    def outstanding(machine):
        steps = [step for steps in left for step in steps if machine in step.machines]
        return sum(Fraction(1, len(step.machines)) for step in steps)

    while any(left):
        options = []
        for job, steps in enumerate(left):
            if steps:
                m = min(steps[0].machines, key=lambda m: (free[m], runs[m], m))
                start = max(free[m], ready[job])
                options.append((start, steps[0].shortest, outstanding(m), job, m))
        *_, job, machine = min(options)
        step = left[job].pop(0)
        fits = {
            w: shop.earliest(step, machine, w, ready[job]) for w, _ in dict(step.choices())[machine]
        }
        worker = min(fits, key=lambda w: (fits[w][0], served[w], w))
        shop.book(step, machine, worker, *fits[worker])
        free[machine], ready[job] = fits[worker][1], max(ready[job], fits[worker][1])
        runs[machine] += 1
        served[worker] += max(1, len(step.attendance))
        columns.append((job, machine, worker))
    return [list(layer) for layer in zip(*columns, strict=True)]


def operations_of(jobs):
    """Name each column of a job layer by (job, position)."""
    return [(job, list(jobs[:column]).count(job)) for column, job in enumerate(jobs)]


def genes_by_operation(layers):
    return dict(zip(operations_of(layers[0]), map(tuple, layers[1:].T.tolist()), strict=True))
