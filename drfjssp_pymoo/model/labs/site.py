"""What all generated labs share: staff on shifts, pools of machines, and a week of arrivals."""

import random
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from drfjssp_pymoo.model.changeovers import Changeover
from drfjssp_pymoo.model.instance import Instance
from drfjssp_pymoo.model.jobs import Job
from drfjssp_pymoo.model.operations import Operation
from drfjssp_pymoo.model.resources import Machine, Tool, Worker
from drfjssp_pymoo.model.spans import Span

Route = Sequence[Operation]

_WORKDAYS = 5
_DELIVERY_HOURS = (7, 11, 15)
_DUE_HOUR = 14
_WORKDAYS_ALLOWED = (2, 2, 3, 3, 4)
_URGENT_SHARE, _URGENT_WEIGHT = 0.2, 3


def weekdays(*spans: Span) -> list[Span]:
    """Return weekly shifts that have these hours from Monday to Friday."""
    return [(24 * day + start, 24 * day + end) for day in range(_WORKDAYS) for start, end in spans]


EARLY = weekdays((6.5, 11), (11.5, 15))
LATE = weekdays((13, 17.5), (18, 21.5))
OFFICE = weekdays((8, 12.5), (13, 17))


class Site:
    """Collects the resources of one lab. Counts are for scale 1, and are multiplied here."""

    def __init__(self, rng: random.Random, name: str, n_jobs: int, scale: int) -> None:
        self.rng, self._name, self._n_jobs, self._scale = rng, name, n_jobs, scale
        self._machines: list[Machine] = []
        self._workers: list[Worker] = []
        self._tools: list[Tool] = []

    def machines(self, kind: str, count: int, **fields: Any) -> list[str]:
        """Add a pool of machines, and return their names."""
        names = self._names(kind, count)
        self._machines += [Machine(name, **fields) for name in names]
        return names

    def workers(self, kind: str, count: int, shifts: Sequence[Span], cost: float) -> list[str]:
        """Add a team, and return their names."""
        names = self._names(kind, count)
        self._workers += [Worker(name, shifts=shifts, cost=cost) for name in names]
        return names

    def tool(self, name: str, capacity: int = 1, *, is_scaled: bool = True) -> str:
        """Add a tool, and return its name. One that belongs to a product does not multiply."""
        self._tools.append(Tool(name, capacity=capacity * (self._scale if is_scaled else 1)))
        return name

    def _names(self, kind: str, count: int) -> list[str]:
        return [f"{kind}-{number}" for number in range(1, count * self._scale + 1)]

    def products(self) -> list[str]:
        """Return the names of the products. A larger lab has more, but not in proportion."""
        return [f"P{number}" for number in range(1, 2 * self._scale + self.rng.randint(3, 4) + 1)]

    def qualified(self, pool: Sequence[str], share: float) -> list[str]:
        """Return about this share of a pool, and at least one, in the pool's order."""
        count = max(1, int(share * len(pool) + self.rng.random()))
        return [pool[index] for index in sorted(self.rng.sample(range(len(pool)), count))]

    def hours(self, low: float, high: float) -> float:
        """Return a duration in whole quarters of an hour."""
        return self.rng.randint(round(4 * low), round(4 * high)) / 4

    def arrivals(self, routes: Mapping[str, Route], prefix: str) -> list[Job]:
        """Return a week's jobs by release. The first products are the most frequent."""
        rng, jobs = self.rng, []
        deliveries = [(day, hour) for day in range(_WORKDAYS) for hour in _DELIVERY_HOURS]
        weights = [1 / rank for rank in range(1, len(routes) + 1)]
        for number, (day, hour) in enumerate(sorted(rng.choices(deliveries, k=self._n_jobs)), 1):
            (product,) = rng.choices(list(routes), weights)
            weeks, weekday = divmod(day + rng.choice(_WORKDAYS_ALLOWED), _WORKDAYS)
            job = Job(
                f"{prefix}-{number:03}",
                routes[product],
                release=24 * day + hour,
                due=168 * weeks + 24 * weekday + _DUE_HOUR,
                weight=_URGENT_WEIGHT if rng.random() < _URGENT_SHARE else 1,
                product=product,
            )
            jobs.append(job)
        return jobs

    def instance(self, jobs: Sequence[Job], changeovers: Iterable[Changeover] = ()) -> Instance:
        """Return the lab. For each unit of scale, a machine is serviced and a worker is away."""
        rng, machines, workers = self.rng, list(self._machines), list(self._workers)
        for index in rng.sample(range(len(machines)), self._scale):
            morning = 24 * rng.randrange(1, _WORKDAYS) + 8
            machines[index] = replace(machines[index], downtime=[(morning, morning + 6)])
        for index in rng.sample(range(len(workers)), self._scale) if workers else ():
            midnight = 24 * rng.randrange(1, _WORKDAYS)
            workers[index] = replace(workers[index], downtime=[(midnight, midnight + 24)])
        families = {"", *(operation.family for job in jobs for operation in job.operations)}
        needed = [rule for rule in changeovers if {rule.from_, rule.to} <= families]
        return Instance(
            jobs, machines, workers, tools=self._tools, name=self._name, changeovers=needed
        )


def load_and_unload(duration: float, load: float, unload: float) -> list[Span]:
    """Return the attendance of a run that needs a worker at both ends."""
    return [(0, load), (duration - unload, duration)]
