"""A memetic algorithm: many short tabu searches, most from a cross of two earlier results.

Tabu search fits operations together, but seldom changes which job goes early and which late.
Crossing does that, by taking each job's times from one parent or the other.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from drfjssp_pymoo.kernels.rng import new_rng
from drfjssp_pymoo.kernels.tables import NEVER, Floats, Records
from drfjssp_pymoo.model.features import Feature
from drfjssp_pymoo.model.ticked import UNATTENDED, TickedInstance
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.graph.costs import is_longest_paths, job_costs
from drfjssp_pymoo.search.graph.disjunctive_graph import Graph, Solution, load, new_graph
from drfjssp_pymoo.search.graph.memory import TabuSettings, new_memory
from drfjssp_pymoo.search.graph.population import Member, Population
from drfjssp_pymoo.search.graph.tables import graph_tables, is_supported
from drfjssp_pymoo.search.graph.tabu import search
from drfjssp_pymoo.search.incumbent import Incumbent


@dataclass(frozen=True)
class MemeticParameters:
    """A pair is (for a maximum over jobs, for a sum)."""

    # A typical core's time for a move, per operation and per column more. It only sizes the work.
    seconds_per_operation: float = 2e-8
    seconds_per_tail: float = 3e-10
    step_seconds: float = 0.005
    # More time goes into both a larger population and longer searches. These are for one million
    # moves, and each grows with the power given.
    size: tuple[float, float] = (10, 14)
    size_growth: float = 0.35
    size_range: tuple[int, int] = (4, 100)
    max_stall: tuple[float, float] = (2500, 400)  # moves without a new best
    stall_growth: float = 0.3
    founding_ends: float = 0.3  # the progress after which there are no more fresh starts
    spacing: float = 0.3  # see `Population.add`; it falls to 0 at the progress `spacing_ends`
    spacing_ends: float = 0.9
    min_share: float = 0.3  # of the jobs, from either parent
    # Instead of a cross, a few jobs are moved in time by about this share of a job's work.
    mutation: float = 0.2
    mutated_jobs: int = 2
    shift: float = 0.5
    priority_noise: float = 0.3  # of the logarithm, in a fresh start
    tenure: int = 6
    reach: int = 10
    # Where every machine is full, only less work leads on. This is per mean load of a machine.
    work_price: tuple[float, float] = (4, 1)


PARAMETERS = MemeticParameters()


def suits(ticked: TickedInstance, objective: str) -> bool:
    """Whether the graph search can take this instance and objective."""
    return is_longest_paths(ticked, objective) and is_supported(ticked)


class GraphSearch:
    """What the tabu searches of all threads share.

    Attributes:
        value: The objective's best value among this search's own schedules.
        is_refused: Its best schedule breaks a rule that it ignores.
    """

    def __init__(self, incumbent: Incumbent, budget: Budget, objective: str) -> None:
        p, ticked = PARAMETERS, incumbent.encoding.ticked
        self._incumbent, self._budget = incumbent, budget
        self._tables = tables = graph_tables(ticked)
        self._costs = costs = job_costs(ticked, tables, objective)
        self._is_sum = is_sum = costs.weights is not None
        self.value, self.is_refused, self._min_cost = math.inf, False, NEVER
        self._adopted: Records = None

        shortest = np.array([op.shortest for op in ticked.operations])
        self._duration = float(shortest.mean()) or 1.0
        self._work = np.bincount(tables.job_of, shortest)  # by job
        self._weights = np.ones(1) if costs.weights is None else costs.weights[: len(self._work)]
        self._n_machines = max(1, len(ticked.instance.machines))
        self._are_jobs_linked = Feature.JOB_ORDER in ticked.features

        per_operation = p.seconds_per_operation + p.seconds_per_tail * costs.tails.shape[1]
        per_move = len(shortest) * per_operation
        millions = budget.seconds * budget.threads / per_move / 1e6
        self._moves_per_step = math.ceil(p.step_seconds / per_move)
        self._max_stall = math.ceil(p.max_stall[is_sum] * millions**p.stall_growth)
        size = np.clip(round(p.size[is_sum] * millions**p.size_growth), *p.size_range)
        self._population = Population(int(size), self._duration)
        # Moves inside a block cannot shorten its path, but for changeovers, or other jobs' paths.
        reach = p.reach if is_sum or Feature.CHANGEOVERS in ticked.features else 0
        price = p.work_price[is_sum] * self._weights.sum() / self._n_machines
        self._settings = TabuSettings(tenure=p.tenure, reach=reach, work_price=price)

    def steps(self, random_state: np.random.Generator) -> Steps:
        """Search from fresh starts, then from children; and from what other searches find."""
        p, population, graph = PARAMETERS, self._population, new_graph(self._tables, self._costs)
        progress, founders = self._budget.progress, 0
        while True:
            is_early = founders < population.size / self._budget.threads
            if self._incumbent.value < self.value and self._incumbent.placed is not self._adopted:
                start = self._adopt(self._incumbent.placed)
            elif len(population.members) < 2 or (is_early and progress() < p.founding_ends):
                founders += 1
                start = self._fresh(random_state)
                population.found((yield from self._improve(graph, start, random_state)))
                continue
            else:
                start = self._child(random_state)
            member = yield from self._improve(graph, start, random_state)
            population.add(member, p.spacing * max(0, 1 - progress() / p.spacing_ends))

    def _adopt(self, placed: Records) -> Solution:
        self._adopted, nodes = placed, self._tables.nodes[: len(placed)]
        machines = np.repeat(placed["machine"], nodes["end_mode"] - nodes["first_mode"])
        return Solution(np.flatnonzero(self._tables.modes["number"] == machines), placed["start"])

    def _fresh(self, random_state: np.random.Generator) -> Solution:
        """The quicker of two modes each. For a sum, jobs go by work per weight, with noise."""
        tables, size = self._tables, len(self._tables.depth)
        nodes, durations = tables.nodes[:size], tables.modes["duration"]
        one, other = random_state.integers(nodes["first_mode"], nodes["end_mode"], (2, size))
        modes = np.where(durations[one] <= durations[other], one, other)
        starts = (tables.depth + random_state.random(size)) * self._duration
        if self._is_sum:
            noise = random_state.lognormal(0, PARAMETERS.priority_noise, len(self._work))
            order = np.argsort(-noise * self._weights / (self._work + 1))
            delays = np.cumsum(self._work[order])[np.argsort(order)] / self._n_machines
            starts += self._by_operation(np.maximum(delays, tables.ends[size : size + len(order)]))
        return Solution(modes, starts.astype(np.int64))

    def _child(self, random_state: np.random.Generator) -> Solution:
        p, members, n_jobs = PARAMETERS, self._population.members, len(self._work)
        one, other = (members[i].solution for i in random_state.permutation(len(members))[[0, -1]])
        if random_state.random() < p.mutation:
            shifts, jobs = np.zeros(n_jobs), random_state.integers(n_jobs, size=p.mutated_jobs)
            shifts[jobs] = random_state.normal(0, p.shift * self._work.mean(), len(jobs))
            return Solution(one.modes, one.starts + self._by_operation(shifts).astype(np.int64))
        share = random_state.uniform(p.min_share, 1 - p.min_share)
        modes = np.where(random_state.random(len(one.modes)) < share, other.modes, one.modes)
        shares = self._by_operation((random_state.random(n_jobs) < share).astype(np.float64))
        return Solution(modes, (shares * other.starts + (1 - shares) * one.starts).astype(np.int64))

    def _by_operation(self, by_job: Floats) -> Floats:
        """Where jobs wait for each other, all get the mean, which keeps their order."""
        job_of = self._tables.job_of
        return np.full(len(job_of), by_job.mean()) if self._are_jobs_linked else by_job[job_of]

    def _improve(
        self, graph: Graph, start: Solution, random_state: np.random.Generator
    ) -> Generator[None, None, Member]:
        """Run one tabu search, and offer each schedule that beats all of the graph search's."""
        load(graph, np.lexsort((self._tables.depth, start.starts)), start.modes)
        memory, rng = new_memory(graph, self._costs, self._settings), new_rng(random_state)
        is_over = False
        while not is_over:
            is_over = search(graph, memory, self._moves_per_step, self._max_stall, rng)
            if (cost := int(memory.status[0].best)) < self._min_cost:
                self._min_cost, placed = cost, self._placed(memory.best)
                self.value = min(self.value, self._incumbent.offer(placed))
                self.is_refused = self._incumbent.refuses(placed)
            yield
        return Member(cost, memory.best)

    def _placed(self, solution: Solution) -> Records:
        modes, starts = self._tables.modes[solution.modes], solution.starts
        workers = np.full(len(starts), UNATTENDED)
        rows = np.column_stack([modes["number"], workers, starts, starts + modes["duration"]])
        return self._incumbent.encoding.records(rows.tolist())
