"""The parameters of the pooled estimate, and the evolution strategy that tunes them."""

import threading

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, Shop
from drfjssp_pymoo.search.beam.job_types import Stages
from drfjssp_pymoo.search.beam.ranking import Guide, Tariff

_NO_TARIFF = Tariff(0, 0, np.zeros((1, 1)), np.zeros((1, 1)))
_PACKING_LOSS = 1.4  # interventions leave holes, so a worker is full well before 100%
_MOST_TUNED_STAGES = 60
_BROOD, _PARENTS = 16, 4


class Claims:
    """Turns a vector of logarithms into a guide.

    The vector holds a rate per resource; a correction per stage, unless there are too many to
    learn; and three more: the pace of running work, the share of own time, and the overall scale.
    """

    def __init__(self, shop: Shop, stages: Stages) -> None:
        self.stages = stages
        self._resources, self._uses, self._groups = _options(shop, stages)
        self._n_resources = len(shop.resources)
        rates = self._balanced_rates(np.arange(self._n_resources) >= shop.n_machines)
        self._total_rate = rates.sum()
        n_tuned = len(stages) if len(stages) <= _MOST_TUNED_STAGES else 0
        self.start: Floats = np.r_[np.log(rates), np.zeros(n_tuned), np.log([0.75, 0.7, 1])]
        self.spread: Floats = np.r_[
            np.full(len(rates), 0.5), np.full(n_tuned, 0.2), 0.15, 0.5, 0.15
        ]

    def _balanced_rates(self, is_worker: Records) -> Floats:
        """Raise the rate of what is most loaded when every stage takes its cheapest resources."""
        logs, overhead = np.zeros(self._n_resources), np.where(is_worker, _PACKING_LOSS, 1)
        sizes = np.diff(self._groups, append=len(self._uses))
        work = np.repeat(np.repeat(self.stages.copies, 2), sizes) * self._uses
        for _ in range(min(100, 5 + 2_000_000 // len(work))):
            costs = np.exp(logs)[self._resources] * self._uses
            cheapest = costs <= np.repeat(np.minimum.reduceat(costs, self._groups), sizes)
            shares = cheapest / np.repeat(np.add.reduceat(cheapest, self._groups), sizes)
            loads = overhead * np.bincount(self._resources, work * shares, self._n_resources)
            logs += 0.05 * (4 * loads / (loads.max() or 1) - logs)
        return np.asarray(overhead * np.exp(logs) / np.exp(logs).sum())

    def guide(self, vector: Floats, tariff: Tariff | None, blend: float, detours: int) -> Guide:
        rates, corrections = np.split(np.exp(vector[:-3]), [self._n_resources])
        pace, own_time, scale = np.exp(vector[-3:])
        rates *= scale * self._total_rate / rates.sum()
        corrections = corrections if len(corrections) else np.ones(len(self.stages))
        cheapest = np.minimum.reduceat(rates[self._resources] * self._uses, self._groups)
        rows = self.stages.rows.copy()
        rows["claim"] = self.stages.to_the_end(corrections * cheapest.reshape(-1, 2).sum(axis=1))
        rows["pace"] = pace * corrections
        by_claim = np.argsort(rows["claim"] / np.maximum(rows["weight"], 1e-12))
        return Guide(rows, by_claim, rates, own_time, tariff or _NO_TARIFF, blend, detours)


def _options(shop: Shop, stages: Stages) -> tuple[Ints, Floats, Ints]:
    """Each stage's machines, then its workers: the resources, their use, each group's start."""
    by_type = {}
    for number in np.unique(stages.rows["op_type"]).tolist():
        op_type, workers = shop.op_types[number], eligible_workers(shop, number)
        machines = shop.choices["machine"][op_type.first_choice : op_type.end_choice]
        attended = op_type.attended if op_type.end_span > op_type.first_span else op_type.shortest
        by_type[number] = [
            (machines, op_type.shortest),
            (workers, attended) if len(workers) else (machines[:1], 0),
        ]
    groups = [group for op_type in stages.rows["op_type"].tolist() for group in by_type[op_type]]
    sizes = np.array([len(resources) for resources, _ in groups])
    uses = np.repeat([float(use) for _, use in groups], sizes)
    return np.concatenate([resources for resources, _ in groups]), uses, np.cumsum(sizes) - sizes


def eligible_workers(shop: Shop, op_type: int) -> Ints:
    """The op_type's workers on any machine, numbered as resources."""
    choices = shop.choices[shop.op_types[op_type].first_choice : shop.op_types[op_type].end_choice]
    workers = np.unique(shop.modes["worker"][choices[0].first_mode : choices[-1].end_mode])
    return np.asarray(shop.n_machines + workers[workers >= 0])


class Tuner:
    """A cross-entropy search that threads share. It follows the mean of the best of each brood.

    A beam's result jumps about with the slightest change, so a single lucky vector says little.
    """

    def __init__(self, claims: Claims) -> None:
        self.mean, self.spread = claims.start.copy(), claims.spread.copy()
        self._least_spread = 0.3 * claims.spread
        self._brood: list[tuple[float, Floats]] = []
        self._lock = threading.Lock()

    def sample(self, random_state: np.random.Generator, reach: float = 1) -> Floats:
        return self.mean + reach * self.spread * random_state.standard_normal(len(self.mean))

    def report(self, vector: Floats, cost: float) -> None:
        with self._lock:
            self._brood.append((cost, vector))
            if len(self._brood) < _BROOD:
                return
            self._brood.sort(key=lambda tried: tried[0])
            parents = np.array([vector for _, vector in self._brood[:_PARENTS]])
            variance = 0.9 * self.spread**2 + 0.1 * ((parents - self.mean) ** 2).mean(axis=0)
            self.spread = np.maximum(0.99 * np.sqrt(variance), self._least_spread)
            self.mean, self._brood = parents.mean(axis=0), []
