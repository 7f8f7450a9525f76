"""Which search runs on which thread, and when."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import takewhile

import numpy as np

from drfjssp_pymoo.bounds.lagrangian.dual import lagrangian_bounds
from drfjssp_pymoo.errors import InfeasibleError
from drfjssp_pymoo.exact.background import cp_sat_in_background
from drfjssp_pymoo.kernels.tables import Records
from drfjssp_pymoo.model.objectives import TRAITS
from drfjssp_pymoo.model.ticked import TickedInstance
from drfjssp_pymoo.search.annealing_setup import annealing_setup, capped
from drfjssp_pymoo.search.beam import restarts
from drfjssp_pymoo.search.beam.job_types import JobTypes
from drfjssp_pymoo.search.block_order import search as block_order
from drfjssp_pymoo.search.budget import Budget, Steps
from drfjssp_pymoo.search.cheapest_modes import MODE_COSTS, offer_cheapest_modes
from drfjssp_pymoo.search.graph import memetic
from drfjssp_pymoo.search.incumbent import Ceiling, Incumbent
from drfjssp_pymoo.search.ruin_recreate.annealing import anneal_once
from drfjssp_pymoo.search.ruin_recreate.walk import Walk


@dataclass(frozen=True)
class Phases:
    """The shares of the budget at which phases end, in order of time."""

    loose_bound: float = 0.04  # by then it shows whether the bound could tell anything
    bound: float = 0.16  # the Lagrangian bound has made most of its climb by then
    lone_graph: float = 0.19  # with one thread, tabu search runs alone until then
    beam_beside_graph: float = 0.22  # short, since on most such shops the beam is far behind
    trial_annealing: float = 0.26
    trial_beam: float = 0.3  # the beam goes on only if it has kept up with annealing
    proof: float = 0.4
    long_bound: float = 0.45
    block_order: float = 0.6  # where annealing has to follow
    lone_feasibility: float = 0.6  # for CP-SAT's hunt for a first schedule, if it has the only core
    beam: float = 0.93  # the rest polishes its schedule by annealing


@dataclass(frozen=True)
class PortfolioParameters:
    """What decides between the searches."""

    # Up to how many free operations CP-SAT has a fair chance of a proof.
    provable_sum: int = 32
    provable_other: int = 110
    provable_on_time: int = 64
    general_bound: float = 0.1  # the share that the bound plans for, on a general instance
    hopeless_gap: float = 0.25  # from which the bound gets no more time
    before_proof: float = 0.02  # the share of the budget that anneals a hint for CP-SAT
    before_feasibility: float = 0.15  # the share after which CP-SAT helps to find a first schedule
    before_refusal: float = 0.03  # the share after which a search that breaks a rule is dropped
    # How far behind annealing the beam may be and go on. Odd threads are patient, in case the
    # trial was too short for the beam's tuning.
    beam_margins: tuple[float, float] = (1.02, 1.05)
    margin_beside_graph: float = 1.003  # the same, for how far it may be behind tabu search
    polishing_heat: float = 0.08  # cool enough to keep the structure of the beam's schedule
    block_polishing_heat: float = 0.5
    min_heat_exponent: float = -2.5  # short walks start at 2 ** (this to 0) of the full heat


PHASES, PARAMETERS = Phases(), PortfolioParameters()

LocalSearch = Callable[[Incumbent, np.random.Generator], Steps]
_Relaxed = restarts.BeamSearch | memetic.GraphSearch | block_order.BlockOrderSearch


def is_provable(ticked: TickedInstance, objective: str) -> bool:
    """Whether the instance is small enough for CP-SAT to have a fair chance of a proof."""
    is_sum = TRAITS[objective].over_jobs == "sum"
    limit = PARAMETERS.provable_sum if is_sum else PARAMETERS.provable_other
    return sum(not operation.fixed for operation in ticked.operations) <= limit


class Portfolio:
    """The searches for one objective. The first thread also computes the bound and the proof.

    Args:
        objective: The name of a built-in objective; or, for an objective that kernels cannot
            compute, the search that takes their place.
        ceiling: A limit on another objective, above which the incumbent sees a violation.
        needs_bound: If not, the Lagrangian bound gets time only where it guides the beam.
    """

    def __init__(
        self,
        incumbent: Incumbent,
        budget: Budget,
        objective: str | LocalSearch,
        ceiling: Ceiling | None = None,
        needs_bound: bool = True,
    ) -> None:
        self._needs_bound = needs_bound
        self.incumbent, self.budget, self.objective = incumbent, budget, objective
        encoding, self._ceiling = incumbent.encoding, ceiling
        self._ticked, self._shop = ticked, shop = encoding.ticked, encoding.shop
        self._name = name = objective if isinstance(objective, str) else "total_completion_time"
        self._is_sum = TRAITS[name].over_jobs == "sum"
        self._n_free = sum(not operation.fixed for operation in ticked.operations)
        self._is_small = is_provable(ticked, name)

        self._setup, self._annealed = annealing_setup(shop, name), math.inf
        if ceiling:
            ticks = ceiling.value / encoding.scale(ceiling.objective)
            self._setup = capped(shop, self._setup, {ceiling.objective: ticks})
        self._beam: restarts.BeamSearch | None = None
        if self._n_free and ticked.features <= restarts.SUPPORTED:
            self._beam = restarts.BeamSearch(incumbent, budget, JobTypes(shop, name))
        self._graph: memetic.GraphSearch | None = None
        is_plain = isinstance(objective, str) and not ceiling
        self._are_jobs_blocks = is_plain and block_order.suits(encoding, name)
        if is_plain and not self._are_jobs_blocks and memetic.suits(ticked, name):
            self._graph = memetic.GraphSearch(incumbent, budget, name)

    def threads(self, random_state: np.random.Generator) -> list[Steps]:
        """What each thread does."""
        return [self.steps(*each) for each in enumerate(random_state.spawn(self.budget.threads))]

    def steps(self, thread: int, random_state: np.random.Generator) -> Steps:
        """All that one thread does, numbered from 0."""
        if not self._n_free:
            self.incumbent.raise_bound(self.incumbent.value)
            return
        if thread == 0 and self._beam and self._beam.is_affordable:
            yield from self._beam.first_pass()
        if not isinstance(self.objective, str):
            yield from self.objective(self.incumbent, random_state)
            return
        bounding = self._bound()
        if thread == 0:
            yield from self._open(bounding, random_state)
        if self._are_jobs_blocks:
            yield from self._order_blocks(random_state)
        elif self._graph:
            yield from self._search_graph(self._graph, thread, random_state)
        elif self._is_sum and self._is_small:
            yield from self._restart(random_state)
        elif beam := self._promising_beam():
            yield from self._race(beam, thread, random_state)
            # Shifts slow the bound's climb, and a second annealing walk adds little to the first.
            if thread == 0 and self._shop.week and self.budget.threads > 1:
                yield from self.budget.until(PHASES.long_bound, bounding)
        while self.budget.progress() < 1:
            yield from self._anneal(1, random_state)

    def _open(self, bounding: Steps, random_state: np.random.Generator) -> Steps:
        """What the first thread does before it searches: all that may end the search early."""
        p, incumbent, budget = PARAMETERS, self.incumbent, self.budget
        if self._name in MODE_COSTS:
            offer_cheapest_modes(incumbent, MODE_COSTS[self._name])
            yield
        yield from budget.until(PHASES.loose_bound, bounding)
        if self._beam or self._is_small or not self._is_bound_loose():
            yield from budget.until(PHASES.bound, bounding)
        if self._is_small or self._may_all_be_on_time():
            yield from self._anneal(budget.progress() + p.before_proof, random_state)
            yield from self._prove(PHASES.proof, random_state)
        if incumbent.violation and budget.is_timed:
            ends = 1 if budget.threads > 1 else PHASES.lone_feasibility
            annealing = self._anneal(budget.progress() + p.before_feasibility, random_state)
            for steps in (annealing, self._prove(ends, random_state)):
                if incumbent.violation:
                    yield from takewhile(lambda _: incumbent.violation, steps)

    def _may_all_be_on_time(self) -> bool:
        """Then tight rules and due dates leave CP-SAT so little to try that it often gets there."""
        incumbent, is_by_due = self.incumbent, TRAITS[self._name].counts_from == "due"
        is_tight = incumbent.encoding.can_violate and self._n_free <= PARAMETERS.provable_on_time
        return is_by_due and is_tight and incumbent.lower_bound <= 0

    def _is_bound_loose(self) -> bool:
        value, bound = self.incumbent.value, self.incumbent.lower_bound
        return value - bound > PARAMETERS.hopeless_gap * abs(value)

    def _promising_beam(self) -> restarts.BeamSearch | None:
        """The beam, if it may win. For a makespan it needs interventions to pack."""
        is_packing = self._name == "makespan" and self._shop.op_types["attended"].any()
        is_suited = (self._is_sum or is_packing) and not self._is_small
        return self._beam if is_suited and self._beam and self._beam.is_affordable else None

    def _search_graph(
        self, graph: memetic.GraphSearch, thread: int, random_state: np.random.Generator
    ) -> Steps:
        """The first thread also tries the beam, which wins where there are very many jobs."""
        steps = self._unless_refused(graph, graph.steps(random_state))
        if thread == 0 and (beam := self._promising_beam()):
            passes = self._unless_refused(beam, beam.steps(random_state, PHASES.beam))
            if self.budget.threads == 1:  # or the beam would have nothing to be compared with
                yield from self.budget.until(PHASES.lone_graph, steps)
            rival = self.incumbent.value
            yield from self.budget.until(PHASES.beam_beside_graph, passes)
            if beam.value < rival * PARAMETERS.margin_beside_graph:
                yield from self.budget.until(PHASES.beam, passes)
        yield from self.budget.until(1, steps)

    def _order_blocks(self, random_state: np.random.Generator) -> Steps:
        """Annealing goes before and after, if there are machines, people or gaps to choose."""
        incumbent, budget = self.incumbent, self.budget
        is_complete = block_order.is_complete(incumbent.encoding)
        if incumbent.violation or not is_complete:
            yield from self._anneal(PHASES.trial_annealing, random_state)
        if incumbent.violation:
            return
        search, rival = block_order.BlockOrderSearch(incumbent, budget, self._name), incumbent.value
        ends = 1 if is_complete else PHASES.block_order
        yield from self._unless_refused(search, search.steps(random_state, ends))
        while budget.progress() < 1 and incumbent.value < rival and not search.is_refused:
            yield from self._anneal(1, random_state, PARAMETERS.block_polishing_heat)

    def _restart(self, random_state: np.random.Generator) -> Steps:
        """Small instances have many deep local optima, so restart often, and differently."""
        while True:
            heat = 2 ** random_state.uniform(PARAMETERS.min_heat_exponent, 0)
            yield from self._anneal(1, random_state, heat)
            if self._beam and not self._beam.is_refused:
                yield from self._beam.restart(random_state)

    def _race(
        self, beam: restarts.BeamSearch, thread: int, random_state: np.random.Generator
    ) -> Steps:
        """Try both searches. Go on with the beam, unless annealing is ahead."""
        passes = self._unless_refused(beam, beam.steps(random_state, PHASES.beam))
        if thread == 0:
            if self.incumbent.encoding.can_violate:  # a race would cut the walk short for nothing
                yield from self.budget.until(self._refusal_ends(), passes)
                if beam.is_refused:
                    return
            yield from self._anneal(PHASES.trial_annealing, random_state)
        yield from self.budget.until(PHASES.trial_beam, passes)
        margin = PARAMETERS.beam_margins[thread % 2]
        if not beam.is_refused and beam.value < self._annealed * margin:
            yield from self.budget.until(PHASES.beam, passes)
            while self.budget.progress() < 1 and not beam.is_refused:
                yield from self._anneal(1, random_state, PARAMETERS.polishing_heat)

    def _unless_refused(self, search: _Relaxed, steps: Steps) -> Steps:
        """Give up a search once its best schedule breaks a rule that it ignores."""
        ends, progress = self._refusal_ends(), self.budget.progress
        yield from takewhile(lambda _: not search.is_refused or progress() < ends, steps)

    def _refusal_ends(self) -> float:
        return self.budget.progress() + PARAMETERS.before_refusal

    def _bound(self) -> Steps:
        """Raise the Lagrangian bound, and hand its multipliers to the beam."""
        if not (self._needs_bound or self._beam):
            return
        makespan = int(self.incumbent.placed["end"].max())
        seconds = PARAMETERS.general_bound * self.budget.seconds
        steps = lagrangian_bounds(self._ticked, self._name, makespan, seconds=seconds)
        for bound, multipliers in steps:
            self.incumbent.raise_bound(bound)
            if multipliers is not None and self._beam:
                self._beam.add_multipliers(multipliers)
            yield

    def _anneal(self, ends: float, random_state: np.random.Generator, heat: float = 1) -> Steps:
        """Anneal once from the incumbent, at the latest until the progress `ends`."""
        budget, begins = self.budget, self.budget.progress()

        def passed() -> float:
            return (budget.progress() - begins) / max(ends - begins, 1e-9)

        own = math.inf

        def better() -> Records | None:
            is_ahead = self.incumbent.value < own and not self.incumbent.violation
            return self.incumbent.placed if is_ahead else None

        seconds, setup = max(0, ends - begins) * budget.seconds, self._setup.heated(heat)
        walk, start = Walk(self.incumbent.encoding.tables), self.incumbent.placed
        for found in anneal_once(walk, setup, start, seconds, passed, random_state, better):
            if found is not None:
                own = self.incumbent.offer(found)
                self._annealed = min(self._annealed, own)
            yield

    def _prove(self, ends: float, random_state: np.random.Generator) -> Steps:
        """Lend this thread's core to CP-SAT, unless the run must be repeatable."""
        incumbent, encoding, budget = self.incumbent, self.incumbent.encoding, self.budget
        if not budget.is_timed or budget.progress() >= ends:
            return
        outcomes = cp_sat_in_background(
            self._ticked,
            self._name,
            time_limit=(ends - budget.progress()) * budget.seconds,
            seed=int(random_state.integers(2**31)),
            hint=None if incumbent.violation else encoding.rows(incumbent.placed),
            ceiling=self._ceiling,
        )
        try:
            for outcome in outcomes:
                if outcome.placements is not None:
                    incumbent.offer(encoding.records(outcome.placements))
                incumbent.raise_bound(outcome.lower_bound)
                yield
        except InfeasibleError as proof:
            incumbent.infeasibility = proof
