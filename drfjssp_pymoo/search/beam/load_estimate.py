"""The parameters of the load estimate, and the cross-entropy method that tunes them."""

import threading
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.tables import Floats, Ints, Records, Shop
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.beam.ranking import DualTables, Ranking

_NO_DUALS = DualTables(0, 0, np.zeros((1, 1)), np.zeros((1, 1)))


@dataclass(frozen=True)
class LoadParameters:
    """Where tuning starts, and how it moves. A spread is a standard deviation of a logarithm."""

    packing_loss: float = 1.4  # interventions leave holes, so a worker is full well before 100%
    # Balancing: the busiest resource's rate tends to e**steepness times that of an idle one.
    steepness: float = 4
    damping: float = 0.05  # small steps, since operations change resources all at once
    rounds: tuple[int, int] = (5, 100)  # the least and the most
    balancing_work: int = 2_000_000  # rounds times options: a few tens of milliseconds
    max_corrections: int = 60  # more cannot be learnt in the passes that a search has time for
    shape: tuple[float, float, float] = (0.75, 0.7, 1)  # pace, own time and scale
    shape_spread: tuple[float, float, float] = (0.15, 0.5, 0.15)
    rate_spread: float = 0.5
    correction_spread: float = 0.2
    # The cross-entropy method.
    samples: int = 16
    elite: int = 4
    memory: float = 0.9  # the share of the old variance that is kept; an elite of 4 is noisy
    shrinking: float = 0.99
    min_spread: float = 0.3  # of the first; the best vector drifts as the prefix grows


PARAMETERS = LoadParameters()


class LoadEstimate:
    """Turns a vector of logarithms into a `Ranking`.

    The vector holds a rate per resource; a correction to each position's load, unless there are
    too many to learn; and three more: the pace of running work, the share of own time, and the
    scale of all rates.

    Attributes:
        start: The untuned vector.
        spread: How far tuning first looks from it.
    """

    def __init__(self, shop: Shop, job_types: JobTypes) -> None:
        p, self.job_types = PARAMETERS, job_types
        self._resources, self._uses, self._groups = _options(shop, job_types)
        self._n_resources = len(shop.resources)
        rates = self._balanced_rates(np.arange(self._n_resources) >= shop.n_machines)
        self._total_rate = rates.sum()
        n_tuned = len(job_types) if len(job_types) <= p.max_corrections else 0
        self.start: Floats = np.r_[np.log(rates), np.zeros(n_tuned), np.log(p.shape)]
        self.spread: Floats = np.r_[
            np.full(len(rates), p.rate_spread),
            np.full(n_tuned, p.correction_spread),
            p.shape_spread,
        ]

    def _balanced_rates(self, is_worker: Records) -> Floats:
        """Raise the rate of what is busiest when every operation takes its cheapest resources."""
        p = PARAMETERS
        logs, overhead = np.zeros(self._n_resources), np.where(is_worker, p.packing_loss, 1)
        sizes = np.diff(self._groups, append=len(self._uses))
        work = np.repeat(np.repeat(self.job_types.copies, 2), sizes) * self._uses
        for _ in range(min(p.rounds[1], p.rounds[0] + p.balancing_work // len(work))):
            costs = np.exp(logs)[self._resources] * self._uses
            cheapest = costs <= np.repeat(np.minimum.reduceat(costs, self._groups), sizes)
            shares = cheapest / np.repeat(np.add.reduceat(cheapest, self._groups), sizes)
            busy = overhead * np.bincount(self._resources, work * shares, self._n_resources)
            logs += p.damping * (p.steepness * busy / (busy.max() or 1) - logs)
        return np.asarray(overhead * np.exp(logs) / np.exp(logs).sum())

    def ranking(
        self, vector: Floats, duals: DualTables | None, dual_share: float, later_starts: int
    ) -> Ranking:
        """An operation's load is that of its cheapest machine plus that of its cheapest worker."""
        rates, corrections = np.split(np.exp(vector[:-3]), [self._n_resources])
        pace, own_time, scale = np.exp(vector[-3:])
        rates *= scale * self._total_rate / rates.sum()
        corrections = corrections if len(corrections) else np.ones(len(self.job_types))
        cheapest = np.minimum.reduceat(rates[self._resources] * self._uses, self._groups)
        rows = self.job_types.rows.copy()
        rows["load"] = self.job_types.to_the_end(corrections * cheapest.reshape(-1, 2).sum(axis=1))
        rows["pace"] = pace * corrections
        by_load = np.argsort(rows["load"] / np.maximum(rows["weight"], 1e-12))
        return Ranking(rows, by_load, rates, own_time, duals or _NO_DUALS, dual_share, later_starts)


def _options(shop: Shop, job_types: JobTypes) -> tuple[Ints, Floats, Ints]:
    """Two groups a position, machines and workers: the resources, their ticks, groups' starts."""
    by_type = {}
    for number in np.unique(job_types.rows["op_type"]).tolist():
        op_type, workers = shop.op_types[number], eligible_workers(shop, number)
        machines = shop.choices["machine"][op_type.first_choice : op_type.end_choice]
        attended = op_type.attended if op_type.end_span > op_type.first_span else op_type.shortest
        by_type[number] = [
            (machines, op_type.shortest),
            (workers, attended) if len(workers) else (machines[:1], 0),
        ]
    groups = [group for op_type in job_types.rows["op_type"].tolist() for group in by_type[op_type]]
    sizes = np.array([len(resources) for resources, _ in groups])
    uses = np.repeat([float(use) for _, use in groups], sizes)
    return np.concatenate([resources for resources, _ in groups]), uses, np.cumsum(sizes) - sizes


def eligible_workers(shop: Shop, op_type: int) -> Ints:
    """An operation type's workers on any machine, numbered as resources."""
    choices = shop.choices[shop.op_types[op_type].first_choice : shop.op_types[op_type].end_choice]
    workers = np.unique(shop.modes["worker"][choices[0].first_mode : choices[-1].end_mode])
    return np.asarray(shop.n_machines + workers[workers >= 0])


class CrossEntropyTuner:
    """The cross-entropy method (Rubinstein 1999), shared by the threads.

    It follows the mean of the best few samples. A beam's result jumps about with the slightest
    change, so a single lucky vector says little.
    """

    def __init__(self, estimate: LoadEstimate) -> None:
        self.mean, self.spread = estimate.start.copy(), estimate.spread.copy()
        self._min_spread = PARAMETERS.min_spread * estimate.spread
        self._samples: list[tuple[float, Floats]] = []
        self._lock = threading.Lock()

    def sample(self, random_state: np.random.Generator, reach: float = 1) -> Floats:
        """Draw a vector around the mean, with the spread multiplied by `reach`."""
        return self.mean + reach * self.spread * random_state.standard_normal(len(self.mean))

    def report(self, vector: Floats, cost: float) -> None:
        """Take the cost that a pass reached with a vector. Enough of them move the mean."""
        p = PARAMETERS
        with self._lock:
            self._samples.append((cost, vector))
            if len(self._samples) < p.samples:
                return
            self._samples.sort(key=lambda tried: tried[0])
            elite = np.array([vector for _, vector in self._samples[: p.elite]])
            seen = ((elite - self.mean) ** 2).mean(axis=0)
            variance = p.memory * self.spread**2 + (1 - p.memory) * seen
            self.spread = np.maximum(p.shrinking * np.sqrt(variance), self._min_spread)
            self.mean, self._samples = elite.mean(axis=0), []
