"""Tiny instances with random mixes of all rules. Times are small whole hours.

Every operation fits its calendars, so each instance can be ticked. Gaps, deadlines and the rules
on people may still leave it without a schedule.
"""

import random
from dataclasses import replace

from hypothesis import strategies as st

from drfjssp_pymoo import (
    Changeover,
    Fixed,
    InfeasibleError,
    Instance,
    Job,
    Machine,
    Mode,
    Operation,
    Tool,
    Worker,
)
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import TickedInstance

MODES, MAX_GAP_FROM = "modes", "max_gap_from"
RULES = (*Feature, MODES, MAX_GAP_FROM)
FAMILIES = ("", "a", "b", "c")


def daily(*spans):
    return [(24 * day + start, 24 * day + end) for day in range(7) for start, end in spans]


SHIFTS = (
    daily((0, 4), (5, 13)),
    daily((2, 10)),
    daily((0, 3), (7, 18)),
    daily((8, 26)),
    daily((1, 3), (6, 8), (11, 13)),
)


class RandomLab:
    """Draws one instance. `rules` are those that it may use."""

    def __init__(self, rng, rules):
        self.rng, self.rules = rng, rules
        self.machines = [f"M{i}" for i in range(rng.randint(1, 3))]
        least = 2 if rules & {Feature.OTHER_WORKER, Feature.HELPERS} else 1
        most = 4 if Feature.HELPERS in rules else 3
        self.workers = [f"W{i}" for i in range(rng.randint(least, most))]
        count = rng.randint(1, 2) if Feature.TOOLS in rules else 0
        self.tools = {f"T{i}": rng.randint(1, 3) for i in range(count)}
        self.batchable = {}  # by family: those that may share a batch must agree

    def uses(self, rule, chance=0.5):
        return rule in self.rules and self.rng.random() < chance

    def some(self, items):
        return self.rng.sample(list(items), self.rng.randint(1, len(items)))

    def work(self):
        """An operation without its links to others."""
        rng = self.rng
        family = rng.choice(FAMILIES) if self.rules & {Feature.CHANGEOVERS, Feature.BATCHES} else ""
        is_batch = self.uses(Feature.BATCHES, 0.6)
        if is_batch and family in self.batchable:
            known = self.batchable[family]
            if known.modes or not known.machines:
                return known
            return replace(known, machines=self.some(self.machines))
        duration = rng.choice([0, 1, 1, 2, 2, 3, 3, 4])
        machines = [] if self.uses(Feature.NO_MACHINE, 0.3) else self.some(self.machines)
        workers = self.some(self.workers) if self.uses(Feature.WORKERS, 0.85) else []
        options = {"family": family, "can_pause": self.uses(Feature.PAUSES, 0.4)}
        if not options["can_pause"]:
            options["can_wait"] = self.uses(Feature.CAN_WAIT, 0.4)
            options["handover"] = self.uses(Feature.HANDOVER, 0.7)
            options["attendance"] = (
                self.attendance(duration, options["handover"]) if workers else []
            )
        if self.uses(Feature.TOOLS, 0.7):
            options["tools"] = {t: rng.randint(1, self.tools[t]) for t in self.some(self.tools)}
        if workers and not options["can_pause"] and self.uses(Feature.HELPERS):
            role = self.some(self.workers)
            roles = [role, role if rng.random() < 0.5 else self.some(self.workers)]
            options["helpers"] = roles[: rng.choice([1, 1, 2])]
        if is_batch:
            options |= {"max_batch": rng.randint(2, 3), "extra_time": rng.choice([0, 1, 1])}
        if self.uses(MODES, 0.4):
            pairs = [(m, w) for m in machines or [None] for w in workers or [None]]
            modes = [Mode(*pair, duration + rng.randint(0, 2)) for pair in self.some(pairs)]
            operation = Operation(modes=modes, **options)
        else:
            operation = Operation(duration, machines, workers, **options)
        if is_batch and family:
            self.batchable[family] = operation
        return operation

    def attendance(self, duration, handover):
        rng = self.rng
        if duration >= 2 and rng.random() < (0.7 if handover else 0.3):
            return [(0, 1), (duration - 1, duration)]
        cuts = sorted(rng.randint(0, duration) for _ in range(2 * rng.randint(0, 2)))
        return list(zip(cuts[::2], cuts[1::2], strict=True))

    def route(self, count):
        rng, operations = self.rng, [self.work() for _ in range(count)]
        order = rng.sample(range(count), count) if self.uses(Feature.BRANCHES, 0.8) else None
        for index, operation in enumerate(operations):
            links = {}
            if order:
                links["after"] = [i + 1 for i in order[: order.index(index)] if rng.random() < 0.5]
            if self.uses(Feature.MIN_GAP, 0.4):
                links["min_gap"] = rng.randint(1, 3)
            is_first = not links.get("after", index)
            if self.uses(Feature.MAX_GAP, 0.15 if is_first else 0.6):
                most = rng.randint(4, 12) if is_first else rng.randint(0, 3)
                links["max_gap"] = links.get("min_gap", 0) + most
            earlier = [i + 1 for i in (order[: order.index(index)] if order else range(index))]
            if "max_gap" in links and self.uses(MAX_GAP_FROM, 0.7):
                links["max_gap_from"] = self.some([*earlier[-2:], "release"])
                links["max_gap"] += rng.randint(2, 8)
            if earlier and self.uses(Feature.SAME_BATCH, 0.7):
                links["same_batch_as"] = [rng.choice(earlier)]
            alike = [i + 1 for i in range(index) if operations[i].machines and operation.machines]
            if alike and self.uses(Feature.SAME_MACHINE):
                links["same_machine_as"] = [rng.choice(alike)]
            partners = [i + 1 for i in range(index) if operations[i].workers and operation.workers]
            if partners and self.uses(Feature.SAME_WORKER):
                links["same_worker_as"] = [partners.pop(rng.randrange(len(partners)))]
            if partners and self.uses(Feature.OTHER_WORKER):
                links["other_worker_than"] = [rng.choice(partners)]
            operations[index] = replace(operation, **links)
        return operations

    def jobs(self, max_jobs, max_operations):
        rng, jobs = self.rng, []
        for number in range(rng.randint(min(2, max_jobs), max_jobs)):
            if jobs and rng.random() < (0.5 if Feature.BATCHES in self.rules else 0.25):
                job = replace(rng.choice(jobs), name=f"J{number}")
                if rng.random() < 0.5:
                    jobs.append(job)
                    continue
            else:
                route = self.route(rng.randint(1, max_operations))
                job = Job(f"J{number}", route, product=f"P{number}")
            dates = {
                "release": rng.choice([0, 0, 1, 3]),
                "due": rng.choice([None, 4, 9]),
                "weight": rng.choice([1, 1, 2, 3]),
                "deadline": rng.randint(6, 20) if self.uses(Feature.DEADLINES) else None,
                "after_jobs": [other.name for other in jobs if self.uses(Feature.JOB_ORDER)],
            }
            jobs.append(replace(job, **dates))
        if Feature.FIXED in self.rules:
            self.fix_one_run(jobs)
        if self.uses(Feature.OUT_OF_ORDER, 0.4):
            self.fix_ahead(jobs)
        return jobs

    def fix_ahead(self, jobs):
        """Fix an operation late in the day, and leave its predecessors free."""
        number = self.rng.randrange(len(jobs))
        job = jobs[number]
        later = [i for i, before in enumerate(job.predecessors) if before or job.after_jobs]
        operations = list(job.operations)
        for index in self.rng.sample(later, min(1, len(later))):
            mode = self.rng.choice(list(operations[index].all_modes()))
            helpers = [self.rng.choice(role) for role in operations[index].helpers]
            fixed = Fixed(mode.machine, mode.worker, self.rng.choice([8, 10, 12]), helpers=helpers)
            operations[index] = replace(operations[index], fixed=fixed)
        jobs[number] = replace(job, operations=operations)

    def fix_one_run(self, jobs):
        """Fix an operation without predecessors, in a batch with its twins where it can be."""
        rng = self.rng
        job = rng.choice([job for job in jobs if not job.after_jobs])
        index = rng.choice([i for i, before in enumerate(job.predecessors) if not before])
        operation = job.operations[index]
        mode = rng.choice(list(operation.all_modes()))
        twins = [j for j in jobs if j.operations is job.operations and not j.after_jobs]
        members = twins[: rng.randint(1, operation.max_batch)]
        start = max(j.release for j in members) + operation.min_gap + rng.choice([0, 2, 4])
        helpers, label = [rng.choice(role) for role in operation.helpers], "F" * len(members[1:2])
        fixed = Fixed(mode.machine, mode.worker, start, batch=label, helpers=helpers)
        operations = list(job.operations)
        operations[index] = replace(operation, fixed=fixed)
        for member in members:
            jobs[jobs.index(member)] = replace(member, operations=operations)

    def calendar(self, rule):
        rng = self.rng
        starts = [rng.randint(0, 12) for _ in range(2) if self.uses(Feature.DOWNTIME, 0.35)]
        return {
            "downtime": [(start, start + rng.randint(1, 3)) for start in starts],
            "shifts": rng.choice(SHIFTS) if self.uses(rule, 0.7) else [],
        }

    def changeovers(self, families, machines):
        rng, single = self.rng, [machine.name for machine in machines if machine.capacity == 1]
        return [
            Changeover(
                rng.choice([0, 1, 1, 2, 3]),
                machines=self.some(single) if single and rng.random() < 0.4 else [],
                from_=rng.choice(["", *families]),
                to=rng.choice(["", *families]),
                attended=rng.random() < 0.5,
            )
            for _ in range(rng.randint(2, 5) if Feature.CHANGEOVERS in self.rules else 0)
        ]

    def instance(self, max_jobs, max_operations):
        rng, jobs = self.rng, self.jobs(max_jobs, max_operations)
        families = sorted({operation.family for job in jobs for operation in job.operations})
        machines = [
            Machine(
                name,
                power=rng.randint(0, 4),
                idle_power=rng.randint(0, 2),
                capacity=rng.randint(2, 3) if self.uses(Feature.CAPACITY) else 1,
                set_up_for=rng.choice(families) if self.uses(Feature.CHANGEOVERS) else "",
                **self.calendar(Feature.MACHINE_SHIFTS),
            )
            for name in self.machines
        ]
        workers = [
            Worker(name, cost=rng.randint(0, 5), **self.calendar(Feature.WORKER_SHIFTS))
            for name in self.workers
        ]
        now = rng.choice([0, 0, 1, 3]) if Feature.FIXED in self.rules else 0
        changeovers = self.changeovers(families, machines)
        tools = [
            Tool(name, capacity=units, downtime=self.calendar(None)["downtime"])
            for name, units in self.tools.items()
        ]
        return Instance(jobs, machines, workers, now=now, changeovers=changeovers, tools=tools)


def random_rule_instance(seed, max_jobs=3, max_operations=3, rules=None):
    """Return the instance of a seed. It may use `rules`, by default a random share of `RULES`."""
    rng = random.Random(seed)
    if rules is None:
        share = rng.choice([0.2, 0.4, 0.7])
        rules = {rule for rule in RULES if rng.random() < share}
        rules |= {Feature.WORKERS} if rng.random() < 0.8 else set()
        rules |= {Feature.WORKER_SHIFTS} if Feature.PAUSES in rules else set()
        rules |= {Feature.MAX_GAP} if MAX_GAP_FROM in rules else set()
        rules |= {Feature.BATCHES} if Feature.SAME_BATCH in rules else set()
    while True:
        instance = RandomLab(rng, set(rules)).instance(max_jobs, max_operations)
        try:
            TickedInstance(instance)
        except InfeasibleError:
            continue
        return instance


def rule_instances(max_jobs=3, max_operations=3, rules=None):
    seeds = st.integers(0, 2**31)
    return seeds.map(lambda seed: random_rule_instance(seed, max_jobs, max_operations, rules))
